//! Captures in pcap and pcapng.

mod pcapng;

use std::io::{self, Read};

use pcap_file::pcap::{PcapReadError, PcapReader, PcapTsResolution};

use super::{Frame, Party, Sink};
use crate::model::limits;
use crate::{Error, Result};

const PS_PER_SECOND: i128 = 1_000_000_000_000;

#[derive(Clone, Copy)]
pub enum Format {
    Pcap,
    Pcapng,
}

impl Format {
    /// The format that a file's first bytes announce.
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0xa1, 0xb2, 0xc3, 0xd4, ..] | [0xd4, 0xc3, 0xb2, 0xa1, ..] => Some(Self::Pcap),
            [0xa1, 0xb2, 0x3c, 0x4d, ..] | [0x4d, 0x3c, 0xb2, 0xa1, ..] => Some(Self::Pcap),
            // These four bytes could also be the blank lines of a table.
            [0x0a, 0x0d, 0x0d, 0x0a, rest @ ..] if rest.iter().take(12).any(|byte| *byte == 0) => Some(Self::Pcapng),
            _ => None,
        }
    }
}

struct Packet<'a> {
    /// Picoseconds.
    stamp: i128,
    link_type: u32,
    /// Bytes on the wire, of which `data` may be only the first.
    length: u32,
    data: &'a [u8],
}

/// Why a capture was not read to its end.
enum Stop {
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

fn damaged(what: &str) -> Stop {
    Error::new(format!("the capture is damaged: {what}"))
        .with_help("`editcap` can save the packets before this one")
        .into()
}

type Packets<'a> = dyn FnMut(Packet) -> Result<()> + 'a;

/// Passes each packet on as a frame, and returns the warnings.
pub fn read(format: Format, input: impl Read, name: &str, sink: &mut Sink) -> Result<Vec<String>> {
    let (mut count, mut empty) = (0_u64, 0_u64);
    let each = &mut |packet: Packet| {
        let (from, to) = parties(packet.link_type, packet.data);
        match u64::from(packet.length).max(packet.data.len() as u64) {
            0 => empty += 1,
            bytes => sink(Frame { stamp: packet.stamp, bits: bytes * 8, from, to, priority: None })?,
        }
        count += 1;
        Ok(())
    };
    let outcome = match format {
        Format::Pcap => read_pcap(input, each),
        Format::Pcapng => pcapng::read(input, each),
    };
    let mut warnings = Vec::from_iter((empty > 0).then(|| format!("packets of no length were left out: {empty}")));
    match outcome {
        Ok(()) => {}
        Err(Stop::CutShort) if count == 0 => {
            return Err(Error::new("the capture is cut short before its first packet").at(name));
        }
        Err(Stop::CutShort) => {
            warnings.push(format!("the capture is cut short after packet {count}, where its traffic ends"))
        }
        Err(Stop::Failed(error)) => return Err(error.at(format!("{name}, packet {}", count + 1))),
    }
    Ok(warnings)
}

fn read_pcap(input: impl Read, each: &mut Packets) -> Result<(), Stop> {
    let mut reader = PcapReader::with_capacity(input, limits::BLOCK_BYTES)?;
    let header = reader.header();
    let ps_per_tick = if header.ts_resolution == PcapTsResolution::NanoSecond { 1_000 } else { 1_000_000 };
    // The upper half says whether frames end in a checksum.
    let link_type = u32::from(header.datalink) & 0xffff;
    while let Some(packet) = reader.next_raw_packet() {
        let packet = packet?;
        let fraction = i128::from(packet.ts_frac) * ps_per_tick;
        if fraction > PS_PER_SECOND {
            return Err(damaged("a stamp's fraction is more than a second"));
        }
        let stamp = i128::from(packet.ts_sec) * PS_PER_SECOND + fraction;
        each(Packet { stamp, link_type, length: packet.orig_len, data: &packet.data })?;
    }
    Ok(())
}

/// The sender and the receiver, on links whose headers name them.
fn parties(link_type: u32, data: &[u8]) -> (Party<'static>, Party<'static>) {
    const ETHERNET: u32 = 1;
    const TOKEN_RING: u32 = 6;
    const LINUX_COOKED: u32 = 113;
    const LINUX_COOKED_2: u32 = 276;
    let at = |offset: usize| data.get(offset..).and_then(<[u8]>::first_chunk::<6>).copied();
    let (from, to) = match link_type {
        ETHERNET => (at(6), at(0).filter(|to| to[0] & 1 == 0)),
        // A ring sends the top bit first. In a source, it only says that a route follows.
        TOKEN_RING => {
            (at(8).map(|[first, b, c, d, e, f]| [first & 0x7f, b, c, d, e, f]), at(2).filter(|to| to[0] < 0x80))
        }
        LINUX_COOKED if data.get(5) == Some(&6) => (at(6), None),
        LINUX_COOKED_2 if data.get(11) == Some(&6) => (at(12), None),
        _ => (None, None),
    };
    // A loopback interface gives zeros for both.
    if from == Some([0; 6]) && to == from {
        return (Party::Unknown, Party::Unknown);
    }
    [from, to].map(|address| address.map_or(Party::Unknown, Party::Hardware)).into()
}
