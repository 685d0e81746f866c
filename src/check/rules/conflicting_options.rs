//! Options that have no meaning together, or where they stand.

use super::*;
use crate::model::{Attachment, Node, NodeKind};

/// Whether it applies, what is wrong, and the setting to remove.
type Conflict = (bool, &'static str, Setting);

pub fn check(view: &View, id: Id) -> Found {
    let element = view.element(id)?;
    let conflicts = match element {
        Element::Attachment(attachment) => of_attachment(attachment, view.kind_named(&attachment.from)?),
        Element::Node(node) => of_node(node),
        _ => return None,
    };
    let report = |(_, cause, setting): Conflict| {
        let hint = format!("Remove the {}.", setting_name(setting));
        let problem =
            Problem::new(view, Rule::ConflictingOptions, &[id], format!("{}: {cause}.", element.label()), hint);
        problem.fixed_by(format!("Remove the {}", setting_name(setting)), Repair::Clear(id, setting))
    };
    Some(conflicts.into_iter().filter(|conflict| conflict.0).map(report).collect())
}

fn of_attachment(way: &Attachment, sender: Kind) -> Vec<Conflict> {
    let (share, delay) = (way.share.is_some(), way.delay.is_some());
    vec![
        (
            way.sync && delay && !way.call,
            "a synchronous hand-over holds its sender, but time on the wire holds nobody",
            Setting::Delay,
        ),
        (way.call && sender != Kind::Component, "only a Component can make a call", Setting::Call),
        (way.call && share, "a call has no share; it has a number of times", Setting::Share),
        (way.times.is_some() && !way.call, "only a call has a number of times", Setting::Times),
        (way.background && sender != Kind::Fork, "only a Fork starts background work", Setting::Background),
        (way.copies.is_some() && sender != Kind::Fork, "only a Fork sends copies", Setting::Copies),
        (share && sender == Kind::Fork, "a Fork uses every attachment, so they have no shares", Setting::Share),
        (
            share && sender == Kind::Buffer,
            "a Buffer gives a job to whichever component is free, not by share",
            Setting::Share,
        ),
        (delay && sender == Kind::Buffer, "a component takes a job from its Buffer in no time", Setting::Delay),
    ]
}

fn of_node(node: &Node) -> Vec<Conflict> {
    match &node.kind {
        NodeKind::Source(source) => {
            vec![(
                source.rate.is_some() && source.every.is_some(),
                "it has both a rate and a gap between jobs",
                Setting::Every,
            )]
        }
        NodeKind::Component(component) if !component.speeds.is_empty() => vec![
            (component.replicas.is_some(), "speeds stand instead of replicas, not beside them", Setting::Speeds),
            (component.host.is_some(), "on a host, the host's cores set the speed", Setting::Speeds),
        ],
        _ => Vec::new(),
    }
}

pub fn setting_name(setting: Setting) -> &'static str {
    match setting {
        Setting::Share => "share",
        Setting::Delay => "delay",
        Setting::Sync => "synchronous mark",
        Setting::Call => "call mark",
        Setting::Times => "number of times",
        Setting::Background => "background mark",
        Setting::Copies => "number of copies",
        Setting::Routing => "routing",
        Setting::Speeds => "speeds",
        Setting::Every => "gap",
    }
}
