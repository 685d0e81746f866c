//! A reference to a node or host that does not exist. `values` does the same for parameters.

use super::*;

pub fn check(view: &View, id: Id) -> Found {
    let element = view.element(id)?;
    let wants_host = matches!(element, Element::Node(_));
    let fits = |other: &Element| {
        if wants_host { matches!(other, Element::Host(_)) } else { matches!(other, Element::Node(_)) }
    };
    let unknown = |name: &&str| !view.find(name).and_then(|other| view.element(other)).is_some_and(fits);
    let report = |name: &str| {
        let wanted = if wants_host { "host" } else { "node" };
        let message = format!("{} mentions “{name}”, but there is no {wanted} of that name.", element.label());
        let problem = |hint: String| Problem::new(view, Rule::UnknownName, &[id], message, hint).quoting(name);
        let names = view.roster().filter(|(_, other)| fits(other)).filter_map(|(_, other)| other.name());
        match (view.speller.nearest(name, names.filter(|other| *other != name)), element) {
            (Some(near), _) => problem(format!("Did you mean “{near}”?"))
                .fixed_by(format!("Use {near}"), Repair::Redirect { element: id, old: name.into(), new: near.into() }),
            (None, Element::Attachment(_)) => problem("Add the node, or remove the attachment.".into())
                .fixed_by("Remove the attachment", Repair::Remove(id)),
            (None, _) => problem(format!("Add the {wanted}, or remove the mention."))
                .fixed_by("Remove the mention", Repair::Forget { element: id, name: name.into() }),
        }
    };
    Some(element.references().into_iter().filter(unknown).map(report).collect())
}
