//! Splits an expression into numbers, names and signs.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// Digits, not yet known to be a well-formed number.
    Digits(&'a str),
    Name(&'a str),
    /// A unit of time, in seconds. `min` is one too unless a bracket follows.
    Unit(Seconds),
    Smallest,
    Largest,
    Sign(char),
}

/// A unit as a fraction, because dividing by 1000 rounds better than multiplying by 0.001.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seconds {
    pub times: f64,
    pub over: f64,
}

fn word<'a>(word: &'a str, rest: &str) -> Token<'a> {
    let unit = |times, over| Token::Unit(Seconds { times, over });
    match word {
        "min" if rest.trim_start().starts_with('(') => Token::Smallest,
        "max" => Token::Largest,
        "us" | "µs" | "μs" => unit(1.0, 1e6),
        "ms" => unit(1.0, 1e3),
        "s" => unit(1.0, 1.0),
        "min" => unit(60.0, 1.0),
        "h" => unit(3600.0, 1.0),
        _ => Token::Name(word),
    }
}

fn length_while(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = length_while(text, |letter| letter.is_ascii_digit() || letter == '.');
    let Some(exponent) = text[digits..].strip_prefix(['e', 'E']) else {
        return digits;
    };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match length_while(unsigned, |letter| letter.is_ascii_digit()) {
        0 => digits,
        length => text.len() - unsigned.len() + length,
    }
}

/// The tokens of `text`, each with the bytes it covers.
pub fn split(text: &str) -> impl Iterator<Item = (Token<'_>, Range<usize>)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let (token, length) = if first.is_ascii_digit() || first == '.' {
            let length = number_length(rest);
            (Token::Digits(&rest[..length]), length)
        } else if first.is_alphabetic() || first == '_' {
            let length = length_while(rest, |letter| letter.is_alphanumeric() || letter == '_');
            (word(&rest[..length], &rest[length..]), length)
        } else {
            (Token::Sign(first), first.len_utf8())
        };
        let start = text.len() - rest.len();
        rest = &rest[length..];
        Some((token, start..start + length))
    })
}

/// Why `name` cannot name a parameter, if it cannot.
pub fn parameter_name_fault(name: &str) -> Option<&'static str> {
    match split(name).next() {
        Some((Token::Name(whole), _)) if whole == name => None,
        Some((Token::Unit(_) | Token::Largest, place)) if place.len() == name.len() => {
            Some("it is the name of a unit or a function")
        }
        _ => Some("a parameter's name is a letter followed by letters, digits or _"),
    }
}
