//! Sweeps, and that a family gives what each of its members gives alone.

use crate::command_line::run;
use crate::support::*;
use plimsoll::{Axis, Method, Model, Options, SweepPlan, SweepPoint, Variant};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::ControlFlow;

fn points(model: &Model, plan: &SweepPlan, method: Method) -> Vec<SweepPoint> {
    let mut points = Vec::new();
    let mut keep = |point| {
        points.push(point);
        ControlFlow::Continue(())
    };
    plimsoll::sweep(model, plan, &options(method), &(), &mut keep).unwrap();
    points
}

/// A chain of stations with loops, calls, wires and a host, and alternatives that add, remove and change parts.
fn family(dice: &mut Xoshiro256PlusPlus, is_closed: bool) -> Model {
    let count = dice.random_range(3..7);
    let start = if is_closed {
        r#"Users(name: "In", count: "count * 3", think: Exp("5 * work"))"#
    } else {
        r#"Source(name: "In", rate: "load")"#
    };
    let mut nodes = format!(
        r#"{start}, Component(name: "Helper", time: Exp(0.02)), Component(name: "Caller", time: Fixed("work"), host: "H"),"#
    );
    let mut ways =
        r#"In>Caller; Caller>Helper: call: true, times: "2 * chance", delay: Fixed(0.01); Caller>S0;"#.to_owned();
    for station in 0..count {
        let time = [r#"Exp("work")"#, "Exp(0.03)", r#"Erlang(mean: "work / 2", stages: 3), scheduling: Sharing"#]
            .choose(dice)
            .unwrap();
        let replicas = ["1", "2", r#""count""#].choose(dice).unwrap();
        nodes += &format!(r#"Component(name: "S{station}", time: {time}, replicas: {replicas}),"#);
        let next = if station + 1 < count {
            format!("S{}", station + 1)
        } else {
            if is_closed { "In" } else { "Out" }.to_owned()
        };
        ways += &format!("S{station}>{next};");
        if station != 1 && dice.random_bool(0.6) {
            let share = [r#""chance""#, "0.2", r#""chance / 2""#].choose(dice).unwrap();
            ways += &format!("S{station}>S{}: share: {share};", dice.random_range(0..count).min(station));
        }
    }
    let rest = r#"params: {"load": 2, "work": 0.05, "count": 2, "chance": 0.3}, hosts: [(name: "H", cores: "count", speed: 2)], alternatives: [
        (name: "Longer", nodes: [Component(name: "New", time: Exp("2 * work"))], attachments: [(from: "New", to: "S0")],
            changes: [Set(Attachment(from: "Caller", to: "S0"), To("New"))]),
        (name: "Alone", changes: [Remove(Element("Helper")), Set(Parameter("work"), Value(0.01))]),
        (name: "Shortcut", attachments: [(from: "S1", to: "S0", share: "chance^2")])]"#;
    model(&(nodes + if is_closed { "" } else { r#"Sink(name: "Out")"# }), &ways, rest)
}

#[test]
fn a_family_gives_what_each_variant_gives_alone() {
    let axes = [("load", "0", "24"), ("work", "0", "0.2"), ("count", "0", "4"), ("chance", "0", "1.2")];
    let (mut solved, mut overloaded, mut refused) = (0, 0, 0);
    for seed in 0..64 {
        let dice = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let (is_closed, method) = (seed % 4 > 1, [Method::Exact, Method::Fluid][seed as usize % 2]);
        let model = family(dice, is_closed);
        let chosen: Vec<_> = axes.choose_multiple(dice, 2).collect();
        let mut plan = SweepPlan::new(chosen.iter().map(|(name, from, to)| Axis::new(name, from, to, 5)).collect());
        plan.variants = model.alternative_names().into_iter().map(|name| Variant::new(Some(name), None)).collect();
        for point in points(&model, &plan, method) {
            let mut alone = model.clone();
            chosen
                .iter()
                .zip(&point.values)
                .for_each(|((name, ..), value)| alone.set_parameter(name, &value.to_string()).unwrap());
            let context = format!("seed {seed}: {point:?}\n{}", alone.to_ron());
            let expected = plimsoll::solve_variant(&alone, &plan.variants[point.variant], &options(method), &());
            assert_eq!(point.results.is_ok(), expected.is_ok(), "{expected:?} {context}");
            let (Ok(own), Ok(expected)) = (&point.results, expected) else {
                refused += 1;
                continue;
            };
            assert_eq!(
                (own.stable, own.quality, &own.bottleneck),
                (expected.stable, expected.quality, &expected.bottleneck),
                "{context}"
            );
            let figures = |results: &plimsoll::Results| {
                [results.max_load_factor, results.workloads[0].throughput, results.workloads[0].response_time]
            };
            for (own, expected) in figures(own).into_iter().zip(figures(&expected)) {
                assert_eq!(own.is_some(), expected.is_some(), "{context}");
                assert!(
                    own.zip(expected)
                        .is_none_or(|(own, expected)| (own.value - expected.value).abs() <= 1e-9 * expected.value),
                    "{expected:?} {context}"
                );
            }
            *(if own.stable { &mut solved } else { &mut overloaded }) += 1;
        }
    }
    assert!(solved > 1500 && overloaded > 100 && refused > 100, "{solved}, {overloaded}, {refused}");
}

#[test]
fn a_comparison_gives_what_each_alternative_gives_alone() {
    for seed in 0..20 {
        let model = family(&mut Xoshiro256PlusPlus::seed_from_u64(seed), seed % 2 == 0);
        for design in plimsoll::compare(std::slice::from_ref(&model), &Options::default(), &()).unwrap().designs {
            let alone =
                plimsoll::solve_variant(&model, &Variant::new(Some(&design.name), None), &Options::default(), &())
                    .unwrap();
            for (name, figures) in &design.runs[0].results.as_ref().unwrap().nodes {
                close(figures.throughput, alone.nodes[name].throughput.unwrap().value);
                close(figures.utilization, alone.nodes[name].utilization.unwrap().value);
                close(figures.jobs, alone.nodes[name].jobs.unwrap().value);
            }
        }
    }
}

#[test]
fn a_range_takes_units_and_a_count_stays_whole() {
    let nodes = r#"Source(name: "In", rate: 5), Component(name: "A", time: Exp("work"), replicas: "count")"#;
    let model = model(nodes, "In>A", r#"params: {"work": "10 ms", "count": 1}"#);
    let values = |axis| {
        points(&model, &SweepPlan::new(vec![axis]), Method::Auto)
            .into_iter()
            .map(|point| point.values[0])
            .collect::<Vec<_>>()
    };
    assert_eq!(values(Axis::new("work", "100", "400 ms", 4)), [0.1, 0.2, 0.3, 0.4]);
    assert_eq!(values(Axis::new("count", "1", "3", 20)), [1.0, 2.0, 3.0]);
    let wrong = SweepPlan::new(vec![Axis::new("work", "1/s", "2/s", 3)]);
    let error =
        plimsoll::sweep(&model, &wrong, &Options::default(), &(), &mut |_| ControlFlow::Continue(())).unwrap_err();
    assert_eq!(error.to_string(), "The range of work mixes a time with a rate.");
}

/// One server of 100 ms, against one of 50 ms behind a wire of 200 ms: 1/(10 − x) = 0.2 + 1/(20 − x) at 15 − √75.
#[test]
fn the_command_writes_csv_and_json_with_knee_saturation_and_crossover() {
    let folder = tempfile::tempdir().unwrap();
    let (file, output) = (folder.path().join("model.ron"), folder.path().join("out.csv"));
    let rest = r#"params: {"load": "1/s"}, alternatives: [(name: "=Far, away", changes: [Set(Element("A"), Time(Exp(0.05))),
        Set(Attachment(from: "In", to: "A"), Delay(Fixed(0.2)))])]"#;
    std::fs::write(
        &file,
        text(r#"Source(name: "In", rate: "load"), Component(name: "A", time: Exp(0.1))"#, "In>A", rest),
    )
    .unwrap();
    let arguments = ["sweep", file.to_str().unwrap(), "--all", "--vary", "load=0.001..12:200"];

    let json = run(&[&arguments[..], &["--json"]].concat()).json();
    let mark = |kind: &str| {
        json["marks"].as_array().unwrap().iter().find(|mark| mark["kind"] == kind).unwrap()["at"].as_f64().unwrap()
    };
    assert!((mark("knee") - 5.0).abs() < 0.01 && (mark("saturation") - 10.0).abs() < 1e-9);
    assert!((mark("crossover") - (15.0 - 75_f64.sqrt())).abs() < 0.01);
    assert_eq!((&json["points"][398]["stable"], &json["points"][399]["params"]["load"]), (&false.into(), &12.0.into()));

    assert_eq!(run(&[&arguments[..], &["-o", output.to_str().unwrap()]].concat()).status, 0);
    let rows: Vec<csv::StringRecord> = csv::Reader::from_path(&output).unwrap().records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[399][1]), (400, "'=Far, away"));
    assert!((rows[399][7].parse::<f64>().unwrap() - (0.2 + 1.0 / 8.0)).abs() < 1e-12);
    assert!(run(&["sweep", file.to_str().unwrap(), "--vary", "lod=1..2:3"]).messages.contains("Did you mean “load”?"));
}
