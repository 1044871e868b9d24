//! A small model as plain data, and as the text of a model file.

use std::fmt::{self, Write};

use crate::line::Ps;
use crate::oracle::faults::Kind;
use crate::oracle::network::{
    Access, Bus, Maintenance, Method, Network, PS_PER_METRE, Persistence, Placement, Ring, Room, Service, Stubs,
};

#[derive(Clone, Default)]
pub struct Case {
    pub seed: u32,
    pub networks: Vec<Network>,
    pub bridges: Vec<Bridge>,
    pub sources: Vec<Source>,
    /// In order of name.
    pub faults: Vec<Fault>,
    /// With none, the run drains.
    pub duration: Option<Ps>,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: Kind,
    pub target: Target,
    pub at: Ps,
    pub until: Option<Ps>,
}

#[derive(Clone, Debug)]
pub enum Target {
    /// A network, and stations or ports of it in ascending order.
    Stations(usize, Vec<usize>),
    Network(usize),
    Bridge(usize),
}

#[derive(Clone, Debug)]
pub struct Bridge {
    pub between: [usize; 2],
    /// Metres.
    pub at: Option<[u64; 2]>,
    pub buffer: Option<usize>,
    /// Microseconds.
    pub delay: u64,
    /// `None` keeps each frame's own.
    pub priority: Option<u8>,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub network: usize,
    pub station: usize,
    pub priority: u8,
    /// Each frame's gap in microseconds, and its bits. A saturated source starts after the first gap.
    pub frames: Vec<(u64, u64)>,
    pub is_saturated: bool,
    pub is_broadcast: bool,
}

pub fn station_name(network: usize, station: usize) -> String {
    format!("n{network}.{station}")
}

fn list<T>(items: impl IntoIterator<Item = T>, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(", ")
}

fn distances(metres: &[u64]) -> String {
    format!("[{}]", list(metres, |metres| format!("'{metres} m'")))
}

fn word(choice: impl fmt::Debug) -> String {
    format!("{choice:?}").to_lowercase()
}

/// The model file, so that a failing case prints as one that can be run.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n[run]\nseed = {}", self.seed)?;
        if let Some(duration) = self.duration {
            writeln!(f, "duration = '{duration} ps'")?;
        }
        for (index, network) in self.networks.iter().enumerate() {
            writeln!(f, "[network.n{index}]")?;
            write_network(f, network)?;
        }
        for (index, bridge) in self.bridges.iter().enumerate() {
            writeln!(f, "[bridge.b{index}]")?;
            write_bridge(f, bridge)?;
        }
        for (index, source) in self.sources.iter().enumerate() {
            writeln!(f, "[traffic.t{index:02}]")?;
            write_source(f, source)?;
            match source.is_broadcast {
                true => writeln!(f, "broadcast = true")?,
                false => writeln!(f, "to = [{}]", list(0..self.networks.len(), |network| format!("'n{network}'")))?,
            }
        }
        for (index, fault) in self.faults.iter().enumerate() {
            writeln!(f, "[fault.f{index}]")?;
            write_fault(f, fault)?;
        }
        Ok(())
    }
}

impl Case {
    /// With its ports.
    pub fn stations_on(&self, network: usize) -> usize {
        self.networks[network].stations + self.bridges.iter().filter(|it| it.between.contains(&network)).count()
    }
}

fn write_fault(f: &mut impl Write, fault: &Fault) -> fmt::Result {
    let target = match &fault.target {
        Target::Stations(network, stations) => list(stations, |&it| format!("'{}'", station_name(*network, it))),
        Target::Network(network) => format!("'n{network}'"),
        Target::Bridge(bridge) => format!("'b{bridge}'"),
    };
    writeln!(f, "kind = '{}'\ntarget = [{target}]\nat = '{} ps'", fault.kind.name(), fault.at)?;
    if let Kind::Drift(parts) = fault.kind {
        writeln!(f, "ppm = {:.3}", parts as f64 / 1e3)?;
    }
    fault.until.map_or(Ok(()), |until| writeln!(f, "until = '{until} ps'"))
}

fn write_maintenance(f: &mut impl Write, maintenance: &Maintenance) -> fmt::Result {
    let Maintenance { is_cold, timers, beacons, contenders } = maintenance;
    writeln!(f, "maintenance = {}\ncontenders = {contenders:?}", if *is_cold { "'cold'" } else { "true" })?;
    let timers: String = timers.iter().map(|(timer, bits)| format!("{} = '{bits} bit', ", timer.name())).collect();
    writeln!(f, "timers = {{ {timers}beacons = {beacons} }}")
}

