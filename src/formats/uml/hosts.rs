//! The deployment: which node runs what, and how many may use it at once.

use super::Translator;
use super::xmi::{self, Part, Xmi};
use crate::formats::assembly::stand_in;
use crate::model::{Host, Pool, Scheduling, WhenFull};
use crate::network::search::reachable;
use crate::quantity::Expect;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub const HOSTS: [&str; 4] = ["PAhost", "GaExecHost", "GaCommHost", "HwProcessor"];
const NODES: [&str; 3] = ["Node", "Device", "ExecutionEnvironment"];

fn is_host<'a>(xmi: &Xmi<'a>, part: Part<'a>) -> bool {
    NODES.contains(&xmi::kind(part)) || xmi.stereotype(part, &HOSTS).is_some()
}

pub struct Deployment<'a> {
    /// From each part to the artifacts that manifest it, the nodes that it is deployed on and the partitions that list it.
    placements: FxHashMap<Part<'a>, Vec<Part<'a>>>,
    /// What a partition or a lifeline of that name stands for, unless it says so itself.
    namesakes: FxHashMap<String, Part<'a>>,
    /// By their names, and by what may be referred to in their place: themselves and their stereotypes.
    named_hosts: FxHashMap<String, Part<'a>>,
    referred_hosts: FxHashMap<Part<'a>, Part<'a>>,
}

