use lansim::Time;
use lansim::station::Nic;

/// Each station in turn has a window, in which it may send one frame of 64 bytes.
pub async fn tdma(nic: Nic) {
    let window = nic.time_of(512) + nic.latency();
    let mut opens = Time::ZERO + window * nic.index().into();
    loop {
        nic.set_state("idle");
        let frame = nic.next_frame().await;
        while opens < nic.now() {
            opens += window * nic.stations().into();
        }
        nic.set_state("waiting");
        nic.sleep_until(opens).await;
        nic.set_state("sending");
        nic.send(&frame).await;
    }
}
