//! Numbers as terms in the specification's constants, so that the constants can become parameters.
//!
//! A constant that decides something which no field of the model can hold is *frozen*: it stands there as its value.

use crate::formats::aemilia::syntax::{Declaration, Expression, Form, Sign, Type};
use crate::formats::aemilia::system::{Instance, System, named};
use crate::formats::aemilia::value::{Scope, Value};
use crate::model::{Parameter, first_free};
use crate::quantity::symbolic::{Graph, Notation, Operator, Term};
use crate::quantity::{Quantity, parameter_name_fault};
use std::cell::RefCell;
use std::collections::BTreeSet;

/// The term that a name stands for, if it is a number.
pub type Terms<'a> = &'a dyn Fn(&str) -> Option<Term>;

pub struct Symbols<'a> {
    system: &'a System<'a>,
    pub graph: Graph,
    /// For each constant that is a number.
    constants: Vec<Option<Constant>>,
    values: Vec<Term>,
    pub frozen: RefCell<BTreeSet<usize>>,
}

struct Constant {
    name: String,
    term: Term,
    definition: Term,
}

impl<'a> Symbols<'a> {
    pub fn new(system: &'a System<'a>, frozen: BTreeSet<usize>) -> Self {
        let values = system.constants.values().map(|value| Term::Number(value.number().unwrap_or(0.0))).collect();
        let mut symbols =
            Self { system, graph: Graph::default(), constants: Vec::new(), values, frozen: frozen.clone().into() };
        for (place, declared) in system.syntax.constants.iter().enumerate() {
            let own = declared.name.text.as_str();
            let initial = declared.initial.as_ref().filter(|_| !system.settings.contains_key(own));
            let definition = initial.map(|initial| symbols.of_top(initial, &[])).unwrap_or(symbols.values[place]);
            if frozen.contains(&place) || system.constants[place].number().is_none() {
                symbols.freeze(definition);
            }
            let name = match parameter_name_fault(own) {
                Some(_) => {
                    first_free(&format!("{own}_value"), |name| system.constants.contains_key(name)).replace(' ', "_")
                }
                None => own.to_owned(),
            };
            let graph = &symbols.graph;
            let term = if frozen.contains(&place) {
                symbols.values[place]
            } else {
                graph.named(None, &name, graph.input(place))
            };
            symbols.constants.push(system.constants[place].number().map(|_| Constant { name, term, definition }));
        }
        symbols
    }

    pub fn freeze(&self, term: Term) {
        self.frozen.borrow_mut().extend(self.graph.inputs_of(term));
    }

    /// Gives up the names in an expression whose outcome is built into the model.
    pub fn freeze_names(&self, expression: &Expression, terms: Terms) {
        expression.names().into_iter().filter_map(terms).for_each(|term| self.freeze(term));
    }

    /// The term of an expression whose value can be worked out. Anything but a number comes to zero.
    pub fn of(&self, expression: &Expression, terms: Terms, scope: Scope) -> Term {
        self.symbolic(expression, terms, scope).unwrap_or_else(|| {
            self.freeze_names(expression, terms);
            Term::Number(expression.number(scope).unwrap_or(0.0))
        })
    }

