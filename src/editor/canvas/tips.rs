//! The tooltip of an element: its problems, its notes, and what each of its figures means.

use crate::diagram::colour::Ink;
use crate::editor::{Workspace, theme, widgets};
use crate::model::{Id, Setting};
use crate::report::table::{self, Column};
use crate::solve::figures::Figure;
use egui::Response;

const MOST_PROBLEMS: usize = 4;

fn figures(workspace: &Workspace, name: &str) -> Vec<(Column, Figure)> {
    let Some(results) = workspace.analysis.results().filter(|_| !workspace.analysis.is_stale()) else {
        return Vec::new();
    };
    let if_any = |figure: Option<Figure>| figure.filter(|figure| figure.value > 0.0);
    let model = workspace.model();
    let of_node = results.nodes.get(name).into_iter().flat_map(|own| {
        [
            (table::OFFERED, own.offered_load),
            (table::UTILIZATION, own.utilization),
            (table::BLOCKED, if_any(own.blocked)),
            (table::TIME_PER_VISIT, results.with_buffer(model, name, |part| part.response_time)),
            (table::JOBS, results.with_buffer(model, name, |part| part.jobs)),
            (table::DROPPED, if_any(results.with_buffer(model, name, |part| part.loss_rate))),
        ]
    });
    let of_workload = results.workloads.get(name).into_iter().flat_map(|own| {
        [
            (table::RESPONSE_TIME, own.response_time),
            (table::THROUGHPUT, own.throughput),
            (table::DROPPED, if_any(own.loss_rate)),
        ]
    });
    of_node.chain(of_workload).filter_map(|(column, figure)| Some((column, figure?))).collect()
}

pub fn show(response: Response, workspace: &Workspace, id: Id) {
    let (model, fold) = (workspace.model(), workspace.view.folds.around(id));
    let members = fold.map_or(std::slice::from_ref(&id), |fold| &fold.members);
    let problems =
        workspace.document.problems().iter().filter(|problem| problem.subjects.iter().any(|own| members.contains(own)));
    let problems: Vec<_> = problems.take(MOST_PROBLEMS).collect();
    let own = model.get(id).filter(|element| fold.is_none() && !matches!(element, crate::model::Element::Note(_)));
    let notes = own.and_then(|element| match Setting::Notes(String::new()).as_in(element)? {
        Setting::Notes(notes) if !notes.is_empty() => Some(notes),
        _ => None,
    });
    let notes = notes.or(fold.map(|_| "A collapsed group. Double-click to expand it.".into()));
    let figures =
        own.and_then(|element| element.shared_name()).map(|name| figures(workspace, name)).unwrap_or_default();
    if problems.is_empty() && notes.is_none() && figures.is_empty() {
        return;
    }
    let about = workspace.analysis.results().map_or("", |results| results.about());
    response.on_hover_ui(|ui| {
        for problem in problems {
            ui.label(&problem.message);
            widgets::remark(ui, &problem.hint);
        }
        notes.into_iter().for_each(|notes| _ = ui.label(notes));
        ui.spacing_mut().item_spacing.y = 0.0;
        for (column, figure) in figures {
            ui.add_space(4.0);
            ui.label(widgets::strong(
                ui,
                format!("{} {about}{}", column.title, column.unit.figure(Some(figure))),
                theme::SMALL,
                Ink::Text,
            ));
            widgets::remark(ui, column.meaning);
        }
    });
}
