//! PlantUML's sequence diagrams.

use super::{Reader, keyword, labels::plain};
use crate::formats::ReadError;
use crate::formats::chart::script::{Arrow, BlockKind};

const PARTICIPANTS: [&str; 8] =
    ["participant", "actor", "boundary", "control", "entity", "database", "collections", "queue"];
const STYLING: [&str; 19] = [
    "autonumber",
    "hide",
    "show",
    "scale",
    "newpage",
    "caption",
    "mainframe",
    "box",
    "endbox",
    "destroy",
    "left",
    "right",
    "center",
    "!theme",
    "!pragma",
    "skin",
    "ignore",
    "url",
    "footbox",
];
const OTHER_DIAGRAMS: [&str; 10] =
    ["class", "interface", "usecase", "component", "state", "start", "node", "package", "rectangle", "object"];

/// A name in quotes or a bare one, which may be empty, and what follows it.
fn name(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.strip_prefix('"').and_then(|inside| inside.split_once('"')).unwrap_or_else(|| {
        text.split_at(
            text.find(|letter: char| !letter.is_alphanumeric() && !"_.@$".contains(letter)).unwrap_or(text.len()),
        )
    })
}

/// `A`, `"Long name" as A` or `A as "Long name"`.
struct Mention<'a> {
    alias: &'a str,
    shown: Option<&'a str>,
}

fn mention(text: &str) -> (Mention<'_>, &str) {
    let (first, rest) = name(text);
    match rest.trim_start().split_at_checked(3).filter(|(word, _)| word.eq_ignore_ascii_case("as ")) {
        Some((_, after)) => {
            let (second, rest) = name(after);
            let is_reversed = after.trim_start().starts_with('"') && !text.trim_start().starts_with('"');
            let (alias, shown) = if is_reversed { (first, second) } else { (second, first) };
            (Mention { alias, shown: Some(shown) }, rest)
        }
        None => (Mention { alias: first, shown: None }, rest),
    }
}

struct Line<'a> {
    from: Mention<'a>,
    to: Mention<'a>,
    arrow: Arrow,
    /// `++`, `--` and the like.
    marks: &'a str,
    label: &'a str,
}

fn message(line: &str) -> Option<Line<'_>> {
    let line = line.trim_start_matches(['&', ' ']);
    let line = line.strip_prefix('{').and_then(|rest| rest.split_once('}')).map_or(line, |(_, rest)| rest).trim_start();
    let (left, rest) = match line.strip_prefix(['[', '?']) {
        Some(rest) => (Mention { alias: "", shown: None }, rest),
        None => mention(line),
    };
    let rest = rest.trim_start().trim_start_matches(['o', 'x']);
    let (tail, rest) = rest.split_at(rest.find(|letter| !"<\\/".contains(letter))?);
    let (mut rest, mut dashes) = (rest, 0);
    loop {
        if let Some(after) = rest.strip_prefix('-') {
            (rest, dashes) = (after, dashes + 1);
        } else if let Some((_, after)) = rest.strip_prefix('[').and_then(|style| style.split_once(']')) {
            rest = after;
        } else {
            break;
        }
    }
    let (head, rest) = rest.split_at(rest.find(|letter| !">\\/".contains(letter)).unwrap_or(rest.len()));
    let rest = rest.strip_prefix(['o', 'x']).filter(|after| after.starts_with([' ', '\t', ']', '"'])).unwrap_or(rest);
    let rest = rest.strip_prefix('(').and_then(|slant| slant.split_once(')')).map_or(rest, |(_, after)| after);
    let (right, rest) = mention(rest);
    let (marks, label) = rest.split_once(':').unwrap_or((rest, ""));
    let arrow = match (tail.len(), head.len()) {
        (0, 0) => return None,
        (1.., 1..) => Arrow::Call,
        _ if dashes > 1 => Arrow::Dashed,
        (2.., _) | (_, 2..) => Arrow::Asynchronous,
        _ => Arrow::Synchronous,
    };
    let is_mark = |word: &str| {
        word.starts_with(['#', '<'])
            || word.ends_with('>')
            || word.split('#').next().is_some_and(|signs| signs.chars().all(|sign| "+-*!]?".contains(sign)))
    };
    let is_sound =
        dashes > 0 && marks.split_whitespace().all(is_mark) && !(left.alias.is_empty() && right.alias.is_empty());
    let (from, to) = if head.is_empty() { (right, left) } else { (left, right) };
    is_sound.then_some(Line { from, to, arrow, marks, label })
}

