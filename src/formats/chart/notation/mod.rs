//! The notations, each from text to scripts, and what they share.

mod labels;
mod mermaid;
mod mscgen;
mod plantuml;

use super::script::{Arrow, Block, BlockKind, Branch, Item, Label, Message, Script};
use crate::formats::{ReadError, line_of};
use rustc_hash::FxHashMap;
use std::ops::Range;

const DEEPEST_NESTING: usize = 50;
/// The sender of a message that comes from the edge of the chart.
const OUTSIDE: &str = "Outside";

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    PlantUml,
    Mermaid,
    Mscgen,
}

fn notation(text: &str) -> Option<Notation> {
    text.lines().map(str::trim).find_map(|line| match line.split(|letter: char| " \t{;(".contains(letter)).next()? {
        "@startuml" | "```plantuml" | "```puml" => Some(Notation::PlantUml),
        "sequenceDiagram" => Some(Notation::Mermaid),
        "msc" | "xu"
            if line[2..].trim_start_matches(['c', ' ', '\t']).chars().next().is_none_or(|next| next == '{') =>
        {
            Some(Notation::Mscgen)
        }
        _ => None,
    })
}

pub fn is_chart(text: &str) -> bool {
    notation(text).is_some()
}

/// The charts in a text, and what in it was passed over.
pub fn read(text: &str) -> Result<(Vec<Script>, Vec<String>), ReadError> {
    let mut reader = Reader { text, ..Reader::default() };
    match notation(text) {
        Some(Notation::Mermaid) => mermaid::read(&mut reader),
        Some(Notation::Mscgen) => mscgen::read(&mut reader),
        Some(Notation::PlantUml) | None => plantuml::read(&mut reader),
    }?;
    reader.end_chart()?;
    if reader.scripts.is_empty() {
        return Err(ReadError::new("There is no sequence chart with messages in it.")
            .hinting("Plimsoll reads sequence charts in PlantUML, Mermaid and mscgen."));
    }
    Ok((reader.scripts, reader.remarks))
}

/// Collects one script after another, as a notation calls out what it finds.
#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    /// The statement being read.
    span: Range<usize>,
    scripts: Vec<Script>,
    remarks: Vec<String>,
    script: Script,
    /// From what the text calls a participant to its name.
    aliases: FxHashMap<String, String>,
    open: Vec<(Block, Range<usize>)>,
    breaks: usize,
    /// The messages of this script so far.
    sent: usize,
}

impl<'a> Reader<'a> {
    /// The trimmed lines that are not blank, each with its place.
    fn lines(&self) -> impl Iterator<Item = (&'a str, Range<usize>)> + use<'a> {
        let text = self.text;
        let placed = move |line: &'a str| {
            let start = line.as_ptr().addr() - text.as_ptr().addr();
            (line, start..start + line.len())
        };
        text.lines().map(str::trim).filter(|line| !line.is_empty()).map(placed)
    }

    fn error(&self, message: &str, hint: &str) -> ReadError {
        ReadError::new(message).hinting(hint).at(self.text, self.span.clone())
    }

    fn remark(&mut self, sentence: &str) {
        // Counting lines for each of very many would take quadratic time, and nobody would read them.
        if self.remarks.len() < 100 {
            self.remarks.push(format!("Line {}: {sentence}", line_of(self.text, self.span.start)));
        }
    }

    /// A lost message would change every figure, so what may be one is an error.
    fn pass_over(&mut self, statement: &str) -> Result<(), ReadError> {
        if ["->", "<-", "-)"].iter().any(|arrow| statement.contains(arrow)) {
            return Err(self.error(
                "This message cannot be read.",
                "Write the sender, an arrow, the receiver, a colon and the label.",
            ));
        }
        self.remark(&format!(
            "“{}” was not understood, and was skipped.",
            statement.chars().take(40).collect::<String>()
        ));
        Ok(())
    }

    fn label(&mut self, text: &str) -> Label {
        Label::read(text, &mut |doubt| self.remark(&doubt))
    }

