//! A specification with its constants worked out and its loops unrolled: instances, and the links between them.

use super::fault::{Checked, Fault, Stops};
use super::names::{self, Blueprint};
use super::syntax::*;
use super::value::{Scope, Value};
use crate::check::Rule;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// Instances, attachments and all else that loops make, together.
const MOST_ITEMS: usize = 1_000_000;

pub struct Instance<'a> {
    pub name: String,
    /// Its place among the blueprints.
    pub of: usize,
    pub arguments: Vec<Value>,
    pub declaration: &'a Repeated<Instantiation>,
    pub indices: Indices<'a>,
}

/// The values of the loops around an item.
pub type Indices<'a> = Vec<(&'a str, i64)>;

/// One action of one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    pub instance: usize,
    /// Its place among the blueprint's actions.
    pub action: usize,
}

pub struct Link<'a> {
    pub from: Port,
    pub to: Port,
    pub span: &'a Span,
}

pub struct System<'a> {
    pub syntax: &'a Architecture,
    /// Values that stand in for those of some constants.
    pub settings: &'a IndexMap<String, Value>,
    pub constants: IndexMap<&'a str, Value>,
    pub blueprints: Vec<Blueprint<'a>>,
    pub instances: IndexMap<String, Instance<'a>>,
    pub links: Vec<Link<'a>>,
    pub(super) partners: FxHashMap<Port, Vec<Port>>,
    pub outside: FxHashMap<Port, &'a Repeated<Mention>>,
    pub hidden: FxHashSet<Port>,
    pub restricted: IndexMap<Port, &'a Span>,
    pub renamed: FxHashMap<Port, String>,
    pub faults: Vec<Fault>,
    /// Instances whose declaration has a mistake. What mentions them has none of its own.
    pub(super) lost: FxHashSet<&'a str>,
    items: std::cell::Cell<usize>,
}

impl<'a> System<'a> {
    pub fn new(syntax: &'a Architecture, settings: &'a IndexMap<String, Value>) -> Self {
        let mut system = Self {
            syntax,
            settings,
            constants: IndexMap::new(),
            blueprints: Vec::new(),
            instances: IndexMap::new(),
            links: Vec::new(),
            partners: FxHashMap::default(),
            outside: FxHashMap::default(),
            hidden: FxHashSet::default(),
            restricted: IndexMap::new(),
            renamed: FxHashMap::default(),
            faults: Vec::new(),
            lost: FxHashSet::default(),
            items: 0.into(),
        };
        let mut of_types = vec![Vec::new(); syntax.types.len()];
        system.blueprints =
            syntax.types.iter().zip(&mut of_types).map(|(own, faults)| Blueprint::new(own, faults)).collect();
        if system.define_constants() {
            system.instantiate();
            system.connect();
        }
        for (faults, instances) in of_types.into_iter().zip(system.instances_by_type()) {
            system.faults.extend(faults.into_iter().map(|fault| Fault { instances: instances.clone(), ..fault }));
        }
        system
    }

    pub fn is_sound(&self) -> bool {
        self.faults.iter().all(|fault| fault.stops != Stops::Everything)
    }

