//! From an Acme system to a model, after Spitznagel and Garlan (1998).

use super::connectors::{self, Link};
use super::properties::{self, Fields, RATE, REPLICATION, SERVICE_TIME};
use super::syntax::{self, Element};
use crate::formats::assembly::{Assembly, stand_in};
use crate::formats::stations::spread_out;
use crate::formats::{Format, Opened, ReadError, load};
use crate::model::{Attachment, ClassTime, Component, DEFAULT_CLASS, Kind, Node, NodeKind, Scheduling, Times};
use crate::quantity::{Distribution, Expect, Quantity, print};
use indexmap::{IndexMap, IndexSet};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

const WAY: [&str; 5] = ["class", "to", "via", "becomes", "probability"];

/// What the shape of the system says of a component.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// No job would come there unless it starts some.
    is_unfed: bool,
    is_on_cycle: bool,
}

struct Reader<'a> {
    components: Vec<Fields<'a>>,
    /// From a name in the file to its place among the components.
    indices: FxHashMap<&'a str, usize>,
    /// For each component, those from it.
    links: Vec<Vec<Link<'a>>>,
    /// The components that a link leads to.
    receivers: FxHashSet<usize>,
    /// Whether any component states its transitions. Then one that states none sends nothing on.
    has_transitions: bool,
    names: Vec<String>,
    assembly: Assembly,
    nodes: Vec<Node>,
    places: Vec<Option<[f32; 2]>>,
    ways: Vec<Attachment>,
    exit: Option<String>,
}

impl<'a> Reader<'a> {
    fn new(system: Fields<'a>, components: Vec<Fields<'a>>, mut assembly: Assembly) -> Result<Self, ReadError> {
        let names = components.iter().map(|own| assembly.name(own.word("label").unwrap_or(&own.owner.name))).collect();
        // Of two with one name, the first counts.
        let indices =
            components.iter().enumerate().rev().map(|(index, own)| (own.owner.name.as_str(), index)).collect();
        let links = connectors::links(system, &indices, components.len(), &mut assembly)?;
        Ok(Self {
            receivers: links.iter().flatten().map(|link| link.to).collect(),
            has_transitions: components.iter().any(|own| own.values.contains_key("transitions")),
            components,
            indices,
            links,
            names,
            assembly,
            nodes: Vec::new(),
            places: Vec::new(),
            ways: Vec::new(),
            exit: None,
        })
    }

    fn exit(&mut self) -> String {
        if self.exit.is_none() {
            let name = self.assembly.name("Done");
            self.add(Node::new(Kind::Sink, name.clone()), None);
            self.exit = Some(name);
        }
        self.exit.clone().unwrap_or_default()
    }

    fn add(&mut self, node: Node, at: Option<[f32; 2]>) {
        self.nodes.push(node);
        self.places.push(at);
    }

    fn find(&self, name: &str, asker: Fields) -> Result<usize, ReadError> {
        self.indices.get(name).copied().ok_or_else(|| {
            asker.error(format!("{} names “{name}”, which is no component of the system.", asker.owner.name))
        })
    }

    /// The way that a transition or a generated request takes, with the delay of its connector.
    fn way(&self, sender: &str, from: Option<usize>, record: Fields) -> Result<Option<Attachment>, ReadError> {
        let Some(to) = record.word("to").filter(|to| !to.is_empty()).map(|to| self.find(to, record)).transpose()?
        else {
            return Ok(None);
        };
        let is_meant = |link: &&Link| record.word("via").is_none_or(|via| via == link.connector);
        // A reply may take its request's connector back.
        let link = from
            .into_iter()
            .flat_map(|from| [[from, to], [to, from]])
            .find_map(|[from, to]| self.links[from].iter().filter(is_meant).find(|link| link.to == to));
        if link.is_none() && from.is_some_and(|from| from != to) {
            return Err(record.error(format!(
                "{} sends to {}, but no connector joins them.",
                record.owner.name, self.components[to].owner.name
            )));
        }
        let (becomes, share) =
            (record.word("becomes").map(str::to_owned), record.quantity(&["probability"], Expect::Probability)?);
        Ok(Some(Attachment {
            becomes,
            share,
            delay: link.and_then(|link| link.delay.clone()),
            ..Attachment::new(sender, &self.names[to])
        }))
    }

