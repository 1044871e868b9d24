//! The texts and bytes that records refer to, since a record itself is small and `Copy`.
//!
//! An id is a hash of its content, so two runs, or a run and its log, agree on ids without sharing a table.

use std::fmt;
use std::num::NonZeroU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// Bytes. What has not been used for this much new content, twice over, is forgotten.
const GENERATION: usize = 8 << 20;
/// What an entry takes besides its content.
const ENTRY: usize = 96;

/// A text that a record refers to. [`Topology::text`](crate::net::Topology::text) gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextId(pub(crate) ContentId);

/// Bytes that a record refers to. [`Topology::bytes`](crate::net::Topology::bytes) gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BytesId(pub(crate) ContentId);

pub(crate) type ContentId = NonZeroU64;

/// The table keeps a content for as long as anyone else holds it.
pub(crate) type Content = Arc<[u8]>;

#[derive(Default)]
pub(crate) struct Contents(Mutex<Table>);

#[derive(Default)]
struct Table {
    /// Each with whether it was added or added again in this generation.
    entries: FxHashMap<ContentId, (Content, bool)>,
    added: usize,
    keeps_all: bool,
}

impl Contents {
    pub fn id_of(content: &[u8]) -> ContentId {
        NonZeroU64::new(xxhash_rust::xxh3::xxh3_64(content)).unwrap_or(NonZeroU64::MIN)
    }

    pub fn add(&self, content: &[u8]) -> (ContentId, Content) {
        let id = Self::id_of(content);
        let table = &mut *self.table();
        if table.added >= GENERATION && !table.keeps_all {
            table.entries.retain(|_, (content, is_recent)| std::mem::take(is_recent) || Arc::strong_count(content) > 1);
            table.added = 0;
        }
        let (content, is_recent) = table.entries.entry(id).or_insert_with(|| {
            table.added += ENTRY + content.len();
            (content.into(), true)
        });
        *is_recent = true;
        (id, Arc::clone(content))
    }

    pub fn get(&self, id: ContentId) -> Option<Content> {
        self.table().entries.get(&id).map(|(content, _)| Arc::clone(content))
    }

    /// For a reader that keeps all its records anyway.
    pub fn keep_all(&self) {
        self.table().keeps_all = true;
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_old_and_held_by_nobody_is_forgotten() {
        let contents = Contents::default();
        let (held, _content) = contents.add(b"held");
        let [(old, _), (used, _)] = [b"old!", b"used"].map(|text| (contents.add(text).0, ()));
        let filler = |number: usize| [&number.to_le_bytes()[..], &[0; 1 << 16]].concat();
        let mut last = old;
        for number in 0..5 * (GENERATION >> 16) {
            last = contents.add(&filler(number)).0;
            contents.add(b"used");
        }
        assert_eq!([held, old, used, last].map(|id| contents.get(id).is_some()), [true, false, true, true]);
        assert!(contents.table().entries.len() <= 2 * (GENERATION >> 16) + 4);
    }
}
