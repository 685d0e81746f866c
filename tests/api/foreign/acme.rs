//! Acme in the message-passing style.

use crate::support::{by, close};
use plimsoll::{Format, Method, Model};

const SITE: &str = include_str!("../../../examples/message-passing.acme");

#[test]
fn classes_replicas_generated_requests_and_delays_make_a_jackson_network() {
    let results = by(Method::Exact, &Model::read(Format::Acme, SITE).unwrap());
    // The server sees each fetch once and each query twice. The database is M/M/2.
    let (client, server, database) = (0.01 / (1.0 - 0.1), 0.02 / (1.0 - 0.28), 0.25 / (1.0 - 0.25));
    close(results.workloads["Client fetch"].response_time, server + client + 2.0 * 0.03);
    close(results.workloads["Client query"].response_time, 2.0 * server + database + client + 2.0 * (0.03 + 0.005));
}

#[test]
fn results_are_written_as_properties_and_overload_is_flagged() {
    let model =
        Model::read(Format::Acme, &SITE.replace("replication = 2", "replication = 1").replace("250", "500")).unwrap();
    let text = model.write_solved(Format::Acme, &by(Method::Auto, &model)).unwrap().text;
    let database = text.split("Component Database").nth(1).unwrap().split("};").next().unwrap();
    assert!(
        database.contains("offeredLoad : float = 2.0;") && database.contains("overloaded : boolean = true;"),
        "{text}"
    );
    assert_eq!(text.matches("overloaded : boolean = true").count(), 1);
}

#[test]
fn a_bare_system_has_placeholders_and_a_family_says_what_it_is() {
    let bare = "System s = { Component a, b = { Port p; }; Connector c = { Roles { callee; caller } }; invariant forall x in {1} | x >= 0; Attachments { b.p to c.callee; a.p to c.caller; } }";
    assert_eq!(Model::read(Format::Acme, bare).unwrap().placeholders(), ["a_rate", "b_time"]);
    for (text, words) in [
        ("Family F = { }", "only the family F"),
        (&bare.replace("b.p to", "z.p to"), "does not join"),
        (&SITE[..SITE.len() - 3], "the file ends"),
        (&SITE.replace("= 20;", "= -20;"), "negative"),
    ] {
        let error = Model::read(Format::Acme, text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_property_is_never_overridden_or_dropped_in_silence() {
    let read = |properties: &str| {
        let family = "Family F = { Component Type T = { Property serviceTime : float << default : float = 0.1 >>; } }";
        Model::read(
            Format::Acme,
            &format!("{family} System S : F = {{ Component A : T = {{ Property arrivalRate = 1; {properties} }}; }}"),
        )
    };
    for (properties, utilization) in [
        ("Property serviceRate = 1.25;", 0.8),
        (r#"Property serviceTime = [mean = 200; unit = "ms"];"#, 0.2),
        (r#"Property generates = <[class = "x"; rate = 2]>;"#, 0.3),
    ] {
        close(by(Method::Estimate, &read(properties).unwrap()).nodes["A"].utilization, utilization);
    }
    for (properties, words) in [
        (r#"Property serviceTime = 0.9; Property distribution = "Fixed(0.5)";"#, "states a mean of 900 ms"),
        (r#"Property scheduling = "lottery";"#, "“lottery”"),
        (r#"Property transitions = <[to = "A"; prob = 0.1]>;"#, "no field “prob”"),
    ] {
        assert!(read(properties).unwrap_err().message().contains(words), "{words}");
    }
}

#[test]
fn every_instance_starts_its_requests() {
    let read = |gap: &str| {
        let properties = format!(
            r#"Property serviceTime = 0.1; Property replication = 3; Property generates = <[distribution = "{gap}"]>;"#
        );
        Model::read(Format::Acme, &format!("System S = {{ Component A = {{ {properties} }}; }}"))
    };
    close(by(Method::Estimate, &read("Exp(0.5)").unwrap()).nodes["A"].utilization, 3.0 * 2.0 * 0.1 / 3.0);
    assert!(read("Fixed(0.5)").unwrap_err().message().contains("not exponential"));
}

#[test]
fn a_declaration_makes_all_that_it_names_or_is_refused() {
    let names: Vec<String> = (0..150).map(|place| format!("c{place}")).collect();
    let many = Model::read(Format::Acme, &format!("System S = {{ Component {}; }}", names.join(", "))).unwrap();
    assert_eq!(many.placeholders().len(), 150);
    let doubling = format!("System S = {{ {} {} }}", "Component a, b = {".repeat(50), "};".repeat(50));
    assert!(Model::read(Format::Acme, &doubling).unwrap_err().message().contains("too many copies"));
}

#[test]
fn a_time_without_a_unit_is_in_the_systems_however_it_is_typed() {
    for typed in [r#""20,0""#, r#""2_0""#, r#""10 + 10""#, r#""0.02 s""#] {
        let model = Model::read(Format::Acme, &SITE.replace("= 20;", &format!("= {typed};"))).unwrap();
        close(by(Method::Exact, &model).nodes["Server"].utilization, 0.28);
    }
}
