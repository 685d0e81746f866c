//! Product form against formulas, and against algorithms that share no code with it.

use crate::support::*;
use plimsoll::{Method, Model, Results};

#[track_caller]
fn solved(model: &Model) -> Results {
    let results = by(Method::Exact, model);
    assert!(["product form", "convolution", "capacity"].contains(&results.method), "{}", results.method);
    results
}

fn repair_shop(users: usize, think: f64, servers: usize, work: f64) -> Model {
    let nodes = format!(
        r#"Users(name: "U", count: {users}, think: Exp({think})), Component(name: "S", time: Exp({work}), replicas: {servers})"#
    );
    model(&nodes, "U>S; S>U", "")
}

#[test]
fn many_users_on_many_servers_keep_their_digits() {
    for (users, think, servers, work) in [(80, 10.0, 8, 4.0), (3000, 10.0, 300, 1.0), (200_000, 1e4, 20, 0.999)] {
        let chances =
            birth_and_death(users + 1, |jobs| (users + 1 - jobs) as f64 / think * work / jobs.min(servers) as f64);
        let throughput = mean(&chances, |jobs| jobs.min(servers)) / work;
        let results = solved(&repair_shop(users, think, servers, work));
        close(results.workloads["U"].throughput, throughput);
        close(results.workloads["U"].response_time, mean(&chances, |jobs| jobs) / throughput);
        close(results.nodes["S"].active, 1.0 - chances[0]);
    }
    let textbook_trap = solved(&repair_shop(80, 10.0, 8, 4.0)).workloads["U"].response_time.unwrap().value;
    assert!((textbook_trap - 30.0).abs() < 1e-6);
}

#[test]
fn a_buffer_holds_the_waiting_jobs_of_m_m_m() {
    let chances = birth_and_death(2000, |jobs| 2.4 / jobs.min(3) as f64);
    let one = r#"Source(name: "In", rate: 24), Buffer(name: "B"), Component(name: "S", time: Exp(0.1), replicas: 3)"#;
    let three = r#"Source(name: "In", rate: 24), Buffer(name: "B"),
        Component(name: "S", time: Exp(0.1)), Component(name: "T", time: Exp(0.1)), Component(name: "V", time: Exp(0.1))"#;
    for results in [solved(&model(one, "In>B; B>S", "")), solved(&model(three, "In>B; B>S; B>T; B>V", ""))] {
        close(results.nodes["B"].jobs, mean(&chances, |jobs| jobs.saturating_sub(3)));
        close(results.nodes["S"].utilization, 0.8);
        close(results.max_load_factor, 1.25);
        assert!((results.nodes["B"].chance_of_more_than(5).unwrap() - chances[9..].iter().sum::<f64>()).abs() < 1e-12);
    }
}

#[test]
fn speeds_are_a_birth_and_death_process() {
    let speeds = [1.0, 1.8, 1.5];
    let chances = birth_and_death(2000, |jobs| 1.2 / speeds[jobs.min(3) - 1]);
    let nodes = r#"Source(name: "In", rate: 1.2), Component(name: "S", time: Fixed(1), speeds: [1, 1.8, 1.5], scheduling: Sharing)"#;
    let results = solved(&model(nodes, "In>S", ""));
    close(results.nodes["S"].jobs, mean(&chances, |jobs| jobs));
    close(results.nodes["S"].utilization, 1.0 - chances[0]);
    close(results.max_load_factor, 1.25);
}

