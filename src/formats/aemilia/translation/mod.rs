//! From a specification to a queueing network, as in section 4 of Balsamo, Bernardo and Simeoni (2003).

mod counters;
mod course;
mod drawing;
mod lanes;
mod process;
mod room;
mod shape;
mod symbols;
mod wiring;

pub use process::Role;
pub use wiring::CENTRE;

use super::fault::{Fault, Stops};
use super::syntax::Span;
use super::system::System;
use crate::check::{Checker, Rule};
use crate::model::{Element, Id, Model};
use crate::quantity::print;
use drawing::Drawing;
use indexmap::IndexMap;
use process::Process;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use symbols::{Arguments, Symbols};

pub struct Network {
    pub model: Model,
    pub spans: BTreeMap<Id, Span>,
    pub remarks: Vec<String>,
}

#[derive(Default)]
pub struct Translation {
    /// Absent if a fault stops it.
    pub network: Option<Network>,
    pub faults: Vec<Fault>,
    /// Of each instance that is a basic element.
    pub roles: Vec<Option<Role>>,
}

/// The system must be sound.
pub fn translate(system: &System) -> Translation {
    let mut frozen = BTreeSet::new();
    // A try shows which constants cannot be parameters. It is the last if it has found no more.
    loop {
        let symbols = Symbols::new(system, frozen.clone());
        freeze_indices(system, &symbols);
        let translation = attempt(system, &symbols);
        if translation.network.is_none() || *symbols.frozen.borrow() == frozen {
            return translation;
        }
        frozen = symbols.frozen.take();
    }
}

/// Constants that pick out instances, or make a loop empty.
fn freeze_indices(system: &System, symbols: &Symbols) {
    let syntax = system.syntax;
    let ends = syntax.attachments.iter().flat_map(|attachment| &attachment.item).map(|end| &end.instance);
    let indices =
        ends.chain(syntax.instances.iter().map(|declaration| &declaration.item.instance)).flat_map(|own| &own.index);
    let used: BTreeSet<usize> = system.instances.values().map(|instance| instance.declaration.span.start).collect();
    let unused = syntax.instances.iter().filter(|declaration| !used.contains(&declaration.span.start));
    let bounds = unused.flat_map(|declaration| &declaration.loops).flat_map(|own| &own.bounds);
    indices.chain(bounds).for_each(|expression| symbols.freeze(symbols.of_top(expression, &[])));
}

fn attempt(system: &System, symbols: &Symbols) -> Translation {
    let (processes, mut translation) = classify(system, symbols);
    let Some(processes) = processes else { return translation };
    let network = wiring::Wiring::new(system, processes, symbols).and_then(|wiring| {
        let lanes = lanes::Lanes::new(&wiring).map_err(|fault| vec![*fault])?;
        Ok(assemble(&Drawing::new(&wiring, &lanes, symbols).map_err(|fault| vec![*fault])?, symbols))
    });
    translation.network = network.map_err(|faults| translation.faults.extend(faults)).ok();
    translation
}

/// Instances of one type with the same arguments are looked at once.
fn classify(system: &System, symbols: &Symbols) -> (Option<Vec<Rc<Process>>>, Translation) {
    let mut kinds = IndexMap::<_, Vec<usize>>::new();
    for (place, instance) in system.instances.values().enumerate() {
        kinds.entry((instance.of, &instance.arguments, symbols.arguments(instance))).or_default().push(place);
    }
    let (mut processes, mut faults) = (vec![None; system.instances.len()], IndexMap::<_, Fault>::new());
    for ((of, values, terms), instances) in &kinds {
        let (blueprint, who) = (&system.blueprints[*of], system.name(instances[0]));
        let arguments = Arguments { formals: &blueprint.syntax.constants, values, terms };
        let found = match process::classify(blueprint, &arguments, symbols, who).map(Rc::new) {
            Ok(process) => {
                instances.iter().for_each(|instance| processes[*instance] = Some(process.clone()));
                extension(&process, who, &blueprint.syntax.name.span).into_iter().collect()
            }
            Err(found) => found,
        };
        for fault in found {
            faults.entry((fault.rule, fault.span.start)).or_insert(fault).instances.extend(instances);
        }
    }
    let roles =
        processes.iter().map(|process: &Option<Rc<Process>>| process.as_ref().map(|process| process.role)).collect();
    (processes.into_iter().collect(), Translation { network: None, faults: faults.into_values().collect(), roles })
}

/// A warning for what the paper does not allow and a model can hold all the same.
fn extension(process: &Process, who: &str, span: &Span) -> Option<Fault> {
    let room = process.room.as_ref()?;
    let cause = [
        (!room.losing.is_empty(), "loses jobs when it is full"),
        (room.total.is_some(), "shares its places among classes"),
    ];
    let message =
        format!("{who} {}, which goes beyond restriction 4.4.", cause.into_iter().find(|(holds, _)| *holds)?.1);
    Some(
        *Fault::new(Rule::NotAQueueingElement, span, message, "Plimsoll translates it exactly; other tools may not.")
            .stopping(Stops::Nothing),
    )
}

fn assemble(drawing: &Drawing, symbols: &Symbols) -> Network {
    let system = drawing.wiring.system;
    let (syntax, mut used) = (system.syntax, BTreeSet::new());
    for (element, _) in &drawing.elements {
        element
            .clone()
            .visit_quantities(&mut |_, _, quantity| used.extend(quantity.names().into_iter().map(str::to_owned)));
    }
    let build = |with_units| {
        let (parameters, left) = symbols.parameters(&used, with_units);
        let fixed = (!left.is_empty()).then(|| {
            format!(
                "These constants did not become parameters, because they shape the network or are unused: {}.",
                print::list(&left)
            )
        });
        let remarks: Vec<String> = fixed.into_iter().chain(drawing.caveats()).collect();
        let (mut model, mut spans) =
            (Model::noted(&syntax.name.text.replace('_', " "), remarks.join("\n")), BTreeMap::new());
        for parameter in parameters {
            let declared = system.constants.get_index_of(parameter.name.as_str()).map(|place| &syntax.constants[place]);
            let id = model.push(parameter);
            spans.extend(declared.map(|constant| (id, constant.name.span.clone())));
        }
        spans.extend(
            drawing
                .elements
                .iter()
                .map(|(element, span): &(Element, _)| (model.push(element.clone()), (*span).clone())),
        );
        Network { model, spans, remarks }
    };
    // Æmilia has no units, and some authors declare a chance as a `rate`.
    let network = build(true);
    let suits = Checker::once(&network.model).problems().iter().all(|problem| problem.rule != Rule::WrongUnit);
    if suits { network } else { build(false) }
}
