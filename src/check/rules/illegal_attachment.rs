//! `illegal-attachment` and `buffer-to-buffer`: pairs of nodes that no job can pass between.

use super::*;

/// Why a node of one kind cannot be attached to one of another, if it cannot.
pub fn attachment_fault(from: Kind, to: Kind) -> Option<&'static str> {
    match (from, to) {
        (_, Kind::Source) => Some("A Source only starts jobs; nothing can go into it."),
        (Kind::Sink, _) => Some("Jobs leave at a Sink; nothing comes out of it."),
        (Kind::Source, Kind::Users) => Some("Users take back only their own jobs, not those of a Source."),
        (Kind::Buffer, Kind::Buffer) => Some("A Buffer cannot feed another Buffer."),
        (Kind::Buffer, Kind::Component | Kind::Fork | Kind::Join) => None,
        (Kind::Buffer, _) => Some("A Buffer is the waiting room of components, a Fork or a Join."),
        _ => None,
    }
}

pub fn check(view: &View, id: Id) -> Found {
    let attachment = view.attachment(id)?;
    let (from, to) = (view.kind_named(&attachment.from)?, view.kind_named(&attachment.to)?);
    let cause = attachment_fault(from, to).or_else(|| shares_a_buffer(view, id, &attachment.from, from, to))?;
    let (rule, hint) = match (from, to) {
        (Kind::Buffer, Kind::Buffer) => {
            (Rule::BufferToBuffer, "Use one Buffer with the places of both, or put a Component between them.")
        }
        _ => (Rule::IllegalAttachment, "Remove the attachment, or put a Component between the two."),
    };
    let message = format!("{} cannot be attached to {}. {cause}", attachment.from, attachment.to);
    Some(vec![Problem::new(view, rule, &[id], message, hint).fixed_by("Remove the attachment", Repair::Remove(id))])
}

fn shares_a_buffer(view: &View, id: Id, sender: &str, from: Kind, to: Kind) -> Option<&'static str> {
    if from != Kind::Buffer || to == Kind::Component {
        return None;
    }
    let shared = view.outgoing(view.find(sender)?).iter().any(|(other, _)| *other != id);
    shared.then_some("A Buffer in front of a Fork or a Join feeds nothing else.")
}
