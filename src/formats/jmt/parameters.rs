//! The nested parameters of a JSIM section, and the distributions among them.

use crate::formats::assembly::{Assembly, no_time};
use crate::formats::stations::{inverse, tidy};
use crate::formats::{ReadError, xml};
use crate::quantity::{Distribution, Quantity};

pub use xml::Part;

/// A phase-type time is written out with at most so many stages.
const MOST_STAGES: usize = 2000;

/// The last word of its Java class.
pub fn kind<'a>(part: Part<'a>) -> &'a str {
    part.attribute("classPath")
        .or(part.attribute("className"))
        .and_then(|path| path.rsplit('.').next())
        .unwrap_or_default()
}

pub fn parts<'a>(part: Part<'a>) -> impl Iterator<Item = Part<'a>> {
    part.children().filter(|child| child.has_tag_name("parameter") || child.has_tag_name("subParameter"))
}

pub fn named<'a>(part: Part<'a>, name: &str) -> Option<Part<'a>> {
    parts(part).find(|own| own.attribute("name") == Some(name))
}

pub fn of_kind<'a>(part: Part<'a>, wanted: &str) -> Option<Part<'a>> {
    parts(part).find(|own| kind(*own) == wanted)
}

pub fn value<'a>(part: Part<'a>) -> &'a str {
    xml::children(part, "value").next().and_then(|value| value.text()).unwrap_or_default().trim()
}

/// The entry of a class in a list that has one for each. Some files do not name the classes.
pub fn for_class<'a>(list: Part<'a>, name: &str, place: usize) -> Option<Part<'a>> {
    match xml::children(list, "refClass").find(|own| own.text().map(str::trim) == Some(name.trim())) {
        Some(reference) => reference.next_sibling_element(),
        None => parts(list).nth(place).filter(|_| xml::children(list, "refClass").next().is_none()),
    }
}

/// `subject` is the station, or the class at it.
pub fn unsupported(part: Part, subject: &str, what: &str) -> ReadError {
    xml::error(part, format!("{subject} {what}, which Plimsoll cannot model."))
}

pub fn number(part: Part, assembly: &mut Assembly) -> Result<Quantity, ReadError> {
    number_in(value(part), part, assembly)
}

/// `text` stands somewhere in `owner`.
pub fn number_in(text: &str, owner: Part, assembly: &mut Assembly) -> Result<Quantity, ReadError> {
    assembly.number(text, "1").ok_or_else(|| xml::no_number(owner, format!("“{text}” is no number.")))
}

pub fn plain(part: Part) -> Result<f64, ReadError> {
    value(part)
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| xml::no_number(part, format!("“{}” is no number.", value(part))))
}

/// The time from one phase on. `budget` runs out if the phases form a loop.
fn from_phase(phase: usize, rates: &[Vec<f64>], budget: &mut usize, depth: usize) -> Option<Distribution> {
    *budget = budget.checked_sub(1).filter(|_| depth < 30)?;
    let (mut stages, mut phase) = (Vec::new(), phase);
    loop {
        let total = -*rates.get(phase)?.get(phase).filter(|_| stages.len() <= rates.len())?;
        stages.push(Distribution::Exp(inverse(&total.into())));
        let mut onward: Vec<f64> = rates[phase].iter().map(|rate| rate / total).collect();
        onward[phase] = 0.0;
        match onward.iter().position(|chance| *chance > 1.0 - 1e-12) {
            Some(next) => phase = next,
            None => {
                stages.extend(
                    onward
                        .iter()
                        .any(|chance| *chance > 0.0)
                        .then(|| by_chance(&onward, rates, budget, depth + 1))
                        .map_or(Some(None), |rest| rest.map(Some))?,
                );
                return if stages.len() == 1 { stages.pop() } else { Some(Distribution::Stages(stages)) };
            }
        }
    }
}

