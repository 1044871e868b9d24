//! IEEE 802.3's half-duplex MAC, as a station of your own. It gives the timelines of lansim's `csma-cd`.
//!
//! This program is the whole command line, with one more kind:
//! `cargo run --example csma_cd -- trace models/ethernet.toml --set 'network.*.kind=my-csma-cd' --limit 20`

use std::process::ExitCode;

use lansim::station::{Bits, Kind, Logic, Nic, register};
use lansim::{Duration, Time};

/// The station, as a sequential body.
pub async fn csma_cd(mut nic: Nic) {
    let jam: Duration = nic.setting("jam");
    let attempt_limit: u32 = nic.setting("attempt_limit");
    let backoff_limit: u32 = nic.setting("backoff_limit");
    loop {
        // After a collision this is the same frame again.
        let frame = nic.next_frame().await;
        defer(&nic).await;

        let preamble_ends = nic.now() + nic.preamble();
        if !nic.send(&frame).or_collision().await.overlapped() {
            continue;
        }
        // 4.2.3.2.4: it completes its preamble, and jams.
        nic.jam(preamble_ends - nic.now() + jam).await;

        // 4.2.3.2.5: truncated binary exponential backoff.
        if frame.attempt() >= attempt_limit {
            nic.give_up(&frame);
        } else {
            let slots = nic.random().below(1 << frame.attempt().min(backoff_limit));
            nic.back_off(slots, nic.slot()).await;
        }
    }
}

/// 4.2.3.2.1: waits for the carrier to end, and for the interframe gap.
async fn defer(nic: &Nic) {
    let mut has_told = false;
    loop {
        let gap_end = gap_end(nic);
        if gap_end.is_none() && !nic.carrier() {
            return;
        }
        if !std::mem::replace(&mut has_told, true) {
            nic.defer();
        }
        match gap_end {
            // When the gap ends it sends, even if carrier has appeared meanwhile.
            Some(gap_end) => return nic.sleep_until(gap_end).await,
            None => nic.carrier_is(false).await,
        }
    }
}

/// When the interframe gap ends, if one is running. An idle station listens for nothing, so it works this out from
/// the past carrier. Carrier that comes and goes within a gap does not restart it.
pub fn gap_end(nic: &Nic) -> Option<Time> {
    let ends = nic.recent_carrier().into_iter().filter_map(|carrier| carrier.off);
    let gap_end = ends.fold(None, |gap_end, end| if Some(end) > gap_end { Some(end + nic.gap()) } else { gap_end });
    gap_end.filter(|gap_end| *gap_end >= nic.now())
}

/// A `kind` for the station, with the keys that it reads.
pub fn kind(name: &'static str, station: impl Into<Logic>) -> Kind {
    Kind::bus(name, station)
        .default("rate", "10 Mb/s")
        .default("max_frame", "1518 B")
        .key::<Duration>("slot", "512 bit", "The unit of backoff.")
        .key::<Duration>("gap", "96 bit", "The interframe gap.")
        .key::<Bits>("preamble", "64 bit", "Sent before each frame.")
        .key::<Bits>("min_frame", "64 B", "Shorter frames are padded to this.")
        .key::<Duration>("jam", "32 bit", "Sent after a collision.")
        .key::<u32>("attempt_limit", "16", "The collision at which a frame is dropped.")
        .key::<u32>("backoff_limit", "10", "The most times that the backoff range doubles.")
        .require("backoff_limit", "32 or less", |limit: &u32| *limit <= 32)
}

fn main() -> ExitCode {
    register(kind("my-csma-cd", csma_cd));
    lansim::main()
}
