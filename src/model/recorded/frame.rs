//! What the reader of any format hands on.

use std::net::IpAddr;

use crate::Result;
use crate::kernel::Duration;

/// A frame's sender or receiver, as the file gives it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party<'a> {
    Unknown,
    /// From a capture: a receiver whose address is a group's.
    Group,
    /// From a capture: one machine's address, not a group's.
    Hardware([u8; 6]),
    /// The same, from a capture that has no hardware addresses.
    Ip(IpAddr),
    /// The same, on a field bus.
    Node(u8),
    /// From a table: stations, an index or a network address.
    Name(&'a str),
    /// From a table: any of those, or else a host's name.
    Label(&'a str),
}

/// One frame as a file gives it.
pub struct Frame<'a> {
    /// Picoseconds from any origin.
    pub stamp: i128,
    pub work: Work,
    /// The bits of its size that are a checksum, which a network's `overhead` would add again.
    pub checksum_bits: u64,
    pub from: Party<'a>,
    pub to: Party<'a>,
    pub priority: Option<u8>,
}

#[derive(Clone, Copy)]
pub enum Work {
    Bits(u64),
    Service(Duration),
}

impl Work {
    pub fn amount(self) -> u128 {
        match self {
            Self::Bits(bits) => bits.into(),
            Self::Service(time) => time.as_ps(),
        }
    }
}

/// Takes each frame of a file in turn.
pub type Sink<'a> = dyn FnMut(Frame) -> Result<()> + 'a;

/// What there is to say of a file once its frames are read.
pub struct Reading {
    /// What the file was taken for, and what in it was passed over.
    pub how: String,
    pub warnings: Vec<String>,
    /// The stamp at which the traffic starts, unless it does with its earliest frame.
    pub origin: Option<i128>,
}
