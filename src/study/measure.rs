//! Reads a measure off the results.

use super::Results;
use crate::model::Measure;
use crate::solve::figures::{Figure, NodeResult, WorkloadResult, value};

/// The share of all jobs that are lost. Its error is that of the losses, which is by far the larger.
fn share_lost(lost: Option<Figure>, passed: Option<Figure>) -> Option<Figure> {
    let all = lost?.value + passed?.value;
    (all > 0.0).then_some(Figure::blend([(1.0 / all, lost?)]))
}

fn of_workload(measure: Measure, figures: &WorkloadResult) -> Option<Figure> {
    match measure {
        Measure::ResponseTime => figures.response_time,
        Measure::P50 => figures.p50,
        Measure::P95 => figures.p95,
        Measure::P99 => figures.p99,
        Measure::Throughput => figures.throughput,
        Measure::Loss => share_lost(figures.loss_rate, figures.throughput),
        Measure::LossRate => figures.loss_rate,
        _ => None,
    }
}

fn of_node(measure: Measure, figures: &NodeResult) -> Option<Figure> {
    match measure {
        Measure::ResponseTime => figures.response_time,
        Measure::Throughput => figures.throughput,
        Measure::Loss => share_lost(figures.loss_rate, figures.throughput),
        Measure::LossRate => figures.loss_rate,
        Measure::Utilization => figures.utilization,
        Measure::Blocked => figures.blocked,
        Measure::Jobs => figures.jobs,
        _ => None,
    }
}

impl Results {
    /// The measure of `subject`; or, without one, of each workload or element that has it.
    pub(crate) fn readings(&self, measure: Measure, subject: Option<&str>) -> Vec<(&str, Option<Figure>)> {
        let is_wanted = |name: &str, in_general: bool| subject.map_or(in_general, |subject| subject == name);
        let is_idle = |figures: &WorkloadResult| {
            [figures.throughput, figures.loss_rate].iter().all(|rate| *rate == Figure::exact(0.0))
        };
        let workloads = self.workloads.iter().filter(|(name, figures)| {
            is_wanted(name, measure.suits_workloads() && (measure == Measure::Throughput || !is_idle(figures)))
        });
        let nodes = self.nodes.iter().filter(|(name, figures)| {
            is_wanted(name, !measure.suits_workloads() && of_node(measure, figures).is_some())
        });
        let whole = (measure == Measure::MaxLoadFactor).then_some(("", self.max_load_factor));
        let workloads = workloads.map(|(name, figures)| (name.as_str(), of_workload(measure, figures)));
        workloads.chain(nodes.map(|(name, figures)| (name.as_str(), of_node(measure, figures)))).chain(whole).collect()
    }

    /// The requests that finish. Where there are none, the throughput of the busiest element.
    pub(crate) fn total_throughput(&self) -> Option<Figure> {
        let elements = self.nodes.values().filter_map(|node| node.throughput).filter(|_| self.workloads.is_empty());
        self.measure(Measure::Throughput, None)
            .or_else(|| elements.max_by(|one, other| one.value.total_cmp(&other.value)))
    }

    /// The measure of `subject`, or of the whole design: a mean over all requests, a total rate, or else the highest.
    pub(crate) fn measure(&self, measure: Measure, subject: Option<&str>) -> Option<Figure> {
        let all = |measure| {
            self.readings(measure, subject).into_iter().map(|(_, figure)| figure).collect::<Option<Vec<Figure>>>()
        };
        match measure {
            Measure::ResponseTime if subject.is_none() => {
                let served = self.measure(Measure::Throughput, None).filter(|served| served.value > 0.0)?.value;
                let busy = self.workloads.values().filter(|figures| figures.throughput != Figure::exact(0.0));
                let parts = busy.map(|figures| Some((value(figures.throughput) / served, figures.response_time?)));
                parts.collect::<Option<Vec<_>>>().map(Figure::blend)
            }
            Measure::Loss if subject.is_none() => {
                share_lost(self.measure(Measure::LossRate, None), self.measure(Measure::Throughput, None))
            }
            Measure::Throughput | Measure::LossRate => all(measure)
                .filter(|rates| !rates.is_empty())
                .map(|rates| Figure::blend(rates.into_iter().map(|rate| (1.0, rate)))),
            _ => all(measure)?.into_iter().max_by(|one, other| one.value.total_cmp(&other.value)),
        }
    }
}
