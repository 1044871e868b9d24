//! A packet capture for Wireshark: an interface for each network, a packet for each transmission.

use std::collections::BTreeMap;
use std::io::{self, Write};

use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::pcapng::blocks::opt_common::CommonOption;
use pcap_file::pcapng::{PcapNgWriteError, PcapNgWriter};
use pcap_file::{DataLink, Endianness};
use rustc_hash::FxHashMap;

use crate::kernel::Time;
use crate::model::contents::{BytesId, Content};
use crate::model::fault::{Fault, FaultKind};
use crate::model::profile::{Framing, HeaderField};
use crate::model::spec::{Network, Timing};
use crate::model::{StationId, Topology};
use crate::records::bpdu::{self, Bpdu};
use crate::records::lineage::Lineage;
use crate::records::words::printable;
use crate::records::{Event, Record};
use crate::trace::wire::{Harm, LastingFaults};

/// Bytes kept of a packet that has none of its own. The rest would be zeros.
const SNAP_LENGTH: u32 = 128;
/// The most that Wireshark takes.
const FULL_SNAP_LENGTH: u32 = 1 << 18;
/// Among a packet's flags.
const CRC_ERROR: u32 = 1 << 24;

/// What a header tells. Bridges are transparent, so the addresses are those of the frame's two ends.
#[derive(Clone, Copy)]
struct Envelope {
    from: StationId,
    /// `None` for a broadcast.
    to: Option<StationId>,
    priority: u8,
}

/// What the records so far have said of a frame, a copy or a BPDU under way.
#[derive(Clone)]
struct Frame {
    envelope: Envelope,
    /// An application's, and the bits of it that earlier fragments have carried on this hop.
    payload: Option<Content>,
    carried: u64,
    attempt: u32,
    wire_bits: u64,
    wire_bytes: Option<Content>,
    start: Time,
    start_chosen: bool,
    is_damaged: bool,
}

/// One transmission.
struct Packet {
    sender: StationId,
    start: Time,
    /// By a bit error or a `damage` fault.
    is_damaged: bool,
    envelope: Envelope,
    wire_bits: u64,
    body: Body,
    comment: String,
}

enum Body {
    Bytes(Content),
    /// With its own header.
    Whole(Content),
    /// For a frame that has no bytes.
    Words(String),
}

pub(super) struct Capture<'a> {
    topology: &'a Topology,
    writer: PcapNgWriter<&'a mut dyn Write>,
    /// By key.
    frames: FxHashMap<u64, Frame>,
    lineage: Lineage<Frame>,
    /// The control frames under way, by their ends, which no record tells.
    control_frames: BTreeMap<(Time, StationId), Packet>,
    /// The key of the latest transmission, if that is one of those.
    last_control_frame: Option<(Time, StationId)>,
    /// By network.
    faults: Vec<LastingFaults>,
}

impl<'a> Capture<'a> {
    pub fn new(topology: &'a Topology, out: &'a mut dyn Write) -> io::Result<Self> {
        let mut writer = PcapNgWriter::with_endianness(out, Endianness::Little).map_err(io_error)?;
        let model = topology.model();
        let has_payloads = model.traffic.iter().any(|traffic| matches!(traffic.timing, Timing::Application(_)));
        for network in &model.networks {
            let has_bytes = has_payloads || network.profile.own_stations;
            let snap_length = if has_bytes { FULL_SNAP_LENGTH } else { SNAP_LENGTH };
            writer.write_pcapng_block(interface(network, snap_length)).map_err(io_error)?;
        }
        let (frames, control_frames, last_control_frame) = Default::default();
        let faults = model.networks.iter().map(|network| LastingFaults::of(topology, network)).collect();
        Ok(Self { topology, writer, frames, lineage: Lineage::new(model), control_frames, last_control_frame, faults })
    }

