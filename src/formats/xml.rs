//! What the XML formats share. Nothing is fetched, and no entity is expanded.

use super::ReadError;
use roxmltree::{Document, Node, ParsingOptions};

pub type Part<'a> = Node<'a, 'a>;

const DEEPEST_NESTING: usize = 200;

/// The start of each tag, comment or declaration, and the text after its `<`.
fn marks(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next + text.get(next..)?.find('<')?;
        let rest = &text[start + 1..];
        let mut quote = None;
        let mut is_end = |letter: char| {
            quote = if quote == Some(letter) { None } else { quote.or("\"'".contains(letter).then_some(letter)) };
            letter == '>' && quote.is_none()
        };
        let length = match rest.as_bytes() {
            [b'!', b'-', b'-', ..] => rest.find("-->"),
            [b'!', b'[', ..] => rest.find("]]>"),
            [b'?', ..] => rest.find("?>"),
            [b'!', ..] => rest.find(['>', '[']),
            _ => rest.find(&mut is_end),
        };
        next = start + 1 + length.unwrap_or(rest.len());
        Some((start, &text[start + 1..next]))
    })
}

/// The name of the first element, without its prefix.
pub fn root_name(text: &str) -> Option<&str> {
    let (_, tag) =
        marks(text.trim_start().starts_with('<').then_some(text)?).find(|(_, tag)| !tag.starts_with(['?', '!']))?;
    tag.split(|letter: char| letter.is_whitespace() || letter == '/').next()?.rsplit(':').next()
}

pub fn parse(text: &str) -> Result<Document<'_>, ReadError> {
    let mut depth = 0_usize;
    for (start, tag) in marks(text) {
        if tag.starts_with("!ENTITY") {
            return Err(ReadError::new("The file declares an entity, and Plimsoll expands none.")
                .hinting("Write its text out.")
                .at(text, start..start));
        }
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.starts_with(['?', '!']) && !tag.ends_with('/'))
        };
        if depth > DEEPEST_NESTING {
            return Err(
                ReadError::new(format!("Elements are nested more than {DEEPEST_NESTING} deep.")).at(text, start..start)
            );
        }
    }
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() }).map_err(|error| {
        let is_cut_short =
            matches!(error, roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream);
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let column = text[line..].char_indices().nth(error.pos().col as usize - 1).map_or(0, |(offset, _)| offset);
        let (start, cause) = (if is_cut_short { text.trim_end().len() } else { line + column }, error.to_string());
        ReadError::new(format!("The XML is damaged: {}.", cause.replace(&format!(" at {}", error.pos()), "")))
            .at(text, start..start)
    })
}

/// Where an element's name stands.
pub fn span(node: Node) -> std::ops::Range<usize> {
    let start = node.range().start;
    start..start + node.document().input_text()[start..].find([' ', '>', '\n', '\r', '\t']).unwrap_or(0)
}

pub fn error(node: Node, message: impl Into<String>) -> ReadError {
    ReadError::new(message).at(node.document().input_text(), span(node))
}

pub fn no_number(node: Node, message: impl Into<String>) -> ReadError {
    error(node, message).hinting("This format takes plain numbers such as 0.016: with a point, and without a unit.")
}

/// The child elements of a name, whatever their case and prefix.
pub fn children<'a>(node: Node<'a, 'a>, name: &str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.is_element() && child.tag_name().name().eq_ignore_ascii_case(name))
}

/// An attribute without a prefix, whatever its case.
pub fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|own| own.namespace().is_none() && own.name().eq_ignore_ascii_case(name))
        .map(|own| own.value())
}

/// Fit for an attribute or for text, in any encoding.
pub fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '<' | '>' | '&' | '"' | '\n' | '\t' | '\u{7f}'..='\u{fffd}' | '\u{10000}'.. => {
            format!("&#{};", u32::from(letter))
        }
        ' '..='~' => letter.into(),
        _ => " ".into(),
    };
    text.chars().map(escape).collect()
}

/// An element to be written.
#[derive(Clone)]
pub struct Tag {
    name: &'static str,
    attributes: String,
    text: String,
    children: Vec<Tag>,
}

/// Begins a comment that keeps the name of a station's buffer, for which other formats have no place.
const BUFFER: &str = "Plimsoll buffer: ";

pub fn buffer_name(station: Node) -> Option<String> {
    let escaped =
        station.children().filter(Node::is_comment).find_map(|comment| comment.text()?.trim().strip_prefix(BUFFER))?;
    Some(Document::parse(&format!("<a>{escaped}</a>")).ok()?.root_element().text()?.to_owned())
}

impl Tag {
    pub fn new(name: &'static str) -> Self {
        Self { name, attributes: String::new(), text: String::new(), children: Vec::new() }
    }

    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes += &format!(" {name}=\"{}\"", escaped(&value.to_string()));
        self
    }

    pub fn text(self, text: impl ToString) -> Self {
        Self { text: escaped(&text.to_string()), ..self }
    }

    pub fn buffer(self, name: Option<&String>) -> Self {
        Self {
            text: name
                .map(|name| format!("<!-- {BUFFER}{} -->", escaped(name).replace('-', "&#45;")))
                .unwrap_or_default(),
            ..self
        }
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn schema(self, name: &str) -> Self {
        self.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance").set("xsi:noNamespaceSchemaLocation", name)
    }

    fn write(&self, depth: usize, out: &mut String) {
        let (Self { name, attributes, text, children }, indent) = (self, "  ".repeat(depth));
        *out += &match (text.is_empty(), children.is_empty()) {
            (true, true) => format!("{indent}<{name}{attributes}/>\n"),
            (_, true) => format!("{indent}<{name}{attributes}>{text}</{name}>\n"),
            _ => format!("{indent}<{name}{attributes}>{text}\n"),
        };
        children.iter().for_each(|child| child.write(depth + 1, out));
        out.extend((!children.is_empty()).then(|| format!("{indent}</{name}>\n")));
    }

    pub fn document(&self) -> String {
        let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        self.write(0, &mut text);
        text
    }
}

/// An attribute that must be there.
pub fn required<'a>(node: Node<'a, 'a>, name: &str) -> Result<&'a str, ReadError> {
    attribute(node, name).ok_or_else(|| error(node, format!("This {} lacks its {name}.", node.tag_name().name())))
}
