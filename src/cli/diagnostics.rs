//! Errors and warnings that point at file, line and column.

use crate::check::{Problem, Severity};
use crate::formats::ron::Places;
use crate::formats::{Opened, ReadError, column_of, line_of};
use crate::model::Id;
use crate::study::SolveError;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};
use std::io::IsTerminal;
use std::ops::Range;
use std::path::Path;

/// More than this many problems at once help nobody; `--json` lists them all.
const MOST_SHOWN: usize = 50;

struct Message<'a> {
    level: Level<'a>,
    rule: Option<&'a str>,
    title: &'a str,
    hint: Option<&'a str>,
}

/// Quoting from a line that a program wrote in one go is slow, and shows little.
fn is_in_long_line(text: &str, offset: usize) -> bool {
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    text[start..].find('\n').unwrap_or(text.len() - start) > 20_000
}

fn render(message: Message, place: Option<(&Path, &str, Range<usize>)>, stream: &impl IsTerminal) -> String {
    let title = message.level.primary_title(message.title);
    let mut group = Group::with_title(match message.rule {
        Some(rule) => title.id(rule),
        None => title,
    });
    if let Some((path, text, span)) = &place
        && is_in_long_line(text, span.start)
    {
        let origin = Origin::path(path.to_string_lossy())
            .line(line_of(text, span.start))
            .char_column(column_of(text, span.start));
        group = group.element(origin);
    } else if let Some((path, text, span)) = place {
        group = group
            .element(Snippet::source(text).path(path.to_string_lossy()).annotation(AnnotationKind::Primary.span(span)));
    }
    let group = group.elements(message.hint.map(|hint| Level::HELP.message(hint)));
    let coloured = stream.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    (if coloured { Renderer::styled() } else { Renderer::plain() }).render(&[group])
}

fn error<'a>(title: &'a str, hint: Option<&'a str>) -> Message<'a> {
    Message { level: Level::ERROR, rule: None, title, hint }
}

pub fn plain(message: impl ToString) -> String {
    render(error(&message.to_string(), None), None, &std::io::stderr())
}

pub fn unwritable(path: &Path, cause: impl std::fmt::Display) -> String {
    let cause = cause.to_string();
    plain(format!("{} cannot be written: {cause}{}", path.display(), if cause.ends_with('.') { "" } else { "." }))
}

pub fn unreadable(path: &Path, fault: &ReadError) -> String {
    let one = |fault: &ReadError| match fault.place() {
        Some(place) => render(
            error(fault.message(), fault.hint()),
            Some((path, &place.text, place.span.clone())),
            &std::io::stderr(),
        ),
        None => plain(fault),
    };
    std::iter::once(fault).chain(fault.others()).map(one).collect::<Vec<_>>().join("\n\n")
}

/// The problems of a file, with their places in it.
pub struct Diagnostics<'a> {
    input: &'a super::Input,
    opened: &'a Opened,
    problems: &'a [Problem],
    places: std::cell::OnceCell<Places<'a>>,
}

impl<'a> Diagnostics<'a> {
    pub(super) fn new(input: &'a super::Input, opened: &'a Opened, problems: &'a [Problem]) -> Self {
        Self { input, opened, problems, places: Default::default() }
    }

    fn places(&self) -> &Places<'a> {
        self.places.get_or_init(|| self.opened.places())
    }

    fn span(&self, problem: &Problem) -> Option<Range<usize>> {
        // Finding the places reads the file again, and a problem of the whole design has none.
        (problem.subjects != [Id::TITLE]).then(|| self.places().of_problem(problem))?
    }

    fn place(&self, span: Option<Range<usize>>) -> Option<(&Path, &str, Range<usize>)> {
        span.map(|span| (self.input.file.as_path(), &*self.opened.text, span))
    }

    pub fn text(&self, stream: &impl IsTerminal) -> String {
        let one = |problem: &Problem| {
            let level = if problem.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
            let message =
                Message { level, rule: Some(problem.rule.name()), title: &problem.message, hint: Some(&problem.hint) };
            render(message, self.place(self.span(problem)), stream) + "\n"
        };
        let mut parts: Vec<String> = self.problems.iter().take(MOST_SHOWN).map(one).collect();
        if self.problems.len() > MOST_SHOWN {
            parts.push(format!("… and {} more, which `check --json` lists.\n", self.problems.len() - MOST_SHOWN));
        }
        let settings =
            self.input.common.set.iter().map(|setting| {
                format!("note: --set made {} = {}, whatever the file says.\n", setting.name, setting.value)
            });
        parts.extend(settings);
        parts.join("\n")
    }

    pub fn json(&self) -> Value {
        let mut entries: Vec<Value> = self.problems.iter().map(|problem| json!(problem)).collect();
        let starts = self.problems.iter().map(|problem| Some(self.span(problem)?.start));
        let mut placed: Vec<_> = starts.zip(&mut entries).filter_map(|(start, entry)| Some((start?, entry))).collect();
        // In the order of the text, one pass over it finds every line and column.
        placed.sort_by_key(|(start, _)| *start);
        let (mut passed, mut line, mut column) = (0, 1, 1);
        for (start, entry) in placed {
            let piece = &self.opened.text[passed..start];
            let (breaks, last_column) = (line_of(piece, piece.len()) - 1, column_of(piece, piece.len()));
            (passed, line, column) =
                (start, line + breaks, if breaks == 0 { column + last_column - 1 } else { last_column });
            (entry["line"], entry["column"]) = (line.into(), column.into());
        }
        json!({ "problems": entries })
    }

    pub fn declined(&self, refusal: &SolveError) -> String {
        let span = match refusal {
            SolveError::Declined { element: Some(name), .. } => {
                self.opened.model.find(name).and_then(|id| self.places().of(id, None))
            }
            _ => None,
        };
        render(error(&refusal.to_string(), None), self.place(span), &std::io::stderr())
    }
}