    fn transitions(&mut self, index: usize) -> Result<(), ReadError> {
        let (name, mut classes) = (self.names[index].clone(), IndexMap::<Option<&str>, Vec<Attachment>>::new());
        for record in self.components[index].records_of("transitions", &[&WAY])? {
            let way = match self.way(&name, Some(index), record)? {
                Some(way) => way,
                None => Attachment {
                    share: record.quantity(&["probability"], Expect::Probability)?,
                    ..Attachment::new(&name, &self.exit())
                },
            };
            classes.entry(record.word("class")).or_default().push(way);
        }
        for (class, mut ways) in classes {
            let total: Option<f64> = ways.iter().map(|way| Some(way.share.as_ref()?.constant().ok()?.number)).sum();
            ways.extend(total.is_some_and(|total| total < 1.0 - 1e-6).then(|| Attachment::new(&name, &self.exit())));
            self.ways.extend(ways.into_iter().map(|way| Attachment { class: class.map(str::to_owned), ..way }));
        }
        Ok(())
    }

    /// Without transitions, every connector from a component may be taken, and a way out too where it lies on a cycle.
    fn guess_transitions(&mut self, sender: &str, index: usize, can_end: bool) {
        let targets: IndexMap<usize, Option<Distribution>> =
            self.links[index].iter().map(|link| (link.to, link.delay.clone())).collect();
        let mut ways: Vec<Attachment> = targets
            .into_iter()
            .map(|(to, delay)| Attachment { delay, ..Attachment::new(sender, &self.names[to]) })
            .collect();
        ways.extend(can_end.then(|| Attachment::new(sender, &self.exit())));
        let even = format!("{}%", (1000 / ways.len().max(1)) as f64 / 10.0);
        ways.iter_mut().rev().skip(1).for_each(|way| {
            way.share = Some(self.assembly.placeholder(&format!("{sender} to {} share", way.to), &even))
        });
        self.ways.extend(ways);
    }

    fn source(
        &mut self,
        name: &str,
        record: Option<Fields>,
        replicas: Option<&Quantity>,
        at: Option<[f32; 2]>,
    ) -> Result<(), ReadError> {
        let rate = record.map(|record| record.quantity(&RATE, Expect::Rate)).transpose()?.flatten();
        let instances = replicas.and_then(|count| count.constant().ok()).map(|count| count.number);
        let rate = rate.map(|rate| instances.map_or(rate.clone(), |count| rate.times(count)));
        let mut every = record
            .filter(|record| {
                record.word("distribution").is_some() && !std::ptr::eq(record.values, &record.owner.properties)
            })
            .map(|record| record.time(&[]))
            .transpose()?
            .flatten();
        if let (Some(gap), Some(count), Some(record)) = (&mut every, instances, record) {
            // Only Poisson streams add up to one of their own kind.
            if count != 1.0 && !matches!(gap, Distribution::Exp(_)) {
                let message =
                    format!("Each instance of {} starts requests at gaps that are not exponential.", record.owner.name);
                return Err(record.error(message).hinting("Give only their rate, or a request for each instance."));
            }
            gap.scale(1.0 / count);
        }
        let mut node =
            load::workload(name, every.map(load::Load::Every).or(rate.map(load::Load::Rate)), &mut self.assembly);
        if let NodeKind::Source(source) = &mut node.kind {
            record.and_then(|record| record.word("class")).unwrap_or(DEFAULT_CLASS).clone_into(&mut source.class);
        }
        self.add(node, at);
        Ok(())
    }

    fn server(&mut self, index: usize, at: Option<[f32; 2]>, replicas: Option<Quantity>) -> Result<(), ReadError> {
        let (own, name) = (self.components[index], self.names[index].clone());
        let by_class = |record: Fields| {
            Ok(ClassTime {
                class: record.word("class").unwrap_or(DEFAULT_CLASS).into(),
                time: record.time(&["time", "servicetime"])?,
                priority: None,
            })
        };
        let mut times = Times {
            time: own.time(&SERVICE_TIME)?,
            classes: own
                .records_of(
                    "servicetimes",
                    &[&["class", "time", "servicetime", "distribution"], &properties::SERVICE_RATE],
                )?
                .into_iter()
                .map(by_class)
                .collect::<Result<_, ReadError>>()?,
        };
        let kind = match own.word("kind").map(str::to_lowercase).as_deref() {
            Some("delay") => Kind::Delay,
            Some("router") => Kind::Router,
            Some("sink") => Kind::Sink,
            _ => Kind::Component,
        };
        if times == Times::default() && matches!(kind, Kind::Component | Kind::Delay) {
            times.time = Some(Distribution::Exp(self.assembly.placeholder(&format!("{name} time"), stand_in::TIME)));
        }
        if own.word("buffer").is_some_and(|buffer| buffer.parse::<f64>().is_ok()) {
            self.assembly.remark(format!("The buffer of {name} was read as a name. Its queue has no limit."));
        }
        let mut node = Node::new(kind, name.clone());
        match &mut node.kind {
            NodeKind::Component(component) => {
                let scheduling = match own.word("scheduling").map(str::to_lowercase).as_deref() {
                    None | Some("fcfs" | "fifo") => Scheduling::Fcfs,
                    Some("sharing" | "ps") => Scheduling::Sharing,
                    Some(other) => {
                        return Err(own
                            .error(format!("The scheduling of {name} is “{other}”."))
                            .hinting("Use \"fcfs\" or \"sharing\"."));
                    }
                };
                *component = Component { times, replicas, scheduling, ..Component::default() };
            }
            NodeKind::Delay(own) => *own = times,
            _ => {}
        }
        self.add(node, at);
        Ok(())
    }

