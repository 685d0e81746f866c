//! Writes results into the text of an XMI file as tagged values, and leaves every other byte as it is.

use super::Translator;
use super::hosts::HOSTS;
use super::tuple::{Figure as Tagged, Tuple};
use super::workloads::{WORKLOADS, Workload};
use super::xmi::{self, Part, Xmi};
use crate::formats::{Inexpressible, Written, xml};
use crate::solve::figures::{Figure, Quality};
use crate::study::Results;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Clone, Copy)]
enum Tag {
    Utilization,
    Throughput,
    ResponseTime,
}

impl Tag {
    /// The tag's name and its value, in SPT's spelling or MARTE's.
    fn spelt(self, figure: Figure, is_spt: bool, variable: Option<&str>) -> (&'static str, String) {
        let value = format!("{:.6e}", figure.value).parse().unwrap_or(figure.value);
        let expression = variable.map(|name| format!("expr={name},")).unwrap_or_default();
        let precision = figure.error.map(|error| format!(",precision={error:.1e}")).unwrap_or_default();
        let marte = |unit: &str| format!("({expression}value={value}{unit},statQ=mean,source=calc{precision})");
        match (self, is_spt) {
            (Self::Utilization, true) => ("PAutilization", value.to_string()),
            (Self::Throughput, true) => ("PAthroughput", value.to_string()),
            (Self::ResponseTime, true) => ("PArespTime", format!("('pred','mean',({value},'s'))")),
            (Self::Utilization, false) => ("utilization", marte("")),
            (Self::Throughput, false) => ("throughput", marte(",unit=Hz")),
            (Self::ResponseTime, false) => ("respT", marte(",unit=s")),
        }
    }
}

#[derive(Default)]
struct Changes<'a> {
    replacements: Vec<(Range<usize>, String)>,
    /// New children of each element.
    additions: IndexMap<Part<'a>, Vec<String>>,
    /// The tags that have been set. A node may be both a host and a pool, and then the first counts.
    taken: FxHashSet<(Part<'a>, &'static str)>,
}

impl<'a> Changes<'a> {
    /// An earlier result or a variable that waits for one gives way. What was measured or is required stays.
    fn set(&mut self, stereotype: Part<'a>, tag: Tag, figure: Option<Figure>) {
        let Some(figure) = figure else { return };
        let is_spt = stereotype.tag_name().name().starts_with("PA");
        let (name, _) = tag.spelt(figure, is_spt, None);
        if !self.taken.insert((stereotype, name)) {
            return;
        }
        let is_plain_spt = is_spt && !matches!(tag, Tag::ResponseTime);
        let gives_way = |old: &str| {
            is_plain_spt
                || old.trim().is_empty()
                || old.trim().starts_with('$')
                || Tagged::of(old).says(&["calc", "pred"])
        };
        let attribute = stereotype
            .attributes()
            .filter(|own| own.name().eq_ignore_ascii_case(name))
            .map(|own| (own.value(), own.range_value()));
        let children = xml::children(stereotype, name)
            .filter_map(|child| child.first_child().and_then(|text| Some((text.text()?, text.range()))));
        match attribute.chain(children).find(|(old, _)| gives_way(old)) {
            Some((old, place)) => {
                let variable = Tuple::of(old).and_then(|old| old.get("expr")).or(old.starts_with('$').then_some(old));
                let mut value = xml::escaped(&tag.spelt(figure, is_spt, variable).1);
                if stereotype.document().input_text()[place.end..].starts_with('\'') {
                    value = value.replace('\'', "&apos;");
                }
                self.replacements.push((place, value));
            }
            None => self
                .additions
                .entry(stereotype)
                .or_default()
                .push(format!("<{name}>{}</{name}>", tag.spelt(figure, is_spt, None).1)),
        }
    }

    fn set_nodes(&mut self, translator: &Translator<'a>, results: &Results) {
        let xmi = translator.xmi;
        let pools = translator.pools.iter().map(|(part, pool)| (*part, &pool.name));
        let components = translator
            .nodes
            .iter()
            .filter(|((_, kind), _)| *kind == crate::model::Kind::Component)
            .map(|((part, _), name)| (*part, name));
        for (part, figures) in translator
            .hosts
            .iter()
            .map(|(part, name)| (*part, name))
            .chain(pools)
            .chain(components)
            .filter_map(|(part, name)| Some((part, results.nodes.get(name)?)))
        {
            if let Some(resource) = xmi
                .stereotype(part, &HOSTS)
                .or(xmi.stereotype(part, &["PaLogicalResource", "PaRunTInstance", "PAresource"]))
            {
                self.set(resource, Tag::Utilization, figures.utilization);
                self.set(resource, Tag::Throughput, figures.throughput);
            } else if let Some(step) =
                xmi.stereotypes(part).iter().find(|own| own.tag_name().name().to_lowercase().ends_with("step"))
            {
                self.set(*step, Tag::ResponseTime, figures.response_time);
            }
        }
    }

