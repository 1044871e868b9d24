//! A frame's octets, read without the stations' codec.

/// A frame on the wire. Its type is as the header numbers it.
#[derive(Clone, Copy)]
pub struct Fields {
    pub code: u8,
    pub to: u8,
    pub from: u8,
    pub data_octets: usize,
}

pub const TOKEN: u8 = 0;
pub const POLL: u8 = 1;
pub const POLL_REPLY: u8 = 2;
pub const TEST_RESPONSE: u8 = 4;
pub const POSTPONED: u8 = 7;
pub const EVERYONE: u8 = 255;

impl Fields {
    pub fn is_request(self) -> bool {
        matches!(self.code, 5 | 32)
    }

    pub fn is_data(self) -> bool {
        matches!(self.code, 5 | 6 | 32 | 33)
    }
}

/// Bit by bit, the lowest first, from a register of all ones and inverted at the end.
fn crc(octets: &[u8], polynomial: u32, width: usize) -> Vec<u8> {
    let bits = octets.iter().flat_map(|octet| (0..8).map(move |place| u32::from(octet >> place & 1)));
    let start = u32::MAX >> (32 - 8 * width);
    let register =
        bits.fold(start, |register, bit| (register >> 1) ^ if (register ^ bit) & 1 == 1 { polynomial } else { 0 });
    (!register).to_le_bytes()[..width].to_vec()
}

/// Undoes the mask and the stuffing of an encoded field.
fn unstuffed(encoded: &[u8]) -> Option<Vec<u8>> {
    let (mut octets, mut plain) = (encoded.iter().map(|octet| octet ^ 0x55).peekable(), Vec::new());
    while let Some(code) = octets.next() {
        for _ in 0..code.checked_sub(1)? {
            plain.push(octets.next()?);
        }
        plain.extend((code < 255 && octets.peek().is_some()).then_some(0));
    }
    Some(plain)
}

/// An error says what is wrong.
pub fn read(octets: &[u8]) -> Result<Fields, &'static str> {
    let &[0x55, 0xff, code, to, from, high, low, check, ref body @ ..] = octets else {
        return Err("no preamble and header");
    };
    if crc(&octets[2..7], 0x81, 1) != [check] {
        return Err("a wrong header checksum");
    }
    let length = usize::from(high) * 256 + usize::from(low);
    if body.len() != if length == 0 { 0 } else { length + 2 } {
        return Err("a length that is not its header's");
    }
    let (data_octets, is_good, sizes) = if matches!(code, 32 | 33) {
        let (encoded, check) = body.split_at(body.len().saturating_sub(5));
        let data = unstuffed(encoded).ok_or("a broken encoding")?;
        (data.len(), unstuffed(check) == Some(crc(encoded, 0xeb31_d82e, 4)), 502..=1497)
    } else {
        let sizes = if matches!(code, TOKEN | POLL | POLL_REPLY | POSTPONED) { 0..=0 } else { 0..=501 };
        (length, length == 0 || crc(&body[..length], 0x8408, 2) == body[length..], sizes)
    };
    match sizes.contains(&data_octets) {
        _ if !is_good => Err("a wrong data checksum"),
        false => Err("a length that its type does not have"),
        true => Ok(Fields { code, to, from, data_octets }),
    }
}
