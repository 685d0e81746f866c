//! What can happen in one state of the whole system: the semantics of section 2.2, as TwoTowers has them.

use crate::check::Rule;
use crate::formats::aemilia::automaton::{Automaton, Move};
use crate::formats::aemilia::fault::{Checked, Fault};
use crate::formats::aemilia::syntax::{Multiplicity, Pace};
use crate::formats::aemilia::system::{Port, System};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// Of one synchronisation.
const MOST_OUTCOMES: usize = 1_000_000;

/// The state of each instance.
pub type State = Box<[u32]>;

/// Whom an active action needs.
enum Company {
    Forbidden,
    /// All of these, which may be nobody.
    All(Vec<Port>),
    Any(Vec<Port>),
}

/// An instance with the place of one of its moves.
type Party = (usize, usize);

pub struct Firing {
    /// The active party comes first.
    parties: SmallVec<[Party; 2]>,
    pub port: Port,
    /// A rate or, where immediate actions fire, a weight.
    pub intensity: f64,
    /// Zero for a timed action.
    pub priority: i64,
}

pub struct Executor<'a> {
    pub system: &'a System<'a>,
    /// Instances with one type and the same arguments share one.
    pub automata: Vec<Automaton<'a>>,
    pub automaton_of: Vec<usize>,
    company: Vec<Vec<Company>>,
    /// Of the state whose firings were listed last.
    moves: Vec<Rc<[Move<'a>]>>,
}

/// The passive parties that an action synchronises with.
fn company(system: &System, port: Port) -> Checked<Company> {
    let multiplicity = |port| system.interaction(port).map(|own| own.multiplicity);
    let (partners, is_allowed) = (system.partners(port), |port: &Port| !system.restricted.contains_key(port));
    if system.action(port).pace == Pace::Passive || !is_allowed(&port) {
        return Ok(Company::Forbidden);
    }
    let others = match partners {
        [] => Vec::new(),
        _ if multiplicity(port) == Some(Multiplicity::Any) => {
            return Ok(Company::Any(partners.iter().copied().filter(is_allowed).collect()));
        }
        [hub] if multiplicity(*hub) == Some(Multiplicity::All) => {
            system.partners(*hub).iter().copied().filter(|other| *other != port).chain([*hub]).collect()
        }
        _ => partners.to_vec(),
    };
    if let Some(rival) = others.iter().find(|other| system.action(**other).pace != Pace::Passive) {
        let message = format!(
            "{} and {} are both active in one synchronisation, so it has no rate.",
            system.label(port),
            system.label(*rival)
        );
        let hint = "Make the AND interaction active and its partners passive.";
        return Err(Fault::new(Rule::IllegalAttachment, &system.action(port).name.span, message, hint)
            .of(&[port.instance, rival.instance]));
    }
    Ok(if others.iter().all(is_allowed) { Company::All(others) } else { Company::Forbidden })
}

impl<'a> Executor<'a> {
    pub fn new(system: &'a System<'a>) -> Checked<Self> {
        let mut executor =
            Self { system, automata: Vec::new(), automaton_of: Vec::new(), company: Vec::new(), moves: Vec::new() };
        let mut known = FxHashMap::default();
        for (place, instance) in system.instances.values().enumerate() {
            let own = *known.entry((instance.of, &instance.arguments)).or_insert(executor.automata.len());
            if own == executor.automata.len() {
                executor.automata.push(
                    Automaton::new(system.blueprint(place), &instance.arguments).map_err(|fault| fault.of(&[place]))?,
                );
            }
            executor.automaton_of.push(own);
            executor.company.push(system.ports(place).map(|port| company(system, port)).collect::<Checked<_>>()?);
        }
        Ok(executor)
    }

    pub fn start(&self) -> State {
        vec![0; self.automaton_of.len()].into()
    }

    /// The offers of the highest priority among these ports, each with its share by weight.
    fn offers(&self, ports: &[Port]) -> SmallVec<[(Party, f64); 4]> {
        let ready = ports.iter().flat_map(|port| {
            let moves = self.moves[port.instance].iter().enumerate().filter(|(_, own)| own.action == port.action);
            moves.map(|(place, own)| ((port.instance, place), own))
        });
        let highest = ready.clone().map(|(_, own)| own.priority).max();
        let ready = ready.filter(|(_, own)| Some(own.priority) == highest);
        let total: f64 = ready.clone().map(|(_, own)| own.intensity).sum();
        ready.map(|(party, own)| (party, own.intensity / total)).collect()
    }

    /// Only those of the highest priority in the whole system.
    pub fn firings(&mut self, state: &[u32]) -> Checked<Vec<Firing>> {
        self.moves.clear();
        for (instance, own) in state.iter().enumerate() {
            self.moves
                .push(self.automata[self.automaton_of[instance]].moves(*own).map_err(|fault| fault.of(&[instance]))?);
        }
        let mut firings: Vec<Firing> = Vec::new();
        for (instance, place, active) in self
            .moves
            .iter()
            .enumerate()
            .flat_map(|(instance, moves)| moves.iter().enumerate().map(move |(place, own)| (instance, place, own)))
        {
            let priority = if active.pace == Pace::Timed { 0 } else { active.priority };
            let highest = firings.first().map_or(0, |first| first.priority);
            let groups = match &self.company[instance][active.action] {
                _ if priority < highest => continue,
                Company::Forbidden => continue,
                Company::Any(ports) if ports.is_empty() => continue,
                Company::Any(ports) => ports.chunks(ports.len()),
                Company::All(ports) => ports.chunks(1),
            };
            let port = Port { instance, action: active.action };
            let mut found: SmallVec<[Firing; 2]> = smallvec![Firing {
                parties: smallvec![(instance, place)],
                port,
                intensity: active.intensity,
                priority
            }];
            for offers in groups.map(|group| self.offers(group)) {
                let join = |firing: &Firing, (party, share): &(Party, f64)| Firing {
                    parties: firing.parties.iter().copied().chain([*party]).collect(),
                    intensity: firing.intensity * share,
                    ..*firing
                };
                found = found
                    .iter()
                    .flat_map(|firing| offers.iter().map(|offer| join(firing, offer)))
                    .take(MOST_OUTCOMES)
                    .collect();
                if found.len() == MOST_OUTCOMES {
                    return Err(Fault::bad_value(
                        &active.branch.action.name.span,
                        "This synchronisation has too many outcomes.",
                    )
                    .of(&[instance]));
                }
            }
            if priority > highest && !found.is_empty() {
                firings.clear();
            }
            firings.extend(found);
        }
        Ok(firings)
    }

    /// `firing` must be one of those that were listed last.
    pub fn fire(&mut self, state: &[u32], firing: &Firing) -> Checked<State> {
        let moves = || firing.parties.iter().map(|(instance, place)| (*instance, &self.moves[*instance][*place]));
        let sent = moves().map(|(_, own)| &own.sent[..]).find(|sent| !sent.is_empty()).unwrap_or_default();
        let mut next: State = state.into();
        for (instance, own) in moves() {
            next[instance] =
                self.automata[self.automaton_of[instance]].after(own, sent).map_err(|fault| fault.of(&[instance]))?;
        }
        Ok(next)
    }

    pub fn ports(&self, firing: &Firing) -> impl Iterator<Item = Port> {
        firing
            .parties
            .iter()
            .map(|(instance, place)| Port { instance: *instance, action: self.moves[*instance][*place].action })
    }
}
