//! Recognises a buffer (section 4.4): from its counters and guards or, if it is written another way, by trying it.

use super::counters;
use super::process::{Exit, Process, Role, Service};
use super::symbols::{Arguments, Symbols};
use crate::formats::aemilia::automaton::Automaton;
use crate::formats::aemilia::fault::{Checked, Stops};
use crate::formats::aemilia::names::Blueprint;
use crate::quantity::Distribution;
use crate::quantity::symbolic::{ONE, Term};
use indexmap::IndexSet;

/// How far a buffer that is tried is filled at most, and how many of its states are compared with the counts.
const MOST_TRIED: usize = 50_000;

#[derive(Clone, Default, PartialEq)]
pub struct Room {
    pub counters: Vec<Counter>,
    /// For all classes together. The paper has none.
    pub total: Option<Term>,
    /// The inputs that take a job and lose it when there is no place. The paper has none.
    pub losing: Vec<usize>,
}

/// The jobs of one class.
#[derive(Clone, PartialEq)]
pub struct Counter {
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub capacity: Option<Term>,
    pub initial: Term,
}

pub fn classify<'a>(
    blueprint: &'a Blueprint<'a>,
    arguments: &Arguments<'a>,
    symbols: &Symbols,
    who: &str,
) -> Checked<Process> {
    let breach = |cause| Role::Buffer.breach(who, &blueprint.syntax.name.span, cause);
    if blueprint.actions.len() != blueprint.interactions.len() {
        return Err(breach("it has a passive action that is no interaction"));
    }
    let mut automaton = Automaton::new(blueprint, arguments.values)?;
    let room = match counters::read(blueprint, arguments, symbols) {
        Some(room) => room,
        None => {
            blueprint.syntax.expressions().for_each(|own| symbols.freeze_names(own, &|name| arguments.term(name)));
            let room = Trial { reach: reach(blueprint, arguments), automaton: &mut automaton }.room();
            room.map_err(|fault| fault.stopping(Stops::Translation))?
                .ok_or_else(|| breach("it does not give out one job for each that it takes"))?
        }
    };
    let capacities = room.counters.iter().filter_map(|counter| counter.capacity).chain(room.total);
    if capacities.clone().any(|capacity| symbols.value(capacity) < 1.0) {
        return Err(breach("it has no place, so no job ever passes it"));
    }
    let service = |counter: &Counter| Service {
        inputs: counter.inputs.clone(),
        priority: 1,
        time: Distribution::Fixed(0.0.into()),
        rate: None,
        exits: vec![Exit { share: ONE, outputs: counter.outputs.clone(), priority: 1 }],
    };
    Ok(Process { role: Role::Buffer, services: room.counters.iter().map(service).collect(), room: Some(room) })
}

/// A number of jobs beyond anything that the behaviour mentions.
fn reach(blueprint: &Blueprint, arguments: &Arguments) -> usize {
    let mut largest = 1.0_f64;
    for expression in blueprint.syntax.expressions() {
        expression
            .visit(&mut |part| largest = largest.max(part.number(&|name| arguments.value(name)).map_or(0.0, f64::abs)));
    }
    ((4.0 * largest) as usize).saturating_add(blueprint.syntax.points.len() + 16)
}

struct Trial<'a, 'b> {
    automaton: &'b mut Automaton<'a>,
    reach: usize,
}

impl Trial<'_, '_> {
    fn ready(&mut self, state: u32, inputs: bool) -> Checked<Vec<usize>> {
        let blueprint = self.automaton.blueprint;
        let moves = self.automaton.moves(state)?;
        let wanted =
            moves.iter().filter(|own| blueprint.interactions[&*own.branch.action.name.text].is_input == inputs);
        let mut actions: Vec<usize> = wanted.map(|own| own.action).collect();
        actions.sort_unstable();
        Ok(actions)
    }

    fn after(&mut self, state: u32, action: usize) -> Checked<Option<u32>> {
        let moves = self.automaton.moves(state)?;
        moves.iter().find(|own| own.action == action).map(|own| self.automaton.after(own, &[])).transpose()
    }

    /// Empties it, fills it with each class in turn to find the counters, and then checks them against its states.
    fn room(&mut self) -> Checked<Option<Room>> {
        if self.reach > MOST_TRIED {
            return Ok(None);
        }
        let (mut empty, mut drained) = (0, Vec::new());
        while let Some(output) = self.ready(empty, false)?.first().copied().filter(|_| drained.len() < self.reach) {
            empty = self.after(empty, output)?.unwrap_or(empty);
            drained.push(output);
        }
        let mut counters: Vec<Counter> = Vec::new();
        for input in self.ready(empty, true)? {
            let (mut state, mut count, mut outputs) = (empty, 0, Vec::new());
            while let Some(next) = self.after(state, input)?.filter(|_| count < self.reach) {
                outputs = if count == 0 { self.ready(next, false)? } else { outputs };
                (state, count) = (next, count + 1);
            }
            let initial = Term::Number(drained.iter().filter(|output| outputs.contains(output)).count() as f64);
            match counters.iter_mut().find(|counter| counter.outputs == outputs) {
                _ if outputs.is_empty() => return Ok(None),
                Some(counter) => counter.inputs.push(input),
                None => counters.push(Counter {
                    inputs: vec![input],
                    outputs,
                    capacity: (count < self.reach).then_some(Term::Number(count as f64)),
                    initial,
                }),
            }
        }
        Ok((!counters.is_empty() && self.keeps_count(&counters)?).then(|| Room { counters, ..Room::default() }))
    }

    fn keeps_count(&mut self, counters: &[Counter]) -> Checked<bool> {
        let number = |term: Term| term.number().unwrap_or(0.0) as usize;
        let mut seen =
            IndexSet::from([(0, counters.iter().map(|counter| number(counter.initial)).collect::<Vec<_>>())]);
        for next in 0..MOST_TRIED {
            let Some((state, counts)) = seen.get_index(next).cloned() else { break };
            let mut due = Vec::new();
            for (place, counter) in counters.iter().enumerate() {
                let has_room = counter.capacity.is_none_or(|capacity| counts[place] < number(capacity));
                due.extend(
                    counter.inputs.iter().filter(|_| has_room).map(|action| (*action, place, counts[place] + 1)),
                );
                due.extend(
                    counter
                        .outputs
                        .iter()
                        .filter(|_| counts[place] > 0)
                        .map(|action| (*action, place, counts[place] - 1)),
                );
            }
            if due.len() != self.automaton.moves(state)?.len() {
                return Ok(false);
            }
            for (action, place, count) in due {
                let (Some(state), mut counts) = (self.after(state, action)?, counts.clone()) else { return Ok(false) };
                counts[place] = count;
                if count < self.reach {
                    seen.insert((state, counts));
                }
            }
        }
        Ok(true)
    }
}
