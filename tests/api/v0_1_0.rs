//! The public API of lansim 0.1.0. Written by `pin.py`.

use crate::{Opaque, field_is, same};

// lansim::Duration
const _: () = { fn f() { same::<lansim::kernel::Duration, lansim::Duration>() } };
const _: () = { fn f(it: &lansim::Duration) { match it {
    lansim::Duration { .. } => { }
} } };
const _: lansim::Duration = <lansim::Duration>::ZERO;
const _: () = { const fn f(a0: u128) -> lansim::Duration { <lansim::Duration>::from_ps(a0) } };
const _: () = { const fn f(a0: u64) -> lansim::Duration { <lansim::Duration>::from_nanos(a0) } };
const _: () = { const fn f(a0: u64) -> lansim::Duration { <lansim::Duration>::from_micros(a0) } };
const _: () = { const fn f(a0: u64) -> lansim::Duration { <lansim::Duration>::from_millis(a0) } };
const _: () = { const fn f(a0: u64) -> lansim::Duration { <lansim::Duration>::from_secs(a0) } };
const _: () = { const fn f(a0: lansim::Duration) -> u128 { <lansim::Duration>::as_ps(a0) } };
const _: () = { fn f(a0: lansim::Duration) -> f64 { <lansim::Duration>::as_ps_f64(a0) } };
const _: () = { fn f(a0: lansim::Duration) -> f64 { <lansim::Duration>::as_secs_f64(a0) } };
const _: () = { const fn f(a0: lansim::Duration) -> bool { <lansim::Duration>::is_zero(a0) } };
const _: () = { const fn f(a0: lansim::Duration, a1: lansim::Duration) -> lansim::Duration { <lansim::Duration>::abs_diff(a0, a1) } };
const _: () = { fn f(a0: lansim::Duration, a1: lansim::Duration) -> u128 { <lansim::Duration>::div_ceil(a0, a1) } };
const _: () = { fn f(_: &lansim::Duration) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash + std::ops::Add<Output = lansim::Duration> + std::ops::AddAssign + std::ops::Sub<Output = lansim::Duration> + std::ops::Mul<u64, Output = lansim::Duration> + std::iter::Sum + std::fmt::Display + std::fmt::Debug + std::str::FromStr<Err = lansim::Error>>() {} has::<lansim::Duration>() } };
const _: () = { fn f(_: &lansim::Time) { fn has<X: ?Sized + std::ops::Add<lansim::Duration, Output = lansim::Time> + std::ops::AddAssign<lansim::Duration>>() {} has::<lansim::Time>() } };

// lansim::Error
const _: () = { fn f(it: &lansim::Error) { match it {
    lansim::Error { .. } => { }
} } };
const _: () = { fn f(a0: impl Into<String>) -> lansim::Error { <lansim::Error>::new(a0) } };
const _: () = { fn f(a0: lansim::Error, a1: impl Into<String>) -> lansim::Error { <lansim::Error>::with_help(a0, a1) } };
const _: () = { fn f<'s>(a0: &'s lansim::Error) -> &'s str { <lansim::Error>::message(a0) } };
const _: () = { fn f(_: &lansim::Error) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + std::fmt::Display + std::error::Error>() {} has::<lansim::Error>() } };

// lansim::Event
const _: () = { fn f() { same::<lansim::net::Event, lansim::Event>() } };
const _: () = { fn f(it: &lansim::Event) { match it {
    lansim::Event::Arrive { traffic: a0, bits: a1, service: a2, priority: a3, to: a4, .. } => { field_is::<u32>(a0); field_is::<u64>(a1); field_is::<lansim::Duration>(a2); field_is::<u8>(a3); field_is::<lansim::model::StationId>(a4); }
    lansim::Event::TxStart { attempt: a0, wire_bits: a1, to: a2, .. } => { field_is::<u32>(a0); field_is::<u64>(a1); field_is::<lansim::model::StationId>(a2); }
    lansim::Event::TxEnd { bits: a0, more: a1, .. } => { field_is::<u64>(a0); field_is::<bool>(a1); }
    lansim::Event::AwaitHeader => {}
    lansim::Event::TxAbort => {}
    lansim::Event::Deliver => {}
    lansim::Event::Receive => {}
    lansim::Event::Forward { onto: a0, priority: a1, .. } => { field_is::<lansim::model::NetworkId>(a0); field_is::<u8>(a1); }
    lansim::Event::Drop { reason: a0, .. } => { field_is::<lansim::net::DropReason>(a0); }
    lansim::Event::Defer => {}
    lansim::Event::Collision { with: a0, late: a1, .. } => { field_is::<lansim::model::StationId>(a0); field_is::<bool>(a1); }
    lansim::Event::JamEnd => {}
    lansim::Event::Backoff { slots: a0, busy: a1, .. } => { field_is::<u64>(a0); field_is::<bool>(a1); }
    lansim::Event::HoldOff => {}
    lansim::Event::Preempt { with: a0, .. } => { field_is::<lansim::model::StationId>(a0); }
    lansim::Event::TokenCapture(a0) => { field_is::<lansim::net::TokenBits>(a0); }
    lansim::Event::TokenRelease(a0) => { field_is::<lansim::net::TokenBits>(a0); }
    lansim::Event::Reserve(a0) => { field_is::<lansim::net::TokenBits>(a0); }
    lansim::Event::PriorityRaise(a0) => { field_is::<lansim::net::TokenBits>(a0); }
    lansim::Event::PriorityLower(a0) => { field_is::<lansim::net::TokenBits>(a0); }
    lansim::Event::Observe { in_system: a0, .. } => { field_is::<u64>(a0); }
    _ => {}
} } };
const _: () = { fn f(a0: &lansim::Event) -> &'static str { <lansim::Event>::name(a0) } };
const _: () = { fn f(_: &lansim::Event) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::Event>() } };

