//! Figures as people read them: three significant digits and a fitting unit.

/// `0.305`, `12.5`, `1250`, `4.2e-7`.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e9).contains(&size) {
        let text = format!("{value:.2e}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        return format!("{}e{exponent}", trimmed(digits));
    }
    let decimals = (2.0 - size.log10().floor()).max(0.0) as usize;
    trimmed(&format!("{value:.decimals$}")).to_owned()
}

fn trimmed(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}

/// `305 ms`, `1.26 s`, `2.5 min`.
pub fn time(seconds: f64) -> String {
    let (scale, unit) = match seconds.abs() {
        0.0 => (1.0, "s"),
        ..0.000_999_5 => (1e6, "µs"),
        ..0.999_5 => (1e3, "ms"),
        ..120.0 => (1.0, "s"),
        ..7200.0 => (1.0 / 60.0, "min"),
        _ => (1.0 / 3600.0, "h"),
    };
    format!("{} {unit}", number(seconds * scale))
}

/// `50/s`, `2/h`. Few units, so that a column of rates can be compared at a glance.
pub fn rate(per_second: f64) -> String {
    let (scale, unit) = match per_second.abs() {
        0.0 | 0.001.. | ..1e-7 => (1.0, "s"),
        _ => (3600.0, "h"),
    };
    format!("{}/{unit}", number(per_second * scale))
}

/// `92%`. Never rounds something to nothing, or nearly full to full.
pub fn percent(fraction: f64) -> String {
    match fraction * 100.0 {
        ..1e-9 => "0%".into(),
        ..0.05 => "<0.1%".into(),
        percent @ (..0.95 | 99.0..99.95) => format!("{}%", trimmed(&format!("{percent:.1}"))),
        99.95..99.999_999_999 => ">99.9%".into(),
        999.5.. => ">999%".into(),
        percent => format!("{percent:.0}%"),
    }
}

/// `A`, `A and B`, `A, B and C`, `A, B, C, D and 3 more`.
pub fn list<T: AsRef<str>>(items: &[T]) -> String {
    let first: Vec<&str> = items.iter().take(5).map(AsRef::as_ref).collect();
    match first[..] {
        [] => String::new(),
        [only] => only.into(),
        _ if items.len() > 5 => format!("{} and {} more", first[..4].join(", "), items.len() - 4),
        [ref others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_take_three_digits_and_a_fitting_unit() {
        assert_eq!(time(0.305_476), "305 ms");
        assert_eq!(time(0.999_9), "1 s");
        assert_eq!(time(150.0), "2.5 min");
        assert_eq!(time(0.000_02), "20 µs");
        assert_eq!(rate(54.347), "54.3/s");
        assert_eq!(rate(1.0 / 1800.0), "2/h");
        assert_eq!(number(12_500.4), "12500");
        assert_eq!(number(4.2e-7), "4.2e-7");
    }

    #[test]
    fn percentages_keep_the_ends_apart() {
        let printed = [0.0, 0.0001, 0.004, 0.92, 0.996, 0.99999, 1.0, 1.2].map(percent);
        assert_eq!(printed, ["0%", "<0.1%", "0.4%", "92%", "99.6%", ">99.9%", "100%", "120%"]);
    }
}