    fn declare(&mut self, alias: &str, shown: &str, is_actor: bool) -> String {
        let label = self.label(shown);
        let wanted = if label.words.is_empty() { alias.to_owned() } else { label.words };
        let name = self.aliases.entry(alias.to_owned()).or_insert_with(|| {
            if self.script.participants.contains_key(&wanted) { format!("{wanted} ({alias})") } else { wanted }
        });
        let participant = self.script.participants.entry(name.clone()).or_default();
        participant.is_actor |= is_actor;
        participant.replicas = label.replicas.or(participant.replicas.take());
        name.clone()
    }

    fn participant(&mut self, alias: &str) -> String {
        match self.aliases.get(alias) {
            Some(name) => name.clone(),
            None if self.script.participants.contains_key(alias) => alias.to_owned(),
            None if alias.is_empty() => self.declare(alias, OUTSIDE, true),
            None => self.declare(alias, alias, false),
        }
    }

    fn items(&mut self) -> &mut Vec<Item> {
        match self.open.last_mut().and_then(|(block, _)| block.branches.last_mut()) {
            Some(branch) => &mut branch.items,
            None => &mut self.script.items,
        }
    }

    /// An empty alias stands for the edge of the chart.
    fn send(&mut self, from: &str, to: &str, arrow: Arrow, label: &str) {
        let message = Message::new(&self.participant(from), &self.participant(to), arrow, self.label(label));
        self.sent += 1;
        self.items().push(Item::Message(Box::new(message)));
    }

    fn deactivate(&mut self, alias: &str) {
        let name = self.aliases.get(alias).cloned();
        if let Some(Item::Message(last)) = self.items().last_mut() {
            last.closes |= Some(&last.from) == name.as_ref();
        }
    }

    fn begin(&mut self, kind: BlockKind, label: &str) -> Result<(), ReadError> {
        // What follows a break lies within it.
        self.breaks += usize::from(kind == BlockKind::Break);
        if self.open.len() + self.breaks >= DEEPEST_NESTING {
            return Err(
                self.error(&format!("Blocks are nested more than {DEEPEST_NESTING} deep."), "Is an `end` missing?")
            );
        }
        self.open.push((Block { kind, branches: Vec::new() }, self.span.clone()));
        self.branch(label)
    }

    fn branch(&mut self, label: &str) -> Result<(), ReadError> {
        let mut label = self.label(label);
        let Some((block, _)) = self.open.last_mut() else {
            return Err(self.error("This branch is in no block.", "Begin one with `alt` or `par`."));
        };
        if block.kind == BlockKind::Loop {
            label.count_from_words();
        }
        let is_unused = label.time.is_some()
            || (label.repeats.is_some() && block.kind != BlockKind::Loop)
            || (label.share.is_some() && !matches!(block.kind, BlockKind::Choice | BlockKind::Break));
        block.branches.push(Branch { label, items: Vec::new() });
        if is_unused {
            self.remark("a figure here has no meaning on this kind of block, and was skipped.");
        }
        Ok(())
    }

    fn end(&mut self) -> Result<(), ReadError> {
        let (block, span) = self.open.pop().ok_or_else(|| self.error("This ends no block.", "Remove it."))?;
        let shares = block.branches.iter().filter_map(|branch| branch.label.share.as_ref()?.constant().ok());
        if block.kind == BlockKind::Choice && shares.map(|share| share.number).sum::<f64>() > 1.0 + 1e-9 {
            self.span = span;
            return Err(self.error(
                "The shares of these branches add up to more than 100%.",
                "Leave one out, and it gets what is left.",
            ));
        }
        self.items().push(Item::Block(block));
        Ok(())
    }

    fn end_chart(&mut self) -> Result<(), ReadError> {
        if let Some((_, span)) = self.open.pop() {
            self.span = span;
            return Err(self.error("This block is never ended.", "Close it after its last message."));
        }
        let script = std::mem::take(&mut self.script);
        if !super::script::messages(&script.items).is_empty() {
            self.scripts.push(script);
        }
        (self.aliases, self.breaks, self.sent) = Default::default();
        Ok(())
    }
}

/// The first word in lower case, and the rest.
fn keyword(line: &str) -> (String, &str) {
    let end = line.find(|letter: char| !letter.is_alphanumeric() && !"_@!".contains(letter)).unwrap_or(line.len());
    (line[..end].to_lowercase(), line[end..].trim())
}
