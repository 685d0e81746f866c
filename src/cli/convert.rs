//! `convert`.

use super::arguments::{Convert, Input};
use super::loading::{admit, read, refuse};
use super::output::tell;
use super::progress::Bar;
use super::{Outcome, Status, diagnostics};
use crate::check::Severity;
use crate::formats::{self, Centres, Format};
use crate::model::Choice;
use crate::study;

pub fn run(Convert { files, merge, keep, output, set, which }: &Convert) -> Outcome<Status> {
    let unwritable = |cause: String| diagnostics::unwritable(output, cause);
    let extensions: Vec<String> = Format::WRITTEN.iter().map(|format| format!(".{}", format.extensions()[0])).collect();
    let format = Format::of_path(output).filter(|format| Format::WRITTEN.contains(format));
    let format = format.ok_or_else(|| unwritable(format!("its name must end in one of {}.", extensions.join(", "))))?;
    let centres = if *merge { Centres::Merged } else { Centres::Separate };
    let mut opened = formats::open_all(files, centres)
        .map_err(|error| diagnostics::unreadable(error.path().unwrap_or(&files[0]), &error))?;
    if let Some(earlier) = keep {
        let imported = std::mem::replace(&mut opened.model, read(earlier)?.model);
        opened.model.update_from(&imported);
    }
    set.iter().try_for_each(|setting| opened.set(&setting.name, &setting.value)).map_err(diagnostics::plain)?;
    let input = &Input::plain(&files[0], set);
    let opened = admit(input, opened)?;
    let mut model = opened.model.clone();
    model.complete_layout();
    let choice = which.variant().choice(&model).map_err(diagnostics::plain)?;
    // RON keeps all of a RON file, and UML gets its results written into a copy of its text.
    if format != opened.format || !matches!(format, Format::Ron | Format::Uml) || choice != Choice::default() {
        super::output::spare_inputs(output, files)?;
    }
    let design = if choice == Choice::default() { model } else { model.alone(choice) };
    let written = match format.holds_results().then(|| study::solve_observed(&design, &Default::default(), &Bar::new()))
    {
        Some(Ok(results)) => format.write_solved(&design, &results, Some((opened.format, &opened.text))),
        Some(Err(error)) => return refuse(input, &opened, &error),
        None => design.write(format),
    };
    let written = written.map_err(|refusal| {
        unwritable(format!("{} cannot express this design.\n- {}", format.title(), refusal.obstacles.join("\n- ")))
    })?;
    formats::save_text(output, &written.text).map_err(|error| diagnostics::unwritable(output, error))?;
    written.remarks.iter().for_each(|remark| tell(&format!("note: {remark}")));
    if crate::check::check(&design).first().is_some_and(|problem| problem.severity == Severity::Error) {
        tell("warning: the model has mistakes, which `check` lists.");
    }
    Ok(Status::Fine)
}
