//! The numbering of a sweep's points.

use serde::{Deserialize, Serialize};

/// The swept keys, and how many values each takes. The last varies fastest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub keys: Vec<String>,
    pub shape: Vec<usize>,
}

impl Grid {
    pub fn points(&self) -> usize {
        self.shape.iter().fold(1, |points, values| points.saturating_mul(*values))
    }

    /// How far apart in number two points are that differ by one step along this axis.
    pub fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product()
    }

    /// The index of a point's value on this axis.
    pub fn choice(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis) % self.shape[axis]
    }

    pub fn choices(&self, point: usize) -> impl Iterator<Item = usize> {
        (0..self.shape.len()).map(move |axis| self.choice(point, axis))
    }

    /// A point in words, from its values: `at traffic.data.load = 0.5`.
    pub fn describe(&self, values: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let settings: Vec<_> =
            self.keys.iter().zip(values).map(|(key, value)| format!("{key} = {}", value.as_ref())).collect();
        if settings.is_empty() { "at the only point".into() } else { format!("at {}", settings.join(", ")) }
    }
}

/// Whether a key's values are names, so that `1.1` and `1.10` are two of them, and no numbers.
pub fn takes_names(key: &str) -> bool {
    let last = key.rsplit('.').next().unwrap_or(key).trim().trim_matches('"');
    ["name", "from", "to", "file", "via"].contains(&last)
}
