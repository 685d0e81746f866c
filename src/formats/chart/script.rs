//! A sequence chart in no particular notation: participants, messages, and the blocks around them.

use crate::formats::load::Load;
use crate::quantity::{Distribution, Quantity};
use indexmap::IndexMap;

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub title: String,
    /// The chance that a request of its workload runs this chart and not another.
    pub share: Option<Quantity>,
    pub participants: IndexMap<String, Participant>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, Default)]
pub struct Participant {
    /// It is drawn as an actor, and so is outside the system.
    pub is_actor: bool,
    pub replicas: Option<Quantity>,
    pub host: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Message(Box<Message>),
    Block(Block),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrow {
    Synchronous,
    Asynchronous,
    /// A reply if there is anything to reply to, and otherwise an asynchronous message.
    Dashed,
    /// Its reply goes without saying.
    Call,
}

#[derive(Clone, Debug)]
pub struct Message {
    pub from: String,
    pub to: String,
    pub arrow: Arrow,
    pub label: Label,
    /// The sender's activation ends with it.
    pub closes: bool,
}

/// The words on a message or a block, and the figures that were among them.
#[derive(Clone, Debug, Default)]
pub struct Label {
    pub words: String,
    pub time: Option<Distribution>,
    pub load: Option<Load>,
    /// The name for the workload that the message starts, if that is not the sender's.
    pub workload: Option<String>,
    pub share: Option<Quantity>,
    pub repeats: Option<Quantity>,
    pub replicas: Option<Quantity>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlockKind {
    /// `alt`, or with one branch `opt`.
    Choice,
    /// A choice between its contents and the rest of its loop, or of the chart.
    Break,
    Loop,
    Parallel,
    /// Only a frame.
    Group,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: BlockKind,
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug, Default)]
pub struct Branch {
    pub label: Label,
    pub items: Vec<Item>,
}

impl Message {
    pub fn new(from: &str, to: &str, arrow: Arrow, label: Label) -> Self {
        Self { from: from.to_owned(), to: to.to_owned(), arrow, label, closes: false }
    }

    /// Many charts draw a reply like any other message, but leave it without words or end an activation with it.
    pub fn may_be_reply(&self) -> bool {
        let is_bare = self.label.words.is_empty() && self.label.time.is_none();
        self.from != self.to
            && self.label.load.is_none()
            && (self.arrow == Arrow::Dashed || (self.arrow != Arrow::Call && (self.closes || is_bare)))
    }
}

impl BlockKind {
    pub fn is_choice(self) -> bool {
        matches!(self, Self::Choice | Self::Break)
    }

    /// The three notations and UML share these words.
    pub fn named(word: &str) -> Option<Self> {
        Some(match word {
            "alt" | "opt" => Self::Choice,
            "break" => Self::Break,
            "loop" => Self::Loop,
            "par" | "par2" | "par_over" => Self::Parallel,
            _ => return None,
        })
    }
}

/// All messages, in the order of the text.
pub fn messages(items: &[Item]) -> Vec<&Message> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Message(message) => found.push(&**message),
            Item::Block(block) => found.extend(block.branches.iter().flat_map(|branch| messages(&branch.items))),
        }
    }
    found
}

pub fn messages_mut(items: &mut [Item]) -> Vec<&mut Message> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Message(message) => found.push(&mut **message),
            Item::Block(block) => {
                found.extend(block.branches.iter_mut().flat_map(|branch| messages_mut(&mut branch.items)))
            }
        }
    }
    found
}

/// Messages and blocks in one chart, counting each way through its breaks.
pub const MOST_ITEMS: usize = 50_000;
/// Beyond so many messages, what follows a choice is no longer copied into its branches.
const MOST_COPIED: usize = 400;

fn can_break(block: &Block) -> bool {
    let inner = |item: &Item| matches!(item, Item::Block(inner) if can_break(inner));
    block.kind == BlockKind::Break
        || (block.kind == BlockKind::Choice && block.branches.iter().flat_map(|branch| &branch.items).any(inner))
}

fn total(shares: impl Iterator<Item = Option<Quantity>>) -> f64 {
    shares.flatten().filter_map(|share| share.constant().ok()).map(|share| share.number).sum()
}

/// A share on the first message of a branch is the branch's, unless the block gives shares itself.
fn lift_shares(block: &mut Block) {
    let first = |branch: &Branch| {
        if let Some(Item::Message(first)) = branch.items.first() { first.label.share.clone() } else { None }
    };
    let is_all_of_it = |branch: &Branch| branch.label.words.is_empty() || branch.items.len() < 3;
    let is_meant = block.branches.iter().all(|branch| branch.label.share.is_none())
        && (block.branches.len() > 1 || block.branches.iter().all(is_all_of_it));
    if is_meant && total(block.branches.iter().map(first)) < 1.0 + 1e-9 {
        for branch in &mut block.branches {
            if let Some(Item::Message(first)) = branch.items.first_mut() {
                branch.label.share = first.label.share.take();
            }
        }
    }
}

fn without_frames(items: Vec<Item>) -> Vec<Item> {
    let opened = |item| match item {
        Item::Block(Block { kind: BlockKind::Group, branches }) => {
            branches.into_iter().flat_map(|branch| without_frames(branch.items)).collect()
        }
        Item::Block(mut block) => {
            for branch in &mut block.branches {
                branch.items = without_frames(std::mem::take(&mut branch.items));
                if let Some(Item::Message(first)) = branch.items.first_mut() {
                    first.label.load = first.label.load.take().or(branch.label.load.take());
                }
            }
            block.kind.is_choice().then(|| lift_shares(&mut block));
            vec![Item::Block(block)]
        }
        message => vec![message],
    };
    items.into_iter().flat_map(opened).collect()
}

/// Moves what a break skips into the branches that do not break: the rest of its loop, or of the chart.
fn resolve_breaks(mut items: Vec<Item>) -> Vec<Item> {
    if let Some(place) = items.iter().position(|item| matches!(item, Item::Block(block) if can_break(block))) {
        let rest = items.split_off(place + 1);
        let is_small = messages(&rest).len() <= MOST_COPIED;
        match &mut items[place] {
            Item::Block(Block { kind: BlockKind::Break, branches }) if branches.len() == 1 => {
                branches.push(Branch { label: Label::default(), items: rest })
            }
            Item::Block(Block { kind: BlockKind::Choice, branches }) if is_small => {
                let is_whole = branches.iter().any(|branch| branch.label.share.is_none())
                    || total(branches.iter().map(|branch| branch.label.share.clone())) > 1.0 - 2e-6;
                branches.extend((branches.len() == 1 || !is_whole).then(Branch::default));
                branches.iter_mut().for_each(|branch| branch.items.extend(rest.clone()));
            }
            _ => items.extend(rest),
        }
    }
    items
}

/// Leaves no mere frames, and moves each figure and message to where it counts. Absent if that takes too many copies.
pub fn normalized(items: Vec<Item>) -> Option<Vec<Item>> {
    fn descend(items: &mut Vec<Item>, budget: &mut usize) -> Option<()> {
        *budget = budget.checked_sub(items.len())?;
        *items = resolve_breaks(std::mem::take(items));
        let blocks = items.iter_mut().filter_map(|item| if let Item::Block(block) = item { Some(block) } else { None });
        blocks.flat_map(|block| &mut block.branches).try_for_each(|branch| descend(&mut branch.items, budget))
    }
    let mut items = without_frames(items);
    descend(&mut items, &mut { MOST_ITEMS }).map(|()| items)
}
