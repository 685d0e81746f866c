//! A sweep evaluated as one family, against solving each variant alone.
//!
//! The networks are like those of Kowal and others (2015, section VII): closed, with times of 1 to 10 s, 1 to 20
//! replicas and 50 users. A time and a share vary, and an alternative adds a station.

use plimsoll::{Axis, Method, Model, Options, SweepPlan, Variant};
use std::ops::ControlFlow;

const NODES: [usize; 3] = [16, 142, 430];

fn main() {
    divan::main();
}

fn network(nodes: usize) -> Model {
    let station = |place: usize| {
        let time = if place == 1 { r#""work""#.into() } else { (1 + place * 7 % 10).to_string() };
        format!(r#"Component(name: "S{place}", time: Exp({time}), replicas: {}),"#, 1 + place * 13 % 20)
    };
    let ways = |place: usize| {
        let share = if place == 2 { r#""skip""# } else { "0.3" };
        let (next, jump) = ((place + 1) % nodes, 1 + (place * 5 + 3) % (nodes - 1));
        format!(r#"(from: "S{place}", to: "S{next}"), (from: "S{place}", to: "S{jump}", share: {share}),"#)
    };
    let text = format!(
        r#"Project(params: {{"work": 2, "skip": 0.3}}, nodes: [Users(name: "S0", count: 50, think: Exp(10)), {}],
        attachments: [(from: "S0", to: "S1"), {}],
        alternatives: [(name: "Longer", nodes: [Component(name: "New", time: Exp(3))], attachments: [(from: "New", to: "S1")],
            changes: [Set(Attachment(from: "S0", to: "S1"), To("New"))])])"#,
        (1..nodes).map(station).collect::<String>(),
        (1..nodes).map(ways).collect::<String>(),
    );
    Model::from_ron(&text).expect("the text is a model")
}

/// 2 alternatives on a grid of 25 by 20: a thousand variants, set-up included.
fn sweep(bencher: divan::Bencher, nodes: usize, alone: bool) {
    let (model, mut options) = (network(nodes), Options::default());
    let mut plan = SweepPlan::new(vec![Axis::new("work", "1", "10", 25), Axis::new("skip", "0.1", "0.9", 20)]);
    plan.variants = [None, Some("Longer")].map(|name| Variant::new(name, None)).into();
    // Asking for the nodes' figures keeps a sweep from using the family.
    (plan.with_nodes, options.method) = (alone, Method::Fluid);
    bencher.counter(1000_usize).bench_local(|| {
        plimsoll::sweep(&model, &plan, &options, &(), &mut |point| {
            divan::black_box(point.results.expect("every variant has an answer"));
            ControlFlow::Continue(())
        })
    });
}

#[divan::bench(args = NODES, sample_count = 5)]
fn as_a_family(bencher: divan::Bencher, nodes: usize) {
    sweep(bencher, nodes, false);
}

#[divan::bench(args = NODES, sample_count = 3)]
fn each_alone(bencher: divan::Bencher, nodes: usize) {
    sweep(bencher, nodes, true);
}
