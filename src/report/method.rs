//! How a report's figures were found, how far to trust them, and how to find them again.

use super::compose::ReportPlan;
use super::document::Block;
use crate::quantity::print;
use crate::solve::figures::Quality;
use crate::solve::{Engine, Options};
use crate::study::{Comparison, Results};
use clap::ValueEnum;

fn explanation(results: &Results) -> &'static str {
    match (results.quality, results.engine) {
        (Quality::Simulated, _) => {
            "Simulation ran the design as drawn, in eight independent streams, and left out the warm-up. ± gives the 95% confidence \
            interval: as a share of the figure, or in percentage points for a percentage."
        }
        (Quality::Approximate, _) => "An approximation solved a simpler design. Its error has no known bound.",
        (_, Engine::Capacity) => {
            "The work that the Sources ask of each part was compared with what the part can do. That is exact."
        }
        (_, Engine::Markov) => {
            "A Markov chain gave the long-run chance of every state of the design. Its figures are exact, up to rounding."
        }
        (_, Engine::Formula) => {
            "The formulas for single queues apply to the design. Their figures are exact, up to rounding."
        }
        _ => {
            "The design has product form: nothing in it blocks, so each queue follows a known law. The figures are exact, up to rounding."
        }
    }
}

/// A word as a shell reads it back.
fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "-_./=,:%".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn command(plan: &ReportPlan, options: &Options) -> String {
    let mut words = if plan.source.is_empty() { vec!["MODEL.ron".to_owned()] } else { plan.source.clone() };
    let method = options.method.to_possible_value().map(|method| method.get_name().to_owned());
    let flags = [
        ("--alternative", plan.variant.alternative.clone()),
        ("--scenario", plan.variant.scenario.clone()),
        ("--method", method),
        ("--seed", Some(options.seed.to_string())),
        ("--precision", Some(options.precision.to_string())),
        ("--events", options.events.map(|events| events.to_string())),
    ];
    words.extend(plan.compares.then(|| "--compare".to_owned()));
    words.extend(flags.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?))));
    format!("plimsoll report {} -o report.html", words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "))
}

pub fn blocks(results: &Results, comparison: Option<&Comparison>, plan: &ReportPlan, options: &Options) -> Vec<Block> {
    let others = comparison.into_iter().flat_map(Comparison::results);
    let all: Vec<&Results> = std::iter::once(results).chain(others).collect();
    let mut points: indexmap::IndexSet<String> =
        std::iter::once(explanation(results).to_owned()).chain(results.notes.iter().cloned()).collect();
    let elsewhere: indexmap::IndexSet<&str> =
        all.iter().map(|other| explanation(other)).filter(|other| *other != explanation(results)).collect();
    points.extend(elsewhere.into_iter().map(|explanation| format!("In parts of the comparison: {explanation}")));
    let is_simulated = |results: &&Results| {
        results.quality == Quality::Simulated
            || results
                .requirements
                .iter()
                .any(|judgement| judgement.figure.is_some_and(|figure| figure.error.is_some()))
    };
    if all.iter().any(is_simulated) {
        let length =
            options.events.map_or(format!("aimed at ±{}%", print::number(100.0 * options.precision)), |events| {
                format!("ran for {events} completions")
            });
        points.insert(format!(
            "Simulations used seed {} and {length}. The same seed gives the same figures on any number of cores.",
            options.seed
        ));
    }
    points.insert("All figures are for the long run under a steady load, and are only as good as the times and rates that went in.".into());
    vec![
        Block::List(points.into_iter().collect()),
        Block::Paragraph(format!(
            "To repeat this run with Plimsoll {}, in the model's folder:",
            env!("CARGO_PKG_VERSION")
        )),
        Block::Command(command(plan, options)),
    ]
}
