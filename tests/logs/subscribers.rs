//! Records as `tracing` events, for a user's own subscriber.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::sync::{Arc, Barrier, Mutex};
use std::thread;

use lansim::run::study::Study;
use lansim::{Model, Simulation};
use serde_json::Value;
use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::Registry;

use crate::support::*;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Typed {
    Number(u64),
    Wide(u128),
    Flag(bool),
    Text(String),
    Formatted(String),
}

#[derive(Default)]
struct Fields(BTreeMap<&'static str, Typed>);

impl Visit for Fields {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.0.insert(field.name(), Typed::Number(value));
    }

    fn record_u128(&mut self, field: &Field, value: u128) {
        self.0.insert(field.name(), Typed::Wide(value));
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.0.insert(field.name(), Typed::Flag(value));
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.insert(field.name(), Typed::Text(value.into()));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.0.insert(field.name(), Typed::Formatted(format!("{value:?}")));
    }
}

#[derive(Clone, Default)]
struct Listener(Arc<Mutex<Vec<Fields>>>);

impl<S: Subscriber> Layer<S> for Listener {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut fields = Fields::default();
        event.record(&mut fields);
        self.0.lock().unwrap().push(fields);
    }
}

/// What a scoped subscriber hears of lansim at this level.
fn heard(level: LevelFilter, work: impl FnOnce()) -> Vec<BTreeMap<&'static str, Typed>> {
    let listener = Listener::default();
    let layer = listener.clone().with_filter(Targets::new().with_target("lansim", level));
    tracing::subscriber::with_default(tracing_subscriber::registry().with(layer), work);
    listener.0.lock().unwrap().drain(..).map(|fields| fields.0).collect()
}

#[test]
fn a_subscriber_sees_typed_fields_and_virtual_time_while_a_log_is_written() {
    use Typed::{Flag, Formatted, Number, Text, Wide};
    let scratch = Scratch::new();
    let events = heard(LevelFilter::TRACE, || drop(scratch.log("a.jsonl", simulation(COLLISION))));
    assert_eq!(events.len(), scratch.read("a.jsonl").unwrap().0.len());
    for (field, value) in [
        ("seq", Number(5)),
        ("t_ps", Wide(12_000_000)),
        ("entity", Text("lan.0".into())),
        ("event", Text("collision".into())),
        ("frame", Number(0)),
        ("cause", Number(3)),
        ("with", Text("lan.1".into())),
        ("late", Flag(false)),
        ("seed", Number(5)),
        ("replication", Number(0)),
        ("message", Formatted("frame 0 collides with lan.1".into())),
    ] {
        assert_eq!(events[5][field], value);
    }
    assert!(!events[0].contains_key("cause") && !events[5].contains_key("slots"));
}

#[test]
fn a_subscriber_sees_the_fields_of_faults_and_replies() {
    use Typed::{Flag, Number, Text, Wide};
    // The request takes 57.6 µs and 5 µs to arrive; so does its reply, after the gap of 9.6 µs.
    let model = r#"
        network.lan = { kind = "csma-cd", stations = 2 }
        traffic.ask = { from = "lan.0", gap = "sequence(0 s, 1 ms)", size = "64 B", reply = "64 B" }
        fault.crash = { kind = "off", target = "lan.0", at = "1010 us" }
    "#;
    let events = heard(LevelFilter::TRACE, || drop(records(simulation(model))));
    for (event, field, value) in [
        ("answer", "request", Number(0)),
        ("answer", "round_trip_ps", Wide(134_800_000)),
        ("fault_start", "fault", Text("crash".into())),
        ("fault_start", "type", Text("off".into())),
        ("fault_start", "target", Text("lan.0".into())),
        ("drop", "unsent", Flag(true)),
    ] {
        assert_eq!(events.iter().find(|it| it["event"] == Text(event.into())).unwrap()[field], value);
    }
}

