//! Evaluates named values that may refer to each other in any order.

use super::{Distribution, Expect, Law, Quantity, Value, ValueError};
use indexmap::IndexMap;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Clone, Debug, Default)]
pub struct Parameters(IndexMap<String, Result<Value, ValueError>, FxBuildHasher>);

impl Parameters {
    /// Of two definitions of one name, the first counts.
    pub fn evaluate<'a>(definitions: impl Iterator<Item = (&'a str, &'a Quantity)>) -> Self {
        let mut uses = DiGraph::<(&str, &Quantity), ()>::new();
        let mut places = FxHashMap::default();
        for definition in definitions {
            places.entry(definition.0).or_insert_with(|| uses.add_node(definition));
        }
        for user in uses.node_indices() {
            for used in uses[user].1.names().iter().filter_map(|name| places.get(name)) {
                uses.update_edge(user, *used, ());
            }
        }
        let mut parameters = Self::default();
        // Groups come with the used before their users.
        for group in kosaraju_scc(&uses) {
            let circular = group.len() > 1 || uses.contains_edge(group[0], group[0]);
            for (name, quantity) in group.into_iter().map(|place| uses[place]) {
                let value = if circular {
                    Err(ValueError::bad("it is defined in terms of itself"))
                } else {
                    parameters.value(quantity)
                };
                parameters.0.insert(name.to_owned(), value);
            }
        }
        parameters
    }

    /// Each name comes after those that it uses.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The parameter's own value or fault.
    pub fn definition(&self, name: &str) -> Option<&Result<Value, ValueError>> {
        self.0.get(name)
    }

    pub fn lookup(&self, name: &str) -> Result<Value, ValueError> {
        match self.0.get(name) {
            Some(Ok(value)) => Ok(*value),
            Some(Err(_)) => Err(ValueError::InParameter(name.to_owned())),
            // RON's own words for what is no number.
            None if matches!(name, "inf" | "NaN") => Err(ValueError::bad("it is not a finite number")),
            None => Err(ValueError::UnknownName(name.to_owned())),
        }
    }

    pub fn value(&self, quantity: &Quantity) -> Result<Value, ValueError> {
        quantity.evaluate(&|name| self.lookup(name))
    }

    /// In seconds or per second, if it is what the field needs.
    pub fn number(&self, quantity: &Quantity, expect: Expect) -> Result<f64, ValueError> {
        self.value(quantity)?.accept(expect)
    }

    pub fn law(&self, time: &Distribution) -> Result<Law, ValueError> {
        time.resolve(&|quantity, expect| self.number(quantity, expect))
    }

    /// The names whose value is not the same in `other`, or that only one side has.
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a str> {
        let names = self.0.keys().chain(other.0.keys());
        names.filter(|name| self.0.get(*name) != other.0.get(*name)).map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_does_not_matter_and_circles_are_found() {
        let definitions = [("double", "2 * base"), ("base", "3 s"), ("a", "b"), ("b", "a + 1"), ("c", "a")]
            .map(|(name, text)| (name, Quantity::from(text)));
        let parameters = Parameters::evaluate(definitions.iter().map(|(name, value)| (*name, value)));
        assert_eq!(parameters.lookup("double"), Ok(Value { number: 6.0, time_power: 1.0 }));
        assert!(matches!(parameters.definition("a"), Some(Err(ValueError::Bad(_)))));
        assert_eq!(parameters.definition("c"), Some(&Err(ValueError::InParameter("a".into()))));
    }
}
