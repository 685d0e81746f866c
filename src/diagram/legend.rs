//! What the colours mean.

use super::Load;
use super::colour::{Heat, Ink};
use super::geometry::{Area, Point};
use super::shape::{self, Anchor, DETAIL, Font, Shape, Stroke};
use crate::quantity::print;
use crate::study::Results;

/// One scale for all the results that are in view. It is 38 points high.
pub fn legend(corner: Point, results: &[&Results]) -> Vec<Shape> {
    let has_blocking =
        results.iter().flat_map(|results| results.nodes.values()).filter_map(Load::of).any(Load::is_held_up);
    let card = Area::at(corner, if has_blocking { 372.0 } else { 284.0 }, 38.0);
    let title = if results.iter().any(|results| results.stable) { "Utilization" } else { "Offered load" };
    let mut shapes = vec![
        shape::outlined(card, 7.0, Ink::Surface, Stroke::solid(Ink::Hairline, 1.0)),
        DETAIL.text(card.left().moved(12.0, 0.0), Anchor::Start, title, Ink::Text),
    ];
    for (step, (start, heat)) in Heat::SCALE.into_iter().enumerate() {
        let corner = card.min.moved(96.0 + 44.0 * step as f32, 9.0);
        shapes.push(shape::filled(Area::at(corner, 44.0, 7.0), 0.0, Ink::Heat(heat)));
        shapes.push(Font { size: 10.5, bold: false }.text(
            corner.moved(0.0, 17.0),
            Anchor::Start,
            print::percent(start),
            Ink::Muted,
        ));
    }
    if has_blocking {
        let sample = Area::at(card.min.moved(286.0, 15.5), 24.0, 7.0);
        shapes.extend(shape::load_bar(sample, Load { blocked: 1.0, ..Load::default() }, Heat::Cool, Ink::Surface));
        shapes.push(DETAIL.text(sample.right().moved(6.0, 0.0), Anchor::Start, "blocked", Ink::Muted));
    }
    shapes
}
