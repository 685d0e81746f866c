//! Undo and redo. A gesture makes any number of edits and is one step.

use super::{Edit, Model};

#[derive(Debug, Default)]
pub struct History {
    undo: Vec<Edit>,
    redo: Vec<Edit>,
    /// Undoes the gesture in progress.
    open: Edit,
}

impl History {
    /// Adds an edit's inverse to the gesture in progress.
    pub fn record(&mut self, inverse: &Edit) {
        // Only the oldest state of each element is needed, however long a drag lasts.
        let mut known: rustc_hash::FxHashSet<_> = self.open.changes.iter().map(|change| change.id).collect();
        let firsts = inverse.changes.iter().rev().filter(|change| known.insert(change.id));
        self.open.changes.extend(firsts.cloned());
    }

    /// Ends the gesture. One that left `model` as it was is no step.
    pub fn commit(&mut self, model: &Model) {
        let mut step = std::mem::take(&mut self.open);
        step.changes.retain(|change| change.element.as_deref() != model.get(change.id));
        if !step.is_empty() {
            self.undo.push(step);
            self.redo.clear();
        }
    }

    /// Takes the gesture in progress back. Like `undo` and `redo`, returns the inverse of what it did.
    pub fn cancel(&mut self, model: &mut Model) -> Edit {
        model.apply(std::mem::take(&mut self.open))
    }

    pub fn undo(&mut self, model: &mut Model) -> Edit {
        self.commit(model);
        step(model, &mut self.undo, &mut self.redo)
    }

    pub fn redo(&mut self, model: &mut Model) -> Edit {
        self.commit(model);
        step(model, &mut self.redo, &mut self.undo)
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }
}

fn step(model: &mut Model, from: &mut Vec<Edit>, to: &mut Vec<Edit>) -> Edit {
    let Some(edit) = from.pop() else {
        return Edit::default();
    };
    let inverse = model.apply(edit);
    to.push(inverse.clone());
    inverse
}
