//! The blocks of pcapng. `pcap-file` refuses a clock finer than a nanosecond, so they are read here.

use std::io::{BufRead, BufReader, Read};

use super::packet::{PS_PER_SECOND, Packet, Packets, Stop, damaged};
use crate::Error;
use crate::model::limits;
use crate::model::units::Decimal;

const SECTION_HEADER: u32 = 0x0a0d_0d0a;
const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;
const INTERFACE: u32 = 1;
const OLD_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;
const END_OF_OPTIONS: u64 = 0;
const FLAGS_OPTION: u64 = 2;
const RESOLUTION_OPTION: u64 = 9;
const CHECKSUM_OPTION: u64 = 13;
const OFFSET_OPTION: u64 = 14;

pub(super) fn read(input: impl Read, each: &mut Packets) -> Result<(), Stop> {
    let mut input = BufReader::with_capacity(1 << 16, input);
    let (mut block, mut big_endian, mut interfaces) = (Vec::new(), false, Vec::new());
    while !input.fill_buf()?.is_empty() {
        let (kind, body) = read_block(&mut input, &mut block, &mut big_endian)?;
        match kind {
            SECTION_HEADER => interfaces.clear(),
            INTERFACE if interfaces.len() == limits::ADDRESSES => return Err(damaged("it has too many interfaces")),
            INTERFACE => interfaces.push(Interface::read(body)?),
            OLD_PACKET => each(packet(body, body.number(0, 2)?, &interfaces)?)?,
            ENHANCED_PACKET => each(packet(body, body.number(0, 4)?, &interfaces)?)?,
            SIMPLE_PACKET => return Err(Error::new("this packet was captured without a time stamp").into()),
            _ => {}
        }
    }
    Ok(())
}

/// A block's type and body. A section header sets the byte order, its own length's included.
fn read_block<'a>(
    input: &mut impl Read,
    block: &'a mut Vec<u8>,
    big_endian: &mut bool,
) -> Result<(u32, Fields<'a>), Stop> {
    block.resize(12, 0);
    input.read_exact(block)?;
    if block.starts_with(&SECTION_HEADER.to_be_bytes()) {
        *big_endian = block.ends_with(&BYTE_ORDER_MAGIC.to_be_bytes());
        if !*big_endian && !block.ends_with(&BYTE_ORDER_MAGIC.to_le_bytes()) {
            return Err(damaged("a section gives no byte order"));
        }
    }
    let length = Fields { bytes: block, big_endian: *big_endian }.number(4, 4)? as usize;
    if !(12..=limits::BLOCK_BYTES).contains(&length) || !length.is_multiple_of(4) {
        return Err(damaged(&format!("a block claims a length of {length} bytes")));
    }
    block.resize(length, 0);
    input.read_exact(&mut block[12..])?;
    if block[4..8] != block[length - 4..] {
        return Err(damaged("a block's two lengths differ"));
    }
    let whole = Fields { bytes: block, big_endian: *big_endian };
    Ok((whole.number(0, 4)? as u32, Fields { bytes: whole.slice(8, length - 12)?, ..whole }))
}

#[derive(Clone, Copy)]
struct Fields<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Fields<'a> {
    fn slice(self, at: usize, length: usize) -> Result<&'a [u8], Stop> {
        self.bytes
            .get(at..)
            .and_then(|rest| rest.get(..length))
            .ok_or_else(|| damaged("a block is too short for its content"))
    }

    fn number(self, at: usize, length: usize) -> Result<u64, Stop> {
        let bytes = self.slice(at, length)?.iter();
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        Ok(if self.big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// Hands on the code of each option from `at` on, and where its value lies.
    fn options(self, mut at: usize, mut each: impl FnMut(u64, usize) -> Result<(), Stop>) -> Result<(), Stop> {
        while at < self.bytes.len() {
            match self.number(at, 2)? {
                END_OF_OPTIONS => break,
                code => each(code, at + 4)?,
            }
            at += 4 + (self.number(at + 2, 2)? as usize).next_multiple_of(4);
        }
        Ok(())
    }
}

struct Interface {
    link_type: u32,
    /// A tick is 10 to the minus this many seconds, or with the top bit set, 2 to the minus the rest.
    resolution: u8,
    offset_seconds: i64,
    /// In bytes.
    checksum: u8,
}

impl Interface {
    fn read(body: Fields) -> Result<Self, Stop> {
        let mut interface =
            Self { link_type: body.number(0, 2)? as u32, resolution: 6, offset_seconds: 0, checksum: 0 };
        body.options(8, |code, at| {
            match code {
                RESOLUTION_OPTION => interface.resolution = body.number(at, 1)? as u8,
                OFFSET_OPTION => interface.offset_seconds = body.number(at, 8)? as i64,
                // Some writers count bits, and others bytes.
                CHECKSUM_OPTION => {
                    interface.checksum = body.number(at, 1).map(|n| if n < 8 { n } else { n / 8 })? as u8
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(interface)
    }

    /// Picoseconds, rounded half up.
    fn stamp(&self, ticks: u64) -> i128 {
        let (scaled, power) = (i128::from(ticks) * PS_PER_SECOND, self.resolution & 0x7f);
        let ps = match self.resolution {
            0x80.. => (((scaled * 2) >> power) + 1) / 2,
            _ => Decimal::new(ticks.into(), 12 - i32::from(power)).round().unwrap_or(0),
        };
        ps + i128::from(self.offset_seconds) * PS_PER_SECOND
    }
}

fn packet<'a>(body: Fields<'a>, number: u64, interfaces: &[Interface]) -> Result<Packet<'a>, Stop> {
    let interface =
        interfaces.get(number as usize).ok_or_else(|| damaged("a packet's interface was never described"))?;
    let (data, mut checksum) = (body.slice(20, body.number(12, 4)? as usize)?, interface.checksum);
    // A packet's flags may give its own checksum's length. Damaged options do not spoil the packet.
    _ = body.options(20 + data.len().next_multiple_of(4), |code, at| {
        if code == FLAGS_OPTION {
            checksum = Some((body.number(at, 4)? >> 5 & 15) as u8).filter(|bytes| *bytes > 0).unwrap_or(checksum);
        }
        Ok(())
    });
    Ok(Packet {
        stamp: interface.stamp(body.number(4, 4)? << 32 | body.number(8, 4)?),
        link_type: interface.link_type,
        interface: number,
        length: body.number(16, 4)? as u32,
        data,
        checksum,
    })
}
