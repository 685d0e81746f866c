//! Every field of the selected element. The form edits a copy, and a changed copy is one undo step.

mod attachment;
mod container;
mod distribution;
mod figures;
mod form;
mod node;

use crate::editor::Workspace;
use crate::editor::commands::Command;
use crate::editor::widgets::{self, Emphasis, Reading};
use crate::model::{Edit, Element, Id};
use crate::quantity::Expect;
use egui::Ui;
use form::Form;

pub fn show(ui: &mut Ui, workspace: &mut Workspace, wants_name: bool) {
    if workspace.selection.len() > 1 {
        widgets::section(ui, "Selection");
        ui.label(format!("{} elements. Drag one to move them all.", workspace.selection.len()));
        if widgets::button(ui, "Delete them", Emphasis::Plain).clicked() {
            workspace.commands.push(Command::Delete);
        }
        return;
    }
    let id = workspace.selection.first().copied().unwrap_or(Id::TITLE);
    let model = workspace.model();
    let Some(before) = model.get(id) else { return };
    widgets::section(ui, kind(before));
    let mut element = before.clone();
    let mut further = Edit::default();
    let parameters = workspace.document.checker().parameters();
    let mut form = Form { ui, model, parameters, id: egui::Id::new(("inspector", id)), wants_focus: wants_name };

    let name = element.name().and_then(|name| {
        form.text("Name", name, "", &|name| model.name_fault(id, name).map_or(Reading::Fine, Reading::Refused))
    });
    match &mut element {
        Element::Title(title) => {
            form.notes("Notes", &mut title.notes);
            widgets::remark(form.ui, "Select something on the canvas to edit it.");
        }
        Element::Parameter(parameter) => {
            form.quantity("Value", &mut parameter.value, Expect::Anything);
            widgets::remark(
                form.ui,
                format!("Type {0} in any field, or an expression such as 2 * {0}.", parameter.name),
            );
            if widgets::button(form.ui, "Delete parameter", Emphasis::Quiet).clicked() {
                further.remove(id);
            }
        }
        Element::Node(node) => node::show(&mut form, id, node, &mut further),
        Element::Attachment(attachment) => attachment::show(&mut form, id, attachment, &mut further),
        Element::Host(host) => container::host(&mut form, id, host),
        Element::Pool(pool) => container::pool(&mut form, pool),
        Element::Note(note) => form.notes("Text", &mut note.text),
    }
    if let Some(figures) = before
        .shared_name()
        .and_then(|name| workspace.analysis.results()?.nodes.get(name))
        .filter(|_| !workspace.analysis.is_stale())
    {
        figures::show(&mut form, figures);
    }

    let mut edit = model.altering(id, |old| *old = element);
    edit.changes.extend(further.changes);
    if !edit.is_empty() {
        workspace.document.apply(edit);
    }
    if let Some(name) = name {
        workspace.document.apply(workspace.model().renaming(id, &name));
    }
}

fn kind(element: &Element) -> &'static str {
    match element {
        Element::Title(_) => "Design",
        Element::Parameter(_) => "Parameter",
        Element::Node(node) => node.tag().name(),
        Element::Attachment(_) => "Attachment",
        Element::Host(_) => "Host",
        Element::Pool(_) => "Pool",
        Element::Note(_) => "Note",
    }
}