    /// The ways on from a component, or from the Source that stands for it.
    fn onward(&mut self, index: usize, standing: Standing) -> Result<(), ReadError> {
        if self.components[index].values.contains_key("transitions") {
            return self.transitions(index);
        }
        self.guess_transitions(&self.names[index].clone(), index, standing.is_on_cycle);
        Ok(())
    }

    fn component(&mut self, index: usize, standing: Standing) -> Result<(), ReadError> {
        let (own, name) = (self.components[index], self.names[index].clone());
        let at = own.word("visx").zip(own.word("visy")).and_then(|(x, y)| Some([x.parse().ok()?, y.parse().ok()?]));
        let replicas = own.quantity(&REPLICATION, Expect::PositiveCount)?.filter(|count| count.text() != "1");
        let mut streams: Vec<Option<Fields>> =
            own.records_of("generates", &[&WAY, &RATE, &["distribution"]])?.into_iter().map(Some).collect();
        streams.extend(own.quantity(&RATE, Expect::Rate)?.is_some().then_some(Some(own)));
        streams.extend((streams.is_empty() && standing.is_unfed).then_some(None));
        let is_server = streams.is_empty()
            || self.links[index].is_empty()
            || self.receivers.contains(&index)
            || own.time(&SERVICE_TIME)?.is_some();
        if !is_server && streams.len() == 1 && streams[0].is_none_or(|record| record.word("to").is_none()) {
            return self.source(&name, streams[0], replicas.as_ref(), at).and_then(|()| self.onward(index, standing));
        }
        for record in streams {
            let source = self
                .assembly
                .name(&format!("{name} {}", record.and_then(|record| record.word("class")).unwrap_or("requests")));
            self.source(&source, record, replicas.as_ref(), None)?;
            let way = record.map(|record| self.way(&source, Some(index), record)).transpose()?.flatten();
            self.ways.push(way.unwrap_or_else(|| Attachment::new(&source, &name)));
        }
        if is_server || self.ways.iter().rev().any(|way| way.to == name) {
            self.server(index, at, replicas)?;
            if !self.has_transitions || own.values.contains_key("transitions") {
                self.onward(index, standing)?;
            }
        }
        Ok(())
    }

    fn draw(&mut self, system: Fields<'a>) -> Result<(), ReadError> {
        let mut fed = IndexSet::new();
        let mut arrivals = system.records_of("arrivals", &[&["class", "to", "distribution"], &RATE])?;
        arrivals.extend(system.quantity(&RATE, Expect::Rate)?.map(|_| system));
        for record in arrivals {
            let first = || (0..self.components.len()).find(|own| !self.receivers.contains(own)).unwrap_or(0);
            let to = record.word("to").map_or_else(|| Ok(first()), |to| self.find(to, record))?;
            let name = self.assembly.name(record.word("class").unwrap_or("Arrivals"));
            self.source(&name, Some(record), None, None)?;
            self.ways.push(Attachment::new(&name, &self.names[to]));
            fed.insert(to);
        }
        let starts = |own: &Fields| {
            own.values.contains_key("generates") || own.quantity(&RATE, Expect::Rate).is_ok_and(|rate| rate.is_some())
        };
        fed.extend(self.components.iter().enumerate().filter(|(_, own)| starts(own)).map(|(index, _)| index));
        self.standings(&fed).into_iter().enumerate().try_for_each(|(index, standing)| self.component(index, standing))
    }

