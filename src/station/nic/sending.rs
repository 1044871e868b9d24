//! What a station puts on the wire.

use super::{Nic, act, port};
use crate::kernel::Duration;
use crate::model::contents::Content;
use crate::records::{Event, TokenBits};
use crate::station::input::Timer;
use crate::station::local::{self, Action, check_bits, check_length, checked, misuse};
use crate::station::packet::{Control, Frame, Origin, Packet};
use crate::station::port::{Port, PortAction, Sending};
use crate::station::wait::Transmission;

/// # Sending
impl Nic {
    /// Starts to send a frame, whatever is on the wire. On a bus it must be the head, unless frames go
    /// [in any order](crate::station::Kind::in_any_order).
    ///
    /// A frame or a fragment that has gone already goes again as a control frame of type `copy`: it is heard, and counts for nothing.
    #[track_caller]
    pub fn send(&self, frame: &Frame) -> Transmission {
        self.send_frame(frame, None)
    }

    /// Starts to send the [`head`](Self::head), which there must be.
    #[track_caller]
    pub fn send_head(&self) -> Transmission {
        let Some(head) = self.head() else { misuse("sends its head, but has no frame") };
        self.send(&head)
    }

    /// As [`send`](Self::send), framed as these bytes. They take the place of its size and the network's `overhead`.
    #[track_caller]
    pub fn send_as(&self, frame: &Frame, bytes: impl AsRef<[u8]>) -> Transmission {
        self.send_frame(frame, Some(checked(bytes.as_ref())))
    }

    /// Starts to send a frame of the protocol's own.
    #[track_caller]
    pub fn send_control(&self, control: Control) -> Transmission {
        let Control { kind, to, bits, bytes } = control;
        if to.is_some_and(|to| self.index_of(to).is_none()) {
            misuse(format_args!("sends {kind} to a station of another network"));
        }
        let wire_bits = port::wire_bits(self.network(), bits);
        if wire_bits == 0 {
            misuse(format_args!("sends {kind} with no bits; give it `bits` or `bytes`"));
        }
        if let Some(bytes) = &bytes {
            check_length(bytes);
        }
        self.start_control(Control { kind, to, bits, bytes }, wire_bits)
    }

    /// Starts to send raw octets: a control frame of type `octets`, for everyone.
    #[track_caller]
    pub fn send_octets(&self, octets: impl AsRef<[u8]>) -> Transmission {
        self.send_control(Control::new("octets").bytes(octets))
    }

    /// On a bus: jams for so long, in place of the rest of whatever it is sending. Outside a frame of the
    /// traffic, a jam is a control frame of whole bits.
    #[track_caller]
    pub fn jam(&self, duration: Duration) -> Transmission {
        self.require(!self.is_on_ring(), "jams", "a bus");
        if duration.is_zero() {
            misuse("jams for no time; `abort` stops at once");
        }
        let (sending, bits) = (port(|port| port.sending), self.network().rate.map_or(1, |rate| rate.bits_in(duration)));
        check_bits(bits);
        if let Some(sending) = sending.filter(|sending| sending.carries_frame) {
            act(PortAction::Jam(local::with(|local| local.now) + duration));
            port(|port| port.sending = Some(Sending { jamming: true, ..sending }));
            return local::with(Transmission::present);
        }
        if port(|port| port.sending.take()).is_some() {
            act(PortAction::Abort(None));
        }
        let jam = self.start_control(Control::new(JAM).bits(bits), bits);
        port(|port| port.sending = Some(Sending { jamming: true, ..sending.unwrap_or_default() }));
        jam
    }

    /// Falls silent at once, if it is sending. A frame counts a failed attempt, and stays.
    pub fn abort(&self) {
        if port(|port| port.sending.is_some_and(|sending| !sending.has_left)) {
            act(PortAction::Abort(port(Port::fail)));
            port(Port::fall_silent);
        }
    }

    /// Whether it has a signal on the wire.
    pub fn is_sending(&self) -> bool {
        port(|port| port.sending.is_some())
    }

    /// Records a `defer` for the head, so that `why` and the viewer know what it waits for.
    #[track_caller]
    pub fn defer(&self) {
        self.tell("defers", Event::Defer);
    }

    /// Records a `backoff` for the head, and sets a timer for so many of these slots.
    #[track_caller]
    pub fn back_off(&self, slots: u64, slot: Duration) -> Timer {
        self.tell("backs off", Event::Backoff { slots, busy: false });
        self.timer(slot * slots)
    }

    #[track_caller]
    fn tell(&self, what: &str, event: Event) {
        self.require(!self.is_on_ring(), what, "a bus");
        let Some(head) = port(|port| port.in_service.clone()) else { misuse(format_args!("{what}, but has no frame")) };
        act(PortAction::Tell(head, event));
    }

    #[track_caller]
    fn send_frame(&self, frame: &Frame, bytes: Option<Content>) -> Transmission {
        let (network, number) = (self.network(), frame.number);
        self.require_silence("starts to send");
        let bits_of =
            |size: u64| bytes.as_ref().map_or(size.saturating_add(network.overhead), |it| 8 * it.len() as u64);
        let framed = bytes.is_some();
        if port(|port| port.find(number).is_none_or(|held| held.fragment.number() != frame.fragment())) {
            let wire_bits = port::wire_bits(network, bits_of(frame.packet.bits));
            let bytes = bytes.or_else(|| frame.packet.bytes.clone());
            let packet = Packet { origin: Origin::Control("copy"), bytes, ..frame.packet };
            return start(PortAction::Start { frame: None, packet, framed, wire_bits }, false);
        }
        let served = port(|port| {
            let frame = port.serve(number)?;
            frame.fragment.wire_bits = port::wire_bits(network, bits_of(frame.fragment.bits));
            frame.fragment.duration = self.time_of(frame.fragment.wire_bits);
            Some(Box::new(*frame))
        });
        let Some(served) = served else {
            misuse(format_args!("sends frame {number}, but on a bus only the head can go"))
        };
        let packet = port::packet_of(&served, self.topology());
        let packet = Packet { bytes: bytes.or(packet.bytes), ..packet };
        start(PortAction::Start { wire_bits: served.fragment.wire_bits, frame: Some(served), packet, framed }, true)
    }

    #[track_caller]
    fn start_control(&self, Control { kind, to, bits, bytes }: Control, wire_bits: u64) -> Transmission {
        self.require_silence("starts to send");
        check_bits(bits);
        let (origin, access) = (Origin::Control(kind), TokenBits::default());
        let packet = Packet { from: self.id(), to, origin, bits, bytes, access };
        start(PortAction::Start { frame: None, packet, framed: true, wire_bits }, false)
    }

    #[track_caller]
    pub(super) fn require_silence(&self, what: &str) {
        if self.is_sending() {
            misuse(format_args!("{what} while it is still sending; wait for the end, or `abort` first"));
        }
    }
}

/// The type of a control frame that is mere noise.
pub(crate) const JAM: &str = "jam";

fn start(action: PortAction, carries_frame: bool) -> Transmission {
    local::with(|local| {
        local.actions.push(Action::Port(action));
        local.port().sending = Some(Sending { carries_frame, ..Sending::default() });
        Transmission::present(local)
    })
}
