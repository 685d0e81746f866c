//! The course of one request, as a tree of steps with every figure in place.

use crate::formats::assembly::no_time;
use crate::quantity::{Distribution, Quantity};

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Without a time, it is part of the time given for the visit.
    Work {
        who: String,
        time: Option<Distribution>,
    },
    Call(Visit),
    HandOver(HandOver),
    Answer,
    Choice(Vec<Branch>),
    Repeat {
        label: String,
        count: Quantity,
        steps: Vec<Step>,
    },
    Parallel(Vec<Vec<Step>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Visit {
    pub who: String,
    pub label: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HandOver {
    pub visit: Visit,
    pub is_sync: bool,
    /// The request goes on there. Otherwise it is background work.
    pub is_awaited: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub label: String,
    /// One branch of each choice may have none, and gets what is left.
    pub share: Option<Quantity>,
    pub steps: Vec<Step>,
}

impl Branch {
    pub fn nothing() -> Self {
        Self { label: String::new(), share: None, steps: Vec::new() }
    }

    pub fn share_among(&self, branches: &[Self]) -> Quantity {
        let others = || branches.iter().filter_map(|branch| branch.share.as_ref()).map(|share| format!(" - ({share})"));
        self.share.clone().unwrap_or_else(|| format!("max(0, 1{})", others().collect::<String>()).into())
    }
}

impl Step {
    /// The lists of steps right inside a block.
    pub fn branches(&self) -> Vec<&Vec<Self>> {
        match self {
            Self::Choice(branches) => branches.iter().map(|branch| &branch.steps).collect(),
            Self::Repeat { steps, .. } => vec![steps],
            Self::Parallel(branches) => branches.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn branches_mut(&mut self) -> Vec<&mut Vec<Self>> {
        match self {
            Self::Choice(branches) => branches.iter_mut().map(|branch| &mut branch.steps).collect(),
            Self::Repeat { steps, .. } => vec![steps],
            Self::Parallel(branches) => branches.iter_mut().collect(),
            _ => Vec::new(),
        }
    }

    pub fn visit(&self) -> Option<&Visit> {
        if let Self::Call(visit) | Self::HandOver(HandOver { visit, .. }) = self { Some(visit) } else { None }
    }

    pub fn visit_mut(&mut self) -> Option<&mut Visit> {
        if let Self::Call(visit) | Self::HandOver(HandOver { visit, .. }) = self { Some(visit) } else { None }
    }

    /// Whether it, or a step in its blocks, passes the test. Visits are not looked into.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.branches().into_iter().flatten().any(|step| step.has(test))
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Self::Call(_))
    }

    pub fn is_awaited(&self) -> bool {
        matches!(self, Self::HandOver(HandOver { is_awaited: true, .. }))
    }

    pub fn is_rendezvous(&self) -> bool {
        matches!(self, Self::HandOver(HandOver { is_sync: true, .. }))
    }

    /// Whether anything goes to another participant in it.
    pub fn sends(&self) -> bool {
        self.has(&|step| step.visit().is_some())
    }

    pub fn leads_to_answer(&self) -> bool {
        self.has(&|step| match step {
            Self::HandOver(HandOver { visit, .. }) => visit.steps.iter().any(Self::leads_to_answer),
            other => *other == Self::Answer,
        })
    }
}

/// Marks the hand-over by which the request goes on: the one that leads to the answer, or else the last step.
pub fn mark_awaited(steps: &mut [Step]) {
    let place = steps.iter().rposition(Step::leads_to_answer).or(steps.len().checked_sub(1));
    match place.map(|place| &mut steps[place]) {
        Some(Step::HandOver(hand_over)) => hand_over.is_awaited = true,
        Some(Step::Choice(branches)) => branches.iter_mut().for_each(|branch| mark_awaited(&mut branch.steps)),
        Some(Step::Parallel(branches)) => {
            let answers = |branch: &[Step]| branch.iter().any(Step::leads_to_answer);
            let has_answer = branches.iter().any(|branch| answers(branch));
            branches.iter_mut().filter(|branch| !has_answer || answers(branch)).for_each(|branch| mark_awaited(branch));
        }
        _ => {}
    }
}

/// A request that comes back to a participant that is waiting for it runs on the waiting thread. Queueing there would
/// be a deadlock that the real system does not have. Returns whether there was such a callback.
pub fn fold_callbacks(steps: &mut Vec<Step>, waiting: &mut Vec<String>, caller: Option<&str>) -> bool {
    fn keep_within(steps: &mut [Step]) {
        for step in steps {
            step.branches_mut().into_iter().for_each(|branch| keep_within(branch));
            if let Step::HandOver(HandOver { visit, is_awaited: true, .. }) = step {
                *step = Step::Call(visit.clone());
            }
        }
    }
    let (mut pending, mut found): (Vec<Step>, _) = (steps.drain(..).rev().collect(), false);
    while let Some(mut step) = pending.pop() {
        let (is_call, is_awaited) = (step.is_call(), step.is_awaited());
        let held = waiting.len();
        waiting.extend(caller.filter(|_| is_call).map(str::to_owned));
        match step.visit_mut() {
            Some(visit) if (is_call || is_awaited) && waiting.contains(&visit.who) => {
                found |= caller != Some(&visit.who);
                if is_call {
                    keep_within(&mut visit.steps);
                }
                pending.extend(visit.steps.drain(..).rev());
            }
            Some(Visit { who, steps: inner, .. }) => {
                found |= fold_callbacks(
                    inner,
                    &mut if is_call || is_awaited { waiting.clone() } else { Vec::new() },
                    Some(who),
                );
                steps.push(step);
            }
            None => {
                step.branches_mut().into_iter().for_each(|branch| found |= fold_callbacks(branch, waiting, caller));
                steps.push(step);
            }
        }
        waiting.truncate(held);
    }
    found
}

/// Takes out what has no effect on the figures.
pub fn prune(steps: &mut Vec<Step>) {
    for mut step in std::mem::take(steps) {
        step.branches_mut().into_iter().for_each(prune);
        step.visit_mut().into_iter().for_each(|visit| prune(&mut visit.steps));
        match step {
            Step::Answer | Step::Work { time: None, .. } => {}
            Step::Choice(_) | Step::Repeat { .. } if step.branches().iter().all(|branch| branch.is_empty()) => {}
            Step::Parallel(branches) => {
                // Nobody waits for a branch that only sheds background work.
                let is_awaited = |branch: &Vec<Step>| {
                    branch.iter().any(|step| step.has(&|step| step.is_call() || step.is_awaited()))
                };
                let (awaited, others): (Vec<_>, Vec<_>) = branches.into_iter().partition(is_awaited);
                steps.extend(others.into_iter().flatten());
                if awaited.len() > 1 {
                    steps.push(Step::Parallel(awaited))
                } else {
                    steps.extend(awaited.into_iter().flatten())
                }
            }
            step => steps.push(step),
        }
    }
}

/// One after another.
pub fn in_sequence(mut times: Vec<Distribution>) -> Option<Distribution> {
    if times.len() > 1 { Some(Distribution::Stages(times)) } else { times.pop() }
}

/// `count` of them in a row: exactly so where it can be, and otherwise with the right mean.
pub fn repeated(mut time: Distribution, count: &Quantity) -> Distribution {
    let is_whole = count.literal().is_some_and(|(count, _)| count >= 1.0 && count.fract() == 0.0);
    time.visit("", &mut |_, expect, quantity| {
        if expect == crate::quantity::Expect::Time {
            *quantity = count
                .literal()
                .map_or_else(|| format!("({count}) * ({quantity})").into(), |(count, _)| quantity.times(count));
        }
    });
    match time {
        Distribution::Exp(mean) if is_whole => Distribution::Erlang { mean, stages: count.clone() },
        time => time,
    }
}

/// All the work that `who` does in the steps, on the thread that it has.
pub fn work_of(who: &str, steps: &[Step]) -> Option<Distribution> {
    let of_step = |step: &Step| match step {
        Step::Work { who: worker, time } => time.clone().filter(|_| worker == who),
        Step::Choice(branches) => {
            let times: Vec<_> = branches.iter().map(|branch| work_of(who, &branch.steps)).collect();
            let case = |(branch, time): (&Branch, &Option<Distribution>)| {
                (branch.share_among(branches), time.clone().unwrap_or_else(no_time))
            };
            times
                .iter()
                .any(Option::is_some)
                .then(|| Distribution::Mix(branches.iter().zip(&times).map(case).collect()))
        }
        Step::Repeat { count, steps, .. } => Some(repeated(work_of(who, steps)?, count)),
        Step::Parallel(branches) => in_sequence(branches.iter().filter_map(|branch| work_of(who, branch)).collect()),
        other => other.visit().filter(|visit| visit.who != who).and_then(|visit| work_of(who, &visit.steps)),
    };
    in_sequence(steps.iter().filter_map(of_step).collect())
}
