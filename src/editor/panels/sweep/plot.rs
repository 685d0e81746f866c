//! A sweep as curves, or as a heat map for each design.

use crate::diagram::colour::{Heat, Ink};
use crate::editor::theme::{self, colour};
use crate::editor::widgets;
use crate::editor::widgets::plot::{Scale, fixed, key};
use crate::report::table::Unit;
use crate::report::verdict::trust;
use crate::study::plot::{Curve, Mark, MarkKind, Plot};
use egui::{Align, Align2, Layout, Stroke, Ui};
use egui_plot::{Bar, BarChart, HLine, Line, LineStyle, MarkerShape, PlotBounds, PlotPoint, Points, Text, VLine};

pub fn show(ui: &mut Ui, plot: &Plot, progress: Option<f64>) {
    let (unit, range, marks) = (Unit::of(plot.sweep.measure), &plot.ranges[0], plot.marks());
    ui.horizontal_wrapped(|ui| {
        if plot.ranges.len() == 1 {
            plot.curves
                .iter()
                .enumerate()
                .filter(|_| plot.curves.len() > 1)
                .for_each(|(place, curve)| key(ui, Ink::series(place), &curve.name));
        } else {
            let [low, high] = plot.span();
            [0.0, 0.5, 1.0]
                .into_iter()
                .for_each(|part| key(ui, Ink::ramp(part), &unit.print(low + part * (high - low))));
            key(ui, Ink::HeatWash(Heat::Critical), "overloaded");
            if !plot.limits.is_empty() {
                key(ui, Ink::Error, "requirement");
            }
        }
        ui.label(widgets::text(ui, trust(plot.quality), theme::SMALL, Ink::Muted));
        progress.into_iter().for_each(|progress| widgets::progress(ui, "Sweeping", progress));
    });
    ui.spacing_mut().item_spacing.x = 20.0;
    let x = Scale { title: &range.parameter, print: &|value| range.print(value) };
    ui.with_layout(Layout::bottom_up(Align::Min), |ui| {
        let firm = marks.iter().filter(|mark| mark.kind != MarkKind::Knee || plot.curves.len() == 1);
        let words: Vec<String> = firm
            .map(|mark| plot.describe(mark))
            .chain(
                plot.curves
                    .iter()
                    .any(|curve| !curve.bound.is_empty())
                    .then(|| "Thin dashes show the best possible, with no waiting until a part is full.".into()),
            )
            .chain(plot.refusal.iter().map(|why| format!("Some points have no results. {why}")))
            .collect();
        if !words.is_empty() {
            let words = egui::Label::new(widgets::text(ui, words.join(" "), theme::SMALL, Ink::Muted));
            ui.add(if marks.len() > 12 { words.truncate() } else { words.wrap() });
        }
        ui.with_layout(Layout::top_down(Align::Min), |ui| match plot.ranges.get(1) {
            None => curves(
                ui,
                plot,
                &marks,
                &x,
                &Scale { title: plot.sweep.measure.title(), print: &|value| unit.print(value) },
            ),
            Some(second) => ui.columns(plot.curves.len(), |columns| {
                let y = Scale { title: &second.parameter, print: &|value| second.print(value) };
                columns.iter_mut().zip(&plot.curves).for_each(|(ui, curve)| heat_map(ui, plot, curve, &x, &y));
            }),
        });
    });
}

