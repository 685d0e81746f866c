//! Puts the parser's errors into plain words.

use crate::check::nearest_name;
use crate::formats::ReadError;
use ron::error::{Error, Position, SpannedError};

fn offset(text: &str, position: Position) -> usize {
    let line: usize = text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
    let mut letters = text[line..].char_indices();
    letters.nth(position.col.saturating_sub(1)).map_or(text.len(), |(column, _)| line + column)
}

fn choices(found: &str, expected: &[&str]) -> String {
    match nearest_name(found, expected.iter().copied()) {
        Some(name) => format!("Did you mean `{name}`?"),
        None => format!("Use one of: {}.", expected.join(", ")),
    }
}

pub fn explain(text: &str, error: &SpannedError) -> ReadError {
    let end = offset(text, error.span.end);
    let start = offset(text, error.span.start).min(end);
    let owner = |outer: &Option<String>| outer.clone().unwrap_or_else(|| "This element".into());
    // The parser has just read the word that it did not know.
    let word = |word: &str| text[..end].rfind(word).map_or(start..end, |start| start..start + word.len());
    // What a word processor or a web page puts in place of a space or a quote.
    let is_lookalike = |(_, letter): &(usize, char)| "\u{a0}\u{202f}\u{200b}“”".contains(*letter);
    if let Some((offset, letter)) = text[end..]
        .char_indices()
        .take(2)
        .find(is_lookalike)
        .filter(|_| text[..end].matches('"').count().is_multiple_of(2))
    {
        let (what, plain) =
            if "“”".contains(letter) { ("a curly quote", "\"") } else { ("a special kind of space", "a space") };
        return ReadError::new(format!("This is {what}."))
            .hinting(format!("Type {plain} instead."))
            .at(text, end + offset..end + offset);
    }
    let mut before = text[..start].bytes().rev();
    if matches!(
        (before.next(), before.next(), text[start..].bytes().next()),
        (Some(b','), Some(b'0'..=b'9'), Some(b'0'..=b'9'))
    ) {
        return ReadError::new("A comma cannot stand inside a number.")
            .hinting("Write it like 1000 or 0.5.")
            .at(text, start - 1..start);
    }
    match &error.code {
        Error::NoSuchStructField { expected, found, outer } => {
            ReadError::new(format!("{} has no field `{found}`.", owner(outer)))
                .hinting(choices(found, expected))
                .at(text, word(found))
        }
        Error::NoSuchEnumVariant { expected, found, .. } => ReadError::new(format!("`{found}` is not known here."))
            .hinting(choices(found, expected))
            .at(text, word(found)),
        Error::MissingStructField { field, outer } => {
            ReadError::new(format!("{} needs the field `{field}`.", owner(outer))).at(text, start..end)
        }
        Error::DuplicateStructField { field, .. } => {
            ReadError::new(format!("The field `{field}` is given twice.")).at(text, word(field))
        }
        Error::ExpectedDifferentStructName { expected: "Project", .. } | Error::ExpectedNamedStructLike("Project") => {
            ReadError::new("This is not a Plimsoll model.")
                .hinting("A model file starts with `Project(`.")
                .at(text, start..end)
        }
        Error::ExpectedIdentifier => ReadError::new("A name without quotes is due here.")
            .hinting("A time is written with its spread, as in `Exp(\"20 ms\")`; a choice as in `Sharing`.")
            .at(text, end..end),
        Error::ExpectedComma | Error::ExpectedStructLikeEnd => {
            let before = text[..end].trim_end();
            let error = ReadError::new("A comma or a closing bracket is due here.");
            match before.ends_with(|letter: char| letter.is_ascii_digit()) && !text[before.len()..end].contains('\n') {
                true => {
                    error.hinting("A value with a unit or a sign goes in quotes, as in \"20 ms\".").at(text, end..end)
                }
                false => error.at(text, before.len()..before.len()),
            }
        }
        Error::ExceededRecursionLimit => ReadError::new("Brackets are nested too deeply.").at(text, end..end),
        other => ReadError::new(format!("{other}.")).at(text, start..end),
    }
}
