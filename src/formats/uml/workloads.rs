//! Who starts which behaviour, and how often.

use super::Translator;
use super::tuple::{DEEPEST_NESTING, Figure, Tuple};
use super::xmi::{self, Part};
use crate::formats::load::Load;
use crate::formats::xml;
use crate::quantity::{Distribution, Expect};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

pub const WORKLOADS: [&str; 5] =
    ["PAopenLoad", "PAclosedLoad", "GaWorkloadEvent", "PaWorkloadEvent", "GaWorkloadGenerator"];

pub struct Workload<'a> {
    pub name: String,
    /// The actor or whatever else bears the workload's stereotype, or would.
    pub bearer: Part<'a>,
    pub load: Option<Load>,
    /// Activities and interactions, of which each request runs one.
    pub behaviours: Vec<Part<'a>>,
}

impl<'a> Translator<'a> {
    fn arrivals(&mut self, value: &str, bearer: Part<'a>) -> Option<Load> {
        if Figure::of(value).is_rate() {
            self.assembly.remark(format!(
                "The time between the arrivals of {} has the unit of a rate, and was taken as one.",
                self.xmi.label(bearer)
            ));
            return self.number_in(value, Expect::Rate, bearer).map(Load::Rate);
        }
        Some(match self.time_in(value, bearer)? {
            Distribution::Exp(gap) => Load::Rate(format!("1/({gap})").into()),
            gap => Load::Every(gap),
        })
    }

    /// MARTE's `ArrivalPattern`.
    fn pattern(&mut self, text: &str, bearer: Part<'a>) -> Option<Load> {
        let mut pattern = Tuple::of(text);
        for _ in 0..DEEPEST_NESTING {
            let wrapper = pattern.as_ref().filter(|own| own.name.is_empty() && own.parts.len() == 1);
            let Some((key, inner)) = wrapper.and_then(|own| Some((&own.parts[0].0, Tuple::of(own.parts[0].1)?))) else {
                break;
            };
            pattern = Some(Tuple { name: format!("{key}{}", inner.name), ..inner });
        }
        let Some(pattern) = pattern else { return self.arrivals(text, bearer) };
        let positional =
            |place: usize| pattern.parts.get(place).filter(|(key, _)| key.is_empty()).map(|(_, value)| *value);
        match (pattern.name.as_str(), pattern.get("arrivalrate"), pattern.get("interarrivaltime")) {
            ("closed", ..) => Some(Load::Users {
                count: pattern
                    .get("population")
                    .or(positional(0))
                    .and_then(|count| self.number_in(count, Expect::Count, bearer)),
                think: pattern.get("extdelay").or(positional(1)).and_then(|think| self.time_in(think, bearer)),
            }),
            (_, Some(rate), _) => self.number_in(rate, Expect::Rate, bearer).map(Load::Rate),
            (_, _, Some(gap)) => self.arrivals(gap, bearer),
            ("aperiodic", ..) => {
                self.assembly.remark(format!(
                    "“{text}” was taken as the time between arrivals, as MARTE defines it, and not as a rate."
                ));
                self.arrivals(text, bearer)
            }
            _ => self.arrivals(text, bearer),
        }
    }

    fn load(&mut self, bearer: Part<'a>) -> Option<Load> {
        let generator = self.xmi.stereotypes(bearer).iter().find_map(|own| self.xmi.one(*own, "generator"));
        let population = generator.and_then(|generator| xmi::values(generator, "pop").first().copied());
        if let Some(pattern) = self.xmi.tagged(bearer, &["pattern"]).first() {
            self.pattern(pattern, bearer)
        } else if let Some(count) = population {
            Some(Load::Users { count: self.number_in(count, Expect::Count, bearer), think: None })
        } else if self.xmi.stereotype(bearer, &["PAclosedLoad"]).is_some() {
            Some(Load::Users {
                count: self.number(bearer, &["PApopulation"], Expect::Count),
                think: self.time(bearer, &["PAextDelay"]),
            })
        } else {
            self.arrivals(self.xmi.tagged(bearer, &["PAoccurrence"]).first()?, bearer)
        }
    }

    /// What a lifeline or a partition stands for.
    pub fn represented(&self, part: Part<'a>) -> Option<Part<'a>> {
        let represented = self.xmi.one(part, "represents")?;
        Some(self.xmi.one(represented, "type").or(self.xmi.one(represented, "classifier")).unwrap_or(represented))
    }

    pub fn use_case(&self, behaviour: Part<'a>) -> Option<Part<'a>> {
        let owns = |case: &Part<'a>| {
            behaviour.parent() == Some(*case) || self.xmi.one(*case, "classifierBehavior") == Some(behaviour)
        };
        let is_namesake = |case: &Part<'a>| {
            !xmi::name(*case).is_empty() && xmi::name(*case).eq_ignore_ascii_case(&xmi::name(behaviour))
        };
        self.xmi.of_kind(&["UseCase"]).find(owns).or_else(|| self.xmi.of_kind(&["UseCase"]).find(is_namesake))
    }

