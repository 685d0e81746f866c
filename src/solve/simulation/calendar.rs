//! The pending events, earliest first, as a knockout tournament. An event is one integer, so comparing two is one step.
//!
//! Unlike a heap, a tournament plays the same number of rounds after every change, so the processor never guesses wrong.

use super::sampler::Ticks;
use std::hint::select_unpredictable;

const VACANT: u128 = u128::MAX;

pub struct Calendar {
    /// Place 1 has the winner, and place n that of 2n and 2n + 1. The second half has a seat for each event.
    /// A key is the moment, the rank and the seat.
    keys: Vec<u128>,
    /// For each seat.
    subjects: Vec<u32>,
    vacancies: Vec<u32>,
    /// The earliest event has been taken, but is left in place for the next new one to overwrite: one replay, not two.
    top_is_spent: bool,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub due: Ticks,
    pub subject: u32,
}

impl Default for Calendar {
    fn default() -> Self {
        Self::holding(&[], Vec::new(), 1)
    }
}

impl Calendar {
    /// `room` is a power of two.
    fn holding(events: &[u128], mut subjects: Vec<u32>, room: usize) -> Self {
        let mut keys = vec![VACANT; 2 * room];
        keys[room..][..events.len()].copy_from_slice(events);
        (1..room).rev().for_each(|place| keys[place] = keys[2 * place].min(keys[2 * place + 1]));
        subjects.resize(room, 0);
        let vacancies = (events.len() as u32..room as u32).rev().collect();
        Self { keys, subjects, vacancies, top_is_spent: false }
    }

    #[inline(always)]
    fn replay(&mut self, seat: u32, mut key: u128) {
        let (keys, mut place) = (&mut self.keys[..], self.subjects.len() + seat as usize);
        keys[place] = key;
        while place > 1 {
            let rival = keys[place ^ 1];
            key = select_unpredictable(rival < key, rival, key);
            place /= 2;
            keys[place] = key;
        }
    }

    #[cold]
    fn widen(&mut self) -> u32 {
        let subjects = std::mem::take(&mut self.subjects);
        *self = Self::holding(&self.keys[subjects.len()..], subjects, self.keys.len());
        self.vacancies.pop().expect("half of the places are new")
    }

    /// Of events due together, the lowest `rank` comes first.
    #[inline(always)]
    pub fn add(&mut self, event: Event, rank: u32) {
        let seat = match std::mem::take(&mut self.top_is_spent) {
            true => self.keys[1] as u32,
            false => self.vacancies.pop().unwrap_or_else(|| self.widen()),
        };
        self.subjects[seat as usize] = event.subject;
        self.replay(seat, (event.due as u128) << 64 | u128::from(rank) << 32 | u128::from(seat));
    }

    #[inline(always)]
    fn clear_spent(&mut self) {
        if std::mem::take(&mut self.top_is_spent) {
            self.vacancies.push(self.keys[1] as u32);
            self.replay(self.keys[1] as u32, VACANT);
        }
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<Event> {
        self.clear_spent();
        let key = self.keys[1];
        // A vacant key names no seat.
        let subject = *self.subjects.get(key as u32 as usize)?;
        self.top_is_spent = true;
        Some(Event { due: (key >> 64) as Ticks, subject })
    }

    pub fn pending(&self) -> usize {
        self.subjects.len() - self.vacancies.len()
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(Event) -> bool) {
        self.clear_spent();
        for seat in 0..self.subjects.len() {
            let key = self.keys[self.subjects.len() + seat];
            if key != VACANT && !keeps(Event { due: (key >> 64) as Ticks, subject: self.subjects[seat] }) {
                self.vacancies.push(seat as u32);
                self.replay(seat as u32, VACANT);
            }
        }
    }

    /// Moves the origin of time forward to `now`.
    pub fn rebase(&mut self, now: Ticks) {
        self.clear_spent();
        self.keys.iter_mut().skip(1).filter(|key| **key != VACANT).for_each(|key| *key -= (now as u128) << 64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn events_come_in_the_order_of_a_sorted_set() {
        let (mut calendar, mut sorted) = (Calendar::default(), BTreeSet::new());
        for subject in 0..3000_u32 {
            if subject < 2000 && subject * 7 % 5 < 3 {
                let (due, rank) = (Ticks::from(subject * 7919 % 101), subject % 3);
                calendar.add(Event { due, subject }, rank);
                sorted.insert((due, rank, subject));
            } else {
                let expected = sorted.pop_first().map(|(due, _, subject)| (due, subject));
                assert_eq!(calendar.take().map(|event| (event.due, event.subject)), expected);
            }
        }
    }

    #[test]
    fn events_that_are_not_retained_give_up_their_seats() {
        let mut calendar = Calendar::default();
        (0..8).for_each(|subject| calendar.add(Event { due: Ticks::from(10 - subject), subject }, 0));
        assert_eq!(calendar.take().map(|event| event.subject), Some(7));
        calendar.retain(|event| event.subject % 2 == 1);
        assert_eq!(calendar.pending(), 3);
        (8..13).for_each(|subject| calendar.add(Event { due: Ticks::from(10 + subject), subject }, 0));
        assert_eq!(calendar.subjects.len(), 8);
        let order: Vec<u32> = std::iter::from_fn(|| calendar.take()).map(|event| event.subject).collect();
        assert_eq!(order, [5, 3, 1, 8, 9, 10, 11, 12]);
    }
}
