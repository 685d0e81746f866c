//! JMT, PMIF and Acme: what is read gives the figures of formulas, and what is written reads back the same.

mod acme;
mod jmt;

use crate::support::{by, close, model};
use plimsoll::{Format, Method, Model, Results};

const FORMATS: [Format; 4] = [Format::Jsim, Format::Jmva, Format::Pmif, Format::Acme];

fn solved(model: &Model) -> Results {
    plimsoll::solve(model, &crate::support::options(Method::Estimate))
        .ok()
        .filter(|own| own.quality == plimsoll::Quality::Exact)
        .unwrap_or_else(|| crate::support::simulated(model))
}

/// Returns whether the format can express the model.
#[track_caller]
fn survives(model: &Model, format: Format, before: &Results) -> bool {
    let Ok(written) = model.write(format) else { return false };
    let reread = Model::read(format, &written.text).unwrap_or_else(|error| panic!("{error}\n{}", written.text));
    assert_eq!(
        plimsoll::check(&reread).len(),
        plimsoll::check(model).len(),
        "{format:?} {:?}\n{}",
        plimsoll::check(&reread),
        reread.to_ron()
    );
    let after = solved(&reread);
    let same = |name: &str, one: Option<plimsoll::Figure>, other: Option<plimsoll::Figure>| {
        let (Some(one), Some(other)) = (one, other) else { return assert_eq!(one, other, "{format:?} {name}") };
        let room = 1e-8 * one.value + 2.0 * (one.error.unwrap_or(0.0) + other.error.unwrap_or(0.0));
        assert!(
            (one.value - other.value).abs() <= room,
            "{format:?} {name}: {one:?} became {other:?}\n{}",
            reread.to_ron()
        );
    };
    assert!(before.workloads.keys().eq(after.workloads.keys()), "{format:?}");
    for (name, figures) in &before.workloads {
        same(name, figures.throughput, after.workloads[name].throughput);
        same(name, figures.response_time, after.workloads[name].response_time);
    }
    for (name, figures) in &before.nodes {
        let other = after.nodes.get(name).unwrap_or_else(|| panic!("{format:?} lost {name}"));
        same(name, figures.utilization, other.utilization);
        same(name, figures.jobs, other.jobs);
    }
    true
}

#[test]
fn every_example_that_a_format_can_express_reads_back_the_same() {
    let mut counts = [0; 4];
    for path in std::fs::read_dir("examples")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| Format::of_path(path) == Some(Format::Ron))
    {
        let model = Model::open(&path).unwrap();
        if FORMATS.iter().any(|format| model.write(*format).is_ok()) {
            let before = solved(&model);
            counts
                .iter_mut()
                .zip(FORMATS)
                .for_each(|(count, format)| *count += usize::from(survives(&model, format, &before)));
        }
    }
    assert!(counts.iter().all(|count| *count >= 2), "{counts:?}");
}

