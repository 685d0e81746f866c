//! What an instance does, as a small graph that no longer shows how its equations were named or split.

use super::symbols::{Arguments, Symbols};
use crate::check::Rule;
use crate::formats::aemilia::automaton::Automaton;
use crate::formats::aemilia::fault::{Checked, Fault};
use crate::formats::aemilia::names::Blueprint;
use crate::formats::aemilia::syntax::{Action, Declaration, Pace};
use crate::formats::aemilia::system::named;
use crate::quantity::symbolic::{ONE, Term};
use indexmap::IndexSet;

/// More states than any phase-type time needs.
const MOST_STATES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Timed,
    /// An immediate action of its own.
    Decision,
    Input,
    Output,
}

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub sort: Sort,
    pub syntax: &'a Action,
    pub action: usize,
    pub priority: i64,
    pub intensity: Term,
    pub to: usize,
}

/// The steps from each state. State 0 is the start.
pub struct Shape<'a>(pub Vec<Vec<Step<'a>>>);

impl<'a> Shape<'a> {
    /// Absent if it has too many states, or receives values.
    pub fn explore(
        blueprint: &'a Blueprint<'a>,
        arguments: &Arguments<'a>,
        symbols: &Symbols,
    ) -> Checked<Option<Self>> {
        let syntax = blueprint.syntax;
        if syntax.branches().any(|branch| !branch.action.receives.is_empty()) {
            return Ok(None);
        }
        let steering = syntax.branches().flat_map(|branch| branch.conditions().chain(branch.arguments()));
        let steering = steering.chain(syntax.variables().flat_map(Declaration::expressions));
        steering.for_each(|expression| symbols.freeze_names(expression, &|name| arguments.term(name)));
        let (mut automaton, mut states) = (Automaton::new(blueprint, arguments.values)?, Vec::new());
        while states.len() < automaton.len() {
            if automaton.len() > MOST_STATES {
                return Ok(None);
            }
            let (state, mut steps) = (states.len() as u32, Vec::new());
            for made in automaton.moves(state)?.iter() {
                let (to, action) = (automaton.after(made, &[])? as usize, &made.branch.action);
                let (equation, values) = (automaton.equation(state), &automaton.situation(state).values);
                let terms = |name: &str| match named(&equation.variables, values, name) {
                    Some(variable) => variable.as_ref()?.number().map(Term::Number),
                    None => arguments.term(name),
                };
                let intensity =
                    action.intensity.as_ref().map(|own| symbols.of(own, &terms, &automaton.scope(equation, values)));
                let sort = match blueprint.interactions.get(&*action.name.text) {
                    Some(interaction) if interaction.is_input => Sort::Input,
                    Some(_) => Sort::Output,
                    None if action.pace == Pace::Timed => Sort::Timed,
                    None => Sort::Decision,
                };
                steps.push(Step {
                    sort,
                    syntax: action,
                    action: made.action,
                    priority: made.priority,
                    intensity: intensity.unwrap_or(ONE),
                    to,
                });
            }
            states.push(steps);
        }
        Ok(Some(Self(states)))
    }

