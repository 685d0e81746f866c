//! Seeded random models of several kinds, with their busiest station between 50% and 85% of its capacity, or saturated by users.

use plimsoll::{Model, Results};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    ManyWorkloads,
    GeneralTimes,
    Priorities,
    Blocking,
    Drops,
    Pools,
    Calls,
    Forks,
}

use Kind::*;

pub const KINDS: [Kind; 8] = [ManyWorkloads, GeneralTimes, Priorities, Blocking, Drops, Pools, Calls, Forks];

/// The requests a second that the times are scaled to.
const RATE: f64 = 10.0;

pub fn draw(kind: Kind, seed: u64) -> Model {
    let dice = &mut Dice::seed_from_u64(seed * 8 + kind as u64);
    let (count, is_closed) = (dice.random_range(4..9), kind == ManyWorkloads || dice.random_bool(0.5));
    let workloads = match kind {
        ManyWorkloads => dice.random_range(5..8),
        Priorities => 2,
        _ => 1,
    };
    let (mut nodes, mut ways, mut rest) = (String::new(), String::new(), String::new());
    let mut link = |from: &str, to: &str, more: &str| ways += &format!(r#"(from: "{from}", to: "{to}", {more}),"#);
    let door = |station: usize| {
        if matches!(kind, Blocking | Drops) && station % 2 == 1 { format!("B{station}") } else { format!("S{station}") }
    };
    for workload in 0..workloads {
        let (name, rate, users) = (format!("W{workload}"), RATE / f64::from(workloads), dice.random_range(8..30));
        nodes += &match is_closed {
            true => format!(
                r#"Users(name: "{name}", class: "{name}", count: {users}, think: Exp({})),"#,
                f64::from(users) / rate * dice.random_range(0.4..1.0)
            ),
            false => format!(r#"Source(name: "{name}", class: "{name}", rate: {rate}),"#),
        };
        link(&name, "S0", "");
        is_closed.then(|| link("End", &name, &format!(r#"class: "{name}""#)));
    }
    nodes += if is_closed { r#"Router(name: "End"),"# } else { r#"Sink(name: "End"),"# };

    let peak = dice.random_range(0.5..0.85);
    for station in 0..count {
        let is_caller = kind == Calls && station < 2;
        let replicas = if is_caller { dice.random_range(6..16) } else { *[1, 1, 2, 4].choose(dice).unwrap() };
        let load = if station == count / 2 { peak } else { peak * dice.random_range(0.3..1.0) };
        let mean =
            load / RATE * if is_caller { 0.5 } else { f64::from(replicas) } * if kind == Blocking { 0.85 } else { 1.0 };
        let time = |dice: &mut Dice, mean: f64| match kind {
            GeneralTimes => format!("Fit(mean: {mean}, cv2: {})", [0.0, 0.25, 0.5, 2.0, 4.0].choose(dice).unwrap()),
            _ => format!("Exp({mean})"),
        };
        let mut more = String::new();
        if workloads > 1 {
            let class = |workload| {
                let mean = mean * dice.random_range(0.8..1.15);
                format!(
                    r#""W{workload}": (time: Exp({mean}), priority: {}),"#,
                    if kind == Priorities { workload } else { 0 }
                )
            };
            more = format!("classes: {{{}}},", (0..workloads).map(class).collect::<String>());
            more += if kind == Priorities {
                ["scheduling: Priority", "scheduling: Preemptive"].choose(dice).unwrap()
            } else {
                "scheduling: Sharing"
            };
        }
        let name = format!("S{station}");
        nodes += &format!(r#"Component(name: "{name}", time: {}, replicas: {replicas}, {more}),"#, time(dice, mean));
        if door(station) != name {
            let when_full = if kind == Drops { "Drop" } else { "Block" };
            nodes += &format!(
                r#"Buffer(name: "B{station}", capacity: {}, when_full: {when_full}),"#,
                dice.random_range(1..7)
            );
            link(&door(station), &name, "");
        }
        let next = if station + 1 < count { door(station + 1) } else { "End".into() };
        match (kind, station) {
            (Calls, 0) => [("S1", "call: true"), ("End", "")].into_iter().for_each(|(to, more)| link(&name, to, more)),
            (Calls, 1) => (2..count).for_each(|callee| link(&name, &door(callee), "call: true")),
            (Calls, _) => {}
            (Forks, 0) => [(name.as_str(), "Fork"), ("Join", &door(count - 1))]
                .into_iter()
                .for_each(|(from, to)| link(from, to, "")),
            (Forks, _) if station + 1 < count => {
                [("Fork", name.as_str()), (&name, "Join")].into_iter().for_each(|(from, to)| link(from, to, ""))
            }
            _ => link(&name, &next, ""),
        }
    }
    nodes += if kind == Forks { r#"Fork(name: "Fork"), Join(name: "Join"),"# } else { "" };
    if kind == Pools {
        rest = format!(r#"pools: [(name: "Pool", limit: {}, members: ["S1", "S2", "S3"])]"#, dice.random_range(5..14));
    }
    Model::from_ron(&format!("Project(nodes: [{nodes}], attachments: [{ways}], {rest})")).unwrap()
}

/// The largest relative error of any workload's throughput or response time. Absent if either has no averages.
pub fn error(estimate: &Results, truth: &Results) -> Option<f64> {
    let pairs = estimate.workloads.values().zip(truth.workloads.values());
    let figures = pairs
        .flat_map(|(own, other)| [own.throughput.zip(other.throughput), own.response_time.zip(other.response_time)]);
    figures
        .map(|pair| pair.map(|(own, other)| (own.value / other.value - 1.0).abs()))
        .try_fold(0.0, |worst, error| Some(error?.max(worst)))
}
