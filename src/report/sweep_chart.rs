//! A sweep as curves, or as a heat map for each design.

use super::chart::{PAGE_WIDTH, Picture, ticks};
use super::table::Unit;
use crate::diagram::colour::{Heat, Ink};
use crate::diagram::geometry::{Area, Point, point};
use crate::diagram::shape::{Anchor, LABEL, Shape, Stroke, filled};
use crate::study::plot::{Curve, MarkKind, Plot};

const HEIGHT: f32 = 230.0;

/// A frame with ticks, and the way from values to points in it.
struct Axes {
    frame: Area,
    ends: [[f64; 2]; 2],
    shapes: Vec<Shape>,
    /// Where the next entry of the legend goes.
    key: Point,
}

impl Axes {
    fn new(width: f32, ends: [[f64; 2]; 2], titles: [&str; 2], print: [&dyn Fn(f64) -> String; 2]) -> Self {
        let frame = Area::at(point(58.0, 24.0), width - 78.0, HEIGHT);
        let mut axes = Self { frame, ends, shapes: Vec::new(), key: point(58.0, frame.max.y + 50.0) };
        let [[left, right], [bottom, top]] = ends;
        for x in ticks(left, right, (width / 90.0) as usize) {
            axes.line(&[[x, bottom], [x, top]], Stroke::solid(Ink::Hairline, 0.7));
            axes.shapes.push(LABEL.text(
                axes.at([x, bottom]).moved(0.0, 12.0),
                Anchor::Middle,
                print[0](x),
                Ink::Muted,
            ));
        }
        for y in ticks(bottom, top, 5) {
            axes.line(&[[left, y], [right, y]], Stroke::solid(Ink::Hairline, 0.7));
            axes.shapes.push(LABEL.text(axes.at([left, y]).moved(-6.0, 0.0), Anchor::End, print[1](y), Ink::Muted));
        }
        axes.shapes.push(LABEL.text(frame.bottom().moved(0.0, 29.0), Anchor::Middle, titles[0], Ink::Text));
        axes.shapes.push(LABEL.text(point(0.0, 9.0), Anchor::Start, titles[1], Ink::Text));
        axes
    }

    fn at(&self, values: [f64; 2]) -> Point {
        let [x, y] =
            [0, 1].map(|axis| ((values[axis] - self.ends[axis][0]) / (self.ends[axis][1] - self.ends[axis][0])) as f32);
        point(self.frame.min.x + x * self.frame.width(), self.frame.max.y - y * self.frame.height())
    }

    /// What runs off the top is cut there.
    fn line(&mut self, values: &[[f64; 2]], stroke: Stroke) {
        let (top, mut parts) = (self.ends[1][1], vec![Vec::new()]);
        for (place, value) in values.iter().enumerate() {
            if let Some(before) = values[..place].last().filter(|before| (before[1] > top) != (value[1] > top)) {
                let crossing =
                    self.at([before[0] + (value[0] - before[0]) * (top - before[1]) / (value[1] - before[1]), top]);
                parts.extend((before[1] > top).then(Vec::new));
                parts.last_mut().into_iter().for_each(|part| part.push(crossing));
            }
            parts.last_mut().filter(|_| value[1] <= top).into_iter().for_each(|part| part.push(self.at(*value)));
        }
        self.shapes
            .extend(parts.into_iter().filter(|part| part.len() > 1).map(|points| Shape::Line { points, stroke }));
    }

    /// An entry of the legend. `symbol` draws around a point.
    fn key(&mut self, name: &str, symbol: impl Fn(Point) -> Shape) {
        let name = LABEL.fit(name, 200.0);
        if self.key.x + LABEL.width(&name) > self.frame.max.x {
            self.key = point(self.frame.min.x, self.key.y + 17.0);
        }
        self.shapes.push(symbol(self.key.moved(6.0, 0.0)));
        self.shapes.push(LABEL.text(self.key.moved(18.0, 0.0), Anchor::Start, &name, Ink::Text));
        self.key.x += LABEL.width(&name) + 32.0;
    }

    fn finish(self) -> Picture {
        Picture { area: Area::at(Point::default(), self.frame.max.x + 20.0, self.key.y + 10.0), shapes: self.shapes }
    }
}

fn patch(ink: Ink) -> impl Fn(Point) -> Shape {
    move |centre| filled(Area::around(centre, 10.0, 10.0), 2.5, ink)
}

fn rule(stroke: Stroke) -> impl Fn(Point) -> Shape {
    move |centre| Shape::Line { points: vec![centre.moved(-7.0, 0.0), centre.moved(7.0, 0.0)], stroke }
}

fn marker(kind: MarkKind, centre: Point, ink: Ink) -> Shape {
    match kind {
        MarkKind::Knee => Shape::Polygon {
            points: [(-5.0, 0.0), (0.0, -5.0), (5.0, 0.0), (0.0, 5.0)].map(|(x, y)| centre.moved(x, y)).into(),
            fill: ink,
            stroke: None,
        },
        MarkKind::Crossover => filled(Area::around(centre, 8.0, 8.0), 4.0, ink),
        MarkKind::Saturation => Shape::Line {
            points: vec![centre.moved(0.0, -7.0), centre.moved(0.0, 7.0)],
            stroke: Stroke::dashed(ink, 1.0),
        },
    }
}

