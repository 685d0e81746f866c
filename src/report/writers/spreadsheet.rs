//! XLSX and CSV. Figures are real numbers at full precision, in seconds and per second.

use super::printable;
use crate::diagram::colour::{Ink, Shade};
use crate::report::Report;
use crate::report::grid::{Cell, Grid};
use crate::report::table::Unit;
use crate::report::text::inert;
use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

const LONGEST_SHEET_NAME: usize = 27;
const LONGEST_TEXT: usize = 32_000;

fn colour(ink: Ink) -> Color {
    let [red, green, blue] = ink.rgb(Shade::Light);
    Color::RGB(u32::from_be_bytes([0, red, green, blue]))
}

fn text(text: &str) -> String {
    printable(text).chars().take(LONGEST_TEXT).collect()
}

/// What a column of the sheet takes from a column of the table.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Value,
    Error,
    /// Only where the rows differ in it.
    Unit,
}

fn columns(grid: &Grid) -> Vec<(String, usize, Part)> {
    let mut columns = Vec::new();
    for (column, heading) in grid.headings.iter().enumerate() {
        let figures = || grid.rows.iter().filter_map(move |row| row[column].figure);
        let first = figures().next().map(|(_, unit)| unit);
        let is_mixed = figures().any(|(_, unit)| Some(unit) != first);
        let unit = match first.filter(|_| !is_mixed) {
            Some(Unit::Fraction) => " (%)".into(),
            Some(unit @ (Unit::Time | Unit::Rate)) => format!(" ({})", unit.symbol()),
            _ => String::new(),
        };
        columns.push((format!("{}{unit}", heading.title), column, Part::Value));
        columns.extend(
            figures()
                .any(|(figure, _)| figure.error.is_some())
                .then(|| (format!("{} ±{unit}", heading.title), column, Part::Error)),
        );
        columns.extend(is_mixed.then(|| ("Unit".to_owned(), column, Part::Unit)));
    }
    columns
}

fn write_cell(sheet: &mut Worksheet, row: u32, place: u16, cell: &Cell, part: Part) -> Result<(), XlsxError> {
    let format = Format::new().set_font_color(colour(cell.tone.ink()));
    let Some((figure, unit)) = cell.figure else {
        let is_words = part == Part::Value && !matches!(cell.text.as_str(), "" | "–");
        return if is_words {
            sheet.write_string_with_format(row, place, text(&cell.text), &format).map(drop)
        } else {
            Ok(())
        };
    };
    let format = if unit == Unit::Fraction { format.set_num_format("0.0#%") } else { format };
    match (part, figure.error) {
        (Part::Value, _) => sheet.write_number_with_format(row, place, figure.value, &format).map(drop),
        (Part::Error, Some(error)) => sheet.write_number_with_format(row, place, error, &format).map(drop),
        (Part::Error, None) => Ok(()),
        (Part::Unit, _) => {
            sheet.write_string(row, place, if unit == Unit::Fraction { "" } else { unit.symbol() }).map(drop)
        }
    }
}

pub fn xlsx(report: &Report) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, bold) = (Workbook::new(), Format::new().set_bold());
    let summary = workbook.add_worksheet().set_name("Summary")?.set_column_width(0, 14)?.set_column_width(1, 110)?;
    for (row, (topic, sentence)) in (0..).zip(report.sentences()) {
        let format = if row == 0 { bold.clone().set_font_color(colour(report.tone().ink())) } else { Format::new() };
        summary.write_string_with_format(row, 0, topic, &bold.clone().set_align(FormatAlign::Top))?;
        summary.write_string_with_format(
            row,
            1,
            text(sentence),
            &format.set_text_wrap().set_align(FormatAlign::Top),
        )?;
    }
    let mut taken = vec!["summary".to_owned()];
    for (title, grid) in report.tables() {
        let wanted: String = text(title)
            .replace(['[', ']', ':', '*', '?', '/', '\\', '\''], " ")
            .chars()
            .take(LONGEST_SHEET_NAME)
            .collect();
        let mut names =
            std::iter::once(wanted.trim().to_owned()).chain((2..).map(|number| format!("{} {number}", wanted.trim())));
        let name = names.find(|name| !taken.contains(&name.to_lowercase())).unwrap_or_default();
        taken.push(name.to_lowercase());
        let sheet = workbook.add_worksheet().set_name(name)?.set_freeze_panes(1, 0)?;
        for (place, (title, column, part)) in (0..).zip(columns(grid)) {
            let is_figures = grid.headings[column].is_figures && part != Part::Unit;
            let heading = bold.clone().set_border_bottom(FormatBorder::Thin).set_align(if is_figures {
                FormatAlign::Right
            } else {
                FormatAlign::Left
            });
            let widest = grid
                .rows
                .iter()
                .map(|row| if is_figures { 11 } else { row[column].text.width() })
                .fold(title.width(), usize::max);
            sheet
                .write_string_with_format(0, place, text(&title), &heading)?
                .set_column_width(place, widest.min(90) as f64 + 3.0)?;
            (1..).zip(&grid.rows).try_for_each(|(row, cells)| write_cell(sheet, row, place, &cells[column], part))?;
        }
    }
    workbook.save_to_buffer()
}

/// One figure or sentence a row, so that all tables fit into one file that any program can read.
pub fn csv(report: &Report) -> std::io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["table", "row", "column", "value", "unit", "error"])?;
    let (verdict, others): (Vec<_>, Vec<_>) =
        report.sentences().into_iter().partition(|(topic, _)| matches!(*topic, "Verdict" | "Subject"));
    let sentence = |(topic, text): (&str, &str)| {
        [topic.to_owned(), String::new(), String::new(), inert(text), String::new(), String::new()]
    };
    verdict.into_iter().try_for_each(|each| writer.write_record(sentence(each)))?;
    for (title, grid, row) in
        report.tables().flat_map(|(title, grid)| grid.rows.iter().map(move |row| (title, grid, row)))
    {
        // Figures as printed could not tell the points of a fine sweep apart.
        let labels = row[..grid.labels]
            .iter()
            .map(|cell| cell.figure.map_or_else(|| cell.text.clone(), |(figure, _)| figure.value.to_string()));
        let label = inert(&labels.collect::<Vec<_>>().join(" / "));
        let cells =
            grid.headings.iter().zip(row).skip(grid.labels).filter(|(_, cell)| !matches!(cell.text.as_str(), "" | "–"));
        let mut records: Vec<[String; 4]> = cells
            .map(|(heading, cell)| match cell.figure {
                Some((figure, unit)) => [
                    heading.title.clone(),
                    figure.value.to_string(),
                    unit.symbol().into(),
                    figure.error.map(|error| error.to_string()).unwrap_or_default(),
                ],
                None => [heading.title.clone(), inert(&cell.text), String::new(), String::new()],
            })
            .collect();
        records.resize(records.len().max(1), Default::default());
        records
            .into_iter()
            .try_for_each(|record| writer.write_record([inert(title), label.clone()].into_iter().chain(record)))?;
    }
    others.into_iter().try_for_each(|each| writer.write_record(sentence(each)))?;
    writer.into_inner().map_err(|error| error.into_error())
}
