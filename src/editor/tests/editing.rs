//! What a diagram tool is expected to do with a selection.

use super::*;

#[test]
fn a_copy_has_its_own_names_attachments_and_room() {
    let mut session = Session::shop();
    let before = session.text();
    session.select_all(&["Backlog", "Database"]);
    session.key(Modifiers::COMMAND, Key::D);
    assert_eq!(session.selected(), ["Backlog 2", "Database 2"]);
    session.has(r#"(from: "Backlog 2", to: "Database 2")"#);
    assert_eq!(session.text().matches("(from: ").count(), 8, "only the attachment between the two is copied");
    assert!(
        ["Backlog", "Database", "Render"]
            .iter()
            .all(|name| !session.element(name).intersects(session.element("Backlog 2")))
    );
    session.key(Modifiers::COMMAND, Key::D);
    assert_eq!(session.selected(), ["Backlog 3", "Database 3"]);
    (0..2).for_each(|_| session.key(Modifiers::COMMAND, Key::Z));
    assert_eq!(session.text(), before);
}

#[test]
fn a_cut_goes_to_another_window_with_the_parameters_that_it_needs() {
    let mut first = Session::shop();
    first.select_all(&["Shoppers", "Web"]);
    let text = first.copy(Event::Cut);
    assert!(first.workspace().model().find("Web").is_none());
    let mut leaking = Session::shop();
    leaking.select("Database");
    leaking.copy(Event::Cut);
    leaking.finish_solving();
    assert!(leaking.says("These figures may flatter it: Backlog"));

    let mut second = Session::new();
    second.paste(&text);
    // 50 a second, of 16 ms each, on two replicas.
    assert!((second.results().nodes["Web"].utilization.unwrap().value - 0.4).abs() < 1e-12);
    assert!(!second.text().contains("hit_rate"));

    let mut third = Session::showing(r#"Project(params: {"load": "5/s"})"#);
    third.paste(&text);
    assert!(third.workspace().notice.as_ref().unwrap().contains("own value of load"));
}

#[test]
fn a_copy_stays_on_its_host_and_a_copied_host_takes_copies() {
    let mut session = Session::showing(
        r#"Project(nodes: [Component(name: "A", time: Exp("1 ms"), host: "Box")], hosts: [(name: "Box", cores: 4)])"#,
    );
    session.select("A");
    let text = session.copy(Event::Copy);
    session.paste(&text);
    session.has(r#"name: "A 2", time: Exp("1 ms"), host: "Box""#);
    session.select("Box");
    session.key(Modifiers::COMMAND, Key::D);
    assert_eq!(session.text().matches(r#"host: "Box 2""#).count(), 2);

    let mut other = Session::new();
    other.paste(&text);
    other.has(r#"(name: "Box", cores: 4"#);
}

#[test]
fn a_dragged_node_snaps_into_line_off_the_grid() {
    let mut session =
        Session::showing(r#"Project(nodes: [Sink(name: "A", at: (0, 3)), Sink(name: "B", at: (300, 200))])"#);
    let (from, level) = (session.element("B").center(), session.element("A").center().y);
    session.drag(from, pos2(from.x, level + 5.0));
    session.has(r#"name: "B", at: (300, 3)"#);
}

#[test]
fn arrows_nudge_and_the_menu_aligns_and_distributes() {
    let mut session = Session::showing(
        r#"Project(nodes: [Sink(name: "A", at: (0, 0)), Sink(name: "B", at: (150, 90)), Sink(name: "C", at: (600, 200))])"#,
    );
    session.select("C");
    session.key(Modifiers::SHIFT, Key::ArrowRight);
    (0..2).for_each(|_| session.key(Modifiers::NONE, Key::ArrowLeft));
    session.has("at: (608, 200)");
    session.key(Modifiers::COMMAND, Key::A);
    session.right_click(session.element("B").center());
    session.press("Align");
    session.press("Top edges");
    session.command("distribute across");
    ["at: (0, 0)", "at: (304, 0)", "at: (608, 0)"].into_iter().for_each(|place| session.has(place));
}

#[test]
fn a_name_is_typed_where_it_stands() {
    let mut session = Session::shop();
    session.select("Cache");
    session.key(Modifiers::NONE, Key::F2);
    assert!(session.harness.get_by_label("Name on the canvas").rect().intersects(session.element("Cache")));
    session.type_text("Web");
    session.key(Modifiers::NONE, Key::Enter);
    assert!(session.says("“Web” is already taken."));
    session.type_text("Redis");
    session.select("Render");
    session.has(r#"(from: "Web", to: "Redis")"#);

    session.key(Modifiers::NONE, Key::F2);
    session.type_text("Never");
    session.key(Modifiers::NONE, Key::Escape);
    assert!(!session.text().contains("Never"));
}

#[test]
fn either_end_of_an_attachment_can_be_dragged_elsewhere() {
    let mut session = Session::shop();
    session.select("Cache → Render");
    let (before, head) = (session.text(), session.element("Render").left_center());
    session.drag(head, session.element("Shoppers").center());
    assert_eq!(session.text(), before, "a Source takes no jobs");
    session.drag(head, session.element("Done").center());
    session.has(r#"(from: "Cache", to: "Done", share: "hit_rate")"#);

    session.select("Backlog → Database");
    session.select("Render → Done");
    session.drag(session.element("Render").right_center() + vec2(20.0, 0.0), session.element("Web").center());
    session.has(r#"(from: "Web", to: "Done")"#);
}

#[test]
fn a_bend_is_saved_changes_no_result_and_can_be_straightened() {
    let mut session = Session::shop();
    let (before, middle) = (session.text(), session.element("Render → Done").center());
    session.drag(middle, middle + vec2(0.0, 90.0));
    assert!(session.element("Render → Done").center().distance(middle + vec2(0.0, 90.0)) < 8.0);
    assert!(!session.workspace().analysis.is_stale());
    assert!(Model::from_ron(&session.text()).unwrap().attachments().any(|(_, way)| way.via.is_some()));
    session.right_click(session.element("Render → Done").center());
    session.press("Straighten");
    assert_eq!(session.text(), before);
}

#[test]
fn one_field_edits_all_that_are_selected() {
    let mut session = Session::shop();
    session.select("Cache");
    session.choose("Spread", "Fixed");
    session.select_all(&["Web", "Cache", "Backlog"]);
    let before = session.text();
    session.fill("Time", "3 ms");
    session.has(r#"name: "Web", time: Exp("3 ms"), replicas: 2"#);
    session.has(r#"name: "Cache", time: Fixed("3 ms"), cost"#);
    session.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(session.text(), before);
    session.choose("Scheduling", "All share");
    assert_eq!(session.text().matches("scheduling: Sharing").count(), 2);
}

#[test]
fn tidying_a_selection_moves_nothing_else() {
    let mut session = Session::showing(
        r#"Project(
            nodes: [Router(name: "A", at: (200, 100)), Sink(name: "B", at: (0, 0)), Sink(name: "C", at: (33, 333))],
            attachments: [(from: "A", to: "B"), (from: "A", to: "C")],
        )"#,
    );
    let before = session.text();
    session.select_all(&["A", "B"]);
    session.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::L);
    assert!(session.element("A").right() < session.element("B").left());
    session.has("at: (33, 333)");
    session.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(session.text(), before);
}

#[test]
fn a_design_can_be_drawn_with_the_keyboard_alone() {
    let mut session = Session::new();
    for (letter, steps) in [(Key::C, 0), (Key::S, 20)] {
        session.key(Modifiers::NONE, letter);
        session.key(Modifiers::NONE, Key::Enter);
        (0..steps).for_each(|_| session.key(Modifiers::SHIFT, Key::ArrowLeft));
    }
    session.key(Modifiers::COMMAND, Key::A);
    session.key(Modifiers::NONE, Key::A);
    session.has(r#"(from: "Source", to: "Component")"#);
    session.key(Modifiers::NONE, Key::Period);
    session.key(Modifiers::NONE, Key::Period);
    assert_eq!(session.selected(), ["Source → Component"]);
}

#[test]
fn typing_ahead_of_a_slow_frame_reaches_the_list_of_commands() {
    let mut session = Session::shop();
    let key = |key, modifiers| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
    let mut events = vec![key(Key::K, Modifiers::COMMAND), key(Key::D, Modifiers::NONE), Event::Text("dark".into())];
    for _ in 0..5 {
        session.editor().type_ahead.filter(&mut events);
        session.harness.input_mut().events.append(&mut events);
        session.harness.step();
    }
    session.key(Modifiers::NONE, Key::Enter);
    assert_eq!(session.harness.ctx.options(|options| options.theme_preference), egui::ThemePreference::Dark);
}

#[test]
fn a_copy_in_an_alternative_is_selected() {
    let mut session = Session::shop();
    session.press("Two databases");
    session.select("Web");
    session.key(Modifiers::COMMAND, Key::D);
    assert_eq!(session.selected(), ["Web 2"]);
}
