//! Charts as shapes, for the screen and the page alike.

use super::table::Unit;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point};
use crate::diagram::shape::{Anchor, DETAIL, Font, LABEL, Shape, Stroke, filled};
use crate::model::Measure;
use crate::solve::figures::Figure;
use crate::study::{Comparison, Results};

const TITLE: Font = Font { size: 12.0, bold: true };
const BAR_ROW: f32 = 19.0;

/// Shapes, with the area that they lie in.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub shapes: Vec<Shape>,
    pub area: Area,
}

/// About `count` round values between the two.
pub fn ticks(low: f64, high: f64, count: usize) -> Vec<f64> {
    let least = (high - low) / (count as f64 + 1.0);
    let decade = 10_f64.powf(least.log10().floor());
    let Some(step) =
        [1.0, 2.0, 5.0, 10.0].map(|round| round * decade).into_iter().find(|step| *step >= least && *step > 0.0)
    else {
        return Vec::new();
    };
    let first = (low / step - 1e-9).ceil();
    (0..=count + 1)
        .map(|place| (first + place as f64) * step + 0.0)
        .take_while(|value| *value <= high + 1e-9 * step)
        .collect()
}

/// Response time and largest load as bars: a group for each scenario, and in it a bar for each design.
pub fn comparison(comparison: &Comparison, width: f32) -> Vec<Picture> {
    let time =
        bars(comparison, width, "Response time", Unit::Time, &|results| results.measure(Measure::ResponseTime, None));
    let load = bars(comparison, width, "Largest load", Unit::Rate, &Results::largest_load);
    let second = load.or_else(|| bars(comparison, width, "Throughput", Unit::Rate, &Results::total_throughput));
    time.into_iter().chain(second).collect()
}

/// Absent if no design has the figure.
fn bars(
    comparison: &Comparison,
    width: f32,
    title: &str,
    unit: Unit,
    read: &dyn Fn(&Results) -> Option<Figure>,
) -> Option<Picture> {
    let (designs, origin) = (&comparison.designs, Point::default());
    let figure = |design: usize, run: usize| read(designs[design].runs[run].results.as_ref().ok()?);
    let group = |run: usize| (0..designs.len()).map(|design| figure(design, run)).collect::<Vec<_>>();
    let groups: Vec<Vec<Option<Figure>>> = (0..designs.first()?.runs.len()).map(group).collect();
    groups.iter().flatten().flatten().next()?;
    let printed = |group: &[Option<Figure>]| {
        group.iter().map(|figure| figure.map(|figure| unit.print(figure.value))).collect::<Vec<_>>()
    };
    let is_constant = groups.iter().all(|group| printed(group) == printed(&groups[0]));

    let names = designs.iter().map(|design| LABEL.width(&design.name)).fold(0.0, f32::max).min(0.36 * width) + 8.0;
    let (mut shapes, mut y) = (vec![TITLE.text(origin.moved(0.0, 8.0), Anchor::Start, title, Ink::Text)], 22.0);
    for (run, figures) in groups.iter().enumerate().take(if is_constant { 1 } else { usize::MAX }) {
        if let Some(scenario) = designs[0].runs[run].scenario.as_ref().filter(|_| !is_constant) {
            shapes.push(DETAIL.text(
                origin.moved(0.0, y + 9.0),
                Anchor::Start,
                DETAIL.fit(scenario, width),
                Ink::Muted,
            ));
            y += BAR_ROW;
        }
        // Scenarios can lie orders of magnitude apart, so each has its own scale.
        let longest = figures
            .iter()
            .flatten()
            .map(|figure| figure.value + figure.error.unwrap_or(0.0))
            .fold(f64::MIN_POSITIVE, f64::max);
        let length = |value: f64| (value / longest) as f32 * (width - names - 62.0);
        for (place, (design, figure)) in designs.iter().zip(figures).enumerate() {
            let start = origin.moved(names, y + BAR_ROW / 2.0);
            shapes.push(LABEL.text(
                start.moved(-8.0, 0.0),
                Anchor::End,
                LABEL.fit(&design.name, names - 8.0),
                Ink::Text,
            ));
            match (figure, design.runs[run].results.as_ref().is_ok_and(|results| !results.stable)) {
                (Some(Figure { value, error }), _) => {
                    shapes.push(filled(
                        Area::at(start.moved(0.0, -5.5), length(*value).max(2.0), 11.0),
                        2.5,
                        Ink::series(place),
                    ));
                    let ends = [-1.0, 1.0]
                        .map(|side| start.moved(length((value + side * error.unwrap_or(0.0)).max(0.0)), 0.0));
                    shapes.extend(
                        error.map(|_| Shape::Line { points: ends.into(), stroke: Stroke::solid(Ink::Text, 1.2) }),
                    );
                    shapes.push(LABEL.text(ends[1].moved(7.0, 0.0), Anchor::Start, unit.print(*value), Ink::Text));
                }
                (None, true) => shapes.push(LABEL.text(start, Anchor::Start, "fails", Ink::Error)),
                (None, false) => shapes.push(LABEL.text(start, Anchor::Start, "–", Ink::Muted)),
            }
            y += BAR_ROW;
        }
    }
    Some(Picture { shapes, area: Area::at(origin, width, y + 4.0) })
}
