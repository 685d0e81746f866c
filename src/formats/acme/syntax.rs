//! Acme's declarations as one kind of tree. Design rules and whatever else says nothing of structure are passed over.

use crate::formats::ReadError;
use indexmap::IndexMap;
use std::ops::Range;

const DEEPEST_NESTING: usize = 60;
/// Tokens that count again because a declaration names several elements. Nesting multiplies them.
const MOST_REPEATED: usize = 2_000_000;
const ELEMENTS: [&str; 10] =
    ["system", "family", "style", "component", "connector", "port", "role", "representation", "element", "group"];

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number, a name, or a string without its quotes.
    Word(String),
    /// A set or a sequence.
    List(Vec<Value>),
    /// The names of its fields are as `key` makes them.
    Record(IndexMap<String, Value>),
}

#[derive(Clone, Debug, Default)]
pub struct Element {
    /// In lower case: `component`, or `component type`.
    pub kind: String,
    pub name: String,
    pub types: Vec<String>,
    pub properties: IndexMap<String, Value>,
    pub parts: Vec<Element>,
    pub attachments: Vec<Attachment>,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Attachment {
    /// A port and a role, in either order.
    pub ends: [End; 2],
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct End {
    pub element: String,
    /// Its port or role.
    pub part: String,
}

/// `service-time`, `service_time` and `serviceTime` are one name.
pub fn key(name: &str) -> String {
    name.replace(['-', '_'], "").to_lowercase()
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Range<usize>>,
    next: usize,
    repeated: usize,
}

fn tokens(text: &str) -> Vec<Range<usize>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let until = |end: &str| rest[1..].find(end).map_or(rest.len(), |place| place + 1 + end.len());
        let is_number = rest.strip_prefix('-').unwrap_or(rest).starts_with(|letter: char| letter.is_ascii_digit());
        let is_comment = rest.starts_with("//") || rest.starts_with("/*");
        let length = match first {
            _ if is_comment => until(if rest.starts_with("//") { "\n" } else { "*/" }),
            '"' => {
                let mut is_escaped = false;
                let is_end = |letter| {
                    let was_escaped = is_escaped;
                    is_escaped = letter == '\\' && !was_escaped;
                    letter == '"' && !was_escaped
                };
                rest[1..].find(is_end).map_or(rest.len(), |place| place + 2)
            }
            _ if is_number || first.is_alphabetic() || first == '_' => {
                let belongs = |letter: char| {
                    letter.is_alphanumeric() || "_-".contains(letter) || (is_number && ".+".contains(letter))
                };
                rest.find(|letter| !belongs(letter)).unwrap_or(rest.len())
            }
            _ if rest.starts_with("<<") || rest.starts_with(">>") => 2,
            _ => first.len_utf8(),
        };
        let start = text.len() - rest.len();
        tokens.extend((!is_comment).then_some(start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens
}

/// Whether the text begins like Acme.
pub fn is_acme(text: &str) -> bool {
    let head = &text[..text.floor_char_boundary(4000)];
    let words: Vec<String> = tokens(head).into_iter().take(3).map(|span| head[span].to_lowercase()).collect();
    matches!(&words[..], [first, _, third] if (["system", "family", "style"].contains(&first.as_str()) && ["=", ":", "extends"].contains(&third.as_str())) || (first == "import" && head.contains(".acme")))
}

impl<'a> Parser<'a> {
    fn span(&self) -> Range<usize> {
        self.tokens.get(self.next).cloned().unwrap_or_else(|| self.text.trim_end().len()..self.text.trim_end().len())
    }

    fn peek(&self) -> &'a str {
        &self.text[self.span()]
    }

    fn take(&mut self, word: &str) -> bool {
        let found = self.peek().eq_ignore_ascii_case(word);
        self.next += usize::from(found);
        found
    }

    fn error(&self, wanted: &str) -> ReadError {
        let found = if self.peek().is_empty() {
            "the file ends".into()
        } else {
            format!("“{}” stands", self.peek().chars().take(30).collect::<String>())
        };
        ReadError::new(format!("Here {found}, where {wanted} is due.")).at(self.text, self.span())
    }

    fn name(&mut self) -> Result<String, ReadError> {
        let name = Some(self.peek())
            .filter(|word| word.starts_with(|letter: char| letter.is_alphanumeric() || "_\"".contains(letter)))
            .ok_or_else(|| self.error("a name"))?;
        self.next += 1;
        Ok(name.trim_matches('"').to_owned())
    }

    /// Passes over tokens and whole brackets, up to one of `ends` or the bracket that closes what this is in.
    fn skip_to(&mut self, ends: &[&str]) {
        let mut depth = 0;
        while !self.peek().is_empty()
            && (depth > 0 || !(ends.contains(&self.peek()) || ["}", "]"].contains(&self.peek())))
        {
            depth += i32::from(["{", "[", "(", "<<"].contains(&self.peek()))
                - i32::from(depth > 0 && ["}", "]", ")", ">>"].contains(&self.peek()));
            self.next += 1;
        }
    }

    fn value(&mut self, depth: usize) -> Result<Value, ReadError> {
        let (opening, mut items, mut fields) = (self.peek(), Vec::new(), IndexMap::new());
        let closing = match opening {
            _ if depth > DEEPEST_NESTING => return Err(self.error("less nesting")),
            "{" => "}",
            "<" => ">",
            "[" => "]",
            "" | ";" | "}" | "]" => return Err(self.error("a value")),
            word => {
                self.next += 1;
                let inside = word.strip_prefix('"').map(|rest| rest.strip_suffix('"').unwrap_or(rest));
                return Ok(Value::Word(inside.map_or(word.into(), |inside| {
                    inside.split("\\\\").map(|part| part.replace("\\\"", "\"")).collect::<Vec<_>>().join("\\")
                })));
            }
        };
        self.next += 1;
        while !self.take(closing) {
            if opening == "[" {
                let name = key(&self.name()?);
                self.skip_to(&["=", ";"]);
                fields.extend(self.take("=").then(|| self.value(depth + 1)).transpose()?.map(|value| (name, value)));
            } else {
                items.push(self.value(depth + 1)?);
            }
            _ = self.take(",") || self.take(";");
        }
        Ok(if opening == "[" { Value::Record(fields) } else { Value::List(items) })
    }

    fn property(&mut self, owner: &mut Element, depth: usize) -> Result<(), ReadError> {
        let is_type = self.take("type");
        let name = key(&self.name()?);
        self.skip_to(&["=", ";", "<<"]);
        if !is_type && self.take("=") {
            owner.properties.insert(name.clone(), self.value(depth)?);
        }
        if self.take("<<") {
            // A default stands among the property's own properties.
            let mut meta = Element::default();
            while !self.take(">>") && depth < DEEPEST_NESTING {
                let name = key(&self.name()?);
                self.skip_to(&["=", ";", ">>"]);
                meta.properties
                    .extend(self.take("=").then(|| self.value(depth + 1)).transpose()?.map(|value| (name, value)));
                self.take(";");
            }
            meta.properties
                .swap_remove("default")
                .into_iter()
                .for_each(|value| _ = owner.properties.entry(name.clone()).or_insert(value));
        }
        if is_type {
            self.skip_to(&[";"]);
        }
        Ok(())
    }

    fn attachment(&mut self, owner: &mut Element) -> Result<(), ReadError> {
        let start = self.span().start;
        let end = |parser: &mut Self| {
            let element = parser.name()?;
            if parser.take(".") {
                Ok(End { element, part: parser.name()? })
            } else {
                Err(parser.error("a point and a port or role"))
            }
        };
        let one = end(self)?;
        let other = if self.take("to") { end(self)? } else { return Err(self.error("“to”")) };
        owner.attachments.push(Attachment { ends: [one, other], span: start..self.tokens[self.next - 1].end });
        Ok(())
    }

    fn types(&mut self, element: &mut Element) -> Result<(), ReadError> {
        loop {
            let name = self.name()?;
            if !self.take(".") {
                element.types.push(name);
                if !self.take(",") {
                    return Ok(());
                }
            }
        }
    }

    /// One declaration, which may name several elements.
    fn elements(&mut self, kind: &str, depth: usize) -> Result<Vec<Element>, ReadError> {
        let kind = if self.take("type") { format!("{kind} type") } else { kind.replace("style", "family") };
        let (mut element, mut names) = (Element { kind, span: self.span(), ..Element::default() }, Vec::new());
        while !["=", "{"].contains(&self.peek()) && (names.is_empty() || self.take(",")) {
            names.push(self.name()?);
        }
        let before = self.next + self.repeated;
        if self.take(":") {
            self.types(&mut element)?;
        }
        self.take("=");
        if self.take("new") || self.take("extends") {
            self.types(&mut element)?;
        }
        _ = [self.take("extended"), self.take("with")];
        if self.take("{") {
            self.body(&mut element, "}", depth + 1)?;
        }
        let copies = (self.next + self.repeated - before).saturating_mul(names.len().saturating_sub(1));
        self.repeated = self.repeated.saturating_add(copies);
        if self.repeated > MOST_REPEATED {
            return Err(
                ReadError::new("This declaration makes too many copies of its contents.").at(self.text, element.span)
            );
        }
        Ok(names.into_iter().map(|name| Element { name, ..element.clone() }).collect())
    }

    fn body(&mut self, owner: &mut Element, closing: &str, depth: usize) -> Result<(), ReadError> {
        while !self.take(closing) {
            let word = self.peek().to_lowercase();
            if word.is_empty() || depth > DEEPEST_NESTING {
                return Err(self.error(if word.is_empty() { "“}”" } else { "less nesting" }));
            }
            self.next += 1;
            let singular = if word == "properties" { "property" } else { word.strip_suffix('s').unwrap_or(&word) };
            let item = |parser: &mut Self, owner: &mut Element| match singular {
                "property" => parser.property(owner, depth),
                "attachment" => parser.attachment(owner),
                kind => parser.elements(kind, depth).map(|parts| owner.parts.extend(parts)),
            };
            match singular {
                ";" | "public" | "private" | "final" | "abstract" => {}
                "property" | "attachment" | "port" | "role" | "component" | "connector"
                    if singular != word && (self.take("=") | self.take(":") | self.take("{")) =>
                {
                    self.take("{");
                    while !self.take("}") {
                        item(self, owner)?;
                        self.take(";");
                    }
                }
                "property" | "attachment" => item(self, owner)?,
                kind if ELEMENTS.contains(&kind) => item(self, owner)?,
                "binding" => {
                    self.skip_to(&["{"]);
                    self.next += 1;
                    self.skip_to(&[]);
                    self.next += 1;
                }
                "import" | "invariant" | "heuristic" | "rule" | "design" | "analysi" | "external" | "member" => {
                    self.skip_to(&[";"])
                }
                _ => {
                    self.next -= 1;
                    return Err(self.error("a declaration, such as Component, Property or Attachment,"));
                }
            }
        }
        Ok(())
    }
}

/// The file as an element whose parts are its systems and families.
pub fn parse(text: &str) -> Result<Element, ReadError> {
    let mut file = Element::default();
    Parser { text, tokens: tokens(text), next: 0, repeated: 0 }.body(&mut file, "", 0).map(|()| file)
}
