//! All alternatives against each other, for one draw of the parameters after another.

use super::adviser::{Advised, Adviser, unless_cancelled};
use crate::model::{Choice, Model};
use crate::solve::Method;
use crate::solve::figures::Quality;
use crate::study::{Case, Design, Results, Run, compare, ranking};
use indexmap::IndexMap;

/// How the design that is advised on fares in one draw.
pub struct Fate {
    pub bottleneck: Option<String>,
    pub fails: bool,
}

pub struct Outcome {
    /// Absent if it has a mistake or no answer.
    pub own: Option<Fate>,
    pub leaders: Vec<String>,
    pub is_rough: bool,
}

/// Every design in every scenario, and the one that is advised on, ready to be solved for any draw.
pub struct Contest<'a> {
    adviser: &'a Adviser<'a>,
    choice: Choice,
    /// Without results.
    designs: Vec<Design>,
    entries: IndexMap<Choice, Entry>,
}

struct Entry {
    design: Model,
    /// An estimate cannot see a deadlock, so a design that has one as it stands keeps those results.
    deadlocked: Option<Results>,
}

impl<'a> Contest<'a> {
    pub fn new(adviser: &'a Adviser<'a>, project: &Model, choice: Choice) -> Advised<Self> {
        let weights = compare::weights(std::slice::from_ref(project))?;
        let design = |alternative| {
            let run = |(scenario, weight): &(Option<&crate::model::Scenario>, f64)| Run {
                scenario: scenario.map(|scenario| scenario.name.clone()),
                weight: *weight,
                results: Err(crate::study::SolveError::Cancelled),
                choice: Choice {
                    alternative,
                    scenario: project.scenarios().find(|(_, own)| Some(*own) == *scenario).map(|(id, _)| id),
                },
                warning: None,
            };
            Design {
                name: project.design_name(alternative).to_owned(),
                runs: weights.iter().map(run).collect(),
                project: Model::new(""),
            }
        };
        let designs: Vec<Design> =
            project.designs().filter(|_| project.alternatives().next().is_some()).map(design).collect();
        let mut entries = IndexMap::new();
        for choice in designs.iter().flat_map(|design| &design.runs).map(|run| run.choice).chain([choice]) {
            let design = project.derive(choice);
            let is_risky = Case::compile(design.clone()).is_ok_and(|case| crate::solve::may_deadlock(&case.network));
            let solved = if is_risky { adviser.figures(design.clone(), adviser.options.method)? } else { None };
            entries.insert(choice, Entry { design, deadlocked: solved.filter(|results| !results.deadlock.is_empty()) });
        }
        Ok(Self { adviser, choice, designs, entries })
    }

    /// For each draw.
    pub fn solves(&self) -> usize {
        self.entries.len()
    }

    pub fn hold(&self, vary: impl Fn(&mut Model)) -> Advised<Outcome> {
        let solve = |(choice, Entry { design, deadlocked }): (&Choice, &Entry)| {
            let mut design = design.clone();
            vary(&mut design);
            let case = Case::compile_in(design, choice.scenario)?;
            let mut results =
                deadlocked.clone().map_or_else(|| self.adviser.figures_of(&case, Method::Estimate), Ok)?;
            case.judge_as_it_is(&mut results);
            Ok(results)
        };
        let solved: IndexMap<Choice, Advised<Results>> =
            self.entries.iter().map(|entry| (*entry.0, solve(entry))).collect();
        let mut designs = self.designs.clone();
        designs
            .iter_mut()
            .flat_map(|design| &mut design.runs)
            .for_each(|run| run.results = solved[&run.choice].clone());
        let comparison = (!designs.is_empty()).then(|| ranking::rank(designs));
        let own = unless_cancelled(solved[&self.choice].clone())?;
        Ok(Outcome {
            own: own.map(|results| Fate { fails: results.fails(), bottleneck: results.bottleneck }),
            leaders: comparison
                .map(|comparison| comparison.best.into_iter().chain(comparison.tied).collect())
                .unwrap_or_default(),
            is_rough: solved.values().flatten().any(|results| results.quality == Quality::Approximate),
        })
    }
}
