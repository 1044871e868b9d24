//! The stated limits, well above real use.

/// Frames generated and neither delivered nor dropped, in one run.
pub const FRAMES_IN_FLIGHT: u64 = 5_000_000;
/// Messages handled in a row while the clock stands still.
pub const MESSAGES_PER_INSTANT: u64 = 50_000_000;
/// Points in one sweep.
pub const SWEEP_POINTS: usize = 1_000_000;
/// Networks in a model.
pub const NETWORKS: usize = 10_000;
/// Bridges, routes or traffic sections in a model.
pub const SECTIONS: usize = 100_000;
/// Ports of one bridge, which a BPDU numbers in twelve bits.
pub const PORTS: usize = 4095;
/// Crossings by frames that have gone round a loop of bridges, in one storm.
pub const STORM: u64 = 1_000_000;
/// Ordinary stations on one network, and servers in one queue.
pub const STATIONS_PER_NETWORK: u64 = 1_000_000;
/// Ordinary stations in a model.
pub const STATIONS: u64 = 2_000_000;
/// Senders, added up over the traffic sections.
pub const SOURCES: usize = 4_000_000;
/// Independent replications of one model.
pub const REPLICATIONS: u64 = 1_000_000;
/// Frames in one batch arrival, or their mean.
pub const BATCH: u64 = 1_000_000;
/// Bits in a frame, or their mean.
pub const FRAME_BITS: u64 = 1_000_000_000_000;
/// The largest seed, so that JSON readers keep it whole.
pub const SEED: u64 = (1 << 53) - 1;
/// Characters in a name.
pub const NAME_LENGTH: usize = 200;
/// Bytes in a model file.
pub const MODEL_BYTES: u64 = 32_000_000;
/// The least probability of p-persistence. Each refusal to send costs an event and no record.
pub const LEAST_PERSISTENCE: f64 = 1e-6;
/// The shortest spells of an on-off source from one arrival to the next. Each costs a draw and makes no record.
pub const SPELLS_PER_ARRIVAL: f64 = 10_000.0;
/// Bytes in one row of a traffic table.
pub const ROW_BYTES: usize = 1_000_000;
/// Bytes in one packet or block of a capture.
pub const BLOCK_BYTES: usize = 16_000_000;
/// Bytes in a workbook, packed or unpacked.
#[cfg(feature = "xlsx")]
pub const WORKBOOK_BYTES: u64 = 500_000_000;
/// Different addresses in one traffic file, and interfaces in one capture.
pub const ADDRESSES: usize = 250_000;
