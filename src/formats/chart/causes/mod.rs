//! Works out which message caused which, and which replies to which.
//!
//! Each message that a participant receives starts an activation. What it sends next belongs to that activation.

mod replies;

use super::script::{Arrow, Block, BlockKind, Item, Message, Script, messages};
use crate::formats::ReadError;
use crate::quantity::Distribution;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_ACTIVATIONS: usize = 5000;
const LONGEST_CHAIN: usize = 250;

/// One branch of one block.
#[derive(Clone, Copy)]
struct Frame<'a> {
    block: &'a Block,
    branch: usize,
}

impl Frame<'_> {
    fn is_in(self, other: Self) -> bool {
        std::ptr::eq(self.block, other.block)
    }
}

pub enum Event<'a> {
    Work(Option<&'a Distribution>),
    /// It starts that activation.
    Send(usize),
    /// The reply to the call or request that this is part of.
    Answer,
    Block(&'a Block, Vec<Vec<Event<'a>>>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A workload's own sequence of requests.
    Root,
    Message,
    /// The participant goes on without a message: it starts by itself, or after a loop.
    Spontaneous,
    /// It goes on after its reply.
    SecondPhase,
}

pub struct Activation<'a> {
    pub who: &'a str,
    pub origin: Origin,
    /// The message that starts it, or else its first.
    pub message: &'a Message,
    pub events: Vec<Event<'a>>,
    /// The number of the message that started it, and of the one that replied.
    pub sent: usize,
    pub replied: Option<usize>,
    parent: Option<usize>,
    depth: usize,
    frames: Vec<Frame<'a>>,
}

/// Where a participant's next message belongs.
#[derive(Clone, Copy, PartialEq)]
enum Cursor {
    In(usize),
    /// In a second phase of this activation, which has replied.
    After(usize),
    /// In a new activation, after the loop that this one runs.
    Beyond(usize),
}

/// Several, after a choice whose branches each reach the participant.
type Cursors<'a> = FxHashMap<&'a str, Vec<Cursor>>;

#[derive(Default)]
pub struct Causes<'a> {
    pub activations: Vec<Activation<'a>>,
    /// A choice is made in the activations of more than one participant.
    pub has_spread_choice: bool,
    /// Those that start requests and do no work.
    outsiders: FxHashSet<&'a str>,
    loads: FxHashMap<&'a str, usize>,
    /// The pairs between which the chart draws a dashed arrow, either way.
    dashed: FxHashSet<[&'a str; 2]>,
    /// A solid arrow with words was taken for a reply.
    pub has_solid_reply: bool,
    /// Where the messages go that nothing has caused.
    started: FxHashMap<&'a str, usize>,
    cursors: Cursors<'a>,
    frames: Vec<Frame<'a>>,
    /// For each open block, the activations from before it that have acted in it.
    owners: Vec<Vec<usize>>,
    clock: usize,
}

/// Those that send before they receive anything, unless the chart shows them at work.
fn outsiders(script: &Script) -> FxHashSet<&str> {
    let messages = messages(&script.items);
    let (mut seen, mut starters, mut workers) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
    for message in &messages {
        let (from, to) = (message.from.as_str(), message.to.as_str());
        if seen.insert(from) {
            if from == to { &mut workers } else { &mut starters }.insert(from);
        } else if message.arrow == Arrow::Dashed && from != to || message.may_be_reply() && message.closes {
            workers.insert(from);
        }
        seen.insert(to);
        workers.extend((message.label.time.is_some() && message.arrow != Arrow::Dashed).then_some(to));
    }
    let loaded = messages.iter().filter(|message| message.label.load.is_some());
    let loaded: FxHashSet<&str> = loaded.map(|message| message.from.as_str()).collect();
    let is_outside = |name: &str, is_actor: bool| match is_actor {
        true => {
            starters.contains(name) || loaded.contains(name) || messages.first().is_some_and(|first| first.from == name)
        }
        false => starters.contains(name) && !workers.contains(name),
    };
    script
        .participants
        .iter()
        .filter(|(name, own)| is_outside(name, own.is_actor))
        .map(|(name, _)| name.as_str())
        .collect()
}

