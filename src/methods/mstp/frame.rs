//! Frames as octets: ASHRAE 135 clause 9.3, and RFC 8163 for the encoded ones.

use std::fmt;

use crc::{Algorithm, CRC_16_IBM_SDLC, CRC_32_MEF, Crc, Table};

/// As pcap numbers it.
pub const LINK_TYPE: u16 = 165;
pub const PREAMBLE: [u8; 2] = [0x55, 0xff];
pub const HEADER_OCTETS: usize = 8;
pub const BROADCAST: u8 = 255;
/// Octets of data in a plain frame, and in an encoded one.
pub const MOST_PLAIN: usize = 501;
pub const MOST_ENCODED: usize = 1497;
/// The greatest length field of an encoded frame, which is an IPv6 packet's.
const LONGEST_ENCODING: u16 = 1509;
/// Encoded octets are XORed with this, which keeps preambles out of them.
const MASK: u8 = 0x55;

const HEADER_CRC: Crc<u8> = Crc::<u8>::new(&Algorithm {
    width: 8,
    poly: 0x81,
    init: 0xff,
    refin: true,
    refout: true,
    xorout: 0xff,
    check: 0x89,
    residue: 0x55,
});
static DATA_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_IBM_SDLC);
/// Koopman's polynomial. MS/TP sends this CRC inverted.
static ENCODED_CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_MEF);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameType {
    Token,
    Poll,
    PollReply,
    TestRequest,
    TestResponse,
    /// Data that expects a reply.
    Request,
    Data,
    Postponed,
    /// IPv6, a vendor's own, or one that is reserved.
    Other(u8),
}

impl FrameType {
    fn of(code: u8) -> Self {
        match code {
            0 => Self::Token,
            1 => Self::Poll,
            2 => Self::PollReply,
            3 => Self::TestRequest,
            4 => Self::TestResponse,
            5 | 32 => Self::Request,
            6 | 33 => Self::Data,
            7 => Self::Postponed,
            code => Self::Other(code),
        }
    }

    fn code(self, octets: usize) -> u8 {
        match self {
            Self::Token => 0,
            Self::Poll => 1,
            Self::PollReply => 2,
            Self::TestRequest => 3,
            Self::TestResponse => 4,
            Self::Request if octets > MOST_PLAIN => 32,
            Self::Request => 5,
            Self::Data if octets > MOST_PLAIN => 33,
            Self::Data => 6,
            Self::Postponed => 7,
            Self::Other(code) => code,
        }
    }

    /// The `type` of its `control` record.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Token => "token",
            Self::Poll => "poll",
            Self::PollReply => "poll_reply",
            Self::TestRequest => "test_request",
            Self::TestResponse => "test_response",
            Self::Request => "request",
            Self::Data => "data",
            Self::Postponed => "postponed",
            Self::Other(_) => "other",
        }
    }
}

fn is_encoded(code: u8) -> bool {
    (32..128).contains(&code)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub kind: FrameType,
    pub to: u8,
    pub from: u8,
    length: u16,
    is_encoded: bool,
}

impl Header {
    /// The header that some octets begin with, if it is sound.
    pub fn read(octets: &[u8]) -> Option<Self> {
        let header = octets.first_chunk::<HEADER_OCTETS>().filter(|header| header.starts_with(&PREAMBLE))?;
        let [_, _, code, to, from, high, low, crc] = *header;
        let (length, is_encoded) = (u16::from_be_bytes([high, low]), is_encoded(code));
        let fits = if is_encoded { (5..=LONGEST_ENCODING).contains(&length) } else { length <= MOST_PLAIN as u16 };
        let is_sound = fits && from != BROADCAST && crc == HEADER_CRC.checksum(&header[2..7]);
        is_sound.then_some(Self { kind: FrameType::of(code), to, from, length, is_encoded })
    }

    /// The header of octets that are exactly one good frame.
    pub fn of_whole(octets: &[u8]) -> Option<Self> {
        Self::read(octets).filter(|header| octets.len() == header.octets() && header.has_good_data(octets))
    }

    /// Those of the whole frame.
    pub fn octets(self) -> usize {
        HEADER_OCTETS + if self.length == 0 { 0 } else { usize::from(self.length) + 2 }
    }

    pub fn is_for(self, address: u8) -> bool {
        self.to == address || self.to == BROADCAST
    }

