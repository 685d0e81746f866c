//! The fields of an attachment. An option that its sender gives no meaning is shown only if it is set.

use super::form::{Choice, Form};
use crate::model::{Attachment, Edit, Id, Kind, Node};
use crate::quantity::Expect;

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Queued,
    Sync,
    Call,
}

const MANNERS: &[Choice<Manner>] = &[
    (Manner::Queued, "Queued", "The sender hands the job over and is free (asynchronous)."),
    (Manner::Sync, "Synchronous", "The sender is held until the receiver starts on the job (rendezvous)."),
    (Manner::Call, "Call and reply", "The sender keeps its replica until the reply is back."),
];

pub fn show(form: &mut Form, id: Id, way: &mut Attachment, further: &mut Edit) {
    let model = form.model;
    let nodes: Vec<Choice<&str>> =
        model.nodes().map(|(_, node)| (node.name.as_str(), node.name.as_str(), "")).collect();
    for (label, end) in [("From", &mut way.from), ("To", &mut way.to)] {
        if let Some(name) = form.pick(label, &end.as_str(), &nodes).map(str::to_owned) {
            *end = name;
        }
    }
    let sender = model.find(&way.from).and_then(|id| model.node(id)).map_or(Kind::Component, Node::tag);
    let manner = if way.call {
        Manner::Call
    } else if way.sync {
        Manner::Sync
    } else {
        Manner::Queued
    };
    if sender != Kind::Buffer || manner != Manner::Queued {
        let offered = if sender == Kind::Component || way.call { MANNERS } else { &MANNERS[..2] };
        if let Some(manner) = form.pick("Hand-over", &manner, offered) {
            (way.sync, way.call) = (manner == Manner::Sync, manner == Manner::Call);
            (if way.call { &mut way.share } else { &mut way.times }).take();
        }
    }
    if (sender.chooses() && !way.call) || way.share.is_some() {
        form.optional("Share", &mut way.share, Expect::Probability, "What is left");
    }
    if way.call || way.times.is_some() {
        form.optional("Times", &mut way.times, Expect::Amount, "1");
    }
    if sender == Kind::Fork || way.copies.is_some() || way.background {
        form.optional("Copies", &mut way.copies, Expect::Count, "1");
        let waits = [
            (false, "Waits for it", "The request is not finished before this copy is."),
            (true, "Goes on (background)", "Fire and forget."),
        ];
        form.choice("The request", &mut way.background, &waits);
    }
    if sender != Kind::Buffer || way.delay.is_some() {
        form.optional_time("Delay", &mut way.delay, "None");
    }
    form.optional_class("For class", &mut way.class, "Any other");
    form.optional_class("Becomes", &mut way.becomes, "Unchanged");
    // Calls are made in the order listed, so two change places by changing contents.
    let calls = model
        .outgoing(&way.from)
        .iter()
        .filter_map(|other| Some((*other, model.attachment(*other).filter(|other| other.call)?)));
    if let Some((earlier, other)) = calls.take_while(|(other, _)| *other < id).last().filter(|_| way.call)
        && form.action(&format!("Call before {}", other.to))
    {
        further.put(earlier, std::mem::replace(way, other.clone()));
    }
    form.fold("Notes", !way.notes.is_empty(), |form| form.notes("Text", &mut way.notes));
}