impl<'a> Deployment<'a> {
    pub fn new(xmi: &Xmi<'a>) -> Self {
        let mut placements = FxHashMap::<_, Vec<Part>>::default();
        for part in &xmi.parts {
            let (inner, outer) = match xmi::kind(*part).to_lowercase().as_str() {
                "manifestation" | "deployment" => (xmi.all(*part, "supplier"), xmi.all(*part, "client")),
                "activitypartition" | "subpartition" => (xmi.all(*part, "node"), vec![*part]),
                _ => (vec![*part], xmi.all(*part, "inPartition")),
            };
            for inner in inner.into_iter().filter(|_| !outer.is_empty()) {
                placements.entry(inner).or_default().extend(&outer);
            }
        }
        // Of two with one name, the first counts.
        let by_name = |parts: &[Part<'a>]| parts.iter().rev().map(|part| (xmi::name(*part), *part)).collect();
        let places = xmi.of_kind(&["Artifact", "Component", "Node", "Device"]);
        let places: Vec<Part> = places.filter(|place| !xmi::name(*place).is_empty()).collect();
        let hosts: Vec<Part> = xmi.parts.iter().copied().filter(|part| is_host(xmi, *part)).collect();
        let referred_hosts = hosts
            .iter()
            .flat_map(|host| xmi.stereotypes(*host).iter().chain([host]).map(|referred| (*referred, *host)))
            .collect();
        Self { placements, namesakes: by_name(&places), named_hosts: by_name(&hosts), referred_hosts }
    }
}

impl<'a> Translator<'a> {
    /// The part, and all that it is inside of, is manifested by or is deployed on, the nearest first.
    fn surroundings(&self, part: Part<'a>) -> IndexSet<Part<'a>> {
        let Deployment { placements, namesakes, .. } = &self.deployment;
        reachable([part], |inner| {
            let represented =
                matches!(xmi::kind(inner), "ActivityPartition" | "subpartition" | "lifeline" | "Lifeline")
                    .then(|| self.represented(inner).or_else(|| namesakes.get(&xmi::name(inner)).copied()));
            let placed = placements.get(&inner).into_iter().flatten().copied();
            represented.flatten().into_iter().chain(placed).chain(inner.parent_element())
        })
    }

    /// The node that a tag names, by reference or by its name.
    fn named_host(&mut self, step: Part<'a>) -> Option<Part<'a>> {
        let referred = self
            .xmi
            .stereotypes(step)
            .iter()
            .find_map(|own| self.xmi.one(*own, "host").or(self.xmi.one(*own, "PAhost")));
        let name = self.xmi.tagged(step, &["PAhost", "host"]).first().map(|name| name.trim_matches(['\'', '"']));
        let Deployment { named_hosts, referred_hosts, .. } = &self.deployment;
        let found = referred.and_then(|own| referred_hosts.get(&own)).or_else(|| named_hosts.get(name?)).copied();
        if let (Some(name), None) = (name, found) {
            self.assembly
                .remark(format!("{} names the host “{name}”, which is not in the file.", self.xmi.label(step)));
        }
        found
    }

    fn scheduling(&mut self, node: Part<'a>) -> Scheduling {
        let given = self
            .xmi
            .tagged(node, &["PAschdPolicy", "PAschedPolicy", "schedPolicy"])
            .first()
            .map(|own| own.trim_matches(['\'', '"']));
        let (scheduling, remark) = match given.map(str::to_lowercase).as_deref() {
            Some("fifo" | "fcfs") => (Scheduling::Fcfs, None),
            Some("ps" | "procsharing" | "processorsharing") => (Scheduling::Sharing, None),
            Some("lifo" | "lcfs" | "lcfspr") => {
                (Scheduling::LcfsPreemptive, Some("LIFO was taken to interrupt the job in service.".into()))
            }
            None => (
                Scheduling::Sharing,
                Some("Hosts without a scheduling policy share their cores among all jobs.".into()),
            ),
            Some(_) => (
                Scheduling::Sharing,
                Some(format!(
                    "The policy {} of {} was taken as sharing.",
                    given.unwrap_or_default(),
                    self.xmi.label(node)
                )),
            ),
        };
        remark.into_iter().for_each(|remark: String| self.assembly.remark(remark));
        scheduling
    }

    /// The name of the host that a step or a lifeline runs on.
    pub fn host_of(&mut self, part: Part<'a>) -> Option<String> {
        let nodes: Vec<Part> = self.surroundings(part).into_iter().filter(|outer| is_host(self.xmi, *outer)).collect();
        let marked = nodes.iter().find(|node| self.xmi.stereotype(**node, &HOSTS).is_some());
        let node = self.named_host(part).or(marked.or(nodes.first()).copied())?;
        if let Some(known) = self.hosts.get(&node) {
            return Some(known.clone());
        }
        let name = xmi::name(node);
        let name = self.assembly.name(&if self.step_names.contains(&name) { format!("{name} host") } else { name });
        let cores = self.number(node, &["resMult", "PAcapacity", "nbCores"], Expect::PositiveCount);
        // The profiles give a host one core by default. Of a bare node, nothing is known.
        let cores = cores.or_else(|| {
            self.xmi
                .stereotype(node, &HOSTS)
                .is_none()
                .then(|| self.assembly.placeholder(&format!("{name} cores"), stand_in::COUNT))
        });
        let (speed, scheduling) =
            (self.number(node, &["PArate", "speedFactor"], Expect::PositiveAmount), self.scheduling(node));
        if !self.xmi.tagged(node, &["queueSize"]).is_empty() {
            self.assembly.remark("The tag queueSize is not used. Queues have no limit until you draw a Buffer.");
        }
        self.assembly.add(Host {
            name: name.clone(),
            cores,
            speed,
            cost: None,
            scheduling,
            notes: String::new(),
            frame: None,
        });
        self.hosts.insert(node, name.clone());
        Some(name)
    }

    /// Puts a node into the pool of each resource with a `poolSize` that `part` lies within.
    pub fn join_pools(&mut self, part: Part<'a>, node: &str) {
        // A lifeline's own pool is its threads.
        let own = self.represented(part);
        for resource in self.surroundings(part).into_iter().skip(1).filter(|outer| Some(*outer) != own) {
            if !self.pools.contains_key(&resource)
                && let Some(limit) = self.number(resource, &["poolSize"], Expect::PositiveCount)
            {
                let name = self.assembly.name(&format!("{} pool", xmi::name(resource)));
                self.pools.insert(
                    resource,
                    Pool {
                        name,
                        limit,
                        members: Vec::new(),
                        class: None,
                        when_full: WhenFull::Block,
                        notes: String::new(),
                        frame: None,
                    },
                );
            }
            self.pools.get_mut(&resource).into_iter().for_each(|pool| pool.members.push(node.to_owned()));
        }
    }
}