/// The words that end a statement of several lines, if this line begins one.
fn closer(word: &str, rest: &str) -> Option<&'static [&'static str]> {
    let is_one_line = rest.split('"').step_by(2).any(|outside| outside.contains(':'));
    Some(match word {
        "note" | "hnote" | "rnote" if !is_one_line => &["endnote", "endhnote", "endrnote"],
        "ref" if !is_one_line => &["end"],
        "legend" => &["endlegend"],
        "title" | "header" | "footer" if rest.is_empty() => &["endtitle", "endheader", "endfooter"],
        "!procedure" | "!function" | "!definelong" | "!unquoted" if !rest.contains("!return") => &["!end"],
        "skinparam" | "sprite" if rest.ends_with('{') => &["}"],
        "" if rest.starts_with("<style>") && !rest.contains("</style>") => &["</style>"],
        _ if PARTICIPANTS.contains(&word) && rest.ends_with('[') => &["]"],
        _ => return None,
    })
}

#[derive(Default)]
struct State {
    /// Who is active, and for whom: what `return` goes by.
    active: Vec<[String; 2]>,
    last: [String; 2],
    /// Those at the start of each open block. Each branch starts from there.
    active_before: Vec<Vec<[String; 2]>>,
    activates_always: bool,
}

impl State {
    fn deactivate(&mut self, reader: &mut Reader, alias: &str) {
        self.active.iter().rposition(|[_, active]| active == alias).map(|place| self.active.remove(place));
        reader.deactivate(alias);
    }

    fn send(&mut self, reader: &mut Reader, Line { from, to, arrow, marks, label }: Line) {
        for Mention { alias, shown } in [&from, &to] {
            shown.map(|shown| reader.declare(alias, shown, false));
        }
        reader.send(from.alias, to.alias, arrow, label);
        self.last = [from.alias, to.alias].map(str::to_owned);
        if marks.contains("--") || (self.activates_always && arrow == Arrow::Dashed) {
            self.deactivate(reader, from.alias);
        }
        if marks.contains("++") || (self.activates_always && arrow != Arrow::Dashed) {
            self.active.push(self.last.clone());
        }
    }

