//! From a drawing to a specification, which has a Markov chain of its own to compare the network's with.

use super::*;
use crate::support::{by, close, model};
use plimsoll::{Format, Method, Model, Results};

#[track_caller]
fn written(model: &Model) -> String {
    model.write(Format::Aemilia).unwrap_or_else(|error| panic!("{error}\n{}", model.to_ron())).text
}

#[track_caller]
fn same_figures(before: &Results, after: &Results) {
    assert_eq!((before.stable, &before.deadlock), (after.stable, &after.deadlock));
    let agree = |own: Option<plimsoll::Figure>, other| own.into_iter().for_each(|own| close(other, own.value));
    for (name, own) in &before.workloads {
        agree(own.response_time, after.workloads[name].response_time);
        agree(own.throughput, after.workloads[name].throughput);
    }
    for (name, own) in before.nodes.iter().filter(|(_, own)| own.jobs.is_some_and(|jobs| jobs.value > 0.0)) {
        agree(own.jobs, after.nodes[name].jobs);
        agree(own.utilization, after.nodes[name].utilization);
    }
}

#[test]
fn each_example_that_can_be_written_reads_back_with_its_results() {
    let mut expressible = Vec::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap().map(Result::unwrap) {
        let Some(name) = entry.file_name().to_str().and_then(|name| name.strip_suffix(".ron")).map(str::to_owned)
        else {
            continue;
        };
        let model = Model::open(entry.path()).unwrap();
        let Ok(written) = model.write(Format::Aemilia) else { continue };
        let reread = Model::read(Format::Aemilia, &written.text).unwrap_or_else(|error| panic!("{name}: {error}"));
        // An estimate is instant, and as much a function of the design as an exact answer.
        same_figures(&by(Method::Estimate, &model), &by(Method::Estimate, &reread));
        expressible.push(name);
    }
    for name in ["shop", "sequential-compiler", "pipeline-compiler", "concurrent-compiler", "synchronous-compiler"] {
        assert!(expressible.iter().any(|own| own == name), "{name} is not among {expressible:?}");
    }
}