/// Exact mean value analysis (Reiser and Lavenberg, 1980), with each demand inflated by the open load.
#[test]
fn a_mixed_network_agrees_with_mean_value_analysis() {
    let (think, demands, open) = ([2.0, 0.5], [[0.1, 0.3], [0.2, 0.05]], [0.3, 0.1]);
    let mut queues = [[[0.0; 2]; 5]; 8];
    let mut throughputs = [0.0; 2];
    for (first, second) in (0..8).flat_map(|first| (0..5).map(move |second| (first, second))) {
        for chain in (0..2).filter(|chain| [first, second][*chain] > 0) {
            let seen = if chain == 0 { queues[first - 1][second] } else { queues[first][second - 1] };
            let stays = [0, 1].map(|station| demands[chain][station] * (1.0 + seen[station]) / (1.0 - open[station]));
            throughputs[chain] = [first, second][chain] as f64 / (think[chain] + stays[0] + stays[1]);
            (0..2).for_each(|station| queues[first][second][station] += throughputs[chain] * stays[station]);
        }
    }
    let nodes = r#"Users(name: "X", class: "x", count: 7, think: Fixed(2)), Users(name: "Y", class: "y", count: 4, think: Exp(0.5)),
        Source(name: "In", rate: 1),
        Component(name: "A", scheduling: Sharing, time: Exp(0.3), classes: {"x": (time: Fixed(0.1)), "y": (time: Exp(0.2))}),
        Component(name: "B", scheduling: LcfsPreemptive, time: Exp(0.1), classes: {"x": (time: Fit(mean: 0.3, cv2: 5)), "y": (time: Exp(0.05))})"#;
    let results = solved(&model(nodes, r#"X>A; Y>A; In>A; A>B; B>X: class: "x"; B>Y: class: "y""#, ""));
    close(results.workloads["X"].throughput, throughputs[0]);
    close(results.workloads["Y"].throughput, throughputs[1]);
    close(
        results.workloads["In"].response_time,
        (0..2).map(|station| open[station] * (1.0 + queues[7][4][station]) / (1.0 - open[station])).sum(),
    );
}

#[test]
fn calls_unroll_into_visits_on_their_hosts() {
    let nodes = r#"Source(name: "In", rate: 2), Component(name: "Api", time: Exp(0.1), host: "H"), Component(name: "Db", time: Fixed(0.2), host: "H")"#;
    let results = solved(&model(
        nodes,
        "In>Api; Api>Db: call: true, times: 2.5, delay: Fixed(0.01)",
        r#"hosts: [(name: "H", speed: 2)]"#,
    ));
    // A shared core at 60% stretches 0.3 s of work by 1 / 0.4, and five wires add their time.
    close(results.workloads["In"].response_time, 0.3 / 0.4 + 5.0 * 0.01);
    close(results.nodes["Db"].throughput, 5.0);
    // Of a geometric number of jobs, each is the Api's with chance 1/6.
    close(results.nodes["Api"].active, 1.0 - 0.4 / (1.0 - 0.5));
    assert_eq!(results.bottleneck.as_deref(), Some("H"));
}

#[test]
fn a_caller_with_a_replica_for_every_user_is_blocked_for_the_length_of_its_calls() {
    let nodes = r#"Users(name: "U", count: 4, think: Exp(1)), Component(name: "Api", time: Fixed(0.5), replicas: 4), Delay(name: "Far", time: Exp(0.25))"#;
    let results = solved(&model(nodes, "U>Api; Api>Far: call: true, times: 2; Api>U", ""));
    close(results.nodes["Api"].utilization, 0.25);
    close(results.nodes["Api"].blocked, 0.25);
    close(results.nodes["Api"].jobs, 1.0);
}

#[test]
fn initial_jobs_in_a_balanced_ring_are_one_closed_chain() {
    let nodes = r#"Buffer(name: "P", initial: {"job": 4}), Component(name: "A", time: Exp(1)), Buffer(name: "Q", initial: {"job": 5}), Component(name: "B", time: Exp(1))"#;
    close(solved(&model(nodes, "P>A; A>Q; Q>B; B>P", "")).nodes["A"].throughput, 9.0 / 10.0);
}

#[test]
fn overload_says_who_and_by_how_much_and_has_no_means() {
    for (rate, factor) in [(12.0, 10.0 / 12.0), (10.0, 1.0)] {
        let nodes = format!(
            r#"Source(name: "In", rate: {rate}), Component(name: "Web", time: Exp(0.02)), Component(name: "Db", time: Exp(0.1))"#
        );
        let results = solved(&model(&nodes, "In>Web; Web>Db", ""));
        assert!(
            !results.stable && results.workloads["In"].response_time.is_none() && results.nodes["Db"].jobs.is_none()
        );
        assert_eq!(results.bottleneck.as_deref(), Some("Db"));
        close(results.max_load_factor, factor);
        close(results.nodes["Web"].offered_load, rate * 0.02);
    }
}

#[test]
fn no_load_has_no_response_time() {
    let nodes = r#"Source(name: "In", rate: 0), Users(name: "U", class: "u", count: 0, think: Exp(1)), Component(name: "S", time: Exp(1))"#;
    let results = solved(&model(nodes, r#"In>S; U>S; S>U: class: "u""#, ""));
    assert!(results.stable && results.bottleneck.is_none() && results.max_load_factor.is_none());
    assert!(results.workloads.values().all(|workload| workload.response_time.is_none()));
    close(results.nodes["S"].utilization, 0.0);
}

#[test]
fn what_no_exact_method_can_answer_is_refused_by_name() {
    let nodes = r#"Source(name: "In", rate: 1), Component(name: "Steady", time: Fixed(0.5)), Component(name: "Next", time: Exp(0.5))"#;
    let (element, reason) = refusal(Method::Exact, &model(nodes, "In>Steady; Steady>Next", ""));
    assert_eq!(element.as_deref(), Some("Steady"));
    assert!(reason.contains("Steady"), "{reason}");
    let breeding = r#"Source(name: "In", rate: 1), Component(name: "A", time: Exp(0.1), host: "H")"#;
    let (_, reason) = refusal(
        Method::Auto,
        &model(breeding, "In>A; A>A: call: true, times: 0.6; A>A: call: true, times: 0.6", r#"hosts: [(name: "H")]"#),
    );
    assert!(reason.contains("breed"), "{reason}");
}

#[test]
fn a_speed_that_falls_with_the_queue_is_judged_by_where_it_ends() {
    let nodes = r#"Source(name: "In", rate: 6), Component(name: "Web", time: Exp(0.03)), Component(name: "Db", time: Exp(0.1), speeds: [10, 1])"#;
    let results = solved(&model(nodes, "In>Web; Web>Db", ""));
    assert_eq!(results.bottleneck.as_deref(), Some("Db"));
    close(results.max_load_factor, 10.0 / 6.0);
}

#[test]
fn users_with_only_fixed_times_get_a_warning_about_their_rhythm() {
    let nodes =
        r#"Users(name: "U", count: 2, think: Fixed(1)), Component(name: "S", time: Fixed(1), scheduling: Sharing)"#;
    assert!(solved(&model(nodes, "U>S; S>U", "")).notes[0].contains("rhythm"));
}
