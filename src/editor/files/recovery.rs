//! Keeps a copy of unsaved work. A lock tells a running editor's copy from one left by a crash.

use crate::editor::document::{Document, Revision, Typed};
use crate::model::Model;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

const BETWEEN_COPIES: Duration = Duration::from_secs(1);
/// Beside each copy: holds the lock, and the path of the document's own file.
const LOCK: &str = "lock";

/// Where the text is kept beside a copy, if the work is being typed as Æmilia.
fn text_beside(copy: &Path, is_sketch: bool) -> PathBuf {
    copy.with_extension(if is_sketch { "sketch" } else { "aem" })
}

pub struct Recovery {
    copy: PathBuf,
    lock: Option<File>,
    written: Option<(Revision, Instant)>,
}

impl Recovery {
    pub fn new(folder: PathBuf) -> Self {
        let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self { copy: folder.join(format!("{started}-{}.ron", std::process::id())), lock: None, written: None }
    }

    pub fn follow(&mut self, context: &egui::Context, document: &Document) {
        match self.written {
            _ if !document.is_modified() => self.clear(),
            Some((revision, _)) if revision == document.revision() => {}
            Some((_, when)) if when.elapsed() < BETWEEN_COPIES => context.request_repaint_after(BETWEEN_COPIES),
            // The copy is a safety net: if it cannot be written, editing goes on and the next edit tries again.
            _ => _ = self.write(document),
        }
    }

    pub fn write(&mut self, document: &Document) -> io::Result<()> {
        self.written = Some((document.revision(), Instant::now()));
        // The lock is held whatever fails below, or another window would offer to discard the last good copy.
        let lock = match &mut self.lock {
            Some(lock) => lock,
            absent => {
                self.copy.parent().map(fs::create_dir_all).transpose()?;
                let lock = File::create(self.copy.with_extension(LOCK))?;
                lock.lock()?;
                absent.insert(lock)
            }
        };
        let origin = document.path().map(std::path::absolute).transpose()?.unwrap_or_default();
        lock.set_len(0)?;
        lock.rewind()?;
        lock.write_all(origin.to_str().unwrap_or_default().as_bytes())?;
        let typed = document.typed();
        for is_sketch in [false, true] {
            let path = text_beside(&self.copy, is_sketch);
            match typed.as_ref().filter(|typed| typed.is_sketch == is_sketch) {
                Some(typed) => crate::formats::save_text(&path, &typed.text)?,
                None => _ = fs::remove_file(path),
            }
        }
        document.project().save(&self.copy)
    }

    pub fn clear(&mut self) {
        if self.written.take().is_some() {
            self.lock = None;
            remove(&self.copy);
        }
    }
}

fn remove(copy: &Path) {
    [false, true].into_iter().for_each(|is_sketch| _ = fs::remove_file(text_beside(copy, is_sketch)));
    // What cannot be removed is offered again, which loses nothing.
    let _ = fs::remove_file(copy).and_then(|()| fs::remove_file(copy.with_extension(LOCK)));
}

/// The copy of an editor that is no longer running.
pub struct Orphan {
    model: Model,
    origin: Option<PathBuf>,
    typed: Option<Typed>,
    copy: PathBuf,
    lock: File,
}

impl Orphan {
    /// The newest one.
    pub fn find(folder: &Path) -> Option<Self> {
        let mut copies: Vec<PathBuf> =
            fs::read_dir(folder).ok()?.filter_map(|entry| Some(entry.ok()?.path())).collect();
        copies.retain(|path| path.extension().is_some_and(|extension| extension == "ron"));
        copies.sort();
        copies.into_iter().rev().find_map(|copy| {
            let mut lock = File::open(copy.with_extension(LOCK)).ok()?;
            lock.try_lock().ok()?;
            let mut origin = String::new();
            lock.read_to_string(&mut origin).ok()?;
            Some(Self {
                model: Model::open(&copy).ok()?,
                typed: [false, true].into_iter().find_map(|is_sketch| {
                    Some(Typed { text: fs::read_to_string(text_beside(&copy, is_sketch)).ok()?.into(), is_sketch })
                }),
                origin: (!origin.is_empty()).then(|| origin.into()),
                copy,
                lock,
            })
        })
    }

    pub fn name(&self) -> String {
        self.origin.as_ref().map_or_else(|| self.model.name().to_owned(), |path| path.display().to_string())
    }

    pub fn document(&self) -> Document {
        Document::recovered(self.model.clone(), self.origin.clone(), self.typed.as_ref())
    }

    /// Whether the file that the work began in has been written since the copy was.
    pub fn is_overtaken(&self) -> bool {
        let written = |path: &PathBuf| path.metadata().ok()?.modified().ok();
        self.origin.as_ref().and_then(written).zip(written(&self.copy)).is_some_and(|(file, copy)| file > copy)
    }

    pub fn discard(self) {
        drop(self.lock);
        remove(&self.copy);
    }
}
