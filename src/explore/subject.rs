//! What is being explored: a script, with the user's code and assertions.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::case::Case;
use super::panics;
use crate::model::Draft;
use crate::model::spec::Timing;
use crate::station::watchdog::Pulse;
use crate::testkit::{Dialogue, Script};
use crate::{Model, Result, Simulation};

pub type Assertions = Arc<dyn Fn(&mut Dialogue) + Send + Sync>;

pub struct Subject {
    /// Users' logic is `Send`, but need not be `Sync`.
    script: Mutex<Script>,
    pub draft: Draft,
    pub model: Model,
    pub assertions: Option<Assertions>,
    /// Whether its runs go one at a time.
    pub has_statics: bool,
    /// The case that each thread is in, so that one that never returns can be told.
    running: Mutex<FxHashMap<ThreadId, (Pulse, Case)>>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Subject {
    pub fn new(script: Script, assertions: Option<Assertions>) -> Result<Self> {
        let (draft, running) = (script.draft().clone(), Mutex::default());
        let model = draft.build()?;
        // Whatever a run would refuse is refused now, rather than found as a failure.
        let has_statics = script.builder_of(&model)?.build()?.has_statics();
        Ok(Self { script: Mutex::new(script), draft, model, assertions, has_statics, running })
    }

    pub fn script(&self) -> MutexGuard<'_, Script> {
        lock(&self.script)
    }

    /// A run of a case's model, with the user's code.
    pub fn simulation(&self, model: &Model, most_steps: u64) -> Result<Simulation> {
        let builder = self.script().builder_of(model)?;
        builder.statistics(false).tracing(false).most_messages(most_steps).build()
    }

    /// Does work that calls the user's code for this case. Gives the message of any panic, and where the last
    /// one was raised, even if the run has caught it.
    pub fn within<T>(&self, case: &Case, work: impl FnOnce() -> T) -> (Result<T, String>, Option<String>) {
        let thread = thread::current().id();
        lock(&self.running).insert(thread, (Pulse::of_this_thread(), case.clone()));
        let outcome = panics::quietly(work);
        lock(&self.running).remove(&thread);
        outcome
    }

    pub fn running(&self) -> MutexGuard<'_, FxHashMap<ThreadId, (Pulse, Case)>> {
        lock(&self.running)
    }
}

/// A draft's keys, less those that concern a search or a study. Its files are found from any folder.
pub fn plain_keys(draft: &Draft, model: &Model) -> Json {
    let mut keys = draft.to_json();
    for section in ["name", "run", "explore", "sweep", "fault"] {
        remove(&mut keys, section);
    }
    for traffic in &model.traffic {
        if let Timing::File(path) = &traffic.timing {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
            keys["traffic"][&traffic.name]["file"] = json!(path.display().to_string());
        }
    }
    keys
}

/// Takes a key out of a table, if it is one, and keeps the others' order.
pub fn remove(table: &mut Json, key: &str) -> Option<Json> {
    table.as_object_mut()?.shift_remove(key)
}
