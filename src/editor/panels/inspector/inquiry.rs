//! The fields of scenarios and requirements.

use super::form::{Choice, Form};
use crate::editor::{meanings, widgets};
use crate::model::{Measure, Model, Parameter, Requirement, Scenario};
use crate::quantity::Expect;

/// One of the names, or none of them. Returns whether it was changed.
pub fn optional_name(form: &mut Form, label: &str, name: &mut Option<String>, none: &str, names: &[&str]) -> bool {
    let choices: Vec<Choice<Option<&str>>> =
        std::iter::once((None, none, "")).chain(names.iter().map(|name| (Some(*name), *name, ""))).collect();
    let picked = form.pick(label, &name.as_deref(), &choices).map(|picked| picked.map(str::to_owned));
    picked.map(|picked| *name = picked).is_some()
}

/// A measure and what it is of. Returns whether the measure changed its unit.
pub fn measure(form: &mut Form, label: &str, measure: &mut Measure, of: &mut Option<String>, all: &str) -> bool {
    let before = *measure;
    form.choice(label, measure, &Measure::ALL.map(|measure| (measure, measure.title(), "")));
    let suiting = form
        .model
        .elements_anywhere()
        .filter(|element| measure.suits(element))
        .filter_map(|element| element.shared_name());
    let names: Vec<&str> = suiting.collect::<indexmap::IndexSet<_>>().into_iter().collect();
    of.take_if(|name| before != *measure && !names.contains(&name.as_str()));
    if *measure != Measure::MaxLoadFactor {
        optional_name(form, "Of", of, all, &names);
    }
    before.expect() != measure.expect()
}

pub fn requirement(form: &mut Form, requirement: &mut Requirement) {
    let Requirement { measure: own, of, at_most, at_least, scenario } = requirement;
    let all = if own.suits_workloads() { "Every workload" } else { "Every element" };
    if measure(form, "Limit on", own, of, all) {
        let limit = Some(own.expect().example().into());
        (*at_least, *at_most) =
            if matches!(own, Measure::Throughput | Measure::MaxLoadFactor) { (limit, None) } else { (None, limit) };
    }
    form.optional("At most", at_most, own.expect(), "No upper limit");
    form.optional("At least", at_least, own.expect(), "No lower limit");
    let model = form.model;
    optional_name(form, "In", scenario, "Every scenario", &model.scenario_names());
    if *own == Measure::MaxLoadFactor {
        widgets::remark(form.ui, meanings::of_measure(*own));
    }
}

pub fn scenario(form: &mut Form, project: &Model, scenario: &mut Scenario) {
    form.optional("Weight", &mut scenario.weight, Expect::Amount, "1");
    widgets::remark(form.ui, "How often it holds, against the other scenarios.");
    form.ui.add_space(6.0);
    for name in project.parameter_names() {
        let mut value = scenario.value_of(name).cloned();
        let usual = project.parameter_named(name).map_or("Not set", |(_, parameter)| parameter.value.text());
        form.part("values").optional(name, &mut value, Expect::Anything, usual);
        match (scenario.values.iter().position(|own| own.name == name), value) {
            (Some(place), Some(value)) => scenario.values[place].value = value,
            (Some(place), None) => _ = scenario.values.remove(place),
            (None, value) => scenario.values.extend(value.map(|value| Parameter { name: name.to_owned(), value })),
        }
    }
    let has_none = project.parameter_names().is_empty();
    widgets::remark(
        form.ui,
        if has_none {
            "A scenario sets parameters. Add one on the left first."
        } else {
            "An empty field leaves the value to the design."
        },
    );
}
