//! Faults' recovery times, and what faults mean for the other figures.

use std::collections::BTreeMap;

use super::Assembler;
use super::warnings::{list, some_of};
use crate::model::fault::Fault;
use crate::model::spec::Method;
use crate::stats::FaultResults;
use crate::stats::estimate::{Estimator, Ratio};
use crate::stats::measured::MeasuredFault;

impl<'a> Assembler<'a> {
    fn each_fault(&self) -> impl Iterator<Item = (&'a Fault, &'a MeasuredFault)> + use<'a> {
        self.model.faults.iter().map(|fault| &**fault).zip(&self.measured.faults)
    }

    pub(super) fn faults(&self) -> BTreeMap<String, FaultResults> {
        // A run has one recovery time, whatever the method for its other figures.
        let mut estimator = Estimator::new(Method::Replications, self.model.run.antithetic, self.model.run.confidence);
        let results = self.each_fault().map(|(fault, measured)| {
            let mut parts = Vec::new();
            measured.recoveries.add_to(&mut parts, |row| (row.time, row.recovered));
            let total = Ratio::total(&parts);
            let results = FaultResults {
                kind: fault.kind.name().to_owned(),
                target: fault.target.clone(),
                start_s: measured.start_s,
                end_s: measured.end_s,
                recovery_s: total.value(),
                recovery_ci: estimator.interval(&parts).ok(),
                recovered: total.weight as u64,
            };
            (fault.name.clone(), results)
        });
        results.collect()
    }

    /// Whether a fault changed the network within the measured time, which explains drift and outliers.
    pub(super) fn is_disturbed(&self) -> bool {
        self.measured.faults.iter().any(|fault| fault.disturbs)
    }

    /// Whether any fault has started.
    pub(super) fn is_faulty(&self) -> bool {
        self.measured.faults.iter().any(|fault| fault.start_s.is_some())
    }

    pub(super) fn fault_warnings(&self) -> Vec<String> {
        let named = |has: fn(&MeasuredFault) -> bool| {
            let faults = || self.each_fault().filter(|(_, measured)| has(measured));
            let noun = if faults().count() > 1 { "faults" } else { "fault" };
            list(faults().map(|(fault, _)| fault.name.as_str())).map(|names| format!("{noun} {names}"))
        };
        let is_within_run = self.estimator.method() != Method::Replications && self.is_long_enough();
        let unsteady = named(|fault| fault.disturbs).filter(|_| is_within_run).map(|names| {
            format!(
                "intervals assume a steady state, and with {names} there is none: they may be missing or \
                 mislead; use `replications` for ones that hold"
            )
        });
        let late = named(|fault| fault.start_s.is_none()).filter(|_| self.measured.head.complete);
        let late = late.map(|names| format!("the run ended before the start of {names}"));
        let runs = self.measured.head.replications as f64;
        let partial = self.each_fault().filter_map(|(fault, measured)| {
            let recovered = Some(measured.recoveries.total().recovered).filter(|some| (1.0..runs).contains(some))?;
            Some(format!(
                "fault {} has a recovery time in only {recovered} of {runs} replications, and its mean is of those alone",
                fault.name
            ))
        });
        unsteady.into_iter().chain(late).chain(some_of(partial, "faults lack some recovery times")).collect()
    }
}
