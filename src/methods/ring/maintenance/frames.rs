//! The MAC frames, and their bytes as Wireshark's `trmac` reads them.

use crate::model::contents::{BytesId, Content, TextId};
use crate::model::{StationId, Topology};
use crate::net::medium::ring::general::Audience;
use crate::records::{Event, TokenBits};
use crate::station::Packet;
use crate::station::packet::Origin;

/// Octets that a capture lacks: the start delimiter, the checksum, the end delimiter and the status.
const UNCAPTURED: usize = 7;
/// Access control, frame control, two addresses, and the length, classes and major vector.
const HEADER: usize = 18;
/// In the access-control octet `PPPTMRRR`, T tells a frame from a token.
const FRAME_BIT: u8 = 0x10;

const ALL_ON_THIS_RING: [u8; 6] = [0xC0, 0, 0xFF, 0xFF, 0xFF, 0xFF];
const PARAMETER_SERVER: [u8; 6] = [0xC0, 0, 0, 0, 0, 0x02];
const ERROR_MONITOR: [u8; 6] = [0xC0, 0, 0, 0, 0, 0x08];
const REPORT_SERVER: [u8; 6] = [0xC0, 0, 0, 0, 0, 0x10];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::methods::ring) enum MacFrame {
    /// With its type.
    Beacon(u8),
    Claim,
    Purge,
    ActiveMonitorPresent,
    StandbyMonitorPresent,
    AddressTest,
    RequestInitialization,
    NewMonitor,
    NaunChange,
    ErrorReport(SoftErrors),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::methods::ring) struct SoftErrors {
    pub line: u8,
    pub abort: u8,
    pub lost_frame: u8,
    pub token: u8,
}

/// What tells one kind from another on the wire.
struct Layout {
    name: &'static str,
    frame_control: u8,
    /// `None` for its own sender.
    to: Option<[u8; 6]>,
    /// The destination's in the high half, and the source's in the low.
    classes: u8,
    vector: u8,
    subvectors: &'static [Subvector],
}

#[derive(Clone, Copy)]
enum Subvector {
    BeaconType = 0x01,
    Naun = 0x02,
    PhysicalDrop = 0x0B,
    Product = 0x22,
    Version = 0x23,
    IsolatingCounts = 0x2D,
    OtherCounts = 0x2E,
}

impl Subvector {
    /// With its length and its id.
    fn len(self) -> usize {
        match self {
            Self::BeaconType => 4,
            Self::PhysicalDrop => 6,
            Self::Naun | Self::IsolatingCounts | Self::OtherCounts => 8,
            Self::Version => 12,
            Self::Product => 20,
        }
    }
}

/// The `type` of each.
pub(in crate::methods::ring) fn types() -> Vec<&'static str> {
    use MacFrame::*;
    let report = ErrorReport(SoftErrors::default());
    let rarer = [AddressTest, RequestInitialization, NewMonitor, NaunChange, report];
    [Beacon(0), Claim, Purge, ActiveMonitorPresent, StandbyMonitorPresent]
        .into_iter()
        .chain(rarer)
        .map(MacFrame::name)
        .collect()
}

impl MacFrame {
    fn layout(self) -> Layout {
        use Subvector::*;
        const USUAL: &[Subvector] = &[Naun, PhysicalDrop];
        let all = Some(ALL_ON_THIS_RING);
        let (name, frame_control, to, classes, vector, subvectors): (_, _, _, _, _, &[_]) = match self {
            Self::Beacon(_) => ("beacon", 2, all, 0, 0x02, &[BeaconType, Naun, PhysicalDrop]),
            Self::Claim => ("claim", 3, all, 0, 0x03, USUAL),
            Self::Purge => ("purge", 4, all, 0, 0x04, USUAL),
            Self::ActiveMonitorPresent => ("amp", 5, all, 0, 0x05, USUAL),
            Self::StandbyMonitorPresent => ("smp", 6, all, 0, 0x06, USUAL),
            Self::AddressTest => ("address_test", 1, None, 0, 0x07, &[]),
            Self::RequestInitialization => {
                ("request_initialization", 0, Some(PARAMETER_SERVER), 0x50, 0x20, &[Naun, Product, Version])
            }
            Self::NewMonitor => ("new_monitor", 0, Some(REPORT_SERVER), 0x40, 0x25, &[Naun, PhysicalDrop, Product]),
            Self::NaunChange => ("naun_change", 0, Some(REPORT_SERVER), 0x40, 0x26, USUAL),
            Self::ErrorReport(_) => (
                "error_report",
                0,
                Some(ERROR_MONITOR),
                0x60,
                0x29,
                &[IsolatingCounts, OtherCounts, Naun, PhysicalDrop],
            ),
        };
        Layout { name, frame_control, to, classes, vector, subvectors }
    }

