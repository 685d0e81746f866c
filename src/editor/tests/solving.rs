//! Results following the drawing.

use super::*;
use crate::diagram::colour::Heat;

#[test]
fn a_mistake_greys_the_results_until_its_fix_is_clicked() {
    let mut session = Session::shop();
    session.select("Cache");
    session.fill("Time", "250/s");
    assert!(session.says("It is a rate, but a time is due.") && session.says("One mistake stops solving."));
    assert_eq!(session.fill_of("Database"), Some(Heat::Stale));
    session.press("Solve");
    session.press("Use 1/(250/s)");
    assert!((session.results().nodes["Cache"].utilization.unwrap().value - 0.2).abs() < 1e-12);
    assert_eq!(session.fill_of("Database"), Some(Heat::Critical));
}

#[test]
fn a_slider_is_followed_into_overload_and_is_one_undo_step() {
    let mut session = Session::shop();
    let (before, slider) = (session.text(), session.harness.get_by_role_and_label(Role::Slider, "load").rect());
    session.drag(slider.center(), slider.right_center());
    assert!(!session.results().stable);
    assert!(session.says("Database is overloaded.") && session.says("up to 54.3/s") && session.says("Database: 184%"));
    session.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(session.text(), before);
}

#[test]
fn the_table_sorts_and_selects() {
    let mut session = Session::shop();
    let top = |session: &Session, row: &str| session.harness.get_by_label_contains(row).rect().top();
    assert!(top(&session, "Render: 72%, ") < top(&session, "Cache: 20%, "));
    session.press("Sort by Element");
    assert!(top(&session, "Render: 72%, ") > top(&session, "Cache: 20%, "));
    session.click(session.harness.get_by_label_contains("Cache: 20%, ").rect().center());
    assert_eq!(session.selected(), ["Cache"]);
}

#[test]
fn a_long_solve_can_be_cancelled_and_never_lands_on_a_newer_drawing() {
    let crowd = r#"Project(nodes: [Users(name: "Crowd", count: 2000000, think: Exp(1000)), Component(name: "Farm", time: Exp(1), replicas: 2500)],
        attachments: [(from: "Crowd", to: "Farm"), (from: "Farm", to: "Crowd")])"#;
    let mut session = Session::new();
    session.editor().workspace.analysis.options.method = crate::Method::Exact;
    session.editor().replace_document(Document::new(Model::from_ron(crowd).unwrap(), None));
    session.settle();
    session.press("Cancel");
    assert!(!session.workspace().analysis.is_running() && session.says("Not solved yet."));
    session.press("Solve");
    session.select("Crowd");
    session.fill("Users", "1");
    assert!((session.results().workloads["Crowd"].throughput.unwrap().value - 1.0 / 1001.0).abs() < 1e-15);
}

#[test]
fn every_example_is_one_click_away_and_has_an_answer() {
    for example in crate::formats::examples::EXAMPLES {
        let mut session = Session::new();
        session.press(example.title);
        assert_eq!(session.results().name, example.title);
    }
}

fn example(title: &str) -> Session {
    let mut session = Session::new();
    session.press(title);
    session.finish_solving();
    session
}

#[test]
fn a_deadlock_is_named_and_its_way_out_is_one_click() {
    let mut session = example("Compressing proxy");
    assert!(session.says("This design deadlocks.") && session.says("Adapter and Gzip end up waiting for each other"));
    assert_eq!(session.fill_of("Gzip"), Some(Heat::Critical));
    let cycle = session.results().deadlock_cycle.clone();
    let mut cycle: Vec<String> = cycle.iter().map(|id| session.workspace().model().get(*id).unwrap().label()).collect();
    cycle.sort();
    cycle.dedup();
    assert_eq!(cycle, ["Adapter → Gzip", "Gzip → Socket", "Socket → Adapter"]);
    session.press("Let Adapter → Gzip queue");
    assert!(session.results().stable);
}

#[test]
fn solve_tightens_the_simulation_that_followed_the_edit() {
    let mut session = example("Microservices");
    let error = |session: &mut Session| {
        session.results().workloads["Customers"].response_time.map(|time| time.error.unwrap() / time.value).unwrap()
    };
    let rough = error(&mut session);
    assert!(session.says("Orders limits this design.") && session.says("ms ±") && session.says("Simulated"));
    session.editor().workspace.analysis.options.precision = rough / 2.0;
    session.press("Solve");
    assert!(error(&mut session) <= rough / 2.0);
}

#[test]
fn a_panic_in_a_solver_becomes_a_message() {
    let job = worker::Job::<()>::start(&egui::Context::default(), |_| panic!("on purpose"));
    let outcome = job.news(std::time::Duration::from_secs(600)).outcome.unwrap();
    assert!(outcome.unwrap_err().to_string().contains("Your drawing is unharmed."));
}

#[test]
fn a_table_that_was_out_of_sight_shows_the_last_results_and_no_earlier_ones() {
    let mut session = Session::shop();
    session.press("Workloads");
    session.select("Cache");
    session.fill("Time", "8 ms");
    session.finish_solving();
    session.fill("Time", "250/s");
    session.press("Results");
    assert!(session.says("Cache: 40%, ") && !session.says("Cache: 20%, "));
}
