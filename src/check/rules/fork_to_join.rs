//! A branch with nothing on it.

use super::*;

pub fn check(view: &View, id: Id) -> Found {
    let attachment = view.attachment(id).filter(|attachment| attachment.delay.is_none())?;
    view.kind_named(&attachment.from).filter(|kind| *kind == Kind::Fork)?;
    let mut join = view.find(&attachment.to)?;
    if view.node(join)?.tag() == Kind::Buffer {
        join = view.find(&view.outgoing(join).first()?.1.to)?;
    }
    let name = &view.node(join).filter(|node| node.tag() == Kind::Join)?.name;
    let message = format!("The branch from {} to {name} has nothing on it.", attachment.from);
    let problem =
        Problem::new(view, Rule::ForkToJoin, &[id, join], message, "Put a Component or a Delay on it, or remove it.");
    Some(vec![problem.fixed_by("Remove the branch", Repair::Remove(id))])
}
