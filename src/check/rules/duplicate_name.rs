//! Two elements, parameters or entries for a class with one name.

use super::*;

pub fn check(view: &View, id: Id) -> Found {
    let element = view.element(id)?;
    let name = element.name()?;
    let first = match element {
        Element::Parameter(_) => view.find_parameter(name)?,
        _ => view.find(name)?,
    };
    let mut problems = Vec::new();
    if first != id {
        let message = format!("Two elements are called “{name}”.");
        let hint = "Everything that mentions the name goes to the first. Rename or delete the other.";
        let problem = Problem::new(view, Rule::DuplicateName, &[id], message, hint);
        problems.push(problem.quoting(name).fixed_by("Rename the second", Repair::RenameApart(id)));
    }
    for classes in unused_class::class_lists(element) {
        let mut seen = rustc_hash::FxHashSet::default();
        let repeated = classes.into_iter().filter(|class| !seen.insert(*class));
        problems.extend(repeated.map(|class| {
            let message = format!("{name} lists the class “{class}” twice.");
            Problem::new(view, Rule::DuplicateName, &[id], message, "Keep one of the two entries.").quoting(class)
        }));
    }
    Some(problems)
}
