//! How sure is this: the tornado, and how often each element and each alternative comes first.

use super::{columns, picture, sentence};
use crate::editor::Workspace;
use crate::editor::commands::Command;
use crate::editor::panels::parameters::expectations;
use crate::editor::widgets::{self, Emphasis};
use crate::model::{Edit, Model, Range};
use crate::quantity::{Expect, print};
use crate::report::advice::certainty;
use crate::report::advice_charts;
use crate::study::advice::{Advice, Frequency};
use egui::Ui;

/// Of a range that is given at one click.
const USUAL_SPREAD: f64 = 0.2;

pub fn show(ui: &mut Ui, workspace: &mut Workspace, advice: &Advice) {
    let Some(study) = &advice.sensitivity else { return invite(ui, workspace) };
    sentence(ui, &certainty(study));
    ui.add_space(4.0);
    columns(ui, 0.62, |ui, is_first| {
        if is_first {
            let order: Vec<&str> = study.swings.iter().map(|swing| swing.parameter.as_str()).collect();
            picture(
                ui,
                &advice_charts::tornado(study, ui.available_width()),
                &format!("What matters most: {}", order.join(", ")),
            );
            study.notes.iter().for_each(|note| widgets::remark(ui, note));
            return;
        }
        let lists = [&study.bottlenecks, &study.wins].into_iter().filter(|all| !all.is_empty());
        for (chart, all) in advice_charts::frequencies(study, ui.available_width()).iter().zip(lists) {
            let entry = |Frequency { name, share }: &Frequency| format!("{name} {}", print::percent(*share));
            picture(ui, chart, &all.iter().map(entry).collect::<Vec<_>>().join(", "));
            ui.add_space(6.0);
        }
    });
}

fn invite(ui: &mut Ui, workspace: &mut Workspace) {
    sentence(
        ui,
        "Early figures are rough. Click a parameter on the left and give it a range, to see how much that matters.",
    );
    let ranges = usual_ranges(workspace.document.project());
    if ranges.is_empty() {
        if widgets::button(ui, "Add a parameter", Emphasis::Plain).clicked() {
            workspace.commands.push(Command::AddParameter);
        }
    } else if widgets::button(ui, &format!("Give each a range of ±{}", print::percent(USUAL_SPREAD)), Emphasis::Plain)
        .clicked()
    {
        workspace.document.apply_to_project(ranges);
    }
}

/// For each parameter that is a plain number and no count.
fn usual_ranges(project: &Model) -> Edit {
    let (mut edit, values) = (Edit::default(), project.parameter_values());
    let expectations = expectations(project);
    for (_, parameter) in project.parameters().filter(|(_, parameter)| parameter.value.literal().is_some()) {
        let expect = expectations.get(&parameter.name).copied();
        let number = values.lookup(&parameter.name).map_or(0.0, |value| value.number);
        // A share has only so much room above it.
        let spread =
            if expect == Some(Expect::Probability) { USUAL_SPREAD.min((1.0 - number) / number) } else { USUAL_SPREAD };
        if number > 0.0 && !expect.is_some_and(Expect::is_whole) {
            let [from, to] = [1.0 - USUAL_SPREAD, 1.0 + spread].map(|factor| parameter.value.times(factor));
            edit.add(project, Range { parameter: parameter.name.clone(), from, to });
        }
    }
    edit
}
