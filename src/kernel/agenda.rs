//! The priority queue behind the scheduler.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

#[derive(Clone, Copy)]
pub(super) struct Entry<T> {
    pub key: u128,
    pub item: T,
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}
impl<T> Eq for Entry<T> {}
impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

/// Items in the order of their keys.
#[derive(Clone)]
pub(super) struct Agenda<T>(BinaryHeap<Reverse<Entry<T>>>);

impl<T: Copy> Agenda<T> {
    pub fn new() -> Self {
        Self(BinaryHeap::new())
    }

    pub fn push(&mut self, entry: Entry<T>) {
        self.0.push(Reverse(entry));
    }

    pub fn peek(&mut self) -> Option<Entry<T>> {
        self.0.peek().map(|entry| entry.0)
    }

    pub fn pop(&mut self) {
        self.0.pop();
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry<T>> {
        self.0.iter().map(|entry| &entry.0)
    }
}
