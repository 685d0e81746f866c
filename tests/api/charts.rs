//! Sequence charts, against the utilization law and models drawn by hand.

use crate::support::{by, close, model, simulated};
use plimsoll::{Centres, Format, Import, Method, Model, Results, Severity};

fn import(chart: &str) -> Import {
    let import = Import::read(Format::Chart, chart).unwrap_or_else(|error| panic!("{error}"));
    let errors: Vec<_> =
        plimsoll::check(&import.model).into_iter().filter(|own| own.severity == Severity::Error).collect();
    assert_eq!(errors, [], "{}", import.model.to_ron());
    assert_eq!(Model::from_ron(&import.model.to_ron()).unwrap(), import.model);
    import
}

/// One statement after each semicolon.
fn chart(statements: &str) -> Model {
    import(&statements.replace(';', "\n")).model
}

#[track_caller]
fn loads(model: &Model, expected: &[(&str, f64)]) -> Results {
    assert_eq!(model.placeholders(), [""; 0]);
    let results = simulated(model);
    expected.iter().for_each(|(name, utilization)| close(results.nodes[*name].utilization, *utilization));
    results
}

fn files(charts: &[&str], centres: Centres) -> Model {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..charts.len()).map(|place| folder.path().join(format!("{place}.puml"))).collect();
    paths.iter().zip(charts).for_each(|(path, chart)| std::fs::write(path, chart.replace(';', "\n")).unwrap());
    Import::open(&paths, centres).unwrap().model
}

#[test]
fn the_three_notations_say_the_same() {
    let plantuml = "@startuml\nskinparam x {\n a -> b\n}\nactor User\nparticipant \"The web\" as W #red\nUser -> W ++ : get [5/s] [20 ms]\nnote left\n a -> b\nend note\nopt miss [40%]\nDb <- W : ask [50 ms]\nDb --> W\nend\nW ->> Log : put [10 ms]\nreturn page\n@enduml";
    let mermaid = "# Notes\n```mermaid\nsequenceDiagram\n%% a->>b\nactor User\nparticipant W as The web\nUser->>+W: get [5/s, 20 ms]\nNote over W: a->>b\nopt miss [40%]\nW->>Db: ask [50 ms]; Db-->>W: rows\nend\nW-)Log: put [10 ms]\nW-->>-User: page\n```\nMore -> prose";
    let mscgen = "msc { hscale=2; User, w [label=\"The web\"], Db, Log; /* a->b */\nUser => w [label=\"get [5/s] [20 ms]\"];\nw opt Db [label=\"miss [40%]\"] { w => Db [label=\"ask [50 ms]\"]; w << Db; };\nw -> Log [label=\"put [10 ms]\"]; w >> User; }";
    let [first, others @ ..] = [plantuml, mermaid, mscgen].map(import);
    assert!(others.iter().all(|other| *other == first), "{others:?}");
    // The web is one M/G/1 queue that is held during its call (Pollaczek and Khinchine).
    let (mean, square) = (0.02 + 0.4 * 0.05, 2.0 * 0.02 * 0.02 + 2.0 * 0.02 * 0.4 * 0.05 + 0.4 * 2.0 * 0.05 * 0.05);
    let results = loads(&first.model, &[("The web", 0.1), ("Db", 0.1), ("Log", 0.05)]);
    close(results.workloads["User"].response_time, mean + 5.0 * square / (2.0 * (1.0 - 5.0 * mean)));
}