    /// `fed` are the components where the file lets jobs begin.
    fn standings(&self, fed: &IndexSet<usize>) -> Vec<Standing> {
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (from, links) in self.links.iter().enumerate() {
            graph.add_node(from);
            graph.extend(links.iter().map(|link| (from, link.to)));
        }
        let mut standings = vec![Standing::default(); self.components.len()];
        for group in petgraph::algo::kosaraju_scc(&graph) {
            let group = FxHashSet::from_iter(group);
            let is_fed = |own: &usize| {
                fed.contains(own)
                    || graph.neighbors_directed(*own, petgraph::Incoming).any(|sender| !group.contains(&sender))
            };
            let first = group.iter().min().filter(|first| {
                !group.iter().any(is_fed)
                    && (fed.is_empty() || !self.has_transitions)
                    && !self.links[**first].is_empty()
            });
            for own in &group {
                let is_on_cycle = group.len() > 1 || graph.contains_edge(*own, *own);
                standings[*own] = Standing { is_unfed: first == Some(own), is_on_cycle };
            }
        }
        standings
    }

    /// A buffer that a file from Plimsoll names goes back in front of its component.
    fn restore_buffers(&mut self) {
        let named = self.components.iter().zip(&self.names);
        let buffers: IndexMap<String, String> =
            named.filter_map(|(own, name)| Some((name.clone(), self.assembly.name(own.word("buffer")?)))).collect();
        for way in &mut self.ways {
            if let Some(buffer) = buffers.get(&way.to) {
                way.to.clone_from(buffer);
            }
        }
        for (name, buffer) in buffers {
            self.ways.push(Attachment::new(&buffer, &name));
            self.add(Node::new(Kind::Buffer, buffer), None);
        }
    }
}

pub fn read(text: &str) -> Result<Opened, ReadError> {
    let file = syntax::parse(text)?;
    let of_kind = |kind: &'static str| file.parts.iter().filter(move |part| part.kind == kind);
    let Some(mut system) = of_kind("system").next().cloned() else {
        let families: Vec<&str> = of_kind("family").map(|family| family.name.as_str()).collect();
        let what = if families.is_empty() {
            "The file has no system.".into()
        } else {
            format!("The file has only the family {}, and no system.", print::list(&families))
        };
        return Err(ReadError::new(what)
            .hinting("A family is a vocabulary of types. Open the file with the system that uses it."));
    };
    let declared = file
        .parts
        .iter()
        .flat_map(|part| std::iter::once(part).chain(&part.parts))
        .filter(|part| part.kind.ends_with("type") || part.kind == "family");
    let types: IndexMap<&str, &Element> = declared.map(|own| (own.name.as_str(), own)).collect();
    properties::inherit(&mut system, &types);
    system.parts.iter_mut().for_each(|part| properties::inherit(part, &types));
    let mut fields = Fields { values: &system.properties, owner: &system, text, unit: "s" };
    let mut assembly = Assembly::default();
    fields.unit = fields.word("timeunit").unwrap_or_else(|| {
        assembly.remark("Bare times were taken to be in seconds, because the system has no property timeUnit.");
        "s"
    });
    let components: Vec<Fields> = system
        .parts
        .iter()
        .filter(|part| part.kind == "component")
        .map(|owner| Fields { values: &owner.properties, owner, ..fields })
        .collect();
    if components.is_empty() {
        return Err(fields.error(format!("The system {} has no component.", system.name)));
    }
    if components.iter().any(|own| own.owner.parts.iter().any(|part| part.kind == "representation")) {
        assembly.remark("A component with a representation is one component here. What is inside it was left out.");
    }
    if of_kind("system").count() > 1 {
        assembly.remark(format!("Only the first system, {}, was read.", system.name));
    }
    if let Some(missing) = system.types.iter().find(|name| !types.contains_key(name.as_str())) {
        assembly.remark(format!(
            "The family {missing} is in another file, which was not read. Any defaults that it has are missing."
        ));
    }
    fields.word("label").unwrap_or(&system.name).clone_into(&mut assembly.title);
    let mut reader = Reader::new(fields, components, assembly)?;
    reader.draw(fields)?;
    reader.restore_buffers();
    let Reader { mut assembly, mut nodes, places, ways, .. } = reader;
    if places.iter().flatten().count() * 2 > places.len() {
        spread_out(&mut nodes, &places);
    }
    nodes.into_iter().for_each(|node| assembly.add(node));
    ways.into_iter().for_each(|way| assembly.add(way));
    Ok(assembly.finish(text, Format::Acme))
}