#[test]
fn twin_runs_and_clones_under_one_subscriber_are_told_apart() {
    let events = heard(LevelFilter::TRACE, || {
        let first = simulation(COLLISION);
        let mut runs = [first.clone(), simulation(COLLISION), first];
        (0..6).for_each(|turn| _ = runs[turn % 3].step().unwrap());
    });
    let runs: Vec<_> = events.iter().map(|event| &event["run"]).collect();
    assert_eq!(runs.iter().collect::<BTreeSet<_>>().len(), 3);
    assert_eq!(runs[..3], runs[3..]);
}

#[test]
fn a_run_with_tracing_off_is_silent_but_can_be_logged() {
    let (scratch, model) = (Scratch::new(), COLLISION.parse::<Model>().unwrap());
    let quiet = Simulation::builder(&model).tracing(false).build().unwrap();
    assert!(heard(LevelFilter::TRACE, || drop(scratch.log("a.jsonl", quiet))).is_empty());
    assert_eq!(scratch.read("a.jsonl").unwrap().0, records(simulation(COLLISION)));
}

#[test]
fn a_studys_threads_report_to_the_callers_subscriber_within_its_span() {
    struct InSpan(Arc<Mutex<u64>>);
    impl Layer<Registry> for InSpan {
        fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) {
            *self.0.lock().unwrap() += u64::from(context.event_span(event).is_some_and(|span| span.name() == "trial"));
        }
    }
    let model: Model = format!("run.replications = 4\n{MIXED}").parse().unwrap();
    for jobs in [1, 3] {
        let count = Arc::default();
        let _scope = tracing::subscriber::set_default(Registry::default().with(InSpan(Arc::clone(&count))));
        let results = tracing::info_span!("trial").in_scope(|| Study::new(&model).jobs(jobs).run()).unwrap();
        assert_eq!(*count.lock().unwrap(), results.events, "{jobs} jobs");
    }
}

#[test]
fn parallel_runs_logged_heard_filtered_or_not_lose_nothing_and_give_one_fingerprint() {
    const THREADS: usize = 12;
    let (scratch, start) = (Scratch::new(), Barrier::new(THREADS));
    let mut plain = simulation(MIXED);
    plain.run().unwrap();
    let (count, fingerprint) = (plain.records() as usize, plain.fingerprint());

    let one = |number: usize| {
        let (mut run, name) = (simulation(MIXED), format!("{number}.jsonl.zst"));
        start.wait();
        let log = number.is_multiple_of(2).then(|| run.log_to(scratch.path(&name)).unwrap());
        match number % 3 {
            0 => run.run().unwrap(),
            1 => assert_eq!(heard(LevelFilter::TRACE, || run.run().unwrap()).len(), count),
            _ => assert_eq!(heard(LevelFilter::INFO, || run.run().unwrap()).len(), 0),
        }
        assert_eq!(run.fingerprint(), fingerprint);
        if let Some(log) = log {
            log.finish(&run).unwrap();
            let (read, reader) = scratch.read(&name).unwrap();
            assert_eq!((read.len(), reader.flaws()), (count, &[][..]));
        }
    };
    thread::scope(|scope| (0..THREADS).for_each(|number| _ = scope.spawn(move || one(number))));
}

#[test]
fn every_event_has_the_fields_of_its_line_in_the_log() {
    let scratch = Scratch::new();
    let events = heard(LevelFilter::TRACE, || drop(scratch.log("a.jsonl", simulation(MIXED))));
    let lines = scratch.lines("a.jsonl");
    assert_eq!(events.len(), lines.len() - 2);
    for (mut event, line) in events.into_iter().zip(&lines[1..]) {
        for (key, value) in serde_json::from_str::<BTreeMap<String, Value>>(line).unwrap() {
            let (name, expected) = match value {
                Value::String(seconds) if key == "t" || key == "service" => {
                    (key + "_ps", Some(Typed::Wide(seconds.replace('.', "").parse().unwrap())))
                }
                Value::String(text) => (key, Some(Typed::Text(text))),
                Value::Bool(flag) => (key, Some(Typed::Flag(flag))),
                number_or_null => (key, number_or_null.as_u64().map(Typed::Number)),
            };
            assert_eq!(event.remove(name.as_str()), expected, "{name} of {line}");
        }
        assert_eq!(Vec::from_iter(event.into_keys()), ["message", "model", "replication", "run", "seed"]);
    }
}