fn write_network(f: &mut impl Write, network: &Network) -> fmt::Result {
    let Network { megabits, stations, metres, overhead, .. } = network;
    match &network.method {
        Method::Queue { servers } => writeln!(f, "kind = 'queue'\nservers = {servers}")?,
        Method::Ring(ring) => write_ring(f, ring)?,
        Method::Bus(bus) => write_bus(f, bus)?,
    }
    writeln!(f, "rate = '{megabits} Mb/s'\noverhead = '{overhead} bit'\ndiscipline = '{}'", word(network.discipline))?;
    if !matches!(network.method, Method::Queue { .. }) {
        let placement = match &network.placement {
            Placement::Listed(places) => distances(places),
            rule => format!("'{}'", word(rule)),
        };
        writeln!(f, "stations = {stations}\nplacement = {placement}")?;
        match network.is_timed {
            true => writeln!(f, "end_to_end = '{} ps'", Ps::from(*metres) * PS_PER_METRE)?,
            false => writeln!(f, "length = '{metres} m'")?,
        }
    }
    match &network.stubs {
        Stubs::None => {}
        Stubs::Alike(metres) => writeln!(f, "stubs = '{metres} m'")?,
        Stubs::Listed(metres) => writeln!(f, "stubs = {}", distances(metres))?,
    }
    match network.room {
        Room::Unlimited => {}
        Room::Buffer(places) => writeln!(f, "buffer = {places}")?,
        Room::Capacity(places) => writeln!(f, "capacity = {places}")?,
    }
    if let Some(payload) = network.max_payload {
        let oversize = if network.drops_oversize { "drop" } else { "fragment" };
        writeln!(f, "max_frame = '{} bit'\noversize = '{oversize}'", payload + overhead)?;
    }
    Ok(())
}

fn write_ring(f: &mut impl Write, ring: &Ring) -> fmt::Result {
    let timing = format!("station_delay = '{} bit'\nrelease = '{}'", ring.station_delay, word(ring.release));
    match &ring.access {
        Access::Simple => writeln!(f, "kind = 'token-ring'\n{timing}")?,
        Access::Ieee8025 { monitor_delay } => {
            writeln!(f, "kind = 'ieee802.5'\n{timing}\nmonitor_delay = '{monitor_delay} bit'")?;
        }
        Access::RingBus { repeaters, priorities } => {
            writeln!(f, "kind = 'ring-bus'\nrepeaters = {repeaters:?}\npriorities = {priorities}")?;
        }
    }
    writeln!(f, "token = '{} bit'", ring.token)?;
    if let Some(maintenance) = &ring.maintenance {
        write_maintenance(f, maintenance)?;
    }
    match ring.service {
        Service::Timed(bits) => writeln!(f, "service = 'timed({bits} bit)'"),
        service => writeln!(f, "service = '{}'", word(service)),
    }
}

fn write_bus(f: &mut impl Write, bus: &Bus) -> fmt::Result {
    let Bus { slot, gap, preamble, jam, min_frame, attempt_limit, backoff_limit, rules, .. } = bus;
    let attempt_limit = attempt_limit.map_or("'none'".into(), |limit| limit.to_string());
    writeln!(f, "kind = 'csma-cd'\nattempt_limit = {attempt_limit}\nbackoff_limit = {backoff_limit}")?;
    for (key, bits) in [("slot", slot), ("gap", gap), ("preamble", preamble), ("jam", jam), ("min_frame", min_frame)] {
        writeln!(f, "{key} = '{bits} bit'")?;
    }
    for (is_set, line) in [
        (rules.is_linear, "backoff = 'linear'"),
        (rules.is_two_part, "deference = 'two-part'"),
        (rules.drops_late, "late_collision = 'drop'"),
    ] {
        writeln!(f, "{}", if is_set { line } else { "" })?;
    }
    match bus.persistence {
        Persistence::One => Ok(()),
        Persistence::Non { busy_limit: None } => writeln!(f, "persistence = 'non'"),
        Persistence::Non { busy_limit: Some(limit) } => writeln!(f, "persistence = 'non'\nbusy_limit = {limit}"),
        Persistence::Probability(chance) => writeln!(f, "persistence = {chance}"),
    }
}

fn write_bridge(f: &mut impl Write, bridge: &Bridge) -> fmt::Result {
    let Bridge { between: [one, other], delay, .. } = bridge;
    let priority = bridge.priority.map_or("'keep'".into(), |priority| priority.to_string());
    writeln!(f, "between = ['n{one}', 'n{other}']\ndelay = '{delay} us'\npriority = {priority}")?;
    if let Some(at) = bridge.at {
        writeln!(f, "at = {}", distances(&at))?;
    }
    bridge.buffer.map_or(Ok(()), |places| writeln!(f, "buffer = {places}"))
}

fn write_source(f: &mut impl Write, source: &Source) -> fmt::Result {
    writeln!(f, "from = '{}'\npriority = {}", station_name(source.network, source.station), source.priority)?;
    writeln!(f, "size = 'sequence({})'", list(&source.frames, |(_, bits)| format!("{bits} bit")))?;
    if source.is_saturated {
        writeln!(f, "saturated = true\nstart = '{} us'", source.frames[0].0)
    } else {
        writeln!(f, "gap = 'sequence({})'", list(&source.frames, |(gap, _)| format!("{gap} us")))
    }
}
