//! The value languages of SPT and MARTE, and the ways in which people bend them. Both are nested tuples.

use crate::quantity::Quantity;

pub const DEEPEST_NESTING: usize = 16;

/// `name(a, key=b)`, where the name is optional and any kind of bracket will do.
pub struct Tuple<'a> {
    pub name: String,
    /// Keys are in lower case, and empty where there is none.
    pub parts: Vec<(String, &'a str)>,
}

impl<'a> Tuple<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let (name, inside) = text.trim().strip_suffix([')', ']', '}'])?.split_once(['(', '[', '{'])?;
        let name = name.trim().trim_end_matches('=').rsplit('=').next()?.trim().to_lowercase();
        let mut depth = 0_i32;
        let is_divider = |letter: char| {
            depth += i32::from("([{".contains(letter) && depth >= 0) - i32::from(")]}".contains(letter));
            depth == 0 && ",;".contains(letter)
        };
        let keyed =
            |part: &'a str| match part.split_once('=').filter(|(key, _)| key.trim().chars().all(char::is_alphanumeric))
            {
                Some((key, value)) => (key.trim().to_lowercase(), value.trim()),
                None => (String::new(), part.trim()),
            };
        let parts = inside.split(is_divider).map(keyed).collect();
        (depth == 0 && name.chars().all(char::is_alphabetic) && name != "min" && name != "max")
            .then_some(Self { name, parts })
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.parts
            .iter()
            .find(|(own, value)| own == key && !value.is_empty() && *value != "null")
            .map(|(_, value)| *value)
    }
}

/// One value, taken apart.
#[derive(Debug, Default, PartialEq)]
pub struct Figure {
    /// Expressions, which may have `$variables` in them.
    pub numbers: Vec<String>,
    /// As it follows a number in a quantity: ` ms` or `/s`.
    pub unit: Option<String>,
    /// Words that name a distribution or a statistic, in lower case.
    pub words: Vec<String>,
}

fn unit(text: &str) -> Option<String> {
    let suffix = match text.to_lowercase().as_str() {
        "day" | "days" => " * 24 h".into(),
        "hz" => "/s".into(),
        "khz" => " * 1000/s".into(),
        "%" => "%".into(),
        _ if text.starts_with('/') => text.into(),
        _ => format!(" {text}"),
    };
    let is_unit = text.starts_with(|letter: char| letter.is_alphabetic() || "/%".contains(letter));
    Quantity::from(format!("1{suffix}")).constant().ok().filter(|_| is_unit).map(|_| suffix)
}

impl Figure {
    pub fn of(text: &str) -> Self {
        let mut figure = Self::default();
        figure.gather(text, 0);
        figure
    }

    fn gather(&mut self, text: &str, depth: usize) {
        let Some(tuple) = Tuple::of(text).filter(|_| depth < DEEPEST_NESTING) else {
            return self.take(text.trim().trim_matches(['\'', '"']));
        };
        self.words.extend((!tuple.name.is_empty()).then(|| tuple.name.clone()));
        for (key, value) in &tuple.parts {
            match key.as_str() {
                "expr" if tuple.get("value").is_some() => {}
                "precision" | "best" | "worst" | "dir" | "mode" | "phase" | "occurrences" => {}
                _ => self.gather(value, depth + 1),
            }
        }
    }

    fn take(&mut self, atom: &str) {
        if let Some(unit) = unit(atom) {
            self.unit = Some(unit);
        } else if atom.chars().all(char::is_alphabetic) {
            self.words.extend((!atom.is_empty() && atom != "null").then(|| atom.to_lowercase()));
        } else {
            let can_part = |place: &usize| {
                atom[..*place].ends_with([' ', ')', '\n'])
                    || (!atom.contains('$') && atom[..*place].ends_with(|letter: char| letter.is_ascii_digit()))
            };
            let places = atom.char_indices().take(200).map(|(place, _)| place);
            let split = places.filter(can_part).find_map(|place| Some((atom[..place].trim(), unit(&atom[place..])?)));
            self.numbers.push(split.as_ref().map_or(atom, |(number, _)| number).to_owned());
            self.unit = split.map(|(_, unit)| unit).or(self.unit.take());
        }
    }

    pub fn says(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    pub fn is_rate(&self) -> bool {
        self.unit
            .as_ref()
            .is_some_and(|unit| Quantity::from(format!("1{unit}")).constant().is_ok_and(|value| value.time_power < 0.0))
    }
}
