//! The shares of one class at one node do not add up to 1.

use super::*;
use crate::check::flow::{SHARE_TOLERANCE, split_shares};
use crate::model::Routing;
use crate::quantity::{Expect, Quantity};
use std::collections::BTreeMap;

pub fn check(view: &View, id: Id) -> Found {
    let node = view.node(id).filter(|node| node.tag().chooses() && node.routing == Routing::Random)?;
    let mut groups = BTreeMap::<_, Vec<(Id, Option<f64>)>>::new();
    for (way_id, way) in view.outgoing(id).into_iter().filter(|(_, way)| !way.call) {
        let share = way.share.as_ref().map(|share| view.number(way_id, share, Expect::Probability)).transpose().ok()?;
        groups.entry(way.class.as_deref()).or_default().push((way_id, share));
    }
    let report = |(class, group): (Option<&str>, Vec<(Id, Option<f64>)>)| {
        let given: Vec<_> = group.iter().map(|(_, share)| *share).collect();
        let total: f64 = split_shares(&given).iter().sum();
        if (total - 1.0).abs() <= SHARE_TOLERANCE {
            return None;
        }
        let whose = class.map(|class| format!(" for “{class}” jobs")).unwrap_or_default();
        let message = format!("The shares out of {}{whose} add up to {}, not 100%.", node.name, percent(total));
        let problem =
            Problem::new(view, Rule::SharesSum, &[id], message, "An attachment without a share takes what is left.");
        let (last, _) = *group.last()?;
        Some(if total < 1.0 {
            let label = format!("Send the rest to {}", view.attachment(last)?.to);
            problem.fixed_by(label, Repair::SetShares(vec![(last, None)]))
        } else {
            let scaled =
                group.iter().map(|(way, share)| (*way, share.map(|share| Quantity::from(percent(share / total)))));
            problem.fixed_by("Scale them to 100%", Repair::SetShares(scaled.collect()))
        })
    };
    Some(groups.into_iter().filter_map(report).collect())
}

/// With enough digits that a near miss does not read as 100%.
fn percent(fraction: f64) -> String {
    format!("{}%", (fraction * 1e8).round() / 1e6)
}