    fn symbolic(&self, expression: &Expression, terms: Terms, scope: Scope) -> Option<Term> {
        let part = |part| self.of(part, terms, scope);
        let (operator, left, right) = match &expression.form {
            Form::Name(name) => return terms(name),
            Form::Binary(sign, sides) => {
                let signs = [
                    (Sign::Add, Operator::Add),
                    (Sign::Subtract, Operator::Subtract),
                    (Sign::Multiply, Operator::Multiply),
                    (Sign::Divide, Operator::Divide),
                ];
                (signs.into_iter().find(|(own, _)| own == sign)?.1, part(&sides[0]), part(&sides[1]))
            }
            Form::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                ("min", [one, other]) => (Operator::Min, part(one), part(other)),
                ("max", [one, other]) => (Operator::Max, part(one), part(other)),
                ("power", [one, other]) => (Operator::Power, part(one), part(other)),
                ("sqrt", [only]) => (Operator::Power, part(only), Term::Number(0.5)),
                _ => return None,
            },
            _ => return None,
        };
        Some(self.graph.apply(operator, left, right))
    }

    /// For an expression outside the element types.
    pub fn of_top(&self, expression: &Expression, indices: &[(&str, i64)]) -> Term {
        let terms = |name: &str| match indices.iter().rfind(|(own, _)| *own == name) {
            Some((_, value)) => Some(Term::Number(*value as f64)),
            None => Some(self.constants.get(self.system.constants.get_index_of(name)?)?.as_ref()?.term),
        };
        self.of(expression, &terms, &self.system.scope(indices))
    }

    pub fn arguments(&self, instance: &Instance) -> Vec<Term> {
        instance.declaration.item.arguments.iter().map(|argument| self.of_top(argument, &instance.indices)).collect()
    }

    pub fn value(&self, term: Term) -> f64 {
        self.graph.value(term, &self.values)
    }

    /// The weights over their sum, which is left out where it never changes, as in `p` and `1 - p`.
    pub fn shares(&self, weights: &[Term]) -> Vec<Term> {
        let sum = self.graph.sum(weights.iter().copied());
        let value = self.value(sum);
        let stays = |factor: f64| {
            let moved = self
                .values
                .iter()
                .zip(1..)
                .map(|(own, place)| Term::Number(self.value(*own) * factor.powf(1.0 + 1.0 / f64::from(place))));
            (self.graph.value(sum, &moved.collect::<Vec<_>>()) - value).abs() <= 1e-12 * value
        };
        let total = if sum.number().is_some() || (stays(0.37) && stays(2.9)) { Term::Number(value) } else { sum };
        weights
            .iter()
            .map(|weight| if weights.len() == 1 { Term::Number(1.0) } else { self.graph.divide(*weight, total) })
            .collect()
    }

    /// Whether two terms have the same value. If that is a coincidence, it is made to last.
    pub fn agree(&self, one: Term, other: Term) -> bool {
        let is_close = || (self.value(one) - self.value(other)).abs() <= 1e-12 * self.value(one).abs();
        one == other || is_close().then(|| [one, other].map(|term| self.freeze(term))).is_some()
    }

    pub fn quantity(&self, term: Term) -> Quantity {
        self.graph.print(term, Notation::Quantity).into()
    }

    /// The parameters that these names need, directly or through each other, and the constants that are left over.
    pub fn parameters(&self, used: &BTreeSet<String>, with_units: bool) -> (Vec<Parameter>, Vec<&str>) {
        let (mut needed, mut parameters, mut left) = (BTreeSet::new(), Vec::new(), Vec::new());
        for (place, declared) in self.system.syntax.constants.iter().enumerate().rev() {
            let constant =
                self.constants[place].as_ref().filter(|own| used.contains(&own.name) || needed.contains(&place));
            let Some(Constant { name, definition, .. }) = constant else {
                left.push(declared.name.text.as_str());
                continue;
            };
            needed.extend(self.graph.inputs_of(*definition));
            let value = match (&declared.of, definition.number(), self.quantity(*definition)) {
                // `1 / 0.07` reads better than its twelve digits.
                (Type::Rate, Some(rate), digits) if with_units => match self.quantity(Term::Number(1.0 / rate)) {
                    time if time.text().len() + 4 < digits.text().len() => format!("1/{time} s").into(),
                    _ => format!("{digits}/s").into(),
                },
                (.., plain) => plain,
            };
            parameters.push(Parameter { name: name.clone(), value });
        }
        parameters.reverse();
        left.reverse();
        (parameters, left)
    }
}

/// An element type's constants, as one instance has them.
pub struct Arguments<'a> {
    pub formals: &'a [Declaration],
    pub values: &'a [Value],
    pub terms: &'a [Term],
}

impl Arguments<'_> {
    pub fn value(&self, name: &str) -> Option<Value> {
        named(self.formals, self.values, name).cloned()
    }

    pub fn term(&self, name: &str) -> Option<Term> {
        named(self.formals, self.values, name)?.number().and(named(self.formals, self.terms, name).copied())
    }
}
