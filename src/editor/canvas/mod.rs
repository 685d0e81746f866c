//! The canvas: the scene, the camera, and the tool that has the pointer.

pub mod camera;
mod item;
mod minimap;
pub mod overlay;
pub mod paint;
mod renaming;
mod scene;
mod sketch;
mod tips;
mod tools;
mod welcome;

pub use item::Item;

use super::Workspace;
use super::commands::Command;
use super::document::Revision;
use super::theme::colour;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point};
use crate::diagram::{Colouring, Diagram, Scale, Subject, has_same_layout};
use crate::model::{Choice, Model};
use camera::Camera;
use egui::{CursorIcon, Key, PointerButton, Rect, Response, Sense, Ui};
use scene::Scene;
use std::collections::BTreeSet;
use tools::{Feedback, Place, Pointer, Stage, Tool};

/// What the scene shows.
#[derive(PartialEq)]
struct Shown {
    drawing: Revision,
    analysis: u64,
    colouring: Colouring,
    collapsed: BTreeSet<String>,
}

/// What the scene was laid out for.
struct LaidOut {
    project: Model,
    choice: Choice,
    collapsed: BTreeSet<String>,
}

#[derive(Default)]
pub struct Canvas {
    scene: Scene,
    shown: Option<Shown>,
    scale: Scale,
    laid_out: Option<LaidOut>,
    camera: Camera,
    tool: Tool,
    hint: String,
    /// Where the pointer last was on the canvas.
    pointed_at: Option<Point>,
    /// The selection is to be brought into view, once it is drawn.
    reveals: bool,
    renaming: Option<renaming::Renaming>,
    welcome: welcome::Welcome,
}

impl Canvas {
    pub fn hint(&self) -> &str {
        &self.hint
    }

    pub fn zoom(&self) -> f32 {
        self.camera.transform.zoom
    }

    pub fn move_camera(&mut self, command: Command) {
        self.camera.obey(command);
    }

    #[cfg(feature = "bench")]
    pub fn zoom_by(&mut self, factor: f32) {
        self.camera.zoom(factor, None);
    }

    pub fn fit(&mut self) {
        self.camera.fit();
    }

    /// Fits the drawing again, unless the user has moved the view.
    pub fn keep_fitted(&mut self) {
        if self.camera.fitted {
            self.camera.fit();
        }
    }

    pub fn reveal(&mut self) {
        self.reveals = true;
    }

    fn reveal_now(&mut self, Workspace { selection, .. }: &Workspace) {
        let glyphs = selection.iter().filter_map(|id| self.scene.glyph(*id)).map(|glyph| glyph.area);
        let connectors = self.scene.connectors().filter(|connector| selection.contains(&connector.id));
        if let Some(area) = glyphs.chain(connectors.map(|connector| connector.bounds)).reduce(Area::union) {
            self.camera.reveal(area);
        }
    }

    /// Where something is put that comes by the keyboard.
    pub fn spot(&self) -> Point {
        let view = self.camera.view();
        self.pointed_at.filter(|at| view.contains(*at)).unwrap_or(view.centre())
    }

    pub fn scale(&self) -> Scale {
        self.scale
    }

    pub fn connectors(&self) -> impl Iterator<Item = &crate::diagram::Connector> {
        self.scene.connectors()
    }

    /// The next click on the canvas places the item.
    pub fn arm(&mut self, item: Item) {
        self.tool = Tool::Place(Place { item, carried: false });
    }

    /// Letting go of the button places the item.
    pub fn carry(&mut self, item: Item) {
        self.tool = Tool::Place(Place { item, carried: true });
    }

    pub fn armed(&self) -> Option<Item> {
        self.tool.item()
    }

