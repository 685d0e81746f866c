//! The figures of a specification's own Markov chain, and the side panel of one that is no queueing network.

use super::nothing;
use crate::diagram::colour::Ink;
use crate::editor::commands::Command;
use crate::editor::widgets::{self, Emphasis, GridView};
use crate::editor::worker::{Job, Live};
use crate::editor::{Workspace, theme};
use crate::formats::aemilia::{Behaviour, Measures};
use crate::report::behaviour;
use crate::study::SolveError;
use egui::{Label, Ui};
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub struct Panel {
    /// Follows the text, and the number of files of measures that have been loaded.
    pub live: Live<(Arc<str>, u32), Behaviour>,
    loads: u32,
    measures: Measures,
    file: Option<String>,
    shows_actions: bool,
}

fn paragraph(ui: &mut Ui, words: &str) {
    ui.add(Label::new(widgets::text(ui, words, theme::SECONDARY, Ink::Muted)).wrap());
}

impl Panel {
    pub fn load(&mut self, path: &Path) -> Result<(), crate::formats::ReadError> {
        self.measures = Measures::open(path)?;
        (self.loads, self.file) = (self.loads + 1, path.file_name().map(|name| name.to_string_lossy().into_owned()));
        Ok(())
    }

    /// The figures, or the words that stand in for them.
    fn follow(&mut self, ui: &Ui, workspace: &Workspace) -> Result<&Behaviour, String> {
        let Some((source, specification)) = workspace.document.source().zip(workspace.document.specification()) else {
            self.live.forget();
            return Err("The text cannot be read as it is.".into());
        };
        self.live.follow((source.text.clone(), self.loads), |_| {
            let (specification, measures) = (specification.clone(), self.measures.clone());
            Job::start(ui.ctx(), move |reporter| specification.solve(&measures, reporter))
        });
        match &self.live.answer {
            None => Err("Working through its states…".into()),
            Some(Err(SolveError::Mistakes(problems))) => {
                Err(problems.first().map(|own| format!("{} {}", own.message, own.hint)).unwrap_or_default())
            }
            Some(answer) => answer.as_ref().map_err(ToString::to_string),
        }
    }

    pub fn table(&self) -> Option<crate::report::grid::Grid> {
        let found = self.live.answer.as_ref()?.as_ref().ok()?;
        Some(if self.shows_actions && found.deadlock.is_none() {
            behaviour::actions(found)
        } else {
            behaviour::table(found)
        })
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let summary = self
            .follow(ui, workspace)
            .map(|found| (behaviour::provenance(found), found.deadlock.is_some().then(|| behaviour::headline(found))));
        ui.horizontal(|ui| {
            ui.add_space(8.0);
            workspace.commands.extend(
                widgets::button(ui, "Load measures…", Emphasis::Plain).clicked().then_some(Command::LoadMeasures),
            );
            if let Some(file) = &self.file {
                self.shows_actions &= !widgets::toggle(ui, file, !self.shows_actions).clicked();
                self.shows_actions |= widgets::toggle(ui, "All actions", self.shows_actions).clicked();
            }
            if self.live.is_running() {
                widgets::progress(ui, "Solving the specification", self.live.progress);
                if widgets::button(ui, "Cancel", Emphasis::Plain).clicked() {
                    self.live.cancel();
                }
            } else if let Ok((provenance, deadlock)) = &summary {
                let (words, ink) =
                    deadlock.as_ref().map_or((provenance, Ink::Muted), |headline| (headline, Ink::Error));
                ui.add(Label::new(widgets::text(ui, words, theme::SMALL, ink)).truncate());
            }
        });
        match (summary, self.table().filter(|table| !table.rows.is_empty())) {
            (Err(words), _) => nothing(ui, &words),
            (_, None) => nothing(ui, "Nothing can happen."),
            (_, Some(table)) => _ = GridView::new("measures", &table).show(ui),
        }
    }

    /// Stands in for the bottlenecks and the inspector.
    pub fn side(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        widgets::section(ui, "Specification");
        let headline = |ui: &mut Ui, words: &str, ink| {
            _ = ui.add(Label::new(widgets::strong(ui, words, theme::HEADLINE, ink)).wrap())
        };
        match self.follow(ui, workspace) {
            Ok(found) => {
                headline(
                    ui,
                    &behaviour::headline(found),
                    if found.deadlock.is_some() { Ink::Error } else { Ink::Text },
                );
                std::iter::once(&behaviour::provenance(found)).chain(&found.notes).for_each(|note| paragraph(ui, note));
            }
            Err(words) => paragraph(ui, &words),
        }
        ui.add_space(16.0);
        widgets::section(ui, "As a queueing network");
        let count = workspace.document.problems().len();
        headline(ui, "It cannot be translated.", Ink::Text);
        paragraph(
            ui,
            "Bottlenecks, advice and sweeps need a network. Once the text keeps the restrictions, this becomes an ordinary drawing.",
        );
        if count > 0
            && widgets::button(
                ui,
                &format!("Show {count} problem{}", if count == 1 { "" } else { "s" }),
                Emphasis::Plain,
            )
            .clicked()
        {
            workspace.commands.push(Command::ShowProblems);
        }
        if let Some((id, node)) = workspace.selection.first().and_then(|id| Some((id, workspace.model().node(*id)?))) {
            ui.add_space(16.0);
            widgets::section(ui, "Instance");
            headline(ui, &node.name, Ink::Text);
            paragraph(ui, &node.notes);
            for problem in workspace.document.problems().iter().filter(|problem| problem.subjects.contains(id)) {
                ui.add_space(6.0);
                ui.add(Label::new(widgets::text(ui, &problem.message, theme::SECONDARY, Ink::Error)).wrap());
                paragraph(ui, &problem.hint);
            }
        }
    }
}
