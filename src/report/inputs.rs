//! What went into a report: enough to draw the design again.

use super::changes::describe;
use super::document::Block;
use super::grid::{Cell, Grid};
use crate::formats::ron::settings;
use crate::model::{Choice, Delta, Element, Model};
use crate::quantity::Expect;

fn words<const COUNT: usize>(texts: [String; COUNT]) -> Vec<Cell> {
    texts.into_iter().map(Cell::words).collect()
}

fn fields(element: &Element) -> String {
    settings(element).join(", ").replace('"', "")
}

pub fn placeholders(model: &Model) -> Grid {
    let (mut grid, uses) = (Grid::new(&["Placeholder", "Stand-in", "Used for"]), model.uses());
    let marked =
        model.parameters().map(|(_, parameter)| parameter).filter(|parameter| parameter.value.is_placeholder());
    let row = |own: &crate::model::Parameter| {
        Some(words([own.name.clone(), own.value.to_string(), uses.get(&own.name)?.place.clone()]))
    };
    grid.rows.extend(marked.filter_map(row));
    grid
}

pub fn blocks(project: &Model, choice: Choice) -> Vec<Block> {
    let model = project.derive(choice);
    let (values, uses) = (model.parameter_values(), model.uses());
    let mut parameters = Grid::new(&["Parameter", "As given", ">Value", "Range"]);
    let mut elements = Grid::new(&["Element", "Kind", "Settings", "Notes"]);
    let mut attachments = Grid { labels: 2, ..Grid::new(&["From", "To", "Settings", "Notes"]) };
    let mut scenarios = Grid::new(&["Scenario", ">Weight", "Values"]);
    let mut changes = Grid::new(&["Alternative", "Change"]);
    let (mut blocks, ranges) = (Vec::new(), Vec::from_iter(model.ranges()));
    for (_, element) in model.elements() {
        let row = |kind: &str, notes: &String| words([element.label(), kind.into(), fields(element), notes.clone()]);
        match element {
            Element::Title(title) => {
                blocks.extend((!title.notes.is_empty()).then(|| Block::Paragraph(title.notes.clone())))
            }
            Element::Parameter(parameter) => {
                let value = values.lookup(&parameter.name).map(|value| {
                    Cell::value(value, uses.get(&parameter.name).map_or(Expect::Anything, |own| own.expect))
                });
                let range = ranges.iter().find(|(_, range)| range.parameter == parameter.name);
                parameters.rows.push(vec![
                    Cell::words(&parameter.name),
                    Cell::words(parameter.value.text()),
                    value.unwrap_or_default(),
                    Cell::words(range.map(|(_, range)| format!("{} to {}", range.from, range.to)).unwrap_or_default()),
                ]);
            }
            Element::Node(node) => elements.rows.push(row(node.tag().name(), &node.notes)),
            Element::Host(host) => elements.rows.push(row("Host", &host.notes)),
            Element::Pool(pool) => elements.rows.push(row("Pool", &pool.notes)),
            Element::Attachment(way) => {
                attachments.rows.push(words([way.from.clone(), way.to.clone(), fields(element), way.notes.clone()]))
            }
            Element::Scenario(scenario) => {
                let weight = scenario
                    .weight
                    .as_ref()
                    .map_or(Ok(crate::quantity::Value::plain(1.0)), |weight| values.value(weight));
                let settings: Vec<String> =
                    scenario.values.iter().map(|value| format!("{} = {}", value.name, value.value)).collect();
                let weight = weight.map(|weight| Cell::value(weight, Expect::Amount)).unwrap_or_default();
                scenarios.rows.push(vec![Cell::words(&scenario.name), weight, Cell::words(settings.join(", "))]);
            }
            Element::Alternative(alternative) => {
                let own = alternative.separate.then(|| "Has a drawing of its own".to_owned());
                let change = |delta: &Delta| match delta {
                    Delta::Add(_, added) if !fields(added).is_empty() => {
                        format!("{} ({})", describe(project, alternative, delta), fields(added))
                    }
                    _ => describe(project, alternative, delta),
                };
                let listed =
                    own.into_iter().chain(alternative.without_looks().deltas.iter().map(change).collect::<Vec<_>>());
                changes.rows.extend(listed.map(|change| words([alternative.name.clone(), change])));
            }
            Element::Note(_) | Element::Requirement(_) | Element::Sweep(_) | Element::Range(_) => {}
        }
    }
    let changes_title = format!("Changes from {}", project.design_name(None));
    let tables = [
        ("Placeholders", placeholders(&model)),
        ("Parameters", parameters),
        ("Design", elements),
        ("Attachments", attachments),
        ("Scenarios", scenarios),
        (&changes_title, changes),
    ];
    blocks.extend(tables.into_iter().filter_map(|(title, grid)| Block::table(title, grid)));
    blocks
}
