//! Figures that another tool has left in a file, and ours to set beside them.

use crate::model::{Kind, Measure, Model, NodeKind};
use crate::solve::figures::{ClassResult, Figure};
use crate::study::Results;

/// A result that a file holds. It may be older than the model in the file.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Stored {
    /// The station. Absent for a figure of the whole system.
    pub station: Option<String>,
    /// Absent for all classes together.
    pub class: Option<String>,
    pub(crate) measure: Measure,
    /// In seconds or per second.
    pub value: f64,
}

impl Stored {
    /// What it is a figure of, in words.
    pub fn title(&self) -> String {
        let class = self.class.as_ref().map(|class| format!(" for {class}")).unwrap_or_default();
        match (&self.station, self.measure) {
            (None, Measure::ResponseTime) => format!("System response time{class}"),
            (None, _) => format!("System throughput{class}"),
            (Some(station), measure) => measure.of(Some(station)) + &class,
        }
    }

    /// Our figure of the same meaning, if there is one. A station counts with its buffer, and a closed class's
    /// response time includes its thinking.
    pub fn counterpart(&self, model: &Model, results: &Results) -> Option<Figure> {
        let Some(station) = &self.station else { return self.of_system(model, results) };
        let own = results.nodes.get(station)?;
        let of_class = |name: &str| {
            let all = results.nodes.get(name)?;
            let together =
                || ClassResult { throughput: all.throughput, jobs: all.jobs, response_time: all.response_time };
            self.class.as_ref().map_or_else(|| Some(together()), |class| all.classes.get(class).cloned())
        };
        let parts = || std::iter::once(station.as_str()).chain(model.own_buffer(station));
        let sum = |figure: fn(ClassResult) -> Option<Figure>| {
            parts().map(|name| Some((1.0, figure(of_class(name)?)?))).collect::<Option<Vec<_>>>().map(Figure::blend)
        };
        let is_delay = model.node(model.find(station)?)?.tag() == Kind::Delay;
        match self.measure {
            Measure::Throughput => of_class(station)?.throughput,
            Measure::ResponseTime => sum(|own| own.response_time),
            Measure::Utilization if !is_delay => {
                own.utilization.filter(|_| self.class.is_none() || own.classes.len() == 1)
            }
            _ => sum(|own| own.jobs),
        }
    }

    fn of_system(&self, model: &Model, results: &Results) -> Option<Figure> {
        let only = || results.workloads.keys().next().filter(|_| results.workloads.len() == 1);
        let Some(name) = self.class.as_ref().or_else(only) else {
            let all = results.workloads.values().map(|own| Some((1.0, own.throughput?))).collect::<Option<Vec<_>>>();
            return all.filter(|_| self.measure == Measure::Throughput).map(Figure::blend);
        };
        let figures = results.workloads.get(name)?;
        match &model.node(model.find(name)?)?.kind {
            _ if self.measure == Measure::Throughput => figures.throughput,
            NodeKind::Users(users) => {
                let thinking = model.parameter_values().law(&users.think).ok()?.mean();
                figures.response_time.map(|time| Figure { value: time.value + thinking, ..time })
            }
            _ => figures.response_time,
        }
    }
}