#[test]
fn loads_follow_the_utilization_law_however_blocks_nest() {
    for (body, expected) in [
        ("alt [70%];A->B:x [10 ms];B-->A;else;loop 3 times;A->C:y [20 ms];C-->A;end;end;A-->U", [0.01, 0.007, 0.018]),
        (
            "loop [2.5 times];opt [20%];loop [1.5 times];A->B:x [10 ms];B-->A;end;end;A->>C:y [20 ms];end;A-->U",
            [0.01, 0.0075, 0.05],
        ),
        ("break [25%];A-->U;end;A->B:x [40 ms];B->C:y [8 ms];C-->A;A-->U", [0.01, 0.03, 0.006]),
        ("alt [50%];A->B:x [10 ms];B->C:y [20 ms];else;A->C:y;end;C->C:z [5 ms]", [0.01, 0.005, 0.025]),
        (
            "A->B:x [10 ms];alt [30%];B-->A;A->C:y [20 ms];C-->A;else;B-->A;end;A->A:z [5 ms];A-->U",
            [0.015, 0.01, 0.006],
        ),
        ("A-->U;A->B:x [10 ms] [4 times];B-->A;A->C:y [20 ms] [50%]", [0.01, 0.04, 0.01]),
        ("A->B:x [10 ms];B->A:back [5 ms];A-->B;B->C:y [1 ms];C-->B;B-->A;A-->U", [0.015, 0.01, 0.001]),
        (
            "par;A->B:x [10 ms];B-->A;opt [50%];A->>C:y [20 ms];end;else;A->C:z [5 ms];C-->A;end;A-->U",
            [0.01, 0.01, 0.015],
        ),
        ("loop [3 times];A->B:x [10 ms];B-->A;break [50%];A->C:y [8 ms];C-->A;end;end;A-->U", [0.01, 0.0175, 0.007]),
        ("opt [50%];break [40%];A-->U;end;A->B:x [10 ms];B-->A;end;A->C:y [10 ms];C-->A;A-->U", [0.01, 0.003, 0.008]),
        ("alt [30%];A->B:x [10 ms];B->A:done;else;A->C:y [10 ms] [80%];C-->A;end;A-->U", [0.01, 0.003, 0.0056]),
        ("A->B ++:x [10 ms];alt [70%];return hit;else;return miss;end;A->C:y [10 ms];C-->A", [0.01, 0.01, 0.01]),
        ("A-->U;loop [20 times];U->B:x [2 ms];B-->U;end;U->C:y [3 ms]", [0.01, 0.04, 0.003]),
    ] {
        let results = by(Method::Estimate, &chart(&format!("actor U;U->A:go [1/s] [10 ms];{body}")));
        assert_eq!(results.placeholders, [""; 0], "{body}");
        for (name, load) in ["A", "B", "C"].into_iter().zip(expected) {
            let found = results.nodes[name].utilization.unwrap().value;
            assert!((found - load).abs() < 1e-6, "{body}: {name} is {found}");
        }
    }
}

#[test]
fn the_request_waits_only_for_what_leads_to_its_answer() {
    // With one user nobody queues for long, and the response time is the sum of the times on its way.
    let time = |body: &str| {
        simulated(&chart(&format!("actor U;U->A:go [1 user] [think 10000 s] [1 s];{body}"))).workloads["U"]
            .response_time
    };
    close(time("A->>B:x [2 s];A->>C:y [4 s]"), 5.0);
    close(time("A->>B:x [2 s];A->>C:y [4 s];B-->U"), 3.0);
    close(time("A->>B:x [2 s];A-->U"), 1.0);
    // The longer of two exponential times lasts both, less the shorter.
    close(time("A->>B:x [2 s];A->>C:y [4 s];B-->A;C-->A;A-->U"), 1.0 + 6.0 - 4.0 / 3.0);
}

#[test]
fn a_message_without_a_reply_is_a_rendezvous() {
    let drawn = model(
        r#"Users(name: "U", count: 3, think: Exp(1)), Component(name: "A", time: Exp(0.2)), Component(name: "B", time: Exp(0.3))"#,
        "U>A; A>B: sync: true; B>U",
        "",
    );
    let imported = chart("U->A:go [3 users] [think 1 s] [200 ms];A->B:pass [300 ms]");
    close(
        by(Method::Markov, &imported).nodes["A"].blocked,
        by(Method::Markov, &drawn).nodes["A"].blocked.unwrap().value,
    );
    let proxy = Model::open("examples/compressing-proxy.puml").unwrap();
    assert_eq!(by(Method::Auto, &proxy).deadlock, ["Adapter", "Gzip"]);
}

#[test]
fn charts_that_begin_alike_are_branches_of_one_workload() {
    let (hit, miss) =
        ("U->A:get [10/s] [10 ms];A->B:hit [80%] [5 ms];B-->A;A-->U", "U->A:get;A->C:miss [50 ms];C-->A;A-->U");
    let results = loads(
        &files(&[hit, miss, "V->C:report [1/s] [20 ms]"], Centres::Separate),
        &[("A", 0.1), ("B", 0.04), ("C", 0.12)],
    );
    assert_eq!(results.workloads.keys().collect::<Vec<_>>(), ["U", "V"]);
    let by_rates =
        files(&["U->A:get [6/s] [10 ms];A->>B:x [5 ms]", "U->A:get [2/s];A->>C:y [50 ms]"], Centres::Separate);
    loads(&by_rates, &[("A", 0.08), ("B", 0.03), ("C", 0.1)]);
}

#[test]
fn merging_joins_only_what_is_never_active_at_once() {
    let text = "U->A:get [4 users] [think 1 s] [10 ms];A->B:x [20 ms];B->C:y [30 ms];C-->B;B-->A;A->>D:z [40 ms]";
    let [apart, merged] =
        [Centres::Separate, Centres::Merged].map(|centres| by(Method::Markov, &files(&[text], centres)));
    assert_eq!(merged.nodes.keys().collect::<Vec<_>>(), ["A + B + C", "D"]);
    close(merged.workloads["U"].response_time, apart.workloads["U"].response_time.unwrap().value);
}

