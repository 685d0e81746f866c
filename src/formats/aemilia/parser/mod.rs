//! Recursive descent. After a mistake it skips to the next equation, item or heading, so one run finds several.

mod behaviour;
mod expressions;
mod outline;

use super::syntax::{Architecture, Indexed, Loop, Measure, Mention, Name, Repeated, Span};
use super::tokens::{self, HEADINGS, Sort, Token};
use crate::check::nearest_name;
use crate::formats::ReadError;

/// Keeps the recursion well inside the stack.
const DEEPEST_NESTING: usize = 64;
const MOST_ERRORS: usize = 20;

/// The mistake has been recorded.
struct Stumble;

type Parsed<T> = Result<T, Stumble>;

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    errors: Vec<ReadError>,
    /// The token of the last mistake. A second one there would only be its echo.
    blamed: Option<usize>,
}

pub fn architecture(text: &str) -> Result<Architecture, ReadError> {
    Parser::new(text).whole(Parser::architecture)
}

pub fn measures(text: &str) -> Result<Vec<Repeated<Measure>>, ReadError> {
    Parser::new(text).whole(|parser| Ok(parser.items(Parser::measure)))
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        let tokens = tokens::split(text).filter(|token| token.sort != Sort::Comment).collect();
        Self { text, tokens, next: 0, depth: 0, errors: Vec::new(), blamed: None }
    }

    fn whole<T>(mut self, parse: fn(&mut Self) -> Parsed<T>) -> Result<T, ReadError> {
        let parsed = parse(&mut self);
        if parsed.is_ok() && self.next < self.tokens.len() {
            self.due("The end of the file");
        }
        match (ReadError::several(self.errors), parsed) {
            (None, Ok(parsed)) => Ok(parsed),
            (error, _) => Err(error.unwrap_or_else(|| ReadError::new("The text cannot be read."))),
        }
    }

    /// Empty past the end.
    fn ahead(&self, steps: usize) -> &'a str {
        self.tokens.get(self.next + steps).map_or("", |token| token.text)
    }

    fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    fn sort(&self) -> Option<Sort> {
        self.tokens.get(self.next).map(|token| token.sort)
    }

    fn here(&self) -> Span {
        self.tokens.get(self.next).map_or(self.end()..self.end(), |token| token.span.clone())
    }

    /// Where the last token ended.
    fn end(&self) -> usize {
        self.next.checked_sub(1).map_or(0, |last| self.tokens[last].span.end)
    }

    fn take(&mut self, word: &str) -> bool {
        let found = self.peek() == word;
        self.next += usize::from(found);
        found
    }

    fn require(&mut self, word: &str) -> Parsed<()> {
        if self.take(word) {
            return Ok(());
        }
        let is_misspelt = self.sort() == Some(Sort::Word) && nearest_name(self.peek(), [word].into_iter()).is_some();
        let stumble = self.due(&format!("`{word}`"));
        self.next += usize::from(is_misspelt);
        if is_misspelt { Ok(()) } else { Err(stumble) }
    }

    fn complain(&mut self, span: Span, message: String, hint: Option<&str>) -> Stumble {
        if self.blamed.replace(self.next) != Some(self.next) && self.errors.len() < MOST_ERRORS {
            let error = ReadError::new(message).at(self.text, span);
            self.errors.push(hint.into_iter().fold(error, ReadError::hinting));
        }
        Stumble
    }

    fn due(&mut self, what: &str) -> Stumble {
        let previous = self.next.checked_sub(1).map(|last| &self.tokens[last]);
        let follows_digit =
            previous.is_some_and(|last| last.sort == Sort::Number && last.span.end == self.here().start);
        let (found, hint) = match (self.sort(), self.peek()) {
            (None, _) => ("the end of the file".to_owned(), None),
            (Some(Sort::Stray), stray) => (
                format!("`{}`", stray.escape_debug()),
                Some("Names are ASCII letters, digits and `_`. A comment starts with `%`."),
            ),
            (_, found) if found == "." && what == "A value" || follows_digit && found.starts_with(['e', 'E', '.']) => {
                (format!("`{found}`"), Some("Numbers are written like 12 or 0.005, without an exponent."))
            }
            (Some(Sort::Number), found)
                if previous.is_some_and(|last| last.text == "," && last.span.end == self.here().start) =>
            {
                (format!("`{found}`"), Some("Numbers are written like 1000 or 0.5, without a comma."))
            }
            (_, "=") if what == "A value" => ("`=`".into(), Some("Equality is a single `=`.")),
            (_, found) => (format!("`{found}`"), None),
        };
        self.complain(self.here(), format!("{what} is due here, not {found}."), hint)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            return Err(self.complain(self.here(), "This is nested too deeply.".into(), None));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn is_at_heading(&self) -> bool {
        self.peek().is_empty() || HEADINGS.contains(&self.peek())
    }

    fn skip_until(&mut self, has_arrived: impl Fn(&Self) -> bool) {
        while !self.peek().is_empty() && !has_arrived(self) {
            self.next += 1;
        }
    }

    fn name(&mut self) -> Parsed<Name> {
        if self.sort() != Some(Sort::Word) || self.is_at_heading() {
            return Err(self.due("A name"));
        }
        let name = Name { text: self.peek().to_owned(), span: self.here() };
        self.next += 1;
        Ok(name)
    }

    /// One or more, with commas between them.
    fn listed<T>(&mut self, mut parse: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.take(",") {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.require("(")?;
        let inner = self.nested(parse)?;
        self.require(")")?;
        Ok(inner)
    }

    /// Takes a `;` and says whether an item follows it.
    fn goes_on(&mut self) -> bool {
        let (semicolon, found) = (self.here(), self.take(";"));
        if found && self.is_at_heading() {
            self.complain(semicolon, "A `;` stands after the last item.".into(), Some("It only separates. Remove it."));
        } else if !found && !self.is_at_heading() {
            let hint = format!("If `{}` starts the next item, put a `;` before it.", self.peek());
            self.complain(self.here(), format!("`{}` is out of place.", self.peek()), Some(&hint));
        }
        !self.is_at_heading()
    }

    /// A list with `;` between its items, up to the next heading.
    fn items<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Vec<Repeated<T>> {
        let mut items = Vec::new();
        loop {
            match self.repeated(parse) {
                Ok(item) => items.push(item),
                Err(Stumble) => self.skip_until(|parser| parser.peek() == ";" || parser.is_at_heading()),
            }
            if !self.goes_on() {
                return items;
            }
        }
    }

    fn repeated<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<Repeated<T>> {
        let (start, mut loops) = (self.here().start, Vec::new());
        while loops.len() < 2 && self.take("FOR_ALL") {
            let index = self.name()?;
            self.require("IN")?;
            let from = self.expression()?;
            self.require("..")?;
            loops.push(Loop { index, bounds: [from, self.expression()?] });
            self.next += usize::from(self.peek() == "AND" && self.ahead(1) == "FOR_ALL");
        }
        let item = parse(self)?;
        let comment = self.text[self.end()..].trim_start_matches([' ', '\t', ';']).strip_prefix("%@");
        let label = comment.and_then(|comment| comment.split(['\n', '\r']).next()).map(str::trim);
        let label = label.filter(|label| !label.is_empty()).map(str::to_owned);
        Ok(Repeated { loops, item, span: start..self.end(), label })
    }

    fn indexed(&mut self) -> Parsed<Indexed> {
        let name = self.name()?;
        if !self.take("[") {
            return Ok(Indexed { name, index: None });
        }
        let index = Some(self.expression()?);
        self.require("]")?;
        Ok(Indexed { name, index })
    }

    fn mention(&mut self) -> Parsed<Mention> {
        let instance = self.indexed()?;
        self.require(".")?;
        Ok(Mention { instance, action: self.name()? })
    }
}
