//! Lays a report out on A4 pages, in points.

use super::typeset::Typesetter;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point, point};
use crate::diagram::shape::{Anchor, Font, Shape, Stroke, filled};
use crate::report::Report;
use crate::report::chart::{PAGE_WIDTH, Picture};
use crate::report::document::Block;
use crate::report::grid::{Grid, Tone};

const PORTRAIT: Point = point(595.3, 841.9);
const LANDSCAPE: Point = point(PORTRAIT.y, PORTRAIT.x);
const MARGIN: f32 = 42.0;
const FOOTER: f32 = 14.0;
const LEADING: f32 = 1.45;
const GAP: f32 = 9.0;

const TITLE: Font = Font { size: 22.0, bold: true };
const SECTION: Font = Font { size: 13.5, bold: true };
const HEADLINE: Font = Font { size: 13.0, bold: true };
const CAPTION: Font = Font { size: 9.5, bold: true };
const BODY: Font = Font { size: 9.5, bold: false };
const SMALL: Font = Font { size: 8.0, bold: false };

/// No picture is larger than this, so that its text matches the page's.
const NATURAL_SCALE: f32 = (PORTRAIT.x - 2.0 * MARGIN) / PAGE_WIDTH;
/// Pictures that would be smaller than this get a landscape page, if that makes them larger.
const LEAST_SCALE: f32 = 0.33;
/// A cell with more lines would not fit on a page.
const MOST_LINES: usize = 50;

pub struct Placed<'a> {
    pub picture: &'a Picture,
    pub corner: Point,
    pub scale: f32,
}

pub struct Page<'a> {
    pub size: Point,
    pub shapes: Vec<Shape>,
    pub pictures: Vec<Placed<'a>>,
    /// The sections that begin on it, each with its height.
    pub sections: Vec<(&'static str, f32)>,
}

struct Flow<'a> {
    typesetter: &'a Typesetter,
    done: Vec<Page<'a>>,
    page: Page<'a>,
    y: f32,
    /// Headings wait for what follows them, so that none ends a page.
    headings: Vec<Heading>,
}

enum Heading {
    Section(&'static str),
    Caption(String),
}

fn blank<'a>(size: Point) -> Page<'a> {
    Page { size, shapes: Vec::new(), pictures: Vec::new(), sections: Vec::new() }
}

pub fn lay_out<'a>(report: &'a Report, typesetter: &'a Typesetter) -> Vec<Page<'a>> {
    let mut flow = Flow { typesetter, done: Vec::new(), page: blank(PORTRAIT), y: MARGIN, headings: Vec::new() };
    flow.text(&report.title, TITLE, Ink::Text, 0.0);
    flow.text(&report.subtitle, BODY, Ink::Muted, 0.0);
    flow.verdict(report);
    for (section, blocks) in &report.chapters {
        flow.headings.push(Heading::Section(section.title()));
        blocks.iter().for_each(|block| flow.block(block, section.title()));
    }
    let (mut pages, last) = (flow.done, flow.page);
    pages.push(last);
    let count = pages.len();
    for (index, page) in pages.iter_mut().enumerate() {
        let corner = point(MARGIN, page.size.y - MARGIN + FOOTER);
        page.shapes.push(SMALL.text(corner, Anchor::Start, SMALL.fit(&report.title, 380.0), Ink::Muted));
        page.shapes.push(SMALL.text(
            point(page.size.x - MARGIN, corner.y),
            Anchor::End,
            format!("Page {} of {count}", index + 1),
            Ink::Muted,
        ));
    }
    pages
}

impl<'a> Flow<'a> {
    fn width(&self) -> f32 {
        self.page.size.x - 2.0 * MARGIN
    }

    fn rule(&mut self, ink: Ink) {
        let points = vec![point(MARGIN, self.y), point(MARGIN + self.width(), self.y)];
        self.page.shapes.push(Shape::Line { points, stroke: Stroke::solid(ink, 0.5) });
    }

    /// Makes room for something on a page of that size, under any headings that wait. Returns whether it began a page.
    fn reserve(&mut self, height: f32, size: Point) -> bool {
        let is_full = self.y + height + 40.0 * self.headings.len() as f32 > size.y - MARGIN - FOOTER / 2.0;
        let breaks = size != self.page.size || (is_full && self.y > MARGIN);
        if breaks {
            self.done.push(std::mem::replace(&mut self.page, blank(size)));
            self.y = MARGIN;
        }
        for heading in std::mem::take(&mut self.headings) {
            match heading {
                Heading::Section(title) => {
                    self.y += if self.y > MARGIN { 14.0 } else { 0.0 };
                    self.page.sections.push((title, self.y));
                    self.line(title, SECTION, Ink::Text, MARGIN);
                    self.rule(Ink::Hairline);
                    self.y += 7.0;
                }
                Heading::Caption(title) => self.line(&CAPTION.fit(&title, self.width()), CAPTION, Ink::Text, MARGIN),
            }
        }
        breaks
    }

