//! The four indices of an open design as formulas in its parameters (Balsamo, Bernardo and Simeoni, 2003, tables 8 to 10).

mod writer;

use super::{Case, SolveError, Variant, declined};
use crate::model::{Measure, Model};
use crate::network::lifted::{self, Lifter};
use crate::network::{Equations, overlay};
use crate::quantity::Expect;
use crate::quantity::symbolic::{Graph, MOST_SERVERS, Program, Term};
use crate::solve::figures::Quality;
use crate::solve::{self, Concern, FULL, Refusal, Remark, exponential};
use writer::Writer;

/// The formulas of a design. Times are in seconds, and rates per second.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Formulas {
    /// Approximate if the design had to be simplified first.
    pub quality: Quality,
    /// What was simplified, and when the formulas hold.
    pub notes: Vec<String>,
    /// Each uses only parameters and the symbols defined before it.
    pub formulas: Vec<Formula>,
}

/// One index of one element, or of the whole design.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Formula {
    /// Absent for the whole design.
    pub element: Option<String>,
    /// `throughput`, `utilization`, `active`, `jobs` or `response_time`, as in the results. A buffer counts with its component.
    pub index: &'static str,
    /// The equation as plain text.
    pub text: String,
    /// The equation as LaTeX.
    pub latex: String,
    /// At the parameters' present values. Absent if the design is overloaded there.
    pub value: Option<f64>,
    #[serde(skip)]
    pub(crate) measure: Measure,
    /// What it is called on screen.
    #[serde(skip)]
    pub(crate) title: &'static str,
}

/// Formulas for an open design. One without product form is first simplified as by [`Method::Exponential`](crate::Method).
pub fn formulas(model: &Model, variant: &Variant) -> Result<Formulas, SolveError> {
    let case = &Case::new(model, variant.choice(model)?)?;
    let (network, graph, mut remarks) = (&case.network, &Graph::default(), simplifications(case)?);
    let symbols: Vec<(&str, f64)> = case
        .model
        .parameters()
        .filter(|(_, parameter)| parameter.value.names().is_empty())
        .filter_map(|(_, parameter)| {
            Some((parameter.name.as_str(), case.parameters.lookup(&parameter.name).ok()?.number))
        })
        .collect();
    let symbol = |name: &str| {
        symbols.iter().position(|(own, _)| *own == name).map(|place| graph.named(None, name, graph.input(place)))
    };
    let terms = lifted::parameter_terms(graph, &case.model, &case.parameters, &symbol);
    let lifter = Lifter { graph, model: &case.model, network, origins: &case.origins, terms };
    let lifted = Equations::of(network).ok().and_then(|equations| lifter.lift(&equations));
    let lifted = &lifted.ok_or_else(|| {
        refusal(
            case,
            Remark::general(
                "A parameter stands in a priority, a number of initial jobs, a Normal time or a Source's spread.",
            ),
        )
    })?;
    let too_long = || declined("The formulas for this design are too long to write out.");
    let visits = lifted::visits(&overlay::solve(graph, &[&lifted.system]).ok_or_else(too_long)?[0]);
    let flow = |visit: usize| {
        graph.sum(lifted.populations.iter().zip(&visits).map(|(rate, visits)| graph.multiply(*rate, visits[visit])))
    };

    let centres = network.centres();
    for centre in centres.iter().filter(|centre| !lifted.keeps_product_form(network, centre)) {
        let is_listed = remarks.iter().any(|remark| remark.about == Some(centre.part));
        remarks.extend((!is_listed).then(|| {
            Remark::about(centre.part, "is taken to be one queue with one exponential time, whatever the parameters.")
        }));
    }
    let mut writer = Writer::new(graph, case, lifted, (0..network.visits.len()).map(flow).collect());
    let loads = writer.write(&centres);
    if writer.is_too_long {
        return Err(too_long());
    }
    let outputs: Vec<Term> = loads.iter().copied().chain(writer.written.iter().map(|(_, term)| *term)).collect();
    let now = |terms: &[Term]| {
        Program::new(graph, symbols.len(), terms).run(&symbols.iter().map(|(_, value)| *value).collect::<Vec<_>>())
    };
    let values = now(&outputs);
    let can_vanish = lifted
        .conditions
        .iter()
        .filter(|condition| matches!(condition.expect, Some(Expect::Probability | Expect::Amount | Expect::Rate)));
    if now(&can_vanish.map(|condition| condition.term).collect::<Vec<_>>()).iter().any(|value| value.abs() < 1e-14) {
        remarks.push(Remark::general(
            "A share, a rate or a number of calls is zero now. The formulas hold only while it stays zero.",
        ));
    }
    let has_values = values[..loads.len()].iter().all(|load| *load < FULL)
        && centres.iter().all(|centre| network.servers(centre) <= MOST_SERVERS);

    let mut notes: Vec<String> = remarks.iter().map(|remark| case.sentence(remark)).collect();
    notes.push("They hold while every ρ is below 1.".into());
    notes.extend(super::caution(case.placeholders().len()));
    if writer.written.iter().any(|(formula, _)| formula.text.contains("P₀(")) {
        notes.push(
            "With m replicas, C(m, ρ) is the chance that a job waits (Erlang's C), and P₀(m, ρ) that none is there."
                .into(),
        );
    }
    let valued = |((formula, _), value): ((Formula, Term), &f64)| Formula {
        value: (has_values && value.is_finite()).then_some(*value),
        ..formula
    };
    Ok(Formulas {
        quality: if remarks.is_empty() { Quality::Exact } else { Quality::Approximate },
        notes,
        formulas: writer.written.into_iter().zip(&values[loads.len()..]).map(valued).collect(),
    })
}

fn refusal(case: &Case, cause: Remark) -> SolveError {
    case.explain(&Refusal::Declined(vec![Remark::general("There are no formulas for this design."), cause]))
}

/// What must be simplified for the design to have formulas, or why that is not enough.
fn simplifications(case: &Case) -> Result<Vec<Remark>, SolveError> {
    let (network, traffic) = (&case.network, case.traffic()?);
    let admit = |obstacle: Option<Remark>| obstacle.map_or(Ok(()), |cause| Err(refusal(case, cause)));
    let is_closed = network.closed_jobs() > 0 || traffic.chains.iter().any(|chain| chain.population.rate().is_none());
    admit(is_closed.then(|| {
        Remark::general("They need all jobs to come from Sources, not from Users or a buffer's initial jobs.")
    }))?;
    let mut remarks = Vec::new();
    if solve::obstacle(network, traffic, Concern::Everything).is_some() {
        let flows: Vec<f64> = (0..network.visits.len()).map(|visit| traffic.open_flow(visit)).collect();
        let simpler;
        (simpler, remarks) = exponential::simplify(network, &flows);
        admit(solve::obstacle(&simpler, traffic, Concern::Everything))?;
    }
    admit(solve::fluid::obstacle(&exponential::simplify(network, &[]).0, traffic))?;
    Ok(remarks)
}
