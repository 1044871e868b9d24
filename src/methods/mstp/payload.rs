//! The data of a frame of the traffic.

use crate::station::{Bits, Frame};

/// Those that an application has given, or else a BACnet network message of a vendor's own, which dissectors
/// take whatever its length. Zeros fill the rest, and the network's `overhead`.
pub fn of(frame: &Frame, Bits(overhead): Bits) -> Vec<u8> {
    const VERSION: u8 = 1;
    const NETWORK_MESSAGE: u8 = 0x80;
    const EXPECTS_REPLY: u8 = 0x04;
    const PROPRIETARY: u8 = 0x80;
    let control = NETWORK_MESSAGE | if frame.is_request() { EXPECTS_REPLY } else { 0 };
    let mut data = if frame.bytes().is_empty() { vec![VERSION, control, PROPRIETARY] } else { frame.bytes().to_vec() };
    data.resize((frame.bits() + overhead).div_ceil(8) as usize, 0);
    data
}
