//! The exponential simplification, formulas, and the fluid limit.

use crate::support::*;
use plimsoll::{Method, Model, Quality, Variant};

fn example(name: &str) -> Model {
    Model::open(format!("{}/examples/{name}.ron", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Table 10 of Balsamo, Bernardo and Simeoni (2003), with 0.4 · 400 ms + 0.6 · 250 ms of work.
#[test]
fn the_concurrent_compiler_becomes_m_m_2() {
    let (results, load) = (by(Method::Exponential, &example("concurrent-compiler")), 2.4 * 0.31 / 2.0);
    close(results.nodes["Compiler"].active, 2.0 * load / (1.0 + load));
    close(results.nodes["Programs"].jobs, 2.0 * load / (1.0 - load * load) - 2.0 * load);
    assert_eq!(results.quality, Quality::Approximate);
    assert!(
        results.notes.contains(&"Compiler has its classes merged into one that takes 310 ms.".into()),
        "{:?}",
        results.notes
    );
}

#[test]
fn each_simplification_is_listed_and_a_capacity_of_zero_stays() {
    let design = |capacity: u32| {
        let nodes = format!(
            r#"Source(name: "In", every: Fixed(2)), Buffer(name: "B", capacity: {capacity}), Component(name: "A", time: Fixed(1), scheduling: Lcfs)"#
        );
        by(Method::Exponential, &model(&nodes, "In>B; B>A", ""))
    };
    let results = design(3);
    close(results.workloads["In"].response_time, 2.0);
    for words in [
        "In is given exponential",
        "B is taken to have room",
        "A is taken to serve first come",
        "A is given exponential",
    ] {
        assert!(results.notes.iter().any(|note| note.starts_with(words)), "{words}");
    }
    // Erlang's loss formula with one server.
    close(design(0).workloads["In"].loss_rate, 0.5 * 0.5 / 1.5);
}

/// Tables 8 to 10.
#[test]
fn formulas_read_as_in_the_paper() {
    let has = |name: &str, expected: &[&str]| {
        let formulas = plimsoll::formulas(&example(name), &Variant::default()).unwrap();
        let texts: Vec<&str> = formulas.formulas.iter().map(|formula| formula.text.as_str()).collect();
        expected.iter().for_each(|text| assert!(texts.contains(text), "{text} is not in {texts:#?}"));
        formulas.quality
    };
    assert_eq!(
        has("sequential-compiler", &["X = load", "N[Compiler] = ρ[Compiler] / (1 − ρ[Compiler])"]),
        Quality::Approximate
    );
    let pipeline =
        ["X[Optimizer] = load · optimized", "ρ[Generator] = load · generate", "R[Lexer] = lex / (1 − ρ[Lexer])"];
    assert_eq!(has("pipeline-compiler", &pipeline), Quality::Exact);
    let concurrent = plimsoll::formulas(&example("three-compilers"), &Variant::new(Some("Concurrent"), None)).unwrap();
    let latex = r"N_{\text{Compiler}} = \frac{2 \cdot \rho_{\text{Compiler}}}{1 - \rho_{\text{Compiler}}^{2}}";
    assert!(concurrent.formulas.iter().any(|formula| formula.latex == latex), "{concurrent:#?}");
}

#[test]
fn formulas_give_the_values_of_the_solver() {
    let looping = model(
        r#"Source(name: "In", rate: "load"), Component(name: "A", time: Exp("work"), replicas: "count"), Component(name: "B", time: Fixed(0.1), host: "H"),
        Component(name: "C", time: Exp(0.05), host: "H"), Sink(name: "Out")"#,
        r#"In>A: delay: Fixed("work"); A>B; B>C: call: true, times: 2; B>A: share: "again"; B>Out"#,
        r#"params: {"load": 3, "work": 0.4, "count": 3, "again": "1 - done", "done": 0.7}, hosts: [(name: "H", cores: 2, speed: 1.5)]"#,
    );
    for model in [looping, example("shop"), example("pipeline-compiler"), example("web-site")] {
        let (results, formulas) = (by(Method::Exact, &model), plimsoll::formulas(&model, &Variant::default()).unwrap());
        let in_progress: f64 = results
            .workloads
            .values()
            .map(|own| own.throughput.unwrap().value * own.response_time.unwrap().value)
            .sum();
        let mut compared = 0;
        for formula in &formulas.formulas {
            let node = formula.element.as_ref().map(|name| results.nodes.get(name));
            let expected = match (node, formula.index) {
                (None, "jobs") => in_progress,
                (Some(Some(node)), "throughput") => node.throughput.unwrap().value,
                (Some(Some(node)), "utilization") => node.utilization.unwrap().value,
                (Some(Some(node)), "active") => node.active.unwrap().value,
                _ => continue,
            };
            assert!((formula.value.unwrap() / expected - 1.0).abs() < 1e-9, "{formula:?} is not {expected}");
            compared += 1;
        }
        assert!(compared >= 7);
    }
}

#[test]
fn designs_without_formulas_say_why() {
    for (name, words) in [
        ("video-server", "come from Sources"),
        ("fork-and-join", "in parallel"),
        ("synchronous-compiler", "synchronously"),
    ] {
        assert!(
            plimsoll::formulas(&example(name), &Variant::default()).unwrap_err().to_string().contains(words),
            "{name}"
        );
    }
}

/// Theorem 1 of Kowal and others (2015). The visits are 1, 0.3, 0.7, 0.35 and 1, and the means 1, 2, 3, 4 and 5 s.
#[test]
fn the_fluid_limit_is_the_theorem_and_the_equations_settle_on_it() {
    for (jobs, throughput) in [("20", 0.2), ("2", 2.0 / 10.1)] {
        let mut model = example("five-stations");
        model.set_parameter("jobs", jobs).unwrap();
        let (results, course) =
            (by(Method::Fluid, &model), plimsoll::over_time(&model, &Variant::default(), &()).unwrap());
        assert!(course.settled && course.jobs["S1"][0] == jobs.parse::<f64>().unwrap());
        for (name, visits) in [("S1", 1.0), ("S2", 0.3), ("S3", 0.7), ("S4", 0.35), ("S5", 1.0)] {
            close(results.nodes[name].throughput, visits * throughput);
            assert!((course.throughputs[name].last().unwrap() / (visits * throughput) - 1.0).abs() < 1e-3, "{name}");
            assert!(
                (course.jobs[name].last().unwrap() - results.nodes[name].jobs.unwrap().value).abs() < 1e-2,
                "{name}"
            );
        }
    }
}

/// A delay that starts empty holds λT(1 − exp(−t/T)) jobs.
#[test]
fn the_equations_follow_a_known_transient() {
    let model = model(r#"Source(name: "In", rate: 5), Delay(name: "D", time: Exp(2))"#, "In>D", "");
    let course = plimsoll::over_time(&model, &Variant::default(), &()).unwrap();
    assert!(course.times.len() > 50);
    for (time, jobs) in course.times.iter().zip(&course.jobs["D"]) {
        assert!((jobs - 10.0 * (1.0 - (-time / 2.0).exp())).abs() < 0.01, "{time}");
    }
}

#[test]
fn with_many_users_the_fluid_limit_is_the_exact_answer() {
    let nodes = r#"Users(name: "U", count: 3000, think: Exp(1)), Source(name: "In", class: "open", rate: 300),
        Component(name: "A", time: Exp(0.1), replicas: 130)"#;
    let mixed = model(nodes, r#"U>A; In>A; A>U: class: "job""#, "");
    let (fluid, exact) = (by(Method::Fluid, &mixed), by(Method::Exact, &mixed));
    for name in ["U", "In"] {
        let time = |results: &plimsoll::Results| results.workloads[name].response_time.unwrap().value;
        assert!((time(&fluid) / time(&exact) - 1.0).abs() < 0.002, "{name}");
    }
    assert_eq!(refusal(Method::Fluid, &example("fork-and-join")).1.matches("in parallel").count(), 1);
}

/// Under Sharing only the means matter, so two workloads of equal work get equal shares.
#[test]
fn the_equations_share_a_host_whatever_the_spread() {
    let nodes = r#"Users(name: "U", class: "u", count: 50, think: Exp(1)), Users(name: "V", class: "v", count: 50, think: Exp(1)),
        Component(name: "A", time: Exp(0.1), host: "H"), Component(name: "B", time: Erlang(mean: 0.1, stages: 4), host: "H")"#;
    let course =
        plimsoll::over_time(&model(nodes, "U>A; A>U; V>B; B>V", r#"hosts: [(name: "H")]"#), &Variant::default(), &())
            .unwrap();
    assert!(["A", "B"].iter().all(|name| (course.throughputs[*name].last().unwrap() - 5.0).abs() < 0.01));
}

/// 1000 jobs drain at 10 − 9 a second.
#[test]
fn a_backlog_is_followed_until_it_has_drained() {
    let nodes = r#"Source(name: "In", rate: 9), Buffer(name: "B", initial: {"job": 1000}), Component(name: "A", time: Exp(0.1))"#;
    let course = plimsoll::over_time(&model(nodes, "In>B; B>A", ""), &Variant::default(), &()).unwrap();
    assert!(
        course.settled
            && (course.times.last().unwrap() - 1000.0).abs() < 2.0
            && (course.jobs["A"].last().unwrap() - 0.9).abs() < 1e-3
    );
}

#[test]
fn formulas_that_leave_out_a_branch_of_share_zero_say_so() {
    let mut model = example("shop");
    model.set_parameter("hit_rate", "100%").unwrap();
    let formulas = plimsoll::formulas(&model, &Variant::default()).unwrap();
    assert!(formulas.quality == Quality::Approximate && formulas.notes[0].contains("only while it stays zero"));
}
