//! Which part of its run a log holds.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::json::parse_record;
use crate::kernel::Time;
use crate::kernel::seconds::parse_seconds;
use crate::model::fault::FaultId;
use crate::model::{NetworkId, StationId, Topology};
use crate::records::{Record, TokenBits};

/// What `lansim show --format log` has kept of a run, in a log that holds only a part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slice {
    /// The flags that cut it.
    pub(crate) filters: String,
    pub(crate) from: Time,
    /// `None` for all.
    pub(crate) stations: Option<BTreeSet<StationId>>,
    pub(crate) every_event: bool,
    pub(crate) every_frame: bool,
    pub(crate) lead_in: Vec<Record>,
    /// The free tokens of fallible rings, each at a station at a time. Where they are can follow from
    /// any number of earlier records.
    pub(crate) tokens: Vec<(StationId, Time, TokenBits)>,
    /// Likewise which faults those rings' troubles are put down to.
    pub(crate) blames: Vec<Blame>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Blame {
    pub network: NetworkId,
    /// For the outage under way.
    pub outage: Option<FaultId>,
    /// For one that comes before the ring has shown that it works.
    pub suspect: Option<FaultId>,
}

/// As a header spells it.
#[derive(Serialize, Deserialize)]
struct SliceJson {
    filters: String,
    from: String,
    stations: Option<Vec<String>>,
    every_event: bool,
    every_frame: bool,
    lead_in: Vec<Value>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tokens: Vec<TokenJson>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blames: Vec<BlameJson>,
}

#[derive(Serialize, Deserialize)]
struct BlameJson {
    network: String,
    outage: Option<String>,
    suspect: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct TokenJson {
    entity: String,
    t: String,
    priority: u8,
    reservation: u8,
}

impl Slice {
    /// The earlier records of what is under way when the slice begins. Whatever follows a run should
    /// take them first.
    pub fn lead_in(&self) -> &[Record] {
        &self.lead_in
    }

    /// Whether it is cut by time alone.
    pub(crate) fn is_gapless(&self) -> bool {
        self.every_event && self.every_frame && self.stations.is_none()
    }

    pub(super) fn parse(json: Value, topology: &Topology) -> Result<Self, String> {
        let SliceJson { filters, from, stations, every_event, every_frame, lead_in, tokens, blames } =
            serde_json::from_value(json).map_err(|cause| cause.to_string())?;
        let from = Time::from_ps(parse_seconds(&from).ok_or("`from` is no time")?);
        let station = |name: &String| topology.station(name).ok_or("it names a station that the model lacks");
        let stations = stations.map(|names| names.iter().map(station).collect()).transpose()?;
        let records = lead_in.iter().filter_map(|record| parse_record(&record.to_string(), topology).transpose());
        let token = |TokenJson { entity, t, priority, reservation }| {
            let time = parse_seconds(&t).map(Time::from_ps).ok_or("a token's `t` is no time")?;
            Ok::<_, &str>((station(&entity)?, time, TokenBits::new(priority, reservation)))
        };
        let tokens = tokens.into_iter().map(token).collect::<Result<_, _>>()?;
        let fault = |name: String| {
            Some(FaultId::of(&name))
                .filter(|id| topology.fault_name(*id).is_some())
                .ok_or("it names a fault that the model lacks")
        };
        let blame = |BlameJson { network, outage, suspect }| {
            let network = topology.network_named(&network).ok_or("it names a network that the model lacks")?;
            Ok::<_, &str>(Blame {
                network,
                outage: outage.map(fault).transpose()?,
                suspect: suspect.map(fault).transpose()?,
            })
        };
        let blames = blames.into_iter().map(blame).collect::<Result<_, _>>()?;
        Ok(Self {
            filters,
            from,
            stations,
            every_event,
            every_frame,
            lead_in: records.collect::<Result<_, _>>()?,
            tokens,
            blames,
        })
    }

    #[cfg(feature = "cli")]
    pub(super) fn to_json(&self, topology: &Topology) -> Value {
        use crate::kernel::seconds::seconds;

        let token = |&(station, time, TokenBits { priority, reservation }): &(_, Time, _)| TokenJson {
            entity: topology.station_name(station),
            t: seconds(time.as_ps()),
            priority,
            reservation,
        };
        let name = |fault: Option<FaultId>| Some(topology.fault_name(fault?)?.to_owned());
        let blame = |&Blame { network, outage, suspect }| BlameJson {
            network: topology.network_name(network).to_owned(),
            outage: name(outage),
            suspect: name(suspect),
        };
        let spelt = |record| {
            let mut line = Vec::new();
            super::json::push_record(&mut line, &mut Default::default(), topology, record);
            serde_json::from_slice(&line).expect("a record's line is JSON")
        };
        serde_json::json!(SliceJson {
            filters: self.filters.clone(),
            from: seconds(self.from.as_ps()),
            stations: self.stations.as_ref().map(|all| all.iter().map(|it| topology.station_name(*it)).collect()),
            every_event: self.every_event,
            every_frame: self.every_frame,
            lead_in: self.lead_in.iter().map(spelt).collect(),
            tokens: self.tokens.iter().map(token).collect(),
            blames: self.blames.iter().map(blame).collect(),
        })
    }
}

/// What a log, whole or a slice, is sure to hold. By default, all.
#[derive(Clone, Default)]
pub(crate) struct Coverage {
    /// Before this time there is only a lead-in.
    pub from: Time,
    /// By station and by network; empty for a whole log.
    stations: Vec<bool>,
    networks: Vec<bool>,
}

impl Coverage {
    pub fn new(topology: &Topology, slice: Option<&Slice>) -> Self {
        let Some(slice) = slice else { return Self::default() };
        let is_kept = |station| slice.every_event && slice.stations.as_ref().is_none_or(|all| all.contains(&station));
        let mut networks = vec![slice.every_frame; topology.model().networks.len()];
        topology.stations().for_each(|station| networks[topology.network_of(station).index()] &= is_kept(station));
        Self { from: slice.from, stations: topology.stations().map(is_kept).collect(), networks }
    }

    /// Whether a frame that the log holds has all its records at this station.
    pub fn follows_frames_at(&self, station: StationId) -> bool {
        self.stations.get(station.index()).is_none_or(|is_kept| *is_kept)
    }

    /// Whether the log has all of a network's records, within its span of time.
    pub fn holds_all_of(&self, network: NetworkId) -> bool {
        self.networks.get(network.index()).is_none_or(|is_kept| *is_kept)
    }
}
