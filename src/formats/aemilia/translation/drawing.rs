//! Turns the checked elements into nodes and attachments (section 4.8).

use super::lanes::{Lane, Lanes, Way};
use super::process::{Role, Service};
use super::symbols::Symbols;
use super::wiring::Wiring;
use crate::formats::aemilia::fault::Checked;
use crate::formats::aemilia::syntax::Span;
use crate::formats::aemilia::system::{Link, Port};
use crate::formats::assembly::Names;
use crate::model::*;
use crate::quantity::Distribution;
use crate::quantity::symbolic::{ONE, Term, ZERO};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Drawing<'a> {
    pub wiring: &'a Wiring<'a>,
    pub lanes: &'a Lanes<'a>,
    symbols: &'a Symbols<'a>,
    names: IndexMap<usize, String>,
    taken: Names,
    /// The nodes that can keep a sender waiting.
    pub refusing: FxHashSet<usize>,
    sinks: IndexMap<&'a str, String>,
    link_spans: FxHashMap<(usize, usize), &'a Span>,
    pub elements: Vec<(Element, &'a Span)>,
}

impl<'a> Drawing<'a> {
    pub fn new(wiring: &'a Wiring<'a>, lanes: &'a Lanes<'a>, symbols: &'a Symbols<'a>) -> Checked<Self> {
        let ends = |link: &'a Link| ((wiring.node_of[link.from.instance], wiring.node_of[link.to.instance]), link.span);
        let mut drawing = Self {
            wiring,
            lanes,
            symbols,
            names: IndexMap::new(),
            taken: Names::default(),
            refusing: FxHashSet::default(),
            sinks: IndexMap::new(),
            link_spans: wiring.system.links.iter().rev().map(ends).collect(),
            elements: Vec::new(),
        };
        let nodes: Vec<usize> = wiring.nodes.keys().copied().filter(|node| drawing.owner(*node).is_none()).collect();
        for node in &nodes {
            let name = drawing.taken.claim(drawing.label(*node), ' ');
            drawing.names.insert(*node, name);
        }
        drawing.find_refusing();
        nodes.into_iter().try_for_each(|node| drawing.draw(node))?;
        drawing.elements.sort_by_key(|(element, _)| matches!(element, Element::Attachment(_)));
        Ok(drawing)
    }

