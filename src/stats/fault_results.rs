//! What the results say of faults.

use serde::{Deserialize, Serialize};

use super::Estimate;

/// One fault. The warm-up does not touch its figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FaultResults {
    /// As a model file spells it.
    pub kind: String,
    /// As the model gives it.
    pub target: String,
    /// When it started, if it did; in the first replication.
    pub start_s: Option<f64>,
    /// Likewise when it ended, or struck if it strikes once.
    pub end_s: Option<f64>,
    /// From the later of those to the first delivery on its network of a frame whose last transmission began
    /// after that. It is the mean over the replications that had such a frame, and `None` if none had.
    pub recovery_s: Option<f64>,
    /// That mean's interval, from several replications.
    pub recovery_ci: Option<[f64; 2]>,
    /// The replications that had a recovery time.
    pub recovered: u64,
}

/// The frames delivered anywhere, in equal steps from time 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deliveries {
    /// The length of a step.
    pub step_s: f64,
    /// The run's end, which cuts the last step short.
    pub end_s: f64,
    /// The count within each step.
    pub frames: Vec<u64>,
}

impl FaultResults {
    /// The recovery time and its interval.
    pub fn recovery(&self) -> Estimate {
        Estimate { mean: self.recovery_s, ci: self.recovery_ci }
    }
}
