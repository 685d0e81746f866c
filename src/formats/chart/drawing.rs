//! From courses to stops. Steps are drawn last first, so that each knows where the job goes next.

use super::course::{Branch, Step, Visit, work_of};
use crate::formats::assembly::{Assembly, no_time};
use crate::formats::itinerary::{Itinerary, Leg, Stop, StopId, shortened};
use crate::model::{Attachment, Kind, Node};
use crate::quantity::Quantity;
use rustc_hash::FxHashMap;

/// A loop that is no plain repeated call is written out up to so many passes.
const MOST_PASSES: f64 = 12.0;
/// A visit is split into at most so many variants, one for each way through its choices.
const MOST_VARIANTS: usize = 16;
/// With this many stops, nothing more is written out or split.
const CROWDED: usize = 5000;

pub struct Drawing<'a> {
    pub itinerary: &'a mut Itinerary,
    pub assembly: &'a mut Assembly,
    /// The node of each participant.
    pub nodes: FxHashMap<String, String>,
    /// Where jobs end that have no component to end at.
    pub done: Option<StopId>,
    pub junctions: Vec<(Kind, Vec<Leg>, StopId)>,
}

/// What is known about a list of steps.
#[derive(Clone, Copy)]
struct Context<'a> {
    sender: &'a str,
    /// The sender's replica stays taken until the steps' hand-overs are accepted.
    holds: bool,
}

/// Whether the choice ties things together that a component does apart: its work, its calls and its hand-overs.
fn is_entangled(step: &Step) -> bool {
    let has_work = step.has(&|step| matches!(step, Step::Work { .. }));
    let is_mixed = step.has(&Step::is_call) && step.has(&|step| step.is_awaited() || step.is_rendezvous());
    matches!(step, Step::Choice(_))
        && step.sends()
        && (has_work || is_mixed || step.has(&|step| matches!(step, Step::Repeat { .. })))
}