    /// The actors of a use case, each with its association.
    pub fn actors(&self, case: Part<'a>) -> Vec<[Part<'a>; 2]> {
        let actor = |association: Part<'a>| {
            let ends = self.xmi.all(association, "memberEnd").into_iter().chain(xml::children(association, "ownedEnd"));
            let ends: Vec<Part> = ends.filter_map(|end| self.xmi.one(end, "type")).collect();
            ends.iter()
                .find(|end| xmi::kind(**end) == "Actor" && ends.contains(&case))
                .map(|actor| [*actor, association])
        };
        self.xmi.of_kind(&["Association"]).filter_map(actor).collect()
    }

    /// The parts that say how often a behaviour runs. The nearest to it count.
    fn bearers(&self, behaviour: Part<'a>) -> Vec<Part<'a>> {
        let has_load = |part: &Part<'a>| self.xmi.stereotype(*part, &WORKLOADS).is_some();
        let case = self.use_case(behaviour);
        let actors: Vec<Part> = case.iter().flat_map(|case| self.actors(*case)).map(|[actor, _]| actor).collect();
        let lifelines: Vec<Part> =
            xml::children(behaviour, "lifeline").filter_map(|lifeline| self.represented(lifeline)).collect();
        let inner: Vec<Part> = behaviour.descendants().chain(case).find(has_load).into_iter().collect();
        let loaded = |parts: &[Part<'a>]| parts.iter().copied().filter(has_load).collect::<Vec<_>>();
        [inner, loaded(&actors), loaded(&lifelines)].into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// What to call the workload of a behaviour: after its actor, if it has one.
    fn workload_name(&self, bearer: Part<'a>, behaviour: Part<'a>) -> String {
        let case = self.use_case(behaviour);
        let is_actor = |part: &Part| xmi::kind(*part) == "Actor";
        let lifeline =
            || xml::children(behaviour, "lifeline").filter_map(|lifeline| self.represented(lifeline)).find(is_actor);
        let actor = Some(bearer).filter(is_actor).or_else(lifeline).or_else(|| Some(self.actors(case?).first()?[0]));
        actor
            .into_iter()
            .chain(case)
            .chain([behaviour])
            .map(xmi::name)
            .find(|name| !name.is_empty())
            .unwrap_or("Requests".into())
    }

    pub fn workloads(&mut self) -> Vec<Workload<'a>> {
        let has_steps = |behaviour: &Part<'a>| {
            xml::children(*behaviour, "message").next().is_some() || !super::graph::nodes(*behaviour).is_empty()
        };
        let callees = self.xmi.parts.iter().flat_map(|part| {
            [
                self.xmi.one(*part, "refersTo"),
                self.xmi.one(*part, "behavior").filter(|_| xmi::kind(*part) == "CallBehaviorAction"),
            ]
        });
        let callees: FxHashSet<Part> = callees.flatten().collect();
        let mut started = IndexMap::<Part, Vec<Part>>::new();
        for behaviour in self.xmi.of_kind(&["Activity", "Interaction"]).filter(has_steps) {
            let mut bearers = self.bearers(behaviour);
            let is_part_of_another = callees.contains(&behaviour) && self.use_case(behaviour).is_none();
            bearers.retain(|bearer| !is_part_of_another || behaviour.descendants().any(|inner| inner == *bearer));
            bearers.extend((bearers.is_empty() && !callees.contains(&behaviour)).then_some(behaviour));
            bearers.into_iter().for_each(|bearer| started.entry(bearer).or_default().push(behaviour));
        }
        let mut workloads = Vec::new();
        for (bearer, mut behaviours) in started {
            let first = behaviours[0];
            for other in behaviours.extract_if(.., |other| xmi::kind(*other) != xmi::kind(first)) {
                self.assembly.remark(format!(
                    "{} was left out: {} already starts a diagram of another kind.",
                    self.xmi.label(other),
                    self.xmi.label(bearer)
                ));
            }
            let name = self.workload_name(bearer, first);
            workloads.push(Workload { name: self.assembly.name(&name), bearer, load: self.load(bearer), behaviours });
        }
        workloads
    }
}
