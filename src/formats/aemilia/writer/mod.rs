//! Writes a drawing as a specification made of the paper's basic elements.

mod behaviour;
mod flow;
mod ports;
mod units;
mod words;

use super::Specification;
use super::translation::Role;
use crate::check::{Checker, Severity};
use crate::formats::{Inexpressible, Written};
use crate::model::Model;
use behaviour::indented;
use indexmap::IndexMap;
use ports::{End, Interface, Ports};
use std::collections::BTreeSet;
use units::Unit;
use words::Words;

/// `design` is one alternative in one scenario.
pub fn write(design: &Model) -> Result<Written, Inexpressible> {
    let checker = Checker::once(design);
    Inexpressible::unless_sound(&checker.problems())?;
    let words = Words::new(design, checker.parameters());
    let mut flow = flow::Flow::new(design, &words, &checker.findings());
    Inexpressible::unless_empty(
        flow.obstacles.iter().cloned().chain(flow.hops.is_empty().then(|| "No job goes anywhere yet.".into())),
    )?;
    let units = units::units(&mut flow);
    let ports = Ports::new(&units, &words, design);
    for (_, unit) in units
        .iter()
        .enumerate()
        .filter(|(place, _)| ports.interfaces[*place].is_pinned && ports.size(*place) > ports::MOST_SPELT_OUT)
    {
        flow.object(unit.id, "has too many replicas to attach one by one");
    }
    Inexpressible::unless_empty(flow.obstacles)?;
    let mut text = Page::new(&units, &ports, &words).write(design);
    while words.retire_idle(&text) {
        text = Page::new(&units, &ports, &words).write(design);
    }
    let mut remarks: Vec<String> = left_out(design, &checker).into_iter().collect();
    let idle: Vec<String> = words.idle.take().into_iter().collect();
    remarks.extend((!idle.is_empty()).then(|| {
        format!(
            "There is no constant for {}, whose present value shapes the text.",
            crate::quantity::print::list(&idle)
        )
    }));
    // What the writer has overlooked, the reader will not.
    let reread = Specification::from_text(&text).map_err(|error| Inexpressible::because(error.message()))?;
    if let Some(problem) = reread.check().into_iter().find(|problem| problem.severity == Severity::Error) {
        let hint = format!("It does not read back as a drawing. {}", problem.message);
        if !is_about_a_centre(&problem) {
            return Err(Inexpressible::because(&hint));
        }
        remarks.push(hint);
    }
    Ok(Written { text, remarks })
}

/// Unlike servers behind one buffer are good Æmilia, although the paper's restrictions forbid them.
fn is_about_a_centre(problem: &crate::check::Problem) -> bool {
    problem.hint == super::translation::CENTRE
}

fn left_out(design: &Model, checker: &Checker) -> Option<String> {
    design.nodes().any(|(id, _)| !checker.is_reached(id)).then(|| "Nodes that no job reaches are left out.".into())
}

struct Page<'a> {
    units: &'a [Unit<'a>],
    ports: &'a Ports<'a>,
    words: &'a Words,
    names: Vec<String>,
    /// The variable of every loop.
    index: String,
    namer: words::Namer,
}

/// An item of a list, and its name in the drawing if the text does not give that.
type Item<'a> = (String, Option<&'a str>);

fn section(heading: &str, items: Vec<Item>) -> String {
    let line = |(place, (item, label)): (usize, &Item)| {
        let label = label.map(|label| format!("  %@ {}", label.replace(char::is_control, " "))).unwrap_or_default();
        format!("{item}{}{label}", if place + 1 < items.len() { ";" } else { "" })
    };
    let lines: Vec<String> = items.iter().enumerate().map(line).collect();
    if lines.is_empty() { format!("{heading} void") } else { format!("{heading}\n{}", indented(&lines.join("\n"))) }
}

fn or_void(items: Vec<String>, joint: &str) -> String {
    if items.is_empty() { "void".into() } else { items.join(joint) }
}

