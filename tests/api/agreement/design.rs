//! Random legal models: a line `A → B → C` that each feature changes in its own way.

use crate::support::text;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus as Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    Priorities,
    ClassChange,
    Blocking,
    Drops,
    Rendezvous,
    Calls,
    ForkAndJoin,
    Background,
    Pool,
    Host,
    Order,
    Sharing,
    Speeds,
    Balancer,
    SharedBuffer,
    Retry,
    Phases,
    EqualFixedTimes,
}

use Feature::*;

pub const FEATURES: [Feature; 18] = [
    Priorities,
    ClassChange,
    Blocking,
    Drops,
    Rendezvous,
    Calls,
    ForkAndJoin,
    Background,
    Pool,
    Host,
    Order,
    Sharing,
    Speeds,
    Balancer,
    SharedBuffer,
    Retry,
    Phases,
    EqualFixedTimes,
];

pub const THINK: f64 = 0.8;
pub const RATE: f64 = 0.3;

pub struct Design {
    pub text: String,
    /// For each workload, its users; none for a source.
    pub users: Vec<Option<u32>>,
}

pub fn draw(features: [Feature; 2], open: bool, dice: &mut Dice) -> Design {
    let has = |feature| features.contains(&feature);
    let one_of = |dice: &mut Dice, choices: &[&str]| (*choices.choose(dice).unwrap()).to_owned();
    let time = |dice: &mut Dice| match dice.random_range(2..7) {
        _ if has(EqualFixedTimes) => "Fixed(0.25)".to_owned(),
        tenths if has(Phases) => one_of(
            dice,
            &["Erlang(mean: 0.#, stages: 2)", "Fit(mean: 0.#, cv2: 2)", "Mix([(1, Exp(0.#)), (1, Fixed(0))])"],
        )
        .replace('#', &tenths.to_string()),
        tenths => format!("Exp(0.{tenths})"),
    };
    let (mut nodes, mut ways, mut rest) = (String::new(), String::new(), String::new());

    let users: Vec<Option<u32>> = match has(Priorities) {
        true => vec![(!open).then_some(2), Some(1)],
        false => vec![(!open).then(|| dice.random_range(2..5))],
    };
    for (index, count) in users.iter().enumerate() {
        nodes += &match count {
            Some(count) => {
                format!(r#"Users(name: "W{index}", class: "c{index}", count: {count}, think: Exp({THINK})),"#)
            }
            None => format!(r#"Source(name: "W{index}", class: "c{index}", rate: {RATE}),"#),
        };
        ways += &format!("W{index}>A;");
        ways += &count.map(|_| format!(r#"C>W{index}: class: "c{index}";"#)).unwrap_or_default();
    }

    // The middle: B, and perhaps a twin, behind whatever leads to them.
    let buffered = has(Blocking) || has(Drops) || has(SharedBuffer);
    let door = if buffered { "Q" } else { "B" };
    let sync = if has(Rendezvous) { "sync: true," } else { "" };
    let exit = if has(ForkAndJoin) { "J" } else { "R" };
    let mut entrance = door;
    if buffered {
        let capacity =
            if has(Blocking) || has(Drops) { format!("capacity: {},", dice.random_range(0..2)) } else { String::new() };
        nodes += &format!(r#"Buffer(name: "Q", {capacity} {}),"#, if has(Drops) { "when_full: Drop" } else { "" });
        ways += if has(SharedBuffer) { "Q>B; Q>Twin;" } else { "Q>B;" };
    }
    if has(Balancer) {
        nodes += &format!(r#"Router(name: "Choose", routing: {}),"#, one_of(dice, &["RoundRobin", "Shortest"]));
        ways += &format!("Choose>{door}: {sync}; Choose>Other;");
        entrance = "Choose";
    }
    if has(ForkAndJoin) {
        nodes += r#"Fork(name: "F"), Join(name: "J"),"#;
        ways += &format!("F>{entrance}: {}; F>Branch;", if entrance == door { sync } else { "" });
        entrance = "F";
    }
    let sync = if entrance == door { sync } else { "" };
    let side = [("Twin", SharedBuffer), ("Other", Balancer), ("Branch", ForkAndJoin)]
        .into_iter()
        .filter(|(_, feature)| has(*feature))
        .map(|(name, _)| name);
    for name in side {
        nodes += &format!(r#"Component(name: "{name}", time: {}),"#, time(dice));
        ways += &format!("{name}>{exit};");
    }
    ways += &format!("B>{exit};");
    ways += if has(ForkAndJoin) { "J>R;" } else { "" };

    // Into the middle, and out of it.
    let changed = if has(ClassChange) { r#"class: "c0", becomes: "x", share: 0.5,"# } else { "" };
    nodes += r#"Router(name: "R"),"#;
    if has(Calls) {
        ways += &format!("A>{entrance}: call: true, times: 1.5, {}; A>Wait;", changed.replace("share: 0.5,", ""));
    } else {
        ways += &format!("A>{entrance}: {sync}; R>Wait;");
        if has(ClassChange) {
            ways += &format!(
                r#"A>{entrance}: {sync} {changed}; A>{entrance}: {sync} class: "c0"; R>Wait: class: "x", becomes: "c0";"#
            );
        }
    }
    nodes += &format!(r#"Delay(name: "Wait", time: {}), Component(name: "C", time: {}),"#, time(dice), time(dice));
    ways += if has(Retry) { "Wait>A: share: 0.2;" } else { "" };
    if has(Background) {
        nodes += r#"Fork(name: "Emit"), Buffer(name: "Log", capacity: 1, when_full: Drop), Component(name: "Audit", time: Exp(0.3)),"#;
        ways += "Wait>Emit; Emit>C; Emit>Log: background: true; Log>Audit;";
    } else {
        ways += "Wait>C;";
    }

    let rule = if has(Blocking) || has(Rendezvous) {
        one_of(dice, &["AfterService", "BeforeService", "RepeatFixed", "RepeatRandom"])
    } else {
        "AfterService".into()
    };
    let host = if has(Host) { r#"host: "H","# } else { "" };
    nodes += &format!(r#"Component(name: "A", time: {}, replicas: 2, blocking: {rule}, {host}),"#, time(dice));
    let scheduling = match () {
        () if has(Priorities) => one_of(dice, &["Priority", "Preemptive"]),
        () if has(Sharing) => "Sharing".into(),
        () if has(Order) => one_of(dice, &["Lcfs", "Random", "LcfsPreemptive"]),
        () => "Fcfs".into(),
    };
    let size = if has(Speeds) {
        "speeds: [1, 1.5, 1.2],".into()
    } else {
        format!("replicas: {}, {host}", dice.random_range(1..3))
    };
    let classes = format!(r#"{{"c1": (priority: 1), "x": (time: {}, priority: 2)}}"#, time(dice));
    nodes += &format!(
        r#"Component(name: "B", time: {}, classes: {classes}, scheduling: {scheduling}, {size}),"#,
        time(dice)
    );
    if has(Host) {
        rest += &format!(
            r#"hosts: [(name: "H", speed: 1.5, scheduling: {})],"#,
            one_of(dice, &["Sharing", "Fcfs", "Preemptive"])
        );
    }
    if has(Pool) {
        let members = ["A", "F", "Q", "B", "Branch", "J", "Wait"]
            .into_iter()
            .filter(|name| nodes.contains(&format!("name: \"{name}\"")) && (*name == "B" || dice.random_bool(0.6)));
        let members: Vec<&str> = members.collect();
        rest += &format!(
            r#"pools: [(name: "P", limit: 2, members: {members:?}, when_full: {})],"#,
            one_of(dice, &["Block", "Block", "Drop"])
        );
    }
    Design { text: text(&nodes, &ways, &rest), users }
}
