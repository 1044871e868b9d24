//! Watching a search from outside, since a user's code may never return.
//!
//! No thread can be stopped. So the search runs on threads of its own, which are left behind if one of them hangs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use crossbeam_channel::RecvTimeoutError;
use rustc_hash::FxHashMap;

use super::case::Case;
use super::findings::Findings;
use super::flaw::{Flaw, Rule};
use super::search::{Plan, Search};
use super::subject::Subject;
use crate::{Error, Result, Time};

const LOOK: std::time::Duration = std::time::Duration::from_millis(100);
/// Looks without a sign of life. They are counted, so a process that is suspended raises no alarm.
const PATIENCE: u32 = 40;

/// How far a search has come.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command shows it all"))]
pub enum Progress {
    /// What an exhaustive search is about to do.
    Plan(String),
    Cases {
        done: u64,
        share: f64,
        failures: usize,
        is_shrinking: bool,
    },
}

pub fn supervise(
    subject: Subject,
    plan: Plan,
    interrupt: &AtomicBool,
    tell: &mut dyn FnMut(Progress),
) -> Result<Findings> {
    let (announce, announced) = crossbeam_channel::unbounded();
    let search = Arc::new(Search::new(subject, plan)?);
    let own = Arc::clone(&search);
    // The channel closes as the search ends, in whatever way.
    let thread =
        thread::Builder::new().name("lansim-explore".into()).spawn(move || own.run(&|it| _ = announce.send(it)));
    let thread = thread.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
    let mut silences = FxHashMap::default();
    loop {
        match announced.recv_timeout(LOOK) {
            Ok(plan) => tell(Progress::Plan(plan)),
            Err(RecvTimeoutError::Timeout) => tell(search.progress()),
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if interrupt.load(Ordering::Relaxed) {
            search.interrupt();
        }
        if let Some((case, flaw)) = hung(&search.subject, &mut silences) {
            return search.abandon(case, &flaw);
        }
    }
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    Ok(search.findings())
}

/// A case that has shown no sign of life for too long. `silences` holds each thread's last sign, and the looks since.
fn hung(subject: &Subject, silences: &mut FxHashMap<ThreadId, (u64, u32)>) -> Option<(Case, Flaw)> {
    let running = subject.running();
    silences.retain(|thread, _| running.contains_key(thread));
    for (thread, (pulse, _)) in running.iter() {
        let (beats, looks) = silences.entry(*thread).or_default();
        *looks = if std::mem::replace(beats, pulse.beats()) == *beats { *looks + 1 } else { 0 };
    }
    let (pulse, case) = running.iter().find(|(thread, _)| silences[*thread].1 >= PATIENCE)?.1;
    running.values().for_each(|(pulse, _)| pulse.disown());
    let (who, time) = match pulse.station_called() {
        Some((station, time)) => (format!("the code of {station}, called at {time},"), time),
        None => ("your logic or your assertions".to_owned(), Time::MAX),
    };
    let message = format!(
        "the case hangs: {who} ran for {} s of real time without returning\n  \
         help: look for an endless loop, or a call that blocks. Such a case cannot be stopped, so it ends the search, \
         and it is not run again to be shrunk or logged",
        (LOOK * PATIENCE).as_secs()
    );
    // What comes later plays no part.
    let mut case = case.clone();
    case.frames.retain(|(_, frame)| Time::ZERO + frame.at <= time);
    case.faults.retain(|fault| fault.at <= time);
    case.end = case.end.min(time + crate::Duration::from_ps(1));
    Some((case, Flaw { rule: Rule::Hang, message, time, frame: None }))
}