    pub fn observe(&mut self, record: &Record, chosen: bool) -> io::Result<()> {
        self.write_control_frames(record.time())?;
        let Some(key) = record.key() else {
            self.follow_control_frame(record, chosen);
            return Ok(());
        };
        let (sender, topology) = (record.entity(), self.topology);
        let content = |bytes: Option<BytesId>| topology.bytes(bytes?);
        let Some(record) = &record.as_hop() else { return Ok(()) };
        if let Some(parent) = self.lineage.parent(record.cause()).filter(|_| record.copy().is_some()) {
            self.frames.entry(key).or_insert_with(|| parent.clone());
        }
        if let Some(frame) = self.frames.get(&key).filter(|_| Lineage::<()>::begets(topology, record)) {
            self.lineage.note(record.seq(), record.time(), frame.clone());
        }
        match (*record.event(), self.frames.get_mut(&key)) {
            (Event::Arrive { priority, to, broadcast, bytes, .. }, _) => {
                let envelope = Envelope { from: sender, to: (!broadcast).then_some(to), priority };
                self.frames.insert(key, Frame::new(envelope, content(bytes)));
            }
            (Event::BpduReady { priority, bytes, .. }, _) => {
                self.frames
                    .insert(key, Frame::new(Envelope { from: sender, to: None, priority }, content(Some(bytes))));
            }
            (Event::Control { wire_bits, bytes, .. }, Some(frame)) => {
                (frame.wire_bits, frame.start_chosen, frame.start, frame.is_damaged) =
                    (wire_bits, chosen, record.time(), false);
                frame.wire_bytes = content(bytes).filter(|bytes| Some(bytes) != frame.payload.as_ref());
            }
            (Event::Forward { priority, .. }, Some(frame)) => (frame.envelope.priority, frame.carried) = (priority, 0),
            (Event::TxStart { attempt, wire_bits, bytes, .. }, Some(frame)) => {
                (frame.attempt, frame.wire_bits, frame.start_chosen) = (attempt, wire_bits, chosen);
                (frame.wire_bytes, frame.start, frame.is_damaged) = (content(bytes), record.time(), false);
            }
            (Event::TxEnd { bits, .. }, Some(frame)) => {
                let packet = (chosen || frame.start_chosen).then(|| {
                    let (body, comment) = match record.frame() {
                        Some(number) => (frame.body(number, record.fragment(), bits), number.to_string()),
                        None => frame.bpdu_body(topology),
                    };
                    let Frame { start, is_damaged, envelope, wire_bits, .. } = *frame;
                    Packet { sender, start, is_damaged, envelope, wire_bits, body, comment }
                });
                frame.carried = frame.carried.saturating_add(bits);
                if record.bpdu().is_some() {
                    self.frames.remove(&key);
                }
                packet.map_or(Ok(()), |packet| self.write(record.time(), packet))?;
            }
            (Event::BitError { .. } | Event::FaultEnd { .. }, Some(frame)) => frame.is_damaged = true,
            (Event::Deliver | Event::Drop { .. } | Event::Flood { .. }, _) => drop(self.frames.remove(&key)),
            _ => {}
        }
        Ok(())
    }

    /// `end` is how far the capture reaches.
    pub fn finish(mut self, end: Time) -> io::Result<()> {
        self.write_control_frames(end)?;
        self.writer.into_inner().flush()
    }

