//! The results that an imported file holds, beside ours.

use crate::editor::widgets::GridView;
use crate::editor::{Workspace, meanings};
use crate::report::grid::Grid;
use crate::report::stored;
use egui::Ui;

pub fn table(Workspace { document, analysis, .. }: &Workspace) -> Option<Grid> {
    let results = analysis.results().filter(|_| !analysis.is_stale_for(document))?;
    Some(stored::grid(&document.origin.as_ref()?.stored, document.model(), results).without_empty_columns())
}

pub fn show(ui: &mut Ui, workspace: &Workspace) {
    match table(workspace).filter(|table| !table.rows.is_empty()) {
        Some(table) => {
            _ = GridView::new("stored", &table).explaining(&|_, title| meanings::beside_stored(title)).show(ui)
        }
        None => super::nothing(ui, "The file's own results appear here beside ours, once the design is solved."),
    }
}
