//! Notices when another program changes the open file. It polls, which also works on network folders.

use super::dialogs::Dialog;
use crate::editor::Editor;
use crate::editor::widgets::{self, Emphasis};
use egui::Context;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

const BETWEEN_LOOKS: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    written: Option<SystemTime>,
    length: u64,
}

fn stamp(path: &Path) -> Option<Stamp> {
    path.metadata().ok().map(|data| Stamp { written: data.modified().ok(), length: data.len() })
}

pub struct Watch {
    path: PathBuf,
    /// Of the file as the document knows it.
    stamp: Option<Stamp>,
    changed: Arc<AtomicBool>,
}

impl Watch {
    pub fn new(context: &Context, path: &Path) -> Self {
        let watch = Self { path: path.to_owned(), stamp: stamp(path), changed: Arc::default() };
        let (context, path, first, flag) =
            (context.clone(), path.to_owned(), watch.stamp, Arc::downgrade(&watch.changed));
        let look = move || {
            let mut last = first;
            while flag.strong_count() > 0 {
                std::thread::sleep(BETWEEN_LOOKS);
                // A file that is still being written is left alone until it rests.
                let now = stamp(&path);
                if now != first && now == std::mem::replace(&mut last, now) {
                    flag.upgrade().into_iter().for_each(|changed| changed.store(true, Ordering::Relaxed));
                    return context.request_repaint();
                }
            }
        };
        // Without the thread, Save still looks for itself.
        _ = std::thread::Builder::new().name("watch".into()).spawn(look);
        watch
    }

    /// For a file that is known to have changed already.
    pub fn overtaken(path: &Path) -> Self {
        Self { path: path.to_owned(), stamp: None, changed: Arc::new(true.into()) }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_changed(&self) -> bool {
        self.changed.load(Ordering::Relaxed)
    }

    /// Whether saving would replace what another program has written.
    pub fn is_changed_now(&self) -> bool {
        stamp(&self.path).is_some_and(|now| Some(now) != self.stamp)
    }
}

impl Editor {
    pub(super) fn watch_file(&mut self, context: &Context) {
        let path = self.workspace.document.path();
        if self.files.watch.as_ref().map(Watch::path) != path {
            self.files.watch = path.map(|path| Watch::new(context, path));
        }
        if !self.is_asking() && self.files.watch.as_ref().is_some_and(Watch::is_changed) {
            self.note_foreign_change();
        }
    }

    pub(super) fn note_foreign_change(&mut self) {
        let Some(path) = self.files.watch.as_ref().map(|watch| watch.path().to_owned()) else { return };
        if path.exists() {
            // The watch stays until the question is answered, since another dialog may take its place.
            self.files.dialog = Some(Dialog::Changed(path));
        } else {
            self.files.watch = None;
            self.workspace.document.lose_file();
            self.files
                .tell("The file is gone", format!("{} was moved or deleted. Save writes it again.", path.display()));
        }
    }

    /// Returns whether the question has been answered.
    pub(super) fn offer_reload(&mut self, context: &Context, path: &Path) -> bool {
        let document = &self.workspace.document;
        let is_imported = document.origin.as_ref().is_some_and(|origin| origin.paths.iter().any(|own| own == path));
        let loses_work = document.is_modified() && !is_imported;
        let (text, [reload, keep]) = match loses_work {
            true => (
                "Reloading discards your unsaved changes. Saving yours replaces the file.",
                [Emphasis::Plain, Emphasis::Primary],
            ),
            false => ("Another program has written to it.", [Emphasis::Primary, Emphasis::Plain]),
        };
        let title = format!("{} has changed on disk", document.name());
        let Some(reloads) =
            widgets::question(context, &title, text, &[("Reload", reload, true), ("Keep mine", keep, false)])
        else {
            return false;
        };
        // Until it is read whole, the drawing is in no file.
        self.workspace.document.lose_file();
        self.files.watch = None;
        match reloads {
            true if is_imported => self.import_again(),
            true => self.open_now(path),
            false => {}
        }
        true
    }
}
