//! mscgen, with the blocks that its dialect Xù adds.

use super::Reader;
use crate::formats::ReadError;
use crate::formats::chart::script::{Arrow, BlockKind, Item, Label, MOST_ITEMS};
use std::ops::Range;

#[derive(Clone, Copy)]
struct Token<'a> {
    /// Without its quotes.
    text: &'a str,
    is_name: bool,
    start: usize,
}

fn tokens<'a>(reader: &mut Reader<'a>) -> Result<Vec<Token<'a>>, ReadError> {
    let (text, mut tokens) = (reader.text, Vec::new());
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let run = |belongs: &dyn Fn(char) -> bool| rest.find(|letter| !belongs(letter)).unwrap_or(rest.len());
        let mut push = |span: Range<usize>, is_name| tokens.push(Token { text: &rest[span], is_name, start });
        let length = if first == '#' || rest.starts_with("//") {
            run(&|letter| letter != '\n')
        } else if rest.starts_with("/*") {
            rest.find("*/").map_or(rest.len(), |end| end + 2)
        } else if first == '"' {
            reader.span = start..start + 1;
            let mut quotes = rest.match_indices('"').skip(1).map(|(place, _)| place);
            let end = quotes
                .find(|place| !rest[..*place].ends_with('\\'))
                .ok_or_else(|| reader.error("This quote is never closed.", "Add the other one."))?;
            push(1..end, true);
            end + 1
        } else {
            let is_lost =
                ["-x", "x-"].iter().any(|arrow| rest.get(..2).is_some_and(|own| own.eq_ignore_ascii_case(arrow)))
                    && !rest[2..].starts_with('>');
            let is_name = !is_lost && (first.is_alphanumeric() || first == '_');
            let length = match () {
                () if is_lost => 2,
                () if is_name => run(&|letter| letter.is_alphanumeric() || letter == '_'),
                () => run(&|letter| "<>-=:.|".contains(letter)).max(first.len_utf8()),
            };
            push(0..length, is_name);
            length
        };
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The arrow, and whether it points left.
fn arrow(sign: &str) -> Option<(Arrow, bool)> {
    Some(match sign.to_lowercase().as_str() {
        "=>" | "==" => (Arrow::Synchronous, false),
        "<=" => (Arrow::Synchronous, true),
        "->" | "=>>" | ":>" | "-x" | "--" | "::" => (Arrow::Asynchronous, false),
        "<-" | "<<=" | "<:" | "x-" => (Arrow::Asynchronous, true),
        ">>" | ".." => (Arrow::Dashed, false),
        "<<" => (Arrow::Dashed, true),
        "<->" | "<=>" | "<<>>" | "<<=>>" | "<:>" => (Arrow::Call, false),
        _ => return None,
    })
}

fn broadcast(reader: &mut Reader, from: &str, arrow: Arrow, words: &str) -> Result<(), ReadError> {
    let sender = reader.participant(from);
    // Whoever began the chart is outside the system.
    let first = if let Some(Item::Message(first)) = reader.script.items.first() { Some(&first.from) } else { None };
    let others = reader.script.participants.keys().filter(|name| **name != sender && Some(*name) != first);
    let receivers: Vec<String> = others.cloned().collect();
    if reader.sent + receivers.len() > MOST_ITEMS {
        let message = format!("With this broadcast the chart has more than {MOST_ITEMS} messages.");
        return Err(reader.error(&message, "Split the chart."));
    }
    receivers.iter().for_each(|receiver| reader.send(from, receiver, arrow, words));
    Ok(())
}

/// One entity, option or arc with its attributes. `opens` says that a block's brace follows.
fn statement(reader: &mut Reader, tokens: &[Token], opens: bool) -> Result<(), ReadError> {
    let (head, attributes) =
        tokens.split_at(tokens.iter().position(|token| token.text == "[" && !token.is_name).unwrap_or(tokens.len()));
    let label = attributes
        .windows(3)
        .find(|three| three[0].text.eq_ignore_ascii_case("label") && three[1].text == "=")
        .map(|three| three[2].text);
    let words = label.unwrap_or_default();
    match head {
        [_, kind, _] if opens => {
            reader.begin(BlockKind::named(&kind.text.to_lowercase()).unwrap_or(BlockKind::Group), words)?
        }
        [divider] if divider.text == "---" && !reader.open.is_empty() => reader.branch(words)?,
        [entity] if entity.is_name => _ = reader.declare(entity.text, label.unwrap_or(entity.text), false),
        [] | [_] => {}
        [_, equals, ..] if equals.text == "=" => {}
        [left, sign, right] if let Some((arrow, is_reversed)) = arrow(sign.text) => {
            let (from, to) = if is_reversed { (right, left) } else { (left, right) };
            match to.is_name {
                true => reader.send(from.text, to.text, arrow, words),
                false => broadcast(reader, from.text, arrow, words)?,
            }
        }
        [one, kind, other] if ["box", "rbox", "abox", "note"].contains(&kind.text.to_lowercase().as_str()) => {
            // A box is mostly a state or a comment. With a time, it is work.
            if one.text == other.text && kind.text != "note" && Label::read(words, &mut drop).time.is_some() {
                reader.send(one.text, one.text, Arrow::Synchronous, words);
            }
        }
        _ => return Err(reader.error("This is no entity, option or arc of mscgen.", "Is a semicolon missing?")),
    }
    Ok(())
}

pub fn read(reader: &mut Reader) -> Result<(), ReadError> {
    let tokens = tokens(reader)?;
    let (mut first, mut is_inside, mut in_brackets) = (0, false, false);
    for (place, token) in tokens.iter().enumerate().filter(|(_, token)| !token.is_name) {
        in_brackets = (in_brackets || token.text == "[") && token.text != "]";
        if in_brackets || ![",", ";", "{", "}"].contains(&token.text) {
            continue;
        }
        reader.span = tokens[first].start..token.start + 1;
        if is_inside {
            statement(reader, &tokens[first..place], token.text == "{")?;
        }
        match token.text {
            "{" => is_inside = true,
            "}" if reader.open.is_empty() => {
                is_inside = false;
                reader.end_chart()?;
            }
            "}" => reader.end()?,
            _ => {}
        }
        first = place + 1;
    }
    if is_inside { Err(reader.error("The chart is cut short after this.", "It must end with `}`.")) } else { Ok(()) }
}
