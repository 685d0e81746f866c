//! Alternatives, scenarios, requirements and the verdict among them.

use crate::command_line::run;
use crate::support::*;
use plimsoll::{Comparison, Finding, Method, Model, Options, Results, Rule, SolveError, Variant};

const SERVER: &str = r#"Source(name: "In", rate: "load"), Component(name: "A", time: Exp("work"), cost: 10)"#;

fn project(rest: &str) -> Model {
    model(SERVER, "In>A", &format!(r#"params: {{"load": 5, "work": 0.1}}, {rest}"#))
}

fn variant(model: &Model, alternative: Option<&str>, scenario: Option<&str>) -> Result<Results, SolveError> {
    plimsoll::solve_variant(model, &Variant::new(alternative, scenario), &Options::default(), &())
}

fn compare(model: &Model) -> Comparison {
    plimsoll::compare(std::slice::from_ref(model), &Options::default(), &()).unwrap()
}

fn compilers() -> Model {
    Model::from_ron(include_str!("../../examples/three-compilers.ron")).unwrap()
}

#[test]
fn a_value_comes_from_the_caller_the_scenario_the_alternative_or_the_base_in_that_order() {
    let mut model = project(
        r#"alternatives: [(name: "Fast", changes: [Set(Parameter("work"), Value(0.05)), Set(Parameter("load"), Value(6))])],
        scenarios: [(name: "Peak", params: {"load": 8})]"#,
    );
    let time = |model: &Model, alternative, scenario| {
        variant(model, alternative, scenario).unwrap().workloads["In"].response_time
    };
    close(time(&model, None, None), 1.0 / (10.0 - 5.0));
    close(time(&model, Some("Fast"), None), 1.0 / (20.0 - 6.0));
    close(time(&model, Some("Fast"), Some("Peak")), 1.0 / (20.0 - 8.0));
    model.set_parameter("load", "1").unwrap();
    close(time(&model, Some("Fast"), Some("Peak")), 1.0 / (20.0 - 1.0));
    assert!(variant(&model, Some("Fats"), None).unwrap_err().to_string().contains("Did you mean “Fast”?"));
}

#[test]
fn a_change_that_no_longer_applies_stops_only_its_own_alternative() {
    for change in [
        r#"Set(Element("Gone"), Replicas(2))"#,
        r#"Set(Element("In"), Replicas(2))"#,
        r#"Remove(Attachment(from: "A", to: "In"))"#,
    ] {
        let model = project(&format!(r#"alternatives: [(name: "Old", changes: [{change}])]"#));
        assert_eq!(plimsoll::check(&model).iter().map(|problem| problem.rule).collect::<Vec<_>>(), [Rule::StaleChange]);
        assert!(matches!(variant(&model, Some("Old"), None), Err(SolveError::Mistakes(_))));
        assert_eq!(compare(&model).best.as_deref(), Some("Base"));
        assert!(model.to_ron().contains(change));
    }
}

#[test]
fn the_checker_looks_into_every_alternative_scenario_and_requirement() {
    for (rest, rule, words) in [
        (
            r#"alternatives: [(name: "X", changes: [Set(Element("A"), Replicas(0))])]"#,
            Rule::BadValue,
            "In X: The number of replicas",
        ),
        (r#"alternatives: [(name: "Base")]"#, Rule::DuplicateName, "“Base” is already taken"),
        (r#"scenarios: [(name: "P", params: {"lod": 1})]"#, Rule::UnknownName, "Did you mean “load”?"),
        (r#"scenarios: [(name: "P", params: {"load": "3 s"})]"#, Rule::WrongUnit, "In P: The rate of In"),
        (r#"requirements: [(measure: P95, of: "A", at_most: 1)]"#, Rule::BadValue, "a figure that A does not have"),
        (r#"requirements: [(measure: P95, of: "Inn", at_most: 1)]"#, Rule::UnknownName, "Did you mean “In”?"),
        (r#"requirements: [(measure: Utilization, at_most: 80)]"#, Rule::BadValue, "needs its % sign"),
        (r#"requirements: [(measure: Throughput)]"#, Rule::BadValue, "has no limit"),
    ] {
        let problems = plimsoll::check(&project(rest));
        assert!(
            problems.iter().any(|problem| problem.rule == rule && problem.to_string().contains(words)),
            "{rest}: {problems:?}"
        );
    }
}

/// In M/M/1 the response time is exponential, here with mean 0.2 s, so its 95th percentile is 0.2 ln 20.
#[test]
fn requirements_are_met_missed_or_too_close_to_call() {
    let p95 = 0.2 * 20_f64.ln();
    let model = project(&format!(
        "requirements: [(measure: ResponseTime, at_most: 0.2), (measure: Utilization, at_most: 0.49), (measure: Throughput, at_least: 4),
        (measure: P95, at_most: {}), (measure: P95, at_most: {}), (measure: P95, at_most: {p95})]",
        1.05 * p95,
        0.95 * p95
    ));
    let results = by(Method::Auto, &model);
    let findings: Vec<Finding> = results.requirements.iter().map(|judgement| judgement.finding).collect();
    assert_eq!(
        findings,
        [Finding::Met, Finding::Missed, Finding::Met, Finding::Met, Finding::Missed, Finding::TooClose]
    );
    assert!(results.fails() && results.cost == Some(10.0));
}

#[test]
fn an_approximate_method_does_not_judge_requirements() {
    let results = by(Method::Fluid, &project("requirements: [(measure: ResponseTime, at_most: 0.15)]"));
    close(results.workloads["In"].response_time, 0.1);
    close(results.requirements[0].figure, 0.2);
    assert_eq!(results.requirements[0].finding, Finding::Missed);
}

#[test]
fn the_weights_of_the_scenarios_decide() {
    // A faster server behind a wire pays off only under load.
    let weighted = |calm: u32, peak: u32| {
        project(&format!(
            r#"alternatives: [(name: "Far", changes: [Set(Parameter("work"), Value(0.05)), Set(Attachment(from: "In", to: "A"), Delay(Fixed(0.2)))])],
            scenarios: [(name: "Calm", weight: {calm}, params: {{"load": 1}}), (name: "Peak", weight: {peak}, params: {{"load": 9}})]"#
        ))
    };
    // 1/9 and 1 for the base, against 0.2 + 1/19 and 0.2 + 1/11.
    assert_eq!(
        compare(&weighted(9, 1)).verdict,
        "Base is best, with a mean response time of 200 ms against 256 ms for Far, weighted by scenario."
    );
    assert_eq!(compare(&weighted(1, 1)).best.as_deref(), Some("Far"));
}

#[test]
fn a_design_that_fails_or_sheds_its_load_never_wins() {
    let model = project(
        r#"alternatives: [
            (name: "Costly", changes: [Set(Parameter("work"), Value(0.01))]),
            (name: "Shedding", nodes: [Buffer(name: "Door", capacity: 0, when_full: Drop)], attachments: [(from: "Door", to: "A")],
                changes: [Set(Attachment(from: "In", to: "A"), To("Door"))]),
            (name: "Slow", changes: [Set(Parameter("work"), Value(0.15))])],
        scenarios: [(name: "Usual"), (name: "Never", weight: 0, params: {"load": 7})],
        requirements: [(measure: Utilization, at_least: "10%")]"#,
    );
    let comparison = compare(&model);
    assert_eq!(comparison.best.as_deref(), Some("Base"));
    for words in
        ["Costly misses a requirement in Usual", "Shedding drops 33% of the requests", "Slow is overloaded in Never"]
    {
        assert!(comparison.notes.iter().any(|note| note.contains(words)), "{:?}", comparison.notes);
    }
}

/// The order of service does not change the mean of M/M/1.
#[test]
fn a_difference_within_the_error_is_a_tie() {
    let model = project(r#"alternatives: [(name: "Stack", changes: [Set(Element("A"), Scheduling(Lcfs))])]"#);
    let comparison = plimsoll::compare(&[model], &options(Method::Simulation), &()).unwrap();
    assert_eq!((comparison.best, comparison.tied), (None, vec!["Base".into(), "Stack".into()]));
    assert!(comparison.verdict.contains("tie within the simulation's error"));
}

/// Balsamo, Bernardo and Simeoni (2003), section 6.8.
#[test]
fn the_compilers_take_the_loads_that_the_paper_gives() {
    let largest = |model: &Model, scenario| {
        ["Sequential", "Pipeline", "Concurrent"].map(|name| {
            let variant = Variant::new(Some(name), Some(scenario));
            plimsoll::solve_variant(model, &variant, &options(Method::Exponential), &())
                .unwrap()
                .max_load_factor
                .unwrap()
                .value
        })
    };
    for share in [0.0, 0.4, 1.0] {
        let mut model = compilers();
        model.set_parameter("optimized", &share.to_string()).unwrap();
        let [sequential, pipeline, concurrent] = largest(&model, "Equal phases");
        assert!((pipeline / sequential - (4.0 + share)).abs() < 1e-9 && (concurrent / sequential - 2.0).abs() < 1e-9);
        let [sequential, pipeline, concurrent] = largest(&model, "Slow lexer");
        assert!((pipeline / sequential - 1.0).abs() < 0.02 && (concurrent / pipeline - 2.0).abs() < 0.04);
    }
    let comparison = compare(&compilers());
    let quickest = |scenario: usize| {
        let time = |design: &plimsoll::Design| {
            design.runs[scenario].results.as_ref().unwrap().workloads[0]
                .response_time
                .map_or(f64::MAX, |time| time.value)
        };
        comparison.designs.iter().min_by(|one, other| time(one).total_cmp(&time(other))).unwrap().name.as_str()
    };
    assert_eq!([quickest(1), quickest(2)], ["Pipeline", "Concurrent"]);
}

#[test]
fn the_commands_choose_variants_and_exit_with_1_on_a_miss() {
    let shop = "examples/shop.ron";
    let missed = run(&["solve", shop, "--scenario", "Peak", "--json"]);
    assert_eq!((missed.status, &missed.json()["requirements"][0]["finding"]), (1, &"missed".into()));
    assert_eq!(run(&["solve", shop, "--scenario", "Peak", "--alternative", "Two databases"]).status, 0);
    assert_eq!(run(&["solve", shop, "--scenario", "Peek"]).status, 2);

    let compared = run(&["compare", shop, "--json"]).json();
    assert_eq!((&compared["best"], compared["results"].as_array().unwrap().len()), (&"Two databases".into(), 6));
    assert_eq!(
        (&compared["results"][3]["alternative"], &compared["results"][3]["scenario"]),
        (&"Two databases".into(), &"Peak".into())
    );
    let files = run(&[
        "compare",
        "examples/sequential-compiler.ron",
        "examples/pipeline-compiler.ron",
        "--json",
        "--set",
        "load=4/s",
    ]);
    assert_eq!((files.status, &files.json()["best"]), (0, &"Pipeline compiler".into()));
    assert_eq!(run(&["compare", shop, "--set", "load=99/s"]).status, 1);
}

#[test]
fn files_are_compared_on_equal_terms() {
    let file = |name: &str, work: f64, rest: &str| {
        let mut model = project(&format!(r#"name: "{name}", {rest}"#));
        model.set_parameter("work", &work.to_string()).unwrap();
        model
    };
    let peak = |load: u32| {
        format!(r#"scenarios: [(name: "Off", params: {{"load": 0}}), (name: "Peak", params: {{"load": {load}}})]"#)
    };
    let comparison =
        plimsoll::compare(&[file("Fast", 0.05, &peak(9)), file("Slow", 0.1, &peak(1))], &Options::default(), &())
            .unwrap();
    assert!(
        comparison.verdict.starts_with("Fast is best, with a mean response time of 90.9 ms against 1 s"),
        "{}",
        comparison.verdict
    );

    // The limit is 50 ms for both, although the second file's `work` is another.
    let strict = file("Strict", 0.05, r#"requirements: [(measure: ResponseTime, at_most: "work")]"#);
    let comparison = plimsoll::compare(&[strict, file("Lax", 0.1, "")], &Options::default(), &()).unwrap();
    assert_eq!(comparison.verdict, "No design passes.");
}
