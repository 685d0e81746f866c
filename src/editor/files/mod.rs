//! Opening, saving and closing, so that no work is lost.

mod dialogs;
mod importing;
mod picker;
mod recent;
mod recovery;
mod watch;

pub use importing::Arrival;
pub use picker::Purpose;

use super::Editor;
use super::document::Document;
use crate::formats::{Centres, Format, Written, examples::EXAMPLES};
use crate::model::Model;
use dialogs::Dialog;
use egui::{Context, ViewportCommand};
use picker::Picker;
use recovery::{Orphan, Recovery};
use std::path::{Path, PathBuf};
use watch::Watch;

/// On Windows, which is the strictest.
const NOT_IN_FILE_NAMES: [char; 9] = ['/', '\\', ':', '*', '?', '"', '<', '>', '|'];

/// Something that would discard the open document.
#[derive(Clone)]
pub enum Intent {
    New,
    Open,
    Receive(Box<Arrival>),
    Example(usize),
    File(PathBuf),
    Quit,
}

#[derive(Default)]
pub struct Files {
    dialog: Option<Dialog>,
    recovery: Option<Recovery>,
    pub recent: recent::Recent,
    watch: Option<Watch>,
    /// Whether to try the desktop's own file dialogs.
    native: bool,
    may_close: bool,
    /// What is written once a path for it has been picked.
    converted: Option<Written>,
}

impl Files {
    pub fn on_desktop() -> Self {
        let folder =
            directories::ProjectDirs::from("", "", "plimsoll").map(|folders| folders.data_local_dir().join("recovery"));
        Self { native: true, ..folder.map(Self::recovering_in).unwrap_or_default() }
    }

    pub fn recovering_in(folder: PathBuf) -> Self {
        Self {
            dialog: Orphan::find(&folder).map(Dialog::Restore),
            recent: recent::Recent::kept_in(folder.with_file_name("recent.txt")),
            recovery: Some(Recovery::new(folder)),
            ..Self::default()
        }
    }

    pub fn is_asking(&self) -> bool {
        self.dialog.is_some()
    }

    pub fn tell(&mut self, title: &'static str, text: String) {
        self.dialog = Some(Dialog::Message { title, text });
    }

    /// Refuses a file of a newer format version.
    fn may_replace(&mut self, path: &Path) -> bool {
        let is_newer = crate::formats::is_newer(path);
        if is_newer {
            let text = format!("{} was written by a newer Plimsoll. Use another name.", path.display());
            self.tell("The file cannot be replaced", text);
        }
        !is_newer
    }
}

impl Editor {
    pub(super) fn request(&mut self, context: &Context, intent: Intent) {
        if self.workspace.document.is_modified() {
            self.files.dialog = Some(Dialog::Unsaved(intent));
        } else {
            self.carry_out(context, intent);
        }
    }

    fn carry_out(&mut self, context: &Context, intent: Intent) {
        match intent {
            Intent::New => self.replace_document(Document::empty()),
            Intent::Open => self.pick(context, Purpose::Open),
            Intent::Receive(arrival) => self.receive(*arrival),
            Intent::File(path) => self.open_now(&path),
            Intent::Example(index) => match Model::from_ron(EXAMPLES[index].text) {
                Ok(model) => self.replace_document(Document::new(model, None)),
                Err(error) => self.files.tell("The example cannot be opened", error.to_string()),
            },
            Intent::Quit => {
                self.files.may_close = true;
                self.files.recovery.take().into_iter().for_each(|mut recovery| recovery.clear());
                context.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn load_measures(&mut self, path: &Path) {
        if let Err(error) = self.panels.measures.load(path) {
            self.files.tell("The measures cannot be read", error.to_string());
        }
    }

    pub(super) fn save(&mut self, context: &Context, then: Option<Intent>) {
        if self.files.watch.as_ref().is_some_and(Watch::is_changed_now) {
            return self.note_foreign_change();
        }
        let document = &self.workspace.document;
        match document.path().map(Path::to_owned).zip(document.format_in_place()) {
            Some((path, format)) => self.save_to(context, &path, format, then),
            None => self.save_as(context, then),
        }
    }

    pub(super) fn save_as(&mut self, context: &Context, then: Option<Intent>) {
        let format = if self.workspace.document.is_sketch() { Format::Aemilia } else { Format::Ron };
        self.files.dialog = Some(Dialog::Picking { picker: self.picker(context, Purpose::Save(format)), then });
    }

    fn save_to(&mut self, context: &Context, path: &Path, format: Format, then: Option<Intent>) {
        if !self.files.may_replace(path) {
            return;
        }
        match self.workspace.document.save(path, format) {
            Ok(()) => {
                self.files.watch = None;
                self.files.recent.add(path);
                self.workspace.notice =
                    (format != Format::Ron).then(|| "Saved the text. Only a .ron file keeps the layout.".into());
                then.into_iter().for_each(|intent| self.carry_out(context, intent));
            }
            Err(error) => self.files.tell(
                "The file cannot be saved",
                format!("{}: {error}. Nothing was changed; try Save As.", path.display()),
            ),
        }
    }

    pub(super) fn pick(&mut self, context: &Context, purpose: Purpose) {
        self.files.dialog = Some(Dialog::Picking { picker: self.picker(context, purpose), then: None });
    }

    fn picker(&self, context: &Context, purpose: Purpose) -> Picker {
        let document = &self.workspace.document;
        let named = || PathBuf::from(document.name().replace(NOT_IN_FILE_NAMES, "-") + ".ron");
        let suggestion = document.path().map_or_else(named, Path::to_owned);
        let mut suggestion = suggestion.with_extension(purpose.extensions()[0]);
        if matches!(purpose, Purpose::Convert(_)) && Some(suggestion.as_path()) == document.path() {
            suggestion = suggestion.with_extension(format!("copy.{}", purpose.extensions()[0]));
        }
        Picker::new(context, purpose, &suggestion, self.files.native)
    }

    /// Comes before the panels, so that text still being typed is committed before the question is asked.
    pub(super) fn intercept_closing(&mut self, context: &Context) {
        if context.input(|input| input.viewport().close_requested()) && !self.files.may_close {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.workspace.commands.push(super::commands::Command::Quit);
        } else if context.input(|input| input.raw.dropped_files.is_empty()) {
            return;
        }
        context.memory_mut(egui::Memory::stop_text_input);
    }

    pub(super) fn attend_to_files(&mut self, context: &Context) {
        let dropped: Vec<PathBuf> =
            context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        match dropped.first().filter(|_| !self.files.is_asking()) {
            Some(path)
                if path.extension().is_some_and(|own| own.eq_ignore_ascii_case("rew"))
                    && self.workspace.document.specification().is_some() =>
            {
                self.load_measures(path)
            }
            Some(_) => self.offer(context, Arrival::of_files(dropped, Centres::Separate)),
            None => {}
        }
        self.watch_file(context);
        if let Some(dialog) = self.files.dialog.take() {
            match self.show_dialog(context, dialog) {
                Some(unanswered) => self.files.dialog = Some(unanswered),
                None => context.request_repaint(),
            }
        }
        if let Some(recovery) = &mut self.files.recovery {
            recovery.follow(context, &self.workspace.document);
        }
    }

    fn restore(&mut self, orphan: Orphan) {
        self.replace_document(orphan.document());
        self.files.watch = self.workspace.document.path().filter(|_| orphan.is_overtaken()).map(Watch::overtaken);
        if self.files.recovery.as_mut().is_some_and(|recovery| recovery.write(&self.workspace.document).is_ok()) {
            orphan.discard();
        }
    }
}
