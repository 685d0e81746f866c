//! Tells a reply from a message of its own, and finds the call that it replies to.

use super::{Causes, Cursor, Event, Origin};
use crate::formats::chart::script::{Arrow, Message};

impl<'a> Causes<'a> {
    /// The activation, and those that caused it.
    fn lineage(&self, activation: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(activation), |own| self.activations[*own].parent)
    }

    /// Whether it may be a reply in a chart that draws its replies solid. One with a time is work for its receiver.
    fn is_plain_return(&self, message: &Message) -> bool {
        let is_plain =
            message.arrow == Arrow::Synchronous && message.label.time.is_none() && message.label.load.is_none();
        is_plain
            && !message.may_be_reply()
            && !self.is_outsider(&message.to)
            && !self.dashed.contains(&[message.from.as_str(), message.to.as_str()])
    }

    /// The call that `message` replies to, if it is sent from `current`.
    fn call_for(&self, message: &Message, current: Option<usize>) -> Option<usize> {
        let is_to_workload = self.is_outsider(&message.to) && message.label.load.is_none();
        let is_call = |own: &usize| {
            let own = &self.activations[*own];
            own.origin == Origin::Message
                && own.message.from == message.to
                && (own.message.arrow != Arrow::Dashed || is_to_workload)
        };
        let is_direct = |own: &usize| is_call(own) && self.activations[*own].who == message.from;
        let lineage = || current.into_iter().flat_map(|current| self.lineage(current));
        let is_open = |own: &usize| self.activations[*own].replied.is_none();
        let is_possible = |own: &usize| {
            self.activations[*own]
                .frames
                .iter()
                .zip(&self.frames)
                .all(|(old, open)| !old.is_in(*open) || old.branch == open.branch)
        };
        let waiting = || (0..self.activations.len()).rev().filter(is_direct).filter(is_possible).find(is_open);
        match () {
            () if message.arrow != Arrow::Dashed && is_to_workload => lineage().find(is_call),
            () if self.is_plain_return(message) => current
                .filter(is_direct)
                .filter(is_open)
                .filter(|call| self.activations[*call].message.arrow == Arrow::Synchronous),
            () if !message.may_be_reply() => None,
            () if message.arrow != Arrow::Dashed => current.filter(is_direct),
            () => lineage().filter(is_direct).find(is_open).or_else(waiting).or_else(|| lineage().find(is_call)),
        }
    }

    /// Returns whether the message is a reply.
    pub(super) fn reply(&mut self, message: &'a Message) -> bool {
        let who = message.from.as_str();
        let cursors: Vec<Option<Cursor>> =
            self.cursors.get(who).map_or(vec![None], |all| all.iter().copied().map(Some).collect());
        let (mut moved, mut callers) = (Vec::new(), Vec::new());
        for cursor in cursors {
            let current = cursor
                .and_then(|cursor| if let Cursor::In(own) | Cursor::After(own) = cursor { Some(own) } else { None });
            let Some(call) = self.call_for(message, current) else {
                moved.extend(cursor);
                continue;
            };
            let from = current.filter(|current| self.lineage(*current).any(|own| own == call)).unwrap_or(call);
            let is_repeated =
                cursor == Some(Cursor::After(from)) || self.activations[from].origin == Origin::SecondPhase;
            if !is_repeated {
                self.record(from, Event::Answer);
            }
            self.activations[call].replied.get_or_insert(self.clock);
            // After a callback, it is back in the call that it was waiting in.
            let is_waiting = |own: &usize| {
                self.activations[*own].who == who
                    && self.activations[*own].replied.is_none()
                    && self.activations[*own].origin == Origin::Message
            };
            let outer = self.lineage(call).skip(1).find(is_waiting).map(Cursor::In);
            moved.extend(
                cursor
                    .filter(|_| {
                        is_repeated
                            || current != Some(from) && !matches!(cursor, Some(Cursor::After(_) | Cursor::Beyond(_)))
                    })
                    .or(outer)
                    .or(Some(Cursor::After(from))),
            );
            callers.extend(self.activations[call].parent.filter(|caller| !callers.contains(caller)));
        }
        if callers.is_empty() {
            return false;
        }
        moved.dedup();
        self.has_solid_reply |= self.is_plain_return(message);
        self.cursors.insert(who, moved);
        for caller in callers.iter().filter(|_| message.label.time.is_some()) {
            self.record(*caller, Event::Work(message.label.time.as_ref()));
        }
        true
    }
}
