//! A packet capture for Wireshark: an interface for each network, a packet for each transmission.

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
use crate::model::profile::{Framing, HeaderField, Profile};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};

/// Bytes kept of each packet. The rest would be zeros.
const SNAP_LENGTH: u32 = 128;

/// What the records so far have said of a frame under way.
struct Frame {
    from: StationId,
    to: StationId,
    priority: u8,
    attempt: u32,
    wire_bits: u64,
    start_chosen: bool,
}

pub(super) struct Capture<'a> {
    topology: &'a Topology,
    writer: PcapNgWriter<&'a mut dyn Write>,
    frames: FxHashMap<u64, Frame>,
}

impl<'a> Capture<'a> {
    pub fn new(topology: &'a Topology, out: &'a mut dyn Write) -> io::Result<Self> {
        let mut writer = PcapNgWriter::with_endianness(out, Endianness::Little).map_err(io_error)?;
        for network in &topology.model().networks {
            writer.write_pcapng_block(interface(network)).map_err(io_error)?;
        }
        Ok(Self { topology, writer, frames: FxHashMap::default() })
    }

    pub fn observe(&mut self, record: &Record, chosen: bool) -> io::Result<()> {
        let Some(number) = record.frame() else { return Ok(()) };
        match (*record.event(), self.frames.get_mut(&number)) {
            (Event::Arrive { priority, to, .. }, _) => {
                let from = record.entity();
                self.frames.insert(number, Frame { from, to, priority, attempt: 0, wire_bits: 0, start_chosen: false });
            }
            (Event::Forward { priority, .. }, Some(frame)) => frame.priority = priority,
            (Event::TxStart { attempt, wire_bits, .. }, Some(frame)) => {
                (frame.attempt, frame.wire_bits, frame.start_chosen) = (attempt, wire_bits, chosen);
            }
            (Event::TxEnd { .. }, Some(frame)) if chosen || frame.start_chosen => {
                let packet = packet(self.topology, record, number, frame)?;
                self.writer.write_pcapng_block(packet).map_err(io_error)?;
            }
            (Event::Deliver | Event::Drop { .. }, _) => drop(self.frames.remove(&number)),
            _ => {}
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        self.writer.into_inner().flush()
    }
}

fn interface(network: &Network) -> InterfaceDescriptionBlock<'_> {
    let mut options = vec![
        InterfaceDescriptionOption::IfName(network.name.as_str().into()),
        InterfaceDescriptionOption::IfDescription(format!("{} ({})", network.name, network.kind).into()),
        InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO),
    ];
    options.extend(network.rate.map(|rate| InterfaceDescriptionOption::IfSpeed(rate.bits_per_second().round() as u64)));
    let linktype = DataLink::from(u32::from(network.profile.framing.link_type));
    InterfaceDescriptionBlock { linktype, snaplen: SNAP_LENGTH, options }
}

/// The packet of a transmission, stamped with its end as a capturing station would.
fn packet(topology: &Topology, end: &Record, number: u64, frame: &Frame) -> io::Result<EnhancedPacketBlock<'static>> {
    let Profile { framing, preamble, .. } = &topology.network(end.entity()).profile;
    let mut data = header(topology, framing, frame);
    // Wireshark takes a length past 2^31 for damage.
    let bytes = frame.wire_bits.saturating_sub(*preamble).div_ceil(8);
    let original_len = bytes.max(data.len() as u64).min(i32::MAX as u64) as u32;
    write!(data, "frame {number}, attempt {}", frame.attempt)?;
    if let Some(fragment) = end.fragment() {
        write!(data, ", fragment {fragment}")?;
    }
    data.resize(original_len.min(SNAP_LENGTH) as usize, 0);
    Ok(EnhancedPacketBlock {
        interface_id: topology.network_of(end.entity()).0,
        timestamp: stamp(end.time())?,
        original_len,
        data: data.into(),
        options: vec![EnhancedPacketOption::Common(CommonOption::Comment(number.to_string().into()))],
    })
}

/// Bridges are transparent, so the addresses are those of the frame's two ends.
fn header(topology: &Topology, framing: &Framing, frame: &Frame) -> Vec<u8> {
    let mut header = Vec::new();
    for field in &framing.header {
        match field {
            HeaderField::To => header.extend(address(topology, frame.to)),
            HeaderField::From => header.extend(address(topology, frame.from)),
            HeaderField::Octets(octets) => header.extend(octets),
            HeaderField::Priority(rest) => header.push(frame.priority.min(7) << 5 | rest),
        }
    }
    header
}

/// A local address: `02`, the network's number, the station's. Its top bit stays clear, since on a
/// ring that would announce a source route.
fn address(topology: &Topology, station: StationId) -> [u8; 6] {
    let [.., network_high, network_low] = topology.network_of(station).0.to_be_bytes();
    let [_, high, middle, low] = topology.index_in_network(station).to_be_bytes();
    [0x02, network_high, network_low, high, middle, low]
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
