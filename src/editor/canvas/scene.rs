//! The diagram held in an `egui_graphs` graph. The loop that draws it is ours, so that it can cull and rest.

use super::paint::{self, Transform};
use super::sketch;
use crate::diagram::geometry::{Area, Point, point};
use crate::diagram::{Connector, Diagram, Glyph, Subject, shape};
use crate::model::Id;
use egui::{Painter, Pos2, Shape, Vec2, pos2};
use egui_graphs::{
    DisplayEdge, DisplayNode, DrawContext, EdgeProps, Graph, MetadataFrame, Node, NodeProps, SettingsStyle,
};
use petgraph::Directed;
use petgraph::stable_graph::{DefaultIx, NodeIndex};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

type SceneNode = Node<Arc<Glyph>, Arc<Connector>, Directed, DefaultIx, NodeShape>;

/// How far captions, flags and badges can stick out of a node.
const OVERHANG: f32 = 120.0;
/// How near to an attachment counts as on it.
const GRIP: f32 = 7.0;
const FADED: f32 = 0.18;

fn transform(context: &DrawContext) -> Transform {
    Transform { zoom: context.meta.zoom, pan: context.meta.pan }
}

#[derive(Clone)]
pub struct NodeShape(Arc<Glyph>);

impl From<NodeProps<Arc<Glyph>>> for NodeShape {
    fn from(props: NodeProps<Arc<Glyph>>) -> Self {
        Self(props.payload)
    }
}

impl DisplayNode<Arc<Glyph>, Arc<Connector>, Directed, DefaultIx> for NodeShape {
    /// The port on the side that `direction` points to.
    fn closest_boundary_point(&self, direction: Vec2) -> Pos2 {
        let port = if direction.x < 0.0 { self.0.area.left() } else { self.0.area.right() };
        pos2(port.x, port.y)
    }

    fn shapes(&mut self, context: &DrawContext) -> Vec<Shape> {
        paint::convert(context.painter, transform(context), &self.0.shapes)
    }

    fn update(&mut self, props: &NodeProps<Arc<Glyph>>) {
        self.0 = props.payload.clone();
    }

    fn is_inside(&self, position: Pos2) -> bool {
        self.0.area.contains(point(position.x, position.y))
    }
}

#[derive(Clone)]
pub struct EdgeShape(Arc<Connector>);

impl From<EdgeProps<Arc<Connector>>> for EdgeShape {
    fn from(props: EdgeProps<Arc<Connector>>) -> Self {
        Self(props.payload)
    }
}

impl DisplayEdge<Arc<Glyph>, Arc<Connector>, Directed, DefaultIx, NodeShape> for EdgeShape {
    fn shapes(&mut self, _: &SceneNode, _: &SceneNode, context: &DrawContext) -> Vec<Shape> {
        paint::convert(context.painter, transform(context), &self.0.shapes)
    }

    fn update(&mut self, props: &EdgeProps<Arc<Connector>>) {
        self.0 = props.payload.clone();
    }

    fn is_inside(&self, _: &SceneNode, _: &SceneNode, position: Pos2) -> bool {
        let at = point(position.x, position.y);
        let on_label = |shape: &shape::Shape| shape.area().is_some_and(|area| area.contains(at));
        self.0.bounds.contains(at) && (at.distance_to_path(&self.0.path) <= GRIP || self.0.label.iter().any(on_label))
    }
}

/// How well an element's shapes show the present figures.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Paint {
    Outdated,
    Sketched,
    Full,
}

#[derive(Default)]
pub struct Scene {
    graph: Graph<Arc<Glyph>, Arc<Connector>, Directed, DefaultIx, NodeShape, EdgeShape>,
    places: FxHashMap<Id, NodeIndex>,
    /// The largest first.
    pub containers: Vec<Glyph>,
    container_places: FxHashMap<Id, usize>,
    ghosts: Vec<Glyph>,
    pub groups: Vec<Glyph>,
    pub bounds: Option<Area>,
    /// By their places in the graph.
    node_paints: Vec<Paint>,
    edge_paints: Vec<Paint>,
    has_outdated_containers: bool,
}

