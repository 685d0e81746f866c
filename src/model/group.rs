//! Groups, which gather nodes for the eye and bear on no result.

use super::{Edit, Id, Model, Node};
use std::collections::BTreeMap;

impl Model {
    /// The nodes of each group, in document order.
    pub(crate) fn groups(&self) -> BTreeMap<&str, Vec<Id>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (id, group) in self.nodes().filter_map(|(id, node)| Some((id, node.group.as_deref()?))) {
            groups.entry(group).or_default().push(id);
        }
        groups
    }

    pub(crate) fn group_of(&self, node: Id) -> Option<&str> {
        self.node(node)?.group.as_deref()
    }

    /// Puts the nodes among `ids` into a group, or into none.
    pub(crate) fn grouping(&self, ids: impl IntoIterator<Item = Id>, group: Option<&str>) -> Edit {
        let mut edit = Edit::default();
        for (id, node) in ids
            .into_iter()
            .filter_map(|id| Some((id, self.node(id)?)))
            .filter(|(_, node)| node.group.as_deref() != group)
        {
            edit.put(id, Node { group: group.map(str::to_owned), ..node.clone() });
        }
        edit
    }
}
