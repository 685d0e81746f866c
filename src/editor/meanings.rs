//! What the figures mean in the tables whose columns are not those of Results.

use crate::model::Measure;
use crate::report::table;

pub fn of_measure(measure: Measure) -> &'static str {
    match measure {
        Measure::ResponseTime => "How long a finished request, or one visit to an element, takes on average.",
        Measure::P50 => table::P50.meaning,
        Measure::P95 => table::P95.meaning,
        Measure::P99 => table::P99.meaning,
        Measure::Throughput => table::THROUGHPUT.meaning,
        Measure::Loss => "The share of the jobs that are turned away.",
        Measure::LossRate => table::DROPPED.meaning,
        Measure::Utilization => table::UTILIZATION.meaning,
        Measure::Blocked => table::BLOCKED.meaning,
        Measure::Jobs => table::JOBS.meaning,
        Measure::MaxLoadFactor => "How many times the Sources' rates can be multiplied before a queue grows for ever.",
    }
}

pub fn in_comparison(title: &str) -> Option<&'static str> {
    Some(match title {
        "Response time" => table::RESPONSE_TIME.meaning,
        "Change" => "The response time against that of the base. A tie is a difference too small to be sure of.",
        "Throughput" => "How many requests finish, of all workloads together.",
        "Dropped" => of_measure(Measure::Loss),
        "Largest load" => "The total rate from the Sources at which a queue begins to grow for ever.",
        "Cost" => "What all replicas and cores cost.",
        _ => return None,
    })
}

/// For the results that an imported file holds.
pub fn beside_stored(title: &str) -> Option<&'static str> {
    Some(match title {
        "There" => "What another tool left in the file. It may be older than the model in the file.",
        "Here" => "The same figure for this design. A station counts with its buffer, and users with their thinking.",
        "Difference" => "Here less there, as a share of the larger of the two.",
        _ => return None,
    })
}
