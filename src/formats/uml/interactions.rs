//! Sequence diagrams, as scripts for the translation of charts.

use super::Translator;
use super::workloads::Workload;
use super::xmi::{self, Part};
use crate::formats::chart::script::{self, Arrow, Block, BlockKind, Branch, Item, Label, Message, Participant, Script};
use crate::formats::{Centres, ReadError, chart, xml};
use crate::model::Kind;
use crate::quantity::Expect;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

const DEEPEST_NESTING: usize = 40;
const MOST_MESSAGES: usize = 20_000;

#[derive(Default)]
struct Reading<'a> {
    participants: IndexMap<String, Participant>,
    /// The messages that have been met, in the interaction being read.
    seen: FxHashSet<Part<'a>>,
    count: usize,
}

impl<'a> Translator<'a> {
    /// Lifelines of one component are one participant, in all diagrams.
    pub fn participant_name(&self, lifeline: Part<'a>) -> String {
        let represented = self.represented(lifeline);
        let siblings = lifeline.parent().into_iter().flat_map(|interaction| xml::children(interaction, "lifeline"));
        let is_one_of_several = siblings.filter(|other| self.represented(*other) == represented).count() > 1;
        let names = represented.filter(|_| !is_one_of_several).into_iter().chain([lifeline]).chain(represented);
        names.map(xmi::name).find(|name| !name.is_empty()).unwrap_or("Lifeline".into())
    }

    fn participant(&mut self, lifeline: Option<Part<'a>>, reading: &mut Reading) -> String {
        let name = lifeline.map_or("Outside".into(), |lifeline| self.participant_name(lifeline));
        let represented = lifeline.and_then(|lifeline| self.represented(lifeline));
        let is_actor = lifeline.is_none() || represented.is_some_and(|own| xmi::kind(own) == "Actor");
        if !reading.participants.contains_key(&name) {
            let parts = lifeline.into_iter().chain(represented).filter(|_| !is_actor);
            let replicas = parts.clone().find_map(|part| self.number(part, &["poolSize"], Expect::PositiveCount));
            let host = parts.clone().find_map(|part| self.host_of(part));
            self.lifelines.extend(lifeline.map(|lifeline| (name.clone(), lifeline)));
            reading.participants.insert(name.clone(), Participant { is_actor, replicas, host });
        }
        name
    }

    fn message(&mut self, message: Part<'a>, reading: &mut Reading) -> Item {
        let [sent, received] = ["sendEvent", "receiveEvent"].map(|role| self.xmi.one(message, role));
        let [from, to] = [sent, received]
            .map(|event| self.participant(event.and_then(|event| self.xmi.one(event, "covered")), reading));
        let operation =
            self.xmi.one(message, "signature").or_else(|| self.xmi.one(self.xmi.one(received?, "event")?, "operation"));
        let parts = || [Some(message), received, operation].into_iter().flatten();
        let arrow = match message.attribute("messageSort") {
            Some("reply") => Arrow::Dashed,
            Some("asynchCall" | "asynchSignal" | "createMessage" | "deleteMessage") => Arrow::Asynchronous,
            _ => Arrow::Call,
        };
        let label = Label {
            words: [Some(message), operation]
                .into_iter()
                .flatten()
                .map(xmi::name)
                .find(|name| !name.is_empty())
                .unwrap_or_default(),
            time: parts().find_map(|part| self.demand(part)),
            share: self.chance(message).filter(|share| !matches!(share.literal(), Some((1.0, "")))),
            repeats: self.repeats(message),
            ..Label::default()
        };
        if parts().any(|part| !self.xmi.tagged(part, &["PAdelay", "blockT"]).is_empty()) {
            self.assembly.remark("Delays on messages are not used. Add them to the attachments.");
        }
        Item::Message(Box::new(Message::new(&from, &to, arrow, label)))
    }