    pub fn cancel_gesture(&mut self, workspace: &mut Workspace) {
        self.tool = Tool::default();
        workspace.document.cancel();
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, recent: &[std::path::PathBuf]) -> Response {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "Canvas"));
        self.refresh(workspace);
        self.camera.look_through(rect, self.scene.bounds);
        if std::mem::take(&mut self.reveals) {
            self.reveal_now(workspace);
        }
        let panning = self.navigate(ui, &response);
        let feedback = self.use_tool(ui, &response, workspace, panning);
        self.refresh(workspace);

        self.paint(ui, rect, workspace, &feedback);
        let has_tooltips = self.tool.is_idle() && self.renaming.is_none() && !ui.ctx().any_popup_open();
        overlay::describe(ui, &self.scene, self.camera.transform, rect, workspace, has_tooltips);
        if !workspace.view.hides_minimap {
            minimap::show(ui, rect, &self.scene, &mut self.camera, workspace);
        }
        self.show_renaming(ui, workspace);
        if workspace.document.is_blank() && self.tool.item().is_none() {
            self.welcome.show(ui, rect, workspace, recent);
        }
        if let Some(objection) = &feedback.objection {
            overlay::objection(ui, objection);
        }
        if let Some(cursor) = feedback.cursor.or(panning.then_some(CursorIcon::Grabbing)) {
            ui.ctx().set_cursor_icon(cursor);
        }
        if self.hint != feedback.hint {
            self.hint = feedback.hint;
            ui.ctx().request_repaint();
        }
        response
    }

    fn paint(&mut self, ui: &Ui, rect: Rect, workspace: &Workspace, feedback: &Feedback) {
        let (painter, transform) = (ui.painter_at(rect), self.camera.transform);
        let mark = |diagram: &mut Diagram| mark_changes(diagram, workspace);
        self.scene.repaint(transform.area(rect), transform.zoom, || subject(workspace, self.scale), mark);
        painter.rect_filled(rect, 0, colour(ui, Ink::Canvas));
        overlay::dots(ui, &painter, transform);
        let mut underlay = overlay::highlight(&self.scene, &workspace.highlight);
        underlay.extend(overlay::attachment_halos(&self.scene, &workspace.selection, feedback.lit_attachment));
        underlay.extend(overlay::selection(&self.scene, &workspace.selection));
        self.scene.draw(
            &painter,
            transform,
            paint::convert(&painter, transform, &underlay),
            workspace.view.path.as_ref(),
        );
        painter.extend(paint::convert(&painter, transform, &feedback.shapes));
    }

    fn refresh(&mut self, workspace: &mut Workspace) {
        workspace.view.follow(&workspace.document, &mut workspace.selection);
        let Workspace { document, analysis, view, .. } = &*workspace;
        let current = Some(Shown {
            drawing: document.revision(),
            analysis: analysis.version(),
            colouring: view.colouring,
            collapsed: view.collapsed.clone(),
        });
        if self.shown == current {
            return;
        }
        (self.shown, self.scale) = (current, Scale::new(view.colouring, document.model(), analysis.results()));
        // Only a new layout renews the ghosts of what an alternative removes.
        let still_holds = |LaidOut { project, choice, collapsed }: &LaidOut| {
            *choice == document.choice()
                && *collapsed == view.collapsed
                && match choice.alternative {
                    None => has_same_layout(project, document.project()),
                    Some(_) => project == document.project(),
                }
        };
        if self.laid_out.as_ref().is_some_and(still_holds) {
            return self.scene.outdate();
        }
        let mut diagram = Diagram::new(&subject(workspace, self.scale));
        mark_changes(&mut diagram, workspace);
        self.scene = Scene::new(diagram);
        self.laid_out = Some(LaidOut {
            project: document.project().clone(),
            choice: document.choice(),
            collapsed: view.collapsed.clone(),
        });
    }

    /// Returns whether the pointer is taken up with panning.
    fn navigate(&mut self, ui: &Ui, response: &Response) -> bool {
        if response.contains_pointer() {
            let (zoom, scroll) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            if zoom != 1.0 {
                self.camera.zoom(zoom, ui.ctx().pointer_latest_pos());
            } else if scroll != egui::Vec2::ZERO {
                self.camera.pan(scroll);
            }
        }
        let spaced =
            ui.input(|input| input.key_down(Key::Space)) && !ui.ctx().text_edit_focused() && self.tool.is_idle();
        let panning = response.dragged_by(PointerButton::Middle)
            || response.dragged_by(PointerButton::Secondary)
            || (spaced && response.dragged());
        if panning {
            self.camera.pan(response.drag_delta());
        }
        panning || (spaced && response.contains_pointer())
    }

    fn use_tool(&mut self, ui: &Ui, response: &Response, workspace: &mut Workspace, panning: bool) -> Feedback {
        if ui.input(|input| input.key_pressed(Key::Escape)) && !self.tool.is_idle() {
            self.cancel_gesture(workspace);
        }
        let transform = self.camera.transform;
        let (on_canvas, grabbed) =
            (response.contains_pointer() && !panning, response.is_pointer_button_down_on() || response.clicked());
        let (double_clicked, asks) = (response.double_clicked(), response.secondary_clicked());
        let mut pointer = ui.input(|input| Pointer {
            at: transform.point(input.pointer.interact_pos().unwrap_or(egui::Pos2::new(-1e5, -1e5))),
            pressed_at: input.pointer.press_origin().map(|origin| transform.point(origin)),
            on_canvas,
            pressed: input.pointer.primary_pressed() && on_canvas && grabbed,
            down: input.pointer.primary_down(),
            double_clicked,
            asks,
            extends: input.modifiers.shift || input.modifiers.command,
            snaps: !input.modifiers.alt,
        });
        if on_canvas {
            self.pointed_at = Some(pointer.at);
        }
        if self.tool.item().is_some() && ui.input(|input| input.key_pressed(Key::Enter)) {
            pointer = Pointer { at: self.spot(), on_canvas: true, pressed: true, ..pointer };
        }

        self.camera.fitted &= !pointer.pressed && self.tool.is_idle();
        let mut stage = Stage {
            workspace,
            scene: &self.scene,
            pointer,
            zoom: transform.zoom,
            view: self.camera.view(),
            feedback: Feedback::default(),
        };
        let selection = stage.workspace.selection.clone();
        self.tool = std::mem::take(&mut self.tool).step(&mut stage);
        if stage.workspace.selection != selection {
            ui.ctx().request_repaint();
        }
        stage.feedback
    }
}

fn subject(Workspace { document, analysis, view, .. }: &Workspace, scale: Scale) -> Subject<'_> {
    Subject::new(document.model(), document.checker(), document.problems())
        .sketched(document.is_sketch())
        .viewed(scale, &view.folds)
        .with_results(analysis.results(), analysis.is_stale_for(document))
}

fn mark_changes(diagram: &mut Diagram, Workspace { document, .. }: &Workspace) {
    diagram.mark_changes(document.project(), document.choice(), document.model());
}
