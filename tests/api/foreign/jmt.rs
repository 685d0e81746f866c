//! Files as JMT writes them, against formulas.

use crate::support::{birth_and_death, by, close, mean};
use plimsoll::{Format, Import, Method, Model};

fn value(name: &str, value: &str) -> String {
    format!(r#"<parameter name="{name}"><value>{value}</value></parameter>"#)
}

fn list(path: &str, entry: &str) -> String {
    format!(r#"<parameter classPath="jmt.{path}" name="{path}"><refClass>C</refClass>{entry}</parameter>"#)
}

fn time(shape: &str, settings: &[(&str, &str)]) -> String {
    let settings: String = settings.iter().map(|(name, number)| value(name, number)).collect();
    list(
        "ServiceStrategy",
        &format!(
            r#"<subParameter classPath="jmt.ServiceTimeStrategy"><subParameter classPath="jmt.{shape}" name="{shape}"/><subParameter>{settings}</subParameter></subParameter>"#
        ),
    )
}

/// A source of rate 2, and a queue of two servers with room for five jobs.
fn open_queue(rule: &str, service: &str, rest: &str) -> String {
    let router = format!(
        r#"<section className="Router">{}</section>"#,
        list("RoutingStrategy", r#"<subParameter classPath="jmt.RandomStrategy"/>"#)
    );
    let (arrivals, size, servers) =
        (time("Exponential", &[("lambda", "2.0")]), value("size", "5"), value("maxJobs", "2"));
    let rule = list("dropStrategies", &value("dropStrategy", rule));
    format!(
        r#"<archive><sim><userClass name="C" type="open" referenceSource="In"/>
        <node name="In"><section className="RandomSource">{arrivals}</section><section className="ServiceTunnel"/>{router}</node>
        <node name="Q"><section className="Queue">{size}{rule}</section><section className="Server">{servers}{service}</section>{router}</node>
        <node name="Out"><section className="JobSink"/></node><node name="Unused"><section className="Semaphore"/></node>
        <connection source="In" target="Q"/><connection source="Q" target="Out"/></sim>{rest}</archive>"#
    )
}

#[test]
fn a_size_counts_the_jobs_in_service_and_stored_results_stand_beside_ours() {
    let service = time("Exponential", &[("lambda", "1.5")]);
    let stored = r#"<results><measure name="Q_Queue Length" type="0" referenceStation="Q" referenceClass="" state="1" finalValue="1.7"/><measure name="Q_Utilization" referenceStation="Q" state="2" finalValue="9"/></results>"#;
    let Import { model, stored, .. } = Import::read(Format::Jsim, &open_queue("drop", &service, stored)).unwrap();
    let (results, chances) = (by(Method::Exact, &model), birth_and_death(6, |jobs| 2.0 / (1.5 * jobs.min(2) as f64)));
    close(results.workloads["C"].loss_rate, 2.0 * chances[5]);
    assert_eq!((stored.len(), stored[0].value), (1, 1.7));
    close(stored[0].counterpart(&model, &results), mean(&chances, |jobs| jobs));
    // Where jobs wait for room instead, it is M/M/2.
    for rule in ["waiting queue", "BAS blocking"] {
        let model = Model::read(Format::Jsim, &open_queue(rule, &service, "")).unwrap();
        close(
            crate::support::simulated(&model).workloads["C"].response_time,
            1.0 / 1.5 / (1.0 - (2.0_f64 / 3.0).powi(2)),
        );
    }
}

#[test]
fn distributions_have_the_means_that_jmt_gives_them() {
    for (shape, settings, expected) in [
        ("Erlang", &[("alpha", "30"), ("r", "3")][..], 0.1),
        ("HyperExp", &[("p", "0.25"), ("lambda1", "5"), ("lambda2", "15")], 0.1),
        ("CoxianDistr", &[("lambda0", "20"), ("lambda1", "5"), ("phi0", "0.75")], 0.1),
        ("Lognormal", &[("mu", "-3"), ("sigma", "1")], (-2.5_f64).exp()),
    ] {
        let text = open_queue("drop", &time(shape, settings), "").replace(
            "<value>5</value></parameter><parameter classPath",
            "<value>-1</value></parameter><parameter classPath",
        );
        let found =
            by(Method::Estimate, &Model::read(Format::Jsim, &text).unwrap()).nodes["Q"].utilization.unwrap().value;
        assert!((found - expected).abs() < 1e-9, "{shape}: {found}");
    }
}

#[test]
fn what_cannot_be_modelled_is_refused_by_name_and_place() {
    let service = time("Exponential", &[("lambda", "1.5")]);
    for (text, line, words) in [
        (open_queue("drop", &time("Pareto", &[]), ""), 3, "C at Q has times of the kind Pareto"),
        (open_queue("retrial", &service, ""), 3, "Q has a limited size under the rule “retrial”"),
        (open_queue("drop", &(service.clone() + &value("setupTime", "3")), ""), 3, "Q has the setting setupTime"),
        (open_queue("drop", &service, "").replace("target=\"Out\"", "target=\"Unused\""), 4, "Unused is a semaphore"),
        (open_queue("drop", &service, "").replace("Semaphore", "Storage"), 4, "Petri net"),
    ] {
        let error = Model::read(Format::Jsim, &text).unwrap_err();
        assert!(error.message().contains(words) && error.line() == Some(line), "{error}");
    }
}

#[test]
fn a_what_if_becomes_a_sweep() {
    let fields: String = [["Type", "Arrival rates"], ["Class", "C"], ["Steps", "5"], ["To", "4"]]
        .iter()
        .map(|[name, value]| format!(r#"<field name="{name}" value="{value}"/>"#))
        .collect();
    let text = open_queue(
        "drop",
        &time("Exponential", &[("lambda", "MU")]),
        &format!(r#"<jmodel><parametric enabled="true">{fields}</parametric></jmodel>"#),
    );
    let model = Model::read(Format::Jsim, &text).unwrap();
    assert!(
        model.to_ron().contains(r#"(parameter: "c_rate", from: 2, to: 4, points: 5)"#)
            && model.to_ron().contains(r#"rate: "c_rate""#),
        "{}",
        model.to_ron()
    );
    assert_eq!(model.placeholders(), ["mu"]);
}

#[test]
fn jmva_visits_and_load_dependent_times_give_the_machine_repairman() {
    let station = |kind: &str, name: &str, time: &str, visits: &str| {
        format!(
            r#"<{kind} name="{name}"><servicetimes><servicetime customerclass="C">{time}</servicetime></servicetimes><visits><visit customerclass="C">{visits}</visit></visits></{kind}>"#
        )
    };
    let stations = station("delaystation", "Think", "2", "1")
        + &station("ldstation", "Cpu", "0.1;0.05;0.04;0.04", "5")
        + &station("listation", "Idle", "9", "0");
    let text = format!(
        r#"<model><parameters><classes><closedclass name="C" population="4"/></classes><stations>{stations}</stations><ReferenceStation><Class name="C" refStation="Think"/></ReferenceStation></parameters><whatIf className="C" type="Number of Customers" values="1;2;3"/></model>"#
    );
    let model = Model::read(Format::Jmva, &text).unwrap();
    let chances = birth_and_death(5, |jobs| (5 - jobs) as f64 / 2.0 * 5.0 * [0.1, 0.05, 0.04, 0.04][jobs - 1]);
    let results = by(Method::Exact, &model);
    close(results.nodes["Cpu"].jobs, mean(&chances, |jobs| jobs));
    close(results.workloads["C"].throughput, mean(&chances, |jobs| 4 - jobs) / 2.0);
    assert!(model.to_ron().contains(r#"(parameter: "c_users", from: 1, to: 3, points: 3)"#));
}

/// One arrival a second, at stations with a time and a number of visits each.
fn open_analysis(stations: &[(&str, f64, f64)]) -> String {
    let station = |(name, time, visits): &(&str, f64, f64)| {
        format!(
            r#"<listation name="{name}"><servicetimes><servicetime customerclass="C">{time}</servicetime></servicetimes><visits><visit customerclass="C">{visits}</visit></visits></listation>"#
        )
    };
    let stations: String = stations.iter().map(station).collect();
    format!(
        r#"<model><parameters><classes><openclass name="C" rate="1"/></classes><stations>{stations}</stations></parameters></model>"#
    )
}

#[test]
fn jmva_visits_far_apart_are_right_or_refused() {
    let read = |many: f64, few: f64| {
        Model::read(Format::Jmva, &open_analysis(&[("A", 0.5 / many, many), ("B", 0.25 / few, few)]))
    };
    for (many, few) in [(1e9, 1.0 / 3.0), (1e12, 0.5), (1e6, 1e-6)] {
        // Each station adds D / (1 - λD).
        close(by(Method::Exact, &read(many, few).unwrap()).workloads["C"].response_time, 0.5 / 0.5 + 0.25 / 0.75);
    }
    for (many, few) in [(1e9, 1e-9), (1.0, 1e-18), (9e14, 1.0)] {
        assert!(read(many, few).unwrap_err().message().contains("too far apart"));
    }
}

#[test]
fn a_what_if_on_demands_varies_the_total_in_either_case() {
    for kind in ["Service Demands", "service demands"] {
        let what_if = format!(r#"<whatIf className="C" stationName="A" type="{kind}" values="0.2;0.4"/></model>"#);
        let text = open_analysis(&[("A", 0.05, 4.0)]).replace("</model>", &what_if);
        let mut model = Model::read(Format::Jmva, &text).unwrap();
        model.set_parameter("a_demand", "0.4").unwrap();
        close(by(Method::Exact, &model).nodes["A"].utilization, 0.4);
    }
}

#[test]
fn the_number_of_users_does_not_size_a_jmva_file() {
    let write = |speeds: &str| {
        let nodes = format!(
            r#"Users(name: "U", count: 1000000000, think: Exp(1)), Component(name: "A", time: Exp(1), {speeds})"#
        );
        crate::support::model(&nodes, "U>A; A>U", "").write(Format::Jmva)
    };
    assert!(write("").unwrap().text.contains(r#"population="1000000000""#));
    assert!(write("speeds: [1, 2]").unwrap_err().to_string().contains("each of 1000000000 users"));
}

#[test]
fn a_class_that_makes_no_sense_is_refused() {
    let text = open_queue("drop", &time("Exponential", &[("lambda", "1.5")]), "");
    for (new, words) in [
        (r#"referenceSource="Q""#, "no source"),
        (r#"referenceSource="In" priority="high""#, "“high” is no whole number"),
    ] {
        let error = Model::read(Format::Jsim, &text.replace(r#"referenceSource="In""#, new)).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}
