//! The commands that act on the selection.

use super::{Editor, Workspace};
use crate::check::attachment_fault;
use crate::diagram::geometry::Point;
use crate::diagram::layout;
use crate::diagram::placing::{self, Axis, Edge, Piece};
use crate::model::{Attachment, Edit, Element, Id, Model, first_free};
use crate::quantity::print;
use egui::{Context, ViewportCommand};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EditCommand {
    Cut,
    Copy,
    Paste,
    Duplicate,
    /// By so many points.
    Nudge(Axis, i8),
    Align(Axis, Edge),
    Distribute(Axis),
    ArrangeSelection,
    Attach,
    Reverse,
    Straighten,
    Group,
    Ungroup,
    SelectNext,
    SelectPrevious,
}
use EditCommand::*;

impl EditCommand {
    pub fn label(self) -> &'static str {
        match self {
            Cut => "Cut",
            Copy => "Copy",
            Paste => "Paste",
            Duplicate => "Duplicate",
            Nudge(..) => "Nudge",
            Align(Axis::Horizontal, Edge::Start) => "Left edges",
            Align(Axis::Horizontal, Edge::Middle) => "Centres, in a column",
            Align(Axis::Horizontal, Edge::End) => "Right edges",
            Align(Axis::Vertical, Edge::Start) => "Top edges",
            Align(Axis::Vertical, Edge::Middle) => "Centres, in a row",
            Align(Axis::Vertical, Edge::End) => "Bottom edges",
            Distribute(Axis::Horizontal) => "Distribute across",
            Distribute(Axis::Vertical) => "Distribute down",
            ArrangeSelection => "Tidy the selection",
            Attach => "Attach, left to right",
            Reverse => "Reverse",
            Straighten => "Straighten",
            Group => "Group",
            Ungroup => "Ungroup",
            SelectNext => "Select next",
            SelectPrevious => "Select previous",
        }
    }

    pub fn is_possible(self, workspace: &Workspace) -> bool {
        let (model, mut selected) = (workspace.model(), workspace.selection.iter().copied());
        match self {
            SelectNext | SelectPrevious => model.nodes().next().is_some(),
            Nudge(..) => !workspace.pieces().is_empty(),
            Align(..) => workspace.pieces().len() > 1,
            Distribute(_) => workspace.pieces().len() > 2,
            ArrangeSelection => model.with_contents(&workspace.selection).len() > 1,
            Straighten => selected.any(|id| model.attachment(id).is_some_and(|way| way.via.is_some())),
            _ if workspace.document.is_sketch() => false,
            Paste => true,
            Cut | Copy | Duplicate => !model.with_contents(&workspace.selection).is_empty(),
            Attach => !chaining(workspace).is_empty(),
            Reverse => selected.any(|id| reversed(model, id).is_some()),
            Group => model.with_contents(&workspace.selection).iter().any(|id| model.node(*id).is_some()),
            Ungroup => selected.any(|id| model.group_of(id).is_some()),
        }
    }
}

fn may_attach(model: &Model, from: &str, to: &str) -> bool {
    let kind = |name| Some(model.node(model.find(name)?)?.tag());
    kind(from).zip(kind(to)).is_some_and(|(from, to)| attachment_fault(from, to).is_none())
}

fn reversed(model: &Model, id: Id) -> Option<Attachment> {
    let way = model.attachment(id).filter(|way| way.from != way.to && may_attach(model, &way.to, &way.from))?;
    Some(Attachment { from: way.to.clone(), to: way.from.clone(), ..way.clone() })
}

/// Attaches each selected node to the next on its right, where that is legal and not so already.
fn chaining(workspace: &Workspace) -> Edit {
    let (model, mut edit) = (workspace.model(), Edit::default());
    let mut nodes: Vec<_> = workspace.selection.iter().filter_map(|id| model.node(*id)).collect();
    nodes.sort_by_key(|node| node.at.map(|at| (at.x, at.y)));
    for (from, to) in nodes.windows(2).map(|pair| (&pair[0].name, &pair[1].name)) {
        let mut ways = model.outgoing(from).iter().filter_map(|id| model.attachment(*id));
        if may_attach(model, from, to) && ways.all(|way| way.to != *to) {
            edit.add(model, Attachment::new(from, to));
        }
    }
    edit
}

