//! Tries changes on a design: roughly while searching, and then in earnest as the very alternative that Try opens.

use super::goal::Goal;
use crate::model::{Alternative, Choice, Edit, Model};
use crate::solve::{self, Method, Options};
use crate::study::{Case, Observer, Quiet, Results, SolveError};

pub type Advised<T> = Result<T, SolveError>;

/// A change that has not been solved yet.
#[derive(Clone)]
pub struct Proposal {
    pub title: String,
    pub elements: Vec<String>,
    pub edit: Edit,
}

/// One change, with the results of solving the changed design.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// Such as `Database: 2 replicas`.
    pub title: String,
    /// The elements or parameters that it changes.
    pub elements: Vec<String>,
    /// Such as `305 ms → 99 ms; Render is next`.
    pub effect: String,
    /// What it adds to the cost, if costs are given and it changes them. Negative if it saves.
    pub added_cost: Option<f64>,
    /// Of the changed design, in the same scenario.
    pub results: Results,
    #[serde(skip)]
    pub(crate) alternative: Alternative,
}

impl Suggestion {
    /// Adds the change as an alternative to the model that was advised on, and returns the alternative's name.
    pub fn add_to(&self, model: &mut Model) -> String {
        let name = model.free_alternative_name(&self.title);
        model.push(Alternative { name: name.clone(), ..self.alternative.clone() });
        name
    }
}

pub struct Adviser<'a> {
    /// The project with one more alternative, which is like the design that is advised on and takes the changes.
    project: Model,
    pub choice: Choice,
    pub case: Case,
    pub results: &'a Results,
    pub goal: Goal,
    pub options: &'a Options,
    pub observer: &'a dyn Observer,
    /// The part of all progress that the present topic stands for.
    pub stage: [f64; 2],
}

/// A changed design that has a mistake or no answer is merely no help.
pub fn unless_cancelled<T>(outcome: Advised<T>) -> Advised<Option<T>> {
    match outcome {
        Err(SolveError::Cancelled) => Err(SolveError::Cancelled),
        outcome => Ok(outcome.ok()),
    }
}

pub fn edited(model: &Model, edit: Edit) -> Model {
    let mut model = model.clone();
    model.apply(edit);
    model
}

impl<'a> Adviser<'a> {
    pub fn new(
        project: &Model,
        choice: Choice,
        results: &'a Results,
        options: &'a Options,
        observer: &'a dyn Observer,
    ) -> Advised<Self> {
        let like = choice.alternative.and_then(|id| project.alternative(id)).cloned().unwrap_or_default();
        let mut project = project.clone();
        let name = project.free_alternative_name("Trial");
        let choice =
            Choice { alternative: Some(project.push(Alternative { name, notes: String::new(), ..like })), ..choice };
        let case = Case::new(&project, choice)?;
        Ok(Self { project, choice, case, results, goal: Goal::of(results), options, observer, stage: [0.0, 1.0] })
    }

    pub fn design(&self) -> &Model {
        &self.case.model
    }

    pub fn design_in(&self, scenario: Option<crate::model::Id>) -> Model {
        self.project.derive(Choice { scenario, ..self.choice })
    }

    pub fn progress(&self, fraction: f64) {
        self.observer.progress(self.stage[0] + fraction.min(1.0) * (self.stage[1] - self.stage[0]));
    }

    fn proceed(&self) -> Advised<()> {
        if self.observer.is_cancelled() { Err(SolveError::Cancelled) } else { Ok(()) }
    }

    /// The figures by some method, without the requirements.
    pub fn figures(&self, design: Model, method: Method) -> Advised<Option<Results>> {
        unless_cancelled(Case::compile(design).and_then(|case| self.figures_of(&case, method)))
    }

    pub fn figures_of(&self, case: &Case, method: Method) -> Advised<Results> {
        self.proceed()?;
        case.figures(&Options { method, ..self.options.clone() }, &Quiet(self.observer))
    }

    /// The same as `figures`, without a search for the largest load.
    pub fn averages(&self, design: Model, method: Method) -> Advised<Option<Results>> {
        self.proceed()?;
        let (options, quiet) = (Options { method, ..self.options.clone() }, Quiet(self.observer));
        unless_cancelled(Case::compile(design).and_then(|case| {
            let answer = solve::averages(&case.network, case.traffic()?, &options, &case.watch(&quiet));
            answer.map(|solution| Results::new(&case, solution)).map_err(|refusal| case.explain(&refusal))
        }))
    }

    pub fn estimate(&self, edit: Edit) -> Advised<Option<Results>> {
        self.figures(edited(self.design(), edit), Method::Estimate)
    }

    pub fn confirm(&self, Proposal { title, elements, edit }: Proposal) -> Advised<Option<Suggestion>> {
        let project = edited(&self.project, self.project.recording(Choice { scenario: None, ..self.choice }, edit));
        let solved = Case::new(&project, self.choice).and_then(|case| case.solve(self.options, &Quiet(self.observer)));
        let alternative = self.choice.alternative.and_then(|id| project.alternative(id));
        Ok(unless_cancelled(solved)?.zip(alternative).map(|(results, alternative)| {
            let added_cost =
                results.cost.map(|cost| cost - self.results.cost.unwrap_or(0.0)).filter(|more| *more != 0.0);
            let effect = self.goal.effect(self.results, &results, added_cost);
            let alternative = Alternative { name: title.clone(), ..alternative.clone() };
            Suggestion { title, elements, effect, added_cost, results, alternative }
        }))
    }
}
