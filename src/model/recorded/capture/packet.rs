//! A packet as either format of capture gives it, and why reading may stop.

use std::io;

use pcap_file::pcap::PcapReadError;

use crate::{Error, Result};

pub const PS_PER_SECOND: i128 = 1_000_000_000_000;

pub struct Packet<'a> {
    /// Picoseconds.
    pub stamp: i128,
    pub link_type: u32,
    /// Its number in its section.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "traffic comes from all alike"))]
    pub interface: u64,
    /// Bytes on the wire, of which `data` may be only the first.
    pub length: u32,
    pub data: &'a [u8],
    /// The bytes of `length` that the capture declares to be a checksum.
    pub checksum: u8,
}

/// Why a capture was not read to its end.
pub enum Stop {
    CutShort,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutShort,
            _ => Error::new(format!("cannot read the capture: {cause}")).into(),
        }
    }
}

impl From<PcapReadError> for Stop {
    fn from(fault: PcapReadError) -> Self {
        match fault {
            PcapReadError::Io(cause) => cause.into(),
            other => damaged(&other.to_string()),
        }
    }
}

pub fn damaged(what: &str) -> Stop {
    Error::new(format!("the capture is damaged: {what}"))
        .with_help("`editcap` can save the packets before this one")
        .into()
}

pub type Packets<'a> = dyn FnMut(Packet) -> Result<()> + 'a;
