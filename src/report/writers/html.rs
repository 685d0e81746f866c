//! One self-contained page, without scripts. It is well-formed XML too.

use super::svg::{self, FONTS, colour, escaped};
use crate::diagram::colour::Ink;
use crate::report::Report;
use crate::report::document::Block;
use crate::report::grid::{Grid, Tone};
use base64::Engine;

const STYLE: &str = include_str!("../../../assets/report.css");

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Plain => "",
        Tone::Muted => "muted",
        Tone::Strong => "strong",
        Tone::Good => "good",
        Tone::Doubtful => "doubtful",
        Tone::Bad => "bad",
    }
}

fn tag(name: &str, classes: &[&str], text: &str) -> String {
    let classes = classes.join(" ");
    let classes = if classes.trim().is_empty() { String::new() } else { format!(" class=\"{}\"", classes.trim()) };
    format!("<{name}{classes}>{}</{name}>", escaped(text))
}

fn table(grid: &Grid) -> String {
    let side = |column: usize| if grid.headings[column].is_figures { "figure" } else { "" };
    let head: String =
        grid.headings.iter().enumerate().map(|(column, heading)| tag("th", &[side(column)], &heading.title)).collect();
    let rows = grid.rows.iter().map(|row| {
        let cells: String = row
            .iter()
            .enumerate()
            .map(|(column, cell)| tag("td", &[side(column), class(cell.tone)], &cell.text))
            .collect();
        format!("<tr>{cells}</tr>\n")
    });
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{}</tbody></table></div>",
        rows.collect::<String>()
    )
}

fn block(block: &Block, section: &str) -> String {
    let heading =
        |name, title: &str| if title.is_empty() || title == section { String::new() } else { tag(name, &[], title) };
    match block {
        Block::Paragraph(text) => tag("p", &[], text),
        Block::List(items) => format!("<ul>{}</ul>", items.iter().map(|item| tag("li", &[], item)).collect::<String>()),
        Block::Command(text) => tag("pre", &[], text),
        Block::Table { title, grid } => heading("h3", title) + &table(grid),
        Block::Data { .. } => String::new(),
        Block::Pictures(pictures) => {
            let figures = pictures.iter().map(|(caption, picture)| {
                format!(
                    "<figure>{}{}</figure>",
                    heading("figcaption", caption),
                    svg::element(picture, if caption.is_empty() { section } else { caption })
                )
            });
            if pictures.len() == 1 {
                figures.collect()
            } else {
                format!("<div class=\"pictures\">{}</div>", figures.collect::<String>())
            }
        }
    }
}

pub fn write(report: &Report) -> String {
    let inks = [
        ("text", Ink::Text),
        ("muted", Ink::Muted),
        ("hairline", Ink::Hairline),
        ("shade", Ink::Canvas),
        ("accent", Ink::Accent),
        ("good", Ink::Good),
        ("warning", Ink::Warning),
        ("error", Ink::Error),
    ];
    let inks: String = inks.iter().map(|(name, ink)| format!("--{name}: {}; ", colour(*ink))).collect();
    let font = base64::engine::general_purpose::STANDARD.encode(damascene_fonts_inter::INTER_VARIABLE);
    let verdict: String =
        std::iter::once(&report.headline).chain(&report.details).map(|text| tag("p", &[], text)).collect();
    let sections = report.chapters.iter().map(|(section, blocks)| {
        let blocks: String = blocks.iter().map(|each| block(each, section.title()) + "\n").collect();
        format!("<section>\n{}\n{blocks}</section>\n", tag("h2", &[], section.title()))
    });
    // The font comes last, so that a person who reads the source finds the report first.
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
        <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n{}\n\
        <style>\n:root {{ {inks}font-family: {FONTS}; }}\n{STYLE}</style>\n</head>\n<body>\n\
        <header>{}{}</header>\n<section id=\"verdict\" class=\"{}\">{verdict}</section>\n{}\
        <style>/* Inter by Rasmus Andersson, SIL Open Font License 1.1 */\n\
        @font-face {{ font-family: Inter; font-weight: 100 900; src: url(data:font/ttf;base64,{font}); }}</style>\n</body>\n</html>\n",
        tag("title", &[], &report.title),
        tag("h1", &[], &report.title),
        tag("p", &[], &report.subtitle),
        class(report.tone()),
        sections.collect::<String>(),
    )
}
