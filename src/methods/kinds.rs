//! The table's kinds, each with all its keys, and finding one by name.

use std::sync::{LazyLock, PoisonError, RwLock};

use super::method::Kind;
use super::{foreign, hosted};
use crate::model::keys::{self, Form, Key};
use crate::model::profile::Shape;
use crate::model::suggest::quote;
use crate::{Error, Result};

macro_rules! kinds_of_each {
    ([$($folder:ident $row:tt)*]) => { [$(super::$folder::KINDS),*] };
}

/// A kind with all its keys and their defaults.
#[derive(Clone)]
pub struct Listed {
    pub kind: &'static Kind,
    /// In the order of a resolved model, which identifies stored sweeps.
    pub keys: Vec<Key>,
    /// The values that `lansim new` writes, where its usual ones do not suit.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only that command reads it"))]
    pub starter: Vec<(&'static str, &'static str)>,
}

impl Listed {
    /// The keys of every network of a shape: those that go before a kind's own, and those that go after.
    fn common_keys(shape: Shape) -> [Vec<Key>; 2] {
        match shape {
            Shape::Servers => [keys::NETWORK.into(), keys::QUEUEING.into()],
            Shape::Bus => [[keys::NETWORK, keys::CABLE, keys::QUEUEING].concat(), [keys::BUS, keys::ERRORS].concat()],
            Shape::Ring => [[keys::NETWORK, keys::CABLE, keys::QUEUEING].concat(), keys::ERRORS.into()],
            Shape::Link | Shape::Switch => [[keys::NETWORK, keys::LINKS, keys::QUEUEING].concat(), keys::ERRORS.into()],
        }
    }

    fn new(kind: &'static Kind) -> Self {
        let [before, after] = Self::common_keys(kind.shape);
        let groups = [&before, kind.keys, &after];
        let with_default = |key: Key| match kind.defaults.iter().find(|(name, _)| *name == key.name) {
            Some((_, default)) => key.or(default),
            None => key,
        };
        Self { kind, keys: groups.concat().into_iter().map(with_default).collect(), starter: Vec::new() }
    }

    fn hosted(kind: crate::station::Kind) -> Self {
        Self { starter: kind.starter.clone(), ..Self::new(hosted::for_table(kind)) }
    }

    pub fn key(&self, name: &str) -> Option<&Key> {
        self.keys.iter().find(|key| key.name == name)
    }
}

/// The kinds that models can name. A program adds to them, and none is ever freed.
#[derive(Clone, Copy)]
struct Table {
    kinds: &'static [Listed],
    /// How many of them are ours.
    built_in: usize,
    keys: &'static [Key],
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(|| {
    let rows = super::table!(kinds_of_each {}).into_iter().flatten();
    let kinds: Vec<_> = rows.map(Listed::new).chain(super::on_public_interface().map(Listed::hosted)).collect();
    RwLock::new(Table::new(kinds.len(), kinds))
});

impl Table {
    fn new(built_in: usize, kinds: Vec<Listed>) -> Self {
        let mut keys = Vec::<Key>::new();
        for key in kinds.iter().flat_map(|listed| &listed.keys) {
            match keys.iter_mut().find(|known| known.name == key.name) {
                Some(known) => {
                    known.default.take_if(|default| Some(*default) != key.default);
                    known.form = if known.form == key.form { key.form } else { Form::Each };
                }
                None => keys.push(*key),
            }
        }
        Self { kinds: kinds.leak(), built_in, keys: keys.leak() }
    }

    fn now() -> Self {
        *TABLE.read().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn all() -> &'static [Listed] {
    Table::now().kinds
}

/// Adds a program's own kind, in place of any of its own with that name.
pub fn register(kind: crate::station::Kind) -> Result<()> {
    let refuse =
        |fault: String| Err(Error::new(format!("the kind {} cannot be registered: {fault}", quote(kind.name))));
    let (name, checked): (_, Vec<_>) = (kind.name, kind.checks.iter().map(|(key, _)| *key).collect());
    let table = &mut *TABLE.write().unwrap_or_else(PoisonError::into_inner);
    let namesake = position(table.kinds, name).ok();
    if name.trim().is_empty() || namesake.is_some_and(|index| index < table.built_in) {
        return refuse("its name is empty, or is one of lansim's own".to_owned());
    }
    let is_taken = |alias: &&&str| position(table.kinds, alias).is_ok_and(|index| Some(index) != namesake);
    if let Some(alias) = kind.aliases.iter().find(is_taken) {
        return refuse(format!("another kind has the name {}", quote(alias)));
    }
    let common = Listed::common_keys(kind.shape).concat();
    let names: Vec<_> = common.iter().chain(&kind.keys).map(|key| key.name).collect();
    if let Some(twice) =
        names.iter().enumerate().find_map(|(index, name)| names[..index].contains(name).then_some(name))
    {
        return refuse(format!("it has the key `{twice}` already; `default` gives that another default"));
    }
    if let Some(missing) = kind.defaults.iter().map(|(key, _)| key).chain(&checked).find(|key| !names.contains(key)) {
        return refuse(format!("it has no key `{missing}`"));
    }
    let others = table.kinds.iter().enumerate().filter(|(index, _)| Some(*index) != namesake);
    let kinds = others.map(|(_, listed)| listed.clone()).chain([Listed::hosted(kind)]);
    *table = Table::new(table.built_in, kinds.collect());
    Ok(())
}

/// The kind that a word names, in any case.
pub fn named(word: &str) -> Result<&'static Listed> {
    let kinds = all();
    position(kinds, word).map(|index| &kinds[index])
}

fn position(kinds: &[Listed], word: &str) -> Result<usize> {
    keys::position_among(word, &kinds.iter().map(|Listed { kind, .. }| (kind.name, kind.aliases)).collect::<Vec<_>>())
}

/// What stands in for a kind of this shape that a log has and the table lacks.
pub fn foreign(shape: Shape) -> &'static Listed {
    static FOREIGN: LazyLock<Vec<Listed>> = LazyLock::new(|| foreign::KINDS.iter().map(Listed::new).collect());
    FOREIGN.iter().find(|listed| listed.kind.shape == shape).expect("there is one for each shape")
}

/// Every key that some kind has, with a default where those kinds agree on one.
pub fn keys() -> &'static [Key] {
    Table::now().keys
}
