//! A vector indexed by `u32`, which keeps jobs and their links small.

use std::ops::{Deref, DerefMut};

pub type Index = u32;
/// Stands for "no index" in the records that are copied and hashed by the million.
pub const NONE: Index = Index::MAX;

#[derive(Debug, PartialEq)]
pub struct Table<T>(pub Vec<T>);

impl<T> Table<T> {
    pub fn indices(&self) -> std::ops::Range<Index> {
        0..self.0.len() as Index
    }

    pub fn add(&mut self, item: T) -> Index {
        self.0.push(item);
        self.0.len() as Index - 1
    }
}

impl<T: Clone> Table<T> {
    pub fn filled(item: T, length: usize) -> Self {
        Self(vec![item; length])
    }
}

impl<T: Clone> Clone for Table<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<T> for Table<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl<T> Deref for Table<T> {
    type Target = Vec<T>;
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Table<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> std::ops::Index<Index> for Table<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, index: Index) -> &T {
        &self.0[index as usize]
    }
}

impl<T> std::ops::IndexMut<Index> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: Index) -> &mut T {
        &mut self.0[index as usize]
    }
}
