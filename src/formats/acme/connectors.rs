//! Which component sends to which, as the connectors and the names of their roles have it.

use super::properties::{DELAY, Fields};
use super::syntax::{Attachment, Element};
use crate::formats::ReadError;
use crate::formats::assembly::Assembly;
use crate::quantity::Distribution;
use rustc_hash::FxHashMap;

const SENDING: [&str; 13] = [
    "source", "send", "out", "req", "caller", "client", "from", "produc", "publish", "writ", "fwd", "forward",
    "announc",
];
const RECEIVING: [&str; 13] = [
    "sink", "rec", "input", "callee", "server", "target", "consum", "subscrib", "read", "listen", "dest", "provid",
    "resp",
];

/// A connector with many senders and many receivers joins each to each.
const MOST_LINKS: usize = 1_000_000;

/// Components are given by their places in the system.
pub struct Link<'a> {
    pub connector: &'a str,
    pub to: usize,
    pub delay: Option<Distribution>,
}

/// A component that is attached to a connector.
struct Party {
    component: usize,
    /// Absent where no name says.
    sends: Option<bool>,
}

/// Whether the words name a sending end, if they say. A role's name comes first, and counts most.
fn sends(words: &[&str]) -> Option<bool> {
    words.iter().map(|word| word.to_lowercase()).find_map(|word| {
        let place = |marks: &[&str]| marks.iter().filter_map(|mark| word.find(mark)).min();
        match (place(&SENDING), place(&RECEIVING).or((["in", "to"].contains(&word.as_str())).then_some(0))) {
            (None, None) => None,
            (sending, receiving) => Some(sending.unwrap_or(usize::MAX) < receiving.unwrap_or(usize::MAX)),
        }
    })
}

fn connectors(system: &Element) -> impl DoubleEndedIterator<Item = &Element> {
    system.parts.iter().filter(|own| own.kind == "connector")
}

/// By the name of the connector.
fn parties<'a>(
    system: Fields<'a>,
    components: &FxHashMap<&str, usize>,
) -> Result<FxHashMap<&'a str, Vec<Party>>, ReadError> {
    let named: FxHashMap<&str, &Element> = connectors(system.owner).rev().map(|own| (own.name.as_str(), own)).collect();
    let mut parties = FxHashMap::<&str, Vec<Party>>::default();
    for Attachment { ends: [one, other], span } in &system.owner.attachments {
        let found = [[one, other], [other, one]].into_iter().find_map(|[port, role]| {
            Some((*components.get(&*port.element)?, *named.get(&*role.element)?, &port.part, &role.part))
        });
        let (component, connector, port, role) = found.ok_or_else(|| {
            ReadError::new("This attachment does not join a component and a connector of the system.")
                .at(system.text, span.clone())
        })?;
        let types = connector.parts.iter().filter(|own| own.name == *role).flat_map(|own| &own.types);
        let words: Vec<&str> = std::iter::once(role).chain(types).chain([port]).map(String::as_str).collect();
        parties.entry(&connector.name).or_default().push(Party { component, sends: sends(&words) });
    }
    Ok(parties)
}

/// For each of the `count` components, the links from it.
pub fn links<'a>(
    system: Fields<'a>,
    components: &FxHashMap<&str, usize>,
    count: usize,
    assembly: &mut Assembly,
) -> Result<Vec<Vec<Link<'a>>>, ReadError> {
    let (mut parties, mut total) = (parties(system, components)?, 0);
    let mut links: Vec<Vec<Link>> = (0..count).map(|_| Vec::new()).collect();
    for connector in connectors(system.owner) {
        let mut own = parties.remove(connector.name.as_str()).unwrap_or_default();
        if own.len() > 1 && own.iter().all(|party| party.sends == own[0].sends) {
            assembly
                .remark("Where a connector's roles do not say which end sends, the one that is attached first does.");
            own.iter_mut().enumerate().for_each(|(place, party)| party.sends = Some(place == 0));
        }
        let has_sender = own.iter().any(|party| party.sends == Some(true));
        let (senders, receivers): (Vec<_>, Vec<_>) =
            own.into_iter().partition(|party| party.sends.unwrap_or(!has_sender));
        let fields = Fields { values: &connector.properties, owner: connector, ..system };
        total += senders.len() * receivers.len();
        if total > MOST_LINKS {
            return Err(fields.error(format!("The connectors join more than {MOST_LINKS} pairs of components.")));
        }
        let delay = fields.time(&DELAY)?;
        let link = |receiver: &Party| Link { connector: &connector.name, to: receiver.component, delay: delay.clone() };
        senders.iter().for_each(|sender| links[sender.component].extend(receivers.iter().map(link)));
    }
    Ok(links)
}
