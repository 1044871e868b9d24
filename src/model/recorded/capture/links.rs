//! What a packet's link type says of its frame: how long it was, and between whom.
//!
//! The numbers and layouts are those of tcpdump's list of link-layer header types.

use std::net::IpAddr;

use crate::methods::mstp::frame as mstp;
use crate::model::recorded::addresses::is_ip_group;
use crate::model::recorded::frame::Party;

const ETHERNET_HEADER: usize = 14;

/// A packet without what its capture put before it.
pub struct Unwrapped {
    /// The link's name, and what was done to its lengths.
    pub link: &'static str,
    pub bytes: u64,
    pub from: Party<'static>,
    pub to: Party<'static>,
}

/// `length` is the packet's original length, of which `data` may be only the start. `None` for one that is no traffic.
pub fn unwrap(mut link_type: u32, mut length: u64, mut data: &[u8]) -> Option<Unwrapped> {
    if link_type == u32::from(mstp::LINK_TYPE) {
        return mstp_data(data);
    }
    // Wrappers that name the link within them.
    const PPI: u32 = 192;
    const PKTAP: u32 = 258;
    const ERF: u32 = 197;
    const NETANALYZER: u32 = 240;
    const NETANALYZER_WITH_PREAMBLE: u32 = 241;
    while let Some((header, inner)) = match link_type {
        PPI => little(data, 2, 2).zip(little(data, 4, 4)),
        PKTAP => little(data, 0, 4).zip(little(data, 8, 4)),
        ERF => erf_header(data).zip(Some(1)),
        NETANALYZER => Some((4, 1)),
        NETANALYZER_WITH_PREAMBLE => Some((12, 1)),
        _ => None,
    } && header >= 4
    {
        (link_type, length) = (inner as u32, length.saturating_sub(header as u64));
        data = data.get(header..).unwrap_or_default();
    }
    let (link, header, has_own_header) = pseudo_header(link_type, data);
    let payload = data.get(header..).unwrap_or_default();
    let (from, to) = match hardware_parties(link_type, data) {
        (Party::Unknown, Party::Unknown) if !has_own_header => ip_parties(payload),
        (from, Party::Unknown) if !has_own_header && ip_parties(payload).1 == Party::Group => (from, Party::Group),
        named => named,
    };
    let added = if has_own_header { 0 } else { ETHERNET_HEADER as u64 };
    Some(Unwrapped { link, bytes: length.saturating_sub(header as u64) + added, from, to })
}

/// A trunk makes its own tokens and polls, and frames the data anew.
fn mstp_data(frame: &[u8]) -> Option<Unwrapped> {
    use mstp::FrameType::{Data, Other, Request};

    let header = mstp::Header::read(frame).filter(|header| matches!(header.kind, Data | Request | Other(_)))?;
    Some(Unwrapped {
        link: "BACnet MS/TP, its data alone",
        bytes: header.data_octets(frame) as u64,
        from: Party::Node(header.from),
        to: if header.to == mstp::BROADCAST { Party::Group } else { Party::Node(header.to) },
    })
}

/// The link's description, the bytes that were never on a wire, and whether a link's header follows
/// them. Where none does, the frame counts Ethernet's.
fn pseudo_header(link_type: u32, data: &[u8]) -> (&'static str, usize, bool) {
    let stated = |length: Option<usize>| length.unwrap_or(0);
    match link_type {
        1 => ("Ethernet", 0, true),
        6 => ("IEEE 802.5", 0, true),
        0 | 108 => ("loopback, sized as Ethernet", 4, false),
        12 | 14 | 101 | 228 | 229 => ("raw IP, sized as Ethernet", 0, false),
        113 => ("Linux cooked v1, sized as Ethernet", 16, false),
        276 => ("Linux cooked v2, sized as Ethernet", 20, false),
        109 => ("IPsec, sized as Ethernet", 12, false),
        117 => ("pflog, sized as Ethernet", stated(little(data, 0, 1)).next_multiple_of(4), false),
        226 => ("ipnet, sized as Ethernet", 24, false),
        239 => ("nflog, sized as Ethernet", stated(nflog_header(data)), false),
        119 => ("802.11, less its Prism header", stated(prism_header(data)), true),
        163 => ("802.11, less its AVS header", stated(prism_header(data)), true),
        127 => ("802.11, less its radiotap header", stated(little(data, 2, 2)), true),
        _ => ("another link type, at its full length", 0, true),
    }
}

