//! Everything that a menu, a button or a key can ask for.

mod execution;
mod keys;

use super::canvas::Item;
use super::editing::EditCommand;
use super::panels::Tab;
use super::project::ProjectCommand;
use super::view::ViewCommand;
use crate::formats::examples::EXAMPLES;
use crate::report::writers::Format;
use crate::solve::Method;
use crate::study::advice::Topic;
use egui::ThemePreference;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    New,
    Open,
    OpenExample(usize),
    OpenRecent(usize),
    Edit(EditCommand),
    View(ViewCommand),
    Find,
    Launch,
    Save,
    SaveAs,
    Quit,
    Undo,
    Redo,
    Delete,
    SelectAll,
    Rename,
    RevealSelection,
    ZoomIn,
    ZoomOut,
    ActualSize,
    Fit,
    Theme(ThemePreference),
    Draw(Item),
    AddParameter,
    Arrange,
    Solve,
    CancelSolve,
    FollowEdits,
    UseMethod(Method),
    /// In thousandths.
    UsePrecision(u8),
    ShowProblems,
    Project(ProjectCommand),
    Export,
    ExportAs(Format),
    CopyDiagram,
    CopySvg,
    CopyTable,
    AddFile,
    Compare,
    ShowTab(Tab),
    Advise(Topic),
    ShowSource,
    LoadMeasures,
    ImportAgain,
    UpdateFromFile,
    MergeCentres,
    Convert(crate::formats::Format),
    Help,
}

use Command::*;

impl Command {
    pub fn label(self) -> &'static str {
        match self {
            New => "New",
            Open => "Open…",
            OpenRecent(_) => "Open a recent file",
            Edit(command) => command.label(),
            View(command) => command.label(),
            Find => "Find…",
            Launch => "All commands…",
            OpenExample(index) => EXAMPLES[index].title,
            Save => "Save",
            SaveAs => "Save As…",
            Quit => "Quit",
            Undo => "Undo",
            Redo => "Redo",
            Delete => "Delete",
            SelectAll => "Select all",
            Rename => "Rename",
            RevealSelection => "Go to selection",
            ZoomIn => "Zoom in",
            ZoomOut => "Zoom out",
            ActualSize => "Actual size",
            Fit => "Fit to window",
            Theme(ThemePreference::Light) => "Light theme",
            Theme(ThemePreference::Dark) => "Dark theme",
            Theme(ThemePreference::System) => "System theme",
            Draw(item) => item.name(),
            AddParameter => "Add parameter",
            Arrange => "Tidy the layout",
            Solve => "Solve",
            CancelSolve => "Cancel solving",
            FollowEdits => "Solve while editing",
            UseMethod(Method::Auto) => "Best method",
            UseMethod(Method::Exact) => "Exact methods only",
            UseMethod(Method::Markov) => "Markov chain only",
            UseMethod(Method::Simulation) => "Simulation only",
            UseMethod(Method::Exponential) => "Simplify to exponential (approximate)",
            UseMethod(Method::Estimate) => "Quick estimate only",
            UseMethod(Method::Fluid) => "Fluid limit (approximate)",
            Project(command) => command.label(),
            AddFile => "Add a file as an alternative…",
            Compare => "Compare",
            Export | ExportAs(_) => "Export…",
            CopyDiagram => "Copy the diagram",
            CopySvg => "Copy the diagram as SVG",
            CopyTable => "Copy the table",
            ShowTab(tab) => tab.title(),
            Advise(topic) => topic.title(),
            UsePrecision(50) => "Simulate to ±5%",
            UsePrecision(10) => "Simulate to ±1%",
            UsePrecision(_) => "Simulate to ±0.2%",
            ShowProblems => "Show problems",
            Help => "Gestures and keys",
            ShowSource => "Text beside the canvas",
            LoadMeasures => "Load measures…",
            ImportAgain => "Import again",
            UpdateFromFile => "Update from a changed file…",
            MergeCentres => "Merge what is never active at once",
            Convert(format) => format.title(),
        }
    }
}