    pub fn label(&self, node: usize) -> &'a str {
        let instance = &self.wiring.system.instances[node];
        instance.declaration.label.as_deref().unwrap_or(&instance.name)
    }

    fn is_bounded(&self, node: usize) -> bool {
        let room = self.wiring.processes[node].room.as_ref();
        room.is_some_and(|room| room.total.is_some() || room.counters.iter().any(|counter| counter.capacity.is_some()))
    }

    /// The node whose own queue a buffer is: one that bears the same label.
    fn owner(&self, node: usize) -> Option<usize> {
        let room = self.wiring.processes[node].room.as_ref().filter(|_| !self.is_bounded(node))?;
        let mut takers = self.lanes.all_ways(node).map(|way| way.to.ok().map(|lane| lane.node));
        let owner = takers.next()??;
        let is_empty = room.counters.iter().all(|counter| counter.initial == ZERO);
        (self.label(node) == self.label(owner) && is_empty && takers.all(|other| other == Some(owner))).then_some(owner)
    }

    /// Whether a job on some way out of the node can be kept waiting.
    pub fn can_be_held(&self, node: usize) -> bool {
        self.lanes
            .all_ways(node)
            .any(|way| !way.is_lost_if_full && way.to.is_ok_and(|lane| self.refusing.contains(&lane.node)))
    }

    fn find_refusing(&mut self) {
        let wiring = self.wiring;
        let is_direct =
            |node: usize| matches!(wiring.role(node), Role::Server | Role::Join) && !wiring.is_buffered(node);
        let mut pending: Vec<usize> =
            wiring.nodes.keys().copied().filter(|node| self.is_bounded(*node) || is_direct(*node)).collect();
        while let Some(node) = pending.pop() {
            if self.refusing.insert(node) {
                let forks = wiring
                    .senders(node)
                    .map(|sender| sender.instance)
                    .filter(|sender| wiring.role(*sender) == Role::Fork);
                pending.extend(forks.filter(|fork| !wiring.is_buffered(*fork)));
            }
        }
    }

    /// How many instances the node stands for. A loop that lies wholly within it keeps its bounds.
    fn count(&self, node: usize) -> Term {
        let (graph, mut declarations) = (&self.symbols.graph, IndexMap::new());
        for instance in self.wiring.nodes[&node].iter().map(|member| &self.wiring.system.instances[*member]) {
            declarations.entry(instance.declaration.span.start).or_insert((instance.declaration, 0.0)).1 += 1.0;
        }
        let may_repeat = matches!(self.wiring.role(node), Role::Server | Role::Customer);
        graph.sum(declarations.into_values().map(|(declaration, members)| {
            let bounds: Vec<Term> = declaration
                .loops
                .iter()
                .flat_map(|own| &own.bounds)
                .map(|bound| self.symbols.of_top(bound, &[]))
                .collect();
            match bounds[..] {
                [from, to]
                    if may_repeat
                        && let count = graph.add(to, graph.subtract(ONE, from))
                        && self.symbols.value(count) == members =>
                {
                    count
                }
                _ => {
                    bounds.into_iter().for_each(|bound| self.symbols.freeze(bound));
                    Term::Number(members)
                }
            }
        }))
    }

    fn draw(&mut self, node: usize) -> Checked<()> {
        let (wiring, symbols, lanes) = (self.wiring, self.symbols, self.lanes);
        let (service, count) = (&wiring.processes[node].services[0], self.count(node));
        let class = lanes.classes[&lanes.at[&node][0]].clone();
        let (mut name, span) = (self.names[&node].clone(), &wiring.system.instances[node].declaration.span);
        let mut one_by_one = false;
        let kind = match wiring.role(node) {
            Role::Arrivals => NodeKind::Source(self.source(node, class, service)),
            Role::Customer => {
                NodeKind::Users(Users { class, count: symbols.quantity(count), think: service.time.clone() })
            }
            Role::Buffer => NodeKind::Buffer(self.buffer(node)?),
            Role::Server => NodeKind::Component(self.component(node, count)),
            Role::Join => {
                let is_bounded =
                    |sender: Port| wiring.role(sender.instance) != Role::Buffer || self.is_bounded(sender.instance);
                one_by_one = self.can_be_held(node) && wiring.senders(node).any(is_bounded);
                NodeKind::Join
            }
            Role::Fork => {
                one_by_one = self.can_be_held(node);
                let shares_buffer = wiring.senders(node).any(|sender| {
                    wiring.role(sender.instance) == Role::Buffer && lanes.all_ways(sender.instance).count() > 1
                });
                // A fork process holds a job itself, and a Fork holds its sender. So the process is the Fork's sender.
                if one_by_one || shares_buffer {
                    let (holder, fork) = (self.component(node, ONE), self.taken.claim(&format!("{name} copies"), ' '));
                    self.elements.push((Attachment::new(&name, &fork).into(), span));
                    self.elements.push((
                        Node {
                            kind: NodeKind::Component(holder),
                            ..Node::new(Kind::Component, std::mem::replace(&mut name, fork))
                        }
                        .into(),
                        span,
                    ));
                }
                NodeKind::Fork
            }
        };
        let notes = match &wiring.nodes[&node][..] {
            [first, .., last] => format!(
                "Stands for the {} instances from {} to {}.",
                wiring.nodes[&node].len(),
                wiring.system.name(*first),
                wiring.system.name(*last)
            ),
            _ => String::new(),
        };
        self.elements.push((Node { kind, notes, one_by_one, ..Node::new(Kind::Sink, name.clone()) }.into(), span));
        self.attach(node, &name, span);
        Ok(())
    }

    /// Whether the node is an arrival process that loses every job for which there is no room.
    fn drops(&self, node: usize) -> bool {
        self.wiring.role(node) == Role::Arrivals
            && !self.can_be_held(node)
            && self.lanes.all_ways(node).any(|way| way.is_lost_if_full)
    }

    fn source(&self, node: usize, class: String, service: &Service) -> Source {
        let when_blocked = if self.drops(node) { WhenBlocked::Drop } else { WhenBlocked::Pause };
        match service.rate {
            Some(rate) => Source { class, rate: Some(self.symbols.quantity(rate)), every: None, when_blocked },
            None => Source { class, rate: None, every: Some(service.time.clone()), when_blocked },
        }
    }

    fn component(&self, node: usize, count: Term) -> Component {
        let (lanes, services) = (&self.lanes.at[&node], &self.wiring.processes[node].services);
        let time = |lane: &Lane| -> &Distribution { &services[lane.service].time };
        let (is_alike, is_level) = (
            lanes.iter().all(|lane| time(lane) == time(&lanes[0])),
            lanes.iter().all(|lane| lane.priority == lanes[0].priority),
        );
        let entry = |lane: &Lane| ClassTime {
            class: self.lanes.classes[lane].clone(),
            time: (!is_alike).then(|| time(lane).clone()),
            priority: (!is_level).then(|| (lane.priority as f64).into()),
        };
        Component {
            times: Times {
                time: is_alike.then(|| time(&lanes[0]).clone()),
                classes: lanes.iter().filter(|_| !(is_alike && is_level)).map(entry).collect(),
            },
            replicas: (count != ONE).then(|| self.symbols.quantity(count)),
            scheduling: if is_level { Scheduling::Fcfs } else { Scheduling::Priority },
            ..Component::default()
        }
    }

    fn buffer(&self, node: usize) -> Checked<Buffer> {
        let (wiring, lanes, room) =
            (self.wiring, &self.lanes.at[&node], self.wiring.processes[node].room.clone().unwrap_or_default());
        let by_class = |count: &dyn Fn(usize) -> Option<Term>| {
            let entry = |lane: &Lane| {
                Some(ClassCount {
                    class: self.lanes.classes[lane].clone(),
                    count: self.symbols.quantity(count(lane.service)?),
                })
            };
            lanes.iter().filter_map(entry).collect::<Vec<_>>()
        };
        let mut class_capacity = by_class(&|place| room.counters[place].capacity);
        let only = class_capacity.pop_if(|_| lanes.len() == 1).map(|entry| entry.count);
        let bounded = room.counters.iter().filter(|counter| counter.capacity.or(room.total).is_some());
        let drops_all = !room.losing.is_empty()
            && bounded.flat_map(|counter| &counter.inputs).all(|input| room.losing.contains(input));
        let losers =
            room.losing.iter().flat_map(|action| wiring.system.partners(Port { instance: node, action: *action }));
        if !drops_all && losers.clone().any(|sender| !self.drops(sender.instance)) {
            let span = &wiring.system.instances[node].declaration.span;
            return Err(Role::Buffer
                .breach(wiring.system.name(node), span, "it loses the jobs of some senders and holds up others")
                .of(&[node]));
        }
        Ok(Buffer {
            capacity: only.or(room.total.map(|total| self.symbols.quantity(total))),
            class_capacity,
            when_full: if drops_all { WhenFull::Drop } else { WhenFull::Block },
            initial: by_class(&|place| Some(room.counters[place].initial).filter(|initial| *initial != ZERO)),
        })
    }

    fn attach(&mut self, node: usize, name: &str, own_span: &'a Span) {
        let lanes = self.lanes;
        let mut groups = Vec::new();
        for lane in &lanes.at[&node] {
            let group: Vec<_> = lanes.ways(*lane).iter().filter_map(|way| self.attachment(*lane, name, way)).collect();
            groups.push((&lanes.classes[lane], group));
        }
        let is_alike = groups.iter().all(|(_, group)| *group == groups[0].1);
        for (class, group) in groups.into_iter().take(if is_alike { 1 } else { usize::MAX }) {
            for (attachment, to) in group {
                let span = to.and_then(|to| self.link_spans.get(&(node, to)).copied()).unwrap_or(own_span);
                self.elements
                    .push((Attachment { class: (!is_alike).then(|| class.clone()), ..attachment }.into(), span));
            }
        }
    }

    /// With the node that it leads to in the specification. Absent where a dead end will do.
    fn attachment(&mut self, from: Lane, name: &str, way: &Way<'a>) -> Option<(Attachment, Option<usize>)> {
        let (wiring, lanes) = (self.wiring, self.lanes);
        let (role, has_choice) = (wiring.role(from.node), lanes.ways(from).len() > 1);
        let share = (has_choice && role != Role::Fork).then(|| self.symbols.quantity(way.share));
        let first = match way.to {
            Ok(lane) => lane,
            Err(label) => {
                return label
                    .or(has_choice.then_some("Exit"))
                    .map(|label| (Attachment { share, ..Attachment::new(name, &self.sink(label, from.node)) }, None));
            }
        };
        let to = self.owner(first.node).and_then(|_| lanes.ways(first)[0].to.ok()).unwrap_or(first);
        // A job leaves a Join in the class that it had at the Fork, whatever that was.
        let changes = lanes.classes[&from] != lanes.classes[&to] || (role == Role::Join && !lanes.has_one_class());
        let becomes = (changes && wiring.role(to.node) != Role::Customer).then(|| lanes.classes[&to].clone());
        let sync = wiring.role(first.node) != Role::Buffer && self.refusing.contains(&first.node);
        Some((Attachment { share, becomes, sync, ..Attachment::new(name, &self.names[&to.node]) }, Some(first.node)))
    }

    fn sink(&mut self, label: &'a str, sender: usize) -> String {
        if !self.sinks.contains_key(label) {
            let name = self.taken.claim(label, ' ');
            self.elements.push((
                Node::new(Kind::Sink, name.clone()).into(),
                &self.wiring.system.instances[sender].declaration.span,
            ));
            self.sinks.insert(label, name);
        }
        self.sinks[label].clone()
    }

    /// Where the network may give other figures than the specification's own chain, and why.
    pub fn caveats(&self) -> Vec<String> {
        let (wiring, lanes) = (self.wiring, self.lanes);
        let named = |test: &dyn Fn(usize) -> bool| {
            let names: IndexSet<&str> =
                wiring.nodes.keys().filter(|node| test(**node)).map(|node| self.label(*node)).collect();
            (!names.is_empty()).then(|| crate::quantity::print::list(&Vec::from_iter(names)))
        };
        let has_peers = |node: usize| {
            lanes.at[&node].iter().map(|lane| lane.priority).collect::<FxHashSet<_>>().len() < lanes.at[&node].len()
        };
        let has_rivals = |node: usize| {
            let mut senders = wiring.senders(node).map(|sender| wiring.node_of[sender.instance]);
            senders.next().is_some_and(|first| senders.any(|other| other != first))
        };
        let is_ordered = |node: usize| match wiring.role(node) {
            Role::Join => false,
            role => {
                (role == Role::Server && wiring.is_buffered(node) && has_peers(node))
                    || (self.refusing.contains(&node) && has_rivals(node))
            }
        };
        let order = named(&is_ordered).map(|names| format!("At {names}, waiting jobs go in order of arrival. The specification picks among them by weight, so the waits of single classes can differ."));
        let matching = named(&|node| wiring.role(node) == Role::Join && self.can_overtake(node)).map(|names| {
            format!("{names} waits for the parts of one job. The specification merges any parts, which is sooner when they overtake each other.")
        });
        order.into_iter().chain(matching).collect()
    }

    /// Whether a branch into the join has several servers, routes or classes.
    fn can_overtake(&self, join: usize) -> bool {
        let (wiring, mut seen, mut pending) = (self.wiring, FxHashSet::default(), vec![join]);
        while let Some(node) = pending.pop() {
            let senders = wiring.senders(node).map(|sender| wiring.node_of[sender.instance]);
            pending.extend(senders.filter(|sender| wiring.role(*sender) != Role::Fork && seen.insert(*sender)));
        }
        seen.iter().any(|node| wiring.nodes[node].len() > 1 || self.lanes.all_ways(*node).count() > 1)
    }
}