impl Scene {
    pub fn new(diagram: Diagram) -> Self {
        let mut scene = Self {
            bounds: diagram.bounds(),
            container_places: diagram.containers.iter().map(|container| container.id).zip(0..).collect(),
            containers: diagram.containers,
            ghosts: diagram.ghosts,
            groups: diagram.groups,
            ..Self::default()
        };
        for glyph in diagram.nodes {
            let (id, centre) = (glyph.id, glyph.area.centre());
            scene.places.insert(
                id,
                scene.graph.add_node_custom(Arc::new(glyph), |node| node.set_location(pos2(centre.x, centre.y))),
            );
        }
        for connector in diagram.connectors {
            if let (Some(from), Some(to)) = (scene.places.get(&connector.from), scene.places.get(&connector.to)) {
                scene.graph.g_mut().add_edge(*from, *to, egui_graphs::Edge::new(Arc::new(connector)));
            }
        }
        scene.node_paints = vec![Paint::Full; scene.graph.node_count()];
        scene.edge_paints = vec![Paint::Full; scene.graph.edge_count()];
        scene
    }

    /// The layout still holds, but nothing else does.
    pub fn outdate(&mut self) {
        self.node_paints.fill(Paint::Outdated);
        self.edge_paints.fill(Paint::Outdated);
        self.has_outdated_containers = true;
    }

