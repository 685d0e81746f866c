//! Solves on a thread of its own.

use crate::model::Model;
use crate::solve::Options;
use crate::study::{self, Observer, Results, SolveError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const BETWEEN_REPAINTS: Duration = Duration::from_millis(100);

/// What a solve has to say since it was last asked.
#[derive(Default)]
pub struct News {
    pub progress: Option<f64>,
    pub interim: Option<Results>,
    pub outcome: Option<Result<Results, SolveError>>,
}

/// One solve. Its news comes only through this handle, and dropping it cancels the solve,
/// so an answer cannot land on a newer drawing.
pub struct Solve(Arc<Shared>);

struct Shared {
    news: Mutex<News>,
    finished: Condvar,
    cancelled: AtomicBool,
    last_repaint: Mutex<Instant>,
    context: egui::Context,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(cause: &str) -> SolveError {
    SolveError::Declined { element: None, reason: format!("The solver failed: {cause}. Your drawing is unharmed.") }
}

impl Solve {
    pub fn start(context: &egui::Context, model: Model, options: Options) -> Self {
        let shared = Arc::new(Shared {
            news: Mutex::default(),
            finished: Condvar::new(),
            cancelled: AtomicBool::new(false),
            last_repaint: Mutex::new(Instant::now()),
            context: context.clone(),
        });
        let own = shared.clone();
        let work = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| study::solve_observed(&model, &options, &*own)));
            own.finish(outcome.unwrap_or_else(|_| Err(failure("it met a fault of its own"))));
        };
        if let Err(error) = std::thread::Builder::new().name("solver".into()).spawn(work) {
            shared.finish(Err(failure(&error.to_string())));
        }
        Self(shared)
    }

    /// Waits up to `patience` for the outcome.
    pub fn news(&self, patience: Duration) -> News {
        let waited = self.0.finished.wait_timeout_while(lock(&self.0.news), patience, |news| news.outcome.is_none());
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }
}

impl Drop for Solve {
    fn drop(&mut self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Shared {
    fn finish(&self, outcome: Result<Results, SolveError>) {
        lock(&self.news).outcome = Some(outcome);
        self.finished.notify_all();
        self.context.request_repaint();
    }
}

impl Observer for Shared {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn interim(&self, results: Results) {
        lock(&self.news).interim = Some(results);
        self.context.request_repaint();
    }

    fn progress(&self, fraction: f64) {
        lock(&self.news).progress = Some(fraction);
        let mut last = lock(&self.last_repaint);
        if last.elapsed() > BETWEEN_REPAINTS {
            *last = Instant::now();
            self.context.request_repaint();
        }
    }
}
