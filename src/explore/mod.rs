//! Finding the smallest case that breaks a rule.
//!
//! An [`Exploration`] runs a [`Script`] again and again, with other frames and with faults. It holds each case to
//! the protocol invariants, the model's [requirements](crate::testkit::Requirement) and your own assertions. A case that
//! fails is shrunk to a model of a few lines.
//!
//! ```
//! use lansim::testkit::{Requirement, Script};
//!
//! // Nothing replaces this ring's token.
//! let findings = Script::lan("token-ring", 8)
//!     .set("rate", "4 Mb/s")
//!     .set("traffic.data", "{ load = 0.3, size = '500 B' }")
//!     .require("heals", Requirement::recovers_within("1 s"))
//!     .explore()
//!     .faults(["noise"])
//!     .cases(20)
//!     .run()?;
//! let failure = &findings.failures[0];
//! assert_eq!((&*failure.rule, failure.stations, failure.faults, failure.frames), ("heals", 2, 1, 1));
//! # Ok::<(), lansim::Error>(())
//! ```
//!
//! In a test, end with [`assert_holds`](Exploration::assert_holds), which prints each failing case.

mod case;
mod climb;
mod coverage;
mod draw;
mod exhaustive;
mod findings;
mod flaw;
mod folder;
mod frames;
mod own_run;
mod panics;
mod report;
mod search;
mod shrink;
mod subject;
mod supervisor;
mod trial;
mod variant;

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use findings::{Failure, Findings, Worst};
use search::{Plan, Strategy};
use subject::{Assertions, Subject};
pub(crate) use supervisor::Progress;

use crate::Result;
pub use crate::model::requirement::Measure;
use crate::testkit::{Dialogue, Script};

const USUAL_CASES: u64 = 1000;

/// A search through a script's cases. [`Script::explore`] starts one.
///
/// The script's `[explore]` keys say what the cases may differ in; set them as `"explore.most_faults"` and so on.
/// A given number of cases finds the same on any number of threads.
#[must_use = "an exploration does nothing until it is run"]
pub struct Exploration {
    script: Script,
    assertions: Option<Assertions>,
    plan: Plan,
}

impl Script {
    /// Starts a search for the smallest case in which this script goes wrong. Its seed is the search's.
    pub fn explore(&self) -> Exploration {
        Exploration { script: self.clone(), assertions: None, plan: Plan::default() }
    }
}

impl Exploration {
    /// Draws faults of these kinds, such as `"damage"`, or of `"all"`. By default it draws none.
    #[track_caller]
    pub fn faults(mut self, kinds: impl IntoIterator<Item: Display>) -> Self {
        let kinds: serde_json::Value = kinds.into_iter().map(|kind| kind.to_string()).collect();
        self.script = self.script.set("explore.faults", kinds);
        self
    }

    /// Has each case draw one of these values for a key, such as `"2..12"` or `"4 Mb/s, 16 Mb/s"`.
    /// Keys are named as for [`Script::set`].
    #[track_caller]
    pub fn vary(mut self, key: &str, values: impl Display) -> Self {
        self.script = self.script.set(&format!("explore.vary.{}", Script::full_key(key)), values);
        self
    }

    /// Has this dialogue with each case, which fails if it panics.
    ///
    /// Shrinking takes frames and stations away, so assert what holds of any case, rather than that one frame comes.
    pub fn assert_each(self, test: impl Fn(&mut Dialogue) + Send + Sync + 'static) -> Self {
        Self { assertions: Some(Arc::new(test)), ..self }
    }

    /// Runs so many cases. The default is 1,000, unless the search is timed or exhaustive.
    pub fn cases(mut self, cases: u64) -> Self {
        self.plan.cases = Some(cases);
        self
    }

    /// Starts no case after so much real time.
    pub fn lasting(mut self, time: std::time::Duration) -> Self {
        self.plan.lasting = Some(time);
        self
    }

    /// Stops at the first case that fails, rather than look for one for each rule.
    pub fn until_failure(mut self) -> Self {
        self.plan.until_failure = true;
        self
    }

    /// Uses at most so many threads. By default it uses all cores.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.plan.jobs = Some(jobs);
        self
    }

    /// Saves each failing case in this folder, with its log and its diagram. The cases there run first.
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.plan.folder = Some(folder.into());
        self
    }

    /// In place of drawing faults, tries each one at each record, up to so many in a case.
    pub fn exhaustive(mut self, depth: u32) -> Self {
        self.plan.strategy = Strategy::Exhaustive(depth);
        self
    }

    /// Climbs towards the case in which this time is longest, for one traffic or for all.
    pub fn worst(mut self, measure: Measure, traffic: Option<&str>) -> Self {
        self.plan.strategy = Strategy::Worst(measure, traffic.map(str::to_owned));
        self
    }

    /// Runs the search.
    ///
    /// # Errors
    /// If the script is invalid, or a case cannot be saved. A case that fails is no error.
    pub fn run(self) -> Result<Findings> {
        self.run_watched(&AtomicBool::new(false), &mut |progress| {
            if let Progress::Plan(plan) = progress {
                println!("{plan}");
            }
        })
    }

    /// Runs the search, and prints what it did.
    ///
    /// Unless [`out`](Self::out) names a folder, cases are saved under `lansim-cases` among Cargo's build files.
    ///
    /// # Panics
    /// If a case fails, with each shrunk case in full.
    #[track_caller]
    pub fn assert_holds(mut self) -> Findings {
        self.plan.folder = self.plan.folder.or_else(folder::of_this_test);
        match self.run() {
            Ok(findings) if findings.failures.is_empty() => {
                println!("{findings}");
                findings
            }
            Ok(findings) => panic!("{findings}"),
            Err(error) => panic!("{error}"),
        }
    }

    /// Winds up, with what it has found, soon after the flag is raised.
    pub(crate) fn run_watched(mut self, interrupt: &AtomicBool, tell: &mut dyn FnMut(Progress)) -> Result<Findings> {
        if self.plan.lasting.is_none() && !matches!(self.plan.strategy, Strategy::Exhaustive(_)) {
            self.plan.cases.get_or_insert(USUAL_CASES);
        }
        supervisor::supervise(Subject::new(self.script, self.assertions)?, self.plan, interrupt, tell)
    }

    /// How to run the saved cases again, for a failure that no plain run stops at.
    #[cfg(feature = "cli")]
    pub(crate) fn repeated_by(mut self, command: String) -> Self {
        self.plan.command = Some(command);
        self
    }
}
