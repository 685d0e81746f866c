//! What jobs queue for as one.

use super::{Network, Part, Scheduling};

/// What jobs queue for as one: a host, the components behind one buffer, or a component.
pub struct Centre {
    /// The host, or the first of the components.
    pub part: Part,
    pub components: Vec<usize>,
    pub visits: Vec<usize>,
}

impl Network {
    /// Hosts first, as in every ranking.
    pub fn centres(&self) -> Vec<Centre> {
        let mut groups = indexmap::IndexMap::<Part, Vec<usize>>::new();
        groups.extend((0..self.hosts.len()).map(|host| (Part::Host(host), Vec::new())));
        for (node, component) in self.components() {
            groups
                .entry(component.host.map_or(Part::Node(component.buffer.unwrap_or(node)), Part::Host))
                .or_default()
                .push(node);
        }
        let centre = |(part, components): (Part, Vec<usize>)| Centre {
            part: if matches!(part, Part::Host(_)) { part } else { Part::Node(components[0]) },
            visits: components.iter().flat_map(|node| &self.nodes[*node].visits).copied().collect(),
            components,
        };
        groups.into_iter().map(centre).collect()
    }

    pub fn servers(&self, centre: &Centre) -> f64 {
        let replicas = centre.components.iter().filter_map(|node| self.nodes[*node].component()?.replicas);
        if let Part::Host(host) = centre.part { self.hosts[host].cores.into() } else { replicas.map(f64::from).sum() }
    }

    pub fn scheduling(&self, centre: &Centre) -> Scheduling {
        match centre.part {
            Part::Host(host) => self.hosts[host].scheduling,
            _ => {
                self.nodes[centre.components[0]].component().map_or(Scheduling::Fcfs, |component| component.scheduling)
            }
        }
    }
}
