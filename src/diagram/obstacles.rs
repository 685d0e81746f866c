//! Finds what lies in an area without looking at the whole drawing.

use super::geometry::Area;
use rustc_hash::FxHashMap;

const CELL: f32 = 256.0;
/// What lies further out shares the last column, so that a stray position in a file cannot ask for millions.
const LAST_COLUMN: f32 = 65_536.0;

/// Areas, each with a tag, by the column of cells that they touch.
pub struct Obstacles<Tag>(FxHashMap<i32, Vec<(Tag, Area)>>);

fn columns(area: Area) -> std::ops::RangeInclusive<i32> {
    let column = |x: f32| (x / CELL).floor().clamp(-LAST_COLUMN, LAST_COLUMN) as i32;
    column(area.min.x)..=column(area.max.x)
}

impl<Tag: Copy> Obstacles<Tag> {
    pub fn new() -> Self {
        Self(FxHashMap::default())
    }

    pub fn add(&mut self, tag: Tag, area: Area) {
        columns(area).for_each(|column| self.0.entry(column).or_default().push((tag, area)));
    }

    pub fn within(&self, area: Area) -> impl Iterator<Item = (Tag, Area)> {
        let near = columns(area).filter_map(|column| self.0.get(&column)).flatten();
        near.copied().filter(move |(_, other)| other.overlaps(area))
    }
}
