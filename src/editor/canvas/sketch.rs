//! A large drawing from afar, as one mesh of flat boxes and straight strokes.
//!
//! Round corners and smooth edges are most of the work of a frame, and cannot be seen at that size.

use super::paint::Transform;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::Area;
use crate::diagram::shape::Shape;
use crate::diagram::{Connector, Glyph};
use crate::editor::theme;
use egui::{Mesh, Pos2, Rect};

/// Above this zoom, names can be read.
const FARTHEST_IN_FULL: f32 = 0.4;
const MOST_IN_FULL: usize = 100;
const STROKES_A_LINE: usize = 3;

pub fn is_enough(zoom: f32, nodes_in_view: usize) -> bool {
    zoom < FARTHEST_IN_FULL && nodes_in_view > MOST_IN_FULL
}

pub fn mesh<'a>(
    context: &egui::Context,
    transform: Transform,
    connectors: impl Iterator<Item = &'a Connector>,
    glyphs: impl Iterator<Item = &'a Glyph>,
) -> Mesh {
    let (shade, mut mesh) = (theme::shade(context), Mesh::default());
    let faint = theme::paint(Ink::Muted, shade).gamma_multiply((2.0 * transform.zoom).clamp(0.1, 0.5));
    for path in connectors.map(|connector| &connector.path).filter(|path| path.len() > 1) {
        let strokes = STROKES_A_LINE.min(path.len() - 1);
        let corner = |step: usize| transform.position(path[step * (path.len() - 1) / strokes]);
        (0..strokes).for_each(|step| stroke(&mut mesh, [corner(step), corner(step + 1)], faint));
    }
    let mut patch = |rect: Rect, ink| {
        if rect.size().min_elem() > 0.7 {
            mesh.add_colored_rect(rect, theme::paint(ink, shade));
        }
    };
    for shape in glyphs.flat_map(|glyph| &glyph.shapes) {
        let (area, fill, outline) = match shape {
            Shape::Box { area, fill: Some(fill), stroke, .. } => (*area, *fill, stroke),
            Shape::Polygon { points, fill, stroke } => (Area::spanning(points), *fill, stroke),
            _ => continue,
        };
        let rect = transform.rect(area);
        outline.iter().for_each(|outline| patch(rect.expand(0.5), outline.ink));
        patch(if outline.is_some() { rect.shrink(0.5) } else { rect }, fill);
    }
    mesh
}

fn stroke(mesh: &mut Mesh, [from, to]: [Pos2; 2], colour: egui::Color32) {
    let (side, first) = ((to - from).normalized().rot90() * 0.5, mesh.vertices.len() as u32);
    [from - side, from + side, to - side, to + side].into_iter().for_each(|corner| mesh.colored_vertex(corner, colour));
    mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
}
