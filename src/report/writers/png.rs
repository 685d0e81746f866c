//! A picture as pixels.

use super::outline::{self, Surface};
use super::typeset::{Run, Typesetter};
use crate::diagram::colour::{Ink, Shade};
use crate::diagram::geometry::Point;
use crate::diagram::shape::{DASHES, Stroke};
use crate::report::chart::Picture;
use rustybuzz::ttf_parser::{GlyphId, OutlineBuilder};
use std::io;
use tiny_skia::{Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, StrokeDash, Transform};

/// Two pixels a point look sharp on any screen. A huge drawing gets fewer.
const SCALE: f32 = 2.0;
const MOST_PIXELS: f32 = 48e6;
const LONGEST_SIDE: f32 = 30_000.0;

struct Bitmap<'a> {
    pixmap: Pixmap,
    transform: Transform,
    typesetter: &'a Typesetter,
}

pub(super) fn draw(picture: &Picture, typesetter: &Typesetter) -> io::Result<Pixmap> {
    let area = picture.area;
    let scale = SCALE.min((MOST_PIXELS / area.size()).sqrt()).min(LONGEST_SIDE / area.width().max(area.height()));
    let pixmap = Pixmap::new((area.width() * scale).ceil() as u32, (area.height() * scale).ceil() as u32);
    let mut pixmap = pixmap.ok_or_else(|| io::Error::other("the diagram has no size"))?;
    pixmap.fill(Color::WHITE);
    let mut bitmap = Bitmap {
        pixmap,
        transform: Transform::from_scale(scale, scale).pre_translate(-area.min.x, -area.min.y),
        typesetter,
    };
    outline::paint(&picture.shapes, typesetter, &mut bitmap);
    Ok(bitmap.pixmap)
}

fn paint(ink: Ink) -> Paint<'static> {
    let ([red, green, blue], mut paint) = (ink.rgb(Shade::Light), Paint::default());
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

impl Surface for Bitmap<'_> {
    fn path(&mut self, path: &Path, fill: Option<Ink>, stroke: Option<Stroke>) {
        fill.into_iter()
            .for_each(|ink| self.pixmap.fill_path(path, &paint(ink), FillRule::Winding, self.transform, None));
        if let Some(Stroke { ink, width, dashed }) = stroke {
            let dash = StrokeDash::new(DASHES.into(), 0.0).filter(|_| dashed);
            let pen = tiny_skia::Stroke { width, line_join: LineJoin::Round, dash, ..Default::default() };
            self.pixmap.stroke_path(path, &paint(ink), &pen, self.transform, None);
        }
    }

    fn glyphs(&mut self, run: &Run, mut start: Point, size: f32, ink: Ink) {
        let typeface = self.typesetter.typeface(run.typeface);
        let Some(face) = typeface.face() else { return };
        let scale = size / face.units_per_em() as f32;
        for glyph in &run.glyphs {
            let (mut pen, at) = (Pen(PathBuilder::new()), start.moved(glyph.offset[0] * size, -glyph.offset[1] * size));
            face.outline_glyph(GlyphId(glyph.id), &mut pen);
            let transform = self.transform.pre_translate(at.x, at.y).pre_scale(scale, -scale);
            pen.0
                .finish()
                .into_iter()
                .for_each(|path| self.pixmap.fill_path(&path, &paint(ink), FillRule::Winding, transform, None));
            start.x += glyph.advance * size;
        }
    }
}

struct Pen(PathBuilder);

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
