//! Timelines worked by hand from the rules.

mod arrivals;
mod bridges;
mod ethernet;
mod faults;
mod ieee8025;
mod queues;
mod recovery;
mod replies;
mod ring_bus;
mod rings;
mod textbook;

use std::collections::BTreeSet;

use lansim::Simulation;

use crate::line::{Line, listing};
use crate::{model, records_of};

/// One frame: its arrival in microseconds, sender, destination or `all`, bits and priority.
type Frame = (f64, &'static str, &'static str, u64, u8);

/// Adds the frames to a model's text.
fn with_frames(networks: &str, frames: &[Frame]) -> lansim::Model {
    let traffic = frames.iter().enumerate().map(|(index, (time, from, to, bits, priority))| {
        let to = if *to == "all" { "broadcast = true".into() } else { format!("to = '{to}'") };
        format!(
            "\n[traffic.t{index:02}]\nfrom = '{from}'\n{to}\ngap = 'sequence({time} us)'\n\
             size = '{bits} bit'\npriority = {priority}"
        )
    });
    model(&format!("{networks}{}", traffic.collect::<String>()))
}

struct Timeline(Vec<Line>);

impl Timeline {
    fn of(networks: &str, frames: &[Frame]) -> Self {
        Self::from(Simulation::new(&with_frames(networks, frames)).unwrap())
    }

    fn from(mut simulation: Simulation) -> Self {
        let records = records_of(&mut simulation);
        Self(records.iter().map(|record| Line::of(record, simulation.topology())).collect())
    }

    /// The lines must be all the records of the events that they mention, in order. A line may leave
    /// off its last words. Within an instant, stations are listed by name.
    #[track_caller]
    fn is(&self, expected: &str) -> &Self {
        let expected: Vec<Vec<&str>> = expected.trim().lines().map(|line| line.split_whitespace().collect()).collect();
        let events: BTreeSet<&str> = expected.iter().map(|words| words[3]).collect();
        let mut lines: Vec<Line> = self.0.iter().filter(|line| events.contains(line.event)).cloned().collect();
        lines.sort_by_key(|line| (line.time, line.station.clone()));
        for index in 0..lines.len().max(expected.len()) {
            let text = lines.get(index).map(Line::to_string).unwrap_or_default();
            let words: Vec<_> = text.split(' ').collect();
            let wanted = expected.get(index);
            let agrees = wanted.is_some_and(|wanted| words.starts_with(wanted));
            assert!(
                agrees,
                "expected {:?} but found {text:?} in\n{}",
                wanted.map(|words| words.join(" ")),
                listing(&self.0)
            );
        }
        self
    }

    #[track_caller]
    fn lacks(&self, event: &str) -> &Self {
        assert!(self.0.iter().all(|line| line.event != event), "expected no {event} in\n{}", listing(&self.0));
        self
    }

    /// When an event happened, in microseconds.
    fn times(&self, event: &str) -> Vec<f64> {
        self.0.iter().filter(|line| line.event == event).map(|line| line.time as f64 / 1e6).collect()
    }

    /// The frames to which an event happened.
    fn frames(&self, event: &str) -> Vec<u64> {
        self.0.iter().filter(|line| line.event == event).filter_map(|line| line.frame).collect()
    }
}

/// Asserts that independent samples' mean is within four standard errors of the true one.
#[track_caller]
fn assert_mean(samples: impl IntoIterator<Item = f64>, mean: f64, variance: f64) {
    let (count, sum) = samples.into_iter().fold((0.0, 0.0), |(count, sum), sample| (count + 1.0, sum + sample));
    assert!(count >= 100.0, "only {count} samples");
    let allowed = 4.0 * f64::sqrt(variance / count);
    assert!((sum / count - mean).abs() <= allowed, "the mean is {}, not {mean} ± {allowed}", sum / count);
}

#[track_caller]
fn assert_share(outcomes: impl IntoIterator<Item = bool>, chance: f64) {
    assert_mean(outcomes.into_iter().map(f64::from), chance, chance * (1.0 - chance));
}
