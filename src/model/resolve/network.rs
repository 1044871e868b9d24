//! The `[network.NAME]` sections.

use rustc_hash::FxHashMap;

use super::Named;
use super::cable::Layout;
use super::section::Section;
use crate::kernel::Duration;
use crate::model::keys::{self, Kinds};
use crate::model::spec::{
    Bus, Cable, Discipline, Kind, Network, Oversize, Persistence, Queue, QueueLimit, Release, Ring, RingAccess,
    Service, StationId,
};
use crate::model::tree::Node;
use crate::model::units::{self, Call};
use crate::model::{Rate, limits};
use crate::{Error, Result};

/// A network's section, with the keys and defaults of its kind.
pub fn section(path: String, node: &Node) -> Result<Section<'_>> {
    let given = node.as_table().and_then(|table| table.get("kind")).and_then(Node::as_scalar);
    let kind = match given.map(keys::kind) {
        Some(Ok(kind)) => kind,
        _ => Section::new(path.clone(), node, keys::NETWORK, keys::ANY)?.read("kind", keys::kind)?,
    };
    Section::new(path, node, keys::NETWORK, kind)
}

/// The networks, as yet without ports and station numbers, and the layout of each one's cable.
pub fn all(sections: &Named, ports: &FxHashMap<String, u32>) -> Result<(Vec<Network>, Vec<Option<Layout>>)> {
    let mut total = 0;
    let each = |(name, section): &(&str, Section)| {
        let (network, layout) = resolve(name, section, ports.get(*name).copied().unwrap_or(0))?;
        total += u64::from(network.stations);
        if total > limits::STATIONS {
            let error = Error::new(format!("the model is over the limit of {} stations in all", limits::STATIONS));
            return Err(section.error_at("stations", error));
        }
        if let Some((owner, index)) = name.rsplit_once('.')
            && index.parse::<u32>().is_ok()
            && sections.binary_search_by_key(&owner, |(name, _)| name).is_ok()
        {
            return Err(section.error(Error::new(format!("this name reads as a station of `{owner}`"))));
        }
        Ok((network, layout))
    };
    sections.iter().map(each).collect()
}

fn resolve(name: &str, section: &Section, ports: u32) -> Result<(Network, Option<Layout>)> {
    let kind = section.read("kind", keys::kind)?;
    let (kind, rate, stations, layout) = if kind == keys::QUEUE {
        (Kind::Queue(queue(section)?), section.optional("rate", units::rate)?, 1, None)
    } else {
        let rate = section.read("rate", units::rate)?;
        let stations = stations(section, ports)?;
        // A ring's last stretch leads back to the start; a bus has a station at each end.
        let layout = Layout::new(section, stations + ports - u32::from(kind == keys::CSMA_CD))?;
        let cable = layout.cable(section, stations)?;
        let kind = match kind {
            keys::CSMA_CD => Kind::Bus(bus(section, rate, cable)?),
            _ => Kind::Ring(ring(section, kind, rate, cable)?),
        };
        (kind, Some(rate), stations, Some(layout))
    };
    let overhead = section.read("overhead", units::bits)?;
    let disciplines = [Discipline::Priority, Discipline::Fifo, Discipline::Lifo];
    let network = Network {
        name: name.to_owned(),
        rate,
        first_station: StationId(0),
        stations,
        ports: Vec::new(),
        queue_limit: queue_limit(section, &kind)?,
        discipline: section.pick("discipline", keys::DISCIPLINES, &disciplines)?,
        overhead,
        max_frame: section.optional("max_frame", |text| max_frame(text, overhead, &kind))?,
        oversize: section.pick("oversize", keys::OVERSIZES, &[Oversize::Fragment, Oversize::Drop])?,
        kind,
    };
    Ok((network, layout))
}

fn stations(section: &Section, ports: u32) -> Result<u32> {
    let stations = section.whole("stations", 0..=limits::STATIONS_PER_NETWORK)? as u32;
    if stations == 0 && ports < 2 {
        let error = Error::new("a network with no stations can only carry frames from one bridge to another");
        return Err(
            section.error_at("stations", error.with_help("give it a station or more, or join two bridges to it"))
        );
    }
    Ok(stations)
}

fn queue_limit(section: &Section, kind: &Kind) -> Result<QueueLimit> {
    let queue_limit =
        match (section.optional_whole("buffer", 0..=u64::MAX)?, section.optional_whole("capacity", 1..=u64::MAX)?) {
            (Some(places), _) => QueueLimit::Buffer(places),
            (_, Some(places)) => QueueLimit::Capacity(places),
            _ => QueueLimit::Unlimited,
        };
    match (queue_limit, kind) {
        (QueueLimit::Buffer(0), Kind::Ring(_)) => Err(section.error_at("buffer", no_buffer_on_a_ring())),
        (QueueLimit::Capacity(places), Kind::Queue(Queue { servers, .. })) if places < u64::from(*servers) => {
            let error = Error::new(format!("{places} places are fewer than the {servers} servers"));
            Err(section.error_at("capacity", error.with_help("`capacity` counts frames in service; `buffer` does not")))
        }
        _ => Ok(queue_limit),
    }
}

pub fn no_buffer_on_a_ring() -> Error {
    Error::new("on a ring every frame waits for the token, so with no waiting place all would be dropped")
        .with_help("give a buffer of 1 or more")
}