#[test]
fn what_is_not_given_is_a_marked_placeholder() {
    let mut model = chart("U->A:get;opt miss;loop;A->B:ask [1,000 ms];B-->A;end;end;A-->U");
    let expected = ["ask_1_000_ms_repeats", "miss_share", "a_get_time", "u_rate", "b_ask_1_000_ms_time"];
    assert!(
        model.placeholders().len() == 5 && expected.iter().all(|name| model.placeholders().contains(name)),
        "{:?}",
        model.placeholders()
    );
    assert!(model.to_ron().contains("could mark thousands or decimals") && model.write(Format::Aemilia).is_err());
    assert_eq!(
        serde_json::to_value(by(Method::Estimate, &model)).unwrap()["placeholders"].as_array().unwrap().len(),
        5
    );
    let comparison =
        plimsoll::compare(std::slice::from_ref(&model), &crate::support::options(Method::Estimate), &()).unwrap();
    assert!(comparison.verdict.contains("5 values are only placeholders"));
    expected
        .iter()
        .zip(["3", "10%", "10 ms", "5/s", "20 ms"])
        .for_each(|(name, value)| model.set_parameter(name, value).unwrap());
    loads(&model, &[("A", 0.05), ("B", 0.03)]);
}

#[test]
fn importing_again_keeps_what_was_entered() {
    let mut first = chart("U->A:get;A->B:ask;B-->A;A->Old:x [1 ms];Old-->A;A-->U");
    first.complete_layout();
    first.set_parameter("u_rate", "5/s").unwrap();
    first.set_parameter("a_get_time", "10 ms").unwrap();
    let mut edited =
        Model::from_ron(&first.to_ron().replace("Exp(\"b_ask_time\")", "Fixed(\"40 ms\"), replicas: 2")).unwrap();
    let line = |model: &Model| model.to_ron().lines().find(|line| line.contains("name: \"B\"")).unwrap().to_owned();
    let before = line(&edited);
    edited.update_from(&chart("U->A:get;A->New:y;New-->A;A->B:ask;B-->A;A-->U"));
    assert_eq!((line(&edited), edited.placeholders()), (before, vec!["new_y_time"]));
    assert!(!edited.to_ron().contains("Old"));
    edited.set_parameter("new_y_time", "2 ms").unwrap();
    loads(&edited, &[("A", 0.05), ("B", 0.1), ("New", 0.01)]);
}

#[test]
fn a_load_that_may_not_be_meant_is_pointed_out() {
    let says = |statements: &str, words: &str| {
        import(&statements.replace(';', "\n")).remarks.iter().any(|remark| remark.contains(words))
    };
    assert!(says("U->A:go [5 users] [think 1 s];A-->U;U->B:more [think 5 s]", "from U to B starts a workload"));
    assert!(!says("U->A:go [think 1 s];A-->U;V->A:go [think 5 s]", "starts a workload"));
    assert!(says("U->A:go [10/s] [think 5 s]", "replaces the load"));
    assert!(!says("U->A:go [10 users] [think 5 s]", "replaces the load"));
    assert!(says("U->A:go [replicas: 4]", "[replicas: 4] was not taken as a figure"));
}

#[test]
fn every_figure_of_a_label_counts() {
    let model = chart(&format!("actor U;U->A:go [1/s] {};A->B:get a[b[i]] [50%] [10 ms];B-->A", "[1 ms]".repeat(200)));
    let results = by(Method::Estimate, &model);
    for (name, load) in [("A", 200.0 * 0.001), ("B", 0.5 * 0.01)] {
        assert!((results.nodes[name].utilization.unwrap().value - load).abs() < 1e-6, "{name}");
    }
}

#[test]
fn nested_loops_that_draw_nothing_are_not_written_out() {
    let (loops, ends) = ("loop 12 times;".repeat(20), "end;".repeat(20));
    let model = chart(&format!("actor U;actor V;U->A:go [1/s] [100 ms];{loops}A->>V:tell;{ends}A-->U"));
    loads(&model, &[("A", 0.1)]);
}

#[test]
fn a_broken_chart_is_refused_at_its_place() {
    for (text, line, words) in [
        ("A->B\nalt x\nB->C", 2, "never ended"),
        ("A->B\nend", 2, "ends no block"),
        ("A->B\nweb-app -> C : x", 2, "cannot be read"),
        ("alt [70%]\nA->B\nelse [40%]\nA->C\nend", 1, "more than 100%"),
        ("A->B\nnote left\nB->C", 2, "never ended"),
        ("@startuml\nclass A\nA --> B\n@enduml", 2, "not a sequence diagram"),
        ("msc {\na, b;\na -> b\nb -> a;\n}", 3, "semicolon"),
        (&"loop\n".repeat(1000), 51, "nested"),
    ] {
        let error = Import::read(Format::Chart, text).unwrap_err();
        assert!(error.to_string().contains(words) && error.line() == Some(line), "{error}");
    }
}