impl<'a> Page<'a> {
    fn new(units: &'a [Unit<'a>], ports: &'a Ports<'a>, words: &'a Words) -> Self {
        let mut namer = words.namer.clone();
        let is_own_queue = |unit: &Unit| unit.role == Role::Buffer && unit.buffer().is_none();
        let names = units
            .iter()
            .map(|unit| namer.name(&format!("{}{}", unit.node.name, if is_own_queue(unit) { " queue" } else { "" })))
            .collect();
        Self { units, ports, words, names, index: namer.name("i"), namer }
    }

    fn write(mut self, design: &Model) -> String {
        let (words, mut types, mut instances) =
            (self.words, IndexMap::<(String, BTreeSet<usize>), String>::new(), Vec::new());
        let mut order: Vec<usize> = (0..self.units.len()).collect();
        order.sort_by_key(|unit| (self.units[*unit].id, self.units[*unit].role != Role::Buffer));
        for place in order {
            let (unit, interface) = (&self.units[place], &self.ports.interfaces[place]);
            words.take_used();
            let body = format!(
                "BEHAVIOR\n{}\n{}",
                indented(&behaviour::write(unit, interface, words)),
                interactions(unit, interface)
            );
            let used = words.take_used();
            let arguments: Vec<&str> = used.iter().map(|constant| words.name(*constant)).collect();
            let wanted = if unit.role == Role::Buffer && !unit.lanes.keys().any(|class| unit.is_bounded(class)) {
                "Queue"
            } else {
                &self.names[place]
            };
            let of = types.entry((body, used.clone())).or_insert_with(|| self.namer.name(&format!("{wanted}_Type")));
            let (each, name) = self.every(place, None);
            instances.push((
                format!("{each}{name} : {of}({})", arguments.join(", ")),
                Some(unit.node.name.as_str()).filter(|own| *own != name),
            ));
        }
        let outside = self
            .ports
            .outside
            .iter()
            .map(|(end, sink)| (self.end(end), *sink))
            .map(|((each, end), sink)| (each + &end, Some(sink)));
        let attachments = self.ports.attachments.iter().map(|ends| {
            let [(first, from), (second, to)] = ends.each_ref().map(|end| self.end(end));
            (format!("{first}{second}FROM {from} TO {to}"), None)
        });
        let topology = [
            section("ARCHI_ELEM_INSTANCES", instances),
            section("ARCHI_INTERACTIONS", outside.collect()),
            section("ARCHI_ATTACHMENTS", attachments.collect()),
        ];
        let constants = words.declarations();
        let constants = if constants.len() > 1 {
            format!("\n{}", indented(&constants.join(",\n")))
        } else {
            or_void(constants, "")
        };
        let types = types.into_iter().map(|((body, used), name)| {
            let formals = or_void(used.into_iter().map(|constant| words.formal(constant)).collect(), ", ");
            indented(&format!("ELEM_TYPE {name}({formals})\n{}", indented(&body)))
        });
        format!(
            "% Times are in seconds. A comment that starts with %@ gives a name in the drawing.\n\
             ARCHI_TYPE {}({constants})\n\nARCHI_ELEM_TYPES\n\n{}\n\nARCHI_TOPOLOGY\n\n{}\n\nEND\n",
            self.namer.name(if design.name().is_empty() { "Design" } else { design.name() }),
            types.collect::<Vec<_>>().join("\n\n"),
            topology.map(|section| indented(&section)).join("\n\n"),
        )
    }

    /// The loop that is needed, if any, and the instance within it.
    fn every(&self, unit: usize, only: Option<usize>) -> (String, String) {
        let (name, index) = (&self.names[unit], &self.index);
        match (self.units[unit].count, only) {
            (None, _) => (String::new(), name.clone()),
            (_, Some(only)) => (String::new(), format!("{name}[{only}]")),
            (Some(count), None) => {
                let count = if self.ports.interfaces[unit].is_pinned {
                    self.ports.size(unit).to_string()
                } else {
                    self.words.count(count)
                };
                (format!("FOR_ALL {index} IN 1..{count} "), format!("{name}[{index}]"))
            }
        }
    }

    fn end(&self, End { unit, only, action }: &End) -> (String, String) {
        let (each, instance) = self.every(*unit, *only);
        (each, format!("{instance}.{action}"))
    }
}

fn interactions(unit: &Unit, Interface { inputs, outputs, .. }: &Interface) -> String {
    let groups = |known: &IndexMap<String, (String, usize)>, several: &str| {
        let group = |(word, is_shared): (&str, bool)| {
            let names: Vec<&str> = known
                .values()
                .filter(|(_, partners)| (*partners > 1) == is_shared)
                .map(|(name, _)| name.as_str())
                .collect();
            (!names.is_empty()).then(|| format!("{word} {}", names.join("; ")))
        };
        or_void([("UNI", false), (several, true)].into_iter().filter_map(group).collect(), " ")
    };
    let several = if unit.role == Role::Join { "AND" } else { "OR" };
    format!("INPUT_INTERACTIONS  {}\nOUTPUT_INTERACTIONS {}", groups(inputs, several), groups(outputs, "OR"))
}
