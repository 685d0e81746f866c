//! Results as plain text, for a terminal.

use super::table::{self, Table};
use super::verdict::{provenance, verdict};
use crate::model::Model;
use crate::study::Results;
use unicode_width::UnicodeWidthStr;

pub fn write(model: &Model, results: &Results) -> String {
    let verdict = verdict(results);
    let mut text = format!("{} {}\n", verdict.headline, verdict.detail);
    for table in
        [table::workloads(results), table::elements(model, results)].iter().filter(|table| !table.rows.is_empty())
    {
        text += &format!("\n{}", aligned(table));
    }
    text += &format!("\n{}\n", provenance(results));
    text.extend(results.notes.iter().map(|note| format!("{note}\n")));
    // A name must not be able to steer the terminal.
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

fn aligned(table: &Table) -> String {
    let header = std::iter::once(table.subject)
        .chain(table.columns.iter().map(|column| column.title))
        .map(str::to_owned)
        .collect();
    let mut lines: Vec<Vec<String>> = vec![header];
    for row in &table.rows {
        let cells = row.cells.iter().zip(&table.columns).map(|(cell, column)| column.unit.figure(*cell));
        lines.push(std::iter::once(row.label.replace('\n', " ")).chain(cells).collect());
    }
    let widths: Vec<usize> =
        (0..lines[0].len()).map(|column| lines.iter().map(|line| line[column].width()).max().unwrap_or(0)).collect();
    let pad = |(column, cell): (usize, &String)| {
        let padding = " ".repeat(widths[column] - cell.width());
        if column == 0 { format!("{cell}{padding}") } else { format!("   {padding}{cell}") }
    };
    lines.iter().map(|line| line.iter().enumerate().map(pad).collect::<String>() + "\n").collect()
}
