//! Takes the markup and the figures in brackets out of a label.

use crate::formats::chart::course::in_sequence;
use crate::formats::chart::script::Label;
use crate::formats::load::Load;
use crate::quantity::{Distribution, Expect, Quantity};
use std::mem::discriminant;

const MARKUP: [&str; 14] =
    ["b", "i", "u", "s", "w", "br", "color", "size", "font", "back", "sub", "sup", "img", "strike"];

/// On one line and without styling.
pub fn plain(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, (tag, after))) =
        rest.split_once('<').and_then(|(before, after)| Some((before, after.split_once('>')?)))
    {
        let name = tag.trim_start_matches('/').split([':', ' ', '/']).next().unwrap_or_default().to_lowercase();
        plain += before;
        if MARKUP.contains(&name.as_str()) || name.starts_with(['&', '$']) {
            plain += if name == "br" { " " } else { "" };
        } else {
            plain += &format!("<{tag}>");
        }
        rest = after;
    }
    let plain = (plain + rest).replace("\\n", " ").replace("\\t", " ").replace("**", "").replace("\"\"", "");
    plain.split_whitespace().collect::<Vec<_>>().join(" ").trim_matches('"').to_owned()
}

/// Why a bracket holds no figure.
enum Miss {
    Words,
    /// It begins like one. This says what is wrong.
    Unreadable(String),
}

fn quantity(text: &str, expect: Expect) -> Result<Quantity, Miss> {
    let text = text.trim().trim_start_matches(['~', '≈']).trim();
    if text
        .strip_prefix([':', '='])
        .is_some_and(|rest| rest.trim_start().starts_with(|letter: char| letter.is_ascii_digit()))
    {
        return Err(Miss::Unreadable("figures are written without “:” or “=”".into()));
    }
    if !text.starts_with(|letter: char| letter.is_ascii_digit() || "-.".contains(letter))
        || !text.contains(|letter: char| letter.is_ascii_digit())
    {
        return Err(Miss::Words);
    }
    // As an expression, the range `10-5 ms` would be a difference.
    let is_range = text.as_bytes().windows(2).any(|pair| pair[1] == b'-' && !pair[0].eq_ignore_ascii_case(&b'e'));
    match Quantity::from(text).constant().and_then(|value| value.accept(expect)) {
        _ if is_range || text.ends_with('?') => Err(Miss::Unreadable("it is not one value".into())),
        Ok(_) => Ok(text.into()),
        Err(cause) => Err(Miss::Unreadable(cause.to_string())),
    }
}

/// What is left of `text` without one of the words at its beginning or end.
fn beside<'a>(text: &'a str, words: &[&str]) -> Option<&'a str> {
    words.iter().find_map(|word| {
        let (head, tail) =
            (text.split_at_checked(word.len()), text.split_at_checked(text.len().checked_sub(word.len())?));
        let after = head.filter(|(head, _)| head.eq_ignore_ascii_case(word)).map(|(_, rest)| rest);
        after.or(tail.filter(|(_, tail)| tail.eq_ignore_ascii_case(word)).map(|(rest, _)| rest))
    })
}

impl Label {
    /// A time is added to `times`, since a label may have several.
    fn take(&mut self, figure: &str, times: &mut Vec<Distribution>) -> Result<(), Miss> {
        let (count, think) = match self.load.clone() {
            Some(Load::Users { count, think }) => (count, think),
            _ => (None, None),
        };
        if let Some(repeats) =
            beside(figure, &["times", "time", "x", "×"]).filter(|rest| beside(rest.trim(), &["think"]).is_none())
        {
            self.repeats = Some(quantity(repeats, Expect::Amount)?);
        } else if let Some(replicas) = beside(figure, &["replicas", "replica", "threads", "thread"]) {
            self.replicas = Some(quantity(replicas, Expect::PositiveCount)?);
        } else if let Some(count) = beside(figure, &["users", "user"]) {
            self.load = Some(Load::Users { count: Some(quantity(count, Expect::Count)?), think });
        } else if let Some(think) = beside(figure, &["think time", "thinking", "think"]) {
            self.load = Some(Load::Users { count, think: Some(Distribution::Exp(quantity(think, Expect::Time)?)) });
        } else if let Some(gap) = beside(figure, &["every"]) {
            self.load = Some(Load::Every(Distribution::Fixed(quantity(gap, Expect::PositiveTime)?)));
        } else if figure.ends_with('%') {
            self.share = Some(quantity(figure, Expect::Probability)?);
        } else {
            match quantity(figure, Expect::Anything)?.constant().map(|value| value.time_power) {
                Ok(1.0) => times.push(Distribution::Exp(quantity(figure, Expect::Time)?)),
                Ok(-1.0) => self.load = Some(Load::Rate(quantity(figure, Expect::Rate)?)),
                _ => return Err(Miss::Unreadable("it has no unit".into())),
            }
        }
        Ok(())
    }

    /// `doubt` hears of each bracket that looks like a figure but is none.
    pub fn read(text: &str, doubt: &mut dyn FnMut(String)) -> Self {
        let (mut label, mut words, mut times) = (Self::default(), String::new(), Vec::new());
        for piece in plain(text).split_inclusive(']') {
            let Some((before, inside)) = piece.strip_suffix(']').and_then(|head| head.rsplit_once('[')) else {
                words += piece;
                continue;
            };
            let (mut taken, earlier_times) = (label.clone(), times.len());
            let outcome = inside.split(", ").flat_map(|part| part.split(';')).map(str::trim).try_for_each(|figure| {
                let load = taken.load.as_ref().map(discriminant);
                taken.take(figure, &mut times)?;
                if load.is_some() && load != taken.load.as_ref().map(discriminant) {
                    doubt(format!("[{figure}] replaces the load before it, which is of another kind."));
                }
                Ok(())
            });
            if let Err(Miss::Unreadable(cause)) = &outcome {
                doubt(format!("[{inside}] was not taken as a figure, because {cause}."));
            }
            if outcome.is_ok() {
                label = taken;
                words += before;
            } else {
                times.truncate(earlier_times);
                words += piece;
            }
        }
        Self { words: plain(&words), time: in_sequence(times), ..label }
    }

    /// `loop 3 times` needs no brackets.
    pub fn count_from_words(&mut self) {
        let count = beside(&self.words, &["times", "x"]).unwrap_or(&self.words);
        self.repeats = self.repeats.take().or(quantity(count, Expect::Count).ok());
    }
}
