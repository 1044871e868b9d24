//! The stated limits, well above real use.

/// Frames generated and neither delivered nor dropped, in one run.
pub const FRAMES_IN_FLIGHT: u64 = 5_000_000;
/// Messages handled in a row while the clock stands still.
pub const MESSAGES_PER_INSTANT: u64 = 50_000_000;
/// Points in one sweep.
pub const SWEEP_POINTS: usize = 1_000_000;
