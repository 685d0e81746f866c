//! Which commands are possible, and what they do.

use super::Command::{self, *};
use crate::diagram::layout;
use crate::editor::Editor;
use crate::editor::export::Destination;
use crate::editor::files::{Intent, Purpose};
use crate::editor::panels::{Launcher, Tab};
use crate::editor::project::ProjectCommand;
use crate::editor::view::ViewCommand;
use crate::formats::{Centres, Format};

impl Editor {
    /// With the name of what it is about.
    pub(in crate::editor) fn label(&self, command: Command) -> String {
        let project = self.workspace.document.project();
        match command {
            OpenRecent(place) => self.files.recent.label(place),
            View(ViewCommand::ShowPath(Some(id))) => self.workspace.model().name_of(id).into(),
            Project(ProjectCommand::ShowAlternative(id)) => project.design_name(id).into(),
            Project(ProjectCommand::ShowScenario(id)) => id.map_or("None", |id| project.name_of(id)).into(),
            _ => command.label().into(),
        }
    }

    pub(in crate::editor) fn can(&self, command: Command) -> bool {
        let workspace = &self.workspace;
        match command {
            Delete | SelectAll | Rename | RevealSelection | Draw(_) | Arrange | AddParameter | Edit(_) | Find
                if self.compare.is_open() =>
            {
                false
            }
            Delete | Rename | Draw(_) | AddParameter | Project(_) | AddFile | Compare | Advise(_) | Convert(_)
            | UpdateFromFile | Export | CopyDiagram | CopySvg | UseMethod(_) | UsePrecision(_)
                if workspace.document.is_sketch() =>
            {
                false
            }
            ShowTab(tab) => tab.suits(&workspace.document),
            Edit(command) => command.is_possible(workspace),
            View(command) => self.can_view(command),
            ImportAgain => workspace.document.origin.as_ref().is_some_and(|origin| !origin.paths.is_empty()),
            MergeCentres => workspace.document.origin.as_ref().is_some_and(|origin| origin.format == Format::Chart),
            Convert(format @ Format::Uml) => {
                workspace.document.origin.as_ref().is_some_and(|origin| origin.format == format)
            }
            LoadMeasures => Tab::Measures.suits(&workspace.document),
            Project(command) => command.is_possible(workspace),
            Undo => workspace.document.history().can_undo(),
            Redo => workspace.document.history().can_redo(),
            Delete | RevealSelection => !workspace.selection.is_empty(),
            Rename => workspace.selection.len() == 1 || workspace.selected_group().is_some(),
            Arrange | SelectAll => workspace.model().elements().nth(1).is_some(),
            CancelSolve => workspace.analysis.is_running() || self.export.progress.is_some(),
            Export | CopyDiagram | CopySvg => !workspace.document.is_blank() && self.export.progress.is_none(),
            CopyTable => self.shown_table().is_some(),
            _ => true,
        }
    }

    /// Whether a command that is a choice is the one in force.
    pub(in crate::editor) fn is_chosen(&self, context: &egui::Context, command: Command) -> bool {
        match command {
            Theme(preference) => context.options(|options| options.theme_preference == preference),
            FollowEdits => self.workspace.analysis.follows_edits,
            View(command) => self.is_viewed(command),
            Project(ProjectCommand::ShowAlternative(id)) => self.workspace.document.choice().alternative == id,
            Project(ProjectCommand::ShowScenario(id)) => self.workspace.document.choice().scenario == id,
            ShowSource => self.panels.source.is_open,
            MergeCentres => self.centres() == Centres::Merged,
            UsePrecision(thousandths) => self.workspace.analysis.options.precision == f64::from(thousandths) / 1000.0,
            UseMethod(method) => self.workspace.analysis.options.method == method,
            _ => false,
        }
    }

