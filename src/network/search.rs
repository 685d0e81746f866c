//! Breadth-first search, for graphs that are kept in forms of their own.

use indexmap::IndexSet;
use std::hash::Hash;

/// The starts and all that they lead to, the nearest first.
pub fn reachable<T: Copy + Eq + Hash, Next: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> Next,
) -> IndexSet<T> {
    let (mut found, mut done) = (IndexSet::from_iter(starts), 0);
    while let Some(item) = found.get_index(done).copied() {
        found.extend(next(item));
        done += 1;
    }
    found
}
