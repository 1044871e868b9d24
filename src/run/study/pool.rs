//! Worker threads whose results come back in order.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, Span, dispatcher};

use crate::{Error, Result};

/// How many jobs each worker may run ahead of the oldest unfinished one. It bounds the memory.
const LEAD: usize = 16;

/// Does `work` for each job on so many threads, and hands the results to `take` on this thread, in
/// the order of the jobs. The first error in that order ends it, once the jobs under way are done.
pub(crate) fn in_order<J: Send, T: Send>(
    jobs: impl IntoIterator<Item = J>,
    threads: usize,
    work: impl Fn(J) -> Result<T> + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let mut jobs = jobs.into_iter();
    let threads = threads.min(jobs.size_hint().1.unwrap_or(usize::MAX));
    if threads <= 1 {
        return jobs.try_for_each(|job| take(work(job)?));
    }
    let caller = Tracing::current();
    thread::scope(|scope| {
        let (give, queued) = crossbeam_channel::unbounded();
        let (report, done) = crossbeam_channel::unbounded();
        for _ in 0..threads {
            let (queued, report, work, caller) = (queued.clone(), report.clone(), &work, &caller);
            let serve = move || {
                // A panic travels with the results, or this thread would wait for its job for ever.
                let attempt = |(number, job)| (number, panic::catch_unwind(AssertUnwindSafe(|| work(job))));
                let _ = caller.in_scope(|| queued.iter().map(attempt).try_for_each(|outcome| report.send(outcome)));
            };
            let started = thread::Builder::new().spawn_scoped(scope, serve);
            started
                .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")).with_help("use fewer jobs"))?;
        }
        let mut jobs = jobs.enumerate().fuse();
        let mut hand_out = |most| jobs.by_ref().take(most).filter_map(|job| give.send(job).ok()).count();
        let (mut given, mut taken) = (hand_out(threads * LEAD), 0);
        let mut early = BTreeMap::new();
        let mut outcome = Ok(());
        while taken < given && outcome.is_ok() {
            let Some(next) = early.remove(&taken) else {
                early.extend(done.recv());
                continue;
            };
            taken += 1;
            given += hand_out(1);
            outcome = next.unwrap_or_else(|cause| panic::resume_unwind(cause)).and_then(&mut take);
        }
        queued.try_iter().for_each(drop);
        outcome
    })
}

/// A thread's subscriber and span, which a new thread does not inherit by itself.
struct Tracing {
    subscriber: Dispatch,
    span: Span,
}

impl Tracing {
    fn current() -> Self {
        Self { subscriber: dispatcher::get_default(Dispatch::clone), span: Span::current() }
    }

    fn in_scope<T>(&self, work: impl FnOnce() -> T) -> T {
        // Setting even an empty subscriber would end the whole program's fallback from `tracing` to `log`.
        if self.subscriber.is::<NoSubscriber>() && dispatcher::get_default(Dispatch::is::<NoSubscriber>) {
            return work();
        }
        dispatcher::with_default(&self.subscriber, || self.span.in_scope(work))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_the_first_error_wins() {
        for threads in [1, 2, 7] {
            let mut taken = Vec::new();
            let work = |job: u32| if job < 300 { Ok(job) } else { Err(Error::new(job.to_string())) };
            let outcome = in_order(0..1000, threads, work, |job| {
                taken.push(job);
                Ok(())
            });
            assert_eq!(outcome.unwrap_err().message(), "300");
            assert!(taken.into_iter().eq(0..300));
        }
    }
}
