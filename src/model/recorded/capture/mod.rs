//! Captures in pcap and pcapng.

mod links;
mod packet;
mod pcapng;

use std::io::Read;

use pcap_file::pcap::{PcapReader, PcapTsResolution};

use self::packet::{PS_PER_SECOND, Packet, Packets, Stop, damaged};
use super::frame::{Frame, Reading, Sink, Work};
use crate::model::limits;
use crate::{Error, Result};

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

/// Passes on each packet. Gives a warning if the capture is cut short.
pub fn packets(format: Format, input: impl Read, name: &str, each: &mut Packets) -> Result<Option<String>> {
    let mut count = 0_u64;
    let each = &mut |packet: Packet| each(packet).map(|()| count += 1);
    let outcome = match format {
        Format::Pcap => read_pcap(input, each),
        Format::Pcapng => pcapng::read(input, each),
    };
    match outcome {
        Ok(()) => Ok(None),
        Err(Stop::CutShort) if count == 0 => {
            Err(Error::new("the capture is cut short before its first packet").at(name))
        }
        Err(Stop::CutShort) => {
            Ok(Some(format!("the capture is cut short after packet {count}, where its traffic ends")))
        }
        Err(Stop::Failed(error)) => Err(error.at(format!("{name}, packet {}", count + 1))),
    }
}

/// Passes each packet on as a frame.
pub(super) fn read(format: Format, input: impl Read, name: &str, sink: &mut Sink) -> Result<Reading> {
    let (mut links, mut empty, mut has_checksums) = (Vec::new(), 0_u64, false);
    let cut_short = packets(format, input, name, &mut |packet: Packet| {
        let length = u64::from(packet.length).max(packet.data.len() as u64);
        let Some(links::Unwrapped { link, bytes, from, to }) = links::unwrap(packet.link_type, length, packet.data)
        else {
            return Ok(());
        };
        if length == 0 || bytes == 0 {
            empty += 1;
        } else {
            let checksum_bits = u64::from(packet.checksum).min(bytes - 1) * 8;
            sink(Frame { stamp: packet.stamp, work: Work::Bits(bytes * 8), checksum_bits, from, to, priority: None })?;
            links.extend(Some(link).filter(|link| !links.contains(link)));
            has_checksums |= checksum_bits > 0;
        }
        Ok(())
    })?;
    let empty = (empty > 0).then(|| format!("packets of no length were left out: {empty}"));
    let checksums = if has_checksums { "; its checksums count once, whatever the `overhead`" } else { "" };
    let warnings = empty.into_iter().chain(cut_short).collect();
    Ok(Reading { how: format!("a capture of {}{checksums}", links.join(" and of ")), warnings, origin: None })
}

fn read_pcap(input: impl Read, each: &mut Packets) -> Result<(), Stop> {
    let mut reader = PcapReader::with_capacity(input, limits::BLOCK_BYTES)?;
    let header = reader.header();
    let ps_per_tick = if header.ts_resolution == PcapTsResolution::NanoSecond { 1_000 } else { 1_000_000 };
    // Above the link type, one bit says that the top four count the checksum's pairs of bytes.
    let (link_type, flags) = (u32::from(header.datalink) & 0xffff, u32::from(header.datalink) >> 24);
    let checksum = if flags & 4 == 0 { 0 } else { (flags >> 4) as u8 * 2 };
    while let Some(packet) = reader.next_raw_packet() {
        let packet = packet?;
        let fraction = i128::from(packet.ts_frac) * ps_per_tick;
        if fraction > PS_PER_SECOND {
            return Err(damaged("a stamp's fraction is more than a second"));
        }
        let stamp = i128::from(packet.ts_sec) * PS_PER_SECOND + fraction;
        each(Packet { stamp, link_type, interface: 0, length: packet.orig_len, data: &packet.data, checksum })?;
    }
    Ok(())
}