fn max_frame(text: &str, overhead: u64, kind: &Kind) -> Result<u64> {
    match (units::bits(text)?, kind) {
        (bits, _) if bits <= overhead => {
            Err(Error::new(format!("{bits} bits leave no room for data beside an overhead of {overhead} bits")))
        }
        (bits, Kind::Bus(Bus { min_frame, .. })) if bits < *min_frame => {
            Err(Error::new(format!("{bits} bits are less than the `min_frame` of {min_frame} bits")))
        }
        (bits, _) => Ok(bits),
    }
}

fn queue(section: &Section) -> Result<Queue> {
    Ok(Queue {
        servers: section.whole("servers", 1..=limits::STATIONS_PER_NETWORK)? as u32,
        observer_rate: section.optional("observer_rate", super::traffic::per_second)?,
    })
}

fn ring(section: &Section, kind: Kinds, rate: Rate, cable: Cable) -> Result<Ring> {
    let delay = |text: &str| units::delay(text, rate);
    let service = section.read("service", |text| service(text, rate))?;
    if kind == keys::RING_BUS {
        let priorities = section.whole("priorities", 1..=256)? as u16;
        let access = RingAccess::RingBus { repeaters: repeaters(section)?, priorities };
        return Ok(Ring { cable, access, station_delay: Duration::ZERO, service, release: Release::Early });
    }
    let monitor_delay = section.optional("monitor_delay", delay)?;
    Ok(Ring {
        cable,
        access: monitor_delay.map_or(RingAccess::Simple, |monitor_delay| RingAccess::Ieee8025 { monitor_delay }),
        station_delay: section.read("station_delay", delay)?,
        service,
        release: section.pick("release", keys::RELEASES, &[Release::Early, Release::Header, Release::Frame])?,
    })
}

fn service(text: &str, rate: Rate) -> Result<Service> {
    let call = Call::parse(text, keys::SERVICES)?;
    Ok(match call.name() {
        "exhaustive" => Service::Exhaustive,
        "gated" => Service::Gated,
        "limited" => Service::Limited(units::whole(call.arguments[0], 1..=u64::MAX)?),
        _ => Service::Timed(units::delay(call.arguments[0], rate)?),
    })
}

fn repeaters(section: &Section) -> Result<Vec<u32>> {
    let field = section.need("repeaters")?;
    let index = |text| units::whole(text, 0..=u32::MAX.into()).map(|index| index as u32);
    let mut repeaters: Vec<_> = field.items().iter().map(|item| item.read(index)).collect::<Result<_>>()?;
    repeaters.sort_unstable();
    match repeaters.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(field.error(Error::new(format!("station {} is listed twice", pair[0])))),
        None => Ok(repeaters),
    }
}

fn bus(section: &Section, rate: Rate, cable: Cable) -> Result<Bus> {
    let some_delay = |text: &str| match units::delay(text, rate)? {
        Duration::ZERO => Err(Error::new("this must be above zero, or time could not advance after a collision")),
        delay => Ok(delay),
    };
    let persistence = section.read("persistence", persistence)?;
    let most = u64::from(u32::MAX);
    Ok(Bus {
        cable,
        persistence,
        slot: section.read("slot", some_delay)?,
        gap: section.read("gap", |text| units::delay(text, rate))?,
        preamble: section.read("preamble", |text| units::bits_at(text, rate))?,
        jam: section.read("jam", some_delay)?,
        min_frame: section.read("min_frame", units::bits)?,
        attempt_limit: section.whole("attempt_limit", 1..=most)? as u32,
        backoff_limit: section.whole("backoff_limit", u64::from(persistence == Persistence::Non)..=32)? as u32,
        busy_limit: section.optional_whole("busy_limit", 1..=most)?.map(|limit| limit as u32),
    })
}

fn persistence(text: &str) -> Result<Persistence> {
    if keys::choose(text, &["non"]).is_ok() {
        return Ok(Persistence::Non);
    }
    match units::fraction(text.to_lowercase().trim_end_matches("-persistent")) {
        Ok(1.0) => Ok(Persistence::One),
        Ok(probability) if (limits::LEAST_PERSISTENCE..1.0).contains(&probability) => {
            Ok(Persistence::Probability(probability))
        }
        _ => Err(Error::new(format!("{} is no persistence", crate::model::suggest::quote(text)))
            .with_help(format!("use \"1\", \"non\", or a probability from {} to 1", limits::LEAST_PERSISTENCE))),
    }
}

/// The checks that have to wait until bridges have added their ports.
pub fn check_with_ports(network: &Network, section: &Section) -> Result<()> {
    let Kind::Ring(ring) = &network.kind else { return Ok(()) };
    let count = network.station_count();
    let has_own_delay = match &ring.access {
        RingAccess::Simple => false,
        RingAccess::Ieee8025 { monitor_delay } => !monitor_delay.is_zero(),
        RingAccess::RingBus { repeaters, .. } => {
            if let Some(stray) = repeaters.iter().find(|index| **index >= count) {
                let error = Error::new(format!("there is no station {stray} for a repeater to follow"));
                return Err(
                    section.error_at("repeaters", error.with_help(format!("stations go from 0 to {}", count - 1)))
                );
            }
            !repeaters.is_empty()
        }
    };
    if !has_own_delay && ring.station_delay.is_zero() && units::round_ps(ring.cable.delay)?.is_zero() {
        let error = Error::new("this ring has no latency, so the token would go round while time could not advance");
        return Err(section.error_at("length", error.with_help("give the cable a length, or the stations a delay")));
    }
    Ok(())
}