    /// Brings what is in view up to date. `mark` adds to the fresh shapes.
    pub fn repaint<'a>(
        &mut self,
        view: Area,
        zoom: f32,
        subject: impl FnOnce() -> Subject<'a>,
        mark: impl FnOnce(&mut Diagram),
    ) {
        let view = view.grown(OVERHANG);
        let in_view = || self.graph.nodes_iter().filter(|(_, node)| node.payload().area.overlaps(view));
        let is_far = sketch::is_enough(zoom, in_view().count());
        let wanted = if is_far { Paint::Sketched } else { Paint::Full };
        let nodes: Vec<_> = in_view().filter(|(place, _)| self.node_paints[place.index()] < wanted).collect();
        let edges =
            self.graph.edges_iter().take_while(|_| !is_far).filter(|(place, edge)| {
                self.edge_paints[place.index()] < wanted && edge.payload().bounds.overlaps(view)
            });
        let edges: FxHashMap<Id, _> =
            edges.map(|(place, edge)| (edge.payload().id, (place, edge.payload().clone()))).collect();
        if !std::mem::take(&mut self.has_outdated_containers) && nodes.is_empty() && edges.is_empty() {
            return;
        }
        nodes.iter().for_each(|(place, _)| self.node_paints[place.index()] = wanted);
        edges.values().for_each(|(place, _)| self.edge_paints[place.index()] = wanted);
        let mut diagram = Diagram::repainted(
            &subject().seen_from_afar(is_far),
            self.containers.iter().map(|container| container.id),
            nodes.iter().map(|(_, node)| node.payload().id),
            edges.values().map(|(_, connector)| &**connector),
        );
        mark(&mut diagram);
        self.containers = diagram.containers;
        for glyph in diagram.nodes {
            let Some(node) = self.graph.node_mut(self.places[&glyph.id]) else { continue };
            *node.payload_mut() = Arc::new(glyph);
            *node.display_mut() = NodeShape(node.payload().clone());
        }
        for connector in diagram.connectors {
            let Some(edge) = self.graph.edge_mut(edges[&connector.id].0) else { continue };
            *edge.payload_mut() = Arc::new(connector);
            *edge.display_mut() = EdgeShape(edge.payload().clone());
        }
    }

    /// Nodes and notes.
    pub fn glyphs(&self) -> impl Iterator<Item = &Glyph> {
        self.graph.nodes_iter().map(|(_, node)| node.payload().as_ref())
    }

    pub fn connectors(&self) -> impl Iterator<Item = &Connector> {
        self.graph.edges_iter().map(|(_, edge)| edge.payload().as_ref())
    }

    pub fn glyph(&self, id: Id) -> Option<&Glyph> {
        let node = self.places.get(&id).and_then(|place| self.graph.node(*place));
        node.map(|node| node.payload().as_ref()).or_else(|| self.containers.get(*self.container_places.get(&id)?))
    }

    pub fn connector(&self, id: Id) -> Option<&Connector> {
        self.connectors().find(|connector| connector.id == id)
    }

    /// Where attachments leave a node.
    pub fn port(&self, id: Id) -> Option<Point> {
        let port = self.graph.node(*self.places.get(&id)?)?.display().closest_boundary_point(Vec2::X);
        Some(point(port.x, port.y))
    }

    /// The topmost node or note there.
    pub fn glyph_at(&self, at: Point) -> Option<Id> {
        self.graph
            .nodes_iter()
            .filter(|(_, node)| node.display().is_inside(pos2(at.x, at.y)))
            .last()
            .map(|(_, node)| node.payload().id)
    }

    pub fn attachment_at(&self, at: Point) -> Option<Id> {
        let under = self.graph.edges_iter().filter_map(|(index, edge)| {
            let (from, to) = self.graph.edge_endpoints(index)?;
            edge.display()
                .is_inside(self.graph.node(from)?, self.graph.node(to)?, pos2(at.x, at.y))
                .then(|| edge.payload())
        });
        under
            .min_by(|one, other| at.distance_to_path(&one.path).total_cmp(&at.distance_to_path(&other.path)))
            .map(|connector| connector.id)
    }

    /// Paints what is in view. `underlay` goes between the containers and the attachments. What is not on `path` fades.
    pub fn draw(&mut self, painter: &Painter, transform: Transform, underlay: Vec<Shape>, path: Option<&BTreeSet<Id>>) {
        let view = transform.area(painter.clip_rect()).grown(OVERHANG);
        let containers = self
            .containers
            .iter()
            .chain(&self.groups)
            .chain(&self.ghosts)
            .filter(|container| container.area.overlaps(view));
        painter.extend(paint::convert(painter, transform, containers.flat_map(|container| &container.shapes)));
        painter.extend(underlay);
        if let Some(path) = path {
            let mut faint = painter.clone();
            faint.multiply_opacity(FADED);
            self.draw_some(&faint, transform, |id| !path.contains(&id));
        }
        self.draw_some(painter, transform, |id| path.is_none_or(|path| path.contains(&id)));
    }

    fn draw_some(&mut self, painter: &Painter, transform: Transform, is_drawn: impl Fn(Id) -> bool) {
        let mut meta = MetadataFrame::default();
        (meta.zoom, meta.pan) = (transform.zoom, transform.pan);
        let context = DrawContext {
            ctx: painter.ctx(),
            painter,
            style: &SettingsStyle::default(),
            is_directed: true,
            meta: &meta,
        };
        let view = transform.area(painter.clip_rect()).grown(OVERHANG);
        let shows = |connector: &Connector| connector.bounds.overlaps(view) && is_drawn(connector.id);
        let in_view = || self.glyphs().filter(|glyph| glyph.area.overlaps(view));
        if sketch::is_enough(transform.zoom, in_view().count()) {
            let (connectors, glyphs) =
                (self.connectors().filter(|own| shows(own)), in_view().filter(|glyph| is_drawn(glyph.id)));
            return painter.extend([Shape::mesh(sketch::mesh(painter.ctx(), transform, connectors, glyphs))]);
        }
        let mut shapes = Vec::new();
        for (index, edge) in self.graph.edges_iter().filter(|(_, edge)| shows(edge.payload())) {
            let ends =
                self.graph.edge_endpoints(index).and_then(|(from, to)| self.graph.node(from).zip(self.graph.node(to)));
            shapes.extend(ends.into_iter().flat_map(|(from, to)| edge.display().clone().shapes(from, to, &context)));
        }
        let labels = self.connectors().filter(|connector| shows(connector)).flat_map(|connector| &connector.label);
        shapes.extend(paint::convert(painter, transform, labels));
        for node in self
            .graph
            .g_mut()
            .node_weights_mut()
            .filter(|node| node.payload().area.overlaps(view) && is_drawn(node.payload().id))
        {
            shapes.extend(node.display_mut().shapes(&context));
        }
        painter.extend(shapes);
    }
}