    /// `frame` has at least this frame's octets.
    pub fn has_good_data(self, frame: &[u8]) -> bool {
        let body = &frame[HEADER_OCTETS..self.octets()];
        match self.length {
            0 => true,
            _ if self.is_encoded => {
                let (encoded, crc) = body.split_at(body.len() - 5);
                decoded_length(encoded).is_some() && cobs(&(!ENCODED_CRC.checksum(encoded)).to_le_bytes()) == crc
            }
            length => body[length.into()..] == DATA_CRC.checksum(&body[..length.into()]).to_le_bytes(),
        }
    }

    /// How many octets of data it carries. Of an encoded frame that is not all there, it is the most.
    pub fn data_octets(self, frame: &[u8]) -> usize {
        let length = usize::from(self.length);
        match self.is_encoded {
            true => frame.get(HEADER_OCTETS..HEADER_OCTETS + length - 3).and_then(decoded_length).unwrap_or(length - 4),
            false => length,
        }
    }
}

/// Such as "address 7 to 0".
impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to {
            BROADCAST => write!(f, "address {} to all", self.from),
            to => write!(f, "address {} to {to}", self.from),
        }
    }
}

/// A frame that has no data, or the start of one that has.
pub fn header(kind: FrameType, to: u8, from: u8) -> [u8; HEADER_OCTETS] {
    header_of(kind.code(0), to, from, 0)
}

fn header_of(code: u8, to: u8, from: u8, length: usize) -> [u8; HEADER_OCTETS] {
    let [high, low] = (length as u16).to_be_bytes();
    [PREAMBLE[0], PREAMBLE[1], code, to, from, high, low, HEADER_CRC.checksum(&[code, to, from, high, low])]
}

/// `data` fits in a frame of its type.
pub fn encode(kind: FrameType, to: u8, from: u8, data: &[u8]) -> Vec<u8> {
    let code = kind.code(data.len());
    if data.is_empty() {
        header_of(code, to, from, 0).into()
    } else if is_encoded(code) {
        let encoded = cobs(data);
        let crc = cobs(&(!ENCODED_CRC.checksum(&encoded)).to_le_bytes());
        [&header_of(code, to, from, encoded.len() + 3)[..], &encoded, &crc].concat()
    } else {
        [&header_of(code, to, from, data.len())[..], data, &DATA_CRC.checksum(data).to_le_bytes()].concat()
    }
}

/// Consistent overhead byte stuffing: each run of octets up to a zero, or of 254, follows its length plus one.
fn cobs(data: &[u8]) -> Vec<u8> {
    let (mut encoded, mut rest) = (Vec::with_capacity(data.len() + 8), data);
    loop {
        let longest = &rest[..rest.len().min(254)];
        let run = memchr::memchr(0, longest).unwrap_or(longest.len());
        encoded.push((run as u8 + 1) ^ MASK);
        encoded.extend(rest[..run].iter().map(|octet| octet ^ MASK));
        if run == rest.len() {
            return encoded;
        }
        rest = &rest[run + usize::from(run < 254)..];
    }
}

/// `None` if the lengths of its runs do not add up.
fn decoded_length(mut encoded: &[u8]) -> Option<usize> {
    let mut length = 0;
    while let Some(code) = encoded.first().map(|code| usize::from(code ^ MASK)) {
        encoded = encoded.get(code..).filter(|_| code > 0)?;
        length += code - 1 + usize::from(code < 255 && !encoded.is_empty());
    }
    Some(length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_and_a_poll_are_those_of_real_devices() {
        assert_eq!(header(FrameType::Token, 0, 7), [0x55, 0xff, 0x00, 0x00, 0x07, 0x00, 0x00, 0x37]);
        assert_eq!(header(FrameType::Poll, 1, 0), [0x55, 0xff, 0x01, 0x01, 0x00, 0x00, 0x00, 0xf5]);
    }

    #[test]
    fn any_one_wrong_bit_spoils_a_frame() {
        for size in [0, 1, 30, 502] {
            let data: Vec<_> = (0..size).map(|index| (index % 7) as u8).collect();
            let mut frame = encode(FrameType::Data, 3, 4, &data);
            assert_eq!(Header::of_whole(&frame).map(|header| header.data_octets(&frame)), Some(size));
            for bit in 0..8 * frame.len() {
                frame[bit / 8] ^= 1 << (bit % 8);
                assert_eq!(Header::of_whole(&frame), None, "bit {bit} of {size} octets");
                frame[bit / 8] ^= 1 << (bit % 8);
            }
        }
    }
}
