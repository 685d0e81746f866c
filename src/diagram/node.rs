//! How a node is drawn, with its name and its figures.

use super::colour::{Heat, Ink};
use super::geometry::{Area, Point, point};
use super::outline::{CAPTION_LINE, WIDEST, body, clock, node_area, radius};
use super::shape::{self, Anchor, DETAIL, NAME, SMALL_NAME, Shape, Stroke, filled};
use super::{Glyph, Load, Subject};
use crate::model::{Buffer, Component, Id, Kind, Node, NodeKind, Times};
use crate::quantity::{Expect, print};
use crate::solve::figures::{Figure, value};

pub const PADDING: f32 = 12.0;
const BUFFER_SLOTS: usize = 6;

/// The bar and its figure, along the bottom of a component's box.
pub fn gauge_row(subject: &Subject, name: &str, area: Area) -> Vec<Shape> {
    let Some(gauge) = subject.gauge(name) else { return Vec::new() };
    let room = area.width() - 2.0 * PADDING - SMALL_NAME.width(&gauge.text).max(32.0) - 8.0;
    let mut shapes =
        shape::load_bar(Area::at(area.min.moved(PADDING, 55.5), room, 7.0), gauge.bar, gauge.heat, Ink::Surface);
    let end = point(area.max.x - PADDING, area.min.y + 59.0);
    shapes.push(SMALL_NAME.text(end, Anchor::End, gauge.text, subject.figure_ink(Ink::Text)));
    shapes
}

struct Painter<'a> {
    subject: &'a Subject<'a>,
    node: &'a Node,
    area: Area,
    reached: bool,
    shapes: Vec<Shape>,
    captions: f32,
}

pub fn glyph(subject: &Subject, id: Id, node: &Node) -> Option<Glyph> {
    let area = node_area(node, node.at?.into());
    let mut painter = Painter {
        subject,
        node,
        area,
        reached: subject.is_overlay || subject.checker.is_reached(id),
        shapes: Vec::new(),
        captions: 0.0,
    };
    painter.paint();
    let mut shapes = painter.shapes;
    let is_stacked = node.component().is_some_and(|component| component.replicas.is_some());
    shapes.extend(subject.flag(&node.name, area.top().moved(0.0, if is_stacked { -3.0 } else { 0.0 })));
    let inset = if radius(node.tag(), area) > 10.0 { 8.0 } else { 2.0 };
    shapes.extend(subject.badge(id, point(area.max.x - inset, area.min.y + inset / 2.0)));
    Some(Glyph { id, area, radius: radius(node.tag(), area), shapes })
}

