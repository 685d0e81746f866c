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
        // A share that comes from a parameter is never overwritten, and no attachment is left with nothing.
        let is_literal = |way: Id| {
            view.numbers(way).is_some_and(|way| matches!(way, Element::Attachment(way) if way.share.as_ref().is_some_and(|share| share.names().is_empty())))
        };
        let can_yield = |(way, share): &&(Id, Option<f64>)| is_literal(*way) && total - share.unwrap_or(0.0) < 1.0;
        Some(match group.iter().rfind(can_yield) {
            _ if total > 1.0 && group.iter().all(|(way, _)| is_literal(*way)) => {
                let scaled =
                    group.iter().map(|(way, share)| (*way, share.map(|share| Quantity::from(percent(share / total)))));
                problem.fixed_by("Scale them to 100%", Repair::SetShares(scaled.collect()))
            }
            Some((way, _)) => problem.fixed_by(
                format!("Give {} what is left", view.attachment(*way)?.to),
                Repair::SetShares(vec![(*way, None)]),
            ),
            None => problem,
        })
    };
    Some(groups.into_iter().filter_map(report).collect())
}

/// With enough digits that a near miss does not read as 100%.
fn percent(fraction: f64) -> String {
    format!("{}%", (fraction * 1e8).round() / 1e6)
}