    fn follow_control_frame(&mut self, record: &Record, chosen: bool) {
        let sender = record.entity();
        self.last_control_frame.take_if(|_| matches!(record.event(), Event::Control { .. }));
        match *record.event() {
            Event::Control { wire_bits, to, broadcast, kind, bytes } if chosen => {
                let comment = printable(self.topology, kind);
                let body = match bytes.and_then(|bytes| self.topology.bytes(bytes)) {
                    Some(bytes) if is_mac_frame(self.topology, sender, &bytes) => Body::Whole(bytes),
                    Some(bytes) => Body::Bytes(bytes),
                    None if comment == "jam" => return,
                    None => Body::Words(comment.clone()),
                };
                let envelope = Envelope { from: sender, to: (!broadcast).then_some(to), priority: 0 };
                let end = record.time() + self.topology.network(sender).time_of(wire_bits);
                let (start, is_damaged) = (record.time(), false);
                self.control_frames
                    .insert((end, sender), Packet { sender, start, is_damaged, envelope, wire_bits, body, comment });
                self.last_control_frame = Some((end, sender));
            }
            event if Harm::told_by(self.topology, &event, record.time()).is_some() => {
                let hit = self.last_control_frame.and_then(|key| self.control_frames.get_mut(&key));
                hit.into_iter().for_each(|packet| packet.is_damaged = true);
            }
            Event::Collision { .. } | Event::Abort => self.control_frames.retain(|(_, station), _| *station != sender),
            _ => {}
        }
    }

    fn write_control_frames(&mut self, until: Time) -> io::Result<()> {
        while let Some(first) = self.control_frames.first_entry().filter(|first| first.key().0 <= until) {
            let ((end, _), packet) = first.remove_entry();
            self.write(end, packet)?;
        }
        Ok(())
    }

    /// A packet is stamped with its end, as a capturing station would.
    fn write(&mut self, end: Time, packet: Packet) -> io::Result<()> {
        let (network, (data, length)) = (self.topology.network_of(packet.sender), packet.data(self.topology));
        let faults = self.faults[network.index()].during(packet.start, end);
        let mut faults = faults.filter(|fault| fault.at < end && fault.concerns(packet.sender));
        let silences = |it: &Fault| {
            it.kind == FaultKind::Mute && it.at <= packet.start && it.until.is_none_or(|until| until >= end)
        };
        if faults.clone().any(silences) {
            return Ok(());
        }
        let is_damaged = packet.is_damaged
            || faults.any(|it| matches!(it.kind, FaultKind::Mute | FaultKind::Jabber | FaultKind::Noise));
        let mut options = vec![EnhancedPacketOption::Common(CommonOption::Comment(shortened(packet.comment).into()))];
        options.extend(is_damaged.then_some(EnhancedPacketOption::Flags(CRC_ERROR)));
        let block = EnhancedPacketBlock {
            interface_id: network.0,
            timestamp: stamp(end)?,
            // Wireshark takes a length past 2^31 for damage.
            original_len: length.min(i32::MAX as u64) as u32,
            data: data.into(),
            options,
        };
        self.writer.write_pcapng_block(block).map(drop).map_err(io_error)
    }
}

impl Frame {
    fn new(envelope: Envelope, payload: Option<Content>) -> Self {
        let (carried, attempt, wire_bits, wire_bytes, start, start_chosen, is_damaged) = Default::default();
        Self { envelope, payload, carried, attempt, wire_bits, wire_bytes, start, start_chosen, is_damaged }
    }

    /// With its type.
    fn bpdu_body(&self, topology: &Topology) -> (Body, String) {
        let (bytes, sender) = (self.payload.clone().unwrap_or_default(), self.envelope.from);
        let link_type = topology.network(sender).profile.framing.link_type;
        let body = match (&self.wire_bytes, bpdu::captured(link_type, topology.address(sender), &bytes)) {
            (None, Some(whole)) => Body::Whole(whole.into()),
            (framed, _) => Body::Bytes(framed.as_ref().unwrap_or(&bytes).clone()),
        };
        (body, Bpdu::parse(&bytes).map_or(bpdu::CONFIGURATION, Bpdu::kind).to_owned())
    }

