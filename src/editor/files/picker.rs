//! Asks for a path: with the desktop's dialog, or with one of our own where the desktop has none.

use crate::diagram::colour::Ink;
use crate::editor::theme;
use crate::editor::widgets::{self, Emphasis, Pen};
use crate::formats::Format;
use egui::{Align, Context, Key, Layout, Modal, ScrollArea, Ui};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

/// `rfd` answers a missing dialog exactly like Cancel, but sooner than any person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    /// Opens a file to add it as an alternative.
    Adopt,
    /// Opens a changed version of what the design was imported from.
    Update,
    Measures,
    Save(Format),
    Convert(Format),
    Export(crate::report::writers::Format),
}

impl Purpose {
    fn writes(self) -> bool {
        matches!(self, Self::Save(_) | Self::Convert(_) | Self::Export(_))
    }

    fn takes_several(self) -> bool {
        matches!(self, Self::Open | Self::Update)
    }

    /// The first is the usual one.
    pub fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open | Self::Adopt | Self::Update => {
                Format::ALL.iter().flat_map(|format| format.extensions()).copied().collect()
            }
            Self::Measures => vec!["rew"],
            Self::Save(format) | Self::Convert(format) => format.extensions().to_vec(),
            Self::Export(format) => vec![format.extension()],
        }
    }
}

pub enum Answer {
    Path(PathBuf),
    Cancel,
}

pub struct Picker {
    pub purpose: Purpose,
    /// Gives `None` if there was no dialog.
    native: Option<Receiver<Option<Vec<PathBuf>>>>,
    /// Further files that were chosen with the one that is answered.
    others: Vec<PathBuf>,
    folder: PathBuf,
    entries: Vec<Entry>,
    name: String,
    /// A file that exists, and that a second Save would replace.
    doomed: Option<PathBuf>,
    fault: Option<String>,
    wants_focus: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    name: String,
}

impl Picker {
    pub fn new(context: &Context, purpose: Purpose, suggestion: &Path, native: bool) -> Self {
        let suggestion = std::path::absolute(suggestion).unwrap_or_else(|_| suggestion.to_owned());
        let name =
            suggestion.file_name().filter(|_| purpose.writes()).unwrap_or_default().to_string_lossy().into_owned();
        let mut picker = Self {
            purpose,
            native: None,
            others: Vec::new(),
            folder: PathBuf::new(),
            entries: Vec::new(),
            name,
            doomed: None,
            fault: None,
            wants_focus: true,
        };
        picker.enter(suggestion.parent().unwrap_or(&suggestion));
        picker.native = native.then(|| picker.ask_desktop(context.clone()));
        picker
    }

    fn ask_desktop(&self, context: Context) -> Receiver<Option<Vec<PathBuf>>> {
        let (sender, receiver) = mpsc::channel();
        let extensions: Vec<String> =
            self.purpose.extensions().into_iter().flat_map(|own| [own.to_owned(), own.to_uppercase()]).collect();
        let kind = if matches!(self.purpose, Purpose::Open | Purpose::Adopt | Purpose::Update) {
            "Models"
        } else {
            &extensions[1]
        };
        let dialog = rfd::FileDialog::new().add_filter(kind, &extensions).set_directory(&self.folder);
        let (purpose, name) = (self.purpose, self.name.clone());
        std::thread::spawn(move || {
            let started = Instant::now();
            let choice = match purpose {
                _ if purpose.takes_several() => dialog.pick_files().unwrap_or_default(),
                _ if purpose.writes() => Vec::from_iter(dialog.set_file_name(name).save_file()),
                _ => Vec::from_iter(dialog.pick_file()),
            };
            let appeared = !choice.is_empty() || started.elapsed() > QUICKEST_CANCEL;
            if sender.send(appeared.then_some(choice)).is_ok() {
                context.request_repaint();
            }
        });
        receiver
    }

    fn enter(&mut self, folder: &Path) {
        let listing = match std::fs::read_dir(folder) {
            Ok(listing) => listing,
            Err(error) => return self.fault = Some(format!("{} cannot be read: {error}.", folder.display())),
        };
        let entries = listing.flatten().map(|entry| Entry {
            is_file: !entry.path().is_dir(),
            name: entry.file_name().to_string_lossy().into_owned(),
        });
        let endings: Vec<String> = self.purpose.extensions().iter().map(|own| format!(".{own}")).collect();
        let suits = |name: &str| endings.iter().any(|ending| name.to_lowercase().ends_with(ending));
        self.entries =
            entries.filter(|entry| !entry.name.starts_with('.') && (!entry.is_file || suits(&entry.name))).collect();
        self.entries.sort();
        // On Windows a canonical path starts with `\\?\`, which is not for showing or for handing to a dialog.
        let resolved = if cfg!(windows) { std::path::absolute(folder) } else { std::fs::canonicalize(folder) };
        self.folder = resolved.unwrap_or_else(|_| folder.to_owned());
        self.fault = None;
    }

    pub fn with_others(&self, path: PathBuf) -> Vec<PathBuf> {
        let last = (!self.others.contains(&path)).then_some(path);
        self.others.iter().cloned().chain(last).collect()
    }

