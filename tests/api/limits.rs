//! Designs beyond the limits, and very large ones within them.

use crate::support::*;
use plimsoll::{Model, Rule};

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| item(number) + ",\n").collect()
}

#[test]
fn a_design_beyond_a_limit_opens_and_is_refused_by_name() {
    let named = |count| repeated(count, |number| format!(r#"(name: "{number}")"#));
    let sources = repeated(1500, |number| format!(r#"Source(name: "in {number}", class: "{number}", rate: "1/s")"#));
    let routers = repeated(1500, |number| format!(r#"Router(name: "{number}")"#));
    let ways: String = (0..1500).map(|number| format!("in {number}>0; {number}>{};", number + 1)).collect();
    for (text, what) in [
        (
            format!("Project(params: {{{}}})", repeated(10_001, |number| format!(r#""p{number}": 1"#))),
            "10000 parameters",
        ),
        (format!("Project(canvas_notes: [{}])", r#"(text: ""),"#.repeat(250_001)), "250000 elements"),
        (format!("Project(alternatives: [{}], scenarios: [{}])", named(100), named(100)), "10000 combinations"),
        (text(&(sources + &routers + r#"Sink(name: "1500")"#), &ways, ""), "2000000 pairs of a class and a node"),
    ] {
        let problems = plimsoll::check(&Model::from_ron(&text).unwrap());
        assert!(
            matches!(&problems[..], [only] if only.rule == Rule::TooLarge && only.message.contains(what)),
            "{what}"
        );
    }
}

/// Runs the program on a file with 3 GB of address space and a minute of processor time, which is no target but a cap.
#[cfg(target_os = "linux")]
fn capped(content: &str, words: &str) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), content).unwrap();
    let script = format!(r#"ulimit -v 3000000; ulimit -t 60; RAYON_NUM_THREADS=2 exec "$0" {words} 2>&1"#);
    let mut command = std::process::Command::new("sh");
    let output = command.args(["-c", &script, env!("CARGO_BIN_EXE_plimsoll")]).current_dir(&folder).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(target_os = "linux")]
fn components(count: usize) -> String {
    repeated(count, |number| format!(r#"Component(name: "c{number}", time: Exp("1 ms"))"#))
}

#[cfg(target_os = "linux")]
#[test]
fn what_is_beyond_a_limit_is_refused_under_a_cap_on_memory_and_time() {
    let sources = repeated(10_000, |number| format!(r#"Source(name: "in{number}", rate: 1)"#));
    let pairs: String = (0..10_000).map(|number| format!("in{number}>c{number};")).collect();
    let laughs: String = (1..30).map(|level| format!(r#"<!ENTITY e{level} "&e{0};&e{0};">"#, level - 1)).collect();
    let brackets = format!(r#"Project(params: {{"deep": "{}1"}})"#, "(".repeat(1_000_000));
    for (content, words, cause) in [
        ("", "check /dev/zero", "larger than 64 MB"),
        (&text(&(sources + &components(10_000)), &pairs, ""), "solve file", "too many workloads"),
        (&format!(r#"<!DOCTYPE model [<!ENTITY e0 "ha">{laughs}]><model>&e29;</model>"#), "check file", "expands none"),
        (&"<model>".repeat(1_000_000), "check file", "nested more than 200 deep"),
        (&brackets, "check file", "nested too deeply"),
        (include_str!("../../examples/shop.ron"), "sweep file --vary load=1..2/s:4000000000", "100 million points"),
    ] {
        let (status, output) = capped(content, words);
        assert!(status == Some(2) && output.contains(cause), "{cause}: {status:?} {output:.300}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_very_large_design_is_checked_under_the_same_cap() {
    const COUNT: usize = 20_000;
    let nodes = r#"Source(name: "In", rate: 1),"#.to_owned() + &components(COUNT);
    let chain: String = (1..COUNT).map(|number| format!("c{}>c{number}: sync: true;", number - 1)).collect();
    let limits = repeated(COUNT, |number| format!(r#"(measure: Utilization, of: "c{number}", at_most: 0.5)"#));
    let sound = text(&nodes, &format!("In>c0; {chain}"), &format!("requirements: [{limits}]"));
    assert_eq!(capped(&sound, "check file"), (Some(0), "No problems.\n".into()));

    let astray: String = (0..COUNT).map(|number| format!("In>d{number};")).collect();
    let (status, output) = capped(&text(&nodes, &astray, ""), "check file --json");
    assert_eq!((status, output.matches("unknown-name").count()), (Some(2), COUNT));
    assert!(output.contains("Did you mean “c10”?"));
}
