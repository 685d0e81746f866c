//! `sweep`.

mod rows;

use super::arguments::Sweep;
use super::loading::{load, refuse};
use super::output::tell;
use super::progress::Bar;
use super::{Outcome, Status, diagnostics};
use crate::formats::{self, Draft};
use crate::model::{self, Element};
use crate::report::writers;
use crate::study::plot::Plot;
use crate::study::{self, SweepPlan, Variant};
use rows::{Layout, Rows};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

pub fn run(arguments: &Sweep) -> Outcome<Status> {
    let Sweep { input, vary, which, .. } = arguments;
    let opened = load(input)?;
    let model = &opened.model;
    let names = if arguments.all {
        model.alternative_names()
    } else {
        vec![which.alternative.as_deref().unwrap_or(model.design_name(None))]
    };
    let variants = names.iter().map(|name| Variant::new(Some(name), which.scenario.as_deref())).collect();
    // Without workloads, the nodes have the only figures that there are.
    let with_nodes = arguments.nodes || !model.elements_anywhere().any(Element::is_workload);
    let plan = SweepPlan { axes: vary.clone(), variants, with_nodes };
    let designs = match plan.resolve(model) {
        Ok((designs, _)) => designs,
        Err(error) => return refuse(input, &opened, &error),
    };
    let alternative = (!arguments.all).then(|| names[0].to_owned());
    let curve =
        model::Sweep { axes: vary.clone(), alternative, scenario: which.scenario.clone(), ..model::Sweep::default() };
    let mut plot = Plot::new(model, &curve).ok().filter(|_| vary.len() == 1);

    let target = target(arguments)?;
    let is_json =
        input.common.json || target.and_then(Path::extension).is_some_and(|own| own.eq_ignore_ascii_case("json"));
    let layout = Layout::new(&plan, &names, &designs);
    let (mut refusals, mut first_refusal) = (0, None);
    let mut write = |output: &mut dyn Write| {
        let mut rows = if is_json { Rows::json(&layout, output) } else { Rows::csv(&layout, output) };
        let mut written = Ok(());
        let swept = study::sweep(model, &plan, &arguments.how.options(), &Bar::new(), &mut |point| {
            plot.iter_mut().for_each(|plot| plot.add(&point));
            written = rows.add(&point);
            if let Err(error) = point.results {
                refusals += 1;
                first_refusal.get_or_insert(error);
            }
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        swept.map_err(io::Error::other).and(written)?;
        rows.finish(&plot.as_ref().map(Plot::marks).unwrap_or_default())
    };
    let written = match target {
        Some(path) => Draft::new(path, &mut write).and_then(Draft::commit),
        None => write(&mut io::stdout().lock()),
    };
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(Status::Fine),
        Err(error) if error.kind() == io::ErrorKind::Other => return Err(diagnostics::plain(error)),
        Err(error) => return Err(diagnostics::plain(format!("The sweep cannot be written: {error}."))),
        Ok(()) => {}
    }
    plot.iter().filter(|_| !is_json).for_each(|plot| plot.marks().iter().for_each(|mark| tell(&plot.describe(mark))));
    first_refusal.map_or(Ok(Status::Fine), |error| {
        Err(diagnostics::plain(format!("{refusals} of the points have no results. The first: {error}")))
    })
}

/// Absent for standard output.
fn target(arguments: &Sweep) -> Outcome<Option<&Path>> {
    let Some(path) = arguments.output.as_deref().filter(|path| *path != Path::new("-")) else { return Ok(None) };
    if formats::Format::of_path(path).is_some() {
        return Err(diagnostics::plain(format!("{} is named like a model. Name it .csv or .json.", path.display())));
    }
    if writers::Format::of(path).is_ok_and(|format| format != writers::Format::Csv) {
        return Err(diagnostics::plain(format!("{} is named like a report. Name it .csv or .json.", path.display())));
    }
    super::output::spare_inputs(path, std::slice::from_ref(&arguments.input.file)).map(|()| Some(path))
}