fn by_chance(chances: &[f64], rates: &[Vec<f64>], budget: &mut usize, depth: usize) -> Option<Distribution> {
    let taken = chances.iter().enumerate().filter(|(_, chance)| **chance > 0.0);
    let mut cases = taken
        .map(|(phase, chance)| Some((tidy(*chance), from_phase(phase, rates, budget, depth)?)))
        .collect::<Option<Vec<_>>>()?;
    let left = 1.0 - chances.iter().sum::<f64>();
    cases.extend((left > 1e-12).then(|| (tidy(left), no_time())));
    if cases.len() == 1 { cases.pop().map(|(_, only)| only) } else { Some(Distribution::Mix(cases)) }
}

fn phase_type(settings: Part, subject: &str) -> Result<Distribution, ReadError> {
    let rows = |name| {
        named(settings, name)
            .into_iter()
            .flat_map(parts)
            .map(|row| parts(row).map(plain).collect())
            .collect::<Result<Vec<Vec<f64>>, _>>()
    };
    let (first, rates) = (rows("alpha")?.concat(), rows("T")?);
    by_chance(&first, &rates, &mut { MOST_STAGES }, 0)
        .ok_or_else(|| unsupported(settings, subject, "has a phase-type time with a loop among its phases"))
}

/// The time that a service strategy gives.
pub fn time(strategy: Part, subject: &str, assembly: &mut Assembly) -> Result<Distribution, ReadError> {
    let (Some(shape), Some(settings), "ServiceTimeStrategy") =
        (parts(strategy).next(), parts(strategy).nth(1), kind(strategy))
    else {
        return match kind(strategy) {
            "ZeroServiceTimeStrategy" => Ok(no_time()),
            "DisabledServiceTimeStrategy" | "ServiceTimeStrategy" => {
                Err(xml::error(strategy, format!("{subject} has no service time, although jobs come there.")))
            }
            _ => Err(unsupported(strategy, subject, "has a load-dependent service time")),
        };
    };
    let mut get = |name: &str| {
        number(
            named(settings, name)
                .ok_or_else(|| xml::error(settings, format!("{subject} lacks the parameter {name}.")))?,
            assembly,
        )
    };
    let exponential = |rate: Quantity| Distribution::Exp(inverse(&rate));
    Ok(match kind(shape) {
        "Exponential" => exponential(get("lambda")?),
        "DeterministicDistr" | "Deterministic" => Distribution::Fixed(get("t")?),
        "Erlang" => Distribution::Erlang { mean: format!("{}/{}", get("r")?, get("alpha")?).into(), stages: get("r")? },
        "HyperExp" => Distribution::Mix(vec![
            (get("p")?, exponential(get("lambda1")?)),
            (format!("1 - {}", get("p")?).into(), exponential(get("lambda2")?)),
        ]),
        "CoxianDistr" => Distribution::Coxian {
            rates: vec![get("lambda0")?, get("lambda1")?],
            onward: vec![format!("1 - {}", get("phi0")?).into()],
        },
        "Uniform" => Distribution::Uniform { min: get("min")?, max: get("max")? },
        "Normal" => Distribution::Normal { mean: get("mean")?, sd: get("standardDeviation")? },
        "Lognormal" => {
            let (centre, spread, base) = (get("mu")?, get("sigma")?, std::f64::consts::E);
            let worked_out =
                |text: String| Quantity::from(text.as_str()).constant().map_or(text.into(), |value| tidy(value.number));
            Distribution::LogNormal {
                mean: worked_out(format!("{base}^({centre} + {spread}^2 / 2)")),
                cv2: worked_out(format!("{base}^({spread}^2) - 1")),
            }
        }
        "GammaDistr" if get("alpha")?.literal().is_some_and(|(shape, _)| shape.fract() == 0.0) => {
            Distribution::Erlang { mean: format!("{} * {}", get("alpha")?, get("beta")?).into(), stages: get("alpha")? }
        }
        "MMPP2Distr" if strategy.ancestors().any(|outer| kind(outer) == "RandomSource") => Distribution::Bursts {
            rate: get("lambda1")?,
            lasting: inverse(&get("sigma1")?),
            burst_rate: get("lambda0")?,
            burst_lasting: inverse(&get("sigma0")?),
        },
        "PhaseTypeDistr" => phase_type(settings, subject)?,
        other => {
            return Err(unsupported(
                shape,
                subject,
                &format!("has times of the kind {}", shape.attribute("name").unwrap_or(other)),
            ));
        }
    })
}
