//! Entries that come in order, and so need no sorting.

use super::event_queue::{Entry, Key};
use super::seldom;

/// The most entries that a series holds.
pub(crate) const SERIES_SLOTS: usize = 64;

/// A first-in, first-out list of rising keys. A free slot has the last key of all, so the head of an
/// empty series never comes first.
#[derive(Clone)]
pub(super) struct Series<T> {
    slots: [Entry<T>; SERIES_SLOTS],
    /// How many entries were ever taken, and added.
    head: usize,
    tail: usize,
    latest: Key,
}

impl<T> Series<T> {
    pub fn new() -> Self {
        Self { slots: std::array::from_fn(|_| (Key::LAST, None)), head: 0, tail: 0, latest: Key::FIRST }
    }

    pub fn len(&self) -> usize {
        self.tail - self.head
    }

    /// The place for an entry, if it comes after all the others and there is room.
    pub fn append(&mut self, key: Key) -> Option<&mut Option<T>> {
        if seldom(key < self.latest) || seldom(self.len() == SERIES_SLOTS) {
            return None;
        }
        let slot = &mut self.slots[self.tail % SERIES_SLOTS];
        (slot.0, self.latest) = (key, key);
        self.tail += 1;
        Some(&mut slot.1)
    }

    /// [`Key::LAST`] if it is empty.
    pub fn first_key(&self) -> Key {
        self.slots[self.head % SERIES_SLOTS].0
    }

    /// The series is not empty.
    pub fn pop(&mut self) -> Option<T> {
        let slot = &mut self.slots[self.head % SERIES_SLOTS];
        slot.0 = Key::LAST;
        self.head += 1;
        slot.1.take()
    }

    /// Those of the first `most` items that are numbered `from` or later. `from` moves past them.
    pub fn upcoming(&self, from: &mut usize, most: usize) -> impl Iterator<Item = &T> + use<'_, T> {
        let end = self.tail.min(self.head + most);
        (std::mem::replace(from, end).max(self.head)..end)
            .filter_map(|number| self.slots[number % SERIES_SLOTS].1.as_ref())
    }

    /// In no order, with the free slots.
    pub fn entries(&self) -> &[Entry<T>] {
        &self.slots
    }
}
