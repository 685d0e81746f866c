//! Writes a model with one element a line and defaults left out.

use crate::model::*;
use crate::quantity::{Distribution, Quantity};
use std::fmt::Debug;

pub fn write(model: &Model) -> String {
    let mut text = format!("Project(\n    format: {},\n", super::FORMAT);
    let mut sections = ["params: {", "nodes: [", "attachments: [", "hosts: [", "pools: [", "canvas_notes: ["]
        .map(|head| (head, String::new()));
    for (_, element) in model.elements() {
        let (section, line) = match element {
            Element::Title(title) => {
                let fields = Fields::named(&title.name).notes(&title.notes);
                text.extend(fields.0.iter().map(|field| format!("    {field},\n")));
                continue;
            }
            Element::Parameter(parameter) => {
                (0, format!("{}: {}", quoted(&parameter.name), quantity(&parameter.value)))
            }
            Element::Node(element) => (1, node(element)),
            Element::Attachment(element) => (2, attachment(element)),
            Element::Host(element) => (3, host(element)),
            Element::Pool(element) => (4, pool(element)),
            Element::Note(note) => (5, Fields::default().with("text", quoted(&note.text)).at(note.at).close("")),
        };
        sections[section].1 += &format!("        {line},\n");
    }
    for (head, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        let end = if head.ends_with('{') { '}' } else { ']' };
        text += &format!("    {head}\n{lines}    {end},\n");
    }
    text + ")\n"
}

#[derive(Default)]
struct Fields(Vec<String>);

impl Fields {
    fn named(name: &str) -> Self {
        Self::default().with("name", quoted(name))
    }

    fn with(self, name: &str, value: String) -> Self {
        self.maybe(name, Some(value))
    }

    fn maybe(mut self, name: &str, value: Option<String>) -> Self {
        self.0.extend(value.map(|value| format!("{name}: {value}")));
        self
    }

    fn number(self, name: &str, value: &Option<Quantity>) -> Self {
        self.maybe(name, value.as_ref().map(quantity))
    }

    fn time(self, name: &str, value: &Option<Distribution>) -> Self {
        self.maybe(name, value.as_ref().map(distribution))
    }

    /// A flag or a plain choice, whose Rust spelling is its RON spelling.
    fn choice<T: Debug + Default + PartialEq>(self, name: &str, value: T) -> Self {
        self.maybe(name, (value != T::default()).then(|| format!("{value:?}")))
    }

    fn scheduling(self, value: &Scheduling, default: &Scheduling) -> Self {
        let text = match value {
            Scheduling::TimeSliced(quantum) => format!("TimeSliced({})", quantity(quantum)),
            plain => format!("{plain:?}"),
        };
        self.maybe("scheduling", (value != default).then_some(text))
    }

    fn map<'a>(self, name: &str, entries: impl Iterator<Item = (&'a String, String)>) -> Self {
        let entries: Vec<_> = entries.map(|(key, value)| format!("{}: {value}", quoted(key))).collect();
        self.maybe(name, (!entries.is_empty()).then(|| format!("{{{}}}", entries.join(", "))))
    }

    fn counts(self, name: &str, counts: &[ClassCount]) -> Self {
        self.map(name, counts.iter().map(|entry| (&entry.class, quantity(&entry.count))))
    }

    fn times(self, times: &Times) -> Self {
        let class =
            |entry: &ClassTime| Self::default().time("time", &entry.time).number("priority", &entry.priority).close("");
        self.time("time", &times.time).map("classes", times.classes.iter().map(|entry| (&entry.class, class(entry))))
    }

    fn notes(self, notes: &str) -> Self {
        self.maybe("notes", (!notes.is_empty()).then(|| quoted(notes)))
    }

    fn at(self, at: Option<Position>) -> Self {
        self.maybe("at", at.map(|Position { x, y }| format!("({x}, {y})")))
    }

    fn frame(self, frame: Option<Frame>) -> Self {
        self.maybe(
            "frame",
            frame.map(|Frame { corner, width, height }| format!("({}, {}, {width}, {height})", corner.x, corner.y)),
        )
    }

    fn close(self, kind: &str) -> String {
        format!("{kind}({})", self.0.join(", "))
    }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(letter.escape_default()),
            _ if letter.is_control() => quoted.extend(letter.escape_unicode()),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}