/// Two engines that share nothing but their linear solver.
#[test]
fn the_written_specification_has_the_chain_of_the_network() {
    let users = r#"Users(name: "U", count: 4, think: Exp(1)), Component(name: "A", time: Exp(0.3)), Component(name: "B", time: Erlang(mean: 0.5, stages: 2)),"#;
    let process = r#"Component(name: "Split", time: Fixed(0)), Fork(name: "F", one_by_one: true), Join(name: "J", one_by_one: true), Component(name: "C", time: Exp(0.6)),"#;
    for (nodes, attachments) in [
        (users.to_owned(), "U>A; A>B: share: 0.7; A>U; B>U"),
        (users.to_owned(), "U>A; A>B: sync: true; B>U"),
        (format!(r#"{users} Buffer(name: "Q", capacity: 1), Router(name: "R")"#), "U>A; A>R; R>Q: share: 0.6; R>U; Q>B; B>U"),
        (format!(r#"{users} Component(name: "C", replicas: 2, time: Fit(mean: 0.9, cv2: 3))"#), "U>A; A>C: sync: true; C>B: share: 0.5; C>U; B>U"),
        (format!(r#"{users} Fork(name: "F"), Join(name: "J")"#), "U>F; F>A; F>B; A>J; B>J; J>U"),
        (format!("{users} {process}"), "U>Split: sync: true; Split>F; F>A: sync: true; F>B: sync: true; A>J: sync: true; B>J: sync: true; J>C: sync: true; C>U"),
        (format!("{users} {process}"), "U>Split; Split>F; F>B: sync: true; F>A; A>J; B>J; J>C; C>U"),
        (
            format!(r#"{users} {process} Buffer(name: "P", capacity: 1), Buffer(name: "Q", capacity: 1)"#),
            "U>Split; Split>F; F>A: sync: true; F>B; A>P; B>Q; P>J; Q>J; J>C: sync: true; C>U",
        ),
        (
            r#"Users(name: "U", class: "u", count: 2, think: Exp(1)), Users(name: "V", class: "v", count: 2, think: Coxian(rates: [3, 1], onward: [0.4])),
            Component(name: "A", scheduling: Priority, classes: {"u": (time: Exp(0.3), priority: 5), "v": (time: Exp(0.7))})"#.into(),
            r#"U>A; V>A; A>U: class: "u"; A>V: class: "v""#,
        ),
        (
            r#"Source(name: "In", rate: 3), Buffer(name: "Q", capacity: 2), Component(name: "A", time: Exp(0.3)), Component(name: "B", time: Exp(0.4)), Sink(name: "Out")"#.into(),
            "In>Q; Q>A; A>B: sync: true, share: 0.8; A>Out; B>Out",
        ),
        (
            r#"Buffer(name: "Q", initial: {"job": 3}), Component(name: "A", time: Exp(0.3)), Component(name: "B", time: Exp(0.4))"#.into(),
            r#"Q>A; A>B: class: "job", becomes: "other"; B>Q: becomes: "job""#,
        ),
    ] {
        let design = model(&nodes, attachments, "");
        let (text, network) = (written(&design), by(Method::Markov, &design));
        let own = behaviour(&text);
        for name in ["A", "B"].into_iter().filter(|name| network.nodes.contains_key(*name)) {
            let work = own.actions.iter().filter(|(action, _)| action.starts_with(&format!("{name}.work")));
            close(network.nodes[name].utilization, work.map(|(_, figures)| figures.enabled).sum());
        }
        same_figures(&network, &by(Method::Markov, &Model::read(Format::Aemilia, &text).unwrap()));
        let simulated = crate::support::simulated(&design);
        close(simulated.nodes["A"].utilization, network.nodes["A"].utilization.unwrap().value);
    }
}

#[test]
fn what_cannot_be_expressed_is_named_all_at_once() {
    let nodes = r#"Source(name: "In", rate: 1), Delay(name: "Wire", time: Exp(1)), Component(name: "A", time: Exp(0.1), scheduling: Sharing)"#;
    let obstacles = model(nodes, "In>Wire; Wire>A", "").write(Format::Aemilia).unwrap_err().obstacles;
    assert!(
        obstacles.len() == 2
            && obstacles[0].starts_with("Wire is a Delay")
            && obstacles[1].starts_with("A is scheduled"),
        "{obstacles:?}"
    );
    let fixed = model(r#"Source(name: "In", rate: 1), Component(name: "A", time: Fixed(0.1))"#, "In>A", "");
    assert!(fixed.write(Format::Aemilia).unwrap_err().to_string().contains("exponential stages"));
}

#[test]
fn a_way_straight_back_to_the_users_is_named() {
    let nodes = r#"Users(name: "U", count: 2, think: Exp(1)), Router(name: "R"), Component(name: "A", time: Exp(0.1))"#;
    let obstacles = model(nodes, "U>R; R>A: share: 0.5; R>U; A>U", "").write(Format::Aemilia).unwrap_err().obstacles;
    assert!(obstacles.len() == 1 && obstacles[0].starts_with("U gets jobs back that no component"), "{obstacles:?}");
    let mended = format!(r#"{nodes}, Component(name: "Skip", time: Fixed(0))"#);
    written(&model(&mended, "U>R; R>A: share: 0.5; R>Skip; Skip>U; A>U", ""));
}

#[test]
fn names_that_the_language_lacks_come_back() {
    let nodes = r#"Source(name: "用户", rate: "rate"), Component(name: "END", time: Exp("1 / (4 * rate)")), Component(name: "2 é%", time: Exp(0.1))"#;
    let design = model(nodes, "用户>END; END>2 é%", r#"params: {"rate": "2/s"}"#);
    same_figures(
        &by(Method::Exact, &design),
        &by(Method::Exact, &Model::read(Format::Aemilia, &written(&design)).unwrap()),
    );
}
