//! The pending events, earliest first. An event is one integer, so that comparing two is one step.

use super::sampler::Ticks;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Default)]
pub struct Calendar {
    events: BinaryHeap<Reverse<u128>>,
    /// The earliest event has been taken, but is left in place for the next new one to overwrite: one sift instead of two.
    top_is_spent: bool,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub due: Ticks,
    pub subject: u32,
}

impl Calendar {
    /// Of events due together, the lowest `rank` comes first.
    #[inline]
    pub fn add(&mut self, event: Event, rank: u32) {
        let key = Reverse((event.due as u128) << 64 | u128::from(rank) << 32 | u128::from(event.subject));
        if std::mem::take(&mut self.top_is_spent)
            && let Some(mut top) = self.events.peek_mut()
        {
            return *top = key;
        }
        self.events.push(key);
    }

    #[inline]
    pub fn take(&mut self) -> Option<Event> {
        if std::mem::replace(&mut self.top_is_spent, true) {
            self.events.pop();
        }
        self.events.peek().map(|Reverse(key)| Event { due: (key >> 64) as Ticks, subject: *key as u32 })
    }

    /// Moves the origin of time forward to `now`.
    pub fn rebase(&mut self, now: Ticks) {
        self.events = self.events.drain().map(|Reverse(key)| Reverse(key - ((now as u128) << 64))).collect();
    }
}