fn quantity(quantity: &Quantity) -> String {
    if quantity.is_bare_number() { quantity.to_string() } else { quoted(quantity.text()) }
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(write).collect::<Vec<_>>().join(", "))
}

fn distribution(value: &Distribution) -> String {
    let pair = |kind, first, one, second, other| {
        Fields::default().with(first, quantity(one)).with(second, quantity(other)).close(kind)
    };
    match value {
        Distribution::Exp(mean) => format!("Exp({})", quantity(mean)),
        Distribution::Fixed(time) => format!("Fixed({})", quantity(time)),
        Distribution::Erlang { mean, stages } => pair("Erlang", "mean", mean, "stages", stages),
        Distribution::Stages(parts) => format!("Stages({})", list(parts, distribution)),
        Distribution::Mix(parts) => {
            format!("Mix({})", list(parts, |(weight, part)| format!("({}, {})", quantity(weight), distribution(part))))
        }
        Distribution::Coxian { rates, onward } => {
            format!("Coxian(rates: {}, onward: {})", list(rates, quantity), list(onward, quantity))
        }
        Distribution::Fit { mean, cv2 } => pair("Fit", "mean", mean, "cv2", cv2),
        Distribution::Uniform { min, max } => pair("Uniform", "min", min, "max", max),
        Distribution::LogNormal { mean, cv2 } => pair("LogNormal", "mean", mean, "cv2", cv2),
        Distribution::Normal { mean, sd } => pair("Normal", "mean", mean, "sd", sd),
    }
}

fn node(node: &Node) -> String {
    let fields = Fields::named(&node.name);
    let fields = match &node.kind {
        NodeKind::Source(source) => fields
            .with("class", quoted(&source.class))
            .number("rate", &source.rate)
            .time("every", &source.every)
            .choice("when_blocked", source.when_blocked),
        NodeKind::Users(users) => fields
            .with("class", quoted(&users.class))
            .with("count", quantity(&users.count))
            .with("think", distribution(&users.think)),
        NodeKind::Component(component) => fields
            .times(&component.times)
            .number("replicas", &component.replicas)
            .maybe("speeds", (!component.speeds.is_empty()).then(|| list(&component.speeds, quantity)))
            .scheduling(&component.scheduling, &Scheduling::Fcfs)
            .maybe("host", component.host.as_deref().map(quoted))
            .choice("blocking", component.blocking),
        NodeKind::Buffer(buffer) => fields
            .number("capacity", &buffer.capacity)
            .counts("class_capacity", &buffer.class_capacity)
            .choice("when_full", buffer.when_full)
            .counts("initial", &buffer.initial),
        NodeKind::Delay(times) => fields.times(times),
        NodeKind::Router | NodeKind::Fork | NodeKind::Join | NodeKind::Sink => fields,
    };
    fields.choice("routing", node.routing).notes(&node.notes).at(node.at).close(node.tag().name())
}

fn attachment(attachment: &Attachment) -> String {
    Fields::default()
        .with("from", quoted(&attachment.from))
        .with("to", quoted(&attachment.to))
        .maybe("class", attachment.class.as_deref().map(quoted))
        .maybe("becomes", attachment.becomes.as_deref().map(quoted))
        .number("share", &attachment.share)
        .time("delay", &attachment.delay)
        .choice("sync", attachment.sync)
        .choice("call", attachment.call)
        .number("times", &attachment.times)
        .choice("background", attachment.background)
        .number("copies", &attachment.copies)
        .notes(&attachment.notes)
        .close("")
}

fn host(host: &Host) -> String {
    Fields::named(&host.name)
        .number("cores", &host.cores)
        .number("speed", &host.speed)
        .scheduling(&host.scheduling, &Scheduling::Sharing)
        .notes(&host.notes)
        .frame(host.frame)
        .close("")
}

fn pool(pool: &Pool) -> String {
    Fields::named(&pool.name)
        .with("limit", quantity(&pool.limit))
        .with("members", list(&pool.members, |member| quoted(member)))
        .choice("when_full", pool.when_full)
        .notes(&pool.notes)
        .frame(pool.frame)
        .close("")
}
