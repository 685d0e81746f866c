//! `sweep`: writes each point as it comes, as CSV or JSON.

use super::arguments::Sweep;
use super::progress::Bar;
use super::{Outcome, Status, diagnostics, load, refuse, tell};
use crate::formats::Draft;
use crate::model::{self, Element, Measure, Model};
use crate::report::text::inert;
use crate::solve::figures::{Figure, NodeResult, Quality, WorkloadResult};
use crate::study::plot::Plot;
use crate::study::{self, SweepPlan, SweepPoint, Variant};
use indexmap::{IndexMap, IndexSet};
use serde::ser::{SerializeMap, Serializer};
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const BETWEEN_FLUSHES: Duration = Duration::from_millis(50);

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

    let extension =
        arguments.output.as_ref().and_then(|path| path.extension()).map(|extension| extension.to_ascii_lowercase());
    let is_json = input.common.json || extension.as_ref().is_some_and(|extension| extension == "json");
    if let Some(path) = arguments.output.as_ref().filter(|_| extension.is_some_and(|extension| extension == "ron")) {
        return Err(diagnostics::plain(format!("{} is named like a model. Name it .csv or .json.", path.display())));
    }
    let layout = Layout { plan: &plan, names: &names, columns: columns(&designs, with_nodes) };
    let (mut refusals, mut first_refusal) = (0, None);
    let mut write = |output: &mut dyn Write| {
        let mut output = if is_json {
            Output::Json(BufWriter::new(output))
        } else {
            Output::Csv(Box::new(csv::Writer::from_writer(output)))
        };
        let (mut count, mut flushed, mut written) = (0_u64, Instant::now(), Ok(()));
        let swept = study::sweep(model, &plan, &arguments.how.options(), &Bar::new(), &mut |point| {
            plot.iter_mut().for_each(|plot| plot.add(&point));
            written = match &mut output {
                Output::Json(output) => layout.write_json(output, &point, count == 0),
                Output::Csv(output) => layout.write_csv(output, &point, count == 0).map_err(cause),
            };
            count += 1;
            if flushed.elapsed() > BETWEEN_FLUSHES && written.is_ok() {
                (written, flushed) = (output.flush(), Instant::now());
            }
            if let Err(error) = point.results {
                refusals += 1;
                first_refusal.get_or_insert(error);
            }
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        swept.map_err(io::Error::other).and(written)?;
        if let Output::Json(output) = &mut output {
            let marks = plot.iter().flat_map(|plot| {
                plot.marks().into_iter().map(|mark| {
                    let alternatives: Vec<&str> = mark.curves.iter().map(|curve| names[*curve]).collect();
                    serde_json::json!({ "kind": mark.kind, "at": mark.at, "alternatives": alternatives })
                })
            });
            writeln!(output, "\n], \"marks\": {}}}", serde_json::Value::from_iter(marks))?;
        }
        output.flush()
    };
    let written = match &arguments.output {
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

enum Output<'a> {
    Json(BufWriter<&'a mut dyn Write>),
    Csv(Box<csv::Writer<&'a mut dyn Write>>),
}

impl Output<'_> {
    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Json(output) => output.flush(),
            Self::Csv(output) => output.flush(),
        }
    }
}

/// Keeps the kind of a failed write, so that a closed pipe is known for one.
fn cause(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), error),
        _ => error.into(),
    }
}

/// A column of figures in the CSV.
struct Column {
    of: String,
    measure: Measure,
    title: &'static str,
}

fn columns(designs: &[Model], with_nodes: bool) -> Vec<Column> {
    use Measure::*;
    let measures = [
        (Throughput, "throughput (/s)"),
        (ResponseTime, "response time (s)"),
        (LossRate, "loss rate (/s)"),
        (P95, "p95 (s)"),
        (Utilization, "utilization"),
        (Jobs, "jobs"),
    ];
    let elements = || designs.iter().flat_map(Model::elements).map(|(_, element)| element);
    let wanted = elements().filter(|element| element.is_workload()).chain(elements().filter(|_| with_nodes));
    let own = |element: &'_ Element| {
        measures
            .into_iter()
            .filter(|(measure, _)| measure.suits(element))
            .map(|column| (element.label(), column))
            .collect::<Vec<_>>()
    };
    wanted
        .flat_map(own)
        .collect::<IndexSet<_>>()
        .into_iter()
        .map(|(of, (measure, title))| Column { of, measure, title })
        .collect()
}

