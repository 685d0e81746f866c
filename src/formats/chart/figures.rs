//! From activations to courses: decides what kind of step each message is, and finds a figure or a placeholder for it.

use super::causes::{Activation, Causes, Event, Origin};
use super::course::{self, Branch, HandOver, Step, Visit};
use super::script::{self, Arrow, Block, BlockKind, Item, Script};
use crate::formats::assembly::{Assembly, stand_in};
use crate::formats::itinerary::shortened;
use crate::formats::load::Load;
use crate::quantity::{Distribution, Quantity, print};
use rustc_hash::FxHashSet;

/// What one workload does in one chart.
pub struct Scenario {
    pub actor: String,
    /// Its name, if the file gives it one.
    pub workload: Option<String>,
    pub beginning: Beginning,
    pub title: String,
    pub share: Option<Quantity>,
    pub load: Option<Load>,
    pub steps: Vec<Step>,
}

/// A scenario's first message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Beginning {
    pub receiver: String,
    pub words: String,
}

pub struct Filler<'a> {
    pub script: &'a Script,
    pub causes: &'a Causes<'a>,
    pub assembly: &'a mut Assembly,
}

/// Gives each branch without a share a placeholder, but for one that takes the rest. `subject` tells the choice from others.
pub fn complete_shares(branches: &mut Vec<Branch>, subject: &str, assembly: &mut Assembly) {
    let given: Vec<Option<f64>> = branches
        .iter()
        .filter_map(|branch| branch.share.as_ref())
        .map(|share| share.constant().ok().map(|own| own.number))
        .collect();
    let (left, open) = (1.0 - given.iter().flatten().sum::<f64>(), branches.len() - given.len());
    if open == 0 && left > 2e-6 && !given.contains(&None) {
        assembly.remark(format!(
            "The branches of “{}” add up to {}. Otherwise nothing happens.",
            branches[0].label,
            print::percent(1.0 - left)
        ));
        branches.push(Branch::nothing());
    }
    // Beside a share that is a parameter, only zero is sure to fit.
    let even = if given.contains(&None) { 0.0 } else { (left.max(0.0) * 1000.0 / open as f64).floor() / 10.0 };
    for (place, branch) in
        branches.iter_mut().filter(|branch| branch.share.is_none()).take(open.saturating_sub(1)).enumerate()
    {
        branch.share = Some(assembly.placeholder_for(
            &format!("{subject} {place}"),
            &format!("{} share", branch.label),
            &format!("{even}%"),
        ));
    }
}

/// The words on a branch, or else on its first message.
fn words(branch: &script::Branch) -> String {
    let words = match branch.items.first() {
        _ if !branch.label.words.is_empty() => branch.label.words.trim_matches(['[', ']']).to_owned(),
        Some(Item::Message(first)) if first.label.words.is_empty() => first.to.clone(),
        Some(Item::Message(first)) => first.label.words.clone(),
        Some(Item::Block(block)) => block.branches.first().map(words).unwrap_or_default(),
        None => "otherwise".into(),
    };
    shortened(&words)
}

/// Tells a block from others, and is the same for its twin in another chart.
fn signature(block: &Block) -> String {
    let of_branch = |branch: &script::Branch| {
        let first = script::messages(&branch.items)
            .first()
            .map(|first| [&first.from, &first.to, &first.label.words].map(String::clone));
        format!("{:?}", (block.kind, &branch.label.words, &branch.label.share, first))
    };
    block.branches.iter().map(of_branch).collect()
}

