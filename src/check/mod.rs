//! Finds the mistakes in a drawing. Each rule is a file in `rules`; `driver` runs only what an edit can affect.

mod driver;
mod fix;
mod flow;
mod limits;
mod problem;
pub mod project;
mod rules;
mod spelling;
mod view;

pub use driver::{Checker, Findings};
pub use fix::Fix;
pub use flow::{split_shares, taken_by};
pub use problem::{Problem, Rule, Severity};
pub use rules::attachment_fault;
pub use spelling::{nearest_name, unknown};

use crate::model::Model;

/// Every problem in the model, in any of its alternatives and scenarios, errors first. Errors stop solving; warnings do not.
pub fn check(model: &Model) -> Vec<Problem> {
    let mut problems = Checker::once(model).problems();
    if problems.first().is_some_and(|problem| problem.rule == Rule::TooLarge) {
        return problems;
    }
    problems.extend(project::problems(model));
    problems.extend(project::problems_of_variants(model, &problems));
    problems.sort_by_key(|problem| problem.severity);
    problems
}

#[cfg(test)]
mod tests;
