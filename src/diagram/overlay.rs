//! All designs in one diagram (the "150% model").

use super::colour::Ink;
use super::differences::{Tag, Tags};
use super::geometry::Area;
use super::obstacles::Obstacles;
use super::shape::Shape;
use super::{Diagram, Subject, footprint, layout};
use crate::check::Checker;
use crate::model::{Choice, Delta, Element, Id, Model, Setting};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// An element as one design has it.
struct Version<'a> {
    design: &'a str,
    element: Element,
}

/// What makes elements of different designs the same.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Identity {
    is_drawn: bool,
    label: String,
}

/// What an alternative merely renames is the same element.
fn without_renames(project: &Model) -> Model {
    let mut plain = project.clone();
    for (id, alternative) in project.alternatives() {
        let renames = alternative.deltas.iter().filter(|delta| matches!(delta, Delta::Set(_, Setting::Name(_))));
        renames.for_each(|delta| _ = plain.apply(plain.reverting(id, delta)));
    }
    plain
}

/// The versions of each element. Twins within a design are paired with those of others in order.
fn versions<'a>(project: &Model, designs: &[&'a str]) -> Vec<Vec<Version<'a>>> {
    let mut all = IndexMap::<(Identity, usize), Vec<Version>>::new();
    for (alternative, design) in project.designs().zip(designs) {
        let mut twins = FxHashMap::<Identity, usize>::default();
        let model = project.derive(Choice { alternative, scenario: None });
        for (_, element) in model.elements().filter(|(_, element)| element.meaning().is_some()) {
            let identity = Identity { is_drawn: element.is_drawn(), label: element.label() };
            let twin = *twins.entry(identity.clone()).and_modify(|count| *count += 1).or_default();
            all.entry((identity, twin)).or_default().push(Version { design, element: element.clone() });
        }
    }
    all.into_values().collect()
}

fn tag(versions: &[Version], designs: &[&str]) -> Option<Tag> {
    if versions.len() < designs.len() {
        let having: Vec<&str> = versions.iter().map(|version| version.design).collect();
        let lacking: Vec<&str> = designs.iter().copied().filter(|design| !having.contains(design)).collect();
        let words =
            if lacking.len() < having.len() { format!("Not in {}", lacking.join(", ")) } else { having.join(", ") };
        return Some(Tag { words, ink: Ink::Accent });
    }
    let meaning = versions[0].element.meaning();
    let others: Vec<&str> =
        versions.iter().filter(|other| other.element.meaning() != meaning).map(|other| other.design).collect();
    (!others.is_empty()).then(|| Tag { words: format!("Differs in {}", others.join(", ")), ink: Ink::Muted })
}

fn has_overlaps(model: &Model) -> bool {
    let mut taken = Obstacles::new();
    model.nodes().filter_map(|(_, node)| Some(footprint(node, node.at?.into()))).any(|area| {
        let overlaps = taken.within(area).next().is_some();
        taken.add((), area);
        overlaps
    })
}

fn dash(shapes: &mut [Shape], outline: Option<Area>) {
    for shape in shapes {
        match shape {
            Shape::Box { stroke: Some(stroke), area, .. } if Some(*area) == outline => stroke.dashed = true,
            Shape::Polygon { stroke: Some(stroke), .. } => stroke.dashed = true,
            Shape::Line { stroke, .. } if outline.is_none() => stroke.dashed = true,
            _ => {}
        }
    }
}

impl Diagram {
    /// What is not in every design is dashed, and labelled with those that have it.
    pub fn overlay(project: &Model) -> Self {
        let project = without_renames(project);
        let designs = project.alternative_names();
        let (mut model, mut tags, mut partial) = (Model::new(project.name()), Tags::default(), FxHashSet::default());
        for versions in versions(&project, &designs) {
            // A host that only some designs have would otherwise stand empty.
            let hosted = versions
                .iter()
                .find(|version| matches!(&version.element, Element::Node(node) if node.host().is_some()));
            let id = model.push(hosted.unwrap_or(&versions[0]).element.clone());
            tags.extend(tag(&versions, &designs).map(|tag| (id, tag)));
            partial.extend((versions.len() < designs.len()).then_some(id));
        }
        // An attachment that comes and goes with one of its ends needs no label of its own.
        let follows = |id: &Id| {
            model.attachment(*id).is_some_and(|way| {
                [&way.from, &way.to].iter().any(|end| model.find(end).and_then(|end| tags.get(&end)) == tags.get(id))
            })
        };
        partial.iter().copied().filter(follows).collect::<Vec<_>>().iter().for_each(|id| _ = tags.remove(id));

        model.apply(layout::complete(&model));
        if has_overlaps(&model) {
            model.apply(layout::arrange(&model));
        }
        let mut diagram = Self::new(&Subject { is_overlay: true, ..Subject::new(&model, &Checker::once(&model), &[]) });
        let glyphs =
            diagram.containers.iter_mut().chain(&mut diagram.nodes).filter(|glyph| partial.contains(&glyph.id));
        glyphs.for_each(|glyph| dash(&mut glyph.shapes, Some(glyph.area)));
        let connectors = diagram.connectors.iter_mut().filter(|connector| partial.contains(&connector.id));
        connectors.for_each(|connector| dash(&mut connector.shapes, None));
        diagram.tag(&tags);
        diagram
    }
}
