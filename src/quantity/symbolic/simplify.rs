//! Multiplies a term out, so that what cancels disappears.

use super::{Graph, Operator, Step, Term, ZERO};
use std::collections::BTreeMap;

/// A longer formula is no easier to read for being multiplied out.
const LONGEST: usize = 800;
const MOST_PRODUCTS: usize = 64;

/// The coefficient of each product of steps.
type Polynomial = BTreeMap<Vec<u32>, f64>;

impl Graph {
    /// The term itself, unless it is shorter once multiplied out and its common factors are taken out.
    pub fn simplified(&self, term: Term) -> Term {
        let length = self.length(term);
        let tidy = (length < LONGEST).then(|| self.expanded(term)).flatten().map(|sum| self.factored(sum));
        tidy.filter(|tidy| self.length(*tidy) < length).unwrap_or(term)
    }

    /// Its length when written out, at one for a number and two for a symbol, counting no further than `LONGEST`.
    pub fn length(&self, term: Term) -> usize {
        let (mut length, mut pending) = (0, vec![term]);
        while let Some(term) = pending.pop().filter(|_| length + pending.len() < LONGEST) {
            match self.operation(term) {
                Some((_, left, right)) => pending.extend([left, right]),
                None => length += if term.number().is_some() { 1 } else { 2 },
            }
        }
        if pending.is_empty() { length } else { LONGEST }
    }

    pub(super) fn operation(&self, term: Term) -> Option<(Operator, Term, Term)> {
        let Term::Step(place) = term else { return None };
        if let Step::Apply(operator, left, right) = self.step(place) { Some((operator, left, right)) } else { None }
    }

    fn expanded(&self, term: Term) -> Option<Polynomial> {
        let times = |left: Term, right: Term| {
            let (left, right) = (self.expanded(left)?, self.expanded(right)?);
            let product = |(one, first): (&Vec<u32>, &f64), (other, second): (&Vec<u32>, &f64)| {
                let mut factors = [one.as_slice(), other].concat();
                factors.sort_unstable();
                (factors, first * second)
            };
            collected(left.iter().flat_map(|one| right.iter().map(move |other| product(one, other))))
        };
        match (term, self.operation(term)) {
            (Term::Number(number), _) => collected([(Vec::new(), number)]),
            (_, Some((Operator::Add, left, right))) => {
                collected(self.expanded(left)?.into_iter().chain(self.expanded(right)?))
            }
            (_, Some((Operator::Subtract, left, right))) => {
                collected(self.expanded(left)?.into_iter().chain(times(Term::Number(-1.0), right)?))
            }
            (_, Some((Operator::Multiply, left, right))) => times(left, right),
            (Term::Step(place), _) => collected([(vec![place], 1.0)]),
        }
    }

    /// Takes out the commonest factor, again and again (Horner's rule).
    fn factored(&self, sum: Polynomial) -> Term {
        let mut counts = BTreeMap::<u32, usize>::new();
        for factors in sum.keys() {
            factors.chunk_by(PartialEq::eq).for_each(|same| *counts.entry(same[0]).or_default() += 1);
        }
        let Some((factor, _)) = counts.into_iter().rev().max_by_key(|(_, count)| *count) else {
            return Term::Number(sum.values().sum());
        };
        let (with, without): (Polynomial, Polynomial) =
            sum.into_iter().partition(|(factors, _)| factors.contains(&factor));
        let sign = if !without.is_empty() && with.values().all(|number| *number < 0.0) { -1.0 } else { 1.0 };
        let divided = with.into_iter().map(|(mut factors, number)| {
            factors.remove(factors.partition_point(|other| *other < factor));
            (factors, sign * number)
        });
        let product = match self.factored(divided.collect()) {
            number @ Term::Number(_) => self.multiply(number, Term::Step(factor)),
            rest => self.multiply(Term::Step(factor), rest),
        };
        let rest = if without.is_empty() { ZERO } else { self.factored(without) };
        if sign < 0.0 { self.subtract(rest, product) } else { self.add(product, rest) }
    }
}

/// Adds up equal products. Rounding dust is swept up, so that 0.7 + 0.3 is 1.
fn collected(products: impl IntoIterator<Item = (Vec<u32>, f64)>) -> Option<Polynomial> {
    let mut sum = Polynomial::new();
    for (factors, number) in products {
        let total = sum.entry(factors).or_default();
        *total += number;
        if (*total - total.round()).abs() <= 1e-14 * number.abs() {
            *total = total.round();
        }
    }
    sum.retain(|_, number| *number != 0.0);
    (sum.len() <= MOST_PRODUCTS).then_some(sum)
}
