//! The pages as PDF: vector drawings, and text that can be selected.

use super::outline::{self, Surface};
use super::pages::{self, Placed};
use super::typeset::{Run, Typesetter};
use crate::diagram::colour::{Ink, Shade};
use crate::diagram::geometry::Point;
use crate::diagram::shape::{DASHES, Stroke};
use crate::report::Report;
use krilla::destination::XyzDestination;
use krilla::geom::{PathBuilder, Rect, Transform};
use krilla::outline::{Outline, OutlineNode};
use krilla::paint::{Fill, FillRule, LineJoin, Paint, StrokeDash};
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag};
use rustc_hash::FxHashMap;
use std::io;
use tiny_skia::PathSegment;

struct Sheet<'a, 'b> {
    surface: krilla::surface::Surface<'a>,
    typesetter: &'b Typesetter,
    fonts: &'b mut FxHashMap<usize, Option<Font>>,
}

pub(super) fn write(report: &Report, typesetter: &Typesetter) -> io::Result<Vec<u8>> {
    let (mut document, mut fonts, mut contents) = (krilla::Document::new(), FxHashMap::default(), Outline::new());
    for (index, page) in pages::lay_out(report, typesetter).into_iter().enumerate() {
        let mut paper =
            document.start_page_with(krilla::page::PageSettings::from_wh(page.size.x, page.size.y).unwrap_or_default());
        let mut sheet = Sheet { surface: paper.surface(), typesetter, fonts: &mut fonts };
        outline::paint(&page.shapes, typesetter, &mut sheet);
        page.pictures.iter().for_each(|placed| sheet.picture(placed));
        for (title, y) in page.sections {
            contents.push_child(OutlineNode::new(
                title.to_owned(),
                XyzDestination::new(index, krilla::geom::Point::from_xy(0.0, y)),
            ));
        }
    }
    document.set_outline(contents);
    document.set_metadata(
        krilla::metadata::Metadata::new()
            .title(super::printable(&report.title))
            .creator("Plimsoll".into())
            .language("en".into()),
    );
    document.finish().map_err(|error| io::Error::other(format!("the PDF cannot be put together ({error:?})")))
}

fn paint(ink: Ink) -> Paint {
    let [red, green, blue] = ink.rgb(Shade::Light);
    krilla::color::rgb::Color::new(red, green, blue).into()
}

impl Sheet<'_, '_> {
    fn picture(&mut self, Placed { picture, corner, scale }: &Placed) {
        let (area, mut frame) = (picture.area, PathBuilder::new());
        Rect::from_ltrb(area.min.x, area.min.y, area.max.x, area.max.y)
            .into_iter()
            .for_each(|rect| frame.push_rect(rect));
        let Some(frame) = frame.finish() else { return };
        self.surface.push_transform(&Transform::from_row(
            *scale,
            0.0,
            0.0,
            *scale,
            corner.x - scale * area.min.x,
            corner.y - scale * area.min.y,
        ));
        self.surface.push_clip_path(&frame, &FillRule::NonZero);
        outline::paint(&picture.shapes, self.typesetter, self);
        self.surface.pop();
        self.surface.pop();
    }

    fn use_inks(&mut self, fill: Option<Ink>, stroke: Option<Stroke>) {
        self.surface.set_fill(fill.map(|ink| Fill { paint: paint(ink), ..Fill::default() }));
        self.surface.set_stroke(stroke.map(|Stroke { ink, width, dashed }| krilla::paint::Stroke {
            paint: paint(ink),
            width,
            line_join: LineJoin::Round,
            dash: dashed.then(|| StrokeDash { array: DASHES.into(), offset: 0.0 }),
            ..Default::default()
        }));
    }
}

impl Surface for Sheet<'_, '_> {
    fn path(&mut self, path: &tiny_skia::Path, fill: Option<Ink>, stroke: Option<Stroke>) {
        let mut own = PathBuilder::new();
        for segment in path.segments() {
            match segment {
                PathSegment::MoveTo(end) => own.move_to(end.x, end.y),
                PathSegment::LineTo(end) => own.line_to(end.x, end.y),
                PathSegment::QuadTo(handle, end) => own.quad_to(handle.x, handle.y, end.x, end.y),
                PathSegment::CubicTo(first, second, end) => {
                    own.cubic_to(first.x, first.y, second.x, second.y, end.x, end.y)
                }
                PathSegment::Close => own.close(),
            }
        }
        self.use_inks(fill, stroke);
        own.finish().into_iter().for_each(|path| self.surface.draw_path(&path));
    }

    fn glyphs(&mut self, run: &Run, start: Point, size: f32, ink: Ink) {
        let font = self.fonts.entry(run.typeface).or_insert_with(|| {
            let typeface = self.typesetter.typeface(run.typeface);
            let weight: Vec<(Tag, f32)> =
                typeface.weight.map(|weight| (Tag::new(b"wght"), weight)).into_iter().collect();
            Font::new_variable(typeface.data.clone().into(), typeface.index, &weight)
        });
        let Some(font) = font.clone() else { return };
        let glyphs = run.glyphs.iter().map(|glyph| {
            KrillaGlyph::new(
                GlyphId::new(glyph.id.into()),
                glyph.advance,
                glyph.offset[0],
                glyph.offset[1],
                0.0,
                glyph.letters.clone(),
                None,
            )
        });
        self.use_inks(Some(ink), None);
        self.surface.draw_glyphs(
            krilla::geom::Point::from_xy(start.x, start.y),
            &glyphs.collect::<Vec<_>>(),
            font,
            &run.text,
            size,
            false,
        );
    }
}
