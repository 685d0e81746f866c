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