    /// Of a transmission that carries so many of its bits.
    fn body(&self, number: u64, fragment: Option<u32>, bits: u64) -> Body {
        match (&self.wire_bytes, &self.payload) {
            (Some(bytes), _) => Body::Bytes(bytes.clone()),
            (None, Some(payload)) => {
                let offset = |bits: u64| bits.div_ceil(8).min(payload.len() as u64) as usize;
                Body::Bytes(payload[offset(self.carried)..offset(self.carried.saturating_add(bits))].into())
            }
            (None, None) => {
                let fragment = fragment.map_or(String::new(), |fragment| format!(", fragment {fragment}"));
                Body::Words(format!("frame {number}, attempt {}{fragment}", self.attempt))
            }
        }
    }
}

impl Packet {
    /// The bytes that are kept, and the whole length.
    fn data(&self, topology: &Topology) -> (Vec<u8>, u64) {
        let profile = &topology.network(self.sender).profile;
        let octet_bits = profile.serial.map_or(8, |serial| serial.octet_bits.max(1).into());
        let on_wire = self.wire_bits.saturating_sub(profile.preamble).div_ceil(octet_bits);
        let mut data = header(topology, &profile.framing, self.envelope);
        let (length, kept) = match (&self.body, data.is_empty()) {
            // The dissector of a MAC frame, or of a link type that the stations have named, would take padding or words for damage.
            (Body::Bytes(bytes), true) | (Body::Whole(bytes), _) => {
                data = bytes.to_vec();
                (bytes.len() as u64, FULL_SNAP_LENGTH)
            }
            (Body::Words(_), true) => (on_wire, 0),
            (Body::Bytes(bytes), false) => {
                data.extend_from_slice(bytes);
                (on_wire.max(data.len() as u64), FULL_SNAP_LENGTH)
            }
            (Body::Words(words), false) => {
                let length = on_wire.max(data.len() as u64);
                data.extend_from_slice(words.as_bytes());
                (length, SNAP_LENGTH)
            }
        };
        data.resize(length.min(kept.into()) as usize, 0);
        (data, length)
    }
}

/// Whether a control frame's bytes start with an 802.5 header: access control, a MAC frame's frame control, and two addresses.
fn is_mac_frame(topology: &Topology, sender: StationId, bytes: &[u8]) -> bool {
    topology.network(sender).profile.maintenance().is_some()
        && bytes.get(8..14).is_some_and(|source| source == topology.address(sender) && bytes[1] >> 6 == 0)
}

fn interface(network: &Network, snaplen: u32) -> InterfaceDescriptionBlock<'_> {
    let mut options = vec![
        InterfaceDescriptionOption::IfName(network.name.as_str().into()),
        InterfaceDescriptionOption::IfDescription(format!("{} ({})", network.name, network.kind).into()),
        InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO),
    ];
    options.extend(network.rate.map(|rate| InterfaceDescriptionOption::IfSpeed(rate.bits_per_second().round() as u64)));
    let linktype = DataLink::from(u32::from(network.profile.framing.link_type));
    InterfaceDescriptionBlock { linktype, snaplen, options }
}

/// An option's length has 16 bits.
fn shortened(mut comment: String) -> String {
    comment.truncate(comment.floor_char_boundary(u16::MAX.into()));
    comment
}

fn header(topology: &Topology, framing: &Framing, envelope: Envelope) -> Vec<u8> {
    let mut header = Vec::new();
    for field in &framing.header {
        match field {
            HeaderField::To => header.extend(envelope.to.map_or([0xFF; 6], |to| topology.address(to))),
            HeaderField::From => header.extend(topology.address(envelope.from)),
            HeaderField::Octets(octets) => header.extend(octets),
            HeaderField::Priority(rest) => header.push(envelope.priority.min(7) << 5 | rest),
        }
    }
    header
}

fn stamp(time: Time) -> io::Result<std::time::Duration> {
    let too_late = |_| io::Error::other("pcapng's nanosecond stamps end after 584 years; cut the log with --until");
    u64::try_from(super::nanoseconds(time)).map(std::time::Duration::from_nanos).map_err(too_late)
}

fn io_error(error: PcapNgWriteError) -> io::Error {
    match error {
        PcapNgWriteError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}
