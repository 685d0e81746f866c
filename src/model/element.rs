//! Everything that a document holds, apart from what is particular to nodes.

use super::{Node, NodeKind, Scheduling, WhenFull};
use crate::quantity::{Distribution, Expect, Quantity};

#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "elements live behind an Arc")]
pub enum Element {
    Title(Title),
    Parameter(Parameter),
    Node(Node),
    Attachment(Attachment),
    Host(Host),
    Pool(Pool),
    Note(Note),
}

/// A place on the canvas, in points at 100% zoom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub x: i32,
    pub y: i32,
}

/// The box of a host or a pool. It is drawn larger where its members need that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub corner: Position,
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Title {
    pub name: String,
    pub notes: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub value: Quantity,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attachment {
    pub from: String,
    pub to: String,
    pub class: Option<String>,
    pub becomes: Option<String>,
    pub share: Option<Quantity>,
    pub delay: Option<Distribution>,
    pub sync: bool,
    pub call: bool,
    pub times: Option<Quantity>,
    pub background: bool,
    pub copies: Option<Quantity>,
    pub notes: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Host {
    pub name: String,
    pub cores: Option<Quantity>,
    pub speed: Option<Quantity>,
    pub scheduling: Scheduling,
    pub notes: String,
    pub frame: Option<Frame>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pool {
    pub name: String,
    pub limit: Quantity,
    pub members: Vec<String>,
    pub when_full: WhenFull,
    pub notes: String,
    pub frame: Option<Frame>,
}

/// Free text on the canvas.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub text: String,
    /// The top left corner.
    pub at: Option<Position>,
}

macro_rules! into_element {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Element {
            fn from(element: $kind) -> Self {
                Self::$kind(element)
            }
        }
    )*};
}
into_element!(Title, Parameter, Node, Attachment, Host, Pool, Note);

impl Attachment {
    pub fn new(from: &str, to: &str) -> Self {
        Self { from: from.to_owned(), to: to.to_owned(), ..Self::default() }
    }
}

/// Receives a field's label, what it needs and its content.
pub type QuantityVisitor<'a> = &'a mut dyn FnMut(&'static str, Expect, &mut Quantity);

impl Element {
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Title(Title { name, .. }) | Self::Parameter(Parameter { name, .. }) => Some(name),
            _ => self.shared_name(),
        }
    }

    /// The name of a node, host or pool: these share one set of names.
    pub fn shared_name(&self) -> Option<&str> {
        match self {
            Self::Node(Node { name, .. }) | Self::Host(Host { name, .. }) | Self::Pool(Pool { name, .. }) => Some(name),
            _ => None,
        }
    }

    pub(super) fn set_name(&mut self, new: &str) {
        match self {
            Self::Title(Title { name, .. })
            | Self::Parameter(Parameter { name, .. })
            | Self::Node(Node { name, .. })
            | Self::Host(Host { name, .. })
            | Self::Pool(Pool { name, .. }) => new.clone_into(name),
            Self::Attachment(_) | Self::Note(_) => {}
        }
    }

    /// How a message calls it.
    pub fn label(&self) -> String {
        match self {
            Self::Attachment(attachment) => format!("{} → {}", attachment.from, attachment.to),
            Self::Note(_) => "Note".into(),
            _ => self.name().unwrap_or_default().to_owned(),
        }
    }

    /// The names of other elements that it refers to.
    pub fn references(&self) -> Vec<&str> {
        match self {
            Self::Attachment(attachment) => vec![&attachment.from, &attachment.to],
            Self::Node(node) => node.host().into_iter().collect(),
            Self::Pool(pool) => pool.members.iter().map(String::as_str).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn has_names_of(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && self.shared_name() == other.shared_name()
            && self.references() == other.references()
    }

    pub fn redirect(&mut self, old: &str, new: &str) {
        let references: Vec<&mut String> = match self {
            Self::Attachment(attachment) => vec![&mut attachment.from, &mut attachment.to],
            Self::Node(Node { kind: NodeKind::Component(component), .. }) => component.host.iter_mut().collect(),
            Self::Pool(pool) => pool.members.iter_mut().collect(),
            _ => Vec::new(),
        };
        references.into_iter().filter(|name| *name == old).for_each(|name| new.clone_into(name));
    }

    /// Takes it out of a host, or takes a member out of it.
    pub fn forget(&mut self, name: &str) {
        match self {
            Self::Node(Node { kind: NodeKind::Component(component), .. }) => {
                component.host.take_if(|host| host == name);
            }
            Self::Pool(pool) => pool.members.retain(|member| member != name),
            _ => {}
        }
    }

    /// Its random times, each with the label of its field.
    pub fn distributions(&mut self) -> Vec<(&'static str, &mut Distribution)> {
        match self {
            Self::Node(node) => node.kind.distributions(),
            Self::Attachment(attachment) => attachment.delay.iter_mut().map(|delay| ("delay", delay)).collect(),
            _ => Vec::new(),
        }
    }

    pub fn visit_quantities(&mut self, visit: QuantityVisitor) {
        for (label, distribution) in self.distributions() {
            distribution.visit(label, visit);
        }
        let mut optional = |label, expect, quantity: &mut Option<Quantity>| {
            quantity.iter_mut().for_each(|quantity| visit(label, expect, quantity));
        };
        match self {
            Self::Attachment(attachment) => {
                optional("share", Expect::Probability, &mut attachment.share);
                optional("number of calls", Expect::Amount, &mut attachment.times);
                optional("number of copies", Expect::Count, &mut attachment.copies);
            }
            Self::Host(host) => {
                optional("number of cores", Expect::PositiveCount, &mut host.cores);
                optional("speed", Expect::PositiveAmount, &mut host.speed);
                host.scheduling.visit_quantities(visit);
            }
            Self::Node(node) => node.kind.visit_plain_quantities(visit),
            Self::Pool(pool) => visit("limit", Expect::PositiveCount, &mut pool.limit),
            Self::Parameter(parameter) => visit("value", Expect::Anything, &mut parameter.value),
            Self::Title(_) | Self::Note(_) => {}
        }
    }

    /// The element without what only the eye cares about: its place and its notes.
    pub fn meaning(&self) -> Option<Self> {
        let mut element = self.clone();
        match &mut element {
            Self::Node(node) => (node.at, node.notes) = Default::default(),
            Self::Host(Host { frame, notes, .. }) | Self::Pool(Pool { frame, notes, .. }) => {
                (*frame, *notes) = Default::default()
            }
            Self::Attachment(attachment) => attachment.notes.clear(),
            Self::Parameter(_) => {}
            Self::Title(_) | Self::Note(_) => return None,
        }
        Some(element)
    }

    pub fn frame(&self) -> Option<Frame> {
        match self {
            Self::Host(Host { frame, .. }) | Self::Pool(Pool { frame, .. }) => *frame,
            _ => None,
        }
    }

    pub fn set_frame(&mut self, new: Frame) {
        if let Self::Host(Host { frame, .. }) | Self::Pool(Pool { frame, .. }) = self {
            *frame = Some(new);
        }
    }

    /// The centre of a node, or the top left corner of a box or note.
    pub fn position(&mut self) -> Option<&mut Position> {
        match self {
            Self::Node(Node { at, .. }) | Self::Note(Note { at, .. }) => at.as_mut(),
            Self::Host(Host { frame, .. }) | Self::Pool(Pool { frame, .. }) => {
                frame.as_mut().map(|frame| &mut frame.corner)
            }
            _ => None,
        }
    }
}