fn little(data: &[u8], at: usize, length: usize) -> Option<usize> {
    Some(data.get(at..at + length)?.iter().rfold(0, |number, byte| number << 8 | usize::from(*byte)))
}

/// Its length is in either byte order, and small.
fn prism_header(data: &[u8]) -> Option<usize> {
    let length = little(data, 4, 4)? as u32;
    Some(length.min(length.swap_bytes()) as usize)
}

/// If it holds Ethernet: 16 bytes, extensions of 8 that each announce the next, and 2 of padding.
fn erf_header(data: &[u8]) -> Option<usize> {
    const ETHERNET_TYPES: [u8; 4] = [2, 11, 16, 20];
    let kind = *data.get(8)?;
    let (mut length, mut has_more) = (16, kind >= 0x80);
    while has_more {
        (length, has_more) = (length + 8, *data.get(length)? >= 0x80);
    }
    ETHERNET_TYPES.contains(&(kind & 0x7f)).then_some(length + 2)
}

/// Attributes, each a length and a type, of which the packet is the last.
fn nflog_header(data: &[u8]) -> Option<usize> {
    const PAYLOAD: usize = 9;
    let mut at = 4;
    while little(data, at + 2, 2)? != PAYLOAD {
        at += little(data, at, 2)?.max(4).next_multiple_of(4);
    }
    Some(at + 4)
}

fn field<const N: usize>(data: &[u8], offset: usize) -> Option<[u8; N]> {
    data.get(offset..)?.first_chunk().copied()
}

fn hardware_parties(link_type: u32, data: &[u8]) -> (Party<'static>, Party<'static>) {
    const ETHERNET: u32 = 1;
    const TOKEN_RING: u32 = 6;
    const LINUX_COOKED: u32 = 113;
    const LINUX_COOKED_2: u32 = 276;
    let at = |offset| field::<6>(data, offset);
    let receiver = |offset, group_bit: u8| match at(offset) {
        Some(to) if to[0] & group_bit != 0 => Party::Group,
        to => to.map_or(Party::Unknown, Party::Hardware),
    };
    // A cooked header gives no receiver, but its packet type tells of a broadcast or a multicast.
    let by_type = |offset| if matches!(data.get(offset), Some(1 | 2)) { Party::Group } else { Party::Unknown };
    let (from, to) = match link_type {
        ETHERNET => (at(6), receiver(0, 1)),
        // A ring sends the top bit first. In a source, it only says that a route follows.
        TOKEN_RING => (at(8).map(|[first, b, c, d, e, f]| [first & 0x7f, b, c, d, e, f]), receiver(2, 0x80)),
        LINUX_COOKED if data.get(5) == Some(&6) => (at(6), by_type(1)),
        LINUX_COOKED_2 if data.get(11) == Some(&6) => (at(12), by_type(10)),
        _ => (None, Party::Unknown),
    };
    // A loopback interface gives zeros for both.
    if from == Some([0; 6]) && to == Party::Hardware([0; 6]) {
        return (Party::Unknown, Party::Unknown);
    }
    (from.map_or(Party::Unknown, Party::Hardware), to)
}

fn ip_parties(packet: &[u8]) -> (Party<'static>, Party<'static>) {
    let [from, to] = match packet.first().map(|first| first >> 4) {
        Some(4) => [12, 16].map(|offset| field::<4>(packet, offset).map(IpAddr::from)),
        Some(6) => [8, 24].map(|offset| field::<16>(packet, offset).map(IpAddr::from)),
        _ => [None; 2],
    };
    // What a machine sends to itself names no two stations.
    if from == to || from.is_some_and(|from| from.is_loopback()) {
        return (Party::Unknown, Party::Unknown);
    }
    let receiver = |to| if is_ip_group(to, false) { Party::Group } else { Party::Ip(to) };
    (from.map_or(Party::Unknown, Party::Ip), to.map_or(Party::Unknown, receiver))
}
