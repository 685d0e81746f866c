//! Advice against formulas, fresh solves and brute force.

use crate::command_line::run;
use crate::support::*;
use plimsoll::{Advice, AdvicePlan, BufferTarget, Finding, Method, Model, Options, Topic, Variant};

fn advice(model: &Model, topic: Topic) -> Advice {
    let mut plan = AdvicePlan::default();
    plan.topics = vec![topic];
    plimsoll::advise(model, &plan, &quick(), &()).unwrap_or_else(|error| panic!("{error}"))
}

fn quick() -> Options {
    let mut options = options(Method::Auto);
    options.precision = 0.05;
    options
}

fn titles(advice: &Advice) -> Vec<&str> {
    advice.suggestions.iter().map(|own| own.title.as_str()).collect()
}

#[track_caller]
fn near(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-6, "{value} is not {expected}");
}

fn connection_pool() -> Model {
    let nodes = r#"Users(name: "Users", count: 20, think: Exp(1)), Component(name: "Database", time: Exp(0.03)),
        Delay(name: "Storage", time: Exp(0.25))"#;
    let pool = r#"pools: [(name: "Connections", limit: 3, members: ["Database", "Storage"])]"#;
    model(nodes, "Users>Database; Database>Storage; Storage>Users", pool)
}

fn rendezvous() -> Model {
    let nodes = r#"Users(name: "U", count: 4, think: Exp(0.1)), Component(name: "A", time: Exp(1)), Component(name: "B", time: Exp(1))"#;
    model(nodes, "U>A; A>B: sync: true; B>U", "")
}

fn lopsided(rate: f64) -> Model {
    let nodes = format!(
        r#"Source(name: "In", rate: {rate}), Router(name: "Balancer"), Component(name: "Big", time: Exp(0.1), replicas: 3),
        Component(name: "Small", time: Exp(0.1))"#
    );
    model(&nodes, "In>Balancer; Balancer>Big; Balancer>Small", "")
}

#[test]
fn every_promised_figure_is_that_of_a_fresh_solve_of_the_saved_change() {
    let simulated = model(
        r#"Source(name: "In", rate: 8), Component(name: "A", time: Uniform(min: 0.05, max: 0.15)), Component(name: "B", time: Fixed(0.01))"#,
        "In>A; A>B",
        "",
    );
    let examples = ["shop", "compressing-proxy"]
        .map(|name| Model::open(format!("{}/examples/{name}.ron", env!("CARGO_MANIFEST_DIR"))).unwrap());
    for design in examples.into_iter().chain([connection_pool(), rendezvous(), simulated]) {
        let advice = advice(&design, Topic::Changes);
        assert!(!advice.suggestions.is_empty(), "{}", design.to_ron());
        for suggestion in advice.suggestions.iter().chain(&advice.oversized) {
            let mut changed = design.clone();
            let name = suggestion.add_to(&mut changed);
            let reread = Model::from_ron(&changed.to_ron()).unwrap();
            let fresh = plimsoll::solve_variant(&reread, &Variant::new(Some(&name), None), &quick(), &()).unwrap();
            assert_eq!(
                (&fresh.workloads, &fresh.nodes, fresh.cost),
                (&suggestion.results.workloads, &suggestion.results.nodes, suggestion.results.cost),
                "{name}"
            );
        }
    }
}

#[test]
fn a_pool_is_blamed_and_not_the_database_behind_it() {
    assert_eq!(advice(&connection_pool(), Topic::Changes).suggestions[0].elements, ["Connections"]);
}

/// The offered work is 3.2 replicas and 1.6.
#[test]
fn an_overloaded_design_first_gets_the_least_that_makes_it_stable() {
    let nodes = r#"Source(name: "In", rate: 32), Component(name: "Database", time: Exp(0.1), cost: 5), Component(name: "Web", time: Exp(0.05), replicas: 3)"#;
    let advice = advice(&model(nodes, "In>Web; Web>Database", ""), Topic::Changes);
    assert_eq!((titles(&advice)[0], advice.suggestions[0].added_cost), ("Database: 4 replicas", Some(15.0)));
    assert!(advice.suggestions.iter().all(|own| own.results.stable) && advice.oversized.is_empty());
}

