//! The keys of ring maintenance, and the limits that its timers put on a ring.

use std::ops::Index;

use crate::kernel::Duration;
use crate::model::keys::{self, Form, Key, key};
use crate::model::resolve::section::Section;
use crate::model::{Rate, units};
use crate::{Error, Result};

/// The longest MAC frame that our stations send.
const LONGEST_MAC_FRAME: u64 = 65 * 8;
/// In a row, that name a station before it tests itself.
const BEACONS: u64 = 8;

macro_rules! timers {
    ($($(#[$doc:meta])* $timer:ident = $name:literal, $micros:literal;)*) => {
        /// Those that a station runs come first, in the order in which it heeds them within an instant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Timer { $($(#[$doc])* $timer),* }

        impl Timer {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$timer),*];
            const DEFAULTS: [Duration; Self::ALL.len()] = [$(Duration::from_micros($micros)),*];
        }

        const NAMES: &[&str] = &[$($name,)* "tht", "beacons"];
    };
}

timers! {
    /// Signal loss.
    Tsl = "tsl", 200_000;
    /// Valid transmission.
    Tvx = "tvx", 10_000;
    /// No token.
    Tnt = "tnt", 2_600_000;
    /// Standby monitor.
    Tsm = "tsm", 15_000_000;
    /// Ring purge.
    Trp = "trp", 1_000_000;
    /// Claim token.
    Tct = "tct", 1_000_000;
    /// Beacon transmit.
    Tbt = "tbt", 16_000_000;
    /// Beacon repeat.
    Tbr = "tbr", 200_000;
    /// Join ring.
    Tjr = "tjr", 18_000_000;
    /// Return to repeat. It also paces purges.
    Trr = "trr", 4_100;
    /// Between claims, and between beacons.
    Pace = "pace", 20_000;
    /// Active monitor.
    Tam = "tam", 7_000_000;
    /// Queue PDU.
    Tqp = "tqp", 20_000;
    /// Error report.
    Ter = "ter", 2_000_000;
    SelfTest = "self_test", 1_000_000;
    /// A newcomer's test of its own cable.
    LobeTest = "lobe_test", 0;
    /// Before a newcomer that has given up tries again.
    Rejoin = "rejoin", 5_000_000;
    Switching = "switching", 5_000;
    /// The most by which a station's own timers are longer.
    Spread = "spread", 100_000;
}

impl Timer {
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// Equal timers would have all stations claim at once, and swallow each other's claims.
    pub fn is_spread(self) -> bool {
        matches!(self, Self::Tnt | Self::Tsm | Self::Tct | Self::Tbr | Self::Tjr)
    }

    /// Whether time could still advance if it took none.
    fn may_be_zero(self) -> bool {
        matches!(self, Self::Tsl | Self::Tqp | Self::SelfTest | Self::LobeTest | Self::Switching | Self::Spread)
    }
}

pub const MAINTENANCE: Key = key(
    "maintenance",
    Form::FlagOr(&["cold"]),
    "true",
    "Monitors and recovery: true from a settled ring, or cold from power-on.",
);
pub const TIMERS: Key = key("timers", Form::Table(NAMES), r#"{ tvx = "12.5 ms" }"#, "The timers of maintenance.");
pub const CONTENDERS: Key = key(
    "contenders",
    Form::List,
    "[3, 7]",
    "The stations that contend in an election which they have not started, or all.",
);

#[derive(Clone)]
pub struct Maintenance {
    pub is_cold: bool,
    lengths: [Duration; Timer::ALL.len()],
    /// So many in a row make the station that they name test itself.
    pub beacons: u64,
    /// By index in the network, ascending.
    pub contenders: Vec<u32>,
    /// In bits: the longest frame that does not look like a lost token.
    pub longest_frame: u64,
}

impl Index<Timer> for Maintenance {
    type Output = Duration;

    fn index(&self, timer: Timer) -> &Duration {
        &self.lengths[timer as usize]
    }
}

impl Maintenance {
    /// Also gives `timers.tht`, which holds with or without maintenance. `stations` counts ports too.
    pub fn read(
        section: &Section,
        rate: Rate,
        stations: u32,
        latency: Duration,
        token: Duration,
    ) -> Result<(Option<Self>, Option<Duration>)> {
        let (mut lengths, mut holding, mut beacons) = (Timer::DEFAULTS, None, BEACONS);
        for (index, field) in section.entries("timers", NAMES, |_| None)? {
            match (Timer::ALL.get(index), NAMES[index]) {
                (Some(timer), _) => lengths[index] = field.read(|text| length(text, *timer, rate))?,
                (None, "tht") => holding = Some(field.read(|text| units::delay(text, rate))?),
                (None, _) => beacons = field.read(|text| units::whole(text, 1..=u32::MAX.into()))?,
            }
        }
        let contenders = contenders(section, stations)?;
        let Some(start) = section.optional("maintenance", |text| keys::choose(text, &["true", "false", "cold"]))?
        else {
            return Ok((None, holding));
        };
        let mut maintenance = Self { is_cold: start == "cold", lengths, beacons, contenders, longest_frame: 0 };
        maintenance.longest_frame =
            maintenance.fit(rate, latency, token).map_err(|error| section.error_at("maintenance", error))?;
        Ok((Some(maintenance), holding))
    }

    /// The longest frame, in whole octets, that is round the ring, with a token behind it, before TVX ends.
    fn fit(&self, rate: Rate, latency: Duration, token: Duration) -> Result<u64> {
        let (trr, tvx) = (self[Timer::Trr], self[Timer::Tvx]);
        if latency >= trr {
            let fault = format!(
                "the ring's latency of {latency} is not below the {trr} after which a sender gives its frame up"
            );
            return Err(Error::new(fault).with_help("lengthen `timers.trr`, or shorten the ring"));
        }
        match rate.bits_in(tvx - tvx.min(latency + token)).saturating_sub(1) / 8 * 8 {
            bits if bits >= LONGEST_MAC_FRAME => Ok(bits),
            _ => {
                let lap = rate.time_of(LONGEST_MAC_FRAME) + latency + token;
                let fault = format!(
                    "a MAC frame{} takes {lap} to go round, but after {tvx} the monitor takes the token for lost",
                    if token.is_zero() { "" } else { " with the `token` behind it" }
                );
                Err(Error::new(fault).with_help("lengthen `timers.tvx`, or raise the `rate`"))
            }
        }
    }

    /// No recovery that can succeed takes longer.
    pub fn patience(&self) -> Duration {
        self.lengths.iter().copied().sum::<Duration>() + self[Timer::Pace] * self.beacons
    }
}

fn length(text: &str, timer: Timer, rate: Rate) -> Result<Duration> {
    match units::delay(text, rate)? {
        length if length < rate.time_of(8) && !timer.may_be_zero() => {
            Err(Error::new(format!("`{}` must last an octet at least, which is {}", timer.name(), rate.time_of(8))))
        }
        length => Ok(length),
    }
}

fn contenders(section: &Section, stations: u32) -> Result<Vec<u32>> {
    let Some(field) = section.get("contenders") else { return Ok(Vec::new()) };
    if field.node.as_scalar().is_some_and(|text| text.trim().eq_ignore_ascii_case("all")) {
        return Ok((0..stations).collect());
    }
    let index = |text| units::whole(text, 0..=u64::from(stations) - 1).map(|index| index as u32);
    let mut contenders: Vec<_> = field.items().iter().map(|item| item.read(index)).collect::<Result<_>>()?;
    contenders.sort_unstable();
    Ok(contenders)
}
