//! The way back from a network's indices to the elements of the model.

use super::Part;
use crate::model::Id;

#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// A node's element, or a wire's attachment.
    pub nodes: Vec<Id>,
    pub hosts: Vec<Id>,
    pub pools: Vec<Id>,
    pub attachments: Vec<Id>,
    pub classes: Vec<String>,
}

impl Origins {
    pub fn of(&self, part: Part) -> Id {
        match part {
            Part::Node(node) => self.nodes[node],
            Part::Host(host) => self.hosts[host],
            Part::Pool(pool) => self.pools[pool],
        }
    }
}