impl Workspace {
    fn pieces(&self) -> Vec<Piece> {
        placing::pieces(self.model(), &self.view.folds, &self.selection)
    }

    /// Adds and selects a copy of the fragment, as near to `wish` as there is room.
    pub(super) fn insert(&mut self, mut fragment: Model, wish: Option<Point>) {
        fragment.apply(placing::making_room(self.model(), &fragment, wish));
        let insertion = self.model().inserting(&fragment);
        let is_placed = |element: &Element| element.is_drawn() && !matches!(element, Element::Attachment(_));
        let placed = insertion.edit.changes.iter().filter(|change| change.element.as_deref().is_some_and(is_placed));
        let placed: Vec<Id> = placed.map(|change| change.id).collect();
        self.document.apply(insertion.edit);
        self.reveal(placed);
        if !insertion.overruled.is_empty() {
            let names = print::list(&insertion.overruled);
            self.notice = Some(format!("The copy now uses this design's own value of {names}, which is different."));
        }
    }

    /// Goes round the drawing: each node, then the attachments that leave it, and last the boxes and notes.
    fn select_neighbour(&mut self, backwards: bool) {
        let model = self.model();
        let nodes =
            model.nodes().flat_map(|(id, node)| std::iter::once(id).chain(model.outgoing(&node.name).iter().copied()));
        let rest =
            model.elements().filter(|(_, own)| matches!(own, Element::Host(_) | Element::Pool(_) | Element::Note(_)));
        let mut round: Vec<Id> = nodes.chain(rest.map(|(id, _)| id)).collect();
        if backwards {
            round.reverse();
        }
        let next = round.iter().position(|id| self.selection.contains(id)).map_or(0, |place| (place + 1) % round.len());
        self.reveal(round.get(next).copied());
    }
}

impl Editor {
    pub(super) fn execute_edit(&mut self, context: &Context, command: EditCommand) {
        let workspace = &mut self.workspace;
        let (model, selection, mut edit) = (workspace.model(), &workspace.selection, Edit::default());
        match command {
            Copy | Cut => {
                context.copy_text(super::clipboard::text_of(&model.fragment(selection)));
                if command == Cut {
                    edit = model.removing(&(&model.with_contents(selection) | selection));
                }
            }
            Paste => context.send_viewport_cmd(ViewportCommand::RequestPaste),
            Duplicate => workspace.insert(model.fragment(selection), None),
            Nudge(axis, step) => {
                edit = placing::moving(
                    model,
                    model.with_contents(selection).into_iter().map(|id| (id, axis.step(step.into()))),
                );
            }
            Align(axis, edge) => edit = placing::aligning(model, &workspace.pieces(), axis, edge),
            Distribute(axis) => edit = placing::distributing(model, workspace.pieces(), axis),
            ArrangeSelection => edit = layout::arrange_some(model, selection),
            Attach => edit = chaining(workspace),
            Reverse => selection
                .iter()
                .filter_map(|id| Some((*id, reversed(model, *id)?)))
                .for_each(|(id, way)| edit.put(id, way)),
            Straighten => {
                let ways = selection.iter().filter_map(|id| Some((*id, model.attachment(*id)?)));
                ways.for_each(|(id, way)| edit.put(id, Attachment { via: None, ..way.clone() }));
            }
            Group => {
                let groups = model.groups();
                let name = first_free("Group", |name| groups.contains_key(name));
                let nodes: Vec<Id> =
                    model.with_contents(selection).into_iter().filter(|id| model.node(*id).is_some()).collect();
                edit = model.grouping(nodes.iter().copied(), Some(&name));
                workspace.view.collapsed.remove(&name);
                workspace.select(nodes);
                self.canvas.rename_group(name);
            }
            Ungroup => edit = model.grouping(selection.iter().copied(), None),
            SelectNext | SelectPrevious => workspace.select_neighbour(command == SelectPrevious),
        }
        workspace.document.apply(edit);
    }
}
