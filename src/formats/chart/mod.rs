//! Sequence charts: from text to scripts (`notation`), to activations (`causes`), to courses (`figures`, `traces`),
//! to a model (`drawing`).

mod causes;
pub mod course;
mod drawing;
pub mod figures;
mod notation;
pub mod script;
mod traces;

pub use notation::is_chart;

use super::assembly::Assembly;
use super::itinerary::{Itinerary, Leg, shortened};
use super::{Centres, Format, Opened, ReadError, load};
use crate::model::{Kind, Node, NodeKind};
use crate::quantity::print;
use causes::Causes;
use course::Step;
use figures::{Filler, Scenario};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use script::{Participant, Script};

/// The charts of one or more texts.
#[derive(Clone, Default)]
pub struct Charts {
    scripts: Vec<Script>,
    remarks: Vec<String>,
}

impl Charts {
    /// `source` names the text in remarks, if there are several.
    pub fn add(&mut self, text: &str, source: Option<&str>) -> Result<(), ReadError> {
        let (scripts, remarks) = notation::read(text)?;
        self.scripts.extend(scripts);
        self.remarks
            .extend(remarks.iter().map(|remark| source.map_or(remark.clone(), |source| format!("{source}: {remark}"))));
        Ok(())
    }

    pub fn opened(self, text: &str, centres: Centres) -> Result<Opened, ReadError> {
        let (mut assembly, mut itinerary) = (Assembly::default(), Itinerary::default());
        assembly.title = self
            .scripts
            .first()
            .filter(|_| self.scripts.len() == 1)
            .map(|script| script.title.clone())
            .unwrap_or_default();
        assembly.remark("Times are means with an exponential spread. A component has one replica unless its label says more, and keeps it during its calls.");
        self.remarks.into_iter().for_each(|remark| assembly.remark(remark));
        draw(self.scripts, centres, &mut itinerary, &mut assembly)?;
        itinerary.finish(&mut assembly);
        Ok(assembly.finish(text, Format::Chart))
    }
}

pub(crate) fn read(text: &str, centres: Centres) -> Result<Opened, ReadError> {
    let mut charts = Charts::default();
    charts.add(text, None)?;
    charts.opened(text, centres)
}

/// What all the charts say of each participant. A time that one gives for a message holds wherever the message has none.
fn pool_knowledge(scripts: &mut [Script]) -> IndexMap<String, Participant> {
    let mut participants = IndexMap::<String, Participant>::new();
    for (name, own) in scripts.iter().flat_map(|script| &script.participants) {
        let known = participants.entry(name.clone()).or_insert_with(|| own.clone());
        (known.is_actor, known.replicas) =
            (known.is_actor || own.is_actor, known.replicas.take().or(own.replicas.clone()));
    }
    let mut messages: Vec<_> = scripts.iter_mut().flat_map(|script| script::messages_mut(&mut script.items)).collect();
    messages.retain(|message| message.arrow != script::Arrow::Dashed);
    let mut times = FxHashMap::default();
    for message in messages.iter().rev() {
        times.extend(message.label.time.clone().map(|time| ([message.to.clone(), message.label.words.clone()], time)));
        if let Some(replicas) = &message.label.replicas {
            participants[&message.to].replicas = Some(replicas.clone());
        }
    }
    for message in
        messages.into_iter().filter(|message| message.label.time.is_none() && !message.label.words.is_empty())
    {
        message.label.time = times.get(&[message.to.clone(), message.label.words.clone()]).cloned();
    }
    participants
}

/// Each participant that is visited, and whether anything happens there.
fn visited(steps: &[Step], found: &mut IndexMap<String, bool>) {
    for step in steps {
        step.branches().into_iter().for_each(|branch| visited(branch, found));
        if let Some(visit) = step.visit() {
            *found.entry(visit.who.clone()).or_default() |= !visit.steps.is_empty();
            visited(&visit.steps, found);
        }
    }
}

fn workload_name(workload: &Scenario, has_several: bool, is_taken: bool) -> String {
    let (actor, first) = (&workload.actor, shortened(&workload.beginning.words));
    match () {
        () if has_several && !first.is_empty() => format!("{actor}: {first}"),
        () if is_taken => format!("{actor} load"),
        () => actor.clone(),
    }
}