fn curves(ui: &mut Ui, plot: &Plot, marks: &[Mark], x: &Scale, y: &Scale) {
    let (style, top, [left, right]) = (ui.ctx().clone(), plot.ceiling(), plot.ranges[0].ends());
    let paint = |ink| theme::paint(ink, theme::shade(&style));
    let label = |words: &str, at: [f64; 2], anchor, ink| {
        Text::new("", PlotPoint::from(at), egui::RichText::new(format!("  {words}  ")).size(theme::CAPS))
            .color(paint(ink))
            .anchor(anchor)
    };
    fixed(ui, "sweep", x, y).show(ui, |canvas| {
        canvas.set_plot_bounds(PlotBounds::from_min_max([left, 0.0], [right, top]));
        for limit in &plot.limits {
            canvas.hline(HLine::new("", *limit).color(paint(Ink::Error)).style(LineStyle::dashed_dense()));
            canvas.text(label(
                &format!("requirement {}", (y.print)(*limit)),
                [left, *limit - 0.01 * top],
                Align2::LEFT_TOP,
                Ink::Error,
            ));
        }
        for (place, curve) in plot.curves.iter().enumerate() {
            let bound = Line::new(format!("{} at best", curve.name), curve.bound.clone());
            canvas.line(bound.color(paint(Ink::series(place))).width(0.8).style(LineStyle::dashed_loose()));
            for points in curve.stretches() {
                canvas.points(
                    Points::new(&curve.name, points.clone())
                        .color(paint(Ink::series(place)))
                        .radius(if points.len() <= 16 { 2.5 } else { 0.0 }),
                );
                canvas.line(Line::new(&curve.name, points).color(paint(Ink::series(place))).width(2.0));
            }
            for (at, figure) in curve.samples.iter().filter_map(|sample| Some((sample.at[0], sample.figure?))) {
                let whisker = figure.error.map(|error| vec![[at, figure.value - error], [at, figure.value + error]]);
                whisker.into_iter().for_each(|ends| {
                    canvas.line(Line::new("", ends).color(paint(Ink::series(place))).allow_hover(false))
                });
            }
        }
        let knees = marks.iter().filter(|mark| mark.kind == MarkKind::Knee);
        let last_knee = knees.max_by(|one, other| one.at.total_cmp(&other.at));
        for mark in marks {
            let ink = if mark.curves.len() == 1 { Ink::series(mark.curves[0]) } else { Ink::Text };
            let Some(value) = mark.value else {
                canvas.vline(VLine::new("", mark.at).color(paint(ink)).style(LineStyle::dashed_dense()));
                let anchor = if mark.at > left + 0.9 * (right - left) { Align2::RIGHT_TOP } else { Align2::LEFT_TOP };
                canvas.text(label(
                    "saturates",
                    [mark.at, top * (0.08 + 0.07 * (mark.curves[0] % 6) as f64)],
                    anchor,
                    ink,
                ));
                continue;
            };
            let (words, shape) = if mark.kind == MarkKind::Knee {
                ("knee", MarkerShape::Diamond)
            } else {
                ("crossover", MarkerShape::Circle)
            };
            canvas.points(
                Points::new(plot.describe(mark), vec![[mark.at, value]]).color(paint(ink)).shape(shape).radius(5.0),
            );
            // One label says what all diamonds are.
            if mark.kind != MarkKind::Knee || last_knee == Some(mark) {
                canvas.text(label(words, [mark.at, value], Align2::LEFT_TOP, ink));
            }
        }
    });
}

fn heat_map(ui: &mut Ui, plot: &Plot, curve: &Curve, x: &Scale, y: &Scale) {
    let (unit, [low, high]) = (Unit::of(plot.sweep.measure), plot.span());
    let [width, height] = [0, 1].map(|axis| plot.ranges[axis].step());
    let cell = |sample: &crate::study::plot::Sample| {
        let ink = crate::report::sweep_chart::cell_ink(sample, [low, high]);
        let reading = if sample.fails { "overloaded".into() } else { unit.figure(sample.figure) };
        let name =
            format!("{}: {}\n{}: {}\n{reading}", x.title, (x.print)(sample.at[0]), y.title, (y.print)(sample.at[1]));
        let bar = Bar::new(sample.at[0], height).base_offset(sample.at[1] - height / 2.0).width(width);
        bar.name(name).fill(colour(ui, ink)).stroke(Stroke::new(0.7, colour(ui, ink)))
    };
    let cells = BarChart::new("", curve.samples.iter().map(cell).collect())
        .element_formatter(Box::new(|bar, _| bar.name.clone()));
    let (edge, [[left, right], [bottom, top]]) = (colour(ui, Ink::Error), [0, 1].map(|axis| plot.ranges[axis].ends()));
    if plot.curves.len() > 1 {
        ui.add(egui::Label::new(widgets::strong(ui, &curve.name, theme::SMALL, Ink::Text)).truncate());
    }
    fixed(ui, &curve.name, x, y).show_grid(false).show(ui, |canvas| {
        canvas.set_plot_bounds(PlotBounds::from_min_max(
            [left - width / 2.0, bottom - height / 2.0],
            [right + width / 2.0, top + height / 2.0],
        ));
        canvas.bar_chart(cells);
        plot.borders(curve)
            .into_iter()
            .for_each(|ends| canvas.line(Line::new("", ends.to_vec()).color(edge).width(2.0).allow_hover(false)));
    });
}
