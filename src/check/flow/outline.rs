//! A node reduced to what decides where jobs can go. Most changes of a value leave it the same.

use super::split_shares;
use crate::check::{rules::attachment_fault, view::View};
use crate::model::{Attachment, Id, Kind, Node, NodeKind, Routing};
use crate::quantity::{Distribution, Expect};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub kind: Kind,
    /// The jobs that begin here.
    pub start: Option<Start>,
    pub links: Vec<Link>,
    /// The classes that pass in no time although the node has a time; `None` stands for all others.
    pub instant: Vec<Option<String>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    Open(String),
    Users(String),
    Initial(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub attachment: Id,
    /// Absent if the attachment is in error, and nothing can be said of where it leads.
    pub to: Option<Id>,
    pub class: Option<String>,
    pub becomes: Option<String>,
    pub role: LinkRole,
    /// False if its share, number of calls or number of copies is zero.
    pub used: bool,
    pub takes_time: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkRole {
    Onward,
    /// An attachment of a Fork that has `copies`.
    Copies,
    Background,
    CertainCall,
    PossibleCall,
}

impl LinkRole {
    pub fn is_call(self) -> bool {
        matches!(self, Self::CertainCall | Self::PossibleCall)
    }
}

fn is_zero(view: &View, owner: Id, time: &Distribution) -> bool {
    time.resolve(&|quantity, expect| view.number(owner, quantity, expect)).is_ok_and(|law| law.mean() == 0.0)
}

impl Outline {
    pub fn of(view: &View, id: Id) -> Option<Self> {
        let node = view.node(id).filter(|_| !view.is_duplicate(id))?;
        let ways = view.outgoing(id);
        let mut links: Vec<Link> = ways.iter().map(|(id, way)| link(view, node, *id, way)).collect();
        if node.tag().chooses() && node.routing == Routing::Random {
            mark_zero_shares(view, &ways, &mut links);
        }
        Some(Self { kind: node.tag(), start: start(view, id, node), links, instant: instant_classes(view, id, node) })
    }
}

fn start(view: &View, id: Id, node: &Node) -> Option<Start> {
    match &node.kind {
        NodeKind::Source(source) => Some(Start::Open(source.class.clone())),
        NodeKind::Users(users) => Some(Start::Users(users.class.clone())),
        NodeKind::Buffer(buffer) => {
            let present = buffer.initial.iter().filter(|entry| view.number(id, &entry.count, Expect::Count) != Ok(0.0));
            let classes: Vec<_> = present.map(|entry| entry.class.clone()).collect();
            (!classes.is_empty()).then_some(Start::Initial(classes))
        }
        _ => None,
    }
}

fn instant_classes(view: &View, id: Id, node: &Node) -> Vec<Option<String>> {
    let times: Vec<_> = match (&node.kind, node.times()) {
        (NodeKind::Users(users), _) => vec![(None, Some(&users.think))],
        (_, Some(times)) => {
            let by_class = times.classes.iter().map(|entry| (Some(&entry.class), entry.time.as_ref()));
            by_class.chain([(None, times.time.as_ref())]).collect()
        }
        _ => Vec::new(),
    };
    let instant = times.into_iter().filter(|(_, time)| time.is_some_and(|time| is_zero(view, id, time)));
    instant.map(|(class, _)| class.cloned()).collect()
}

fn link(view: &View, sender: &Node, id: Id, way: &Attachment) -> Link {
    let legal =
        |to: &Id| view.node(*to).is_some_and(|receiver| attachment_fault(sender.tag(), receiver.tag()).is_none());
    let (role, count) = match sender.tag() {
        Kind::Component if way.call => match view.optional(id, &way.times, Expect::Amount) {
            times @ Some(..1.0) => (LinkRole::PossibleCall, times),
            times => (LinkRole::CertainCall, times),
        },
        Kind::Fork if way.background => (LinkRole::Background, view.optional(id, &way.copies, Expect::Count)),
        Kind::Fork if way.copies.is_some() => (LinkRole::Copies, view.optional(id, &way.copies, Expect::Count)),
        _ => (LinkRole::Onward, None),
    };
    Link {
        attachment: id,
        to: view.find(&way.to).filter(legal),
        class: way.class.clone(),
        becomes: way.becomes.clone(),
        role,
        used: count != Some(0.0),
        takes_time: way.delay.as_ref().is_some_and(|delay| !is_zero(view, id, delay)),
    }
}

fn mark_zero_shares(view: &View, ways: &[(Id, &Attachment)], links: &mut [Link]) {
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (place, (_, way)) in ways.iter().enumerate().filter(|(place, _)| !links[*place].role.is_call()) {
        groups.entry(&way.class).or_default().push(place);
    }
    for group in groups.into_values() {
        let share = |place: &usize| view.optional(ways[*place].0, &ways[*place].1.share, Expect::Probability);
        let shares = split_shares(&group.iter().map(share).collect::<Vec<_>>());
        // Shares that do not add up are one mistake, which should not bring others with it.
        if (shares.iter().sum::<f64>() - 1.0).abs() <= super::SHARE_TOLERANCE {
            group.into_iter().zip(shares).for_each(|(place, share)| links[place].used = share > 0.0);
        }
    }
}
