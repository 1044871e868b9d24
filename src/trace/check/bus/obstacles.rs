//! The faults of a bus that concern its signals.

use std::sync::Arc;

use super::stretch::Signal;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::{Model, Network};

#[derive(Clone)]
pub struct Obstacles {
    /// Those of this bus that block, add or damage signals.
    pub faults: Vec<Arc<Fault>>,
    /// Kept apart from the other signals, which an endless one would keep from being forgotten.
    pub jabbers: Vec<Signal>,
}

impl Obstacles {
    pub fn of(model: &Model, network: &Network) -> Option<Self> {
        let is_in_the_way = |fault: &&Arc<Fault>| {
            !matches!(fault.kind, FaultKind::Drift(_) | FaultKind::Damage(_))
                && network.members().any(|station| fault.concerns(station))
        };
        let faults: Vec<_> = model.faults.iter().filter(is_in_the_way).cloned().collect();
        (!faults.is_empty()).then_some(Self { faults, jabbers: Vec::new() })
    }
}
