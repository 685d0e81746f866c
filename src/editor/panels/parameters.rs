//! The parameters, each with a slider if its value is a plain number.

use crate::diagram::colour::Ink;
use crate::editor::commands::Command;
use crate::editor::document::Revision;
use crate::editor::widgets::{self, Emphasis, Pen, put_text};
use crate::editor::{Workspace, theme};
use crate::model::{Edit, Id, Model, Parameter};
use crate::quantity::{Expect, Quantity};
use egui::{Align, Key, Sense, Ui, vec2};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn add_parameter(workspace: &mut Workspace) {
    let model = workspace.model();
    let mut names = (1..).map(|number| format!("value{number}"));
    let name = names.find(|name| model.parameters().all(|(_, other)| other.name != *name)).unwrap_or_default();
    let mut edit = Edit::default();
    let id = edit.add(model, Parameter { name, value: "1".into() });
    workspace.document.apply(edit);
    workspace.select([id]);
}

/// `Model::expectation` of every parameter, in one pass through the design.
pub fn expectations(model: &Model) -> FxHashMap<String, Expect> {
    let mut found = FxHashMap::default();
    let names: FxHashSet<&str> = model.parameters().map(|(_, parameter)| parameter.name.as_str()).collect();
    for (_, element) in model.elements().take_while(|_| !names.is_empty()).filter(|(_, element)| element.is_drawn()) {
        element.clone().visit_quantities(&mut |_, expect, quantity| {
            if let Some(name) = names.get(quantity.text().trim()) {
                found.entry((*name).to_owned()).or_insert(expect);
            }
        });
    }
    found
}

/// What a slider covers, in the parameter's own unit.
#[derive(Clone, Copy)]
pub struct Span {
    least: f64,
    most: f64,
    step: f64,
}

impl Span {
    pub fn around(number: f64, unit: &str, expect: Option<Expect>) -> Self {
        let fraction = expect == Some(Expect::Probability);
        let most = match () {
            () if unit.trim() == "%" && (fraction || number <= 100.0) => 100.0,
            () if fraction => 1.0,
            () if number == 0.0 => 10.0,
            () => {
                let decade = 10_f64.powf((2.0 * number).log10().floor());
                [1.0, 2.0, 5.0, 10.0]
                    .map(|round| round * decade)
                    .into_iter()
                    .find(|most| *most >= 2.0 * number)
                    .unwrap_or(decade)
            }
        };
        let step = 10_f64.powf((most / 100.0).log10().floor());
        match expect {
            Some(Expect::PositiveCount) => Self { least: 1.0, most: most.max(10.0), step: step.max(1.0) },
            Some(Expect::Count | Expect::Rank) => Self { least: 0.0, most: most.max(10.0), step: step.max(1.0) },
            Some(Expect::PositiveAmount | Expect::PositiveRate | Expect::PositiveTime) => {
                Self { least: step, most, step }
            }
            _ => Self { least: 0.0, most, step },
        }
    }

    pub fn text_at(self, fraction: f64, unit: &str) -> Quantity {
        let number = ((self.least + fraction * (self.most - self.least)) / self.step).round() * self.step;
        let decimals = (-self.step.log10()).round().max(0.0) as usize;
        let digits = format!("{number:.decimals$}");
        format!("{}{unit}", if decimals > 0 { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits })
            .into()
    }
}

#[derive(Default)]
pub struct Sliders {
    spans: FxHashMap<Id, Slider>,
    expectations: FxHashMap<String, Expect>,
    /// The drawing as the sliders last saw or left it.
    seen: Option<Revision>,
    /// Escape was pressed, and the button is still down.
    cancelled: bool,
}

struct Slider {
    span: Span,
    expect: Option<Expect>,
    value: Quantity,
}

