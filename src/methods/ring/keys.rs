//! The rings' own keys.

use super::maintenance::keys::{CONTENDERS, MAINTENANCE, Maintenance, TIMERS};
use crate::kernel::Duration;
use crate::model::Rate;
use crate::model::keys::Form::{Choice, List, Text, Whole};
use crate::model::keys::{Key, key};
use crate::model::resolve::section::Section;
use crate::model::spec::Network;
use crate::model::units::{self, Call};
use crate::model::wiring::Wiring;
use crate::{Error, Result};

const RELEASES: &[&str] = &["early", "header", "frame"];
const SERVICES: &[&str] = &["exhaustive", "gated", "limited(K)", "timed(TIME)"];

const STATION_DELAY: Key = key("station_delay", Text, r#""1 bit""#, "The delay in each station.").or("1 bit");
const SERVICE: Key =
    key("service", Choice(SERVICES), r#""limited(1)""#, "How much a station sends in one visit of the token.");
const RELEASE: Key = key("release", Choice(RELEASES), r#""header""#, "When the token leaves after the last frame.");
const TOKEN: Key = key("token", Text, r#""24 bit""#, "The token's own length, which a release takes. None by default.");

pub const TOKEN_RING: &[Key] = &[STATION_DELAY, SERVICE.or("exhaustive"), RELEASE.or("early"), TOKEN];

pub const IEEE_802_5: &[Key] = &[
    STATION_DELAY,
    SERVICE.or("timed(10 ms)"),
    RELEASE.or("header"),
    key("monitor_delay", Text, r#""24 bit""#, "The active monitor's delay, at first after station 0.").or("24 bit"),
    MAINTENANCE,
    TIMERS,
    CONTENDERS,
    TOKEN,
];

pub const RING_BUS: &[Key] = &[
    SERVICE.or("exhaustive"),
    key("repeaters", List, "[0, 50]", "The stations that a repeater follows.").or("[0]"),
    key("priorities", Whole, "2", "Priority levels. More than one brings pre-emption.").or("1"),
    TOKEN,
];

pub struct Parameters {
    pub access: RingAccess,
    /// Zero on a Ring/Bus.
    pub station_delay: Duration,
    pub service: Service,
    /// `Early` on a Ring/Bus.
    pub release: Release,
    /// The time that it takes to send the token.
    pub token: Duration,
    pub maintenance: Option<Maintenance>,
    /// Whether it has keys of maintenance, but no maintenance.
    pub has_idle_keys: bool,
}

pub enum RingAccess {
    Simple,
    Ieee8025 {
        monitor_delay: Duration,
    },
    RingBus {
        /// The stations, by index in the network and each once, that a repeater follows.
        repeaters: Vec<u32>,
        /// From 1 to 256.
        priorities: u16,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Exhaustive,
    Gated,
    Limited(u64),
    Timed(Duration),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Release {
    Early,
    Header,
    Frame,
}

impl Parameters {
    pub fn token_ring(section: &Section, wiring: &Wiring) -> Result<Self> {
        Self::with_station_delay(section, wiring, RingAccess::Simple)
    }

    pub fn ieee_802_5(section: &Section, wiring: &Wiring) -> Result<Self> {
        let monitor_delay = section.read("monitor_delay", |text| units::delay(text, wiring.cabled().0))?;
        let ring = Self::with_station_delay(section, wiring, RingAccess::Ieee8025 { monitor_delay })?;
        let (rate, cable) = wiring.cabled();
        let latency = cable.delay_over(1, 1) + ring.station_delay * wiring.stations.into() + monitor_delay;
        let (maintenance, holding) = Maintenance::read(section, rate, wiring.stations, latency, ring.token)?;
        let service = match (holding, ring.service) {
            (None, service) => service,
            (Some(holding), Service::Timed(_)) => Service::Timed(holding),
            (Some(_), _) => {
                let error = Error::new("`tht` is the limit of a timed `service`, which this ring does not have");
                return Err(section.error_at("timers", error.with_help("remove `tht` or `service`")));
            }
        };
        let timers = section.get("timers").and_then(|timers| timers.node.as_table()).map_or(0, |timers| timers.len());
        let has_idle_keys =
            maintenance.is_none() && (timers > usize::from(holding.is_some()) || section.get("contenders").is_some());
        Ok(Self { service, maintenance, has_idle_keys, ..ring })
    }

    pub fn ring_bus(section: &Section, wiring: &Wiring) -> Result<Self> {
        let service = section.read("service", |text| service(text, wiring.cabled().0))?;
        let priorities = section.whole("priorities", 1..=256)? as u16;
        let access = RingAccess::RingBus { repeaters: repeaters(section, wiring.stations)?, priorities };
        Self {
            access,
            station_delay: Duration::ZERO,
            service,
            release: Release::Early,
            token: token(section, wiring)?,
            maintenance: None,
            has_idle_keys: false,
        }
        .with_latency(section, wiring)
    }

    /// The sum of the walks.
    pub fn latency(&self, network: &Network) -> Duration {
        let extra = match &self.access {
            RingAccess::Simple => Duration::ZERO,
            RingAccess::Ieee8025 { monitor_delay } => *monitor_delay,
            RingAccess::RingBus { repeaters, .. } => network.time_of(1) * repeaters.len() as u64,
        };
        network.cable_delay() + self.station_delay * network.station_count().into() + extra
    }

    fn with_station_delay(section: &Section, wiring: &Wiring, access: RingAccess) -> Result<Self> {
        let (rate, _) = wiring.cabled();
        let ring = Self {
            access,
            service: section.read("service", |text| service(text, rate))?,
            station_delay: section.read("station_delay", |text| units::delay(text, rate))?,
            release: section.pick("release", RELEASES, &[Release::Early, Release::Header, Release::Frame])?,
            token: token(section, wiring)?,
            maintenance: None,
            has_idle_keys: false,
        };
        ring.with_latency(section, wiring)
    }

    fn with_latency(self, section: &Section, wiring: &Wiring) -> Result<Self> {
        let has_own_delay = match &self.access {
            RingAccess::Simple => false,
            RingAccess::Ieee8025 { monitor_delay } => !monitor_delay.is_zero(),
            RingAccess::RingBus { repeaters, .. } => !repeaters.is_empty(),
        };
        if has_own_delay || !self.station_delay.is_zero() || !wiring.cabled().1.delay_over(1, 1).is_zero() {
            return Ok(self);
        }
        let error = Error::new("this ring has no latency, so the token would go round while time could not advance");
        Err(section.error_at("length", error.with_help("give the cable a length, or the stations a delay")))
    }
}

fn token(section: &Section, wiring: &Wiring) -> Result<Duration> {
    Ok(section.optional("token", |text| units::delay(text, wiring.cabled().0))?.unwrap_or_default())
}

fn service(text: &str, rate: Rate) -> Result<Service> {
    let call = Call::parse(text, SERVICES)?;
    Ok(match call.name() {
        "exhaustive" => Service::Exhaustive,
        "gated" => Service::Gated,
        "limited" => Service::Limited(units::whole(call.arguments[0], 1..=u64::MAX)?),
        _ => Service::Timed(units::delay(call.arguments[0], rate)?),
    })
}

fn repeaters(section: &Section, stations: u32) -> Result<Vec<u32>> {
    let field = section.need("repeaters")?;
    let index = |text| units::whole(text, 0..=u32::MAX.into()).map(|index| index as u32);
    let mut repeaters: Vec<_> = field.items().iter().map(|item| item.read(index)).collect::<Result<_>>()?;
    repeaters.sort_unstable();
    if let Some(pair) = repeaters.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(field.error(Error::new(format!("station {} is listed twice", pair[0]))));
    }
    if let Some(stray) = repeaters.iter().find(|index| **index >= stations) {
        let error = Error::new(format!("there is no station {stray} for a repeater to follow"));
        return Err(field.error(error.with_help(format!("stations go from 0 to {}", stations - 1))));
    }
    Ok(repeaters)
}
