//! One word that tells apart all that stations hold: frames, the copies that flooding makes of them, and BPDUs.
//!
//! A frame's key is its number, so a run with no flooding has no other keys.

use std::fmt;

const COPY: u64 = 1 << 63;
const BPDU: u64 = 1 << 62;
const NUMBER_BITS: u32 = 40;
/// The highest number of a frame that has copies.
pub const LAST_NUMBER: u64 = (1 << NUMBER_BITS) - 1;
/// Copies count from 1 to this.
pub const LAST_COPY: u64 = (1 << (63 - NUMBER_BITS)) - 2;

pub fn of_copy(number: u64, copy: u64) -> u64 {
    COPY | copy << NUMBER_BITS | number
}

/// For a record that tells how a frame with copies has ended, and concerns no one of them.
pub fn of_all_copies(number: u64) -> u64 {
    of_copy(number, 0)
}

pub fn of_bpdu(serial: u64) -> u64 {
    BPDU | serial
}

/// Whether it is a frame's own number.
#[inline]
pub fn is_plain(key: u64) -> bool {
    key < BPDU
}

#[inline]
pub fn is_bpdu(key: u64) -> bool {
    key & (COPY | BPDU) == BPDU
}

pub fn is_all_copies(key: u64) -> bool {
    key >> NUMBER_BITS == COPY >> NUMBER_BITS
}

/// The frame's number, unless it is a BPDU.
#[inline]
pub fn number(key: u64) -> Option<u64> {
    if is_plain(key) { Some(key) } else { (key & COPY != 0).then_some(key & LAST_NUMBER) }
}

pub fn copy(key: u64) -> Option<u64> {
    (key & COPY != 0).then_some((key & !COPY) >> NUMBER_BITS).filter(|copy| *copy > 0)
}

pub fn bpdu(key: u64) -> Option<u64> {
    is_bpdu(key).then_some(key & !BPDU)
}

/// Such as "frame 7", "frame 7 copy 2" or "BPDU 3".
pub fn name(key: u64) -> impl fmt::Display {
    fmt::from_fn(move |f| match (number(key), copy(key)) {
        (None, _) => write!(f, "BPDU {}", key & !BPDU),
        (Some(number), None) => write!(f, "frame {number}"),
        (Some(number), Some(copy)) => write!(f, "frame {number} copy {copy}"),
    })
}

/// A text in which each "frame KEY" has become that key's [`name`].
pub fn spell_out(text: &str) -> String {
    let mut pieces = text.split("frame ");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |spelt, piece| {
        let (digits, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
        match digits.parse() {
            Ok(key) => format!("{spelt}{}{rest}", name(key)),
            Err(_) => format!("{spelt}frame {piece}"),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extremes_of_each_kind_come_back() {
        let parts = |key| (number(key), copy(key), bpdu(key), is_all_copies(key));
        assert_eq!(parts((1 << 53) - 1), (Some((1 << 53) - 1), None, None, false));
        assert_eq!(parts(of_copy(LAST_NUMBER, LAST_COPY)), (Some(LAST_NUMBER), Some(LAST_COPY), None, false));
        assert_eq!(parts(of_copy(0, 1)), (Some(0), Some(1), None, false));
        assert_eq!(parts(of_all_copies(LAST_NUMBER)), (Some(LAST_NUMBER), None, None, true));
        assert_eq!(parts(of_bpdu(0)), (None, None, Some(0), false));
        assert_ne!(of_copy(LAST_NUMBER, LAST_COPY), u64::MAX, "that stands for no frame");
        let text = format!("a frame ends: frame {}, frame {} and frame 4", of_copy(7, 2), of_bpdu(3));
        assert_eq!(spell_out(&text), "a frame ends: frame 7 copy 2, BPDU 3 and frame 4");
    }
}
