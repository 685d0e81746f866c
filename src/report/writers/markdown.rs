//! Markdown with GitHub's tables, and an SVG file for each picture.

use super::svg;
use crate::report::Report;
use crate::report::document::Block;
use crate::report::grid::{Grid, Tone};

/// Text that stays text, wherever in a line it stands.
fn escaped(text: &str) -> String {
    let text = super::printable(text);
    let letters: Vec<char> = text.trim().chars().collect();
    let mut escaped = String::new();
    for (place, letter) in letters.iter().enumerate() {
        let (before, after) = (&letters[..place], letters.get(place + 1));
        let is_marker = match letter {
            '-' | '+' | '=' => place == 0,
            '.' | ')' if place > 0 && before.iter().all(char::is_ascii_digit) => {
                after.is_none_or(|after| *after == ' ')
            }
            // GitHub would make a link of an address, and an emoji of `:name:`.
            '.' => before.ends_with(&['w'; 3]),
            ':' => after.is_some_and(|after| *after != ' '),
            '_' => {
                !(before.last().is_some_and(|before| before.is_alphanumeric())
                    && after.is_some_and(|after| after.is_alphanumeric()))
            }
            _ => r"\`*[]<>|#~&!$@".contains(*letter),
        };
        escaped.extend(is_marker.then_some('\\').into_iter().chain([*letter]));
    }
    escaped
}

fn address(name: &str) -> String {
    name.bytes()
        .map(|byte| {
            if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}

fn line(cells: impl IntoIterator<Item = String>) -> String {
    format!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

fn table(grid: &Grid) -> String {
    let head = line(grid.headings.iter().map(|heading| escaped(&heading.title)));
    let rule = line(grid.headings.iter().map(|heading| if heading.is_figures { "---:" } else { "---" }.to_owned()));
    let rows = grid.rows.iter().map(|row| {
        line(row.iter().map(|cell| match escaped(&cell.text) {
            text if matches!(cell.tone, Tone::Strong | Tone::Bad)
                && text.ends_with(char::is_alphanumeric)
                && text.starts_with(char::is_alphanumeric) =>
            {
                format!("**{text}**")
            }
            text => text,
        }))
    });
    [head, rule].into_iter().chain(rows).collect::<Vec<_>>().join("\n")
}

/// Returns the text, and each picture's file name and content. The names start with `stem`.
pub fn write(report: &Report, stem: &str) -> (String, Vec<(String, String)>) {
    let mut parts = vec![
        format!("# {}", escaped(&report.title)),
        escaped(&report.subtitle),
        format!("> **{}**", escaped(&report.headline)),
    ];
    parts.extend(report.details.iter().map(|detail| escaped(detail)));
    let mut files = Vec::new();
    for (section, blocks) in &report.chapters {
        let (section, first) = (section.title(), files.len());
        parts.push(format!("## {section}"));
        let heading = |title: &str| (!title.is_empty() && title != section).then(|| format!("### {}", escaped(title)));
        for block in blocks {
            match block {
                Block::Paragraph(text) => parts.push(escaped(text)),
                Block::List(items) => {
                    parts.push(items.iter().map(|item| format!("- {}", escaped(item))).collect::<Vec<_>>().join("\n"))
                }
                Block::Command(text) => parts.push(format!("```sh\n{}\n```", super::printable(text))),
                Block::Table { title, grid } => parts.extend(heading(title).into_iter().chain([table(grid)])),
                Block::Data { .. } => {}
                Block::Pictures(pictures) => {
                    let mut image = |(caption, picture): &(String, _)| {
                        let name = format!(
                            "{stem}-{}-{}.svg",
                            section.to_lowercase().replace(' ', "-").replace('?', ""),
                            files.len() - first + 1
                        );
                        let title = if caption.is_empty() { section } else { caption };
                        files.push((name.clone(), svg::file(picture, title)));
                        format!("![{}]({})", escaped(title), address(&name))
                    };
                    for row in pictures.chunks(2) {
                        match row {
                            [only] => parts.extend(heading(&only.0).into_iter().chain([image(only)])),
                            _ => parts.push(
                                [
                                    line(row.iter().map(|(caption, _)| escaped(caption))),
                                    "| --- | --- |".into(),
                                    line(row.iter().map(&mut image)),
                                ]
                                .join("\n"),
                            ),
                        }
                    }
                }
            }
        }
    }
    parts.retain(|part| !part.is_empty());
    (parts.join("\n\n") + "\n", files)
}