/// What each workload does in each chart, and the participants that are inside the system.
fn scenarios(
    scripts: &[Script],
    participants: &IndexMap<String, Participant>,
    assembly: &mut Assembly,
) -> Result<(Vec<Scenario>, FxHashSet<String>), ReadError> {
    let (mut scenarios, mut insiders) = (Vec::new(), FxHashSet::default());
    for script in scripts {
        let causes = &Causes::of(script)?;
        if causes.has_solid_reply {
            assembly.remark("A solid arrow straight back to the sender was taken for a reply. Give it a time to make it a message of its own.");
        }
        if causes.has_spread_choice {
            assembly.remark("A choice spans several participants, and each makes it by itself. Loads are right, but waiting times are approximate.");
        }
        insiders.extend(
            script
                .participants
                .keys()
                .filter(|name| !causes.is_outsider(name) && !participants[*name].is_actor)
                .cloned(),
        );
        scenarios.extend(Filler { script, causes, assembly }.scenarios());
    }
    Ok((scenarios, insiders))
}

/// Adds the scripts' workloads to the itinerary. Returns the node of each participant that has one.
pub fn draw(
    mut scripts: Vec<Script>,
    centres: Centres,
    itinerary: &mut Itinerary,
    assembly: &mut Assembly,
) -> Result<FxHashMap<String, String>, ReadError> {
    for script in &mut scripts {
        script.items = script::normalized(std::mem::take(&mut script.items))
            .ok_or_else(|| ReadError::new("The chart has too many messages, counting each way through its breaks."))?;
    }
    let participants = pool_knowledge(&mut scripts);
    let (scenarios, mut insiders) = scenarios(&scripts, &participants, assembly)?;
    let mut workloads = traces::workloads(scenarios, assembly);
    if centres == Centres::Merged {
        let can_merge = |who: &str| insiders.contains(who) && participants[who].replicas.is_none();
        let centres = traces::merge_centres(&mut workloads, can_merge);
        assembly.remark(match centres.is_empty() {
            true => "No component works only while one other waits for it, so none were merged.".into(),
            false => format!("Components that are never active at once were merged: {}.", print::list(&centres)),
        });
        insiders.extend(centres);
    }
    let mut places = IndexMap::new();
    for workload in &mut workloads {
        if course::fold_callbacks(&mut workload.steps, &mut Vec::new(), None) {
            assembly.remark("A message back to a participant that is waiting for a reply runs on its waiting thread.");
        }
        course::prune(&mut workload.steps);
        visited(&workload.steps, &mut places);
    }
    let is_component = |who: &str| places.contains_key(who) && insiders.contains(who);
    let mut counts = FxHashMap::<&str, usize>::default();
    workloads.iter().for_each(|workload| *counts.entry(&workload.actor).or_default() += 1);
    let name = |workload: &Scenario| {
        let has_several = counts[workload.actor.as_str()] > 1;
        workload
            .workload
            .clone()
            .unwrap_or_else(|| assembly.name(&workload_name(workload, has_several, is_component(&workload.actor))))
    };
    let names: Vec<String> = workloads.iter().map(name).collect();
    let mut nodes = FxHashMap::default();
    for (who, is_busy) in &places {
        let kind = if is_component(who) {
            Kind::Component
        } else if *is_busy {
            Kind::Delay
        } else {
            Kind::Sink
        };
        let name = if kind != Kind::Component && assembly.names.has(who) { format!("At {who}") } else { who.clone() };
        let mut node = Node::new(kind, assembly.name(&name));
        if let (NodeKind::Component(component), Some(given)) = (&mut node.kind, participants.get(who)) {
            (component.replicas, component.host) = (given.replicas.clone(), given.host.clone());
        }
        nodes.insert(who.clone(), node.name.clone());
        itinerary.declare(node);
    }
    let mut drawing = drawing::Drawing { itinerary, assembly, nodes, done: None, junctions: Vec::new() };
    for (Scenario { actor, beginning, load, steps, .. }, name) in workloads.into_iter().zip(names) {
        let node = load::workload(&name, load, drawing.assembly);
        let is_closed = node.tag() == Kind::Users;
        drawing.itinerary.declare(node);
        let start = drawing.itinerary.pass(&name, &beginning.words, Vec::new());
        let first = drawing.request(&actor, &steps, is_closed.then(|| Leg::to(start)));
        drawing.itinerary.extend(start, first);
    }
    Ok(drawing.nodes)
}
