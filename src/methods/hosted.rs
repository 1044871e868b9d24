//! The access method of any kind that is written on the public interface.

use super::method::{self, Carried, Method, Protocol, Repertoire};
use crate::kernel::Duration;
use crate::model::keys::Form;
use crate::model::profile::{EventSet, Medium, Profile, RingDelays, Serial, Shape};
use crate::model::resolve::section::{Field, Section};
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::model::{StationId, Topology};
use crate::net::site::Site;
use crate::station::logic::Factory;
use crate::station::setting::BitRate;
use crate::station::{Bits, Kind, Setting};
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::general::General;
use crate::trace::check::invariants::Invariants;
use crate::{Error, Result};

/// Media with no stations of their own, for a program to put its stations on.
pub fn bare_kinds() -> [Kind; 3] {
    [
        Kind::bare_bus("bare-bus").with_framing_keys().default("rate", "10 Mb/s"),
        Kind::bare_serial("bare-serial").default("rate", "19200 b/s"),
        Kind::bare_ring("bare-ring").default("rate", "4 Mb/s"),
    ]
}

/// A kind as the table holds it, which is for as long as the process lasts.
pub fn for_table(kind: Kind) -> &'static method::Kind {
    let kind: &'static Kind = Box::leak(Box::new(kind));
    let first_key = kind.keys.first().map_or("overhead", |key| key.name);
    Box::leak(Box::new(method::Kind {
        name: kind.name,
        aliases: &kind.aliases,
        shape: kind.shape,
        keys: &kind.keys,
        defaults: &kind.defaults,
        first_key: if kind.logic.is_some() { first_key } else { "" },
        read: Box::leak(Box::new(|section: &Section, wiring: &Wiring| read(kind, section, wiring))),
    }))
}

fn read(kind: &Kind, section: &Section, wiring: &Wiring) -> Result<(Box<dyn Method>, Profile)> {
    let (rate, cable) = wiring.cabled();
    for (key, check) in &kind.checks {
        let check = |text: &str| check(text, BitRate(rate));
        if kind.keys.iter().any(|it| it.name == *key && it.form == Form::List) {
            section.get(key).iter().flat_map(Field::items).try_for_each(|item| item.read(check))?;
        } else {
            section.need(key)?.each(wiring.stations - wiring.ports, check)?;
        }
    }
    let keys = MediumKeys { section, rate: BitRate(rate) };
    let mut profile = match (kind.shape, kind.is_serial) {
        (Shape::Ring, _) => {
            let station_delay: Duration = keys.read("station_delay")?.unwrap_or_default();
            if (station_delay + cable.delay_over(1, 1)).is_zero() {
                let error =
                    Error::new("this ring has no latency, so a token would go round while time could not advance");
                return Err(
                    section.error_at("length", error.with_help("give the cable a length, or the stations a delay"))
                );
            }
            let (extra_delays, preempted_delay) = Default::default();
            let delays = RingDelays {
                station_delay,
                extra_delays,
                preempted_delay,
                token_has_priority: true,
                maintenance: None,
            };
            Profile::plain(Medium::Ring(delays), EventSet::COMMON)
        }
        (_, is_serial) => {
            let serial = keys.read("octet_bits")?.zip(keys.read("echo")?).filter(|_| is_serial);
            let bits = |key| Ok::<_, Error>(keys.read(key)?.filter(|_| !is_serial).map_or(0, |Bits(bits)| bits));
            Profile {
                head_in_service: !kind.in_any_order,
                contention: !is_serial,
                line_signals: kind.has_line_signals && !is_serial,
                preamble: bits("preamble")?,
                min_frame: bits("min_frame")?,
                slot: keys.read("slot")?.unwrap_or_default(),
                interframe_gap: keys.read("gap")?.unwrap_or_default(),
                serial: serial.map(|(octet_bits, echo)| Serial { octet_bits, echo }),
                ..Profile::plain(Medium::Bus, EventSet::COMMON)
            }
        }
    };
    profile.admit_own_stations(kind.logic.as_ref().and_then(|logic| logic.link_type));
    let protocol = kind.protocol.map(|read| read(section, wiring, &mut profile)).transpose()?;
    profile.keeps_rules = protocol.is_some();
    let stations = kind.logic.as_ref().map(|logic| logic.factory.clone());
    Ok((Box::new(Hosted { stations, protocol, repertoire: kind.repertoire.clone() }), profile))
}

/// The keys that describe the medium itself, and so have one value for all stations.
struct MediumKeys<'a> {
    section: &'a Section<'a>,
    rate: BitRate,
}

impl MediumKeys<'_> {
    /// `None` if the kind has no such key, or it is "none".
    fn read<T: Setting>(&self, key: &str) -> Result<Option<T>> {
        if self.section.has_key(key) { self.section.read(key, |text| Setting::read(text, self.rate)) } else { Ok(None) }
    }
}

pub struct Hosted {
    /// `None` on a bare medium.
    stations: Option<Factory>,
    protocol: Option<Box<dyn Protocol>>,
    repertoire: Repertoire,
}

impl Hosted {
    /// Whether a network's stations come with its kind, so that its model alone can be run.
    #[cfg(feature = "cli")]
    pub fn has_stations(network: &Network) -> bool {
        (method::of(network) as &dyn std::any::Any)
            .downcast_ref::<Self>()
            .is_some_and(|hosted| hosted.stations.is_some())
    }
}

impl Method for Hosted {
    fn build(&self, site: &mut Site) -> Result<()> {
        let medium = site.lay_general();
        let Some(missing) = site.network.members().find(|station| !site.host(*station, medium, self.stations.as_ref()))
        else {
            return Ok(());
        };
        let (station, kind) = (site.topology.station_name(missing), &site.network.kind);
        Err(Error::new(format!("{station} has no code to run: a network of kind `{kind}` is a medium alone"))
            .with_help("a Rust program puts its own stations on it, with `.stations(…)`; see docs/stations.md"))
    }

    fn invariants(&self, topology: &Topology, network: &Network) -> Box<dyn Invariants> {
        Box::new(General::new(topology, network))
    }

    fn theory(&self, network: &Network, classes: &[Class], _: &dyn Fn() -> Vec<StationId>) -> Solution {
        let none = || Solution::none("lansim has no formula for its stations' delays".into());
        self.protocol().map_or_else(none, |protocol| protocol.theory(network, classes))
    }

    fn advice(&self, network: &Network, carried: Option<Carried>) -> Vec<String> {
        self.protocol().map(|protocol| protocol.advice(network, carried)).unwrap_or_default()
    }

    fn longest_frame(&self) -> Option<(u64, &'static str)> {
        self.protocol()?.longest_frame()
    }

    fn repertoire(&self, _: &Network) -> Repertoire {
        let mut repertoire = self.repertoire.clone();
        self.protocol().into_iter().for_each(|protocol| protocol.adapt(&mut repertoire));
        repertoire
    }

    fn protocol(&self) -> Option<&dyn Protocol> {
        self.protocol.as_deref()
    }
}