impl Painter<'_> {
    fn paint(&mut self) {
        let (subject, node) = (self.subject, self.node);
        let figures = subject.figures(&node.name);
        if node.component().is_none() {
            let heat = subject.gauge(&node.name).filter(|_| node.buffer().is_none()).map(|gauge| gauge.heat);
            self.shapes.push(body(
                node.tag(),
                self.area,
                heat.map_or(Ink::Surface, Ink::HeatWash),
                self.plain_stroke(),
            ));
        }
        match &node.kind {
            NodeKind::Source(source) => {
                let rate = source
                    .rate
                    .as_ref()
                    .map(|rate| subject.number(rate, Expect::Rate).map_or_else(|| "?".into(), print::rate));
                self.pill(rate.or_else(|| Some(format!("every {}", subject.mean(source.every.as_ref()?)))), Ink::Muted);
                self.response_caption();
            }
            NodeKind::Users(users) => {
                let count = subject.count(&users.count);
                self.pill(Some(format!("{count} user{}", if count == "1" { "" } else { "s" })), Ink::Muted);
                self.response_caption();
            }
            NodeKind::Sink => self.pill(
                self.only_response_time().map(|time| self.subject.roughly(time, print::time)),
                subject.figure_ink(Ink::Muted),
            ),
            NodeKind::Component(component) => self.component(component),
            NodeKind::Delay(times) => self.delay(times),
            NodeKind::Buffer(buffer) => self.buffer(buffer),
            NodeKind::Router | NodeKind::Fork | NodeKind::Join => {
                self.name_caption();
                if let Some(jobs) = figures.and_then(|figures| figures.jobs) {
                    self.figure_caption(jobs, print::number, "waiting", Ink::Muted);
                }
            }
        }
        if let Some(lost) = figures.and_then(|figures| figures.loss_rate).filter(|lost| lost.value > 0.0) {
            self.figure_caption(lost, print::rate, "dropped", Ink::Error);
        }
    }

    fn plain_stroke(&self) -> Stroke {
        Stroke { ink: Ink::Border, width: 1.2, dashed: !self.reached }
    }

    fn name_ink(&self) -> Ink {
        if self.reached { Ink::Text } else { Ink::Muted }
    }

    fn next_caption(&mut self) -> Point {
        self.captions += 1.0;
        self.area.bottom().moved(0.0, self.captions * CAPTION_LINE - 2.0)
    }

    fn caption(&mut self, text: String, ink: Ink) {
        let at = self.next_caption();
        self.shapes.push(DETAIL.text(at, Anchor::Middle, text, ink));
    }

    fn figure_caption(&mut self, figure: Figure, print: fn(f64) -> String, words: &str, ink: Ink) {
        self.caption(format!("{} {words}", self.subject.roughly(figure, print)), self.subject.figure_ink(ink));
    }

    fn name_caption(&mut self) {
        let at = self.next_caption();
        self.shapes.push(SMALL_NAME.text(at, Anchor::Middle, SMALL_NAME.fit(&self.node.name, WIDEST), self.name_ink()));
    }

    fn pill(&mut self, detail: Option<String>, ink: Ink) {
        let (centre, room) = (self.area.centre(), self.area.width() - 24.0);
        let name = centre.moved(0.0, if detail.is_some() { -8.0 } else { 0.0 });
        self.shapes.push(NAME.text(name, Anchor::Middle, NAME.fit(&self.node.name, room), self.name_ink()));
        self.shapes.extend(
            detail.map(|detail| DETAIL.text(centre.moved(0.0, 10.0), Anchor::Middle, DETAIL.fit(&detail, room), ink)),
        );
    }

    /// The response time, where one Source and one Sink leave no doubt whose it is.
    fn only_response_time(&self) -> Option<Figure> {
        let results =
            self.subject.results.filter(|results| results.workloads.len() == 1 && results.offered_rate > 0.0)?;
        self.subject.only_sink().filter(|id| self.subject.checker.is_reached(*id))?;
        results.workloads[0].response_time
    }

    fn response_caption(&mut self) {
        let time = self.subject.results.and_then(|results| results.workloads.get(&self.node.name)?.response_time);
        if let Some(time) = time.filter(|_| self.only_response_time().is_none()) {
            self.figure_caption(time, print::time, "response", Ink::Muted);
        }
    }

    fn stated_time(&self, times: &Times, suffix: &str) -> String {
        match &times.time {
            _ if self.subject.is_sketch => self.node.notes.lines().next().unwrap_or_default().into(),
            _ if !self.reached => "Not reached".into(),
            _ if times.classes.iter().any(|entry| entry.time.is_some()) => "By class".into(),
            Some(time) => self.subject.mean(time) + suffix,
            None => "No time".into(),
        }
    }

    fn delay(&mut self, times: &Times) {
        let (start, name) = (self.area.left().moved(38.0, 0.0), NAME.fit(&self.node.name, self.area.width() - 48.0));
        self.shapes.extend(clock(self.area.left().moved(21.0, 0.0), 8.0, Ink::Muted));
        self.shapes.push(NAME.text(start.moved(0.0, -8.0), Anchor::Start, name, self.name_ink()));
        self.shapes.push(DETAIL.text(start.moved(0.0, 10.0), Anchor::Start, self.stated_time(times, ""), Ink::Muted));
    }

    fn time_per_visit(&self) -> Option<String> {
        let (results, model, name) = (self.subject.results?, self.subject.model, &self.node.name);
        let time = results.with_buffer(model, name, |part| part.response_time)?;
        let span = if results.own_buffer(model, name).is_some() { "with the wait" } else { "a visit" };
        Some(format!("{} {span}", self.subject.roughly(time, print::time)))
    }

    fn component(&mut self, component: &Component) {
        let (subject, area, name) = (self.subject, self.area, &self.node.name);
        let heat = subject.heat(name);
        let (fill, stroke) = heat.map_or((Ink::Surface, self.plain_stroke()), |heat| {
            (Ink::HeatWash(heat), Stroke::solid(Ink::Heat(heat), 1.3))
        });
        if subject.is_far {
            return self.shapes.push(body(Kind::Component, area, fill, stroke));
        }
        let replicas = component
            .replicas
            .as_ref()
            .map(|count| subject.count(count))
            .filter(|count| count != "1" || component.host.is_some());
        if replicas.as_ref().is_some_and(|count| count != "1") {
            self.shapes.push(body(Kind::Component, area.moved(5.0, -5.0), fill, stroke));
        }
        self.shapes.push(body(Kind::Component, area, fill, stroke));

        let (left, right, room) =
            (area.min.moved(PADDING, 0.0), point(area.max.x - PADDING, area.min.y), area.width() - 2.0 * PADDING);
        let replicas = replicas.map(|count| format!("×{count}")).unwrap_or_default();
        let name_room = room - if replicas.is_empty() { 0.0 } else { DETAIL.width(&replicas) + 4.0 };
        self.shapes.push(NAME.text(left.moved(0.0, 18.0), Anchor::Start, NAME.fit(name, name_room), self.name_ink()));
        self.shapes.push(DETAIL.text(right.moved(0.0, 18.0), Anchor::End, replicas, Ink::Text));

        let figures = subject.figures(name);
        let detail = self.time_per_visit().unwrap_or_else(|| self.stated_time(&component.times, " of work"));
        let ink = if figures.is_some() { subject.figure_ink(Ink::Muted) } else { Ink::Muted };
        self.shapes.push(DETAIL.text(left.moved(0.0, 38.0), Anchor::Start, DETAIL.fit(&detail, room + 10.0), ink));

        self.shapes.extend(gauge_row(subject, name, area));
        if let Some(load) = figures.and_then(Load::of).filter(|load| load.is_held_up()) {
            self.caption(format!("{} blocked", print::percent(load.blocked)), subject.figure_ink(Ink::Muted));
        }
    }

    fn buffer(&mut self, buffer: &Buffer) {
        let (subject, name) = (self.subject, &self.node.name);
        let jobs = subject.figures(name).and_then(|figures| figures.jobs);
        let capacity = buffer.capacity.as_ref().and_then(|capacity| subject.number(capacity, Expect::Count));
        // Without a capacity, each slot stands for about twice as many jobs as the one before.
        let slots = match capacity {
            Some(capacity) => value(jobs) / capacity.max(1.0) * BUFFER_SLOTS as f64,
            None => (1.0 + value(jobs)).log2(),
        };
        let takers = subject.model.outgoing(name).iter().filter_map(|way| subject.model.attachment(*way));
        let overflows = subject.results.is_some_and(|results| !results.stable)
            && takers.clone().any(|way| subject.is_bottleneck(&way.to));
        let slots = if overflows { f64::INFINITY } else { slots };
        let heat = takers.filter_map(|way| subject.heat(&way.to)).next().unwrap_or(Heat::Cool);
        for slot in 0..BUFFER_SLOTS {
            let area = Area::at(point(self.area.max.x - 20.5 - 13.2 * slot as f32, self.area.min.y + 6.0), 11.0, 36.0);
            self.shapes.push(filled(
                area,
                2.0,
                if slots >= slot as f64 + 0.5 { subject.figure_ink(Ink::Heat(heat)) } else { Ink::Shade },
            ));
        }
        self.name_caption();
        match (jobs, capacity.map(print::number)) {
            (Some(jobs), Some(places)) => {
                self.figure_caption(jobs, print::number, &format!("of {places} waiting"), Ink::Muted)
            }
            (Some(jobs), None) => self.figure_caption(jobs, print::number, "waiting", Ink::Muted),
            (None, Some(places)) => self.caption(format!("room for {places}"), Ink::Muted),
            (None, None) => {}
        }
    }
}
