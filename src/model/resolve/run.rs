//! The `[run]` section.

use serde_json::{Value as Json, json};

use super::section::Section;
use crate::kernel::Duration;
use crate::model::spec::{Method, Network, Run, Traffic, Warmup};
use crate::model::suggest::quote;
use crate::model::tree::Node;
use crate::model::{keys, limits, units};
use crate::{Error, Result};

/// Where endless traffic stops if nothing says.
const DEFAULT_FRAMES: u64 = 1_000_000;
/// The same for a run to a `precision`, which should seldom meet it.
const DEFAULT_CAP: u64 = 100_000_000;

/// In the order of [`keys::METHODS`].
const METHODS: [Method; 6] = [
    Method::BatchMeans,
    Method::OverlappingBatchMeans,
    Method::SpacedSamples,
    Method::Regenerative,
    Method::Spectral,
    Method::Replications,
];

pub fn resolve(node: Option<&Node>, networks: &[Network], traffic: &[Traffic]) -> Result<Run> {
    let blank = Node::blank();
    let section = &crate::model::catalog::section("run".to_owned(), node.unwrap_or(&blank), keys::RUN)?;
    let finite = traffic.iter().all(Traffic::is_finite);
    let may_not_end = !finite || traffic.iter().any(Traffic::retries_for_ever);
    let has_stop = keys::STOPS.iter().any(|key| section.get(key).is_some());
    let duration = section.optional("duration", units::some_time)?;
    let precision = section.optional("precision", share)?;
    let default_frames = if precision.is_some() { DEFAULT_CAP } else { DEFAULT_FRAMES };
    let warmup = section.optional("warmup", |text| warmup(text, has_stop, duration))?;
    let replications = section.whole("replications", 1..=limits::REPLICATIONS)?;
    Ok(Run {
        seed: section.whole("seed", 0..=limits::SEED)?,
        frames: frames(section, traffic)?.or((!has_stop && may_not_end).then_some(default_frames)),
        duration,
        events: section.optional_whole("events", 1..=u64::MAX)?,
        precision,
        warmup: warmup.unwrap_or(if finite { Warmup::None } else { Warmup::Auto }),
        replications,
        confidence: section.read("confidence", share)?,
        method: method(section, replications)?,
        antithetic: antithetic(section, replications)?,
        control_variates: section.flag("control_variates")?,
        importance_sampling: section.flag("importance_sampling")?,
        common_random_numbers: section.flag("common_random_numbers")?,
        tick: section.optional("tick", |text| tick(text, networks))?,
    })
}

fn frames(section: &Section, traffic: &[Traffic]) -> Result<Option<u64>> {
    let from_each = section.optional_whole("frames_per_station", 1..=u64::MAX)?.map(|each| {
        let mut senders: Vec<_> = traffic.iter().flat_map(|traffic| &traffic.senders).collect();
        senders.sort_unstable();
        senders.dedup();
        each.saturating_mul(senders.len() as u64)
    });
    Ok(section.optional_whole("frames", 1..=u64::MAX)?.into_iter().chain(from_each).min())
}

fn share(text: &str) -> Result<f64> {
    Some(units::fraction(text)?).filter(|share| *share >= 1e-12 && *share < 1.0).ok_or_else(|| {
        Error::new(format!("{} is not between 0 and 100%", quote(text)))
            .with_help("write a percentage such as \"95%\" or \"1%\", or a fraction such as 0.95")
    })
}

fn warmup(text: &str, has_stop: bool, duration: Option<Duration>) -> Result<Warmup> {
    if text.trim_start().starts_with(char::is_alphabetic) {
        let word = keys::choose(text, &["auto", "none"]);
        let word = word.map_err(|error| error.with_help("use \"auto\", \"none\", a time, or a percentage"))?;
        return Ok(if word == "auto" { Warmup::Auto } else { Warmup::None });
    }
    if !text.trim_end().ends_with('%') {
        return match (text.parse()?, duration) {
            (Duration::ZERO, _) => Ok(Warmup::None),
            (cut, Some(duration)) if cut >= duration => {
                Err(Error::new(format!("a warm-up of {cut} leaves nothing of a `duration` of {duration}")))
            }
            (cut, _) => Ok(Warmup::Time(cut)),
        };
    }
    if !has_stop {
        return Err(Error::new("a percentage needs a stop value to be a percentage of")
            .with_help("give `frames`, `frames_per_station`, `duration` or `events`"));
    }
    if units::fraction(text)? == 0.0 { Ok(Warmup::None) } else { share(text).map(Warmup::Share) }
}

fn method(section: &Section, replications: u64) -> Result<Method> {
    if section.get("method").is_none() {
        return Ok(if replications > 1 { Method::Replications } else { Method::BatchMeans });
    }
    match section.pick("method", keys::METHODS, &METHODS)? {
        Method::Replications if replications < 2 => {
            let error =
                Error::new("one replication gives no interval").with_help("add a line such as replications = 10");
            Err(section.error_at("method", error))
        }
        method => Ok(method),
    }
}

fn antithetic(section: &Section, replications: u64) -> Result<bool> {
    let antithetic = section.flag("antithetic")?;
    if antithetic && replications % 2 == 1 {
        let error = Error::new(format!("pairs need an even number of replications, not {replications}"));
        return Err(section.error_at("antithetic", error.with_help("add a line such as replications = 20")));
    }
    Ok(antithetic)
}

fn tick(text: &str, networks: &[Network]) -> Result<Duration> {
    match networks.iter().find(|network| !network.profile.has_servers()) {
        Some(lan) => {
            Err(Error::new(format!("ticks are for queues alone, and `{}` is of kind `{}`", lan.name, lan.kind))
                .with_help("remove `tick`"))
        }
        None => units::some_time(text),
    }
}

/// The keys that give this very run back.
pub fn to_json(run: &Run) -> Json {
    fn or_none(value: Option<impl Into<Json>>) -> Json {
        value.map_or("none".into(), Into::into)
    }
    let time = |time: Duration| time.to_string().replace('µ', "u");
    json!({
        "seed": run.seed,
        "frames": or_none(run.frames),
        "duration": or_none(run.duration.map(time)),
        "events": or_none(run.events),
        "precision": or_none(run.precision.map(units::percentage)),
        "warmup": match run.warmup {
            Warmup::Auto => "auto".to_owned(),
            Warmup::None => "none".to_owned(),
            Warmup::Time(cut) => time(cut),
            Warmup::Share(share) => units::percentage(share),
        },
        "replications": run.replications,
        "confidence": units::percentage(run.confidence),
        "method": keys::METHODS[METHODS.iter().take_while(|method| **method != run.method).count()],
        "antithetic": run.antithetic,
        "control_variates": run.control_variates,
        "importance_sampling": run.importance_sampling,
        "common_random_numbers": run.common_random_numbers,
        "tick": or_none(run.tick.map(time)),
    })
}
