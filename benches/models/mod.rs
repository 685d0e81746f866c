//! The models that the benchmarks time, as text.

#![allow(dead_code, reason = "each benchmark uses some of them")]

fn project(parameters: &str, nodes: impl Iterator<Item = String>, ways: impl Iterator<Item = String>) -> String {
    let (nodes, ways): (String, String) =
        (nodes.map(|node| node + ",\n").collect(), ways.map(|way| way + ",\n").collect());
    format!("Project(params: {{{parameters}}},\nnodes: [\n{nodes}],\nattachments: [\n{ways}])")
}

fn way(from: &str, to: &str, more: &str) -> String {
    format!(r#"(from: "{from}", to: "{to}", {more})"#)
}

fn row(stations: usize) -> impl Iterator<Item = String> {
    (1..stations).map(|station| way(&format!("S{}", station - 1), &format!("S{station}"), ""))
}

/// A row of sharing stations with times of 10 to 110 ms. The parameter `first` is the first station's time for the first class.
pub fn closed(stations: usize, classes: usize, users: usize) -> String {
    let station = |station: usize| {
        let time = |class: usize| match (station, class) {
            (0, 0) => r#""c0": (time: Exp("first")),"#.to_owned(),
            _ => format!(r#""c{class}": (time: Exp({})),"#, (1 + (3 * station + 7 * class) % 11) as f64 / 100.0),
        };
        format!(
            r#"Component(name: "S{station}", scheduling: Sharing, classes: {{{}}})"#,
            (0..classes).map(time).collect::<String>()
        )
    };
    let group = |class| format!(r#"Users(name: "U{class}", class: "c{class}", count: {users}, think: Exp(1))"#);
    let ends = |class| {
        let name = format!("U{class}");
        [way(&name, "S0", ""), way(&format!("S{}", stations - 1), &name, &format!(r#"class: "c{class}""#))]
    };
    project(
        r#""first": 0.01"#,
        (0..classes).map(group).chain((0..stations).map(station)),
        row(stations).chain((0..classes).flat_map(ends)),
    )
}

/// A row of M/M/1 queues at 80%.
pub fn tandem(stations: usize) -> String {
    let queues = (0..stations).map(|station| format!(r#"Component(name: "S{station}", time: Exp(1))"#));
    project(
        "",
        queues.chain([r#"Source(name: "Jobs", rate: 0.8)"#.into()]),
        row(stations).chain([way("Jobs", "S0", "")]),
    )
}

/// Stations that block each other, each with a buffer of five places and three jobs to begin with.
pub fn ring(stations: usize) -> String {
    let nodes = |station: usize| {
        let rate = [1.0, 1.2, 0.9, 1.1, 1.3][station % 5];
        [
            format!(r#"Buffer(name: "B{station}", capacity: 5, initial: {{"job": 3}})"#),
            format!(r#"Component(name: "S{station}", time: Exp("1/{rate}"))"#),
        ]
    };
    let ways = |station: usize| {
        let name = format!("S{station}");
        [way(&format!("B{station}"), &name, ""), way(&name, &format!("B{}", (station + 1) % stations), "")]
    };
    project("", (0..stations).flat_map(nodes), (0..stations).flat_map(ways))
}

/// Layers of twenty components. Each sends to two in the next layer, and every seventh sends a little back.
pub fn layers(count: usize) -> String {
    let name = |place: usize| format!("Service {place}");
    let node = |place: usize| {
        format!(
            r#"Component(name: "{}", replicas: {}, time: Exp("{} ms"))"#,
            name(place),
            1 + place * 7 % 4,
            10 + place * 37 % 81
        )
    };
    let onward = |place: usize| {
        let ahead = [place + 20, place / 20 * 20 + 20 + (place + 1) % 20].map(|to| way(&name(place), &name(to), ""));
        let back =
            (place >= 20 && place.is_multiple_of(7)).then(|| way(&name(place), &name(place - 20), "share: 0.05"));
        ahead.into_iter().chain(back)
    };
    let ways = (0..20).map(|place| way("Jobs", &name(place), "")).chain((0..count - 20).flat_map(onward));
    project("", (0..count).map(node).chain([r#"Source(name: "Jobs", rate: 100)"#.into()]), ways)
}
