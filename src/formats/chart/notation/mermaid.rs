//! Mermaid's sequence diagrams, alone or in a Markdown file.

use super::{Reader, keyword, labels::plain};
use crate::formats::ReadError;
use crate::formats::chart::script::{Arrow, BlockKind};

/// In the order of trying: a name may have `-x` in it, and one arrow may end like another.
const ARROWS: [(&str, Arrow); 10] = [
    ("<<-->>", Arrow::Call),
    ("<<->>", Arrow::Call),
    ("-->>", Arrow::Dashed),
    ("->>", Arrow::Synchronous),
    ("-->", Arrow::Dashed),
    ("->", Arrow::Synchronous),
    ("--)", Arrow::Dashed),
    ("-)", Arrow::Asynchronous),
    ("--x", Arrow::Dashed),
    ("-x", Arrow::Asynchronous),
];

struct Line<'a> {
    from: &'a str,
    to: &'a str,
    arrow: Arrow,
    closes: bool,
    label: &'a str,
}

fn message(statement: &str) -> Option<Line<'_>> {
    let (ends, label) = statement.split_once(':').unwrap_or((statement, ""));
    let ((from, to), arrow) = ARROWS.iter().find_map(|(sign, arrow)| Some((ends.split_once(sign)?, *arrow)))?;
    let closes = to.trim_start().starts_with('-');
    let (from, to) =
        (from.trim().trim_end_matches("()"), to.trim_start_matches([' ', '+', '-']).trim_start_matches("()").trim());
    let is_name = |name: &str| !name.is_empty() && !name.contains(['<', '>']);
    (is_name(from) && is_name(to)).then_some(Line { from, to, arrow, closes, label })
}

/// A semicolon parts statements, but in a label it is more often just a semicolon.
fn statements(line: &str) -> Vec<String> {
    let mut statements: Vec<String> = Vec::new();
    for piece in line.split(';') {
        let word = keyword(piece.trim()).0;
        let is_statement = piece.trim().is_empty()
            || piece.trim() == "end"
            || (piece.contains(':') && message(piece).is_some())
            || ["participant", "actor", "activate", "deactivate", "alt", "else", "opt", "loop", "par"]
                .contains(&word.as_str());
        match statements.last_mut().filter(|_| !is_statement) {
            Some(last) => last.extend([";", piece]),
            None => statements.push(piece.trim().to_owned()),
        }
    }
    statements
}

fn statement(reader: &mut Reader, statement: &str) -> Result<(), ReadError> {
    let (word, rest) = keyword(statement);
    // A participant may be called `Link`, `Box` or `end-user`.
    let is_keyword = !statement[statement.len() - rest.len()..].starts_with(['-', '<']);
    match if is_keyword { word.as_str() } else { "" } {
        "participant" | "actor" | "participant@" => {
            let (alias, shown) = rest.split_once(" as ").unwrap_or((rest, rest));
            let bare = |text: &str| text.split("@{").next().unwrap_or_default().trim().to_owned();
            reader.declare(&bare(alias), &bare(shown), word == "actor");
        }
        "create" if matches!(keyword(rest).0.as_str(), "participant" | "actor") => self::statement(reader, rest)?,
        "title" => reader.script.title = plain(rest.trim_start_matches(':')),
        "deactivate" => reader.deactivate(rest),
        "rect" | "box" => reader.begin(BlockKind::Group, "")?,
        "critical" => reader.begin(BlockKind::Group, rest)?,
        // What a critical region does always happens, and then perhaps one of its options.
        "option" if reader.open.last().is_some_and(|(block, _)| block.kind == BlockKind::Group) => {
            reader.end()?;
            reader.begin(BlockKind::Choice, rest)?;
        }
        "option" => reader.branch(rest)?,
        block if let Some(kind) = BlockKind::named(block) => reader.begin(kind, rest)?,
        "else" | "and" => reader.branch(rest)?,
        "end" if rest.is_empty() => reader.end()?,
        "note" | "activate" | "autonumber" | "destroy" | "link" | "links" | "properties" | "details" | "acctitle"
        | "accdescr" => {}
        _ => match message(statement) {
            Some(Line { from, to, arrow, closes, label }) => {
                reader.send(from, to, arrow, label);
                closes.then(|| reader.deactivate(from));
            }
            None => reader.pass_over(statement)?,
        },
    }
    Ok(())
}

pub fn read(reader: &mut Reader) -> Result<(), ReadError> {
    let (mut is_inside, mut title, mut lines) = (false, String::new(), reader.lines());
    while let Some((line, span)) = lines.next() {
        reader.span = span;
        let mut line = line.split("%%").next().unwrap_or_default();
        if let Some(rest) = line.strip_prefix("sequenceDiagram") {
            reader.end_chart()?;
            (is_inside, line, reader.script.title) = (true, rest, std::mem::take(&mut title));
        }
        is_inside &= !line.starts_with("```") && !line.starts_with("~~~");
        if !is_inside {
            line.strip_prefix("title:").into_iter().for_each(|words| title = plain(words));
        } else if line.starts_with("accDescr") && line.contains('{') && !line.contains('}') {
            lines.find(|(line, _)| line.contains('}'));
        } else {
            statements(line).iter().filter(|own| !own.is_empty()).try_for_each(|own| statement(reader, own))?;
        }
    }
    Ok(())
}