    pub(in crate::editor) fn execute(&mut self, context: &egui::Context, command: Command) {
        if !self.can(command) {
            return;
        }
        if !matches!(command, ZoomIn | ZoomOut | ActualSize | Fit | RevealSelection) {
            self.canvas.cancel_gesture(&mut self.workspace);
            self.workspace.notice = None;
        }
        let workspace = &mut self.workspace;
        match command {
            New => self.request(context, Intent::New),
            Open => self.request(context, Intent::Open),
            OpenExample(index) => self.request(context, Intent::Example(index)),
            OpenRecent(place) => {
                let path = self.files.recent.paths().get(place).cloned();
                path.into_iter().for_each(|path| self.request(context, Intent::File(path)));
            }
            Edit(command) => self.execute_edit(context, command),
            View(command) => self.execute_view(command),
            Find => self.panels.launcher = Some(Launcher::of_elements(workspace.model())),
            Launch => self.panels.launcher = Some(Launcher::of_commands(context, self)),
            Quit => self.request(context, Intent::Quit),
            Save => self.save(context, None),
            SaveAs => self.save_as(context, None),
            Undo => workspace.document.undo(),
            Redo => workspace.document.redo(),
            Delete => workspace.document.apply(workspace.model().removing(&workspace.selection)),
            SelectAll => {
                let drawn = workspace.model().elements().filter(|(_, element)| element.is_drawn());
                workspace.selection = drawn.map(|(id, _)| id).collect();
            }
            Rename => self.panels.wants_name = !self.canvas.rename(workspace),
            RevealSelection => self.canvas.reveal(),
            ZoomIn | ZoomOut | ActualSize | Fit if self.compare.is_open() => self.compare.move_camera(command),
            ZoomIn | ZoomOut | ActualSize | Fit => self.canvas.move_camera(command),
            Theme(preference) => context.set_theme(preference),
            Draw(item) => self.canvas.arm(item),
            AddParameter => {
                crate::editor::panels::add_parameter(workspace);
                self.panels.wants_name = true;
            }
            Arrange => {
                workspace.document.apply(layout::arrange(workspace.model()));
                self.canvas.fit();
            }
            Solve if workspace.document.is_sketch() => {
                self.panels.measures.live.forget();
                self.panels.tab = Tab::Measures;
            }
            Solve => {
                workspace.analysis.solve(&workspace.document);
                self.panels.turn_to_outcome(&workspace.document);
            }
            CancelSolve => {
                workspace.analysis.cancel();
                self.export.cancel();
            }
            Export => self.export.ask(self.compare.is_open()),
            ExportAs(format) => self.pick(context, Purpose::Export(format)),
            CopyDiagram => self.start_export(context, Destination::ClipboardImage),
            CopySvg => self.start_export(context, Destination::ClipboardSvg),
            CopyTable => {
                self.shown_table().into_iter().for_each(|table| context.copy_text(table.to_clipboard()));
                self.workspace.notice = Some("Copied the table.".into());
            }
            FollowEdits => workspace.analysis.follows_edits ^= true,
            UseMethod(method) => {
                workspace.analysis.options.method = method;
                workspace.analysis.solve(&workspace.document);
            }
            UsePrecision(thousandths) => {
                workspace.analysis.options.precision = f64::from(thousandths) / 1000.0;
                workspace.analysis.solve(&workspace.document);
            }
            ShowProblems => self.execute(context, ShowTab(Tab::Problems)),
            ShowTab(tab) => {
                self.compare.close();
                self.panels.tab = tab;
            }
            Advise(topic) => {
                self.panels.advice.topic = topic;
                self.execute(context, ShowTab(Tab::Advice));
            }
            Project(command) => self.execute_on_project(command),
            AddFile => self.pick(context, Purpose::Adopt),
            Compare => self.compare.toggle(),
            Help => self.panels.shows_help = true,
            ShowSource => {
                self.compare.close();
                self.panels.source.is_open ^= true;
            }
            LoadMeasures => self.pick(context, Purpose::Measures),
            ImportAgain => self.import_again(),
            MergeCentres => self.toggle_centres(),
            UpdateFromFile => self.pick(context, Purpose::Update),
            Convert(format) => self.pick_conversion(context, format),
        }
    }
}
