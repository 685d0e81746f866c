//! `report`.

use super::arguments::{Input, Report};
use super::loading::{load_all, prepare, refuse};
use super::output::tell;
use super::progress::Bar;
use super::{Outcome, Status, diagnostics};
use crate::report::writers::Format;
use crate::report::{self, ReportPlan};

pub fn run(arguments: &Report) -> Outcome<Status> {
    let Report { files, output, set, .. } = arguments;
    let unwritable = |error| diagnostics::unwritable(output, error);
    let format = Format::of(output).map_err(unwritable)?;
    super::output::spare_inputs(output, files)?;
    let models = load_all(files, set)?;

    let mut plan =
        ReportPlan { variant: arguments.which.variant(), compares: arguments.compare, ..ReportPlan::default() };
    plan.sections.retain(|section| {
        !format.is_picture() && (arguments.sections.is_empty() || arguments.sections.contains(section))
    });
    // A report is passed around, and where its model was kept is nobody's business.
    plan.source = files.iter().filter_map(|file| Some(file.file_name()?.to_string_lossy().into_owned())).collect();
    plan.source.extend(set.iter().map(|setting| format!("--set={}={}", setting.name, setting.value)));
    match (report::report(&models, &plan, &arguments.how.options(), &Bar::new()), &files[..]) {
        (Ok(report), _) => {
            report.save(output).map_err(unwritable)?.iter().for_each(|warning| tell(warning));
            if report.standing != report::Standing::Passes {
                tell(&report.headline);
            }
            Ok(report.standing.into())
        }
        (Err(error), [file]) => {
            let input = Input::plain(file, set);
            refuse(&input, &prepare(&input)?, &error)
        }
        (Err(error), _) => Err(diagnostics::plain(error)),
    }
}
