//! `advise`.

use super::arguments::Advise;
use super::loading::{load, refuse};
use super::output::{print, print_json, tell};
use super::progress::Bar;
use super::{Outcome, Status, diagnostics};
use crate::formats::Format;
use crate::report::text;
use crate::study::advice::{self, AdvicePlan, Topic};

pub fn run(arguments: &Advise) -> Outcome<Status> {
    let Advise { input, only, buffer, output, .. } = arguments;
    if let Some(path) = output.as_ref().filter(|path| Format::of_path(path).is_some_and(|format| format != Format::Ron))
    {
        return Err(diagnostics::unwritable(path, "only a .ron file can hold alternatives"));
    }
    let opened = load(input)?;
    if let Some(path) = output.as_ref().filter(|_| opened.format != Format::Ron) {
        super::output::spare_inputs(path, std::slice::from_ref(&input.file))?;
    }
    let mut plan = AdvicePlan { variant: arguments.which.variant(), buffers: buffer.clone(), ..AdvicePlan::default() };
    plan.topics.retain(|topic| only.contains(topic) || (only.is_empty() && buffer.is_empty()));
    let advice = match advice::advise(&opened.model, &plan, &arguments.how.options(), &Bar::new()) {
        Ok(advice) => advice,
        Err(error) => return refuse(input, &opened, &error),
    };
    if only.contains(&Topic::Sizing) && advice.sizing.is_none() {
        tell("There is nothing to size for: the model has no requirements.");
    }
    if only.contains(&Topic::Sensitivity) && advice.sensitivity.is_none() {
        tell("No parameter has a range. Add one, as in ranges: [(parameter: \"load\", from: \"40/s\", to: \"60/s\")].");
    }
    if input.common.json { print_json(&advice) } else { print(&text::advice(&advice, &plan.topics)) }?;
    if let Some(path) = output {
        let mut model = opened.model.clone();
        let sized = advice
            .sizing
            .iter()
            .map(|sizing| &sizing.suggestion)
            .chain(advice.buffers.iter().map(|size| &size.suggestion));
        advice
            .suggestions
            .iter()
            .chain(&advice.oversized)
            .chain(sized.flatten())
            .for_each(|own| _ = own.add_to(&mut model));
        model.save(path).map_err(|error| diagnostics::unwritable(path, error))?;
    }
    Ok(if advice.results.fails() { Status::DesignFails } else { Status::Fine })
}
