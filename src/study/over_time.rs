//! The fluid model over time, under the model's names.

use super::{Case, Observer, SolveError, Variant};
use crate::model::Model;
use crate::network::Part;
use crate::solve::fluid;
use indexmap::IndexMap;

/// How a design fills up from its start, in the fluid limit.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct OverTime {
    /// The moments that were sampled, in seconds.
    pub times: Vec<f64>,
    /// For each node that takes time, the jobs at it or waiting for it at those moments.
    pub jobs: IndexMap<String, Vec<f64>>,
    /// The same for its throughput.
    pub throughputs: IndexMap<String, Vec<f64>>,
    /// False if it was still changing at the end: it is overloaded, or too slow to follow to the end.
    pub settled: bool,
}

/// Follows the fluid model from its start, with all users thinking, until it settles.
pub fn over_time(model: &Model, variant: &Variant, observer: &dyn Observer) -> Result<OverTime, SolveError> {
    let case = Case::new(model, variant.choice(model)?)?;
    let course = fluid::transient(&case.network, case.traffic()?, &case.watch(observer))
        .map_err(|refusal| case.explain(&refusal))?;
    let (mut jobs, mut throughputs) = (IndexMap::new(), IndexMap::new());
    let mut nodes: Vec<usize> =
        (0..case.network.nodes.len()).filter(|node| !case.network.nodes[*node].is_wire).collect();
    nodes.sort_by_key(|node| case.origins.nodes[*node]);
    for node in nodes.into_iter().filter(|node| course.samples.iter().any(|sample| sample.jobs[*node] > 0.0)) {
        jobs.insert(case.label(Part::Node(node)), course.samples.iter().map(|sample| sample.jobs[node]).collect());
        throughputs.insert(
            case.label(Part::Node(node)),
            course.samples.iter().map(|sample| sample.throughputs[node]).collect(),
        );
    }
    Ok(OverTime {
        times: course.samples.iter().map(|sample| sample.time).collect(),
        jobs,
        throughputs,
        settled: course.settled,
    })
}
