//! The desktop editor.

mod analysis;
mod canvas;
mod clipboard;
mod commands;
mod compare;
mod document;
mod editing;
mod export;
mod files;
mod fonts;
mod meanings;
mod panels;
mod project;
#[cfg(feature = "bench")]
pub mod rehearsal;
mod theme;
mod type_ahead;
mod view;
mod widgets;
mod worker;

use crate::model::{Choice, Id, Model};
use analysis::Analysis;
use canvas::Canvas;
use commands::Command;
use document::Document;
use egui::{Ui, ViewportCommand};
use files::Files;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub fn run(file: Option<PathBuf>) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_title("Plimsoll")
        .with_app_id("plimsoll")
        .with_icon(eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default())
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([960.0, 600.0]);
    let create: eframe::AppCreator = Box::new(|creation| {
        let mut editor = Editor::new(&creation.egui_ctx, Files::on_desktop());
        if let Some(path) = file {
            editor.open_now(&path);
        }
        Ok(Box::new(editor))
    });
    eframe::run_native("Plimsoll", eframe::NativeOptions { viewport, ..Default::default() }, create).map_err(|error| {
        let displays = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some());
        let cause =
            if cfg!(target_os = "linux") && !displays { "there is no display".into() } else { error.to_string() };
        format!(
            "The editor cannot open its window: {cause}. `plimsoll check FILE` and `plimsoll solve FILE` need none."
        )
    })
}

/// What the canvas and the panels all work on.
struct Workspace {
    document: Document,
    analysis: Analysis,
    selection: BTreeSet<Id>,
    view: view::View,
    /// For the status line, until the next click or command.
    notice: Option<String>,
    /// What a panel points at. It lasts for one frame.
    highlight: Highlight,
    /// Carried out at the end of the frame, after a field being typed in has been committed.
    commands: Vec<Command>,
}

#[derive(Default)]
struct Highlight {
    path: BTreeSet<Id>,
    /// The one element on the path that stands out.
    focus: Option<Id>,
}

impl Workspace {
    fn model(&self) -> &Model {
        self.document.model()
    }

    fn select(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.selection = ids.into_iter().collect();
    }

    /// The group whose nodes are the selected nodes.
    fn selected_group(&self) -> Option<&str> {
        let model = self.model();
        let nodes = || self.selection.iter().copied().filter(|id| model.node(*id).is_some());
        let first = nodes().next().filter(|id| self.selection.len() > 1 || self.view.folds.around(*id).is_some())?;
        model.group_of(first).filter(|group| model.groups()[group].iter().copied().eq(nodes()))
    }

    /// Opens the change as a new alternative, in one undo step.
    fn try_out(&mut self, suggestion: &crate::study::advice::Suggestion) {
        let mut project = self.document.project().clone();
        suggestion.add_to(&mut project);
        project.complete_layout();
        self.document.apply_to_project(self.document.project().edit_into(&project));
        self.document.choose(Choice { alternative: project.designs().last().flatten(), ..self.document.choice() });
    }

    /// Selects from a panel, and brings the selection into view.
    fn reveal(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.select(ids);
        self.view.expand_around(self.document.model(), &self.selection);
        self.commands.push(Command::RevealSelection);
    }
}

struct Editor {
    workspace: Workspace,
    canvas: Canvas,
    panels: panels::State,
    compare: compare::View,
    export: export::Export,
    files: Files,
    fonts: fonts::Fonts,
    type_ahead: type_ahead::TypeAhead,
    title: String,
}

impl Editor {
    fn new(context: &egui::Context, files: Files) -> Self {
        theme::install(context);
        let workspace = Workspace {
            document: Document::empty(),
            analysis: Analysis::new(context),
            selection: BTreeSet::new(),
            view: view::View::default(),
            notice: None,
            highlight: Highlight::default(),
            commands: Vec::new(),
        };
        Self {
            workspace,
            canvas: Canvas::default(),
            panels: panels::State::default(),
            compare: compare::View::default(),
            export: export::Export::default(),
            files,
            fonts: fonts::Fonts::install(context),
            type_ahead: Default::default(),
            title: String::new(),
        }
    }

    fn replace_document(&mut self, document: Document) {
        self.workspace.document = document;
        self.workspace.selection.clear();
        self.workspace.view.begin();
        self.workspace.analysis.forget();
        self.canvas = Canvas::default();
        self.panels.begin(&self.workspace.document);
        self.compare = compare::View::default();
    }

    /// Whether a dialog has the keyboard.
    fn is_asking(&self) -> bool {
        self.files.is_asking() || self.panels.shows_help || self.panels.launcher.is_some() || self.export.is_asking
    }

    fn show(&mut self, ui: &mut Ui) {
        let context = &ui.ctx().clone();
        if !self.fonts.are_ready(context, &self.workspace.document) {
            return;
        }
        if !self.is_asking() {
            self.workspace.commands.extend(Command::pressed(context));
        }
        self.intercept_closing(context);
        self.follow_model(context);
        self.workspace.highlight = Highlight::default();
        panels::show(ui, self);
        egui::CentralPanel::no_frame().show(ui, |ui| match self.compare.is_open() {
            true => self.compare.show(ui, &mut self.workspace),
            false => {
                let response = self.canvas.show(ui, &mut self.workspace, self.files.recent.paths());
                panels::on_canvas(ui, &response, self);
            }
        });
        self.attend_to_clipboard(context);
        self.workspace.notice.take_if(|_| context.input(|input| input.pointer.any_pressed()));
        self.attend_to_export(context);
        self.attend_to_files(context);
        for command in std::mem::take(&mut self.workspace.commands) {
            self.execute(context, command);
            context.request_repaint();
        }
        self.follow_model(context);

        let title = format!("{} – Plimsoll", self.workspace.document.title());
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn follow_model(&mut self, context: &egui::Context) {
        let Workspace { document, analysis, selection, view, .. } = &mut self.workspace;
        selection.retain(|id| document.model().get(*id).is_some());
        view.follow(document, selection);
        if analysis.follow(document) | document.take_changed() {
            context.request_repaint();
        }
    }
}

impl eframe::App for Editor {
    fn raw_input_hook(&mut self, context: &egui::Context, input: &mut egui::RawInput) {
        if self.type_ahead.filter(&mut input.events) {
            context.request_repaint();
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

#[cfg(test)]
mod tests;
