//! The spanning tree's two messages, as IEEE 802.1D lays them out.

use std::fmt::{self, Display};

use crate::kernel::Duration;
use crate::model::Model;
use crate::model::bridge::{TreeTimers, Vector};
use crate::model::profile::Profile;

/// The bytes of a configuration message.
pub const LONGEST: usize = 35;
/// Those of a notification.
pub const SHORTEST: usize = 4;
/// The `type` of each in a `control` record.
pub const CONFIGURATION: &str = "bpdu";
pub const NOTIFICATION: &str = "tcn";
/// The addresses of the spanning tree at both ends, and an unnumbered frame.
const LLC: [u8; 3] = [0x42, 0x42, 0x03];

const NOTIFICATION_BYTES: [u8; SHORTEST] = [0, 0, 0, 0x80];
const CHANGE: u8 = 0x01;
const ACKNOWLEDGEMENT: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bpdu {
    Configuration(Configuration),
    Notification,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub vector: Vector,
    pub age: Duration,
    pub timers: TreeTimers,
    pub is_changing: bool,
    pub acknowledges: bool,
}

/// The size of a frame with a BPDU of so many bytes in it, preamble apart.
pub fn frame_bits(profile: &Profile, bytes: usize) -> u64 {
    const RING_FRAMING: usize = 21;
    const SHORTEST_ELSEWHERE: usize = 64;
    8 * if profile.ring().is_some() { RING_FRAMING + LLC.len() + bytes } else { SHORTEST_ELSEWHERE } as u64
}

/// A whole frame with these bytes of a BPDU in it, as a capture of this link type has it.
#[cfg(feature = "cli")]
pub fn captured(link_type: u16, sender: [u8; 6], bpdu: &[u8]) -> Option<Vec<u8>> {
    const ETHERNET: u16 = 1;
    const TOKEN_RING: u16 = 6;
    /// With no check sequence.
    const SHORTEST_ON_ETHERNET: usize = 60;
    let length = ((LLC.len() + bpdu.len()) as u16).to_be_bytes();
    let (header, least) = match link_type {
        ETHERNET => ([&[0x01, 0x80, 0xC2, 0, 0, 0][..], &sender, &length].concat(), SHORTEST_ON_ETHERNET),
        // Access control and frame control, and then the bridges' functional address.
        TOKEN_RING => ([&[0x10, 0x40, 0xC0, 0, 0, 0, 0x01, 0][..], &sender].concat(), 0),
        _ => return None,
    };
    let mut frame = [&header, &LLC[..], bpdu].concat();
    frame.resize(frame.len().max(least), 0);
    Some(frame)
}

impl Bpdu {
    pub fn to_bytes(self) -> Vec<u8> {
        let Self::Configuration(Configuration { vector, age, timers, is_changing, acknowledges }) = self else {
            return NOTIFICATION_BYTES.into();
        };
        let mut bytes = vec![0, 0, 0, 0, (u8::from(is_changing) * CHANGE) | (u8::from(acknowledges) * ACKNOWLEDGEMENT)];
        bytes.extend(vector.root.to_be_bytes());
        bytes.extend(vector.cost.to_be_bytes());
        bytes.extend(vector.bridge.to_be_bytes());
        bytes.extend(vector.port.to_be_bytes());
        for time in [age, timers.max_age, timers.hello, timers.forward_delay] {
            bytes.extend(((time.as_ps() / TreeTimers::UNIT.as_ps()) as u16).to_be_bytes());
        }
        bytes
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        if bytes.len() != LONGEST || bytes[..4] != [0; 4] {
            return (bytes == NOTIFICATION_BYTES).then_some(Self::Notification);
        }
        let number =
            |at: usize, length: usize| bytes[at..at + length].iter().fold(0, |high, low| high << 8 | u64::from(*low));
        let [age, max_age, hello, forward_delay] = [27, 29, 31, 33].map(|at| TreeTimers::UNIT * number(at, 2));
        Some(Self::Configuration(Configuration {
            vector: Vector {
                root: number(5, 8),
                cost: number(13, 4) as u32,
                bridge: number(17, 8),
                port: number(25, 2) as u16,
            },
            age,
            timers: TreeTimers { hello, max_age, forward_delay },
            is_changing: bytes[4] & CHANGE != 0,
            acknowledges: bytes[4] & ACKNOWLEDGEMENT != 0,
        }))
    }

    pub fn kind(self) -> &'static str {
        if self == Self::Notification { NOTIFICATION } else { CONFIGURATION }
    }

    /// What it says, with the model's names for the bridges.
    pub fn meaning(self, model: &Model) -> impl Display {
        let name = |id: u64| {
            let bridge = model.bridges.iter().find(|bridge| bridge.tree().is_some_and(|tree| tree.id == id));
            bridge.map_or_else(|| format!("{id:016x}"), |bridge| bridge.name.clone())
        };
        fmt::from_fn(move |f| match self {
            Self::Notification => f.write_str("the topology has changed"),
            Self::Configuration(Configuration { vector, is_changing, acknowledges, .. }) => {
                write!(f, "{} reaches the root {} at cost {}", name(vector.bridge), name(vector.root), vector.cost)?;
                let flags = [(is_changing, ", topology changing"), (acknowledges, ", acknowledged")];
                flags.iter().filter(|(is_up, _)| *is_up).try_for_each(|(_, words)| f.write_str(words))
            }
        })
    }
}
