//! A trunk's keys, and the standard's constants.

use std::ops::RangeInclusive;

use crate::kernel::Duration;
use crate::model::resolve::section::{Field, Section};
use crate::model::suggest::quote;
use crate::model::wiring::Wiring;
use crate::model::{Rate, units};
use crate::station::setting::BitRate;
use crate::station::{Kind, Nic, Setting};
use crate::{Error, Result};

/// A start bit, eight of data and a stop bit.
pub const OCTET_BITS: u64 = 10;
/// Tturnaround: from the last stop bit that a station hears until it may drive the line.
pub const TURNAROUND_BITS: u64 = 40;
/// Tno_token: the silence after which the token is lost.
pub const NO_TOKEN: Duration = Duration::from_millis(500);
/// Tslot: each address's turn to make a new one.
pub const SLOT: Duration = Duration::from_millis(10);
pub const HIGHEST_MASTER: u8 = 127;

/// The keys that take one value for each station, with their defaults. A bridge's port has those where a list does not.
const MAX_MASTER: (&str, &str) = ("max_master", "127");
const MAX_INFO_FRAMES: (&str, &str) = ("max_info_frames", "1");
const POLL_REST: (&str, &str) = ("poll_rest", "49");
const USAGE_TIMEOUT: (&str, &str) = ("usage_timeout", "20 ms");
const REPLY_TIMEOUT: (&str, &str) = ("reply_timeout", "255 ms");
const POSTPONE_AFTER: (&str, &str) = ("postpone_after", "250 ms");
const FRAME_ABORT: (&str, &str) = ("frame_abort", "60 bit");
const JITTER: (&str, &str) = ("jitter", "0 s");
const REACTION: (&str, &str) = ("reaction", "0 s");

pub fn declare(kind: Kind) -> Kind {
    let count = |kind: Kind, (name, default), about| kind.key::<u8>(name, default, about);
    let timer = |kind: Kind, (name, default), about| {
        kind.key::<Duration>(name, default, about).require(name, "above zero", |time: &Duration| !time.is_zero())
    };
    let kind = kind
        .key::<u64>(MAX_MASTER.0, MAX_MASTER.1, "The highest address that a master polls.")
        .require(MAX_MASTER.0, "127 or less", |address: &u64| *address <= HIGHEST_MASTER.into())
        .list::<u64>("addresses", "[0, 3, 7]", "Each station's address. Masters have 0 to 127, and slaves 0 to 254.")
        .list::<String>("slaves", "[2]", "The stations that only answer, by number or by name.");
    let kind = count(kind, MAX_INFO_FRAMES, "The most frames of data that a master sends with one token.").require(
        MAX_INFO_FRAMES.0,
        "1 or more",
        |frames: &u8| *frames > 0,
    );
    let kind = count(kind, POLL_REST, "The visits of the token between a master's sweeps of polls.").require(
        POLL_REST.0,
        "1 or more",
        |visits: &u8| *visits > 0,
    );
    let kind = timer(kind, USAGE_TIMEOUT, "The wait for a token's use, or a poll's answer.");
    let kind = timer(kind, REPLY_TIMEOUT, "The wait for a reply.");
    let kind = timer(kind, FRAME_ABORT, "The silence within a frame that voids it.");
    kind.key::<Duration>(POSTPONE_AFTER.0, POSTPONE_AFTER.1, "The longest that a station waits for its own reply.")
        .key::<Duration>(REACTION.0, REACTION.1, "What a station's slowness adds to its turnaround.")
        .key::<Duration>(JITTER.0, JITTER.1, "The most by which each `usage_timeout` runs over, at random.")
        .require(JITTER.0, "below 1 s", |time: &Duration| *time < Duration::from_secs(1))
}

/// One station's.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub address: u8,
    pub is_master: bool,
    pub max_master: u8,
    pub max_info_frames: u8,
    pub poll_rest: u8,
    pub usage_timeout: Duration,
    pub reply_timeout: Duration,
    pub postpone_after: Duration,
    pub frame_abort: Duration,
    pub turnaround: Duration,
    pub reaction: Duration,
    pub jitter: Duration,
}

impl Settings {
    /// From the last octet that it hears to the start of its answer.
    pub fn response_time(&self) -> Duration {
        self.turnaround + self.reaction
    }

    /// The longest that it leaves the line silent after an unanswered poll or an unused token.
    pub fn longest_usage_wait(&self) -> Duration {
        (self.usage_timeout + self.jitter).max(self.response_time())
    }
}

/// Where keys that have been checked are read: in a model, or through a station's handle.
pub trait Source {
    fn items<T: Setting>(&self, key: &str) -> Vec<T>;

    fn value<T: Setting>(&self, text: &str) -> T;
}

impl Source for Nic {
    fn items<T: Setting>(&self, key: &str) -> Vec<T> {
        self.settings(key)
    }

    fn value<T: Setting>(&self, text: &str) -> T {
        self.parse(text)
    }
}

impl Source for (&Section<'_>, Rate) {
    fn items<T: Setting>(&self, key: &str) -> Vec<T> {
        let item = |field: Field| self.value(field.node.as_scalar().expect("it has been checked"));
        self.0.get(key).iter().flat_map(Field::items).map(item).collect()
    }

    fn value<T: Setting>(&self, text: &str) -> T {
        T::read(text, BitRate(self.1)).expect("it has been checked")
    }
}

fn own<T: Setting + Copy>(source: &impl Source, (key, default): (&str, &str), index: usize) -> T {
    match source.items(key)[..] {
        [for_all] => for_all,
        ref each => each.get(index).copied().unwrap_or_else(|| source.value(default)),
    }
}