    fn set_workloads(&mut self, translator: &Translator<'a>, workloads: &[Workload<'a>], results: &Results) {
        let (xmi, mut starters) = (translator.xmi, FxHashMap::<Part, usize>::default());
        workloads
            .iter()
            .flat_map(|workload| &workload.behaviours)
            .for_each(|own| *starters.entry(*own).or_default() += 1);
        for (workload, figures) in
            workloads.iter().filter_map(|workload| Some((workload, results.workloads.get(&workload.name)?)))
        {
            let behaviour = workload.behaviours[0];
            let is_its_own = workload.behaviours.len() == 1 && starters[&behaviour] == 1;
            let places = [behaviour]
                .into_iter()
                .chain(translator.use_case(behaviour))
                .filter(|_| is_its_own)
                .chain([workload.bearer]);
            let scenario =
                places.flat_map(|part| xmi.stereotypes(part)).find(|own| own.tag_name().name().ends_with("Scenario"));
            match (scenario, xmi.stereotype(workload.bearer, &WORKLOADS)) {
                (Some(scenario), _) => {
                    self.set(*scenario, Tag::ResponseTime, figures.response_time);
                    self.set(*scenario, Tag::Throughput, figures.throughput);
                }
                (None, Some(load)) if load.tag_name().name().starts_with("PA") => {
                    self.set(load, Tag::ResponseTime, figures.response_time)
                }
                // MARTE keeps results on a scenario, not on its workload.
                (None, Some(event)) => {
                    let prefix = event.document().input_text()[xml::span(event)]
                        .trim_start_matches('<')
                        .split_once(':')
                        .map(|(prefix, _)| format!("{prefix}:"))
                        .unwrap_or_default();
                    let tags = [(Tag::ResponseTime, figures.response_time), (Tag::Throughput, figures.throughput)]
                        .into_iter()
                        .filter_map(|(tag, figure)| Some(tag.spelt(figure?, false, None)));
                    let tags: String = tags.map(|(name, value)| format!("<{name}>{value}</{name}>")).collect();
                    let base = xml::escaped(xmi::id(if is_its_own { behaviour } else { workload.bearer }));
                    let end = event.range().end;
                    self.replacements.push((
                        end..end,
                        format!("<{prefix}GaScenario base_NamedElement=\"{base}\">{tags}</{prefix}GaScenario>"),
                    ));
                }
                (None, None) => {}
            }
        }
    }

    fn applied_to(mut self, text: &str) -> String {
        let line = if text.contains("\r\n") { "\r\n" } else { "\n" };
        for (element, children) in self.additions {
            let (Range { start, end }, children) =
                (element.range(), children.iter().map(|child| format!("{line}    {child}")).collect::<String>());
            self.replacements.push(match text[start..end].strip_suffix("/>") {
                Some(_) => (
                    end - 2..end,
                    format!(">{children}{line}  </{}>", text[xml::span(element)].trim_matches(['<', '/'])),
                ),
                None => {
                    let last = start + text[start..start + text[start..end].rfind('<').unwrap_or(0)].trim_end().len();
                    (last..last, children)
                }
            });
        }
        // The copy is saved as UTF-8.
        let declaration = text.split_once("?>").map_or("", |(head, _)| head);
        let declared = declaration
            .split_once("encoding")
            .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1))
            .filter(|name| !name.eq_ignore_ascii_case("UTF-8"));
        self.replacements.extend(
            declared.and_then(|name| declaration.rfind(name).map(|start| (start..start + name.len(), "UTF-8".into()))),
        );
        self.replacements.sort_by_key(|(place, _)| place.start);
        let (mut changed, mut copied) = (String::new(), 0);
        for (place, new) in &self.replacements {
            changed.extend([text.get(copied..place.start).unwrap_or_default(), new]);
            copied = place.end;
        }
        changed + &text[copied..]
    }
}

/// The text of a UML file with the results of its model as tagged values. Nothing else in it changes.
pub fn annotate_uml(text: &str, results: &Results) -> Result<Written, Inexpressible> {
    if !results.placeholders.is_empty() {
        return Err(Inexpressible::because(&format!(
            "Results that rest on placeholders are not written back. Fill in {}.",
            results.placeholders.join(", ")
        )));
    }
    if !results.stable {
        return Err(Inexpressible::because(
            "The design is overloaded or deadlocks, so it has no results to write back.",
        ));
    }
    let unreadable = |error: crate::formats::ReadError| Inexpressible::because(&error.to_string());
    let document = xml::parse(text).map_err(unreadable)?;
    let xmi = &Xmi::new(&document);
    let (mut translator, mut changes) = (Translator::new(xmi), Changes::default());
    let workloads = translator.translate().map_err(unreadable)?;
    changes.set_nodes(&translator, results);
    changes.set_workloads(&translator, &workloads, results);
    if changes.replacements.is_empty() && changes.additions.is_empty() {
        return Err(Inexpressible::because(
            "No host, step or workload in the file has a stereotype that could hold a result.",
        ));
    }
    let remark = (results.quality == Quality::Approximate)
        .then(|| "The figures are approximate, which the tags cannot say.".to_owned());
    Ok(Written { text: changes.applied_to(text), remarks: remark.into_iter().collect() })
}