pub fn pictures(plot: &Plot) -> Vec<(String, Picture)> {
    let label = plot.sweep.label();
    match (&plot.ranges[..], &plot.curves[..]) {
        ([_], _) => vec![(label, curves(plot))],
        (_, [only]) => vec![(label, heat_map(plot, only, PAGE_WIDTH))],
        (_, all) => all
            .iter()
            .map(|curve| (format!("{label}: {}", curve.name), heat_map(plot, curve, PAGE_WIDTH / 2.0 - 10.0)))
            .collect(),
    }
}

fn curves(plot: &Plot) -> Picture {
    let (range, unit, top) = (&plot.ranges[0], Unit::of(plot.sweep.measure), plot.ceiling());
    let mut axes = Axes::new(
        PAGE_WIDTH,
        [range.ends(), [0.0, top]],
        [&range.parameter, plot.sweep.measure.title()],
        [&|x| range.print(x), &|y| unit.print(y)],
    );
    for (place, curve) in plot.curves.iter().enumerate() {
        let ink = Ink::series(place);
        axes.line(&curve.bound, Stroke::dashed(ink, 0.6));
        for points in curve.stretches() {
            axes.line(&points, Stroke::solid(ink, 1.8));
            let dots = points.iter().filter(|point| points.len() <= 16 && point[1] <= top);
            let dots: Vec<Shape> =
                dots.map(|point| filled(Area::around(axes.at(*point), 4.5, 4.5), 2.25, ink)).collect();
            axes.shapes.extend(dots);
        }
        for (at, figure, error) in
            curve.samples.iter().filter_map(|sample| Some((sample.at[0], sample.figure?.value, sample.figure?.error?)))
        {
            axes.line(&[[at, (figure - error).max(0.0)], [at, figure + error]], Stroke::solid(ink, 0.8));
        }
        if plot.curves.len() > 1 {
            axes.key(&curve.name, patch(ink));
        }
    }
    if plot.curves.iter().any(|curve| !curve.bound.is_empty()) {
        axes.key("best possible", rule(Stroke::dashed(Ink::Muted, 0.6)));
    }
    let marks = plot.marks();
    for mark in &marks {
        let ink = if let [only] = mark.curves[..] { Ink::series(only) } else { Ink::Text };
        match mark.value {
            Some(value) => {
                axes.shapes.extend((value <= top).then_some(marker(mark.kind, axes.at([mark.at, value]), ink)))
            }
            None => axes.line(&[[mark.at, 0.0], [mark.at, top]], Stroke::dashed(ink, 1.0)),
        }
    }
    for (kind, name) in
        [(MarkKind::Knee, "knee"), (MarkKind::Saturation, "saturation"), (MarkKind::Crossover, "crossover")]
    {
        if marks.iter().any(|mark| mark.kind == kind) {
            axes.key(name, |centre| marker(kind, centre, Ink::Text));
        }
    }
    for limit in plot.limits.iter().filter(|limit| **limit <= top) {
        axes.line(&range.ends().map(|x| [x, *limit]), Stroke::dashed(Ink::Error, 1.0));
        axes.key(&format!("requirement {}", unit.print(*limit)), rule(Stroke::dashed(Ink::Error, 1.0)));
    }
    axes.finish()
}

fn heat_map(plot: &Plot, curve: &Curve, width: f32) -> Picture {
    let ([x, y], unit, [low, high]) = ([&plot.ranges[0], &plot.ranges[1]], Unit::of(plot.sweep.measure), plot.span());
    let half = [x.step() / 2.0, y.step() / 2.0];
    let ends = [0, 1].map(|axis| [plot.ranges[axis].ends()[0] - half[axis], plot.ranges[axis].ends()[1] + half[axis]]);
    let mut axes =
        Axes::new(width, ends, [&x.parameter, &y.parameter], [&|value| x.print(value), &|value| y.print(value)]);
    for sample in &curve.samples {
        let corners = [-1.0, 1.0].map(|side| axes.at([0, 1].map(|axis| sample.at[axis] + side * half[axis])));
        // Cells overlap a little, or the page would show through between them.
        axes.shapes.push(filled(Area::spanning(&corners).grown(0.35), 0.0, cell_ink(sample, [low, high])));
    }
    plot.borders(curve).iter().for_each(|ends| axes.line(ends, Stroke::solid(Ink::Error, 1.6)));
    [0.0, 0.5, 1.0]
        .into_iter()
        .for_each(|part| axes.key(&unit.print(low + part * (high - low)), patch(Ink::ramp(part))));
    axes.key("overloaded", patch(Ink::HeatWash(Heat::Critical)));
    if !plot.limits.is_empty() {
        axes.key("requirement", rule(Stroke::solid(Ink::Error, 1.6)));
    }
    axes.finish()
}

pub fn cell_ink(sample: &crate::study::plot::Sample, [low, high]: [f64; 2]) -> Ink {
    match sample.figure {
        Some(figure) => Ink::ramp((figure.value - low) / (high - low)),
        None if sample.fails => Ink::HeatWash(Heat::Critical),
        None => Ink::Shade,
    }
}