impl<'a> Causes<'a> {
    pub fn of(script: &'a Script) -> Result<Self, ReadError> {
        let mut causes = Self { outsiders: outsiders(script), ..Self::default() };
        for Message { from, to, arrow, label, .. } in messages(&script.items) {
            if label.load.is_some() {
                *causes.loads.entry(from).or_default() += 1;
            }
            if *arrow == Arrow::Dashed {
                causes.dashed.extend([[from.as_str(), to.as_str()], [to.as_str(), from.as_str()]]);
            }
        }
        causes.follow(&script.items)?;
        Ok(causes)
    }

    pub fn is_outsider(&self, who: &str) -> bool {
        self.outsiders.contains(who)
    }

    fn follow(&mut self, items: &'a [Item]) -> Result<(), ReadError> {
        for item in items {
            match item {
                Item::Message(message) => self.message(message),
                Item::Block(block) => self.block(block)?,
            }
            if self.activations.len() > MOST_ACTIVATIONS {
                return Err(ReadError::new(format!(
                    "The chart has more than {MOST_ACTIVATIONS} steps, counting each way through its branches."
                )));
            }
            if self.activations.last().is_some_and(|last| last.depth > LONGEST_CHAIN) {
                return Err(ReadError::new(format!("More than {LONGEST_CHAIN} messages each cause the next."))
                    .hinting("Draw replies dashed, or split the chart."));
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &'a Block) -> Result<(), ReadError> {
        let (before, mut outcomes) = (self.cursors.clone(), Vec::new());
        self.owners.push(Vec::new());
        for (branch, contents) in block.branches.iter().enumerate() {
            self.frames.push(Frame { block, branch });
            self.follow(&contents.items)?;
            self.frames.pop();
            outcomes.push(std::mem::replace(&mut self.cursors, before.clone()));
        }
        let owners = self.owners.pop().unwrap_or_default();
        let is_busy = |owner: &&usize| match self.activations[**owner].events.last() {
            Some(Event::Block(_, branches)) => branches.iter().flatten().any(|event| !matches!(event, Event::Answer)),
            _ => true,
        };
        let busy: FxHashSet<&str> = owners.iter().filter(is_busy).map(|owner| self.activations[*owner].who).collect();
        self.has_spread_choice |= block.kind.is_choice() && busy.len() > 1;
        for who in outcomes.iter().flat_map(|outcome| outcome.keys().copied()).collect::<FxHashSet<&str>>() {
            let renewed: Vec<&Vec<Cursor>> = outcomes
                .iter()
                .filter_map(|outcome| outcome.get(who))
                .filter(|own| Some(*own) != before.get(who))
                .collect();
            let is_certain = block.branches.len() > 1 && renewed.len() == block.branches.len();
            let mut cursors: Vec<Cursor> = match (block.kind, renewed.last()) {
                (BlockKind::Parallel, Some(last)) => last.to_vec(),
                (_, None) => continue,
                (BlockKind::Choice | BlockKind::Break, _) if is_certain || !before.contains_key(who) => {
                    renewed.into_iter().flatten().copied().collect()
                }
                _ if before.contains_key(who) || self.started.contains_key(who) => continue,
                _ => owners.first().map(|owner| Cursor::Beyond(*owner)).into_iter().collect(),
            };
            // One that is older than the block goes on in every case, so the others would count twice.
            let is_older = |cursor: &Cursor| {
                let (Cursor::In(own) | Cursor::After(own) | Cursor::Beyond(own)) = *cursor;
                !self.activations[own].frames.iter().any(|frame| std::ptr::eq(frame.block, block))
            };
            if let Some(older) = cursors.iter().find(|cursor| is_older(cursor)).filter(|_| block.kind.is_choice()) {
                let has_replied = |old: &Cursor| {
                    if let (Cursor::In(own), Cursor::After(_)) = (old, older) { Cursor::After(*own) } else { *old }
                };
                cursors = before.get(who).map_or_else(|| vec![*older], |old| old.iter().map(has_replied).collect());
            }
            self.cursors.extend((!cursors.is_empty()).then_some((who, cursors)));
        }
        Ok(())
    }

    /// Adds the event inside all the blocks that have opened since the activation began.
    fn record(&mut self, activation: usize, event: Event<'a>) {
        let own = &mut self.activations[activation];
        let shared = own.frames.iter().zip(&self.frames).take_while(|(old, open)| old.is_in(**open)).count();
        let mut events = &mut own.events;
        for (frame, owners) in self.frames.iter().zip(&mut self.owners).skip(shared) {
            if !matches!(events.last(), Some(Event::Block(block, _)) if std::ptr::eq(*block, frame.block)) {
                events.push(Event::Block(frame.block, frame.block.branches.iter().map(|_| Vec::new()).collect()));
                owners.push(activation);
            }
            let Some(Event::Block(_, branches)) = events.last_mut() else { return };
            events = &mut branches[frame.branch];
        }
        events.push(event);
    }

    fn activate(&mut self, who: &'a str, origin: Origin, message: &'a Message, parent: Option<usize>) -> usize {
        let (new, depth) = (self.activations.len(), parent.map_or(0, |parent| self.activations[parent].depth + 1));
        let (sent, frames) = (self.clock, self.frames.clone());
        self.activations.push(Activation {
            who,
            origin,
            message,
            events: Vec::new(),
            sent,
            replied: None,
            parent,
            depth,
            frames,
        });
        parent.into_iter().for_each(|parent| self.record(parent, Event::Send(new)));
        new
    }

    /// Begins a workload. The blocks that are open lie within it, unless it is one of several from this sender.
    fn start(&mut self, message: &'a Message) -> usize {
        let who = message.from.as_str();
        let frames = std::mem::take(&mut self.frames);
        if message.label.load.is_some()
            && (self.loads[who] > 1 || self.cursors.contains_key(who) && !self.is_outsider(who))
        {
            self.frames.clone_from(&frames);
        }
        let mut start = self.activate(who, Origin::Root, message, None);
        if !self.is_outsider(who) {
            start = self.activate(who, Origin::Spontaneous, message, Some(start));
        }
        self.frames = frames;
        self.started.insert(who, start);
        start
    }

    /// The activations in which the sender sends this.
    fn senders(&mut self, message: &'a Message) -> Vec<usize> {
        let who = message.from.as_str();
        let started = self.started.get(who).copied();
        let cursors = match (self.cursors.get(who).filter(|_| !self.is_outsider(who)), started) {
            (_, Some(root))
                if message.label.load.is_some()
                    && self.is_outsider(who)
                    && self.activations[root].message.label.load.is_none() =>
            {
                self.activations[root].message = message;
                vec![Cursor::In(root)]
            }
            (Some(cursors), _) if message.label.load.is_none() => cursors.clone(),
            (None, Some(start)) if message.label.load.is_none() => vec![Cursor::In(start)],
            _ => vec![Cursor::In(self.start(message))],
        };
        let resolve = |cursor| match cursor {
            Cursor::In(activation) => activation,
            Cursor::After(first) => self.activate(who, Origin::SecondPhase, message, Some(first)),
            Cursor::Beyond(owner) => self.activate(who, Origin::Spontaneous, message, Some(owner)),
        };
        let senders: Vec<usize> = cursors.into_iter().map(resolve).collect();
        self.cursors.insert(who, senders.iter().copied().map(Cursor::In).collect());
        senders
    }

    fn message(&mut self, message: &'a Message) {
        self.clock += 1;
        if message.from != message.to && self.reply(message) {
            return;
        }
        let senders = self.senders(message);
        if message.from == message.to && message.label.share.is_none() && message.label.repeats.is_none() {
            return senders
                .into_iter()
                .for_each(|sender| self.record(sender, Event::Work(message.label.time.as_ref())));
        }
        let received = senders
            .into_iter()
            .map(|sender| Cursor::In(self.activate(&message.to, Origin::Message, message, Some(sender))));
        let received = received.collect();
        if message.from != message.to {
            self.cursors.insert(&message.to, received);
        }
    }
}
