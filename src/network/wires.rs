//! Which pools a job stays in while it is on the wire.

use super::search::reachable;
use crate::model::{Attachment, Id, Kind, Model};
use indexmap::IndexSet;

/// The pools of the node, and for a Router also those that hold every node that lies `beyond` it.
fn pools_at<'a>(model: &'a Model, name: &'a str, beyond: impl Fn(&str) -> Vec<&'a str>) -> Vec<Id> {
    let is_router =
        |name: &str| model.find(name).and_then(|id| model.node(id)).is_some_and(|node| node.tag() == Kind::Router);
    let reached = reachable([name], |name| if is_router(name) { beyond(name) } else { Vec::new() });
    let ends: Vec<&str> = reached.into_iter().filter(|name| !is_router(name)).collect();
    let candidates = ends.first().into_iter().flat_map(|first| model.mentioning(first));
    let common = candidates.filter(|pool| ends.iter().all(|end| model.mentioning(end).contains(pool)));
    model.mentioning(name).iter().chain(common).copied().collect::<IndexSet<_>>().into_iter().collect()
}

pub fn pools_of(model: &Model, way: &Attachment) -> Vec<Id> {
    let ways = |ids: &[Id]| ids.iter().filter_map(|id| model.attachment(*id)).collect::<Vec<_>>();
    let mut pools =
        pools_at(model, &way.from, |router| ways(model.incoming(router)).into_iter().map(|own| &*own.from).collect());
    if !pools.is_empty() {
        let ahead =
            pools_at(model, &way.to, |router| ways(model.outgoing(router)).into_iter().map(|own| &*own.to).collect());
        pools.retain(|pool| ahead.contains(pool));
    }
    pools
}