#[test]
fn a_rendezvous_gets_a_buffer_and_a_lopsided_balancer_another_split() {
    assert!(titles(&advice(&rendezvous(), Topic::Changes)).iter().any(|title| title.starts_with("A buffer of")));
    let advice = advice(&lopsided(19.0), Topic::Changes);
    // Three replicas against one: they are equally full at 75%, and pooling favours the larger.
    let split = titles(&advice)
        .into_iter()
        .find_map(|title| title.strip_prefix("Balancer: ")?.split_once("% to Big")?.0.parse::<u32>().ok());
    assert!(split.is_some_and(|share| (75..=90).contains(&share)), "{:?}", titles(&advice));
}

#[test]
fn what_is_oversized_is_named_unless_a_scenario_needs_it() {
    let nodes = r#"Source(name: "In", rate: "load"), Component(name: "Web", time: Exp(0.01), replicas: 8, cost: 10), Delay(name: "Far", time: Exp(1))"#;
    let oversized = |rest: &str| {
        advice(&model(nodes, "In>Web; Web>Far", &format!(r#"params: {{"load": 10}}, {rest}"#)), Topic::Changes)
            .oversized
    };
    let alone = oversized("");
    assert_eq!((alone[0].title.as_str(), alone[0].added_cost), ("Web: 1 replica", Some(-70.0)));
    assert!(oversized(r#"scenarios: [(name: "Peak", params: {"load": 550})]"#).is_empty());
}

/// M/M/1 waits ρ/(1 − ρ) times its work.
#[test]
fn a_response_time_is_split_by_workload_element_and_kind() {
    let nodes = r#"Source(name: "Near", rate: 2), Source(name: "Far", rate: 4), Buffer(name: "Line"), Component(name: "A", time: Exp(0.1)),
        Component(name: "B", time: Exp(0.05))"#;
    let advice = advice(&model(nodes, "Near>Line; Far>B: delay: Fixed(0.3); B>Line; Line>A", ""), Topic::Causes);
    let parts = |workload: usize| -> Vec<_> {
        let round = |time: f64| (time * 1e9).round() / 1e9;
        advice.breakdowns[workload]
            .parts
            .iter()
            .map(|part| (part.element.as_str(), [part.working, part.waiting, part.on_the_wire].map(round)))
            .collect()
    };
    assert_eq!(parts(0), [("A", [0.1, 0.15, 0.0])]);
    let mut far = parts(1);
    far.sort_by_key(|(name, _)| *name);
    assert_eq!(far, [("A", [0.1, 0.15, 0.0]), ("B", [0.05, 0.0125, 0.0]), ("Far → B", [0.0, 0.0, 0.3])]);
    // A takes all 6/s at 100 ms, and B two thirds of them at 50 ms.
    assert_eq!(advice.limits.iter().map(|limit| limit.element.as_str()).collect::<Vec<_>>(), ["A", "B"]);
    advice.limits.iter().zip([10.0, 30.0]).for_each(|(limit, load)| close(limit.load, load));
}

/// A saturated pair with a rendezvous passes 2/3 of a job a second, so A is blocked for half a second of each.
#[test]
fn blocked_time_is_told_from_waiting_and_calls_count_at_the_callee() {
    let nodes = r#"Users(name: "U", count: 12, think: Exp(0.01)), Component(name: "A", time: Exp(1)), Component(name: "B", time: Exp(1))"#;
    let held = advice(&model(nodes, "U>A; A>B: sync: true; B>U", ""), Topic::Causes);
    near(held.breakdowns[0].parts[0].blocked, 0.5);
    let calling = advice(&model(nodes, "U>A; A>B: call: true; A>U", ""), Topic::Causes);
    assert_eq!(calling.breakdowns[0].parts[0].blocked, 0.0);
    near(calling.breakdowns[0].parts[1].total(), 1.0);
}

/// Solves every combination, and returns the least of (cost, places) that meets all requirements in all scenarios.
fn brute_force(design: &Model, knobs: &[(&str, std::ops::RangeInclusive<u32>, f64)]) -> (f64, u32) {
    let mut all = vec![Vec::new()];
    for (_, range, _) in knobs {
        all = all
            .iter()
            .flat_map(|sizes: &Vec<u32>| range.clone().map(move |size| [sizes.clone(), vec![size]].concat()))
            .collect();
    }
    let price = |sizes: &Vec<u32>| price_of(knobs, sizes);
    all.sort_by(|one, other| price(one).partial_cmp(&price(other)).unwrap());
    let passes = |sizes: &&Vec<u32>| {
        let mut design = design.clone();
        knobs.iter().zip(*sizes).for_each(|((name, ..), size)| design.set_parameter(name, &size.to_string()).unwrap());
        let comparison = plimsoll::compare(&[design], &options(Method::Exact), &()).unwrap();
        let is_met = |results: &plimsoll::Results| {
            results.stable && results.requirements.iter().all(|own| own.finding == Finding::Met)
        };
        comparison.designs[0].runs.iter().all(|run| is_met(run.results.as_ref().unwrap()))
    };
    price(all.iter().find(passes).unwrap())
}

fn price_of(knobs: &[(&str, std::ops::RangeInclusive<u32>, f64)], sizes: &[u32]) -> (f64, u32) {
    let pairs = || knobs.iter().zip(sizes);
    (
        pairs().map(|((.., cost), size)| cost * f64::from(*size)).sum(),
        pairs().filter(|((.., cost), _)| *cost == 0.0).map(|(_, size)| size).sum(),
    )
}

#[track_caller]
fn sizing_equals_brute_force(design: &Model, knobs: &[(&str, std::ops::RangeInclusive<u32>, f64)]) {
    let sizing = advice(design, Topic::Sizing).sizing.unwrap();
    let found: Vec<u32> = sizing.sizes.iter().map(|size| size.needed).collect();
    assert_eq!(price_of(knobs, &found), brute_force(design, knobs), "{sizing:?}");
}

#[test]
fn sizing_equals_brute_force_on_random_small_models() {
    use rand::{Rng, SeedableRng};
    let dice = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    for round in 0..12 {
        let times: [f64; 3] = std::array::from_fn(|_| dice.random_range(0.02..0.2));
        let costs: [f64; 3] = std::array::from_fn(|_| f64::from(dice.random_range(1..20)));
        let workload =
            [r#"Source(name: "W", rate: "load")"#, r#"Users(name: "W", count: "load", think: Exp(0.6))"#][round % 2];
        let nodes = format!(
            r#"{workload}, Component(name: "A", time: Exp({}), replicas: "a", cost: {}), Component(name: "B", time: Exp({}), replicas: "b", cost: {}),
            Component(name: "C", time: Exp({}), host: "H")"#,
            times[0], costs[0], times[1], costs[1], times[2]
        );
        let rest = format!(
            r#"params: {{"load": 10, "a": 1, "b": 7, "c": 2}}, hosts: [(name: "H", cores: "c", cost: {})],
            scenarios: [(name: "Day", params: {{"load": 8}}), (name: "Peak", params: {{"load": 16}})],
            requirements: [(measure: ResponseTime, at_most: {}), (measure: Utilization, of: "B", at_most: "60%", scenario: "Day")]"#,
            costs[2],
            times.iter().sum::<f64>() * dice.random_range(1.05..1.8)
        );
        let design = model(&nodes, ["W>A; A>B; B>C", "W>A; A>B; B>C; C>W"][round % 2], &rest);
        sizing_equals_brute_force(&design, &[("a", 1..=8, costs[0]), ("b", 1..=8, costs[1]), ("c", 1..=8, costs[2])]);
    }
}

/// More places lose fewer jobs but keep them longer, so neither more nor fewer is always better.
#[test]
fn sizing_equals_brute_force_where_requirements_pull_both_ways() {
    for (time, loss) in [(0.25, "2%"), (0.14, "1%"), (0.6, "0.5%")] {
        let nodes = r#"Source(name: "W", rate: 18), Buffer(name: "B", capacity: "places", when_full: Drop),
            Component(name: "S", time: Exp(0.1), replicas: "servers", cost: 3)"#;
        let rest = format!(
            r#"params: {{"places": 5, "servers": 1}}, requirements: [(measure: ResponseTime, at_most: {time}), (measure: Loss, at_most: "{loss}")]"#
        );
        sizing_equals_brute_force(
            &model(nodes, "W>B; B>S", &rest),
            &[("places", 0..=60, 0.0), ("servers", 1..=6, 3.0)],
        );
    }
}

#[test]
fn a_requirement_below_the_work_itself_is_named_as_out_of_reach() {
    let nodes = r#"Source(name: "W", rate: 5), Component(name: "S", time: Exp(0.1))"#;
    let advice =
        advice(&model(nodes, "W>S", r#"requirements: [(measure: ResponseTime, at_most: "80 ms")]"#), Topic::Sizing);
    let sizing = advice.sizing.unwrap();
    assert_eq!(sizing.unmet.as_deref(), Some("Response time at most 80 ms"));
    assert!(
        sizing.verdict.contains("nothing to wait for it is 100 ms") && sizing.sizes.is_empty(),
        "{}",
        sizing.verdict
    );
    assert_eq!(advice.largest_load.unwrap().factor, None);
}

/// M/M/1 takes 1/(μ − λ), and its p95 is ln 20 times that.
#[test]
fn the_largest_load_is_where_the_requirement_gives_way() {
    let largest = |requirement: &str| {
        let nodes = r#"Source(name: "W", rate: 5), Component(name: "S", time: Exp(0.1))"#;
        advice(&model(nodes, "W>S", &format!("requirements: [{requirement}]")), Topic::Sizing)
            .largest_load
            .unwrap()
            .workloads["W"]
    };
    near(largest("(measure: ResponseTime, at_most: 0.4)"), 7.5);
    near(largest("(measure: Utilization, at_least: 0.7, at_most: 0.8)"), 8.0);
    let (found, expected) = (largest("(measure: P95, at_most: 1)"), 10.0 - 20_f64.ln());
    assert!((0.93 * expected..1.005 * expected).contains(&found), "{found}");
}

/// M/M/1/K is full with chance (1 − ρ) ρ^K / (1 − ρ^(K+1)), where K counts the job in service.
#[test]
fn a_buffer_is_sized_for_a_loss() {
    let size = |rate: f64, name: &str| {
        let nodes =
            format!(r#"Source(name: "W", rate: {rate}), Buffer(name: "B"), Component(name: "S", time: Exp(0.1))"#);
        let mut plan = AdvicePlan::default();
        (plan.topics, plan.buffers) = (Vec::new(), vec![BufferTarget::new(name, 0.001)]);
        plimsoll::advise(&model(&nodes, "W>B; B>S", ""), &plan, &quick(), &())
            .map(|mut advice| advice.buffers.remove(0))
    };
    let full = |places: i32| 0.2 * 0.8_f64.powi(places + 1) / (1.0 - 0.8_f64.powi(places + 2));
    let (found, expected) = (size(8.0, "B").unwrap(), (0..).find(|places| full(*places) <= 0.001).unwrap());
    assert_eq!(found.capacity, Some(expected as u32));
    close(found.chance, full(expected));
    let hopeless = size(20.0, "B").unwrap();
    assert!(
        hopeless.capacity.is_none() && hopeless.verdict.contains("drops 50% however large"),
        "{}",
        hopeless.verdict
    );
    assert!(size(8.0, "S").unwrap_err().to_string().contains("no buffer “S”"));
}

fn buffer_size(design: &Model, at_most: f64) -> plimsoll::BufferSize {
    let mut plan = AdvicePlan::default();
    (plan.topics, plan.buffers) = (Vec::new(), vec![BufferTarget::new("B", at_most)]);
    plimsoll::advise(design, &plan, &quick(), &()).unwrap().buffers.remove(0)
}

/// At 99.99% load, M/M/1/K loses one job in a million only with some 46,000 places.
#[test]
fn a_buffer_that_needs_more_places_than_are_tried_is_not_called_hopeless() {
    let nodes = r#"Source(name: "W", rate: 0.9999), Buffer(name: "B"), Component(name: "S", time: Exp(1))"#;
    let found = buffer_size(&model(nodes, "W>B; B>S", ""), 1e-6);
    assert!(found.capacity.is_none() && found.verdict.contains("up to 16384 places"), "{}", found.verdict);
}

/// Users who find it full wait, so the jobs beyond the one in service are those of the machine repairman.
#[test]
fn a_blocking_buffer_gets_the_same_size_whatever_it_has_now() {
    let chances = birth_and_death(13, |jobs| (13 - jobs) as f64 * 0.05);
    let full = |places: usize| chances[places + 1..].iter().sum::<f64>();
    let expected = (1..).find(|places| full(*places) <= 0.01).unwrap();
    for capacity in ["", "capacity: 1", "capacity: 9"] {
        let nodes = format!(
            r#"Users(name: "U", count: 12, think: Exp(1)), Buffer(name: "B", {capacity}), Component(name: "S", time: Exp(0.05))"#
        );
        let found = buffer_size(&model(&nodes, "U>B; B>S; S>U", ""), 0.01);
        assert_eq!(found.capacity, Some(expected as u32), "{capacity}");
        close(found.chance, full(expected));
    }
}

#[test]
fn the_chain_of_bottlenecks_goes_on_past_very_many_replicas() {
    let nodes = r#"Source(name: "In", rate: 1000), Component(name: "A", time: Exp(1), replicas: 200000),
        Component(name: "B", time: Exp(1), replicas: 300000)"#;
    let limits = advice(&model(nodes, "In>A; A>B", ""), Topic::Causes).limits;
    assert_eq!(limits.iter().map(|limit| limit.element.as_str()).collect::<Vec<_>>(), ["A", "B"]);
    close(limits[1].load, 300_000.0);
}

#[test]
fn a_load_beyond_any_count_of_replicas_gets_no_suggestion() {
    let nodes = r#"Source(name: "In", rate: 1e10), Component(name: "A", time: Exp(1))"#;
    assert!(advice(&model(nodes, "In>A", ""), Topic::Changes).suggestions.is_empty());
}

#[test]
fn ranges_give_the_tornado_and_how_often_each_comes_first() {
    let nodes = r#"Source(name: "W", rate: 5), Component(name: "A", time: Exp("a")), Component(name: "B", time: Exp("b")), Delay(name: "D", time: Exp("d"))"#;
    let rest = r#"params: {"a": "100 ms", "b": "120 ms", "d": "10 ms"},
        alternatives: [(name: "Steady", changes: [Set(Element("A"), Time(Exp("70 ms")))])],
        ranges: [(parameter: "d", from: "5 ms", to: "20 ms"), (parameter: "a", from: "50 ms", to: "150 ms")]"#;
    let study = advice(&model(nodes, "W>A; A>B; B>D", rest), Topic::Sensitivity).sensitivity.unwrap();
    assert_eq!(study.swings.iter().map(|swing| swing.parameter.as_str()).collect::<Vec<_>>(), ["a", "d"]);
    let time = |a: f64| a / (1.0 - 5.0 * a) + 0.12 / 0.4 + 0.01;
    study.swings[0].figures.into_iter().zip([0.05, 0.15]).for_each(|(figure, a)| near(figure.unwrap(), time(a)));
    // A is the bottleneck where a exceeds 120 ms, and Steady wins where it exceeds 70 ms.
    let share = |all: &[plimsoll::Frequency], name: &str| all.iter().find(|own| own.name == name).unwrap().share;
    assert!(
        (share(&study.bottlenecks, "A") - 0.3).abs() < 0.01 && (share(&study.wins, "Steady") - 0.8).abs() < 0.01,
        "{study:?}"
    );
}

#[test]
fn a_wrong_range_is_a_warning_that_names_its_cause() {
    for (range, cause) in [
        (r#"parameter: "lod", from: 1, to: 2"#, "no such parameter"),
        (r#"parameter: "load", from: "1 ms", to: 2"#, "is a time"),
    ] {
        let design = model(
            r#"Source(name: "W", rate: "load"), Sink(name: "S")"#,
            "W>S",
            &format!(r#"params: {{"load": "5/s"}}, ranges: [({range})]"#),
        );
        let problems = plimsoll::check(&design);
        assert!(problems.len() == 1 && problems[0].message.contains(cause), "{problems:?}");
    }
}

#[test]
fn the_command_prints_advice_and_saves_the_changes_as_alternatives() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tried.ron");
    let advised = run(&["advise", "examples/shop.ron", "--json", "--set", "load=60/s", "-o", path.to_str().unwrap()]);
    let first = &advised.json()["suggestions"][0];
    assert_eq!((advised.status, &first["title"]), (1, &"Database: 2 replicas".into()));
    assert_eq!(
        run(&["solve", path.to_str().unwrap(), "--json", "--alternative", "Database: 2 replicas"]).json(),
        first["results"]
    );
    let text = run(&["advise", "examples/shop.ron", "--only", "causes"]).output;
    assert!(text.contains("WHY IT IS SLOW") && !text.contains("WHAT WOULD HELP"), "{text}");
}

#[test]
fn sizing_tries_as_many_replicas_as_the_users_could_want() {
    let nodes = r#"Users(name: "U", count: 200, think: Exp(1)), Component(name: "A", time: Exp(1))"#;
    let design = model(nodes, "U>A; A>U", r#"requirements: [(measure: ResponseTime, at_most: "1.5 s")]"#);
    // The machine-repair model: those not at A think, and so send one request a second each.
    let is_enough = |replicas: &usize| {
        let chances = birth_and_death(201, |jobs| (201 - jobs) as f64 / jobs.min(*replicas) as f64);
        let jobs = mean(&chances, |jobs| jobs);
        jobs / (200.0 - jobs) <= 1.5
    };
    let sizing = advice(&design, Topic::Sizing).sizing.unwrap();
    assert_eq!(sizing.sizes.first().map(|size| size.needed as usize), (60..200).find(is_enough), "{sizing:?}");
}