    /// Its `type` in a log.
    pub fn name(self) -> &'static str {
        self.layout().name
    }

    /// Of the token that it waits for.
    pub fn priority(&self) -> u8 {
        if *self == Self::ActiveMonitorPresent { 7 } else { 0 }
    }

    pub fn needs_token(self) -> bool {
        !matches!(self, Self::Beacon(_) | Self::Claim | Self::Purge)
    }

    pub fn audience(self) -> Audience {
        match self {
            Self::Beacon(_) | Self::Claim | Self::Purge | Self::ActiveMonitorPresent => Audience::Everyone,
            Self::StandbyMonitorPresent => Audience::FirstTaker,
            _ => Audience::Sender,
        }
    }

    fn captured_len(self) -> usize {
        HEADER + self.layout().subvectors.iter().map(|subvector| subvector.len()).sum::<usize>()
    }

    pub fn wire_bits(self) -> u64 {
        8 * (self.captured_len() + UNCAPTURED) as u64
    }

    pub fn packet(self, from: StationId, naun: Option<StationId>, priority: u8, topology: &Topology) -> Packet {
        let (layout, own) = (self.layout(), topology.address(from));
        let length = (self.captured_len() - HEADER + 4) as u16;
        let controls = [priority << 5 | FRAME_BIT, layout.frame_control];
        let mut bytes =
            [&controls[..], &layout.to.unwrap_or(own), &own, &length.to_be_bytes(), &[layout.classes, layout.vector]]
                .concat();
        for &subvector in layout.subvectors {
            let end = bytes.len() + subvector.len();
            bytes.extend([subvector.len() as u8, subvector as u8]);
            match (subvector, self) {
                (Subvector::BeaconType, Self::Beacon(kind)) => bytes.extend([0, kind]),
                (Subvector::Naun, _) => bytes.extend(naun.into_iter().flat_map(|naun| topology.address(naun))),
                (Subvector::IsolatingCounts, Self::ErrorReport(counts)) => {
                    bytes.extend([counts.line, 0, 0, 0, counts.abort])
                }
                (Subvector::OtherCounts, Self::ErrorReport(counts)) => {
                    bytes.extend([counts.lost_frame, 0, 0, 0, counts.token])
                }
                _ => {}
            }
            bytes.resize(end, 0);
        }
        let (to, origin) = (layout.to.is_none().then_some(from), Origin::Control(layout.name));
        Packet { from, to, origin, bits: self.wire_bits(), bytes: Some(bytes.into()), access: TokenBits::default() }
    }

    /// The record of a packet's start, and the contents that it refers to.
    pub fn start_of(packet: &Packet, topology: &Topology) -> (Event, [Content; 2]) {
        let name = packet.control().unwrap_or_default();
        let [(kind, name), (bytes, content)] = [name.as_bytes(), packet.bytes()].map(|it| topology.contents().add(it));
        let (kind, bytes) = (TextId(kind), Some(BytesId(bytes)));
        (
            Event::Control { wire_bits: packet.bits, to: packet.from, broadcast: packet.to.is_none(), kind, bytes },
            [name, content],
        )
    }

    /// Those that a station acts on. It goes by the bytes too, which a station of a program's own may have rewritten.
    pub fn read(packet: &Packet) -> Option<Self> {
        let beacon = Self::Beacon(packet.bytes().get(HEADER + 3).copied().unwrap_or(0));
        let known = [
            beacon,
            Self::Claim,
            Self::Purge,
            Self::ActiveMonitorPresent,
            Self::StandbyMonitorPresent,
            Self::AddressTest,
            Self::RequestInitialization,
        ];
        let is_it = |mac: &Self| {
            packet.control() == Some(mac.name()) && packet.bytes().get(HEADER - 1) == Some(&mac.layout().vector)
        };
        known.into_iter().find(is_it)
    }

    /// Whether a beacon gives this address as its sender's upstream neighbour.
    pub fn names(beacon: &Packet, address: [u8; 6]) -> bool {
        let at = HEADER + Subvector::BeaconType.len() + 2;
        beacon.bytes().get(at..at + 6) == Some(&address)
    }
}
