//! Legal values at the ends of their ranges.

use crate::support::*;
use plimsoll::{Method, Model};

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