impl Filler<'_> {
    pub fn scenarios(&mut self) -> Vec<Scenario> {
        let (causes, mut actors, mut scenarios) = (self.causes, FxHashSet::default(), Vec::new());
        for root in causes.activations.iter().filter(|own| own.origin == Origin::Root) {
            let is_later = !actors.insert(root.who) || (!scenarios.is_empty() && !causes.is_outsider(root.who));
            if is_later && matches!(root.message.label.load, Some(Load::Users { count: None, .. })) {
                self.assembly.remark(format!(
                    "The think time on the message from {} to {} starts a workload of its own, with other users. If they are the same, give it on their first message.",
                    root.who, root.message.to
                ));
            }
            scenarios.push(self.scenario(root));
        }
        scenarios
    }

    /// A loop without a count around all that there is only says that requests keep coming.
    fn unlooped<'b>(events: &'b [Event<'b>]) -> &'b [Event<'b>] {
        match events {
            [Event::Block(Block { kind: BlockKind::Loop, branches }, inner)]
                if branches.len() == 1 && branches[0].label.repeats.is_none() =>
            {
                &inner[0]
            }
            _ => events,
        }
    }

    fn scenario(&mut self, root: &Activation) -> Scenario {
        /// An actor holds no replica, and simply waits before it goes on.
        fn wait_for_each(steps: &mut [Step]) {
            for step in steps {
                step.branches_mut().into_iter().for_each(|branch| wait_for_each(branch));
                if let Step::HandOver(HandOver { visit, is_sync: true, .. }) = step {
                    *step = Step::Call(visit.clone());
                }
            }
        }
        let mut steps = self.steps(root, Self::unlooped(&root.events));
        wait_for_each(&mut steps);
        course::mark_awaited(&mut steps);
        let first = root.message;
        Scenario {
            actor: root.who.to_owned(),
            workload: first.label.workload.clone(),
            beginning: Beginning { receiver: first.to.clone(), words: first.label.words.clone() },
            title: self.script.title.clone(),
            share: self.script.share.clone(),
            load: first.label.load.clone(),
            steps,
        }
    }

    fn steps(&mut self, owner: &Activation, events: &[Event]) -> Vec<Step> {
        // While a call is out, with the number of the message that replies to it.
        let (mut steps, mut outstanding) = (Vec::new(), None);
        for event in events {
            let (sent, replied) = match event {
                Event::Send(other) => (self.causes.activations[*other].sent, self.causes.activations[*other].replied),
                _ => (0, None),
            };
            let new = match event {
                Event::Work(Some(time)) if owner.origin == Origin::Root => {
                    let work = Step::Work { who: owner.who.to_owned(), time: Some((*time).clone()) };
                    vec![Step::Call(Visit { who: owner.who.to_owned(), label: String::new(), steps: vec![work] })]
                }
                Event::Work(_) if owner.origin == Origin::Root => continue,
                Event::Work(time) => vec![Step::Work { who: owner.who.to_owned(), time: time.cloned() }],
                Event::Answer => vec![Step::Answer],
                Event::Send(other) => self.send(&self.causes.activations[*other], owner),
                Event::Block(block, branches) => {
                    let branches = branches.iter().map(|events| self.steps(owner, events)).collect();
                    vec![self.block(block, branches)]
                }
            };
            match (outstanding, replied, steps.last_mut()) {
                (Some((until, is_joined)), Some(replied), Some(last)) if sent < until => {
                    match last {
                        Step::Parallel(branches) if is_joined => branches.push(new),
                        _ => *last = Step::Parallel(vec![vec![last.clone()], new]),
                    }
                    outstanding = Some((replied.max(until), true));
                }
                _ => {
                    outstanding = replied.map(|until| (until, false));
                    steps.extend(new);
                }
            }
        }
        steps
    }

    /// As an expression. Whatever follows a break has been moved into it, so only the last item can break.
    fn chance_of_break(&mut self, items: &[Item]) -> Option<String> {
        let Some(Item::Block(block @ Block { kind: BlockKind::Choice | BlockKind::Break, .. })) = items.last() else {
            return None;
        };
        let Step::Choice(branches) = self.block(block, vec![Vec::new(); block.branches.len()]) else { return None };
        let term = |(place, (given, branch)): (usize, (&script::Branch, &Branch))| match place == 0
            && block.kind == BlockKind::Break
        {
            true => Some(branch.share_among(&branches).to_string()),
            false => Some(format!("({}) * ({})", branch.share_among(&branches), self.chance_of_break(&given.items)?)),
        };
        Some(block.branches.iter().zip(&branches).enumerate().filter_map(term).collect::<Vec<_>>().join(" + "))
            .filter(|sum| !sum.is_empty())
    }

    fn block(&mut self, block: &Block, mut contents: Vec<Vec<Step>>) -> Step {
        match block.kind {
            BlockKind::Loop => {
                let label = words(&block.branches[0]);
                let missing =
                    || self.assembly.placeholder_for(&signature(block), &format!("{label} repeats"), stand_in::REPEATS);
                let count = block.branches[0].label.repeats.clone().unwrap_or_else(missing);
                let count = match self.chance_of_break(&block.branches[0].items) {
                    Some(chance) => {
                        self.assembly.remark(format!("The loop “{label}” can break off. It makes the right number of passes on average, so loads are right but waiting times approximate."));
                        let passes = Quantity::from(format!("(1 - (1 - ({chance}))^({count})) / max(1e-9, {chance})"));
                        passes.constant().map_or(passes, |passes| crate::formats::stations::tidy(passes.number))
                    }
                    None => count,
                };
                Step::Repeat { label, count, steps: contents.concat() }
            }
            // Without a divider, it is the messages that run side by side.
            BlockKind::Parallel if contents.len() == 1 => {
                Step::Parallel(contents.remove(0).into_iter().map(|step| vec![step]).collect())
            }
            BlockKind::Parallel => Step::Parallel(contents),
            _ => {
                let branch = |(given, steps): (&script::Branch, _)| Branch {
                    label: words(given),
                    share: given.label.share.clone(),
                    steps,
                };
                let mut branches: Vec<Branch> = block.branches.iter().zip(contents).map(branch).collect();
                branches.extend((branches.len() == 1).then(Branch::nothing));
                complete_shares(&mut branches, &signature(block), self.assembly);
                Step::Choice(branches)
            }
        }
    }

    fn send(&mut self, activation: &Activation, sender: &Activation) -> Vec<Step> {
        let (who, message) = (activation.who.to_owned(), activation.message);
        let is_message = activation.origin == Origin::Message;
        let is_call = is_message
            && (activation.replied.is_some()
                || message.arrow == Arrow::Call
                || (message.from == message.to && sender.origin != Origin::Root));
        let events = if sender.origin == Origin::Root && !is_message {
            Self::unlooped(&activation.events)
        } else {
            &activation.events
        };
        let mut steps = self.steps(activation, events);
        let mut time = message.label.time.clone().filter(|_| is_message);
        let is_output = self.script.participants[&who].is_actor || self.causes.is_outsider(&who);
        let needs_time = match activation.origin {
            Origin::Message => is_call || !is_output || !steps.is_empty(),
            _ => {
                sender.origin == Origin::Root
                    || steps.iter().any(|step| step.has(&|step| matches!(step, Step::Work { .. })))
            }
        };
        if needs_time
            && time.is_none()
            && !steps.iter().any(|step| step.has(&|step| matches!(step, Step::Work { time: Some(_), .. })))
        {
            let name = format!("{who} {} time", shortened(&message.label.words));
            time = Some(Distribution::Exp(self.assembly.placeholder_for(
                &format!("{who}\n{}", message.label.words),
                &name,
                stand_in::TIME,
            )));
        }
        if activation.origin == Origin::SecondPhase
            && time.is_none()
            && !steps.iter().any(|step| step.has(&|step| step.is_call() || matches!(step, Step::Work { .. })))
        {
            return steps;
        }
        steps.splice(..0, time.map(|time| Step::Work { who: who.clone(), time: Some(time) }));
        steps.extend((is_call && !steps.iter().any(Step::leads_to_answer)).then_some(Step::Answer));
        course::mark_awaited(&mut steps);
        let visit = Visit { who, label: message.label.words.clone(), steps };
        let is_sync = is_message && message.arrow == Arrow::Synchronous;
        let mut step =
            if is_call { Step::Call(visit) } else { Step::HandOver(HandOver { visit, is_sync, is_awaited: false }) };
        let (label, given) =
            (shortened(&message.label.words), |figure: &Option<Quantity>| figure.clone().filter(|_| is_message));
        if let Some(count) = given(&message.label.repeats) {
            step = Step::Repeat { label: label.clone(), count, steps: vec![step] };
        }
        if let Some(share) = given(&message.label.share) {
            step = Step::Choice(vec![Branch { label, share: Some(share), steps: vec![step] }, Branch::nothing()]);
        }
        vec![step]
    }
}
