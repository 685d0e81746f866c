//! UML as Papyrus and Eclipse UML2 save it, annotated in the profiles SPT or MARTE.

mod activities;
mod graph;
mod hosts;
mod interactions;
mod results;
mod tuple;
mod values;
mod workloads;
mod xmi;

pub use results::annotate_uml;

use super::assembly::Assembly;
use super::itinerary::Itinerary;
use super::{Format, Opened, ReadError, xml};
use crate::model::{Kind, Pool};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use workloads::Workload;
use xmi::{Part, Xmi};

struct Translator<'a> {
    xmi: &'a Xmi<'a>,
    assembly: Assembly,
    itinerary: Itinerary,
    /// The declarations of variables.
    context: Vec<&'a str>,
    variables: FxHashMap<String, values::Variable>,
    deployment: hosts::Deployment<'a>,
    /// What actions and lifelines are called. A host of the same name gives way.
    step_names: FxHashSet<String>,
    lifelines: FxHashMap<String, Part<'a>>,
    nodes: IndexMap<(Part<'a>, Kind), String>,
    hosts: IndexMap<Part<'a>, String>,
    pools: IndexMap<Part<'a>, Pool>,
}

/// The words of the guard on an edge or an operand.
fn guard(part: Part) -> String {
    let inner = xml::children(part, "guard")
        .flat_map(|guard| guard.descendants())
        .filter(|inner| !matches!(inner.tag_name().name(), "minint" | "maxint"));
    let mut words =
        inner.filter_map(|inner| inner.attribute("value").or(inner.text().filter(|_| inner.is_text()))).map(str::trim);
    words.find(|words| !words.is_empty() && *words != "true").unwrap_or_default().to_owned()
}

impl<'a> Translator<'a> {
    fn new(xmi: &'a Xmi<'a>) -> Self {
        let mut translator = Self {
            xmi,
            assembly: Assembly::default(),
            itinerary: Itinerary::default(),
            context: Self::read_context(xmi),
            variables: FxHashMap::default(),
            deployment: hosts::Deployment::new(xmi),
            step_names: xmi
                .parts
                .iter()
                .filter(|part| xmi::kind(**part).ends_with("Action"))
                .map(|part| xmi::name(*part))
                .collect(),
            lifelines: FxHashMap::default(),
            nodes: IndexMap::new(),
            hosts: IndexMap::new(),
            pools: IndexMap::new(),
        };
        let lifelines: Vec<String> =
            xmi.of_kind(&["lifeline", "Lifeline"]).map(|lifeline| translator.participant_name(lifeline)).collect();
        translator.step_names.extend(lifelines);
        translator
    }

    fn translate(&mut self) -> Result<Vec<Workload<'a>>, ReadError> {
        let workloads = self.workloads();
        if workloads.is_empty() {
            return Err(ReadError::new("The file has no activity diagram with nodes and no sequence diagram with messages.")
                .hinting("Plimsoll needs one for each use case, to know what a request does. Open the .uml file, not the .di or .notation file."));
        }
        let (activities, interactions): (Vec<_>, Vec<_>) =
            workloads.iter().partition(|workload| xmi::kind(workload.behaviours[0]) == "Activity");
        activities.into_iter().try_for_each(|workload| self.draw_activities(workload))?;
        self.draw_interactions(&interactions)?;
        Ok(workloads)
    }
}

pub fn read(text: &str) -> Result<Opened, ReadError> {
    let document = xml::parse(text)?;
    let xmi = Xmi::new(&document);
    let mut translator = Translator::new(&xmi);
    translator.translate()?;
    let Translator { mut assembly, itinerary, pools, .. } = translator;
    assembly.title = xmi.of_kind(&["Model", "Package"]).next().map(xmi::name).unwrap_or_default();
    if xmi.of_kind(&["CommunicationPath"]).next().is_some() {
        assembly.remark("Messages between hosts take no time. Give their attachments a delay if that matters.");
    }
    let drawn = itinerary.finish(&mut assembly);
    for mut pool in pools.into_values() {
        pool.members.retain(|member| drawn.contains(member));
        assembly.add(pool);
    }
    Ok(assembly.finish(text, Format::Uml))
}