    fn statement(&mut self, reader: &mut Reader, line: &str) -> Result<(), ReadError> {
        let (word, rest) = keyword(line);
        let unstyled = || rest.split(' ').skip_while(|word| word.starts_with('#')).collect::<Vec<_>>().join(" ");
        match word.as_str() {
            _ if let Some(line) = message(line) => self.send(reader, line),
            "@startuml" | "@enduml" => {
                reader.end_chart()?;
                *self = Self::default();
            }
            "create" if PARTICIPANTS.contains(&keyword(rest).0.as_str()) => self.statement(reader, rest)?,
            kind if kind == "create" || PARTICIPANTS.contains(&kind) => {
                let (Mention { alias, shown }, rest) = mention(rest);
                let figures = rest
                    .find('[')
                    .filter(|_| rest.contains(']') && !rest.contains("[["))
                    .map_or("", |start| &rest[start..]);
                reader.declare(alias, &format!("{} {figures}", shown.unwrap_or(alias)), kind == "actor");
            }
            "title" if reader.script.title.is_empty() => reader.script.title = plain(rest.trim_start_matches(':')),
            "activate" => self.active.push([self.last[0].clone(), name(rest).0.to_owned()]),
            "deactivate" => self.deactivate(reader, name(rest).0),
            "autoactivate" => self.activates_always = rest != "off",
            "return" => {
                let [caller, callee] = self.active.pop().unwrap_or_else(|| self.last.clone());
                reader.send(&callee, &caller, Arrow::Dashed, rest);
            }
            block
                if let Some(kind) = BlockKind::named(block)
                    .or(["group", "critical", "partition"].contains(&block).then_some(BlockKind::Group)) =>
            {
                self.active_before.push(self.active.clone());
                reader.begin(kind, &unstyled())?;
            }
            "else" | "and" | "also" => {
                self.active = self.active_before.last().cloned().unwrap_or_default();
                reader.branch(&unstyled())?;
            }
            "end" if keyword(rest).0 == "box" => {}
            "end" => {
                // After a branch that may not be taken, the chart goes on as it was before.
                let is_optional =
                    reader.open.last().is_some_and(|(block, _)| block.kind.is_choice() && block.branches.len() == 1);
                self.active_before.pop().filter(|_| is_optional).into_iter().for_each(|before| self.active = before);
                reader.end()?;
            }
            "ref" => reader.remark("a `ref` to another chart was skipped, with whatever work it stands for."),
            "!include" | "!includeurl" | "!includesub" | "!import" => reader.remark("an included file was not read."),
            "!if" | "!ifdef" | "!ifndef" | "!while" | "!foreach" => {
                reader.remark("the preprocessor was not run, so all that it guards counts once.")
            }
            "note" | "hnote" | "rnote" | "title" | "header" | "footer" | "legend" | "skinparam" | "sprite" => {}
            other if STYLING.contains(&other) || other.starts_with('!') => {}
            other if OTHER_DIAGRAMS.contains(&other) || line.starts_with("[*]") => {
                return Err(reader
                    .error("This is not a sequence diagram.", "Of PlantUML, Plimsoll reads only sequence diagrams."));
            }
            "" if rest.starts_with(['=', '.', '|', '/', '<', '{', '}', '…']) => {}
            _ => reader.pass_over(line)?,
        }
        Ok(())
    }
}

pub fn read(reader: &mut Reader) -> Result<(), ReadError> {
    let is_start = |line: &str| ["@startuml", "```plantuml", "```puml"].iter().any(|start| line.starts_with(start));
    let mut is_inside = !reader.lines().any(|(line, _)| is_start(line));
    let (mut state, mut lines) = (State::default(), reader.lines());
    while let Some((first, span)) = lines.next() {
        let mut line = first.to_owned();
        while line.ends_with('\\')
            && !line.ends_with("\\\\")
            && let Some((more, _)) = lines.next()
        {
            line.pop();
            line.extend([" ", more]);
        }
        reader.span = span;
        while let Some((before, comment)) =
            line.split_once("/'").filter(|(before, comment)| before.is_empty() || comment.contains("'/"))
        {
            let mut comments =
                std::iter::once(comment).chain(lines.by_ref().map(|(line, _)| line).map(|line| -> &str { line }));
            line = format!("{before}{}", comments.find_map(|line| Some(line.split_once("'/")?.1)).unwrap_or_default())
                .trim()
                .to_owned();
        }
        is_inside |= is_start(&line);
        if !is_inside || line.is_empty() || line.starts_with('\'') {
            continue;
        }
        state.statement(reader, if line.starts_with("```") { "@enduml" } else { &line })?;
        is_inside = is_start(&line) || !(line.starts_with("@enduml") || line.starts_with("```"));
        let (word, rest) = keyword(&line);
        if let Some(closers) = closer(&word, rest).filter(|_| message(&line).is_none()) {
            let ends =
                |line: &str| closers.iter().any(|closer| line.replace(' ', "").to_lowercase().starts_with(closer));
            if !lines.any(|(line, _)| ends(line)) {
                return Err(reader.error("This is never ended.", &format!("Close it with `{}`.", closers[0])));
            }
        }
    }
    if is_inside && reader.text.contains("@startuml") {
        reader.remark("The chart has no `@enduml`, so the file may have been cut short.");
    }
    Ok(())
}