    fn instances_by_type(&self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.blueprints.len()];
        self.instances.values().enumerate().for_each(|(place, instance)| lists[instance.of].push(place));
        lists
    }

    pub fn name(&self, instance: usize) -> &str {
        &self.instances[instance].name
    }

    pub fn blueprint(&self, instance: usize) -> &Blueprint<'a> {
        &self.blueprints[self.instances[instance].of]
    }

    pub fn ports(&self, instance: usize) -> impl Iterator<Item = Port> + use<> {
        (0..self.blueprint(instance).actions.len()).map(move |action| Port { instance, action })
    }

    pub fn action(&self, port: Port) -> &'a Action {
        self.blueprint(port.instance).actions[port.action]
    }

    pub fn interaction(&self, port: Port) -> Option<&'a Interaction> {
        self.blueprint(port.instance).interactions.get(&*self.action(port).name.text).copied()
    }

    pub fn partners(&self, port: Port) -> &[Port] {
        self.partners.get(&port).map_or(&[], Vec::as_slice)
    }

    /// `User[1].submit`.
    pub fn label(&self, port: Port) -> String {
        format!("{}.{}", self.name(port.instance), self.action(port).name.text)
    }

    pub fn scope<'b>(&'b self, indices: &'b [(&str, i64)]) -> impl Fn(&str) -> Option<Value> + 'b {
        move |name| {
            let index = indices.iter().rfind(|(own, _)| *own == name).map(|(_, value)| Value::Integer(*value));
            index.or_else(|| self.constants.get(name).cloned())
        }
    }

    /// The value of an expression outside the element types, whose names have not been checked yet.
    pub fn evaluate(&self, expression: &Expression, indices: &[(&str, i64)]) -> Checked<Value> {
        expression.evaluate(&self.scope(indices)).map_err(|fault| {
            let known: Vec<&str> = indices.iter().map(|(name, _)| name).chain(self.constants.keys()).copied().collect();
            let mut causes = Vec::new();
            names::check_expression(expression, &known, &mut causes);
            causes.into_iter().next().map_or(fault, Box::new)
        })
    }

    fn whole(&self, expression: &Expression, indices: &[(&str, i64)]) -> Checked<i64> {
        self.evaluate(expression, indices).and_then(|_| expression.whole(&self.scope(indices)))
    }

    /// Every combination of the loops' values, after those of the loops around them.
    pub fn rounds<'b>(&self, loops: &'b [Loop], outer: &Indices<'b>) -> Checked<Vec<Indices<'b>>> {
        let mut rounds = vec![outer.clone()];
        for Loop { index, bounds: [from, to] } in loops {
            for outer in std::mem::take(&mut rounds) {
                let (first, last) = (self.whole(from, &outer)?, self.whole(to, &outer)?);
                let count = usize::try_from(last.saturating_sub(first).saturating_add(1)).unwrap_or(0);
                if count > MOST_ITEMS - self.items.get() {
                    let message = format!("With this loop the specification has over {MOST_ITEMS} parts.");
                    return Err(Fault::new(
                        Rule::BadValue,
                        &to.span,
                        message,
                        "Use fewer, and raise the number in the drawing.",
                    ));
                }
                self.items.set(self.items.get() + count);
                rounds.extend((first..=last).map(|value| [&outer[..], &[(index.text.as_str(), value)]].concat()));
            }
        }
        Ok(rounds)
    }

    pub fn full_name(&self, Indexed { name, index }: &Indexed, indices: &[(&str, i64)]) -> Checked<String> {
        Ok(match index {
            Some(index) => format!("{}[{}]", name.text, self.whole(index, indices)?),
            None => name.text.clone(),
        })
    }

    pub fn instance(&self, mention: &Indexed, indices: &[(&str, i64)]) -> Checked<usize> {
        let name = self.full_name(mention, indices)?;
        let known = self.instances.keys().map(String::as_str);
        self.instances.get_index_of(&name).ok_or_else(|| {
            let plain = |name: &str| name.replace(['[', ']'], "");
            let twin = known.clone().find(|other| plain(other) == plain(&name));
            Fault::unknown(
                "instance",
                &name,
                &mention.name.span,
                known.filter(|other| twin.is_none_or(|twin| twin == *other)),
            )
        })
    }

    pub fn port(&self, instance: usize, action: &Name) -> Checked<Port> {
        let actions = &self.blueprint(instance).actions;
        let what = format!("action of {} called", self.name(instance));
        let unknown = || Fault::unknown(&what, &action.text, &action.span, actions.keys().copied()).of(&[instance]);
        Ok(Port { instance, action: actions.get_index_of(&*action.text).ok_or_else(unknown)? })
    }

    /// Does something for each round of an item's loops, up to the first mistake. Returns whether there was none.
    pub(super) fn each<T>(
        &mut self,
        item: &'a Repeated<T>,
        act: impl Fn(&mut Self, Indices<'a>) -> Checked<()>,
    ) -> bool {
        let outcome = self
            .rounds(&item.loops, &Vec::new())
            .and_then(|rounds| rounds.into_iter().try_for_each(|round| act(self, round)));
        outcome.map_err(|fault| self.faults.push(*fault)).is_ok()
    }

    /// Returns whether all have values.
    fn define_constants(&mut self) -> bool {
        let (mut failed, constants) =
            (Vec::new(), names::by_name(&self.syntax.constants, |own| &own.name, &mut self.faults));
        for (name, constant) in constants {
            let value = match (self.settings.get(name), &constant.initial) {
                (Some(value), _) => Ok(value.clone()),
                (_, Some(initial)) if initial.names().iter().any(|used| failed.contains(used)) => {
                    failed.push(name);
                    continue;
                }
                (_, Some(initial)) => self.evaluate(initial, &[]),
                (_, None) => Err(Fault::new(
                    Rule::BadValue,
                    &constant.name.span,
                    format!("“{name}” has no value."),
                    "Give it one with `:=`.",
                )),
            };
            match value.and_then(|value| constant.admit(&value, &constant.name.span, &self.scope(&[]))) {
                Ok(value) => _ = self.constants.insert(name, value),
                Err(fault) => {
                    failed.push(name);
                    self.faults.push(*fault);
                }
            }
        }
        failed.is_empty()
    }

    fn instantiate(&mut self) {
        names::by_name(&self.syntax.types, |own| &own.name, &mut self.faults);
        let types = self.syntax.types.iter().enumerate().rev().map(|(place, own)| (own.name.text.as_str(), place));
        let types: IndexMap<&str, usize> = types.collect();
        for declaration in &self.syntax.instances {
            let Instantiation { instance, of: Name { text, span }, .. } = &declaration.item;
            let is_made = self.each(declaration, |system, indices| {
                let of = *types
                    .get(&**text)
                    .ok_or_else(|| Fault::unknown("element type", text, span, types.keys().copied()))?;
                let name = system.full_name(instance, &indices)?;
                if system.instances.contains_key(&name) {
                    return Err(Box::new(names::duplicate(&name, &instance.name.span)));
                }
                let arguments = system.arguments(&declaration.item, of, &indices);
                let own = Instance {
                    name: name.clone(),
                    of,
                    arguments: arguments.clone().unwrap_or_default(),
                    declaration,
                    indices,
                };
                let place = system.instances.insert_full(name, own).0;
                arguments.map(drop).map_err(|fault| fault.of(&[place]))
            });
            self.lost.extend((!is_made).then_some(instance.name.text.as_str()));
        }
    }

    fn arguments(&self, item: &Instantiation, of: usize, indices: &Indices) -> Checked<Vec<Value>> {
        let formals = &self.blueprints[of].syntax.constants;
        if let Some(fault) = names::wrong_count(&item.of.text, &item.of.span, formals.len(), item.arguments.len()) {
            return Err(Box::new(fault));
        }
        let mut values = Vec::new();
        for (formal, argument) in formals.iter().zip(&item.arguments) {
            let earlier: Scope = &|name| named(formals, &values, name).cloned();
            values.push(formal.admit(&self.evaluate(argument, indices)?, &argument.span, earlier)?);
        }
        Ok(values)
    }
}

/// What stands among `values` in the place of the declaration of that name.
pub fn named<'a, T>(declarations: &[Declaration], values: &'a [T], name: &str) -> Option<&'a T> {
    values.get(declarations.iter().position(|declaration| declaration.name.text == name)?)
}
