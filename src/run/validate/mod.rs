//! The reference cases: values from hand-worked timelines, theory, print and other simulators.

mod aloha;
mod bridging;
mod check;
mod distributions;
mod errors;
mod ethernet;
mod findings;
mod hurst;
mod mstp;
mod plca;
mod queues;
mod rings;
mod timelines;

pub use check::{Check, Unit};

use crate::model::Draft;
use crate::run::study::Study;
use crate::{Model, Result, Results};

/// One or a few runs, and the figures that they must give.
pub struct Case {
    pub group: &'static str,
    pub name: String,
    pub source: &'static str,
    body: Box<dyn Fn(Runner) -> Result<Vec<Check>> + Sync>,
}

impl Case {
    pub fn new(
        name: impl Into<String>,
        source: &'static str,
        body: impl Fn(Runner) -> Result<Vec<Check>> + Sync + 'static,
    ) -> Self {
        Self { group: "", name: name.into(), source, body: Box::new(body) }
    }

    pub fn run(&self, seed: u64) -> Result<Vec<Check>> {
        (self.body)(Runner { seed }).map_err(|error| error.about(&self.name))
    }
}

/// Every case, group by group.
pub fn cases() -> Vec<Case> {
    let groups = [
        ("timelines", timelines::cases()),
        ("queues", queues::cases()),
        ("distributions", distributions::cases()),
        ("hurst", hurst::cases()),
        ("rings", rings::exact()),
        ("simnet", rings::published()),
        ("priorities", rings::with_priorities()),
        ("ethernet", ethernet::cases()),
        ("aloha", aloha::cases()),
        ("mstp", mstp::cases()),
        ("plca", plca::cases()),
        ("bridging", bridging::cases()),
        ("errors", errors::cases()),
        ("findings", findings::cases()),
    ];
    groups.into_iter().flat_map(|(group, cases)| cases.into_iter().map(move |case| Case { group, ..case })).collect()
}

/// Builds and runs a case's models.
#[derive(Clone, Copy)]
pub struct Runner {
    seed: u64,
}

/// Keys with their values, as `--set` takes them.
type Settings<'a> = [(&'a str, &'a dyn std::fmt::Display)];

/// Where an interval alone must hold an exact value, it is wide enough that a sound simulator
/// passes all such checks together with nearly any seed.
const STRICT: (&str, &dyn std::fmt::Display) = ("run.confidence", &"99.9%");

impl Runner {
    fn model(self, text: &str, settings: &Settings) -> Result<Model> {
        let mut draft = Draft::parse(text)?;
        for (key, value) in settings {
            draft.set(key, &value.to_string())?;
        }
        Ok(draft.build()?.with_seed(self.seed))
    }

    fn run(self, text: &str, settings: &Settings) -> Result<Results> {
        Study::new(&self.model(text, settings)?).jobs(1).run()
    }
}

const TABLE_4_1: &str = include_str!("../../../models/simnet-table-4-1.toml");
const TABLE_4_2: &str = include_str!("../../../models/simnet-table-4-2.toml");
const STATION_BY_STATION: &str = "two station-by-station programs";

/// The mean waits of priorities 0 and 1 on the network `ring`.
fn low_and_high(results: &Results) -> [crate::stats::Estimate; 2] {
    let mut levels = results.networks["ring"].priorities.values().map(|level| level.wait_s.estimate());
    [(); 2].map(|()| levels.next().unwrap_or_default())
}