    fn line(&mut self, text: &str, font: Font, ink: Ink, x: f32) {
        self.page.shapes.push(font.text(point(x, self.y + font.size * LEADING / 2.0), Anchor::Start, text, ink));
        self.y += font.size * LEADING;
    }

    fn text(&mut self, text: &str, font: Font, ink: Ink, indent: f32) {
        for line in self.typesetter.wrap(text, font, PORTRAIT.x - 2.0 * MARGIN - indent - indent.min(12.0)) {
            self.reserve(font.size * LEADING, PORTRAIT);
            self.line(&line, font, ink, MARGIN + indent);
        }
    }

    /// Puts a shaded box behind what `fill` writes, as far as that lies on this page.
    fn boxed(&mut self, edge: Option<Ink>, fill: impl FnOnce(&mut Self)) {
        self.reserve(40.0, PORTRAIT);
        let (top, first, page) = (self.y, self.page.shapes.len(), self.done.len());
        self.y += 7.0;
        fill(self);
        self.y += 7.0;
        let area = Area::at(point(MARGIN, top), self.width(), self.y - top);
        let edge = edge.map(|ink| filled(Area::at(area.min, 3.0, area.height()), 0.0, ink));
        if page == self.done.len() {
            self.page.shapes.splice(first..first, std::iter::once(filled(area, 2.0, Ink::Canvas)).chain(edge));
        }
    }

    fn verdict(&mut self, report: &Report) {
        self.y += 12.0;
        self.boxed(Some(if report.tone() == Tone::Bad { Ink::Error } else { Ink::Accent }), |flow| {
            flow.text(&report.headline, HEADLINE, report.tone().ink(), 14.0);
            report.details.iter().for_each(|detail| flow.text(detail, BODY, Ink::Text, 14.0));
        });
    }

    fn block(&mut self, block: &'a Block, section: &str) {
        match block {
            Block::Paragraph(text) => self.text(text, BODY, Ink::Text, 0.0),
            Block::List(items) => {
                for item in items {
                    self.reserve(BODY.size * LEADING, PORTRAIT);
                    self.page.shapes.push(filled(
                        Area::around(point(MARGIN + 4.0, self.y + 7.0), 3.0, 3.0),
                        1.5,
                        Ink::Muted,
                    ));
                    self.text(item, BODY, Ink::Text, 12.0);
                }
            }
            Block::Command(text) => {
                self.boxed(None, |flow| flow.text(text, Font { size: 8.5, ..BODY }, Ink::Text, 10.0))
            }
            Block::Table { title, grid } => {
                self.headings.extend((title != section).then(|| Heading::Caption(title.clone())));
                self.table(grid);
            }
            Block::Data { .. } => return,
            Block::Pictures(pictures) => self.pictures(pictures),
        }
        self.y += GAP;
    }

    fn pictures(&mut self, pictures: &'a [(String, Picture)]) {
        let columns = pictures.len().min(2) as f32;
        let largest = pictures.iter().fold(Point::default(), |size, (_, picture)| {
            point(size.x.max(picture.area.width()), size.y.max(picture.area.height()))
        });
        let column = |size: Point| (size.x - 2.0 * MARGIN + GAP) / columns;
        let scale = |size: Point| {
            ((column(size) - GAP) / largest.x).min((size.y - 2.0 * MARGIN - 70.0) / largest.y).min(NATURAL_SCALE)
        };
        let size = if scale(PORTRAIT) < LEAST_SCALE && scale(LANDSCAPE) > 1.15 * scale(PORTRAIT) {
            LANDSCAPE
        } else {
            PORTRAIT
        };
        for row in pictures.chunks(2) {
            let caption = if row.iter().all(|(caption, _)| caption.is_empty()) { 0.0 } else { CAPTION.size * LEADING };
            let height =
                row.iter().map(|(_, picture)| picture.area.height() * scale(size)).fold(0.0, f32::max) + caption;
            self.reserve(height, size);
            for (place, (words, picture)) in row.iter().enumerate() {
                let corner = point(MARGIN + place as f32 * column(size), self.y);
                self.page.shapes.push(CAPTION.text(
                    corner.moved(0.0, caption / 2.0),
                    Anchor::Start,
                    CAPTION.fit(words, column(size) - GAP),
                    Ink::Text,
                ));
                self.page.pictures.push(Placed { picture, corner: corner.moved(0.0, caption), scale: scale(size) });
            }
            self.y += height + GAP / 2.0;
        }
    }

