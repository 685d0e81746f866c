//! Gestures on the canvas and in the inspector.

use super::*;

const EMPTY_SPOT: Pos2 = pos2(500.0, 110.0);

#[test]
fn a_move_is_one_undo_step_and_escape_takes_it_back() {
    let mut session = Session::shop();
    let (before, start) = (session.text(), session.element("Cache").center());
    session.pull(start, start + vec2(0.0, -150.0));
    assert_ne!(session.text(), before);
    session.key(Modifiers::NONE, Key::Escape);
    session.button(start, false, Modifiers::NONE);
    assert_eq!(session.text(), before);

    session.drag(start, start + vec2(0.0, -150.0));
    let moved = session.text();
    assert!(!session.workspace().analysis.is_stale(), "a move changes no result");
    session.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(session.text(), before);
    assert!(!session.workspace().document.is_modified());
    session.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(session.text(), moved);
}

#[test]
fn click_shift_click_and_marquee_select_and_delete_takes_attachments_along() {
    let mut session = Session::shop();
    session.select("Web");
    session.click_with(session.element("Render").center(), Modifiers::SHIFT);
    assert_eq!(session.selected(), ["Web", "Render"]);
    session.drag(EMPTY_SPOT, session.element("Database").center());
    assert_eq!(session.selected(), ["Backlog", "Database"]);
    session.key(Modifiers::NONE, Key::Delete);
    assert!(!session.text().contains(": \"Database\"") && !session.text().contains("\"Backlog\""));
}

#[test]
fn renaming_follows_references_and_a_taken_name_is_refused() {
    let mut session = Session::shop();
    session.select("Cache");
    session.fill("Name", "Web");
    assert!(session.says("“Web” is already taken.") && session.text().contains("name: \"Cache\""));
    session.key(Modifiers::NONE, Key::F2);
    session.key(Modifiers::COMMAND, Key::A);
    session.type_text("Mémoire");
    session.key(Modifiers::NONE, Key::Enter);
    assert_eq!(session.text().matches("Mémoire").count(), 5, "the node, three attachments and an alternative");
    session.press("Parameter query");
    session.fill("Name", "lookup");
    assert!(session.text().contains("Exp(\"lookup\")"));
    assert_eq!(session.workspace().document.problems(), []);
}

#[test]
fn clicking_away_commits_to_the_element_that_was_being_edited() {
    let mut session = Session::shop();
    session.select("Cache");
    session.type_into("Time", "9 ms");
    session.select("Web");
    assert!(
        session.text().contains(r#"name: "Cache", time: Exp("9 ms")"#)
            && session.text().contains(r#"name: "Web", time: Exp("16 ms")"#)
    );
}

#[test]
fn an_illegal_target_says_why_and_empty_canvas_makes_a_component() {
    let mut session = Session::shop();
    let before = session.text();
    let target = session.element("Shoppers").center();
    session.pull(session.element("Cache").right_center(), target);
    assert!(session.says("A Source only starts jobs"));
    session.button(target, false, Modifiers::NONE);
    assert_eq!(session.text(), before);
    session.drag(session.element("Web").right_center(), EMPTY_SPOT);
    assert!(session.text().contains(r#"(from: "Web", to: "Component")"#));
    session.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(session.text(), before);
}

#[test]
fn a_letter_and_a_click_insert_a_node_into_an_attachment() {
    let mut session = Session::shop();
    session.key(Modifiers::NONE, Key::D);
    session.select("Cache → Render");
    assert!(session.text().contains(r#"(from: "Cache", to: "Delay", share: "hit_rate")"#));
    assert!(session.text().contains(r#"(from: "Delay", to: "Render")"#));
}

#[test]
fn dragging_puts_a_component_into_a_host_and_takes_it_out() {
    let mut session = Session::new();
    session.draw("Host", pos2(900.0, 300.0));
    session.draw("Component", pos2(400.0, 300.0));
    session.fill("Replicas", "1");
    session.drag(session.element("Component").center(), pos2(900.0, 320.0));
    assert!(session.text().contains(r#"replicas: 1, host: "Host""#) && session.says("Threads"));
    let (header, before) = (session.element("Host").center(), session.element("Component").center());
    session.drag(header, header + vec2(0.0, 100.0));
    assert_eq!(session.element("Component").center(), before + vec2(0.0, 100.0));
    session.drag(session.element("Component").center(), pos2(400.0, 300.0));
    assert!(!session.text().contains("host: "));
    session.draw("Pool", pos2(420.0, 300.0));
    assert!(session.text().contains(r#"members: ["Component"]"#));
}

#[test]
fn the_inspector_reaches_spreads_classes_and_attachment_options() {
    let mut session = Session::shop();
    session.select("Cache");
    session.choose("Spread", "Erlang");
    session.fill("Stages", "3");
    session.choose("Scheduling", "All share");
    session.press("Times by class");
    session.press("+ Add class");
    session.fill("Priority", "2");
    assert!(
        session.text().contains(
            r#"time: Erlang(mean: "4 ms", stages: 3), classes: {"request": (priority: 2)}, scheduling: Sharing"#
        ),
        "{}",
        session.text()
    );
    session.select("Web → Cache");
    session.choose("Hand-over", "Call and reply");
    session.fill("Times", "2.5");
    session.fill("Delay", "1 ms");
    assert!(session.text().contains(r#"(from: "Web", to: "Cache", delay: Exp("1 ms"), call: true, times: 2.5)"#));
}

#[test]
fn looking_at_an_element_changes_nothing() {
    let mut session = Session::showing(include_str!("../../../tests/models/everything.ron"));
    let ids: Vec<Id> = session.workspace().model().elements().map(|(id, _)| id).collect();
    for id in ids {
        session.editor().workspace.select([id]);
        session.settle();
    }
    assert!(!session.workspace().document.history().can_undo());
}

#[test]
fn backspace_in_the_inspector_never_deletes_the_node() {
    let mut session = Session::shop();
    session.select("Web");
    session.type_into("Time", "11 ms");
    session.key(Modifiers::NONE, Key::Tab);
    session.key(Modifiers::NONE, Key::Backspace);
    assert!(session.text().contains(r#"name: "Web", time: Exp("11 ms")"#));
}

#[test]
fn a_change_of_spread_and_back_keeps_the_parameter() {
    let mut session = Session::shop();
    let before = session.text();
    session.select("Database");
    for spread in ["Uniform", "Coxian", "Mix of cases", "Stages in a row", "Exponential"] {
        session.choose("Spread", spread);
    }
    assert_eq!(session.text(), before);
}

#[test]
fn a_source_keeps_its_load_when_its_arrivals_become_random() {
    let mut session = Session::showing(
        r#"Project(
            nodes: [Source(name: "In", every: Uniform(min: "1 s", max: "3 s")), Component(name: "Api", time: Exp("10 ms"))],
            attachments: [(from: "In", to: "Api")],
        )"#,
    );
    session.select("In");
    session.choose("Arrivals", "At random");
    assert!((session.results().workloads["In"].throughput.unwrap().value - 0.5).abs() < 1e-12);
}
