//! Hints to the compiler and the processor. No result depends on them.
//!
//! These, and `inline(always)` and `inline(never)`, belong only where a run is 1% slower without.

const LINE: usize = 64;
/// The state of so many processes stays in a core's own cache, and needs no fetching ahead.
pub(crate) const CACHED_PROCESSES: usize = 1500;

/// Marks a condition that the plain course of a frame does not meet, so that the compiler lays that
/// course out in a straight line and keeps its values in registers.
#[inline(always)]
pub(crate) fn seldom(condition: bool) -> bool {
    if condition {
        std::hint::cold_path();
    }
    condition
}

/// Starts to bring a value into the cache, and does not wait for it. Any address will do.
pub(crate) fn prefetch<T>(value: *const T) {
    let nowhere: &[u8] = &[];
    let first = value.addr().wrapping_sub(nowhere.as_ptr().addr());
    // However it lies across the lines, the last of its parts begins this far in.
    let last = size_of::<T>() - align_of::<T>();
    for line in 0..last.div_ceil(LINE) + 1 {
        prefetch_index::prefetch_index(nowhere, first.wrapping_add(last.min(line * LINE)));
    }
}
