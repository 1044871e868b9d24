//! Running a model to see which frames it makes.

use std::fmt::Debug;
use std::fs;

use lansim::model::Draft;
use lansim::{Event, Model, Result, Simulation};

/// In picoseconds.
pub const MS: u128 = 1_000_000_000;

/// Ten Ethernet stations with endless traffic.
pub const LAN: &str = r#"[network.lan]
kind = "csma-cd"
stations = 10

[traffic.data]
load = 0.5
size = "100 B"
"#;

/// Four stations that play the file `traffic`.
pub const PLAYER: &str = "[network.lan]\nkind = 'ieee802.5'\nstations = 4\n[traffic.data]\nfile = 'traffic'\n";

#[derive(Clone, Debug, PartialEq)]
pub struct Arrival {
    pub ps: u128,
    pub from: String,
    pub to: String,
    pub bits: u64,
    pub priority: u8,
}

pub struct Played {
    pub arrivals: Vec<Arrival>,
    pub warnings: Vec<String>,
    pub simulation: Simulation,
}

impl Played {
    /// Each frame's picosecond and bytes.
    pub fn times_and_sizes(&self) -> Vec<(u128, u64)> {
        self.arrivals.iter().map(|arrival| (arrival.ps, arrival.bits / 8)).collect()
    }

    pub fn senders(&self) -> Vec<&str> {
        self.arrivals.iter().map(|arrival| arrival.from.as_str()).collect()
    }

    pub fn receivers(&self) -> Vec<&str> {
        self.arrivals.iter().map(|arrival| arrival.to.as_str()).collect()
    }
}

pub fn run(model: &Model) -> Result<Played> {
    let mut simulation = Simulation::new(model)?;
    let mut arrivals = Vec::new();
    while let Some(record) = simulation.step()? {
        if let Event::Arrive { bits, priority, to, .. } = *record.event() {
            let name = |station| simulation.topology().station_name(station);
            arrivals.push(Arrival {
                ps: record.time().as_ps(),
                from: name(record.entity()),
                to: name(to),
                bits,
                priority,
            });
        }
    }
    Ok(Played { arrivals, warnings: simulation.warnings().to_vec(), simulation })
}

/// Saves a model beside a file called `traffic`, and does something with it.
pub fn with_files<T>(model: impl AsRef<[u8]>, traffic: &[u8], act: impl FnOnce(&Model) -> Result<T>) -> Result<T> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("traffic"), traffic).unwrap();
    fs::write(folder.path().join("m.toml"), model).unwrap();
    act(&Model::load(folder.path().join("m.toml"))?)
}

pub fn play(traffic: impl AsRef<[u8]>) -> Result<Played> {
    with_files(PLAYER, traffic.as_ref(), run)
}

/// A model with settings of the form `KEY=VALUE`.
pub fn changed(text: &str, settings: &[&str]) -> Result<Model> {
    let mut draft = Draft::parse(text)?;
    for setting in settings {
        let (key, value) = setting.split_once('=').unwrap();
        draft.set(key, value)?;
    }
    draft.build()
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, parts: &[&str], case: impl Debug) {
    let Err(error) = outcome else { panic!("{case:?} was accepted") };
    for part in parts {
        assert!(error.to_string().contains(part), "{case:?}: no `{part}` in\n{error}");
    }
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