    /// The size of a table's text and the widths of its columns, gaps included.
    fn columns(&self, grid: &Grid) -> (f32, Vec<f32>) {
        let room = PORTRAIT.x - 2.0 * MARGIN + GAP;
        let natural = |(column, heading): (usize, &crate::report::grid::Heading)| {
            let cells = grid.rows.iter().map(|row| {
                self.typesetter.width(&row[column].text, Font { size: 1.0, bold: row[column].tone == Tone::Strong })
            });
            let words =
                heading.title.split(' ').map(|word| self.typesetter.width(word, Font { size: 1.0, bold: true }));
            cells.chain(words).fold(0.0, f32::max) + 1.1
        };
        let mut natural: Vec<f32> = grid.headings.iter().enumerate().map(natural).collect();
        // Headings stay on one line if there is room.
        let titles = grid
            .headings
            .iter()
            .map(|heading| self.typesetter.width(&heading.title, Font { size: 1.0, bold: true }) + 1.1);
        let unbroken: Vec<f32> = natural.iter().zip(titles).map(|(width, title)| width.max(title)).collect();
        if unbroken.iter().sum::<f32>() * 7.7 <= room {
            natural = unbroken;
        }
        // Figures never wrap. Words do, but only after the text has become a little smaller.
        let capped = |cap: f32| {
            natural
                .iter()
                .zip(&grid.headings)
                .map(move |(width, heading)| if heading.is_figures { *width } else { width.min(cap) })
        };
        let size = (room / capped(14.0).sum::<f32>()).clamp(6.0, 8.5);
        let cap = (5..=60)
            .rev()
            .map(|cap| cap as f32)
            .find(|cap| capped(*cap).sum::<f32>() * size <= room + 0.01)
            .unwrap_or(5.0);
        let spare = (room - capped(cap).sum::<f32>() * size) / natural.len() as f32;
        (size, capped(cap).map(|width| width * size + spare).collect())
    }

    fn table(&mut self, grid: &Grid) {
        let (size, widths) = self.columns(grid);
        let typesetter = self.typesetter;
        let set =
            |cells: Vec<(&str, bool, Ink)>| {
                let (mut shapes, mut left, mut most) = (Vec::new(), MARGIN, 1);
                for (((text, bold, ink), width), heading) in cells.into_iter().zip(&widths).zip(&grid.headings) {
                    let (font, room) = (Font { size, bold }, width - size);
                    let mut lines = typesetter.wrap(text, font, room.max(size));
                    if lines.len() > MOST_LINES {
                        lines.splice(MOST_LINES.., ["…".to_owned()]);
                    }
                    most = most.max(lines.len());
                    let end = left + room - if left + width < PORTRAIT.x - MARGIN { size / 2.0 } else { GAP - size };
                    let (x, anchor) = if heading.is_figures { (end, Anchor::End) } else { (left, Anchor::Start) };
                    shapes.extend(lines.into_iter().enumerate().map(|(row, line)| {
                        font.text(point(x, 2.5 + (row as f32 + 0.5) * size * 1.3), anchor, line, ink)
                    }));
                    left += width;
                }
                (shapes, 5.0 + most as f32 * size * 1.3)
            };
        let header = set(grid.headings.iter().map(|heading| (heading.title.as_str(), true, Ink::Muted)).collect());
        for (index, row) in grid.rows.iter().enumerate() {
            let row =
                set(row.iter().map(|cell| (cell.text.as_str(), cell.tone == Tone::Strong, cell.tone.ink())).collect());
            let opening =
                if index == 0 { header.1 + row.1.min(20.0) * (grid.rows.len() - 1).min(2) as f32 } else { 0.0 };
            let is_first = self.reserve(row.1 + opening, PORTRAIT) || index == 0;
            for ((shapes, height), ink) in
                is_first.then_some((&header, Ink::Border)).into_iter().chain([(&row, Ink::Hairline)])
            {
                self.page.shapes.extend(shapes.iter().map(|shape| shape.moved(0.0, self.y)));
                self.y += height;
                self.rule(ink);
            }
        }
        self.y += 4.0;
    }
}
