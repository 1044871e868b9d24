//! What a model says of its table, which overrules what the table seems to say.

use crate::Result;
use crate::model::keys;
use crate::model::units::{Decimal, Dimension};

/// A traffic's `columns` and `units`.
#[derive(Clone, Debug, Default)]
pub struct TableKeys {
    pub columns: Vec<(Role, Choice)>,
    pub units: Vec<(Dimension, Unit)>,
}

impl TableKeys {
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty() && self.units.is_empty()
    }

    pub fn choice(&self, role: Role) -> Option<&Choice> {
        self.columns.iter().find(|(chosen, _)| *chosen == role).map(|(_, choice)| choice)
    }

    pub fn unit(&self, dimension: Dimension) -> Option<&Unit> {
        self.units.iter().find(|(given, _)| *given == dimension).map(|(_, unit)| unit)
    }
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Time,
    Gap,
    Size,
    ServiceTime,
    From,
    To,
    Priority,
    Date,
}

impl Role {
    /// In the order of [`keys::COLUMNS`].
    pub const ALL: [Self; keys::COLUMNS.len()] =
        [Self::Time, Self::Gap, Self::Size, Self::ServiceTime, Self::From, Self::To, Self::Priority, Self::Date];

    pub fn name(self) -> &'static str {
        keys::COLUMNS[self as usize]
    }

    /// The role that can stand in for this one, where a table needs one of the two.
    pub fn rival(self) -> Option<Self> {
        match self {
            Self::Time => Some(Self::Gap),
            Self::Gap => Some(Self::Time),
            Self::Size => Some(Self::ServiceTime),
            Self::ServiceTime => Some(Self::Size),
            _ => None,
        }
    }

    pub fn dimension(self) -> Option<Dimension> {
        self.rival().map(|_| if self == Self::Size { Dimension::Size } else { Dimension::Time })
    }
}

/// The column that the model gives a role.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// From 0.
    Index(usize),
    Heading(String),
    /// No column, whatever the headings say.
    None,
}

#[derive(Clone, Debug)]
pub struct Unit {
    pub name: String,
    /// In picoseconds or bits.
    pub worth: Decimal,
}

impl Unit {
    pub fn named(name: &str, dimension: Dimension) -> Result<Self> {
        Ok(Self { name: name.to_owned(), worth: dimension.worth(name)?.ok_or_else(|| dimension.unknown(name))? })
    }
}
