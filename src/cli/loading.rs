//! From a file and its `--set` values to a model, or to the reason why there is none.

use super::arguments::{Input, Setting};
use super::diagnostics::{self, Diagnostics};
use super::output::{print_json, tell};
use super::{Outcome, Status};
use crate::formats::aemilia::Specification;
use crate::formats::{self, Opened};
use crate::model::Model;
use crate::study::SolveError;
use std::path::{Path, PathBuf};

pub fn read(file: &Path) -> Outcome<Opened> {
    formats::open(file).map_err(|error| diagnostics::unreadable(file, &error))
}

/// Reads the file and sets its parameters.
pub fn prepare(input: &Input) -> Outcome<Opened> {
    let mut opened = read(&input.file)?;
    for setting in &input.common.set {
        opened.set(&setting.name, &setting.value).map_err(diagnostics::plain)?;
    }
    Ok(opened)
}

/// The same, for a command that needs a model.
pub fn load(input: &Input) -> Outcome<Opened> {
    admit(input, prepare(input)?)
}

/// Refuses a text that could not be translated, and otherwise says what was assumed.
pub fn admit(input: &Input, opened: Opened) -> Outcome<Opened> {
    if opened.is_sketch() {
        let refusal = refuse(input, &opened, &SolveError::Mistakes(opened.faults.clone()));
        let has_chain = opened.specification.as_ref().is_some_and(Specification::is_sound);
        let note = if has_chain {
            "\nnote: `solve --as-written` and `solve --measures` need no queueing restrictions."
        } else {
            ""
        };
        return refusal.map(|_| opened).map_err(|message| message + note);
    }
    if !opened.faults.is_empty() {
        tell(&Diagnostics::new(input, &opened, &opened.faults).text(&std::io::stderr()));
    }
    tell_assumptions(&opened);
    Ok(opened)
}

pub fn tell_assumptions(opened: &Opened) {
    opened.remarks.iter().for_each(|remark| tell(&format!("note: {remark}")));
    match opened.model.placeholders().len() {
        0 => {}
        count => tell(&format!(
            "warning: {count} of the values are only placeholders. `solve` lists them, and --set fills them in."
        )),
    }
}

/// Says why a model has no results, at its place in the file.
pub fn refuse(input: &Input, opened: &Opened, error: &SolveError) -> Outcome<Status> {
    let SolveError::Mistakes(problems) = error else {
        return Err(Diagnostics::new(input, opened, &[]).declined(error));
    };
    let diagnostics = Diagnostics::new(input, opened, problems);
    if input.common.json {
        print_json(&diagnostics.json())?;
    }
    Err(diagnostics.text(&std::io::stderr()))
}

/// The files' models. A value is set in those that have the parameter, and at least one must.
pub fn load_all(files: &[PathBuf], settings: &[Setting]) -> Outcome<Vec<Model>> {
    let mut all: Vec<Opened> = files.iter().map(|file| read(file)).collect::<Outcome<_>>()?;
    for setting in settings {
        let outcomes: Vec<_> = all.iter_mut().map(|opened| opened.set(&setting.name, &setting.value)).collect();
        outcomes.into_iter().reduce(Result::or).transpose().map_err(diagnostics::plain)?;
    }
    files.iter().zip(all).map(|(file, opened)| Ok(admit(&Input::plain(file, settings), opened)?.model)).collect()
}
