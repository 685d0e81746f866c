//! Splits an expression into numbers, names and signs.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// Digits, not yet known to be a well-formed number.
    Digits(&'a str),
    Name(&'a str),
    /// A unit of time, in seconds. `min` is one too unless a bracket follows.
    Unit(Seconds),
    /// A word for "each second" or the like, such as `rps`.
    Per(Seconds),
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

/// The other ways to spell a unit. They count only where no parameter could be meant.
pub fn spelt_out(word: &str) -> Option<Seconds> {
    let (times, over) = match word.to_lowercase().as_str() {
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => (1.0, 1e9),
        "us" | "µs" | "μs" | "usec" | "usecs" | "µsec" | "μsec" | "microsecond" | "microseconds" => (1.0, 1e6),
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" => (1.0, 1e3),
        "s" | "sec" | "secs" | "second" | "seconds" => (1.0, 1.0),
        "min" | "mins" | "minute" | "minutes" => (60.0, 1.0),
        "h" | "hr" | "hrs" | "hour" | "hours" => (3600.0, 1.0),
        "day" | "days" => (86_400.0, 1.0),
        _ => return None,
    };
    Some(Seconds { times, over })
}

/// What a word means right after a number. Nothing, for the `req` in `50 req/s`.
fn after_number<'a>(word: &'a str, rest: &str) -> Option<Token<'a>> {
    const COUNTED: [&str; 12] =
        ["req", "request", "job", "call", "msg", "message", "op", "tx", "user", "event", "query", "querie"];
    let (lower, rest) = (word.to_lowercase(), rest.trim_start());
    let has_unit = rest.starts_with('/') || rest.get(..4).is_some_and(|next| next.eq_ignore_ascii_case("per "));
    match lower.as_str() {
        "rps" | "tps" | "qps" | "hz" => spelt_out("s").map(Token::Per),
        "rpm" => spelt_out("min").map(Token::Per),
        "per" => Some(Token::Sign('/')),
        noun if has_unit && COUNTED.contains(&noun.trim_end_matches('s')) => None,
        _ => Some(spelt_out(word).map_or(Token::Name(word), Token::Unit)),
    }
}

fn length_while(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

fn number_length(text: &str, with_commas: bool) -> usize {
    let bytes = text.as_bytes();
    let belongs = |place: &usize| match bytes[*place] {
        b'0'..=b'9' | b'.' => true,
        // No argument begins like `000` or `05`.
        b',' if !with_commas => matches!(bytes[place + 1..], [b'0', b'0'..=b'9', ..]),
        b'_' | b',' => bytes.get(place + 1).is_some_and(u8::is_ascii_digit),
        _ => false,
    };
    let digits = (0..bytes.len()).take_while(belongs).count();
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
    let (mut rest, mut follows_number) = (text, false);
    // Within `min` and `max`, a comma parts the arguments.
    let mut has_arguments = false;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let first = rest.chars().next()?;
            let (token, length) = if first.is_ascii_digit() || first == '.' {
                let length = number_length(rest, !has_arguments);
                (Some(Token::Digits(&rest[..length])), length)
            } else if first.is_alphabetic() || first == '_' {
                let length = length_while(rest, |letter| letter.is_alphanumeric() || letter == '_');
                match word(&rest[..length], &rest[length..]) {
                    Token::Name(name) if follows_number => (after_number(name, &rest[length..]), length),
                    token => (Some(token), length),
                }
            } else {
                (Some(Token::Sign(first)), first.len_utf8())
            };
            let start = text.len() - rest.len();
            rest = &rest[length..];
            let Some(token) = token else { continue };
            follows_number = matches!(token, Token::Digits(_) | Token::Sign(')'));
            has_arguments |= matches!(token, Token::Smallest | Token::Largest);
            return Some((token, start..start + length));
        }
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