    /// `None` until the user has answered.
    pub fn show(&mut self, context: &Context) -> Option<Answer> {
        match self.native.as_ref().map(Receiver::try_recv) {
            Some(Ok(Some(paths))) => {
                self.others = paths;
                return Some(self.others.first().map_or(Answer::Cancel, |path| Answer::Path(self.completed(path))));
            }
            Some(Err(TryRecvError::Empty)) => {
                let answers = [("Choose here instead", Emphasis::Plain, true), ("Cancel", Emphasis::Plain, false)];
                if !widgets::question(context, "Choose a file", "Your desktop's file dialog is open.", &answers)? {
                    return Some(Answer::Cancel);
                }
                self.native = None;
            }
            _ => self.native = None,
        }
        let modal =
            Modal::new("picker".into()).frame(widgets::dialog_frame(context)).show(context, |ui| self.contents(ui));
        if modal.should_close() { Some(Answer::Cancel) } else { modal.inner }
    }

    /// Adds a missing extension, unless that names a file: the desktop has only asked about replacing the name as typed.
    fn completed(&self, path: &Path) -> PathBuf {
        let named = path.with_extension(self.purpose.extensions()[0]);
        if self.purpose.writes() && path.extension().is_none() && !named.exists() { named } else { path.to_owned() }
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<Answer> {
        ui.set_width(520.0);
        ui.heading(match self.purpose {
            Purpose::Open => "Open a model",
            Purpose::Update => "Update from a changed file",
            Purpose::Adopt => "Add a model as an alternative",
            Purpose::Export(_) => "Export to",
            Purpose::Save(_) => "Save the model",
            Purpose::Convert(_) => "Convert to",
            Purpose::Measures => "Load measures",
        });
        ui.add(
            egui::Label::new(widgets::text(ui, self.folder.display().to_string(), theme::SMALL, Ink::Muted)).truncate(),
        );
        let mut confirmed = self.list(ui);
        let id = egui::Id::new("file name");
        // A dialog cannot take the keyboard while it is laid out unseen, or while the one before it is still on top.
        self.wants_focus &= !ui.memory(|memory| memory.has_focus(id));
        if self.wants_focus {
            widgets::focus_and_select(ui.ctx(), id, &self.name);
            ui.ctx().request_repaint();
        }
        let field = ui.add(widgets::text_edit(&mut self.name, id).hint_text("File name or path"));
        widgets::name(&field, "File name");
        confirmed |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if field.changed() {
            (self.doomed, self.fault, self.others) = (None, None, Vec::new());
        }
        if self.purpose.takes_several() {
            widgets::remark(ui, "Shift-click to open several sequence charts as one design.");
        }
        if let Some(fault) = &self.fault {
            ui.label(widgets::text(ui, fault, theme::SMALL, Ink::Error));
        }
        ui.add_space(8.0);
        let verb = match self.purpose {
            Purpose::Open | Purpose::Update | Purpose::Measures => "Open",
            Purpose::Adopt => "Add",
            _ if self.doomed.is_some() => "Replace",
            Purpose::Export(_) => "Export",
            Purpose::Save(_) | Purpose::Convert(_) => "Save",
        };
        let buttons = ui.allocate_ui_with_layout(
            [ui.available_width(), theme::ROW].into(),
            Layout::right_to_left(Align::Center),
            |ui| {
                confirmed |= widgets::button(ui, verb, Emphasis::Primary).clicked();
                widgets::button(ui, "Cancel", Emphasis::Plain).clicked()
            },
        );
        if buttons.inner { Some(Answer::Cancel) } else { confirmed.then(|| self.confirm()).flatten().map(Answer::Path) }
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let up = self.folder.parent().map(|_| Entry { is_file: false, name: "..".into() });
        let entries: Vec<Entry> = up.into_iter().chain(self.entries.iter().cloned()).collect();
        let mut chosen = false;
        ScrollArea::vertical().max_height(280.0).min_scrolled_height(280.0).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for entry in entries {
                let label = if entry.is_file { entry.name.clone() } else { format!("{}/", entry.name) };
                let row = widgets::row(
                    ui,
                    &label,
                    entry.is_file && (entry.name == self.name || self.others.contains(&self.folder.join(&entry.name))),
                );
                widgets::put_text(
                    ui,
                    row.rect.shrink2([8.0, 0.0].into()),
                    Align::Min,
                    &label,
                    Pen::plain(theme::BODY, Ink::Text).bold_if(!entry.is_file),
                );
                if row.clicked() && entry.is_file {
                    let extends = self.purpose.takes_several()
                        && !self.name.is_empty()
                        && ui.input(|input| input.modifiers.shift || input.modifiers.command);
                    self.others = if extends { self.with_others(self.folder.join(&self.name)) } else { Vec::new() };
                    (self.name, self.doomed, chosen) = (entry.name, None, row.double_clicked());
                } else if row.clicked() {
                    self.enter(&self.folder.join(entry.name));
                }
            }
        });
        chosen
    }

    fn confirm(&mut self) -> Option<PathBuf> {
        self.wants_focus = true;
        let mut path = self.folder.join(self.name.trim());
        if path.is_dir() {
            self.enter(&path);
            self.name.clear();
            return None;
        }
        if path.extension().is_none() && (self.purpose.writes() || !path.exists()) {
            path.set_extension(self.purpose.extensions()[0]);
        }
        self.fault = match self.purpose {
            purpose if !purpose.writes() && !path.exists() => Some(format!("There is no file {}.", path.display())),
            purpose
                if purpose.writes() && path.exists() && self.doomed.replace(path.clone()).as_ref() != Some(&path) =>
            {
                Some(format!("{} exists. Replace it?", path.display()))
            }
            _ => return Some(path),
        };
        None
    }
}
