//! The table's kinds, each with all its keys, and finding one by name.

use std::sync::LazyLock;

use super::foreign;
use super::method::Kind;
use crate::Result;
use crate::model::keys::{self, Key};
use crate::model::profile::Shape;

macro_rules! kinds_of_each {
    ([$($folder:ident $row:tt)*]) => { [$(super::$folder::KINDS),*] };
}

/// A kind with all its keys and their defaults.
pub struct Listed {
    pub kind: &'static Kind,
    /// In the order of a resolved model, which identifies stored sweeps.
    pub keys: Vec<Key>,
}

impl Listed {
    fn new(kind: &'static Kind) -> Self {
        let groups: &[&[Key]] = match kind.shape {
            Shape::Servers => &[keys::NETWORK, kind.keys, keys::QUEUEING],
            Shape::Bus => &[keys::NETWORK, keys::CABLE, keys::QUEUEING, kind.keys, keys::BUS],
            Shape::Ring => &[keys::NETWORK, keys::CABLE, keys::QUEUEING, kind.keys],
        };
        let with_default = |key: Key| match kind.defaults.iter().find(|(name, _)| *name == key.name) {
            Some((_, default)) => key.or(default),
            None => key,
        };
        Self { kind, keys: groups.concat().into_iter().map(with_default).collect() }
    }

    pub fn key(&self, name: &str) -> Option<&Key> {
        self.keys.iter().find(|key| key.name == name)
    }
}

pub fn all() -> &'static [Listed] {
    static ALL: LazyLock<Vec<Listed>> =
        LazyLock::new(|| super::table!(kinds_of_each {}).into_iter().flatten().map(Listed::new).collect());
    &ALL
}

/// The kind that a word names, in any case.
pub fn named(word: &str) -> Result<&'static Listed> {
    let choices: Vec<_> = all().iter().map(|Listed { kind, .. }| (kind.name, kind.aliases)).collect();
    keys::position_among(word, &choices).map(|index| &all()[index])
}

/// What stands in for a kind of this shape that a log has and the table lacks.
pub fn foreign(shape: Shape) -> &'static Listed {
    static FOREIGN: LazyLock<Vec<Listed>> = LazyLock::new(|| foreign::KINDS.iter().map(Listed::new).collect());
    FOREIGN.iter().find(|listed| listed.kind.shape == shape).expect("there is one for each shape")
}

/// Every key that some kind has, with a default where those kinds agree on one.
pub fn keys() -> &'static [Key] {
    static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
        let mut keys = Vec::<Key>::new();
        for key in all().iter().flat_map(|listed| &listed.keys) {
            match keys.iter_mut().find(|known| known.name == key.name) {
                Some(known) => _ = known.default.take_if(|default| Some(*default) != key.default),
                None => keys.push(*key),
            }
        }
        keys
    });
    &KEYS
}