    fn block(&mut self, fragment: Part<'a>, reading: &mut Reading<'a>, depth: usize) -> Result<Item, ReadError> {
        let kind =
            BlockKind::named(fragment.attribute("interactionOperator").unwrap_or_default()).unwrap_or(BlockKind::Group);
        let (operands, mut branches): (Vec<Part>, _) = (xml::children(fragment, "operand").collect(), Vec::new());
        for operand in &operands {
            let bearers = || [*operand].into_iter().chain((operands.len() == 1).then_some(fragment));
            let bound = |role| {
                xml::children(xml::children(*operand, "guard").next()?, role)
                    .next()?
                    .attribute("value")?
                    .parse::<f64>()
                    .ok()
            };
            let count = bound("minint").filter(|least| Some(*least) == bound("maxint")).map(Into::into);
            let label = Label {
                words: Some(super::guard(*operand))
                    .filter(|words| !words.is_empty())
                    .unwrap_or_else(|| xmi::name(*operand)),
                share: bearers().find_map(|part| self.chance(part)),
                repeats: bearers().find_map(|part| self.number(part, &["PArep", "rep"], Expect::Amount)).or(count),
                ..Label::default()
            };
            branches.push(Branch { label, items: self.fragments(*operand, reading, depth + 1)? });
        }
        Ok(Item::Block(Block { kind: if branches.is_empty() { BlockKind::Group } else { kind }, branches }))
    }

    fn fragments(
        &mut self,
        container: Part<'a>,
        reading: &mut Reading<'a>,
        depth: usize,
    ) -> Result<Vec<Item>, ReadError> {
        let mut items = Vec::new();
        for fragment in xml::children(container, "fragment") {
            reading.count += 1;
            if depth > DEEPEST_NESTING || reading.count > MOST_MESSAGES {
                return Err(xml::error(
                    fragment,
                    "Interactions refer to each other without end, or have too many messages between them.",
                ));
            }
            match (xmi::kind(fragment), self.xmi.one(fragment, "message"), self.xmi.one(fragment, "refersTo")) {
                (_, Some(message), _) => {
                    items.extend(reading.seen.insert(message).then(|| self.message(message, reading)))
                }
                (.., Some(other)) => {
                    let outer = std::mem::take(&mut reading.seen);
                    items.extend(self.fragments(other, reading, depth + 1)?);
                    reading.seen = outer;
                }
                ("CombinedFragment" | "ConsiderIgnoreFragment", ..) => {
                    items.push(self.block(fragment, reading, depth)?)
                }
                ("InteractionUse", ..) => self.assembly.remark(format!(
                    "{} refers to no interaction in this file, and was skipped.",
                    self.xmi.label(fragment)
                )),
                _ if let Some(time) = self.demand(fragment) => {
                    let who = self.participant(self.xmi.one(fragment, "covered"), reading);
                    let label = Label {
                        time: Some(time),
                        share: self.chance(fragment),
                        repeats: self.repeats(fragment),
                        ..Label::default()
                    };
                    items.push(Item::Message(Box::new(Message::new(&who, &who, Arrow::Synchronous, label))));
                }
                _ => {}
            }
        }
        Ok(items)
    }

    pub fn draw_interactions(&mut self, workloads: &[&Workload<'a>]) -> Result<(), ReadError> {
        let mut scripts = Vec::new();
        for (workload, interaction) in
            workloads.iter().flat_map(|workload| workload.behaviours.iter().map(move |own| (workload, *own)))
        {
            let mut reading = Reading::default();
            let mut items = self.fragments(interaction, &mut reading, 0)?;
            if let Some(first) = script::messages_mut(&mut items).first_mut() {
                (first.label.load, first.label.workload) = (workload.load.clone(), Some(workload.name.clone()));
            }
            let share = (workload.behaviours.len() > 1).then(|| self.share_of(interaction, workload.bearer)).flatten();
            scripts.push(Script { title: xmi::name(interaction), share, participants: reading.participants, items });
        }
        for (who, node) in chart::draw(scripts, Centres::Separate, &mut self.itinerary, &mut self.assembly)? {
            if let Some(lifeline) =
                self.lifelines.get(&who).copied().filter(|_| self.itinerary.nodes[&node].tag() == Kind::Component)
            {
                self.join_pools(lifeline, &node);
                self.nodes.insert((lifeline, Kind::Component), node);
            }
        }
        Ok(())
    }
}
