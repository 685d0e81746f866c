//! The editor without a window, for the benchmarks.

use super::{Document, Editor, Files};
use crate::check::Checker;
use crate::model::{Edit, Element, Model};
use egui::{Event, RawInput, Rect, pos2, vec2};

/// Not part of the library's interface.
#[doc(hidden)]
pub struct Rehearsal {
    context: egui::Context,
    editor: Editor,
    steps: u32,
}

/// Gives the first component three or four replicas, by turns.
fn change(model: &Model, step: u32) -> Edit {
    let mut edit = Edit::default();
    for (id, _) in model.nodes().filter(|(_, node)| node.component().is_some()).take(1) {
        edit.alter(model, id, |element| {
            if let Element::Node(crate::model::Node { kind: crate::model::NodeKind::Component(component), .. }) =
                element
            {
                component.replicas = Some(f64::from(3 + step % 2).into());
            }
        });
    }
    edit
}

impl Rehearsal {
    pub fn new(model: Model) -> Self {
        let context = egui::Context::default();
        let mut rehearsal = Self { editor: Editor::new(&context, Files::default()), context, steps: 0 };
        rehearsal.editor.replace_document(Document::new(model, None));
        (0..4).for_each(|_| rehearsal.frame(Vec::new()));
        rehearsal.finish_solving();
        rehearsal
    }

    fn frame(&mut self, events: Vec<Event>) {
        let screen_rect = Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1440.0, 900.0)));
        let input = RawInput { screen_rect, events, ..RawInput::default() };
        let mut output = self.context.run_ui(input, |ui| self.editor.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
    }

    pub fn zoom(&mut self, zoom: f32) {
        self.editor.canvas.zoom_by(zoom / self.editor.canvas.zoom());
        (0..60).for_each(|_| self.pan());
    }

    pub fn pan(&mut self) {
        self.steps += 1;
        let wheel = Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: vec2(if self.steps % 20 < 10 { 5.0 } else { -5.0 }, 0.0),
            phase: egui::TouchPhase::Move,
            modifiers: egui::Modifiers::NONE,
        };
        self.frame(vec![Event::PointerMoved(pos2(640.0, 400.0)), wheel]);
    }

    pub fn edit(&mut self) {
        self.steps += 1;
        let document = &mut self.editor.workspace.document;
        document.apply(change(document.model(), self.steps));
        self.frame(Vec::new());
    }

    pub fn finish_solving(&mut self) {
        if self.editor.workspace.analysis.is_running() {
            while self.editor.workspace.analysis.is_running() {
                std::thread::sleep(std::time::Duration::from_micros(200));
                self.editor.follow_model(&self.context);
            }
            self.frame(Vec::new());
        }
    }

    /// Each call changes one value and brings the checker up to date.
    pub fn recheck(self) -> impl FnMut() {
        let mut model = self.editor.workspace.model().clone();
        let (mut checker, mut step) = (Checker::new(&model), 0);
        move || {
            step += 1;
            let inverse = model.apply(change(&model, step));
            checker.update(&model, &inverse);
        }
    }
}