impl Drawing<'_> {
    fn passage(&mut self, kind: Kind, name: &str, legs: Vec<Leg>) -> StopId {
        let name = self.assembly.name(name);
        self.itinerary.declare(Node::new(kind, name.clone()));
        self.itinerary.pass(&name, "", legs)
    }

    /// A Router or a Fork, unless there is one with the same legs.
    fn junction(&mut self, kind: Kind, name: &str, legs: Vec<Leg>) -> Leg {
        let known = self
            .junctions
            .iter()
            .rev()
            .take(64)
            .find(|(own, others, _)| *own == kind && *others == legs)
            .map(|(.., stop)| *stop);
        Leg::to(known.unwrap_or_else(|| {
            let stop = self.passage(kind, name, legs.clone());
            self.junctions.push((kind, legs, stop));
            stop
        }))
    }

    fn or_done(&mut self, next: Option<Leg>) -> Leg {
        next.unwrap_or_else(|| {
            let done = self.done.unwrap_or_else(|| self.passage(Kind::Sink, "Done", Vec::new()));
            Leg::to(*self.done.insert(done))
        })
    }

    /// The way into a workload's steps.
    pub fn request(&mut self, actor: &str, steps: &[Step], next: Option<Leg>) -> Leg {
        let first = self.flow(steps, next, Context { sender: actor, holds: false });
        self.or_done(first)
    }

    /// The way into the steps, after which the job takes `next`.
    fn flow(&mut self, steps: &[Step], mut next: Option<Leg>, context: Context) -> Option<Leg> {
        let is_shed = |step: &Step| matches!(step, Step::HandOver(own) if !own.is_awaited);
        let steps: Vec<&Step> = steps.iter().filter(|step| step.sends()).collect();
        // The request cannot come back from where it goes on, so that comes last.
        let (onward, others): (Vec<&Step>, Vec<&Step>) = steps.iter().partition(|step| step.has(&Step::is_awaited));
        let steps = [others, onward].concat();
        let first_call = steps.iter().position(|step| step.has(&Step::is_call)).unwrap_or(steps.len());
        let mut end = steps.len();
        for group in steps.chunk_by(|one, other| is_shed(one) && is_shed(other)).rev() {
            end -= group.len();
            let context = Context { holds: context.holds && end <= first_call, ..context };
            next = match group[0] {
                Step::HandOver(_) if is_shed(group[0]) => self.shed(group, next, context),
                Step::Choice(branches) => {
                    Some(self.choice(branches, |own, branch| own.flow(&branch.steps, next.clone(), context)))
                }
                Step::Repeat { label, count, steps } => {
                    self.repeat(label, count, steps, next, Context { holds: false, ..context })
                }
                Step::Parallel(branches) => self.parallel(branches, next, context),
                step => self.enter(step, next, context),
            };
        }
        next
    }

    fn enter(&mut self, step: &Step, next: Option<Leg>, context: Context) -> Option<Leg> {
        let visit = step.visit()?;
        let is_component = self.itinerary.nodes[&self.nodes[&visit.who]].tag() == Kind::Component;
        let mut leg = self.visit(visit, next, MOST_VARIANTS)?;
        if step.is_rendezvous() && is_component {
            leg.options.sync = context.holds;
            if !context.holds {
                self.assembly.remark(format!(
                    "{} does not wait for {} to start on “{}”, which is in a loop or among calls.",
                    context.sender,
                    visit.who,
                    shortened(&visit.label)
                ));
            }
        }
        Some(leg)
    }

    fn shed(&mut self, steps: &[&Step], next: Option<Leg>, context: Context) -> Option<Leg> {
        let copies: Vec<Leg> = steps.iter().filter_map(|step| self.enter(step, None, context)).collect();
        let copies: Vec<Leg> = copies
            .into_iter()
            .filter(|leg| self.itinerary.kind(leg.to) != Kind::Sink)
            .map(Leg::in_background)
            .collect();
        if copies.is_empty() {
            return next;
        }
        let mut next = self.or_done(next);
        if self.itinerary.kind(next.to) == Kind::Join {
            // A branch must have something on it.
            next = self.junction(Kind::Router, &format!("{} goes on", context.sender), vec![next]);
        }
        Some(self.junction(
            Kind::Fork,
            &format!("{} sends", context.sender),
            std::iter::once(next).chain(copies).collect(),
        ))
    }

    fn choice(&mut self, branches: &[Branch], mut draw: impl FnMut(&mut Self, &Branch) -> Option<Leg>) -> Leg {
        let mut leg = |branch: &Branch| {
            let first = draw(self, branch);
            self.or_done(first).with_share(branch.share.clone())
        };
        let legs = branches.iter().map(&mut leg).collect();
        self.junction(Kind::Router, &format!("{}?", branches[0].label), legs)
    }

    fn repeat(
        &mut self,
        label: &str,
        count: &Quantity,
        steps: &[Step],
        mut next: Option<Leg>,
        context: Context,
    ) -> Option<Leg> {
        let Some((passes, _)) =
            count.literal().filter(|(passes, _)| *passes <= MOST_PASSES && self.itinerary.len() < CROWDED)
        else {
            self.assembly.remark(format!("The loop “{label}” goes round by chance: its count holds on average, which overstates the waiting a little."));
            let again = self.passage(Kind::Router, &format!("{label} again?"), Vec::new());
            let (pass, exit) = (self.flow(steps, Some(Leg::to(again)), context)?, self.or_done(next));
            self.itinerary.extend(again, pass.with_share(Some(format!("({count}) / (1 + {count})").into())));
            self.itinerary.extend(again, exit);
            return Some(Leg::to(again));
        };
        if passes.fract() > 0.0 {
            let extra = Branch {
                label: format!("{label} again"),
                share: Some(format!("{count} - {}", passes.floor()).into()),
                steps: steps.to_vec(),
            };
            next = self.flow(&[Step::Choice(vec![extra, Branch::nothing()])], next, context);
        }
        for _ in 0..passes as usize {
            let earlier = self.flow(steps, next.clone(), context);
            // Passes that add no stop never crowd the drawing, so nested loops of them would multiply unchecked.
            if earlier == next {
                break;
            }
            next = earlier;
        }
        next
    }

    fn parallel(&mut self, branches: &[Vec<Step>], next: Option<Leg>, context: Context) -> Option<Leg> {
        let join = self.passage(Kind::Join, &format!("{} joins", context.sender), next.iter().cloned().collect());
        let legs: Vec<Leg> = branches
            .iter()
            .filter_map(|steps| self.flow(steps, Some(Leg::to(join)), context))
            .filter(|leg| leg.to != join)
            .collect();
        if legs.is_empty() {
            next
        } else {
            Some(Leg::to(self.passage(Kind::Fork, &format!("{} forks", context.sender), legs)))
        }
    }

    fn call(&mut self, step: &Step, sender: &str) -> Option<Leg> {
        let busy = |branches: &[Branch]| branches.iter().filter(|branch| branch.steps.iter().any(Step::sends)).count();
        let (steps, times) = match step {
            Step::Repeat { count, steps, .. } => (&steps[..], Some(count.clone())),
            Step::Choice(branches) if busy(branches) == 1 => {
                let branch = branches.iter().find(|branch| branch.steps.iter().any(Step::sends))?;
                (&branch.steps[..], Some(branch.share_among(branches)))
            }
            _ => (std::slice::from_ref(step), None),
        };
        let first = self.flow(steps, None, Context { sender, holds: false })?;
        Some(Leg { to: first.to, options: Attachment { call: true, times, ..Attachment::default() } })
    }

    /// A choice that is made by chance may as well be made before the visit, and then each variant is exact.
    fn variants(&mut self, visit: &Visit, place: usize, branches: &[Branch], next: &Option<Leg>, room: usize) -> Leg {
        self.choice(branches, |own, branch| {
            let steps = [&visit.steps[..place], &branch.steps, &visit.steps[place + 1..]].concat();
            let label = if branch.label.is_empty() { visit.label.clone() } else { branch.label.clone() };
            own.visit(&Visit { who: visit.who.clone(), label, steps }, next.clone(), room / branches.len())
        })
    }

    fn visit(&mut self, visit: &Visit, next: Option<Leg>, room: usize) -> Option<Leg> {
        let (node, sender) = (self.nodes[&visit.who].clone(), visit.who.as_str());
        let (time, kind) = (work_of(sender, &visit.steps), self.itinerary.nodes[&node].tag());
        let legs = match kind {
            Kind::Component => {
                match visit.steps.iter().enumerate().find(|(_, step)| is_entangled(step)) {
                    Some((place, Step::Choice(branches))) if branches.len() <= room && self.itinerary.len() < CROWDED => {
                        return Some(self.variants(visit, place, branches, &next, room));
                    }
                    Some(_) => self.assembly.remark(format!("{sender} has too many branches to keep each whole. Loads are right, but waiting times are approximate.")),
                    None => {}
                }
                let is_call = |step: &Step| {
                    !step.has(&Step::is_awaited)
                        && step.has(&|step| step.is_call() || matches!(step, Step::Repeat { .. }))
                };
                let (calls, rest): (Vec<Step>, Vec<Step>) = visit.steps.iter().cloned().partition(is_call);
                if rest.iter().any(|step| step.has(&Step::is_call)) {
                    self.assembly.remark(format!(
                        "{sender} is taken to be free during the calls that stand beside its last hand-over."
                    ));
                }
                let mut legs: Vec<Leg> = calls.iter().filter_map(|step| self.call(step, sender)).collect();
                legs.extend(self.flow(&rest, next, Context { sender, holds: true }));
                legs
            }
            Kind::Sink if next.is_some() => return next,
            Kind::Sink => Vec::new(),
            _ => self.flow(&visit.steps, next, Context { sender, holds: false }).into_iter().collect(),
        };
        let time = time.or_else(|| (kind != Kind::Sink).then(no_time));
        Some(Leg::to(self.itinerary.share(Stop { node, label: visit.label.clone(), time, legs })))
    }
}
