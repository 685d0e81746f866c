//! The questions about files, and what each answer leads to.

use super::picker::{Answer, Picker};
use super::recovery::Orphan;
use super::{Arrival, Intent, Purpose};
use crate::editor::Editor;
use crate::editor::export::Destination;
use crate::editor::panels::Tab;
use crate::editor::widgets::{Emphasis, question};
use crate::editor::worker::{Job, PATIENCE};
use crate::formats::Format;
use crate::model::Model;
use crate::study::Results;
use egui::Context;
use std::path::PathBuf;

pub enum Dialog {
    Unsaved(Intent),
    Picking {
        picker: Picker,
        then: Option<Intent>,
    },
    Restore(Orphan),
    /// By another program.
    Changed(PathBuf),
    UpdateOrOpen(Box<Arrival>),
    /// For a format that holds results.
    Solving {
        job: Job<Results>,
        format: Format,
    },
    Message {
        title: &'static str,
        text: String,
    },
}

#[derive(Clone, Copy)]
enum Reply {
    Usual,
    Other,
    Neither,
}

/// `None` until the user has answered.
fn either(context: &Context, title: &str, text: &str, [usual, other, neither]: [&str; 3]) -> Option<Reply> {
    let answers = [
        (usual, Emphasis::Primary, Reply::Usual),
        (other, Emphasis::Plain, Reply::Other),
        (neither, Emphasis::Plain, Reply::Neither),
    ];
    question(context, title, text, &answers)
}

impl Editor {
    /// Gives the dialog back if it has not been answered.
    pub(super) fn show_dialog(&mut self, context: &Context, dialog: Dialog) -> Option<Dialog> {
        match dialog {
            Dialog::Unsaved(intent) => {
                let title = format!("Save the changes to {}?", self.workspace.document.name());
                match either(context, &title, "They are lost if you do not.", ["Save", "Don't save", "Cancel"]) {
                    None => return Some(Dialog::Unsaved(intent)),
                    Some(Reply::Usual) => self.save(context, Some(intent)),
                    Some(Reply::Other) => self.carry_out(context, intent),
                    Some(Reply::Neither) => {}
                }
            }
            Dialog::Picking { mut picker, then } => match picker.show(context) {
                None => return Some(Dialog::Picking { picker, then }),
                Some(Answer::Path(path)) => self.use_path(context, &picker, path, then),
                Some(Answer::Cancel) => {}
            },
            Dialog::UpdateOrOpen(arrival) => {
                let text =
                    "Updating redraws this design from it, and keeps the figures and places that you have entered.";
                let answers = ["Open it", "Update this design", "Cancel"];
                match either(context, "Open it, or update this design?", text, answers) {
                    None => return Some(Dialog::UpdateOrOpen(arrival)),
                    Some(Reply::Usual) => self.request(context, Intent::Receive(arrival)),
                    Some(Reply::Other) => self.update(Ok(arrival)),
                    Some(Reply::Neither) => {}
                }
            }
            Dialog::Solving { ref job, format } => match job.news(PATIENCE).outcome {
                Some(Ok(results)) => self.offer_conversion(context, format, Some(&results)),
                Some(Err(error)) => self.files.tell("There are no results to write", error.to_string()),
                None => {
                    let cancel = [("Cancel", Emphasis::Plain, ())];
                    return question(context, "Solving…", "The results go into the file.", &cancel)
                        .is_none()
                        .then_some(dialog);
                }
            },
            Dialog::Restore(orphan) => {
                let text = format!("Plimsoll ended without saving the changes to {}.", orphan.name());
                match either(context, "Restore unsaved work?", &text, ["Restore", "Discard", "Later"]) {
                    None => return Some(Dialog::Restore(orphan)),
                    Some(Reply::Usual) => self.restore(orphan),
                    Some(Reply::Other) => orphan.discard(),
                    Some(Reply::Neither) => {}
                }
            }
            Dialog::Changed(ref path) => return (!self.offer_reload(context, path)).then_some(dialog),
            Dialog::Message { title, ref text } => {
                return question(context, title, text, &[("OK", Emphasis::Primary, ())]).is_none().then_some(dialog);
            }
        }
        None
    }

    fn use_path(&mut self, context: &Context, picker: &Picker, path: PathBuf, then: Option<Intent>) {
        match picker.purpose {
            Purpose::Open => self.open_files(picker.with_others(path)),
            Purpose::Update => self.update(Arrival::of_files(picker.with_others(path), self.centres())),
            Purpose::Adopt => match Model::open(&path) {
                Ok(design) => self.adopt(design, &path.file_stem().unwrap_or_default().to_string_lossy()),
                Err(error) => self.files.tell("The file cannot be opened", error.to_string()),
            },
            Purpose::Measures => {
                self.load_measures(&path);
                self.panels.tab = Tab::Measures;
            }
            Purpose::Save(usual) => self.save_to(context, &path, Format::of_path(&path).unwrap_or(usual), then),
            Purpose::Export(_) | Purpose::Convert(_) if !self.files.may_replace(&path) => {}
            Purpose::Export(_) => self.start_export(context, Destination::File(path)),
            Purpose::Convert(_) => self.convert(&path),
        }
    }
}