    /// Drops the decisions that a higher priority always beats, and makes one state of those that behave alike.
    pub fn minimised(mut self) -> Self {
        for steps in &mut self.0 {
            let highest = steps.iter().filter(|step| step.sort == Sort::Decision).map(|step| step.priority).max();
            steps.retain(|step| step.sort != Sort::Decision || Some(step.priority) == highest);
        }
        let (mut blocks, mut count, mut marks) = (vec![0; self.0.len()], 1, IndexSet::new());
        let mut mark = |step: &Step, is_alone: bool| {
            let is_interaction = matches!(step.sort, Sort::Input | Sort::Output);
            let intensity = if is_alone && step.sort == Sort::Decision { ONE } else { step.intensity };
            marks.insert_full((step.sort, is_interaction.then_some((step.action, step.priority)), intensity)).0
        };
        let marks: Vec<Vec<usize>> =
            self.0.iter().map(|steps| steps.iter().map(|step| mark(step, steps.len() == 1)).collect()).collect();
        loop {
            let mut signatures = IndexSet::<_, rustc_hash::FxBuildHasher>::default();
            let refine = |(steps, marks): (&Vec<Step>, &Vec<usize>)| {
                let mut signature: Vec<(usize, usize)> =
                    marks.iter().zip(steps).map(|(mark, step)| (*mark, blocks[step.to])).collect();
                signature.sort_unstable();
                signatures.insert_full(signature).0
            };
            blocks = self.0.iter().zip(&marks).map(refine).collect();
            if std::mem::replace(&mut count, signatures.len()) == count {
                break;
            }
        }
        // Blocks are numbered in the order of their first states.
        let mut states = Vec::new();
        for (steps, block) in self.0.iter().zip(&blocks) {
            if *block == states.len() {
                states.push(steps.iter().map(|step| Step { to: blocks[step.to], ..*step }).collect());
            }
        }
        Self(states)
    }

    pub fn sort(&self, state: usize) -> Option<Sort> {
        self.0[state].first().map(|step| step.sort)
    }
}

/// The second, third and fourth general restrictions (section 4.1). Where the states are known, alternatives that
/// guards keep apart do not count.
pub fn general_faults(blueprint: &Blueprint, shape: Option<&Shape>, who: &str) -> Vec<Fault> {
    let is_interaction = |action: &Action| blueprint.interactions.contains_key(&*action.name.text);
    let timed_interactions =
        blueprint.actions.values().filter(|action| action.pace == Pace::Timed && is_interaction(action));
    let mut faults: Vec<Fault> = timed_interactions
        .map(|Action { name, .. }| {
            let message = format!(
                "The interaction “{}” of {who} is timed, which the second general restriction forbids.",
                name.text
            );
            let hint = format!("Do the work first and hand over at once: <work, exp(…)> . <{}, inf>.", name.text);
            *Fault::restriction(Rule::TimedInteraction, &name.span, message, hint)
        })
        .collect();
    let choices: Vec<Vec<&Action>> = match shape {
        Some(shape) => shape.0.iter().map(|steps| steps.iter().map(|step| step.syntax).collect()).collect(),
        None => blueprint
            .syntax
            .points
            .iter()
            .map(|point| point.branches.iter().map(|branch| &branch.action).collect())
            .collect(),
    };
    let mut reported = IndexSet::new();
    for choice in &choices {
        let mut timed = choice.iter().filter(|action| action.pace == Pace::Timed);
        if let Some((one, other)) = timed
            .next()
            .zip(timed.next())
            .filter(|(_, other)| reported.insert((Rule::TimedChoice, other.name.span.start)))
        {
            let message = format!(
                "In {who}, the timed actions “{}” and “{}” race, which the third general restriction forbids.",
                one.name.text, other.name.text
            );
            let hint =
                "Write one timed action with the sum of the rates, then an immediate choice with the rates as weights.";
            faults.push(*Fault::restriction(Rule::TimedChoice, &other.name.span, message, hint));
        }
        let Some(first) = choice.first() else { continue };
        let other =
            choice.iter().find(|other| other.pace != first.pace || is_interaction(other) != is_interaction(first));
        if let Some(other) = other.filter(|other| reported.insert((Rule::MixedChoice, other.name.span.start))) {
            let words = |action: &Action| {
                format!(
                    "the {} {} “{}”",
                    action.pace.word(),
                    if is_interaction(action) { "interaction" } else { "action" },
                    action.name.text
                )
            };
            let message = format!(
                "{who} chooses between {} and {}, which the fourth general restriction forbids.",
                words(first),
                words(other)
            );
            let hint = "Decide first, by immediate actions with weights, and then do one or the other. A job is not interrupted.";
            faults.push(*Fault::restriction(Rule::MixedChoice, &other.name.span, message, hint));
        }
    }
    faults
}