impl Sliders {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        widgets::section(ui, "Parameters");
        ui.spacing_mut().item_spacing.y = 2.0;
        if self.seen != Some(workspace.document.meaning()) {
            self.expectations = expectations(workspace.model());
        }
        let parameters: Vec<(Id, Parameter)> = workspace
            .model()
            .parameters()
            .filter(|(_, own)| !own.value.is_placeholder())
            .map(|(id, parameter)| (id, parameter.clone()))
            .collect();
        for (id, parameter) in &parameters {
            heading(ui, workspace, *id, parameter);
            if let Some((number, unit)) = parameter.value.literal() {
                // A slider keeps its span until its value is changed by other means.
                let known = self.spans.get(id).filter(|slider| slider.value == parameter.value);
                let expect = self.expectations.get(&parameter.name).copied();
                let span = known
                    .filter(|slider| slider.expect == expect)
                    .map_or_else(|| Span::around(number, unit, expect), |slider| slider.span);
                let value = self.slide(ui, workspace, *id, parameter, span).unwrap_or_else(|| parameter.value.clone());
                self.spans.insert(*id, Slider { span, expect, value });
            }
            ui.add_space(6.0);
        }
        self.seen = Some(workspace.document.meaning());
        if parameters.is_empty() {
            widgets::remark(ui, "Name a value here, use it in any field, and vary it with a slider.");
        }
        if widgets::button(ui, "+ Add parameter", Emphasis::Quiet).clicked() {
            workspace.commands.push(Command::AddParameter);
        }
    }

    fn slide(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        id: Id,
        parameter: &Parameter,
        span: Span,
    ) -> Option<Quantity> {
        let (number, unit) = parameter.value.literal()?;
        let width = span.most - span.least;
        let (response, moved) = widgets::slider(ui, &parameter.name, (number - span.least) / width, span.step / width);
        let held = ui.input(|input| input.pointer.any_down());
        self.cancelled = held && (self.cancelled || ui.input(|input| input.key_pressed(Key::Escape)));
        let value = moved.filter(|_| !self.cancelled).map(|fraction| span.text_at(fraction, unit));
        if let Some(value) = value.clone() {
            let mut edit = Edit::default();
            edit.put(id, Parameter { name: parameter.name.clone(), value });
            workspace.document.preview(edit);
        }
        if self.cancelled {
            workspace.document.cancel();
        } else if !held && (moved.is_some() || response.drag_stopped()) {
            workspace.document.commit();
        }
        value
    }
}

fn heading(ui: &mut Ui, workspace: &mut Workspace, id: Id, parameter: &Parameter) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 22.0), Sense::click());
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Parameter {}", parameter.name))
    });
    let faulty = workspace.document.problems().iter().any(|problem| problem.subjects.contains(&id));
    let shown = match workspace.document.checker().parameters().lookup(&parameter.name) {
        Ok(value) if parameter.value.literal().is_none() => format!("= {}", value.print(Expect::Anything)),
        _ => parameter.value.to_string(),
    };
    let ink = if faulty {
        Ink::Error
    } else if response.hovered() || workspace.selection.contains(&id) {
        Ink::Accent
    } else {
        Ink::Text
    };
    let value = put_text(ui, rect.with_min_x(rect.left() + 60.0), Align::Max, &shown, Pen::bold(theme::BODY, ink));
    put_text(ui, rect.with_max_x(value.left() - 6.0), Align::Min, &parameter.name, Pen::plain(theme::BODY, ink));
    let (project, choice) = (workspace.document.project(), workspace.document.choice());
    let scenario = choice
        .scenario
        .and_then(|id| project.scenario(id))
        .filter(|scenario| scenario.value_of(&parameter.name).is_some());
    let alternative = choice.alternative.filter(|_| project.parameter(id) != Some(parameter));
    let owner = scenario.map(|scenario| scenario.name.as_str()).or(alternative.map(|id| project.name_of(id)));
    if let Some(owner) = owner {
        ui.add(egui::Label::new(widgets::text(ui, format!("set by {owner}"), theme::CAPS, Ink::Accent)).truncate());
    }
    if response.on_hover_text("Click to rename it or type a value").clicked() {
        workspace.select([id]);
    }
}
