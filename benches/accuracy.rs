//! How far `estimate` is from simulation on seeded random models, by kind of model.
//!
//! The models are large enough that most get no exact answer in milliseconds. Those that do are left out.

#[path = "../tests/api/estimates/models.rs"]
mod models;

use plimsoll::{Method, Options, Quality};
use std::time::Instant;

const EACH: usize = 30;

fn options(method: Method) -> Options {
    let mut options = Options::default();
    (options.method, options.precision) = (method, 0.02);
    options
}

fn quantiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [0.5, 0.9, 1.0].map(|share| values[(share * (values.len() - 1) as f64).round() as usize])
}

fn row(name: &str, errors: Vec<f64>, wrong_verdicts: usize, milliseconds: Vec<f64>) {
    let (count, [median, ninth, worst]) = (errors.len(), quantiles(errors).map(|error| 100.0 * error));
    println!(
        "| {name} | {count} | {median:.1}% | {ninth:.1}% | {worst:.1}% | {wrong_verdicts} | {:.1} ms |",
        quantiles(milliseconds)[0]
    );
}

fn main() {
    println!(
        "| Kind | Models | Median error | 90th percentile | Worst | Wrongly stable or overloaded | Median time |\n|{}",
        " --- |".repeat(7)
    );
    let (mut all, mut all_wrong, mut all_times) = (Vec::new(), 0, Vec::new());
    for kind in models::KINDS {
        let (mut errors, mut wrong, mut times) = (Vec::new(), 0, Vec::new());
        for model in (0..1000).map(|seed| models::draw(kind, seed)) {
            let started = Instant::now();
            let estimate = plimsoll::solve(&model, &options(Method::Estimate)).expect("every model gets an estimate");
            let time = started.elapsed().as_secs_f64() * 1e3;
            if estimate.quality == Quality::Exact {
                continue;
            }
            let truth = plimsoll::solve(&model, &options(Method::Simulation)).expect("every model can be simulated");
            wrong += usize::from(truth.stable != estimate.stable);
            errors.extend(models::error(&estimate, &truth));
            times.push(time);
            if errors.len() == EACH {
                break;
            }
        }
        all.extend(&errors);
        all_times.extend(&times);
        all_wrong += wrong;
        row(&format!("{kind:?}"), errors, wrong, times);
    }
    row("All", all, all_wrong, all_times);
}