#[test]
fn each_feature_reads_back_the_same() {
    let users = r#"Users(name: "U", count: 4, think: Exp(1))"#;
    let [a, b] = ["A", "B"].map(|name| format!(r#"Component(name: "{name}", time: Exp(0.2))"#));
    for (nodes, attachments, rest, formats) in [
        (format!(r#"{users}, {a}, Component(name: "B", time: Exp(0.3), replicas: 2), Buffer(name: "Q<é>--")"#), "U>A; A>Q<é>--: share: 0.6; Q<é>-->B; B>A; A>U", "", 3),
        (format!(r#"{users}, Component(name: "A", time: Exp(0.5), speeds: [1, 1.5, 1.8])"#), "U>A; A>U", "", 1),
        (format!(r#"{users}, {a}, {b}, Buffer(name: "Q", capacity: 1)"#), "U>A; A>Q; Q>B; B>U", "", 1),
        (format!(r#"{users}, {a}, {b}, Fork(name: "F"), Join(name: "J")"#), "U>F; F>A: copies: 2; F>B; A>J; B>J; J>U", "", 1),
        (format!(r#"{users}, {a}, {b}"#), r#"U>A; A>B: becomes: "x"; B>U"#, r#"pools: [(name: "P", limit: 2, members: ["A", "B"])]"#, 1),
        (format!(r#"Users(name: "U", count: 3, think: Exp(1), routing: Shortest), {a}, {b}"#), "U>A; U>B; A>U; B>U", "", 1),
        (r#"Source(name: "S", rate: 1), Component(name: "A", time: Stages([Exp(0.1), Fit(mean: 0.3, cv2: 0.4)]))"#.into(), "S>A: delay: Fixed(0.1)", "", 2),
        (r#"Source(name: "S", every: Bursts(rate: 1, lasting: 2, burst_rate: 6, burst_lasting: 1)), Component(name: "A", time: LogNormal(mean: 0.1, cv2: 2))"#.into(), "S>A", "", 2),
    ] {
        let attachments = attachments.replace("Q<é>--", "Queue");
        let model = Model::from_ron(&crate::support::text(&nodes, &attachments, rest).replace("\"Queue\"", "\"Q<é>--\"")).unwrap();
        let before = solved(&model);
        assert_eq!(FORMATS.iter().filter(|format| survives(&model, **format, &before)).count(), formats, "{attachments}");
    }
}

#[test]
fn what_a_format_lacks_is_named() {
    let model = Model::open("examples/microservices.ron").unwrap();
    for format in FORMATS {
        let obstacles = model.write(format).unwrap_err().to_string();
        assert!(obstacles.contains("makes calls") || obstacles.contains("is not asynchronous"), "{obstacles}");
    }
}

#[test]
fn pmif_demands_are_totals_over_the_visits() {
    let text = r#"<QueueingNetworkModel><Node><SourceNode Name="In"/><SinkNode Name="Out"/><Server Name="Cpu" Quantity="1" SchedulingPolicy="PS"/>
        <WorkUnitServer Name="Disk" Quantity="1" SchedulingPolicy="FCFS" ServiceTime="20" TimeUnits="ms"/></Node>
        <Workload><OpenWorkload WorkloadName="W" ArrivalRate="300" TimeUnits="min" ArrivesAt="In" DepartsAt="Out"><Transit To="Cpu" Probability="1"/></OpenWorkload></Workload>
        <ServiceRequest><DemandServiceRequest WorkloadName="W" ServerID="Cpu" ServiceDemand="0.1" NumberOfVisits="4"><Transit To="Disk" Probability="0.75"/><Transit To="Out" Probability="0.25"/></DemandServiceRequest>
        <WorkUnitServiceRequest WorkloadName="W" ServerID="Disk" NumberOfVisits="3"><Transit To="Cpu" Probability="1"/></WorkUnitServiceRequest></ServiceRequest></QueueingNetworkModel>"#;
    for text in [text.to_owned(), text.replace("<Transit", "<Ignored")] {
        close(
            by(Method::Exact, &Model::read(Format::Pmif, &text).unwrap()).workloads["W"].response_time,
            0.1 / 0.5 + 0.06 / 0.7,
        );
    }
    let error = Model::read(Format::Pmif, &text.replace("0.75", "0.5")).unwrap_err();
    assert!(error.line() == Some(4) && error.message().contains("add up to 0.75"), "{error}");
}

/// One arrival a second goes down a row of servers, each with a demand of 0.5 s, and half of the time starts again.
fn pmif_row(servers: usize) -> String {
    let node = |place| format!(r#"<Server Name="S{place}"/>"#);
    let request = |place: usize| {
        let transits = match place + 1 {
            next if next < servers => format!(r#"<Transit To="S{next}" Probability="1"/>"#),
            _ => r#"<Transit To="S0" Probability="0.5"/><Transit To="Out" Probability="0.5"/>"#.into(),
        };
        format!(
            r#"<DemandServiceRequest WorkloadName="W" ServerID="S{place}" ServiceDemand="0.5">{transits}</DemandServiceRequest>"#
        )
    };
    let (nodes, requests): (String, String) = (0..servers).map(|place| (node(place), request(place))).unzip();
    format!(
        r#"<QueueingNetworkModel><Node><SourceNode Name="In"/><SinkNode Name="Out"/>{nodes}</Node>
        <Workload><OpenWorkload WorkloadName="W" ArrivalRate="1" ArrivesAt="In"><Transit To="S0" Probability="1"/></OpenWorkload></Workload>
        <ServiceRequest>{requests}</ServiceRequest></QueueingNetworkModel>"#
    )
}

#[test]
fn pmif_demands_are_totals_however_many_servers_there_are() {
    let model = Model::read(Format::Pmif, &pmif_row(1600)).unwrap();
    close(by(Method::Exact, &model).nodes["S7"].utilization, 0.5);
}

#[test]
fn no_pmif_demand_is_dropped_in_silence() {
    for (old, new, words) in [
        (r#"ArrivesAt="In""#, r#"ArrivesAt="S0""#, "no SourceNode"),
        (r#"ServerID="S1""#, r#"ServerID="S1" NumberOfVisits="0""#, "no visits"),
    ] {
        let error = Model::read(Format::Pmif, &pmif_row(2).replace(old, new)).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_pool_for_one_class_lets_the_others_pass() {
    let nodes = r#"Source(name: "X", class: "x", rate: 2), Source(name: "Y", class: "y", rate: 5), Delay(name: "D", time: Exp(1))"#;
    let pooled =
        model(nodes, "X>D; Y>D", r#"pools: [(name: "P", limit: 2, members: ["D"], class: "x", when_full: Drop)]"#);
    // Erlang's B for two places and two erlangs.
    let results = crate::support::simulated(&pooled);
    close(results.workloads["X"].loss_rate, 2.0 * 0.4);
    close(results.workloads["Y"].throughput, 5.0);
    assert!((by(Method::Estimate, &pooled).workloads["X"].throughput.unwrap().value - 1.2).abs() < 0.05);
    let waiting = model(nodes, "X>D; Y>D", r#"pools: [(name: "P", limit: 3, members: ["D"], class: "x")]"#);
    close(crate::support::simulated(&waiting).workloads["X"].response_time, 1.0 + 4.0 / 9.0);
}

#[test]
fn arrivals_in_bursts_queue_as_an_interrupted_poisson_process_does() {
    let bursty = model(
        r#"Source(name: "S", every: Bursts(rate: 0, lasting: 1, burst_rate: 2, burst_lasting: 1)), Component(name: "A", time: Exp(0.5))"#,
        "S>A",
        "",
    );
    // Its gaps have the transform 2(s + 1) / (s² + 4s + 2) (Kuczura, 1973), and G/M/1 needs the root of σ = A(2 - 2σ).
    let transform = |s: f64| 2.0 * (s + 1.0) / (s * s + 4.0 * s + 2.0);
    let root = (0..200).fold(0.5, |root, _| transform(2.0 - 2.0 * root));
    let results = by(Method::Auto, &bursty);
    close(results.workloads["S"].response_time, 0.5 / (1.0 - root));
    assert_eq!(results.quality, plimsoll::Quality::Simulated);
    assert!(
        !plimsoll::check(&model(
            r#"Delay(name: "D", time: Bursts(rate: 0, lasting: 1, burst_rate: 2, burst_lasting: 1))"#,
            "",
            ""
        ))
        .iter()
        .all(|own| own.rule != plimsoll::Rule::BadValue)
    );
}
