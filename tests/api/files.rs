//! Reading and saving.

use plimsoll::Model;

const EVERYTHING: &str = include_str!("../models/everything.ron");

#[test]
fn every_field_survives_a_round_trip_to_the_letter() {
    assert_eq!(Model::from_ron(EVERYTHING).unwrap().to_ron(), EVERYTHING);
}

#[test]
fn defaults_are_left_out() {
    let text = r#"Project(name: "A", nodes: [Component(name: "C", scheduling: Fcfs, blocking: AfterService, routing: Random)],
        hosts: [(name: "H", scheduling: Sharing)], attachments: [(from: "C", to: "C", sync: false)])"#;
    let saved = Model::from_ron(text).unwrap().to_ron();
    assert!(
        saved.contains("Component(name: \"C\"),\n") && saved.contains("(name: \"H\"),\n") && !saved.contains("sync"),
        "{saved}"
    );
}

#[test]
fn an_error_names_its_cause_and_place() {
    for (text, line, column, words) in [
        ("Project(nodes: [\n  Component(name: \"é\", replcas: 2)])", 2, 24, "Did you mean `replicas`?"),
        ("Project(nodes: [\n  Componnet(name: \"A\")])", 2, 3, "Did you mean `Component`?"),
        ("Project(nodes: [Delay(name: \"A\",\ntime: Erlang(mean: 1, stage: 2))])", 2, 23, "Did you mean `stages`?"),
        ("Project(nodes: [Delay(name: \"A\",\ntime: \"20 ms\")])", 2, 7, "Exp(\"20 ms\")"),
        ("Project(nodes: [Delay(name: \"A\",\ntime: Exp(20 ms))])", 2, 14, "in quotes"),
        ("Project(\nformat: 2, novelty: 1)", 2, 1, "newer Plimsoll"),
        ("Project(\nformat: 1.1)", 2, 1, "newer Plimsoll"),
        ("Project(\nformat: \"2\")", 2, 1, "newer Plimsoll"),
        ("Project(nodes: [Component(name: \"A\",\nreplicas: 1,000)])", 2, 12, "comma cannot stand inside a number"),
        ("Project(\nname:\u{a0}\"A\")", 2, 6, "special kind of space"),
        ("Project(\nname: “A”)", 2, 7, "curly quote"),
        ("{\"json\": true}", 1, 1, "not a Plimsoll model"),
    ] {
        let error = Model::from_ron(text).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
    }
}

#[test]
fn a_file_cut_short_or_nested_without_end_is_an_error() {
    for (end, _) in EVERYTHING.trim_end().char_indices() {
        assert!(Model::from_ron(&EVERYTHING[..end]).is_err(), "{end}");
    }
    assert!(
        Model::from_ron(&format!("Project(nodes: [Delay(name: \"A\", time: {}", "Stages([".repeat(100_000))).is_err()
    );
}

#[test]
fn saving_replaces_the_file_or_leaves_it_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (path, model) = (folder.path().join("model.ron"), Model::from_ron(EVERYTHING).unwrap());
    std::fs::write(&path, "old").unwrap();
    model.save(&path).unwrap();
    assert_eq!(Model::open(&path).unwrap(), model);

    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert!(Model::from_ron("Project()").unwrap().save(&path).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), EVERYTHING);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1, "no draft is left behind");
}
