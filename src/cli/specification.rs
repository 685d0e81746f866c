//! `solve --as-written` and `solve --measures`.

use super::arguments::Solve;
use super::loading::{prepare, refuse};
use super::output::{print, print_json};
use super::progress::Bar;
use super::{Outcome, Status, diagnostics};
use crate::formats::aemilia::{Behaviour, Measures};
use crate::report::text;
use crate::solve::Method;
use crate::solve::figures::Quality;

#[derive(serde::Serialize)]
struct Answer<'a> {
    format: u32,
    name: &'a str,
    method: &'static str,
    quality: Quality,
    stable: bool,
    #[serde(flatten)]
    behaviour: &'a Behaviour,
}

pub fn solve(Solve { input, measures: path, how, .. }: &Solve) -> Outcome<Status> {
    if !matches!(how.options().method, Method::Auto | Method::Exact | Method::Markov) {
        return Err(diagnostics::plain(
            "A specification as written is solved only by its Markov chain. Leave out --method.",
        ));
    }
    let opened = prepare(input)?;
    let Some(specification) = &opened.specification else {
        return Err(diagnostics::plain(
            "Only an Æmilia file can be solved as written. `convert` makes one from a drawing.",
        ));
    };
    let read = |path| {
        let measures = Measures::open(path).and_then(|measures| specification.admit(&measures).map(|()| measures));
        measures.map_err(|error| diagnostics::unreadable(path, &error))
    };
    let measures = path.as_deref().map(read).transpose()?.unwrap_or_default();
    let behaviour = match specification.solve(&measures, &Bar::new()) {
        Ok(behaviour) => behaviour,
        Err(error) => return refuse(input, &opened, &error),
    };
    let (name, stable) = (opened.model.name(), behaviour.deadlock.is_none());
    match input.common.json {
        true => print_json(&Answer {
            format: 1,
            name,
            method: "markov",
            quality: Quality::Exact,
            stable,
            behaviour: &behaviour,
        }),
        false => print(&text::behaviour(&behaviour)),
    }?;
    Ok(if stable { Status::Fine } else { Status::DesignFails })
}