// lansim::Model
const _: () = { fn f() { same::<lansim::model::Model, lansim::Model>() } };
const _: () = { fn f(it: &lansim::Model) { match it {
    lansim::Model { .. } => { }
} } };
const _: () = { fn f(a0: impl AsRef<std::path::Path>) -> lansim::Result<lansim::Model> { <lansim::Model>::load(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::Model) -> &'s str { <lansim::Model>::name(a0) } };
const _: () = { fn f(a0: &lansim::Model) -> u64 { <lansim::Model>::seed(a0) } };
const _: () = { fn f(a0: &lansim::Model, a1: u64) -> lansim::Model { <lansim::Model>::with_seed(a0, a1) } };
const _: () = { fn f<'s>(a0: &'s lansim::Model) -> &'s [String] { <lansim::Model>::warnings(a0) } };
const _: () = { fn f(a0: &lansim::Model) -> serde_json::Value { <lansim::Model>::resolved(a0) } };
const _: () = { fn f(a0: &serde_json::Value) -> lansim::Result<lansim::Model> { <lansim::Model>::from_resolved(a0) } };
const _: () = { fn f(a0: &str) -> lansim::model::builder::ModelBuilder { <lansim::Model>::builder(a0) } };
const _: () = { fn f(_: &lansim::Model) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::str::FromStr<Err = lansim::Error> + Clone + std::fmt::Debug>() {} has::<lansim::Model>() } };

// lansim::Record
const _: () = { fn f() { same::<lansim::net::Record, lansim::Record>() } };
const _: () = { fn f(it: &lansim::Record) { match it {
    lansim::Record { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::Record) -> u64 { <lansim::Record>::seq(a0) } };
const _: () = { fn f(a0: &lansim::Record) -> lansim::Time { <lansim::Record>::time(a0) } };
const _: () = { fn f(a0: &lansim::Record) -> lansim::model::StationId { <lansim::Record>::entity(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::Record) -> &'s lansim::Event { <lansim::Record>::event(a0) } };
const _: () = { fn f(a0: &lansim::Record) -> Option<u64> { <lansim::Record>::frame(a0) } };
const _: () = { fn f(a0: &lansim::Record) -> Option<u32> { <lansim::Record>::fragment(a0) } };
const _: () = { fn f(a0: &lansim::Record) -> Option<u64> { <lansim::Record>::cause(a0) } };
const _: () = { fn f(_: &lansim::Record) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + PartialEq + Eq + std::fmt::Debug>() {} has::<lansim::Record>() } };

// lansim::Result
const _: () = { fn f<T, E>() { same::<lansim::Result<T, E>, std::result::Result<T, E>>() } };
const _: () = { fn f<T>() { same::<lansim::Result<T>, lansim::Result<T, lansim::Error>>() } };

// lansim::Results
const _: () = { fn f() { same::<lansim::stats::Results, lansim::Results>() } };
const _: () = { fn f(it: &lansim::Results) { match it {
    lansim::Results { format: a0, model: a1, seed: a2, fingerprint: a3, simulated_s: a4, warmup_s: a5, events: a6, warnings: a7, complete: a8, method: a9, confidence: a10, replications: a11, warmup: a12, warmup_frames: a13, frames: a14, networks: a15, bridges: a16, flows: a17, traffic: a18, ticks: a19, precision: a20, variance_reduction: a21, stability: a22, theory: a23, .. } => { field_is::<u32>(a0); field_is::<String>(a1); field_is::<u64>(a2); field_is::<String>(a3); field_is::<f64>(a4); field_is::<f64>(a5); field_is::<u64>(a6); field_is::<Vec<String>>(a7); field_is::<bool>(a8); field_is::<String>(a9); field_is::<f64>(a10); field_is::<u64>(a11); field_is::<lansim::stats::WarmupRule>(a12); field_is::<u64>(a13); field_is::<lansim::stats::FrameCounts>(a14); field_is::<std::collections::BTreeMap<String, lansim::stats::NetworkResults>>(a15); field_is::<std::collections::BTreeMap<String, std::collections::BTreeMap<String, lansim::stats::PortResults>>>(a16); field_is::<Vec<lansim::stats::FlowResults>>(a17); field_is::<std::collections::BTreeMap<String, lansim::stats::TrafficResults>>(a18); field_is::<Option<lansim::stats::Ticks>>(a19); field_is::<Option<lansim::stats::Precision>>(a20); field_is::<Vec<lansim::stats::Gain>>(a21); field_is::<Option<lansim::stats::Stability>>(a22); field_is::<lansim::theory::Theory>(a23); }
} } };
const _: () = { fn f(a0: &lansim::Results) -> Vec<lansim::stats::Figure> { <lansim::Results>::figures(a0) } };
const _: () = { fn f(a0: &lansim::Results) -> String { <lansim::Results>::to_json(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::Results, a1: &str, a2: &str) -> Option<&'s lansim::stats::FlowResults> { <lansim::Results>::flow(a0, a1, a2) } };
const _: () = { fn f(_: &lansim::Results) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::fmt::Display + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::Results>() } };
const _: () = { fn f<'de>(_: &lansim::Results) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::Results>() } };

// lansim::Simulation
const _: () = { fn f() { same::<lansim::run::Simulation, lansim::Simulation>() } };
const _: () = { fn f(it: &lansim::Simulation) { match it {
    lansim::Simulation { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::Simulation) -> Vec<lansim::run::ProcessState> { <lansim::Simulation>::processes(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> Vec<lansim::run::PendingEvent> { <lansim::Simulation>::pending(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> u64 { <lansim::Simulation>::frames_held(a0) } };
const _: () = { fn f(a0: &mut lansim::Simulation, a1: impl AsRef<std::path::Path>) -> lansim::Result<lansim::trace::log::Writer> { <lansim::Simulation>::log_to(a0, a1) } };
const _: () = { fn f(a0: &lansim::Model) -> lansim::Result<lansim::Simulation> { <lansim::Simulation>::new(a0) } };
const _: () = { fn f<'a>(a0: &lansim::Model) -> lansim::run::SimulationBuilder<'a> { <lansim::Simulation>::builder(a0) } };
const _: () = { fn f(a0: &mut lansim::Simulation) -> lansim::Result<Option<lansim::Record>> { <lansim::Simulation>::step(a0) } };
const _: () = { fn f(a0: &mut lansim::Simulation, a1: impl FnMut(&lansim::Record) -> bool) -> lansim::Result<Option<lansim::Record>> { <lansim::Simulation>::run_until_record(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::Simulation, a1: lansim::Time) -> lansim::Result<()> { <lansim::Simulation>::run_until(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::Simulation, a1: u64) -> lansim::Result<bool> { <lansim::Simulation>::run_for(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::Simulation) -> lansim::Result<()> { <lansim::Simulation>::run(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> lansim::Time { <lansim::Simulation>::now(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> u64 { <lansim::Simulation>::records(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> lansim::net::Fingerprint { <lansim::Simulation>::fingerprint(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> bool { <lansim::Simulation>::is_finished(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> Option<f64> { <lansim::Simulation>::progress(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::Simulation) -> &'s std::sync::Arc<lansim::net::Topology> { <lansim::Simulation>::topology(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> lansim::kernel::Seeds { <lansim::Simulation>::seeds(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::Simulation) -> &'s [String] { <lansim::Simulation>::warnings(a0) } };
const _: () = { fn f(a0: &lansim::Simulation) -> lansim::Results { <lansim::Simulation>::results(a0) } };
const _: () = { fn f(_: &lansim::Simulation) { fn has<X: ?Sized + Send + Unpin + std::fmt::Debug + Clone>() {} has::<lansim::Simulation>() } };

// lansim::Time
const _: () = { fn f() { same::<lansim::kernel::Time, lansim::Time>() } };
const _: () = { fn f(it: &lansim::Time) { match it {
    lansim::Time { .. } => { }
} } };
const _: lansim::Time = <lansim::Time>::ZERO;
const _: lansim::Time = <lansim::Time>::MAX;
const _: () = { const fn f(a0: u128) -> lansim::Time { <lansim::Time>::from_ps(a0) } };
const _: () = { const fn f(a0: lansim::Time) -> u128 { <lansim::Time>::as_ps(a0) } };
const _: () = { fn f(a0: lansim::Time) -> f64 { <lansim::Time>::as_secs_f64(a0) } };
const _: () = { const fn f(a0: lansim::Time) -> lansim::Duration { <lansim::Time>::since_start(a0) } };
const _: () = { fn f(_: &lansim::Time) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash + std::ops::Add<lansim::Duration, Output = lansim::Time> + std::ops::AddAssign<lansim::Duration> + std::ops::Sub<Output = lansim::Duration> + std::fmt::Display + std::fmt::Debug + std::str::FromStr<Err = lansim::Error>>() {} has::<lansim::Time>() } };

// lansim::kernel::Context
const _: () = { fn f<M, R, S: ?Sized>(it: &lansim::kernel::Context<M, R, S>) { match it {
    lansim::kernel::Context { .. } => { }
} } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &lansim::kernel::Context<M, R, S>) -> lansim::Time { <lansim::kernel::Context<M, R, S>>::now(a0) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &lansim::kernel::Context<M, R, S>) -> lansim::kernel::ProcessId { <lansim::kernel::Context<M, R, S>>::me(a0) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: lansim::kernel::ProcessId, a2: lansim::Time, a3: lansim::kernel::Phase, a4: M) -> lansim::kernel::Timer { <lansim::kernel::Context<M, R, S>>::send(a0, a1, a2, a3, a4) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: lansim::kernel::ProcessId, a2: lansim::kernel::Phase, a3: M) -> lansim::kernel::Timer { <lansim::kernel::Context<M, R, S>>::send_now(a0, a1, a2, a3) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: lansim::Time, a2: lansim::kernel::Phase, a3: M) -> lansim::kernel::Timer { <lansim::kernel::Context<M, R, S>>::set_timer(a0, a1, a2, a3) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: lansim::kernel::Timer) -> bool { <lansim::kernel::Context<M, R, S>>::cancel(a0, a1) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &lansim::kernel::Context<M, R, S>, a1: lansim::kernel::Timer) -> bool { <lansim::kernel::Context<M, R, S>>::is_pending(a0, a1) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>) -> bool { <lansim::kernel::Context<M, R, S>>::more_due_now(a0) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: impl FnOnce(lansim::kernel::Stamp) -> R) -> u64 { <lansim::kernel::Context<M, R, S>>::emit(a0, a1) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &lansim::kernel::Context<M, R, S>) -> Option<u64> { <lansim::kernel::Context<M, R, S>>::cause(a0) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: Option<u64>) { <lansim::kernel::Context<M, R, S>>::set_cause(a0, a1) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>) -> u64 { <lansim::kernel::Context<M, R, S>>::next_serial(a0) } };
const _: () = { fn f<M, R, S: lansim::kernel::Recorder<R> + ?Sized>(a0: &mut lansim::kernel::Context<M, R, S>, a1: impl Into<String>) { <lansim::kernel::Context<M, R, S>>::fail(a0, a1) } };
const _: () = { fn f<M: Send, R, S: Send + ?Sized>(_: &lansim::kernel::Context<M, R, S>) { fn has<M: Send, R, S: Send + ?Sized, X: ?Sized + Send>() {} has::<M, R, S, lansim::kernel::Context<M, R, S>>() } };
const _: () = { fn f<M: Sync, R, S: Sync + ?Sized>(_: &lansim::kernel::Context<M, R, S>) { fn has<M: Sync, R, S: Sync + ?Sized, X: ?Sized + Sync>() {} has::<M, R, S, lansim::kernel::Context<M, R, S>>() } };
const _: () = { fn f<M: Unpin, R, S: Unpin + ?Sized>(_: &lansim::kernel::Context<M, R, S>) { fn has<M: Unpin, R, S: Unpin + ?Sized, X: ?Sized + Unpin>() {} has::<M, R, S, lansim::kernel::Context<M, R, S>>() } };
const _: () = { fn f<M: std::panic::UnwindSafe, R, S: std::panic::UnwindSafe + ?Sized>(_: &lansim::kernel::Context<M, R, S>) { fn has<M: std::panic::UnwindSafe, R, S: std::panic::UnwindSafe + ?Sized, X: ?Sized + std::panic::UnwindSafe>() {} has::<M, R, S, lansim::kernel::Context<M, R, S>>() } };
const _: () = { fn f<M: std::panic::RefUnwindSafe, R, S: std::panic::RefUnwindSafe + ?Sized>(_: &lansim::kernel::Context<M, R, S>) { fn has<M: std::panic::RefUnwindSafe, R, S: std::panic::RefUnwindSafe + ?Sized, X: ?Sized + std::panic::RefUnwindSafe>() {} has::<M, R, S, lansim::kernel::Context<M, R, S>>() } };
const _: () = { fn f<M: Clone, R: Clone, S: Clone + ?Sized>(_: &lansim::kernel::Context<M, R, S>) { fn has<M: Clone, R: Clone, S: Clone + ?Sized, X: ?Sized + Clone>() {} has::<M, R, S, lansim::kernel::Context<M, R, S>>() } };
const _: () = { fn f<M, R>() { same::<lansim::kernel::Context<M, R>, lansim::kernel::Context<M, R, dyn lansim::kernel::Recorder<R>>>() } };

// lansim::kernel::Fault
const _: () = { fn f(it: &lansim::kernel::Fault) { match it {
    lansim::kernel::Fault::ClockOverflow => {}
    lansim::kernel::Fault::Past(a0) => { field_is::<lansim::Time>(a0); }
    lansim::kernel::Fault::NoProcess => {}
    lansim::kernel::Fault::Process(a0) => { field_is::<String>(a0); }
    _ => {}
} } };
const _: () = { fn f(_: &lansim::kernel::Fault) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq + Eq + std::error::Error + std::fmt::Display>() {} has::<lansim::kernel::Fault>() } };

// lansim::kernel::Handler
const _: () = { fn f<This: lansim::kernel::Handler, S: lansim::kernel::Recorder<<This as lansim::kernel::Handler>::Record> + 'static>(a0: &mut This, a1: <This as lansim::kernel::Handler>::Message, a2: &mut lansim::kernel::Context<<This as lansim::kernel::Handler>::Message, <This as lansim::kernel::Handler>::Record, S>) { <This as lansim::kernel::Handler>::handle_with::<S>(a0, a1, a2) } };
const _: () = { struct Own(*const ()); impl lansim::kernel::Handler for Own { type Message = Opaque; type Record = Opaque; fn handle_with<S: lansim::kernel::Recorder<<Self as lansim::kernel::Handler>::Record> + 'static>(self: &mut Self, _: <Self as lansim::kernel::Handler>::Message, _: &mut lansim::kernel::Context<<Self as lansim::kernel::Handler>::Message, <Self as lansim::kernel::Handler>::Record, S>) { loop {} } } };

// lansim::kernel::Kernel
const _: () = { fn f<P: lansim::kernel::Handler, S>(it: &lansim::kernel::Kernel<P, S>) { match it {
    lansim::kernel::Kernel { .. } => { }
} } };
const _: () = { fn f<P: lansim::kernel::Handler<Record: 'static>>() -> lansim::kernel::Kernel<P> { <lansim::kernel::Kernel<P>>::new() } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: S) -> lansim::kernel::Kernel<P, S> { <lansim::kernel::Kernel<P, S>>::with_recorder(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>, a1: P) -> lansim::kernel::ProcessId { <lansim::kernel::Kernel<P, S>>::add(a0, a1) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>) -> lansim::kernel::ProcessId { <lansim::kernel::Kernel<P, S>>::reserve(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>, a1: lansim::kernel::ProcessId, a2: P) { <lansim::kernel::Kernel<P, S>>::install(a0, a1, a2) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>, a1: lansim::kernel::ProcessId, a2: lansim::Time, a3: lansim::kernel::Phase, a4: <P as lansim::kernel::Handler>::Message) -> lansim::kernel::Timer { <lansim::kernel::Kernel<P, S>>::post(a0, a1, a2, a3, a4) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &lansim::kernel::Kernel<P, S>) -> lansim::Time { <lansim::kernel::Kernel<P, S>>::now(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>) -> Option<lansim::Time> { <lansim::kernel::Kernel<P, S>>::peek(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>) -> std::result::Result<bool, lansim::kernel::Fault> { <lansim::kernel::Kernel<P, S>>::step(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &mut lansim::kernel::Kernel<P, S>, a1: lansim::Time, a2: impl FnMut(&S) -> bool) -> std::result::Result<bool, lansim::kernel::Fault> { <lansim::kernel::Kernel<P, S>>::run_while(a0, a1, a2) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &lansim::kernel::Kernel<P, S>) -> lansim::kernel::ProcessId { <lansim::kernel::Kernel<P, S>>::current(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &lansim::kernel::Kernel<P, S>) -> u64 { <lansim::kernel::Kernel<P, S>>::emitted(a0) } };
const _: () = { fn f<'s, P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &'s lansim::kernel::Kernel<P, S>) -> &'s S { <lansim::kernel::Kernel<P, S>>::recorder(a0) } };
const _: () = { fn f<'s, P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &'s mut lansim::kernel::Kernel<P, S>) -> &'s mut S { <lansim::kernel::Kernel<P, S>>::recorder_mut(a0) } };
const _: () = { fn f<'s, P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &'s lansim::kernel::Kernel<P, S>, a1: lansim::kernel::ProcessId) -> Option<&'s P> { <lansim::kernel::Kernel<P, S>>::process(a0, a1) } };
const _: () = { fn f<'s, P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &'s lansim::kernel::Kernel<P, S>) -> impl Iterator<Item = (lansim::kernel::ProcessId, &'s P)> { <lansim::kernel::Kernel<P, S>>::processes(a0) } };
const _: () = { fn f<'s, P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &'s lansim::kernel::Kernel<P, S>) -> Vec<lansim::kernel::Pending<'s, <P as lansim::kernel::Handler>::Message>> { <lansim::kernel::Kernel<P, S>>::pending(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &lansim::kernel::Kernel<P, S>, a1: lansim::kernel::Timer) -> bool { <lansim::kernel::Kernel<P, S>>::is_pending(a0, a1) } };
const _: () = { fn f<P: lansim::kernel::Handler, S: lansim::kernel::Recorder<<P as lansim::kernel::Handler>::Record> + 'static>(a0: &lansim::kernel::Kernel<P, S>) -> usize { <lansim::kernel::Kernel<P, S>>::pending_count(a0) } };
const _: () = { fn f<P: lansim::kernel::Handler<Record: 'static>>(_: &lansim::kernel::Kernel<P>) { fn has<P: lansim::kernel::Handler<Record: 'static>, X: ?Sized + Default>() {} has::<P, lansim::kernel::Kernel<P>>() } };
const _: () = { fn f<P: lansim::kernel::Handler<Message: Clone, Record: Clone> + Clone, S: Clone>(_: &lansim::kernel::Kernel<P, S>) { fn has<P: lansim::kernel::Handler<Message: Clone, Record: Clone> + Clone, S: Clone, X: ?Sized + Clone>() {} has::<P, S, lansim::kernel::Kernel<P, S>>() } };
const _: () = { fn f<P: lansim::kernel::Handler>() { same::<lansim::kernel::Kernel<P>, lansim::kernel::Kernel<P, Vec<<P as lansim::kernel::Handler>::Record>>>() } };

// lansim::kernel::Pending
const _: () = { fn f<'a, M>(it: &lansim::kernel::Pending<'a, M>) { match it {
    lansim::kernel::Pending { time: a0, phase: a1, to: a2, message: a3, .. } => { field_is::<lansim::Time>(a0); field_is::<lansim::kernel::Phase>(a1); field_is::<lansim::kernel::ProcessId>(a2); field_is::<&'a M>(a3); }
} } };
const _: () = { fn f<'a, M: Sync>(_: &lansim::kernel::Pending<'a, M>) { fn has<'a, M: Sync, X: ?Sized + Send + Sync>() {} has::<M, lansim::kernel::Pending<'a, M>>() } };
const _: () = { fn f<'a, M>(_: &lansim::kernel::Pending<'a, M>) { fn has<'a, M, X: ?Sized + Unpin>() {} has::<M, lansim::kernel::Pending<'a, M>>() } };
const _: () = { fn f<'a, M: std::panic::RefUnwindSafe>(_: &lansim::kernel::Pending<'a, M>) { fn has<'a, M: std::panic::RefUnwindSafe, X: ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {} has::<M, lansim::kernel::Pending<'a, M>>() } };
const _: () = { fn f<'a, M: std::fmt::Debug>(_: &lansim::kernel::Pending<'a, M>) { fn has<'a, M: std::fmt::Debug, X: ?Sized + std::fmt::Debug>() {} has::<M, lansim::kernel::Pending<'a, M>>() } };

// lansim::kernel::Phase
const _: () = { fn f(it: &lansim::kernel::Phase) { match it {
    lansim::kernel::Phase(a0) => { field_is::<u8>(a0); }
} } };
const _: () = { fn f(_: &lansim::kernel::Phase) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord>() {} has::<lansim::kernel::Phase>() } };

// lansim::kernel::Process
const _: () = { fn f<This: lansim::kernel::Process>(a0: &mut This, a1: <This as lansim::kernel::Process>::Message, a2: &mut lansim::kernel::Context<<This as lansim::kernel::Process>::Message, <This as lansim::kernel::Process>::Record>) { <This as lansim::kernel::Process>::handle(a0, a1, a2) } };
const _: () = { fn f(_: &dyn lansim::kernel::Process<Message = (), Record = ()>) {  } };
const _: () = { struct Own(*const ()); impl lansim::kernel::Process for Own { type Message = Opaque; type Record = Opaque; fn handle(self: &mut Self, _: <Self as lansim::kernel::Process>::Message, _: &mut lansim::kernel::Context<<Self as lansim::kernel::Process>::Message, <Self as lansim::kernel::Process>::Record>) { loop {} } } };

// lansim::kernel::ProcessId
const _: () = { fn f(it: &lansim::kernel::ProcessId) { match it {
    lansim::kernel::ProcessId { .. } => { }
} } };
const _: () = { fn f(_: &lansim::kernel::ProcessId) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Copy + Clone + Default + Eq + PartialEq + Ord + PartialOrd + std::hash::Hash + std::fmt::Debug + From<slotmap::KeyData> + slotmap::Key>() {} has::<lansim::kernel::ProcessId>() } };

// lansim::kernel::Recorder
const _: () = { fn f<R, This: lansim::kernel::Recorder<R>>(a0: &mut This, a1: R) { <This as lansim::kernel::Recorder<R>>::record(a0, a1) } };
const _: () = { fn f<R>(_: &dyn lansim::kernel::Recorder<R>) {  } };
const _: () = { struct Own(*const ()); impl<R> lansim::kernel::Recorder<R> for Own { fn record(self: &mut Self, _: R) { loop {} } } };

// lansim::kernel::Seeds
const _: () = { fn f(it: &lansim::kernel::Seeds) { match it {
    lansim::kernel::Seeds { .. } => { }
} } };
const _: () = { fn f(a0: u64, a1: u64) -> lansim::kernel::Seeds { <lansim::kernel::Seeds>::new(a0, a1) } };
const _: () = { fn f(a0: lansim::kernel::Seeds, a1: bool) -> lansim::kernel::Seeds { <lansim::kernel::Seeds>::twin(a0, a1) } };
const _: () = { fn f(a0: lansim::kernel::Seeds) -> u64 { <lansim::kernel::Seeds>::seed(a0) } };
const _: () = { fn f(a0: lansim::kernel::Seeds) -> u64 { <lansim::kernel::Seeds>::replication(a0) } };
const _: () = { fn f(a0: lansim::kernel::Seeds) -> bool { <lansim::kernel::Seeds>::is_mirrored(a0) } };
const _: () = { fn f(a0: lansim::kernel::Seeds, a1: &str) -> lansim::kernel::Stream { <lansim::kernel::Seeds>::stream(a0, a1) } };
const _: () = { fn f(_: &lansim::kernel::Seeds) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::kernel::Seeds>() } };

// lansim::kernel::Stamp
const _: () = { fn f(it: &lansim::kernel::Stamp) { match it {
    lansim::kernel::Stamp { seq: a0, time: a1, cause: a2, .. } => { field_is::<u64>(a0); field_is::<lansim::Time>(a1); field_is::<Option<u64>>(a2); }
} } };
const _: () = { fn f(_: &lansim::kernel::Stamp) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug>() {} has::<lansim::kernel::Stamp>() } };

// lansim::kernel::Stream
const _: () = { fn f(it: &lansim::kernel::Stream) { match it {
    lansim::kernel::Stream { .. } => { }
} } };
const _: () = { fn f(a0: &mut lansim::kernel::Stream) -> f64 { <lansim::kernel::Stream>::unit(a0) } };
const _: () = { fn f(a0: &mut lansim::kernel::Stream) -> f64 { <lansim::kernel::Stream>::exponential(a0) } };
const _: () = { fn f(a0: &mut lansim::kernel::Stream, a1: u64) -> u64 { <lansim::kernel::Stream>::below(a0, a1) } };
const _: () = { fn f(_: &lansim::kernel::Stream) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + rand::TryRng<Error = std::convert::Infallible> + std::fmt::Debug>() {} has::<lansim::kernel::Stream>() } };

// lansim::kernel::Timer
const _: () = { fn f(it: &lansim::kernel::Timer) { match it {
    lansim::kernel::Timer { .. } => { }
} } };
const _: () = { fn f(_: &lansim::kernel::Timer) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq>() {} has::<lansim::kernel::Timer>() } };

// lansim::model::Draft
const _: () = { fn f(it: &lansim::model::Draft) { match it {
    lansim::model::Draft { .. } => { }
} } };
const _: () = { fn f(a0: impl AsRef<std::path::Path>) -> lansim::Result<lansim::model::Draft> { <lansim::model::Draft>::load(a0) } };
const _: () = { fn f(a0: &str) -> lansim::Result<lansim::model::Draft> { <lansim::model::Draft>::parse(a0) } };
const _: () = { fn f(a0: &mut lansim::model::Draft, a1: &str, a2: &str) -> lansim::Result<()> { <lansim::model::Draft>::set(a0, a1, a2) } };
const _: () = { fn f(a0: &lansim::model::Draft) -> lansim::Result<lansim::Model> { <lansim::model::Draft>::build(a0) } };
const _: () = { fn f(_: &lansim::model::Draft) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + std::fmt::Display + std::str::FromStr<Err = lansim::Error>>() {} has::<lansim::model::Draft>() } };

// lansim::model::NetworkId
const _: () = { fn f(it: &lansim::model::NetworkId) { match it {
    lansim::model::NetworkId { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::NetworkId) -> usize { <lansim::model::NetworkId>::index(a0) } };
const _: () = { fn f(_: &lansim::model::NetworkId) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash>() {} has::<lansim::model::NetworkId>() } };

// lansim::model::StationId
const _: () = { fn f(it: &lansim::model::StationId) { match it {
    lansim::model::StationId { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::StationId) -> usize { <lansim::model::StationId>::index(a0) } };
const _: () = { fn f(_: &lansim::model::StationId) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash>() {} has::<lansim::model::StationId>() } };

// lansim::model::builder::Bridge
const _: () = { fn f(it: &lansim::model::builder::Bridge) { match it {
    lansim::model::builder::Bridge { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::builder::Bridge, a1: [impl std::fmt::Display; 2]) -> lansim::model::builder::Bridge { <lansim::model::builder::Bridge>::at(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Bridge, a1: u64) -> lansim::model::builder::Bridge { <lansim::model::builder::Bridge>::buffer(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Bridge, a1: impl std::fmt::Display) -> lansim::model::builder::Bridge { <lansim::model::builder::Bridge>::delay(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Bridge, a1: impl std::fmt::Display) -> lansim::model::builder::Bridge { <lansim::model::builder::Bridge>::priority(a0, a1) } };
const _: () = { fn f(a0: impl std::fmt::Display, a1: impl std::fmt::Display) -> lansim::model::builder::Bridge { <lansim::model::builder::Bridge>::between(a0, a1) } };
const _: () = { fn f(_: &lansim::model::builder::Bridge) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::model::builder::Bridge>() } };

// lansim::model::builder::ModelBuilder
const _: () = { fn f(it: &lansim::model::builder::ModelBuilder) { match it {
    lansim::model::builder::ModelBuilder { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::builder::ModelBuilder, a1: lansim::model::builder::Run) -> lansim::model::builder::ModelBuilder { <lansim::model::builder::ModelBuilder>::run(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::ModelBuilder, a1: impl std::fmt::Display, a2: lansim::model::builder::Network) -> lansim::model::builder::ModelBuilder { <lansim::model::builder::ModelBuilder>::network(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::model::builder::ModelBuilder, a1: impl std::fmt::Display, a2: lansim::model::builder::Bridge) -> lansim::model::builder::ModelBuilder { <lansim::model::builder::ModelBuilder>::bridge(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::model::builder::ModelBuilder, a1: impl std::fmt::Display, a2: lansim::model::builder::Traffic) -> lansim::model::builder::ModelBuilder { <lansim::model::builder::ModelBuilder>::traffic(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::model::builder::ModelBuilder, a1: lansim::model::builder::Route) -> lansim::model::builder::ModelBuilder { <lansim::model::builder::ModelBuilder>::route(a0, a1) } };
const _: () = { fn f(a0: &lansim::model::builder::ModelBuilder) -> lansim::Result<lansim::model::Draft> { <lansim::model::builder::ModelBuilder>::draft(a0) } };
const _: () = { fn f(a0: &lansim::model::builder::ModelBuilder) -> lansim::Result<lansim::Model> { <lansim::model::builder::ModelBuilder>::build(a0) } };
const _: () = { fn f(_: &lansim::model::builder::ModelBuilder) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::model::builder::ModelBuilder>() } };

// lansim::model::builder::Network
const _: () = { fn f(it: &lansim::model::builder::Network) { match it {
    lansim::model::builder::Network { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::rate(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u64) -> lansim::model::builder::Network { <lansim::model::builder::Network>::buffer(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u64) -> lansim::model::builder::Network { <lansim::model::builder::Network>::capacity(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: &str) -> lansim::model::builder::Network { <lansim::model::builder::Network>::discipline(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::overhead(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::max_frame(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: &str) -> lansim::model::builder::Network { <lansim::model::builder::Network>::oversize(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::servers(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: f64) -> lansim::model::builder::Network { <lansim::model::builder::Network>::observer_rate(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::length(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::spacing(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::propagation(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl IntoIterator<Item: std::fmt::Display>) -> lansim::model::builder::Network { <lansim::model::builder::Network>::placement(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::station_delay(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::service(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: &str) -> lansim::model::builder::Network { <lansim::model::builder::Network>::release(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::monitor_delay(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl IntoIterator<Item = u32>) -> lansim::model::builder::Network { <lansim::model::builder::Network>::repeaters(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u16) -> lansim::model::builder::Network { <lansim::model::builder::Network>::priorities(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::persistence(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::slot(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::gap(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::preamble(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::jam(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: impl std::fmt::Display) -> lansim::model::builder::Network { <lansim::model::builder::Network>::min_frame(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::attempt_limit(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::backoff_limit(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Network, a1: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::busy_limit(a0, a1) } };
const _: () = { fn f() -> lansim::model::builder::Network { <lansim::model::builder::Network>::queue() } };
const _: () = { fn f(a0: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::token_ring(a0) } };
const _: () = { fn f(a0: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::ieee802_5(a0) } };
const _: () = { fn f(a0: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::ring_bus(a0) } };
const _: () = { fn f(a0: u32) -> lansim::model::builder::Network { <lansim::model::builder::Network>::csma_cd(a0) } };
const _: () = { fn f(a0: lansim::model::builder::Network) -> lansim::model::builder::Network { <lansim::model::builder::Network>::random_placement(a0) } };
const _: () = { fn f(_: &lansim::model::builder::Network) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::model::builder::Network>() } };

// lansim::model::builder::Route
const _: () = { fn f(it: &lansim::model::builder::Route) { match it {
    lansim::model::builder::Route { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::builder::Route, a1: impl IntoIterator<Item: std::fmt::Display>) -> lansim::model::builder::Route { <lansim::model::builder::Route>::via(a0, a1) } };
const _: () = { fn f(a0: impl IntoIterator<Item: std::fmt::Display>) -> lansim::model::builder::Route { <lansim::model::builder::Route>::path(a0) } };
const _: () = { fn f(_: &lansim::model::builder::Route) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::model::builder::Route>() } };

// lansim::model::builder::Run
const _: () = { fn f(it: &lansim::model::builder::Run) { match it {
    lansim::model::builder::Run { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: u64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::seed(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: u64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::frames(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: u64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::frames_per_station(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: impl std::fmt::Display) -> lansim::model::builder::Run { <lansim::model::builder::Run>::duration(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: u64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::events(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: f64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::precision(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: impl std::fmt::Display) -> lansim::model::builder::Run { <lansim::model::builder::Run>::warmup(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: u64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::replications(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: f64) -> lansim::model::builder::Run { <lansim::model::builder::Run>::confidence(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: &str) -> lansim::model::builder::Run { <lansim::model::builder::Run>::method(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: bool) -> lansim::model::builder::Run { <lansim::model::builder::Run>::antithetic(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: bool) -> lansim::model::builder::Run { <lansim::model::builder::Run>::control_variates(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: bool) -> lansim::model::builder::Run { <lansim::model::builder::Run>::importance_sampling(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Run, a1: impl std::fmt::Display) -> lansim::model::builder::Run { <lansim::model::builder::Run>::tick(a0, a1) } };
const _: () = { fn f() -> lansim::model::builder::Run { <lansim::model::builder::Run>::new() } };
const _: () = { fn f(_: &lansim::model::builder::Run) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default>() {} has::<lansim::model::builder::Run>() } };

// lansim::model::builder::Traffic
const _: () = { fn f(it: &lansim::model::builder::Traffic) { match it {
    lansim::model::builder::Traffic { .. } => { }
} } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl IntoIterator<Item: std::fmt::Display>) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::from(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl IntoIterator<Item: std::fmt::Display>) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::to(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::arrivals(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::batch(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::size(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::service_time(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: u8) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::priority(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::start(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::stop(a0, a1) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: u64) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::count(a0, a1) } };
const _: () = { fn f(a0: f64) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::load(a0) } };
const _: () = { fn f(a0: f64) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::per_second(a0) } };
const _: () = { fn f(a0: impl std::fmt::Display) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::gap(a0) } };
const _: () = { fn f() -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::saturated() } };
const _: () = { fn f(a0: impl AsRef<std::path::Path>) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::file(a0) } };
const _: () = { fn f(a0: lansim::model::builder::Traffic, a1: impl IntoIterator<Item = (impl std::fmt::Display, f64)>) -> lansim::model::builder::Traffic { <lansim::model::builder::Traffic>::to_weighted(a0, a1) } };
const _: () = { fn f(_: &lansim::model::builder::Traffic) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::model::builder::Traffic>() } };

// lansim::net::Access
const _: () = { fn f(it: &lansim::net::Access) { match it {
    lansim::net::Access::SendWhenFree => {}
    lansim::net::Access::SendIfFree => {}
    lansim::net::Access::HoldOff => {}
    _ => {}
} } };
const _: () = { fn f(_: &lansim::net::Access) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::net::Access>() } };

// lansim::net::Attempt
const _: () = { fn f(it: &lansim::net::Attempt) { match it {
    lansim::net::Attempt { now: a0, frame: a1, priority: a2, collisions: a3, busy_senses: a4, .. } => { field_is::<lansim::Time>(a0); field_is::<u64>(a1); field_is::<u8>(a2); field_is::<u32>(a3); field_is::<u32>(a4); }
} } };
const _: () = { fn f(_: &lansim::net::Attempt) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug>() {} has::<lansim::net::Attempt>() } };

// lansim::net::BusLogic
const _: () = { fn f<This: lansim::net::BusLogic>() { fn has<X: dyn_clone::DynClone + Send + 'static>() {} has::<This>() } };
const _: () = { fn f<This: lansim::net::BusLogic>(a0: &mut This, a1: &lansim::net::Attempt, a2: lansim::net::Access, a3: &mut lansim::kernel::Stream) -> lansim::net::Access { <This as lansim::net::BusLogic>::access(a0, a1, a2, a3) } };
const _: () = { fn f<This: lansim::net::BusLogic>(a0: &mut This, a1: &lansim::net::Attempt, a2: lansim::net::Retry, a3: &mut lansim::kernel::Stream) -> lansim::net::Retry { <This as lansim::net::BusLogic>::after_collision(a0, a1, a2, a3) } };
const _: () = { fn f<This: lansim::net::BusLogic>(a0: &mut This, a1: &lansim::net::Attempt, a2: lansim::net::Retry, a3: &mut lansim::kernel::Stream) -> lansim::net::Retry { <This as lansim::net::BusLogic>::after_busy(a0, a1, a2, a3) } };
const _: () = { fn f(_: &dyn lansim::net::BusLogic) {  } };
const _: () = { #[derive(Clone)] struct Own(std::cell::Cell<()>); impl lansim::net::BusLogic for Own {  } };
const _: () = { #[derive(Clone)] struct Own(std::cell::Cell<()>); impl lansim::net::BusLogic for Own { fn access(self: &mut Self, _: &lansim::net::Attempt, _: lansim::net::Access, _: &mut lansim::kernel::Stream) -> lansim::net::Access { loop {} } fn after_collision(self: &mut Self, _: &lansim::net::Attempt, _: lansim::net::Retry, _: &mut lansim::kernel::Stream) -> lansim::net::Retry { loop {} } fn after_busy(self: &mut Self, _: &lansim::net::Attempt, _: lansim::net::Retry, _: &mut lansim::kernel::Stream) -> lansim::net::Retry { loop {} } } };

// lansim::net::Context
const _: () = { fn f<S>() { same::<lansim::net::Context<S>, lansim::kernel::Context<lansim::net::Message, lansim::Record, S>>() } };
const _: () = { fn f() { same::<lansim::net::Context, lansim::net::Context<dyn lansim::kernel::Recorder<lansim::Record>>>() } };

// lansim::net::DropReason
const _: () = { fn f(it: &lansim::net::DropReason) { match it {
    lansim::net::DropReason::Buffer => {}
    lansim::net::DropReason::Attempts => {}
    lansim::net::DropReason::Busy => {}
    lansim::net::DropReason::Oversize => {}
    lansim::net::DropReason::Garbled => {}
    _ => {}
} } };
const _: () = { fn f(a0: lansim::net::DropReason) -> &'static str { <lansim::net::DropReason>::name(a0) } };
const _: () = { fn f(_: &lansim::net::DropReason) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::net::DropReason>() } };

// lansim::net::Fingerprint
const _: () = { fn f(it: &lansim::net::Fingerprint) { match it {
    lansim::net::Fingerprint { .. } => { }
} } };
const _: () = { fn f(a0: &mut lansim::net::Fingerprint, a1: &lansim::Record) { <lansim::net::Fingerprint>::add(a0, a1) } };
const _: () = { fn f(_: &lansim::net::Fingerprint) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + std::hash::Hash + std::fmt::Display>() {} has::<lansim::net::Fingerprint>() } };

// lansim::net::Message
const _: () = { fn f(it: &lansim::net::Message) { match it {
    lansim::net::Message::Start => {}
    lansim::net::Message::Timer(a0) => { field_is::<u64>(a0); }
    lansim::net::Message::Finished => {}
    _ => {}
} } };
const _: () = { fn f(_: &lansim::net::Message) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::net::Message>() } };

// lansim::net::Outlet
const _: () = { fn f(it: &lansim::net::Outlet) { match it {
    lansim::net::Outlet { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::net::Outlet) -> lansim::model::StationId { <lansim::net::Outlet>::station(a0) } };
const _: () = { fn f(a0: &lansim::net::Outlet, a1: &str) -> lansim::kernel::Stream { <lansim::net::Outlet>::stream(a0, a1) } };
const _: () = { fn f(a0: &lansim::net::Outlet, a1: lansim::Time, a2: u64, a3: &mut lansim::net::Context<impl lansim::kernel::Recorder<lansim::Record> + ?Sized>) -> lansim::kernel::Timer { <lansim::net::Outlet>::wake_at(a0, a1, a2, a3) } };
const _: () = { fn f(a0: &mut lansim::net::Outlet, a1: u64, a2: &mut lansim::net::Context) { <lansim::net::Outlet>::offer(a0, a1, a2) } };
const _: () = { fn f(a0: &mut lansim::net::Outlet, a1: u64, a2: &mut lansim::net::Context) { <lansim::net::Outlet>::offer_and_follow(a0, a1, a2) } };
const _: () = { fn f(_: &lansim::net::Outlet) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone>() {} has::<lansim::net::Outlet>() } };

// lansim::net::Retry
const _: () = { fn f(it: &lansim::net::Retry) { match it {
    lansim::net::Retry::AfterSlots(a0) => { field_is::<u64>(a0); }
    lansim::net::Retry::GiveUp => {}
    _ => {}
} } };
const _: () = { fn f(_: &lansim::net::Retry) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::net::Retry>() } };

// lansim::net::RingLogic
const _: () = { fn f<This: lansim::net::RingLogic>() { fn has<X: dyn_clone::DynClone + Send + 'static>() {} has::<This>() } };
const _: () = { fn f<This: lansim::net::RingLogic>(a0: &mut This, a1: &lansim::net::Visit, a2: bool) -> bool { <This as lansim::net::RingLogic>::send_another(a0, a1, a2) } };
const _: () = { fn f<This: lansim::net::RingLogic>(a0: &mut This, a1: &lansim::net::Visit, a2: lansim::Duration) -> lansim::Duration { <This as lansim::net::RingLogic>::release_delay(a0, a1, a2) } };
const _: () = { fn f(_: &dyn lansim::net::RingLogic) {  } };
const _: () = { #[derive(Clone)] struct Own(std::cell::Cell<()>); impl lansim::net::RingLogic for Own {  } };
const _: () = { #[derive(Clone)] struct Own(std::cell::Cell<()>); impl lansim::net::RingLogic for Own { fn send_another(self: &mut Self, _: &lansim::net::Visit, _: bool) -> bool { loop {} } fn release_delay(self: &mut Self, _: &lansim::net::Visit, _: lansim::Duration) -> lansim::Duration { loop {} } } };

// lansim::net::TokenBits
const _: () = { fn f(it: &lansim::net::TokenBits) { match it {
    lansim::net::TokenBits { priority: a0, reservation: a1, .. } => { field_is::<u8>(a0); field_is::<u8>(a1); }
} } };
const _: () = { fn f(_: &lansim::net::TokenBits) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq>() {} has::<lansim::net::TokenBits>() } };

// lansim::net::Topology
const _: () = { fn f(it: &lansim::net::Topology) { match it {
    lansim::net::Topology { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::Model) -> lansim::net::Topology { <lansim::net::Topology>::new(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::net::Topology) -> &'s lansim::Model { <lansim::net::Topology>::model(a0) } };
const _: () = { fn f(a0: &lansim::net::Topology) -> impl std::iter::ExactSizeIterator<Item = lansim::model::StationId> + use<> { <lansim::net::Topology>::stations(a0) } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: &str) -> Option<lansim::model::StationId> { <lansim::net::Topology>::station(a0, a1) } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: lansim::model::StationId) -> String { <lansim::net::Topology>::station_name(a0, a1) } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: &str) -> Option<lansim::model::NetworkId> { <lansim::net::Topology>::network_named(a0, a1) } };
const _: () = { fn f<'s>(a0: &'s lansim::net::Topology, a1: lansim::model::NetworkId) -> &'s str { <lansim::net::Topology>::network_name(a0, a1) } };
const _: () = { fn f<'s>(a0: &'s lansim::net::Topology, a1: u32) -> &'s str { <lansim::net::Topology>::traffic_name(a0, a1) } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: lansim::model::StationId) -> lansim::model::NetworkId { <lansim::net::Topology>::network_of(a0, a1) } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: lansim::model::StationId) -> lansim::Duration { <lansim::net::Topology>::place(a0, a1) } };
const _: () = { fn f(_: &lansim::net::Topology) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::net::Topology>() } };

// lansim::net::Visit
const _: () = { fn f(it: &lansim::net::Visit) { match it {
    lansim::net::Visit { now: a0, captured: a1, sent: a2, waiting: a3, next: a4, .. } => { field_is::<lansim::Time>(a0); field_is::<lansim::Time>(a1); field_is::<u64>(a2); field_is::<usize>(a3); field_is::<Option<lansim::Duration>>(a4); }
} } };
const _: () = { fn f(_: &lansim::net::Visit) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug>() {} has::<lansim::net::Visit>() } };

// lansim::run::PendingEvent
const _: () = { fn f(it: &lansim::run::PendingEvent) { match it {
    lansim::run::PendingEvent { time: a0, process: a1, what: a2, .. } => { field_is::<lansim::Time>(a0); field_is::<String>(a1); field_is::<String>(a2); }
} } };
const _: () = { fn f(_: &lansim::run::PendingEvent) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::run::PendingEvent>() } };

// lansim::run::ProcessState
const _: () = { fn f(it: &lansim::run::ProcessState) { match it {
    lansim::run::ProcessState { name: a0, state: a1, .. } => { field_is::<String>(a0); field_is::<Vec<String>>(a1); }
} } };
const _: () = { fn f(_: &lansim::run::ProcessState) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::run::ProcessState>() } };

// lansim::run::SimulationBuilder
const _: () = { fn f<'a>(it: &lansim::run::SimulationBuilder<'a>) { match it {
    lansim::run::SimulationBuilder { .. } => { }
} } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>, a1: u64) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::replication(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>, a1: bool) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::mirrored(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>, a1: bool) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::statistics(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>, a1: bool) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::tracing(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>, a1: &str, a2: impl lansim::net::BusLogic + Clone) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::bus_logic(a0, a1, a2) } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>, a1: &str, a2: impl lansim::net::RingLogic + Clone) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::ring_logic(a0, a1, a2) } };
const _: () = { fn f<'a, P: lansim::kernel::Process<Message = lansim::net::Message, Record = lansim::Record> + Clone + Send + 'static>(a0: lansim::run::SimulationBuilder<'a>, a1: &str, a2: impl FnMut(lansim::net::Outlet) -> P + 'a) -> lansim::run::SimulationBuilder<'a> { <lansim::run::SimulationBuilder<'a>>::source::<P>(a0, a1, a2) } };
const _: () = { fn f<'a>(a0: lansim::run::SimulationBuilder<'a>) -> lansim::Result<lansim::Simulation> { <lansim::run::SimulationBuilder<'a>>::build(a0) } };
const _: () = { fn f<'a>(_: &lansim::run::SimulationBuilder<'a>) { fn has<'a, X: ?Sized + Unpin>() {} has::<lansim::run::SimulationBuilder<'a>>() } };

// lansim::run::study::Study
const _: () = { fn f<'a>(it: &lansim::run::study::Study<'a>) { match it {
    lansim::run::study::Study { .. } => { }
} } };
const _: () = { fn f<'a>(a0: &'a lansim::Model) -> lansim::run::study::Study<'a> { <lansim::run::study::Study<'a>>::new(a0) } };
const _: () = { fn f<'a>(a0: lansim::run::study::Study<'a>, a1: usize) -> lansim::run::study::Study<'a> { <lansim::run::study::Study<'a>>::jobs(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::study::Study<'a>, a1: bool) -> lansim::run::study::Study<'a> { <lansim::run::study::Study<'a>>::stability(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::study::Study<'a>, a1: &'a std::sync::atomic::AtomicBool) -> lansim::run::study::Study<'a> { <lansim::run::study::Study<'a>>::interrupt(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::study::Study<'a>, a1: &'a (dyn Fn(f64) + Sync)) -> lansim::run::study::Study<'a> { <lansim::run::study::Study<'a>>::progress(a0, a1) } };
const _: () = { fn f<'a>(a0: lansim::run::study::Study<'a>) -> lansim::Result<lansim::Results> { <lansim::run::study::Study<'a>>::run(a0) } };
const _: () = { fn f<'a>(a0: lansim::run::study::Study<'a>, a1: u64) -> lansim::Result<lansim::Simulation> { <lansim::run::study::Study<'a>>::simulation(a0, a1) } };
const _: () = { fn f<'a>(_: &lansim::run::study::Study<'a>) { fn has<'a, X: ?Sized + Send + Sync + Unpin + Clone + Copy>() {} has::<lansim::run::study::Study<'a>>() } };

// lansim::stats::Delay
const _: () = { fn f(it: &lansim::stats::Delay) { match it {
    lansim::stats::Delay { mean: a0, ci: a1, count: a2, stddev: a3, min: a4, p50: a5, p90: a6, p99: a7, p999: a8, max: a9, .. } => { field_is::<Option<f64>>(a0); field_is::<Option<[f64; 2]>>(a1); field_is::<u64>(a2); field_is::<Option<f64>>(a3); field_is::<Option<f64>>(a4); field_is::<Option<f64>>(a5); field_is::<Option<f64>>(a6); field_is::<Option<f64>>(a7); field_is::<Option<f64>>(a8); field_is::<Option<f64>>(a9); }
} } };
const _: () = { fn f(a0: &lansim::stats::Delay) -> lansim::stats::Estimate { <lansim::stats::Delay>::estimate(a0) } };
const _: () = { fn f(_: &lansim::stats::Delay) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Delay>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Delay) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Delay>() } };

// lansim::stats::Drops
const _: () = { fn f(it: &lansim::stats::Drops) { match it {
    lansim::stats::Drops { buffer: a0, attempts: a1, busy: a2, oversize: a3, garbled: a4, .. } => { field_is::<u64>(a0); field_is::<u64>(a1); field_is::<u64>(a2); field_is::<u64>(a3); field_is::<u64>(a4); }
} } };
const _: () = { fn f(a0: &lansim::stats::Drops) -> u64 { <lansim::stats::Drops>::total(a0) } };
const _: () = { fn f(_: &lansim::stats::Drops) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + serde::Serialize>() {} has::<lansim::stats::Drops>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Drops) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Drops>() } };

// lansim::stats::Estimate
const _: () = { fn f(it: &lansim::stats::Estimate) { match it {
    lansim::stats::Estimate { mean: a0, ci: a1, .. } => { field_is::<Option<f64>>(a0); field_is::<Option<[f64; 2]>>(a1); }
} } };
const _: () = { fn f(a0: &lansim::stats::Estimate) -> Option<f64> { <lansim::stats::Estimate>::half_width(a0) } };
const _: () = { fn f(a0: &lansim::stats::Estimate, a1: f64) -> bool { <lansim::stats::Estimate>::covers(a0, a1) } };
const _: () = { fn f(_: &lansim::stats::Estimate) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Estimate>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Estimate) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Estimate>() } };

// lansim::stats::Figure
const _: () = { fn f(it: &lansim::stats::Figure) { match it {
    lansim::stats::Figure { scope: a0, name: a1, metric: a2, estimate: a3, .. } => { field_is::<lansim::theory::Scope>(a0); field_is::<String>(a1); field_is::<&'static str>(a2); field_is::<lansim::stats::Estimate>(a3); }
} } };
const _: () = { fn f(_: &lansim::stats::Figure) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq>() {} has::<lansim::stats::Figure>() } };

// lansim::stats::FlowResults
const _: () = { fn f(it: &lansim::stats::FlowResults) { match it {
    lansim::stats::FlowResults { from: a0, to: a1, delivered: a2, loss: a3, wait_s: a4, latency_s: a5, .. } => { field_is::<String>(a0); field_is::<String>(a1); field_is::<u64>(a2); field_is::<lansim::stats::Estimate>(a3); field_is::<lansim::stats::Delay>(a4); field_is::<lansim::stats::Delay>(a5); }
} } };
const _: () = { fn f(_: &lansim::stats::FlowResults) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::FlowResults>() } };
const _: () = { fn f<'de>(_: &lansim::stats::FlowResults) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::FlowResults>() } };

// lansim::stats::FrameCounts
const _: () = { fn f(it: &lansim::stats::FrameCounts) { match it {
    lansim::stats::FrameCounts { generated: a0, delivered: a1, dropped: a2, in_flight: a3, .. } => { field_is::<u64>(a0); field_is::<u64>(a1); field_is::<u64>(a2); field_is::<u64>(a3); }
} } };
const _: () = { fn f(_: &lansim::stats::FrameCounts) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + serde::Serialize>() {} has::<lansim::stats::FrameCounts>() } };
const _: () = { fn f<'de>(_: &lansim::stats::FrameCounts) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::FrameCounts>() } };

// lansim::stats::Gain
const _: () = { fn f(it: &lansim::stats::Gain) { match it {
    lansim::stats::Gain { technique: a0, network: a1, metric: a2, gain: a3, plain: a4, reduced: a5, .. } => { field_is::<String>(a0); field_is::<String>(a1); field_is::<String>(a2); field_is::<Option<f64>>(a3); field_is::<lansim::stats::Estimate>(a4); field_is::<lansim::stats::Estimate>(a5); }
} } };
const _: () = { fn f(_: &lansim::stats::Gain) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Gain>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Gain) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Gain>() } };

// lansim::stats::NetworkResults
const _: () = { fn f(it: &lansim::stats::NetworkResults) { match it {
    lansim::stats::NetworkResults { kind: a0, rate_bps: a1, offered_load: a2, throughput: a3, utilization: a4, in_system: a5, idle: a6, loss: a7, wait_s: a8, latency_s: a9, sent: a10, attempts: a11, collisions: a12, late_collisions: a13, dropped: a14, priorities: a15, stations: a16, observer: a17, percentiles: a18, in_system_series: a19, .. } => { field_is::<String>(a0); field_is::<Option<f64>>(a1); field_is::<Option<f64>>(a2); field_is::<lansim::stats::Estimate>(a3); field_is::<lansim::stats::Estimate>(a4); field_is::<lansim::stats::Estimate>(a5); field_is::<lansim::stats::Estimate>(a6); field_is::<lansim::stats::Estimate>(a7); field_is::<lansim::stats::Delay>(a8); field_is::<lansim::stats::Delay>(a9); field_is::<u64>(a10); field_is::<u64>(a11); field_is::<u64>(a12); field_is::<u64>(a13); field_is::<lansim::stats::Drops>(a14); field_is::<std::collections::BTreeMap<u8, lansim::stats::PriorityResults>>(a15); field_is::<Vec<lansim::stats::StationResults>>(a16); field_is::<Option<lansim::stats::Observer>>(a17); field_is::<lansim::stats::Percentiles>(a18); field_is::<lansim::stats::Series>(a19); }
} } };
const _: () = { fn f(a0: &lansim::stats::NetworkResults) -> Option<f64> { <lansim::stats::NetworkResults>::collisions_per_frame(a0) } };
const _: () = { fn f(a0: &lansim::stats::NetworkResults) -> Option<f64> { <lansim::stats::NetworkResults>::efficiency(a0) } };
const _: () = { fn f(_: &lansim::stats::NetworkResults) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::NetworkResults>() } };
const _: () = { fn f<'de>(_: &lansim::stats::NetworkResults) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::NetworkResults>() } };

// lansim::stats::Observer
const _: () = { fn f(it: &lansim::stats::Observer) { match it {
    lansim::stats::Observer { observations: a0, in_system: a1, idle: a2, .. } => { field_is::<u64>(a0); field_is::<lansim::stats::Estimate>(a1); field_is::<lansim::stats::Estimate>(a2); }
} } };
const _: () = { fn f(_: &lansim::stats::Observer) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Observer>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Observer) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Observer>() } };

// lansim::stats::Percentiles
const _: () = { fn f(it: &lansim::stats::Percentiles) { match it {
    lansim::stats::Percentiles { percent: a0, wait_s: a1, latency_s: a2, .. } => { field_is::<Vec<f64>>(a0); field_is::<Vec<f64>>(a1); field_is::<Vec<f64>>(a2); }
} } };
const _: () = { fn f(_: &lansim::stats::Percentiles) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Percentiles>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Percentiles) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Percentiles>() } };

// lansim::stats::PortResults
const _: () = { fn f(it: &lansim::stats::PortResults) { match it {
    lansim::stats::PortResults { wait_s: a0, in_system: a1, max_queue: a2, dropped: a3, loss: a4, from: a5, .. } => { field_is::<lansim::stats::Delay>(a0); field_is::<lansim::stats::Estimate>(a1); field_is::<u64>(a2); field_is::<u64>(a3); field_is::<lansim::stats::Estimate>(a4); field_is::<String>(a5); }
} } };
const _: () = { fn f(_: &lansim::stats::PortResults) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::PortResults>() } };
const _: () = { fn f<'de>(_: &lansim::stats::PortResults) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::PortResults>() } };

// lansim::stats::Precision
const _: () = { fn f(it: &lansim::stats::Precision) { match it {
    lansim::stats::Precision { target: a0, achieved: a1, reached: a2, .. } => { field_is::<f64>(a0); field_is::<Option<f64>>(a1); field_is::<bool>(a2); }
} } };
const _: () = { fn f(_: &lansim::stats::Precision) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Precision>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Precision) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Precision>() } };

// lansim::stats::PriorityResults
const _: () = { fn f(it: &lansim::stats::PriorityResults) { match it {
    lansim::stats::PriorityResults { wait_s: a0, latency_s: a1, .. } => { field_is::<lansim::stats::Delay>(a0); field_is::<lansim::stats::Delay>(a1); }
} } };
const _: () = { fn f(_: &lansim::stats::PriorityResults) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::PriorityResults>() } };
const _: () = { fn f<'de>(_: &lansim::stats::PriorityResults) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::PriorityResults>() } };

// lansim::stats::Series
const _: () = { fn f(it: &lansim::stats::Series) { match it {
    lansim::stats::Series { step_s: a0, mean: a1, .. } => { field_is::<f64>(a0); field_is::<Vec<f64>>(a1); }
} } };
const _: () = { fn f(_: &lansim::stats::Series) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Series>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Series) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Series>() } };

// lansim::stats::Stability
const _: () = { fn f(it: &lansim::stats::Stability) { match it {
    lansim::stats::Stability { tolerance: a0, stable: a1, steps: a2, .. } => { field_is::<f64>(a0); field_is::<bool>(a1); field_is::<Vec<lansim::stats::StabilityStep>>(a2); }
} } };
const _: () = { fn f(_: &lansim::stats::Stability) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Stability>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Stability) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Stability>() } };

// lansim::stats::StabilityStep
const _: () = { fn f(it: &lansim::stats::StabilityStep) { match it {
    lansim::stats::StabilityStep { simulated_s: a0, frames: a1, figures: a2, change: a3, changed_most: a4, .. } => { field_is::<f64>(a0); field_is::<u64>(a1); field_is::<std::collections::BTreeMap<String, std::collections::BTreeMap<String, f64>>>(a2); field_is::<Option<f64>>(a3); field_is::<Option<(String, String)>>(a4); }
} } };
const _: () = { fn f(_: &lansim::stats::StabilityStep) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::StabilityStep>() } };
const _: () = { fn f<'de>(_: &lansim::stats::StabilityStep) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::StabilityStep>() } };

// lansim::stats::StationResults
const _: () = { fn f(it: &lansim::stats::StationResults) { match it {
    lansim::stats::StationResults { name: a0, sent: a1, wait_s: a2, max_queue: a3, bridge: a4, .. } => { field_is::<String>(a0); field_is::<u64>(a1); field_is::<lansim::stats::Estimate>(a2); field_is::<u64>(a3); field_is::<Option<String>>(a4); }
} } };
const _: () = { fn f(_: &lansim::stats::StationResults) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::StationResults>() } };
const _: () = { fn f<'de>(_: &lansim::stats::StationResults) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::StationResults>() } };

// lansim::stats::Ticks
const _: () = { fn f(it: &lansim::stats::Ticks) { match it {
    lansim::stats::Ticks { tick_s: a0, total: a1, wasted: a2, .. } => { field_is::<f64>(a0); field_is::<u64>(a1); field_is::<u64>(a2); }
} } };
const _: () = { fn f(_: &lansim::stats::Ticks) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::Ticks>() } };
const _: () = { fn f<'de>(_: &lansim::stats::Ticks) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::Ticks>() } };

// lansim::stats::TrafficResults
const _: () = { fn f(it: &lansim::stats::TrafficResults) { match it {
    lansim::stats::TrafficResults { delivered: a0, loss: a1, wait_s: a2, latency_s: a3, addresses: a4, .. } => { field_is::<u64>(a0); field_is::<lansim::stats::Estimate>(a1); field_is::<lansim::stats::Delay>(a2); field_is::<lansim::stats::Delay>(a3); field_is::<std::collections::BTreeMap<String, String>>(a4); }
} } };
const _: () = { fn f(_: &lansim::stats::TrafficResults) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::stats::TrafficResults>() } };
const _: () = { fn f<'de>(_: &lansim::stats::TrafficResults) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::TrafficResults>() } };

// lansim::stats::WarmupRule
const _: () = { fn f(it: &lansim::stats::WarmupRule) { match it {
    lansim::stats::WarmupRule::None => {}
    lansim::stats::WarmupRule::Auto => {}
    lansim::stats::WarmupRule::Fixed => {}
    _ => {}
} } };
const _: () = { fn f(_: &lansim::stats::WarmupRule) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + serde::Serialize>() {} has::<lansim::stats::WarmupRule>() } };
const _: () = { fn f<'de>(_: &lansim::stats::WarmupRule) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::stats::WarmupRule>() } };

// lansim::testkit::Dialogue
const _: () = { fn f(it: &lansim::testkit::Dialogue) { match it {
    lansim::testkit::Dialogue { .. } => { }
} } };
const _: () = { fn f(a0: lansim::Simulation) -> lansim::testkit::Dialogue { <lansim::testkit::Dialogue>::new(a0) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: lansim::testkit::Rule) { <lansim::testkit::Dialogue>::waive(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: &str) -> lansim::Record { <lansim::testkit::Dialogue>::expect(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: impl std::fmt::Display, a2: &str) -> lansim::Record { <lansim::testkit::Dialogue>::expect_at(a0, a1, a2) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: &str) -> lansim::Record { <lansim::testkit::Dialogue>::expect_next(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: impl std::fmt::Display, a2: &str) { <lansim::testkit::Dialogue>::expect_none_before(a0, a1, a2) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: &str) { <lansim::testkit::Dialogue>::never(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: impl FnMut(&lansim::Record) -> bool) -> lansim::Record { <lansim::testkit::Dialogue>::run_until(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: impl std::fmt::Display) { <lansim::testkit::Dialogue>::run_to(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue, a1: &str) -> Vec<lansim::Record> { <lansim::testkit::Dialogue>::collect(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::testkit::Dialogue) -> lansim::Results { <lansim::testkit::Dialogue>::finish(a0) } };
const _: () = { fn f(a0: &lansim::testkit::Dialogue, a1: u64) -> lansim::trace::why::Story { <lansim::testkit::Dialogue>::why(a0, a1) } };
const _: () = { fn f(a0: &lansim::testkit::Dialogue) -> lansim::Time { <lansim::testkit::Dialogue>::now(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::testkit::Dialogue) -> &'s lansim::Simulation { <lansim::testkit::Dialogue>::simulation(a0) } };
const _: () = { fn f(_: &lansim::testkit::Dialogue) { fn has<X: ?Sized + Send + Unpin>() {} has::<lansim::testkit::Dialogue>() } };

// lansim::testkit::Rule
const _: () = { fn f() { same::<lansim::trace::check::Rule, lansim::testkit::Rule>() } };
const _: () = { fn f(it: &lansim::testkit::Rule) { match it {
    lansim::testkit::Rule::Numbering => {}
    lansim::testkit::Rule::TimeOrder => {}
    lansim::testkit::Rule::Cause => {}
    lansim::testkit::Rule::State => {}
    lansim::testkit::Rule::Conservation => {}
    lansim::testkit::Rule::Room => {}
    lansim::testkit::Rule::QueueOrder => {}
    lansim::testkit::Rule::FrameSize => {}
    lansim::testkit::Rule::FrameDuration => {}
    lansim::testkit::Rule::Propagation => {}
    lansim::testkit::Rule::Route => {}
    lansim::testkit::Rule::Bridge => {}
    lansim::testkit::Rule::Servers => {}
    lansim::testkit::Rule::Observer => {}
    lansim::testkit::Rule::OneToken => {}
    lansim::testkit::Rule::TokenTravel => {}
    lansim::testkit::Rule::HolderSends => {}
    lansim::testkit::Rule::TokenHolding => {}
    lansim::testkit::Rule::TokenRelease => {}
    lansim::testkit::Rule::TokenPriority => {}
    lansim::testkit::Rule::Reservation => {}
    lansim::testkit::Rule::PriorityStack => {}
    lansim::testkit::Rule::Preemption => {}
    lansim::testkit::Rule::Deference => {}
    lansim::testkit::Rule::Persistence => {}
    lansim::testkit::Rule::CollisionDetection => {}
    lansim::testkit::Rule::Jam => {}
    lansim::testkit::Rule::BackoffRange => {}
    lansim::testkit::Rule::BackoffTiming => {}
    lansim::testkit::Rule::AttemptLimit => {}
    lansim::testkit::Rule::Overlap => {}
    _ => {}
} } };
const _: &[lansim::testkit::Rule] = <lansim::testkit::Rule>::ALL;
const _: () = { fn f(a0: lansim::testkit::Rule) -> &'static str { <lansim::testkit::Rule>::name(a0) } };
const _: () = { fn f(a0: lansim::testkit::Rule) -> &'static str { <lansim::testkit::Rule>::statement(a0) } };
const _: () = { fn f(_: &lansim::testkit::Rule) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash + std::fmt::Display + std::str::FromStr<Err = lansim::Error>>() {} has::<lansim::testkit::Rule>() } };

// lansim::testkit::Script
const _: () = { fn f(it: &lansim::testkit::Script) { match it {
    lansim::testkit::Script { .. } => { }
} } };
const _: () = { fn f(a0: &str, a1: u32) -> lansim::testkit::Script { <lansim::testkit::Script>::lan(a0, a1) } };
const _: () = { fn f(a0: &str) -> lansim::testkit::Script { <lansim::testkit::Script>::new(a0) } };
const _: () = { fn f(a0: impl AsRef<std::path::Path>) -> lansim::testkit::Script { <lansim::testkit::Script>::load(a0) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: &str, a2: impl std::fmt::Display) -> lansim::testkit::Script { <lansim::testkit::Script>::set(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: u64) -> lansim::testkit::Script { <lansim::testkit::Script>::seed(a0, a1) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: impl std::fmt::Display, a2: &str, a3: &str, a4: &str) -> lansim::testkit::Script { <lansim::testkit::Script>::send(a0, a1, a2, a3, a4) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: impl std::fmt::Display, a2: &str, a3: &str, a4: &str, a5: u8) -> lansim::testkit::Script { <lansim::testkit::Script>::send_with_priority(a0, a1, a2, a3, a4, a5) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: &str, a2: impl IntoIterator<Item = u64>) -> lansim::testkit::Script { <lansim::testkit::Script>::backoffs(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: &str, a2: impl lansim::net::BusLogic) -> lansim::testkit::Script { <lansim::testkit::Script>::bus_logic(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: &str, a2: impl lansim::net::RingLogic + Clone) -> lansim::testkit::Script { <lansim::testkit::Script>::ring_logic(a0, a1, a2) } };
const _: () = { fn f(a0: lansim::testkit::Script, a1: lansim::testkit::Rule) -> lansim::testkit::Script { <lansim::testkit::Script>::waive(a0, a1) } };
const _: () = { fn f(a0: &lansim::testkit::Script) -> lansim::testkit::Dialogue { <lansim::testkit::Script>::start(a0) } };
const _: () = { fn f(a0: &lansim::testkit::Script) -> lansim::Simulation { <lansim::testkit::Script>::simulation(a0) } };
const _: () = { fn f(a0: &lansim::testkit::Script, a1: impl IntoIterator<Item = u64>, a2: impl FnMut(&mut lansim::testkit::Dialogue)) { <lansim::testkit::Script>::for_seeds(a0, a1, a2) } };
const _: () = { fn f(_: &lansim::testkit::Script) { fn has<X: ?Sized + Unpin + Clone>() {} has::<lansim::testkit::Script>() } };

// lansim::theory::Prediction
const _: () = { fn f(it: &lansim::theory::Prediction) { match it {
    lansim::theory::Prediction { scope: a0, name: a1, metric: a2, value: a3, exact: a4, formula: a5, .. } => { field_is::<lansim::theory::Scope>(a0); field_is::<String>(a1); field_is::<String>(a2); field_is::<f64>(a3); field_is::<bool>(a4); field_is::<String>(a5); }
} } };
const _: () = { fn f(_: &lansim::theory::Prediction) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq + serde::Serialize>() {} has::<lansim::theory::Prediction>() } };
const _: () = { fn f<'de>(_: &lansim::theory::Prediction) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::theory::Prediction>() } };

// lansim::theory::Scope
const _: () = { fn f(it: &lansim::theory::Scope) { match it {
    lansim::theory::Scope::Run => {}
    lansim::theory::Scope::Network => {}
    lansim::theory::Scope::Priority => {}
    lansim::theory::Scope::Station => {}
    lansim::theory::Scope::Bridge => {}
    lansim::theory::Scope::Flow => {}
    lansim::theory::Scope::Traffic => {}
    _ => {}
} } };
const _: () = { fn f(a0: lansim::theory::Scope) -> &'static str { <lansim::theory::Scope>::name(a0) } };
const _: () = { fn f(_: &lansim::theory::Scope) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash + serde::Serialize>() {} has::<lansim::theory::Scope>() } };
const _: () = { fn f<'de>(_: &lansim::theory::Scope) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::theory::Scope>() } };

// lansim::theory::Theory
const _: () = { fn f(it: &lansim::theory::Theory) { match it {
    lansim::theory::Theory { values: a0, unsolved: a1, .. } => { field_is::<Vec<lansim::theory::Prediction>>(a0); field_is::<Vec<lansim::theory::Unsolved>>(a1); }
} } };
const _: () = { fn f(a0: &lansim::Model) -> lansim::theory::Theory { <lansim::theory::Theory>::of(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::theory::Theory, a1: lansim::theory::Scope, a2: &str, a3: &str) -> Option<&'s lansim::theory::Prediction> { <lansim::theory::Theory>::get(a0, a1, a2, a3) } };
const _: () = { fn f(a0: &lansim::theory::Theory, a1: lansim::theory::Scope, a2: &str, a3: &str) -> Option<f64> { <lansim::theory::Theory>::exact(a0, a1, a2, a3) } };
const _: () = { fn f(_: &lansim::theory::Theory) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize>() {} has::<lansim::theory::Theory>() } };
const _: () = { fn f<'de>(_: &lansim::theory::Theory) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::theory::Theory>() } };

// lansim::theory::Unsolved
const _: () = { fn f(it: &lansim::theory::Unsolved) { match it {
    lansim::theory::Unsolved { network: a0, reason: a1, .. } => { field_is::<String>(a0); field_is::<String>(a1); }
} } };
const _: () = { fn f(_: &lansim::theory::Unsolved) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq + Eq + serde::Serialize>() {} has::<lansim::theory::Unsolved>() } };
const _: () = { fn f<'de>(_: &lansim::theory::Unsolved) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::theory::Unsolved>() } };

// lansim::trace::check::Checker
const _: () = { fn f(it: &lansim::trace::check::Checker) { match it {
    lansim::trace::check::Checker { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::net::Topology) -> lansim::trace::check::Checker { <lansim::trace::check::Checker>::new(a0) } };
const _: () = { fn f(a0: &mut lansim::trace::check::Checker, a1: lansim::testkit::Rule) { <lansim::trace::check::Checker>::waive(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::trace::check::Checker, a1: &lansim::Record) -> std::result::Result<(), lansim::trace::check::Violation> { <lansim::trace::check::Checker>::check(a0, a1) } };
const _: () = { fn f(a0: &mut lansim::trace::check::Checker, a1: lansim::Time, a2: u64) -> std::result::Result<(), lansim::trace::check::Violation> { <lansim::trace::check::Checker>::finish(a0, a1, a2) } };
const _: () = { fn f(_: &lansim::trace::check::Checker) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone>() {} has::<lansim::trace::check::Checker>() } };

// lansim::trace::check::Violation
const _: () = { fn f(it: &lansim::trace::check::Violation) { match it {
    lansim::trace::check::Violation { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::trace::check::Violation) -> lansim::testkit::Rule { <lansim::trace::check::Violation>::rule(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::check::Violation) -> &'s str { <lansim::trace::check::Violation>::message(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::check::Violation) -> Option<&'s lansim::Record> { <lansim::trace::check::Violation>::record(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::check::Violation) -> &'s [lansim::Record] { <lansim::trace::check::Violation>::causes(a0) } };
const _: () = { fn f(_: &lansim::trace::check::Violation) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Display + std::fmt::Debug + std::error::Error>() {} has::<lansim::trace::check::Violation>() } };

// lansim::trace::log::Flaw
const _: () = { fn f(it: &lansim::trace::log::Flaw) { match it {
    lansim::trace::log::Flaw { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::trace::log::Flaw) -> Option<u64> { <lansim::trace::log::Flaw>::record(a0) } };
const _: () = { fn f(_: &lansim::trace::log::Flaw) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq + Eq + std::fmt::Display>() {} has::<lansim::trace::log::Flaw>() } };

// lansim::trace::log::Footer
const _: () = { fn f(it: &lansim::trace::log::Footer) { match it {
    lansim::trace::log::Footer { records: a0, fingerprint: a1, time: a2, finished: a3, .. } => { field_is::<u64>(a0); field_is::<String>(a1); field_is::<lansim::Time>(a2); field_is::<bool>(a3); }
} } };
const _: () = { fn f(_: &lansim::trace::log::Footer) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::trace::log::Footer>() } };

// lansim::trace::log::Header
const _: () = { fn f(it: &lansim::trace::log::Header) { match it {
    lansim::trace::log::Header { version: a0, seed: a1, replication: a2, mirrored: a3, customised: a4, .. } => { field_is::<String>(a0); field_is::<u64>(a1); field_is::<u64>(a2); field_is::<bool>(a3); field_is::<bool>(a4); }
} } };
const _: () = { fn f(_: &lansim::trace::log::Header) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::trace::log::Header>() } };
const _: () = { fn f<'de>(_: &lansim::trace::log::Header) { fn has<'de, X: ?Sized + serde::Deserialize<'de>>() {} has::<lansim::trace::log::Header>() } };

// lansim::trace::log::Reader
const _: () = { fn f(it: &lansim::trace::log::Reader) { match it {
    lansim::trace::log::Reader { .. } => { }
} } };
const _: () = { fn f(a0: impl AsRef<std::path::Path>) -> lansim::Result<lansim::trace::log::Reader> { <lansim::trace::log::Reader>::open(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::log::Reader) -> &'s lansim::trace::log::Header { <lansim::trace::log::Reader>::header(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::log::Reader) -> &'s std::sync::Arc<lansim::net::Topology> { <lansim::trace::log::Reader>::topology(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::log::Reader) -> Option<&'s lansim::trace::log::Footer> { <lansim::trace::log::Reader>::footer(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::log::Reader) -> &'s [lansim::trace::log::Flaw] { <lansim::trace::log::Reader>::flaws(a0) } };
const _: () = { fn f(a0: &lansim::trace::log::Reader) -> Vec<String> { <lansim::trace::log::Reader>::warnings(a0) } };
const _: () = { fn f(_: &lansim::trace::log::Reader) { fn has<X: ?Sized + Send + Unpin + Iterator<Item = std::result::Result<lansim::Record, lansim::Error>>>() {} has::<lansim::trace::log::Reader>() } };

// lansim::trace::log::Writer
const _: () = { fn f(it: &lansim::trace::log::Writer) { match it {
    lansim::trace::log::Writer { .. } => { }
} } };
const _: () = { fn f(a0: lansim::trace::log::Writer, a1: &lansim::Simulation) -> lansim::Result<()> { <lansim::trace::log::Writer>::finish(a0, a1) } };
const _: () = { fn f(_: &lansim::trace::log::Writer) { fn has<X: ?Sized + Send + Sync + Unpin>() {} has::<lansim::trace::log::Writer>() } };

// lansim::trace::why::Explainer
const _: () = { fn f(it: &lansim::trace::why::Explainer) { match it {
    lansim::trace::why::Explainer { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: impl IntoIterator<Item = u64>) -> lansim::trace::why::Explainer { <lansim::trace::why::Explainer>::of_frames(a0, a1) } };
const _: () = { fn f(a0: &lansim::net::Topology, a1: lansim::Time, a2: lansim::Time) -> lansim::trace::why::Explainer { <lansim::trace::why::Explainer>::of_window(a0, a1, a2) } };
const _: () = { fn f(a0: &mut lansim::trace::why::Explainer, a1: &lansim::Record) -> Option<lansim::trace::why::Story> { <lansim::trace::why::Explainer>::observe(a0, a1) } };
const _: () = { fn f(a0: &lansim::trace::why::Explainer) -> bool { <lansim::trace::why::Explainer>::is_done(a0) } };
const _: () = { fn f(a0: lansim::trace::why::Explainer) -> Vec<lansim::trace::why::Story> { <lansim::trace::why::Explainer>::finish(a0) } };
const _: () = { fn f(_: &lansim::trace::why::Explainer) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone>() {} has::<lansim::trace::why::Explainer>() } };

// lansim::trace::why::Kind
const _: () = { fn f(it: &lansim::trace::why::Kind) { match it {
    lansim::trace::why::Kind::Queueing => {}
    lansim::trace::why::Kind::Token => {}
    lansim::trace::why::Kind::Deferring => {}
    lansim::trace::why::Kind::Collision => {}
    lansim::trace::why::Kind::Backoff => {}
    lansim::trace::why::Kind::HoldOff => {}
    lansim::trace::why::Kind::Preempted => {}
    lansim::trace::why::Kind::Sending => {}
    lansim::trace::why::Kind::Header => {}
    lansim::trace::why::Kind::Propagation => {}
    lansim::trace::why::Kind::Bridge => {}
    _ => {}
} } };
const _: () = { fn f(a0: lansim::trace::why::Kind) -> &'static str { <lansim::trace::why::Kind>::name(a0) } };
const _: () = { fn f(_: &lansim::trace::why::Kind) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash>() {} has::<lansim::trace::why::Kind>() } };

// lansim::trace::why::Outcome
const _: () = { fn f(it: &lansim::trace::why::Outcome) { match it {
    lansim::trace::why::Outcome::Delivered => {}
    lansim::trace::why::Outcome::Dropped(a0) => { field_is::<lansim::net::DropReason>(a0); }
    lansim::trace::why::Outcome::InFlight => {}
    _ => {}
} } };
const _: () = { fn f(_: &lansim::trace::why::Outcome) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + Copy + std::fmt::Debug + PartialEq + Eq>() {} has::<lansim::trace::why::Outcome>() } };

// lansim::trace::why::Part
const _: () = { fn f(it: &lansim::trace::why::Part) { match it {
    lansim::trace::why::Part { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::trace::why::Part) -> lansim::trace::why::Kind { <lansim::trace::why::Part>::kind(a0) } };
const _: () = { fn f(a0: &lansim::trace::why::Part) -> lansim::Duration { <lansim::trace::why::Part>::duration(a0) } };
const _: () = { fn f(a0: &lansim::trace::why::Part) -> lansim::model::StationId { <lansim::trace::why::Part>::station(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::why::Part) -> &'s [u64] { <lansim::trace::why::Part>::frames(a0) } };
const _: () = { fn f(a0: &lansim::trace::why::Part) -> Option<lansim::model::StationId> { <lansim::trace::why::Part>::with(a0) } };
const _: () = { fn f(_: &lansim::trace::why::Part) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Clone + std::fmt::Debug>() {} has::<lansim::trace::why::Part>() } };

// lansim::trace::why::Story
const _: () = { fn f(it: &lansim::trace::why::Story) { match it {
    lansim::trace::why::Story { .. } => { }
} } };
const _: () = { fn f(a0: &lansim::trace::why::Story) -> u64 { <lansim::trace::why::Story>::frame(a0) } };
const _: () = { fn f(a0: &lansim::trace::why::Story) -> lansim::trace::why::Outcome { <lansim::trace::why::Story>::outcome(a0) } };
const _: () = { fn f(a0: &lansim::trace::why::Story) -> lansim::Duration { <lansim::trace::why::Story>::latency(a0) } };
const _: () = { fn f<'s>(a0: &'s lansim::trace::why::Story) -> &'s [lansim::trace::why::Part] { <lansim::trace::why::Story>::parts(a0) } };
const _: () = { fn f(a0: &lansim::trace::why::Story, a1: lansim::trace::why::Kind) -> lansim::Duration { <lansim::trace::why::Story>::total(a0, a1) } };
const _: () = { fn f(_: &lansim::trace::why::Story) { fn has<X: ?Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + serde::Serialize + std::fmt::Display + Clone + std::fmt::Debug>() {} has::<lansim::trace::why::Story>() } };
