//! The fluid model's jobs or throughputs over time.

use crate::diagram::colour::Ink;
use crate::editor::document::Revision;
use crate::editor::theme::colour;
use crate::editor::widgets::plot::{self, Scale};
use crate::editor::worker::{Job, Live};
use crate::editor::{Workspace, widgets};
use crate::quantity::print;
use crate::study::{self, OverTime, Variant};
use egui::Ui;
use egui_plot::{Line, PlotBounds};
use std::cmp::Reverse;

const MOST_CURVES: usize = 6;

#[derive(Default)]
pub struct Panel {
    live: Live<Revision, OverTime>,
    shows_throughput: bool,
}

fn peak(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// The selected elements and then the fullest, in the order of the design.
fn fullest<'a>(course: &'a OverTime, workspace: &Workspace) -> Vec<&'a String> {
    let is_selected = |name: &str| workspace.model().find(name).is_some_and(|id| workspace.selection.contains(&id));
    let mut names: Vec<&String> = course.jobs.keys().collect();
    // The bits of a number that is not negative sort as it does.
    names.sort_by_cached_key(|name| Reverse((is_selected(name), peak(&course.jobs[*name]).abs().to_bits())));
    names.truncate(MOST_CURVES);
    names.sort_by_key(|name| course.jobs.get_index_of(*name));
    names
}

impl Panel {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let document = &workspace.document;
        self.live.follow(document.meaning(), |_| {
            let (project, variant) = (document.project().clone(), Variant::of(document.project(), document.choice()));
            Job::start(ui.ctx(), move |reporter| study::over_time(&project, &variant, reporter))
        });
        let course = match &self.live.answer {
            Some(Ok(course)) => course,
            Some(Err(error)) => return super::nothing(ui, &error.to_string()),
            None => return super::nothing(ui, "Following the design through time…"),
        };
        let names = fullest(course, workspace);

        ui.horizontal_wrapped(|ui| {
            self.shows_throughput &= !widgets::toggle(ui, "Jobs", !self.shows_throughput).clicked();
            self.shows_throughput |= widgets::toggle(ui, "Throughput", self.shows_throughput).clicked();
            ui.add_space(8.0);
            names.iter().enumerate().for_each(|(place, name)| plot::key(ui, Ink::series(place), name));
        });
        let ending = if course.settled { "" } else { " It had not settled by the end." };
        let others =
            if course.jobs.len() > names.len() { " The fullest and the selected elements are shown." } else { "" };
        widgets::remark(
            ui,
            format!(
                "Approximate · fluid limit. It leaves out all waiting that chance causes, so it settles below the true averages under Results.{ending}{others}"
            ),
        );
        let (series, y) = match self.shows_throughput {
            true => (&course.throughputs, Scale { title: "Throughput", print: &print::rate }),
            false => (&course.jobs, Scale { title: "Jobs", print: &print::number }),
        };
        let top = names.iter().map(|name| peak(&series[*name])).fold(f64::MIN_POSITIVE, f64::max);
        let line = |(place, name): (usize, &&String)| {
            let points: Vec<[f64; 2]> =
                course.times.iter().zip(&series[*name]).map(|(time, value)| [*time, *value]).collect();
            Line::new(*name, points).color(colour(ui, Ink::series(place))).width(2.0)
        };
        let lines: Vec<Line> = names.iter().enumerate().map(line).collect();
        // The last of the settling is too slight to see.
        let moves = |place: &usize| {
            names
                .iter()
                .any(|name| series[*name].last().is_some_and(|last| (series[*name][*place] - last).abs() > 0.004 * top))
        };
        let end = (0..course.times.len()).rfind(moves).map_or(f64::INFINITY, |place| 1.4 * course.times[place]);
        let end = if end > 0.0 { end.min(peak(&course.times)) } else { peak(&course.times) };
        let x = Scale { title: "Time since the start", print: &print::time };
        plot::fixed(ui, "over time", &x, &y).show(ui, |plot| {
            plot.set_plot_bounds(PlotBounds::from_min_max([0.0, 0.0], [end.max(1e-9), 1.08 * top]));
            lines.into_iter().for_each(|line| plot.line(line));
        });
    }
}
