//! Legal values at the ends of their ranges.

use crate::support::*;
use plimsoll::{Method, Model, Results, SolveError};

fn open(rate: &str, times: &[&str]) -> Model {
    let nodes: String =
        times.iter().enumerate().map(|(place, time)| format!(r#"Component(name: "{place}", time: {time}),"#)).collect();
    let ways: String = (1..times.len()).map(|place| format!("{}>{place};", place - 1)).collect();
    model(&format!(r#"Source(name: "In", rate: "{rate}"), {nodes}"#), &format!("In>0; {ways}"), "")
}

#[test]
fn extreme_values_give_what_the_formulas_give() {
    // An M/M/1 queue takes its work over its idle share, and an M/D/1 queue waits half as long.
    for (design, response_time) in [
        (open("0.999999/s", &[r#"Exp("1 s")"#]), 1e6),
        (open("0.999999/s", &[r#"Fixed("1 s")"#]), 1.0 + 0.999999 / 2e-6),
        (open("1e-6/s", &[r#"Exp("1e5 s")"#, r#"Exp("1e-7 s")"#]), 1e5 / 0.9),
        (open("1/s", &[r#"Exp("0 s")"#]), 0.0),
    ] {
        for method in [Method::Auto, Method::Estimate] {
            close(by(method, &design).workloads["In"].response_time, response_time);
        }
    }
    let idle = by(Method::Auto, &open("0/s", &[r#"Exp("1 s")"#]));
    close(idle.nodes["0"].utilization, 0.0);
    assert_eq!(idle.workloads["In"].response_time, None);
}

#[test]
fn a_million_users_are_as_good_as_a_source() {
    let nodes = r#"Users(name: "U", count: 1000000, think: Exp("1000 s")), Component(name: "A", time: Exp("0.5 ms"))"#;
    let results = by(Method::Auto, &model(nodes, "U>A; A>U", ""));
    assert!((results.workloads["U"].response_time.unwrap().value / 0.001 - 1.0).abs() < 1e-5);
}

#[test]
fn what_is_too_much_for_an_engine_is_declined_with_the_cause() {
    let crowd =
        r#"Users(name: "U", count: 1000000000, think: Exp("1000 s")), Component(name: "A", time: Fixed("1 ms"))"#;
    assert!(refusal(Method::Auto, &model(crowd, "U>A; A>U", "")).1.contains("More than 4 million jobs"));
    let nodes = r#"Source(name: "In", rate: "1/s"), Fork(name: "F"), Component(name: "A", time: Exp("1e-10 s")), Join(name: "J")"#;
    let (element, reason) = refusal(Method::Estimate, &model(nodes, "In>F; F>A: copies: 1000000000; A>J", ""));
    assert!(element.as_deref() == Some("F") && reason.contains("too many to estimate"), "{reason}");
}

fn short_run(design: &Model) -> Result<Results, SolveError> {
    let mut options = options(Method::Simulation);
    options.events = Some(2_000_000);
    plimsoll::solve(design, &options)
}

/// Why a short run gives the workload `In` no response time.
fn excuse(design: &Model) -> String {
    match short_run(design) {
        Ok(results) if results.workloads["In"].response_time.is_none() && results.stable => results.notes.join(" "),
        Ok(results) => panic!("{results:?}"),
        Err(refusal) => refusal.to_string(),
    }
}

#[test]
fn a_simulation_gives_no_averages_where_it_has_missed_what_they_depend_on() {
    let base = r#"Source(name: "In", rate: "100/s"), Component(name: "A", time: Exp("1 ms")"#;
    // One request in a thousand million takes 1e6 s more, which doubles the mean.
    let detour = format!(r#"{base}), Delay(name: "Slow", time: Exp("1e6 s")), Sink(name: "Out")"#);
    // By Pollaczek's formula, these jobs make the others wait for a second on average.
    let giants = format!(
        r#"{base}, classes: {{"giant": (time: Exp("1e4 s"))}}), Source(name: "Rare", class: "giant", rate: "1e-8/s")"#
    );
    let callee = format!(r#"{base}), Component(name: "B", time: Exp("1e-12 s"))"#);
    for (design, cause) in [
        (model(&detour, "In>A; A>Slow: share: 1e-9; A>Out", ""), "Slow takes very long for jobs so rare"),
        (model(&giants, "In>A; Rare>A", ""), "A takes very long for jobs so rare"),
        (model(&callee, "In>A; A>B: call: true, times: 1e9", ""), "No request finished"),
    ] {
        let words = excuse(&design);
        assert!(words.contains(cause), "{words}");
    }
}

#[test]
fn a_rare_path_that_hardly_matters_leaves_a_simulation_its_averages() {
    let nodes = r#"Source(name: "In", rate: "100/s"), Source(name: "Rare", rate: "1e-8/s"), Sink(name: "Out"),
        Component(name: "A", time: Exp("1 ms")), Delay(name: "Slow", time: Exp("1 s"))"#;
    let results = short_run(&model(nodes, "In>A; Rare>A; A>Slow: share: 1e-9; A>Out", "")).unwrap();
    assert!((results.workloads["In"].response_time.unwrap().value / (0.001 / 0.9) - 1.0).abs() < 0.01);
    let unseen = results.workloads["Rare"].throughput.unwrap();
    assert!(unseen.value + unseen.error.unwrap() >= 1e-8);
}

#[test]
fn a_short_run_of_a_nearly_full_queue_does_not_pass_for_settled() {
    let results = short_run(&open("0.999999/s", &[r#"Fixed("1 s")"#])).unwrap();
    let notes = results.notes.join(" ");
    // The true mean is 500,000 s, and a run this short sees queues of some hundreds.
    assert!(results.stable && notes.contains("no averages"), "{notes}");
    assert_eq!(results.workloads["In"].response_time, None);
}

#[test]
fn a_rare_long_hold_on_what_others_need_is_not_passed_over() {
    // By Pollaczek's formula each adds 250 ms to a response time of 7.5 ms.
    let base = r#"Source(name: "In", rate: "100/s"), Router(name: "R"), Component(name: "A", time: Fixed("5 ms")"#;
    let delay = format!(r#"{base}), Delay(name: "Slow", time: Fixed("500 s"))"#);
    let tenants = format!(r#"{base}, host: "H"), Component(name: "Slow", time: Fixed("500 s"), host: "H")"#);
    let fork = format!(r#"{base}), Fork(name: "Slow")"#);
    let rarely = "In>R; R>A; R>Slow: share: 1e-8";
    for design in [
        model(&delay, "In>R; R>A; A>Slow: call: true, times: 1e-8", ""),
        model(&delay, rarely, r#"pools: [(name: "P", limit: 1, members: ["A", "Slow"])]"#),
        model(&tenants, rarely, r#"hosts: [(name: "H", scheduling: Fcfs)]"#),
        model(&fork, &format!("{rarely}; Slow>A: copies: 100000"), ""),
    ] {
        let words = excuse(&design);
        assert!(words.contains("Slow takes very long for jobs so rare"), "{words}");
    }
}

#[test]
fn a_short_run_does_not_pass_over_a_crowd_a_collapse_or_starvation() {
    let crowd = r#"Users(name: "In", count: 300000, think: Exp("10 s")), Component(name: "A", time: Fixed("1 ms"))"#;
    let thrashing = format!(
        r#"Source(name: "In", rate: 0.3), Buffer(name: "B", capacity: 100, when_full: Drop),
        Component(name: "A", time: Exp(1), speeds: [{}0.1])"#,
        "1, ".repeat(20)
    );
    let starving = r#"Source(name: "In", rate: 1e-9), Users(name: "U", class: "u", count: 2, think: Exp("1 ms")),
        Component(name: "A", time: Fixed(1), scheduling: Priority, classes: {"u": (priority: 1)})"#;
    assert_eq!(short_run(&model(crowd, "In>A; A>In", "")).unwrap().nodes["A"].offered_load, None);
    for (design, cause) in [
        (model(crowd, "In>A; A>In", ""), "no averages"),
        (model(&thrashing, "In>B; B>A", ""), "may collapse"),
        (model(starving, r#"In>A; U>A; A>U: class: "u""#, ""), "may keep its jobs out for good"),
    ] {
        let words = excuse(&design);
        assert!(words.contains(cause), "{words}");
    }
}

#[test]
fn a_markov_chain_is_not_cut_off_before_a_dip_in_speed() {
    let speeds: Vec<f64> = (1..=25).map(|jobs| if (13..25).contains(&jobs) { 1e-6 } else { 1.0 }).collect();
    let nodes = format!(r#"Source(name: "In", rate: 0.01), Component(name: "A", time: Exp(1), speeds: {speeds:?})"#);
    let weights = (1..100).scan(1.0, |weight: &mut f64, jobs: usize| {
        *weight *= 0.01 / speeds[jobs.min(25) - 1];
        Some((jobs as f64 * *weight, *weight))
    });
    let (jobs, total) = weights.fold((0.0, 1.0), |sums, (jobs, weight)| (sums.0 + jobs, sums.1 + weight));
    close(by(Method::Markov, &model(&nodes, "In>A", "")).nodes["A"].jobs, jobs / total);
}

#[test]
fn no_estimate_has_a_server_do_more_than_it_can() {
    let nodes = r#"Source(name: "In", rate: 1e12), Buffer(name: "B", capacity: 3, when_full: Drop), Component(name: "A", time: Fixed(1))"#;
    let (element, reason) = refusal(Method::Estimate, &model(nodes, "In>B; B>A", ""));
    assert!(element.as_deref() == Some("A") && reason.contains("the estimate fails"), "{reason}");
}
