//! The program: its output, its messages and its exit status.

use serde_json::Value;
use std::process::Command;

pub struct Run {
    pub status: i32,
    pub output: String,
    pub messages: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap()
    }
}

pub fn run(arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_plimsoll"));
    let done = command
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .output()
        .unwrap();
    Run {
        status: done.status.code().unwrap(),
        output: String::from_utf8(done.stdout).unwrap(),
        messages: String::from_utf8(done.stderr).unwrap(),
    }
}

#[test]
fn solve_prints_a_verdict_and_a_table() {
    let run = run(&["solve", "examples/shop.ron"]);
    assert_eq!((run.status, run.messages.as_str()), (0, ""));
    assert!(run.output.starts_with("Database limits this design. It saturates at 54.3/s, 9% above this load.\n"));
    // M/M/1 at 92%: 11.5 jobs and 575 ms.
    let row = run.output.lines().find(|line| line.starts_with("Backlog + Database")).unwrap();
    assert_eq!(row.split_whitespace().skip(3).collect::<Vec<_>>(), ["92%", "20/s", "11.5", "575", "ms", "75%"]);
}

#[test]
fn json_has_the_promised_keys_and_overload_exits_with_1() {
    let fine = run(&["solve", "examples/shop.ron", "--json", "--set", "load=25/s"]).json();
    assert_eq!((&fine["format"], &fine["quality"], &fine["stable"]), (&1.into(), &"exact".into(), &true.into()));
    assert!((fine["nodes"]["Database"]["utilization"].as_f64().unwrap() - 0.46).abs() < 1e-12);
    assert!(
        fine["workloads"]["Shoppers"]["p95"].is_null() && fine["nodes"]["Database"]["classes"]["request"].is_object()
    );
    let overloaded = run(&["solve", "examples/shop.ron", "--json", "--set", "load=100/s"]);
    assert_eq!((overloaded.status, &overloaded.json()["stable"]), (1, &false.into()));
}

#[test]
fn json_gives_each_problem_its_own_line_and_column() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("three.ron");
    // The warning comes first in the file and last in the list. A column counts letters, not bytes.
    let lines =
        [r#"Project(nodes: [Sink(name: "é"),"#, r#"Source(name: "ü", rate: "x y"), Source(name: "b", rate: "-1")])"#];
    std::fs::write(&path, lines.join("\n")).unwrap();
    let json = run(&["check", path.to_str().unwrap(), "--json"]).json();
    let problems = json["problems"].as_array().unwrap().iter().filter(|problem| problem["rule"] != "dead-end");
    let places: Vec<_> = problems.map(|problem| ["line", "column"].map(|key| problem[key].as_u64().unwrap())).collect();
    assert_eq!(places, [[2, 25], [2, 57], [1, 17]]);
}

#[test]
fn problems_point_at_file_line_and_column() {
    let text = run(&["check", "tests/models/everything.ron"]);
    assert_eq!(text.status, 2);
    assert!(
        text.output.contains("error[unknown-name]") && text.output.contains("tests/models/everything.ron:26:29"),
        "{}",
        text.output
    );
    let json = run(&["check", "tests/models/everything.ron", "--json"]).json();
    let problem =
        json["problems"].as_array().unwrap().iter().find(|problem| problem["rule"] == "unknown-name").unwrap();
    assert_eq!(
        (&problem["severity"], &problem["elements"][0], &problem["line"]),
        (&"error".into(), &"Split".into(), &26.into())
    );
    assert_eq!(run(&["solve", "tests/models/everything.ron"]).status, 2);
}

#[test]
fn warnings_alone_exit_with_0() {
    let run = run(&["check", "examples/shop.ron", "--set", "hit_rate=100%"]);
    assert!(run.status == 0 && run.output.contains("No job ever reaches Database."));
}

#[test]
fn what_cannot_be_analysed_exits_with_2_and_says_why() {
    for (arguments, words) in [
        (&["solve", "absent.ron"][..], "absent.ron: The file cannot be read"),
        (&["solve", "Cargo.toml"], "Cargo.toml:1:1"),
        (&["solve", "examples/shop.ron", "--set", "laod=1"], "Did you mean “load”?"),
        (&["solve", "examples/shop.ron", "--set", "load=5 ms"], "it is a time, but a rate is due"),
        (&["solve", "examples/shop.ron", "--set", "load"], "NAME=VALUE"),
    ] {
        let run = run(arguments);
        assert!(
            run.status == 2 && run.output.is_empty() && run.messages.contains(words),
            "{arguments:?}: {}",
            run.messages
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_display_the_editor_points_to_the_commands() {
    let run = run(&["examples/shop.ron"]);
    assert!(run.status == 2 && run.messages.contains("plimsoll solve"), "{}", run.messages);
}

#[test]
fn options_take_numbers_as_models_do() {
    let simulate = |events, precision| run(&["solve", "examples/shop.ron", "--method=simulation", events, precision]);
    let (plain, typed) = (simulate("--events=10000", "--precision=0.05"), simulate("--events=1e4", "--precision=5%"));
    assert!(plain.status < 2 && plain.output == typed.output, "{}", typed.messages);
    let swept = run(&["sweep", "examples/shop.ron", "--vary=load=600..1200 per minute:2", "--json", "-o", "-"]).json();
    assert_eq!([0, 1].map(|point| swept["points"][point]["params"]["load"].as_f64()), [Some(10.0), Some(20.0)]);
    let time = run(&["solve", "examples/failing-server.aem", "--as-written", "--set", "service=250 ms"]);
    assert!(time.status == 2 && time.messages.contains("it is a time, but a rate is due"), "{}", time.messages);
}

#[test]
fn what_a_command_assumes_or_leaves_out_is_said() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    std::fs::write(path("cut.puml"), "@startuml\nA -> W : go [1,000/s] [1 ms]\n").unwrap();
    std::fs::write(path("notes.txt"), "# Notes").unwrap();
    for (words, said) in [
        (&["check", &path("cut.puml")][..], "could mark thousands or decimals"),
        (&["check", &path("cut.puml")], "may have been cut short"),
        (&["check", &path("notes.txt")], "no format that Plimsoll reads"),
        (&["convert", "examples/shop.ron", "-o", &path("shop.acme")], "alternatives, scenarios and requirements"),
        (&["convert", "examples/shop.ron", "--set=query=banana", "-o", &path("bad.ron")], "the model has mistakes"),
    ] {
        let messages = run(words).messages;
        assert!(messages.contains(said), "{words:?}: {messages}");
    }
}
