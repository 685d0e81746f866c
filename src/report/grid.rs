//! A table of words and figures, ready for any writer.

use super::table::{Table, Unit};
use crate::diagram::colour::Ink;
use crate::quantity::{Expect, Value};
use crate::solve::figures::Figure;
use crate::study::plot::Plot;
use crate::study::{Finding, Judgement};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tone {
    #[default]
    Plain,
    Muted,
    Strong,
    Good,
    Doubtful,
    Bad,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    pub text: String,
    /// The number behind the text, for formats that keep numbers.
    pub figure: Option<(Figure, Unit)>,
    pub tone: Tone,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Heading {
    pub title: String,
    /// Figures stand to the right, and words to the left.
    pub is_figures: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid {
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<Cell>>,
    /// How many of the first columns say what a row is about.
    pub labels: usize,
}

impl Tone {
    pub fn ink(self) -> Ink {
        match self {
            Self::Plain | Self::Strong => Ink::Text,
            Self::Muted => Ink::Muted,
            Self::Good => Ink::Good,
            Self::Doubtful => Ink::Warning,
            Self::Bad => Ink::Error,
        }
    }
}

impl Cell {
    pub fn words(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn figure(figure: Option<Figure>, unit: Unit) -> Self {
        Self { text: unit.figure(figure), figure: figure.map(|figure| (figure, unit)), tone: Tone::Plain }
    }

    pub fn value(value: Value, expect: Expect) -> Self {
        let unit = match value.time_power {
            1.0 => Unit::Time,
            -1.0 => Unit::Rate,
            _ => Unit::from(expect),
        };
        Self {
            text: value.print(expect),
            figure: Some((Figure { value: value.number, error: None }, unit)),
            tone: Tone::Plain,
        }
    }

    pub fn toned(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    pub fn finding(finding: Finding) -> Self {
        let (text, tone) = match finding {
            Finding::Met => ("Met", Tone::Good),
            Finding::Unknown => ("Not known", Tone::Doubtful),
            Finding::TooClose => ("Too close to call", Tone::Doubtful),
            Finding::Missed => ("Missed", Tone::Bad),
        };
        Self::words(text).toned(tone)
    }
}

impl Grid {
    /// A title that starts with `>` heads figures.
    pub fn new(titles: &[&str]) -> Self {
        let heading = |title: &&str| Heading {
            title: title.trim_start_matches('>').to_owned(),
            is_figures: title.starts_with('>'),
        };
        Self { headings: titles.iter().map(heading).collect(), rows: Vec::new(), labels: 1 }
    }

    /// With tabs between the cells, as spreadsheets and documents take it from the clipboard.
    pub fn to_clipboard(&self) -> String {
        let line = |cells: Vec<&String>| {
            cells
                .iter()
                .map(|text| super::text::inert(&text.replace(char::is_control, " ")))
                .collect::<Vec<_>>()
                .join("\t")
                + "\n"
        };
        let rows = self.rows.iter().map(|row| line(row.iter().map(|cell| &cell.text).collect()));
        std::iter::once(line(self.headings.iter().map(|heading| &heading.title).collect())).chain(rows).collect()
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.headings.len()).rev() {
            if self.rows.iter().all(|row| matches!(row[column].text.as_str(), "" | "–")) {
                self.headings.remove(column);
                self.labels -= usize::from(column < self.labels);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }
}

impl From<Table> for Grid {
    fn from(table: Table) -> Self {
        let mut grid = Self::new(&[table.subject]);
        grid.headings
            .extend(table.columns.iter().map(|column| Heading { title: column.title.into(), is_figures: true }));
        for row in table.rows {
            let figures =
                row.cells.into_iter().zip(&table.columns).map(|(figure, column)| Cell::figure(figure, column.unit));
            grid.rows.push(std::iter::once(Cell::words(row.label)).chain(figures).collect());
        }
        grid
    }
}

pub fn requirements(judgements: &[Judgement]) -> Grid {
    let mut grid = Grid::new(&["Requirement", "Finding", ">Figure", "Remark"]);
    for judgement in judgements {
        let worst = judgement.of.as_ref().filter(|name| !judgement.requirement.contains(&format!(" of {name} ")));
        let remark = judgement.remark.clone().or_else(|| worst.map(|name| format!("At {name}."))).unwrap_or_default();
        grid.rows.push(vec![
            Cell::words(&judgement.requirement),
            Cell::finding(judgement.finding),
            Cell::figure(judgement.figure, Unit::of(judgement.measure)),
            Cell::words(remark).toned(Tone::Muted),
        ]);
    }
    grid
}

impl From<&Plot> for Grid {
    fn from(plot: &Plot) -> Self {
        let mut grid = Self { labels: 1 + plot.ranges.len(), ..Self::new(&["Alternative"]) };
        let titles = plot.ranges.iter().map(|range| range.parameter.as_str()).chain([plot.sweep.measure.title()]);
        grid.headings.extend(titles.map(|title| Heading { title: title.to_owned(), is_figures: true }));
        grid.headings.push(Heading { title: "Outcome".into(), is_figures: false });
        for (curve, sample) in
            plot.curves.iter().flat_map(|curve| curve.samples.iter().map(move |sample| (curve, sample)))
        {
            let mut row = vec![Cell::words(&curve.name)];
            row.extend(plot.ranges.iter().zip(sample.at).map(|(range, value)| {
                Cell::value(Value { number: value, time_power: range.time_power }, range.expect)
            }));
            row.push(Cell::figure(sample.figure, Unit::of(plot.sweep.measure)));
            row.push(Cell::words(if sample.fails { "Fails" } else { "" }));
            grid.rows.push(row);
        }
        grid
    }
}

pub fn problems(problems: &[crate::check::Problem]) -> Grid {
    let row = |problem: &crate::check::Problem| {
        [problem.rule.name(), &problem.message, &problem.hint].map(Cell::words).into()
    };
    Grid { rows: problems.iter().map(row).collect(), ..Grid::new(&["Rule", "Problem", "Hint"]) }
}