/// Every station's address. Those that the list leaves out get the lowest that are free.
pub fn addresses(source: &impl Source, stations: u32) -> Vec<u8> {
    let listed: Vec<u8> = source.items("addresses");
    let free = (0..u8::MAX).filter(|address| !listed.contains(address));
    listed.iter().copied().chain(free).take(stations as usize).collect()
}

fn is_slave(source: &impl Source, index: usize) -> bool {
    let named = source.items::<String>("slaves");
    named.iter().filter_map(|text| numbers(text)).any(|(_, numbers)| numbers.contains(&index))
}

/// What `3`, `lan.3` or `lan.3-5` stands for: a network, if it is named, and stations' numbers.
fn numbers(text: &str) -> Option<(Option<&str>, RangeInclusive<usize>)> {
    let (network, range) = text.trim().rsplit_once('.').map_or((None, text), |(name, range)| (Some(name), range));
    let (first, last) = range.split_once(['-', '–']).unwrap_or((range, range));
    Some((network, first.trim().parse().ok()?..=last.trim().parse().ok()?))
}

pub fn settings(source: &impl Source, index: usize, address: u8) -> Settings {
    Settings {
        address,
        is_master: !is_slave(source, index),
        max_master: own(source, MAX_MASTER, index),
        max_info_frames: own(source, MAX_INFO_FRAMES, index),
        poll_rest: own(source, POLL_REST, index),
        usage_timeout: own(source, USAGE_TIMEOUT, index),
        reply_timeout: own(source, REPLY_TIMEOUT, index),
        postpone_after: own(source, POSTPONE_AFTER, index),
        frame_abort: own(source, FRAME_ABORT, index),
        turnaround: source.value(&format!("{TURNAROUND_BITS} bit")),
        reaction: own(source, REACTION, index),
        jitter: own(source, JITTER, index),
    }
}

/// The settings of a network's stations, and then of its ports.
#[derive(Clone)]
pub struct Trunk(pub Vec<Settings>);

impl Trunk {
    pub fn read(section: &Section, wiring: &Wiring) -> Result<Self> {
        let (source, ordinary) = ((section, wiring.cabled().0), (wiring.stations - wiring.ports) as usize);
        if wiring.stations > u8::MAX.into() {
            let error = Error::new(format!("a trunk has 255 addresses, which is too few for {}", wiring.stations));
            return Err(section.error_at("stations", error.with_help("split it in two, and join them by a bridge")));
        }
        for item in section.get("slaves").iter().flat_map(Field::items) {
            item.read(|text| check_slave(text, wiring.name, ordinary))?;
        }
        let listed = section.get("addresses").map(|field| field.items());
        if let Some(count) =
            listed.as_ref().map(Vec::len).filter(|it| ![ordinary, wiring.stations as usize].contains(it))
        {
            let error = Error::new(format!("the list has {count} addresses, but `stations` is {ordinary}"));
            return Err(section
                .error_at("addresses", error.with_help("give one for each station, and then for each port or none")));
        }
        for (index, item) in listed.iter().flatten().enumerate() {
            item.read(|text| check_address(text, is_slave(&source, index)))?;
        }
        let each = addresses(&source, wiring.stations).into_iter().enumerate();
        let trunk = Self(each.map(|(index, address)| settings(&source, index, address)).collect());
        if let Some((index, master)) = trunk.masters().find(|(_, master)| master.address > HIGHEST_MASTER) {
            let error = Error::new(format!(
                "station {index} would have address {}, but a master's is 127 or less",
                master.address
            ));
            return Err(
                section.error_at("stations", error.with_help("have fewer, or list the last of them in `slaves`"))
            );
        }
        if trunk.0.iter().any(|station| station.frame_abort < source.value(FRAME_ABORT.1)) {
            let error = Error::new("this must be 60 bit times or more, or it would void frames between their octets");
            return Err(section.error_at(FRAME_ABORT.0, error));
        }
        if trunk.masters().next().is_none() {
            let error = Error::new("every station is a slave, so nothing would ever be sent");
            return Err(section.error_at("slaves", error.with_help("leave one out, to be a master")));
        }
        Ok(trunk)
    }

    /// Each with its index in the network.
    pub fn masters(&self) -> impl Iterator<Item = (usize, &Settings)> + Clone {
        self.0.iter().enumerate().filter(|(_, station)| station.is_master)
    }

    /// The same, in the order of the token.
    pub fn ring(&self) -> Vec<(usize, &Settings)> {
        let mut masters: Vec<_> = self.masters().collect();
        masters.sort_by_key(|(_, master)| master.address);
        masters
    }
}

fn check_slave(text: &str, own_network: &str, stations: usize) -> Result<()> {
    let fault = match numbers(text) {
        Some((Some(network), _)) if network != own_network => format!("{} is not on this network", quote(text)),
        Some((_, numbers)) if !numbers.is_empty() && *numbers.end() < stations => return Ok(()),
        _ => format!("there is no station {}", quote(text)),
    };
    let last = stations.saturating_sub(1);
    Err(Error::new(fault).with_help(format!("give stations, not addresses: 0 to {last}, or \"{own_network}.{last}\"")))
}

fn check_address(text: &str, is_slave: bool) -> Result<()> {
    let (fault, help) = match units::whole(text, 0..=u64::MAX)? {
        255 => ("255 is the broadcast address".to_owned(), "give a master 0 to 127, and a slave 0 to 254"),
        address @ 256.. => (format!("there is no address {address}"), "give a master 0 to 127, and a slave 0 to 254"),
        address @ 128.. if !is_slave => {
            (format!("a master cannot have address {address}"), "give it 0 to 127, or list its station in `slaves`")
        }
        _ => return Ok(()),
    };
    Err(Error::new(fault).with_help(help))
}