struct Layout<'a> {
    plan: &'a SweepPlan,
    names: &'a [&'a str],
    columns: Vec<Column>,
}

#[derive(serde::Serialize)]
struct Figures<'a> {
    quality: Quality,
    stable: bool,
    bottleneck: &'a Option<String>,
    max_load_factor: Option<f64>,
    workloads: &'a IndexMap<String, WorkloadResult>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<&'a IndexMap<String, NodeResult>>,
}

#[derive(serde::Serialize)]
struct Entry<'a> {
    params: Params<'a>,
    alternative: &'a str,
    #[serde(flatten)]
    figures: Option<Figures<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<String>,
}

struct Params<'a>(&'a [model::Axis], &'a [f64]);

impl serde::Serialize for Params<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.iter().zip(self.1).try_for_each(|(axis, value)| map.serialize_entry(&axis.parameter, value))?;
        map.end()
    }
}

impl Layout<'_> {
    fn write_json(&self, output: &mut impl Write, point: &SweepPoint, is_first: bool) -> io::Result<()> {
        let (results, refusal) = (point.results.as_ref().ok(), point.results.as_ref().err().map(ToString::to_string));

        let figures = results.map(|results| Figures {
            quality: results.quality,
            stable: results.stable,
            bottleneck: &results.bottleneck,
            max_load_factor: results.max_load_factor.map(|factor| factor.value),
            workloads: &results.workloads,
            nodes: self.plan.with_nodes.then_some(&results.nodes),
        });
        output.write_all(if is_first { b"{\"points\": [\n" } else { b",\n" })?;
        let entry = Entry {
            params: Params(&self.plan.axes, &point.values),
            alternative: self.names[point.variant],
            figures,
            refusal,
        };
        Ok(serde_json::to_writer(output, &entry)?)
    }

    fn write_csv(&self, line: &mut csv::Writer<impl Write>, point: &SweepPoint, is_first: bool) -> csv::Result<()> {
        let (results, refusal) = (point.results.as_ref().ok(), point.results.as_ref().err().map(ToString::to_string));
        let columns = &self.columns;
        if is_first {
            let fixed = ["alternative", "quality", "stable", "bottleneck", "max load factor"].map(str::to_owned);
            let figures = columns.iter().map(|column| inert(&format!("{} {}", column.of, column.title)));
            line.write_record(
                self.plan
                    .axes
                    .iter()
                    .map(|axis| axis.parameter.clone())
                    .chain(fixed)
                    .chain(figures)
                    .chain(["largest error".into(), "refusal".into()]),
            )?;
        }
        let figures: Vec<Option<Figure>> =
            columns.iter().map(|column| results?.measure(column.measure, Some(&column.of))).collect();
        let relative = columns.iter().zip(&figures).filter(|(column, _)| column.measure != Measure::LossRate);
        let error = relative
            .filter_map(|(_, figure)| Some((*figure)?.error? / (*figure)?.value).filter(|error| error.is_finite()))
            .reduce(f64::max);
        let number = |number: Option<f64>| number.map(|number| number.to_string()).unwrap_or_default();
        let mut cells: Vec<String> =
            point.values.iter().map(f64::to_string).chain([inert(self.names[point.variant])]).collect();
        cells.extend(results.map_or_else(Default::default, |results| {
            [
                format!("{:?}", results.quality).to_lowercase(),
                results.stable.to_string(),
                inert(results.bottleneck.as_deref().unwrap_or_default()),
                number(results.max_load_factor.map(|factor| factor.value)),
            ]
        }));
        cells.extend(figures.iter().map(|figure| number(figure.map(|figure| figure.value))));
        line.write_record(cells.into_iter().chain([number(error), inert(&refusal.unwrap_or_default())]))
    }
}
