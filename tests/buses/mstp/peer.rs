//! All that lies between the master `bacnet-mstp-core`, unchanged, and lansim's serial bus.

use bacnet_mstp_core::codec::{self, FrameType};
use bacnet_mstp_core::npdu::NetworkPriority;
use bacnet_mstp_core::{
    Action, ExtendedStorage, Instant, MasterCore, MstpCoreConfig, ReceiveError, ReplyDecision, RequestId,
};
use lansim::station::{Control, Frame, Input, Listen, Nic, Timer};
use lansim::{Duration, Time};

const PS_PER_NS: u128 = 1000;

/// A frame by the crate's own codec.
pub fn encode(code: u8, destination: u8, source: u8, data: &[u8]) -> Vec<u8> {
    let mut octets = vec![0; 2000];
    let length =
        codec::Frame::new(FrameType::from_raw(code), destination, source, data).encode_into(&mut octets).unwrap();
    octets.truncate(length);
    octets
}

fn instant(time: Time) -> Instant {
    Instant::from_nanos((time.as_ps() / PS_PER_NS) as u64)
}

/// As our stations fill a frame. The crate reads in it whether a reply is expected.
fn npdu(frame: &Frame) -> Vec<u8> {
    let mut npdu = vec![1, if frame.is_request() { 0x84 } else { 0x80 }, 0x80];
    npdu.resize(frame.bits() as usize / 8, 0);
    npdu
}

fn config(nic: &Nic, addresses: &[u8]) -> MstpCoreConfig {
    let mut config = MstpCoreConfig::for_baud_rate(38_400).unwrap();
    (config.station, config.extended_frames) = (addresses[nic.index() as usize], true);
    (config.max_master, config.max_info_frames) = (nic.setting("max_master"), nic.setting("max_info_frames"));
    config
}

/// A master with its network's `addresses`, `max_master` and `max_info_frames`.
pub async fn master(nic: Nic) {
    let addresses: Vec<u8> = nic.settings("addresses");
    let address_of = |frame: &Frame| frame.to().map_or(255, |to| addresses[nic.index_of(to).unwrap() as usize]);
    let mut storage = Box::new(ExtendedStorage::<16, 4>::new());
    let mut core = MasterCore::new(config(&nic, &addresses), &mut storage, instant(nic.now())).unwrap();
    // The frames that the crate has been given.
    let (mut given, mut newest) = (Vec::<Frame>::new(), None);
    let (mut sending, mut request, mut timer) = (None, None::<RequestId>, None::<(Instant, Timer)>);
    nic.listen(Listen::OCTETS);
    nic.deliver_if_accepted();
    loop {
        let now = instant(nic.now());
        match core.poll_action() {
            Action::Transmit { id, .. } => {
                let Ok(octets) = core.on_transmit_started(id, now) else { continue };
                let (code, to) = (octets[2], octets[3]);
                sending = Some(id);
                let is_it =
                    |frame: &Frame| address_of(frame) == to && encode(code, to, octets[4], &npdu(frame)) == octets;
                let is_data =
                    |frame: &Frame| (frame.bits() > 8 * 501) == (code >= 32) && matches!(code, 5 | 6 | 32 | 33);
                match given.iter().position(|frame| is_data(frame) && is_it(frame)) {
                    Some(place) => nic.send_as(&given.remove(place), octets),
                    None => {
                        let kind = ["token", "poll", "poll_reply"].get(usize::from(code)).unwrap_or(&"postponed");
                        nic.send_control(Control::new(kind).bytes(octets))
                    }
                };
                continue;
            }
            Action::DeliverNpdu { request_id, .. } => {
                nic.accept();
                request = request_id;
                continue;
            }
            Action::SetDirection(_) | Action::DeliverFrame { .. } => continue,
            Action::Idle => {}
        }
        // Its clock counts nanoseconds. A timer that runs from now keeps the picoseconds that it leaves out.
        if core.next_deadline() != timer.map(|(due, _)| due) {
            timer.into_iter().for_each(|(_, timer)| _ = nic.cancel(timer));
            let wait = |due: Instant| Duration::from_nanos(due.as_nanos().saturating_sub(now.as_nanos()));
            timer = core.next_deadline().map(|due| (due, nic.timer(wait(due))));
        }
        let input = nic.input().await;
        let now = instant(nic.now());
        match input {
            Input::Octet(octet) => core.on_octet(octet, now),
            Input::ReceiveError => core.on_receive_error(ReceiveError::Framing, now),
            Input::Sent(_) => core.on_transmit_complete(sending.take().unwrap(), now),
            Input::Timer(_) => {
                timer = None;
                core.on_deadline(now);
            }
            Input::FrameWaiting => {
                if let Some((reply, id)) = nic.new_reply().and_then(|reply| Some((reply, request.take()?)))
                    && core.complete_request(id, ReplyDecision::Data(&npdu(&reply)), now).is_ok()
                {
                    given.insert(0, reply);
                }
                // Frames are numbered as they are made.
                for frame in nic.frames().into_iter().filter(|frame| Some(frame.number()) > newest).collect::<Vec<_>>()
                {
                    newest = newest.max(Some(frame.number()));
                    if given.first().is_none_or(|reply| reply.number() != frame.number()) {
                        match core.enqueue_npdu(address_of(&frame), &npdu(&frame), NetworkPriority::Normal, now) {
                            Ok(_) => given.push(frame),
                            Err(_) => nic.give_up(&frame),
                        }
                    }
                }
            }
            _ => {}
        }
    }
}
