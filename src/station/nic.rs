//! What a station can do with its queue and its medium.

use std::ops::{Deref, DerefMut};

use super::input::{Input, Listen, Timer};
use super::local::{self, Action, Local, check_bits, check_length, checked, misuse};
use super::node::Node;
use super::packet::{Carrier, Control, Frame, Origin, Packet};
use super::port::{self, Passing, Port, PortAction, Sending};
use super::wait::{self, Transmission};
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::net::medium::receivers::Delivery;
use crate::net::medium::wire::RingAction;
use crate::records::{Event, TokenBits};

/// A station's network interface: its queue, its transmitter and its receiver. It is also a [`Node`].
///
/// A method acts at once. Those that give a future can be awaited in a body. One that is misused, such
/// as `send` while sending, ends the run with an error that names the station and your line.
pub struct Nic(pub(super) Node);

impl Deref for Nic {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl DerefMut for Nic {
    fn deref_mut(&mut self) -> &mut Node {
        &mut self.0
    }
}

fn port<T>(work: impl FnOnce(&mut Port) -> T) -> T {
    local::with(|local| work(local.port()))
}

fn act(action: PortAction) {
    local::with(|local| local.actions.push(Action::Port(action)));
}

/// # The network
impl Nic {
    /// The network's `slot`; zero if it has none.
    pub fn slot(&self) -> Duration {
        self.network().profile.slot
    }

    /// The network's interframe `gap`; zero if it has none.
    pub fn gap(&self) -> Duration {
        self.network().profile.interframe_gap
    }

    /// The time of the network's `preamble`, which goes before every frame.
    pub fn preamble(&self) -> Duration {
        self.time_of(self.network().profile.preamble)
    }

    /// How long a bit takes to go round a ring. On a bus, no two stations are further apart.
    pub fn latency(&self) -> Duration {
        let network = self.network();
        let inside = network.profile.ring().map_or(Duration::ZERO, |ring| {
            ring.station_delay * self.stations().into() + ring.extra_delays.iter().map(|extra| extra.delay).sum()
        });
        network.span() + inside
    }

    #[track_caller]
    fn require(&self, has_it: bool, what: &str, medium: &str) {
        if !has_it {
            misuse(format_args!(
                "{what}, which takes {medium}, but `{}` is {}",
                self.network().name,
                self.network().kind
            ));
        }
    }

    fn is_on_ring(&self) -> bool {
        self.network().profile.ring().is_some()
    }
}

/// # The queue
impl Nic {
    /// The frame that goes next by the network's `discipline`. On a bus nothing overtakes it once it is first.
    ///
    /// It stays the head until it has been sent whole, with no collision, or given up.
    pub fn head(&self) -> Option<Frame> {
        port(|port| port.head().map(|frame| port::describe(frame, self.topology())))
    }

    /// Waits until there is a [`head`](Self::head).
    pub async fn next_frame(&self) -> Frame {
        let head = |local: &mut Local| {
            local.input.take_if(|input| matches!(input, Input::FrameWaiting));
            local.port().head().map(|frame| port::describe(frame, self.topology()))
        };
        wait::until(head).await
    }

    /// All its frames, in the order in which they would go.
    pub fn frames(&self) -> Vec<Frame> {
        port(|port| {
            let mut rest = port.queue.clone();
            let frames = port.in_service.clone().into_iter().chain(std::iter::from_fn(|| rest.pop()));
            frames.map(|frame| port::describe(&frame, self.topology())).collect()
        })
    }

    /// This frame as it stands now, which may be its next fragment; `None` once it has gone whole.
    pub fn rest_of(&self, frame: &Frame) -> Option<Frame> {
        port(|port| port.find(frame.number).map(|frame| port::describe(frame, self.topology())))
    }

    /// Drops a frame: for `attempts` if one has failed, and otherwise as `abandoned`.
    #[track_caller]
    pub fn give_up(&self, frame: &Frame) {
        let number = frame.number;
        if port(|port| port.is_in_service(number) && port.sending.is_some_and(|it| it.carries_frame && !it.has_left)) {
            misuse(format_args!("gives up frame {number} while it sends it; `abort` first"));
        }
        match port(|port| port.remove(number)) {
            Some(frame) => act(PortAction::GiveUp(frame)),
            None => misuse(format_args!("gives up frame {number}, which has gone already")),
        }
    }
}

/// # Sending
impl Nic {
    /// Starts to send a frame, whatever is on the wire. On a bus it must be the head.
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
            act(PortAction::Jam(self.now() + duration));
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
    fn require_silence(&self, what: &str) {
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

/// # Listening
impl Nic {
    /// Says all that it is to be told of from now on.
    #[track_caller]
    pub fn listen(&self, listen: Listen) {
        if listen.has_any(Listen::CARRIER) {
            self.require(!self.is_on_ring(), "listens for carrier", "a bus");
        }
        if listen.has_any(Listen::OCTETS) {
            self.require(self.network().profile.serial.is_some(), "listens for octets", "a serial bus");
        }
        if listen.has_any(Listen::TOKEN | Listen::PASSING) {
            self.require(self.is_on_ring(), "listens for what passes", "a ring");
        }
        retune(|port| port.listen = listen);
    }

    /// Waits for a whole frame, and passes over other inputs. The station [listens](Self::listen) for [its own](Listen::FRAMES) from this call on.
    pub fn receive(&self) -> impl Future<Output = Packet> + use<> {
        retune(|port| port.listen = port.listen | Listen::FRAMES);
        wait::for_frame()
    }

    /// From now on a frame for this station is not delivered as its last bit comes. The station gets
    /// [`Input::Received`], and must [`deliver`](Self::deliver) or [`discard`](Self::discard) it, then or later.
    pub fn deliver_by_hand(&self) {
        retune(|port| port.delivery = Delivery::ByHand);
    }

    /// Hands a frame up. It does nothing to a control frame, a broadcast, another station's frame, or a fragment but the last.
    #[track_caller]
    pub fn deliver(&self, packet: &Packet) {
        self.decide(packet, true);
    }

    /// As [`deliver`](Self::deliver), but the frame is dropped as `discarded`.
    #[track_caller]
    pub fn discard(&self, packet: &Packet) {
        self.decide(packet, false);
    }

    #[track_caller]
    fn decide(&self, packet: &Packet, deliver: bool) {
        if port(|port| port.delivery != Delivery::ByHand) {
            misuse("decides on a frame that was delivered as it came; call `deliver_by_hand` first");
        }
        if let Some(frame) = packet.frame().filter(|_| packet.to == Some(self.id())) {
            act(PortAction::Decide { frame, deliver });
        }
    }

    /// On a bus: whether any signal is at the station, its own included.
    #[track_caller]
    pub fn carrier(&self) -> bool {
        self.require(!self.is_on_ring(), "senses carrier", "a bus");
        local::with(|local| has_carrier(local, self.index()))
    }

    /// On a bus: the latest runs of carrier, oldest first, whether or not it was listening. There is the last,
    /// if there has been any, and all that can bear on an interframe [`gap`](Self::gap).
    #[track_caller]
    pub fn recent_carrier(&self) -> Vec<Carrier> {
        self.require(!self.is_on_ring(), "senses carrier", "a bus");
        local::with(|local| {
            let now = local.now;
            let runs = local.port().signals.as_ref().map(|signals| signals.runs(self.index(), now));
            let carrier = |(on, end): (Time, Time)| Carrier { on, off: (end <= now).then_some(end) };
            runs.unwrap_or_default().into_iter().map(carrier).collect()
        })
    }

    /// On a bus: waits until the [`carrier`](Self::carrier) is on, or off. It listens for that long only.
    #[track_caller]
    pub fn carrier_is(&self, on: bool) -> impl Future<Output = ()> + use<> {
        self.require(!self.is_on_ring(), "senses carrier", "a bus");
        let tap = self.index();
        while_listening(
            Listen::CARRIER,
            wait::until(move |local| {
                (has_carrier(local, tap) == on)
                    .then(|| drop(local.input.take_if(|input| matches!(input, Input::Carrier(_)))))
            }),
        )
    }
}

/// # On a ring
impl Nic {
    /// Waits for a token to come, and listens for that long only. [`strip`](Self::strip) it, or it goes on.
    #[track_caller]
    pub fn token(&self) -> impl Future<Output = TokenBits> + use<> {
        self.require(self.is_on_ring(), "waits for a token", "a ring");
        while_listening(
            Listen::TOKEN,
            wait::until(|local| {
                let Some(Input::Token(bits)) = local.input else { return None };
                local.input.take().map(|_| bits)
            }),
        )
    }

    /// Takes what is passing off the ring. For a token that is its capture.
    ///
    /// Whatever reaches a station that is sending is stripped in any case, as it cannot repeat.
    #[track_caller]
    pub fn strip(&self) {
        self.passing("strips");
        port(|port| port.passing = None);
        act(PortAction::Ring(RingAction::Pass { goes_on: false }));
    }

    /// Lets what is passing go on, even its own frame.
    #[track_caller]
    pub fn repeat(&self) {
        self.passing("repeats");
        act(PortAction::Ring(RingAction::Pass { goes_on: true }));
    }

    /// Changes the bits of the token or the header that is passing.
    #[track_caller]
    pub fn change(&self, bits: TokenBits) {
        self.passing("changes");
        act(PortAction::Ring(RingAction::Change(three_bits_each(bits))));
    }

    /// Changes the bytes of the frame that is passing, for the stations after this one.
    #[track_caller]
    pub fn rewrite(&self, bytes: impl AsRef<[u8]>) {
        if self.passing("rewrites") != Passing::Frame {
            misuse("rewrites a token, which has no bytes");
        }
        act(PortAction::Ring(RingAction::Rewrite(checked(bytes.as_ref()))));
    }

    /// Issues a token, whether or not it holds one. A ring starts with one, at station 0.
    #[track_caller]
    pub fn release_token(&self, bits: TokenBits) {
        self.require(self.is_on_ring(), "releases a token", "a ring");
        self.require_silence("releases a token");
        act(PortAction::Ring(RingAction::ReleaseToken(three_bits_each(bits))));
    }

    #[track_caller]
    fn passing(&self, verb: &str) -> Passing {
        match port(|port| port.passing) {
            Some(passing) => passing,
            None => misuse(format_args!("{verb} what passes, but nothing does; act on it before you wait again")),
        }
    }
}

#[track_caller]
fn three_bits_each(bits: TokenBits) -> TokenBits {
    if bits.priority > 7 || bits.reservation > 7 {
        misuse(format_args!(
            "sets priority {} and reservation {}, but each is from 0 to 7",
            bits.priority, bits.reservation
        ));
    }
    bits
}

fn has_carrier(local: &mut Local, tap: u32) -> bool {
    let (now, port) = (local.now, local.port());
    port.sending.is_some() || port.signals.as_ref().is_some_and(|signals| signals.has_carrier(tap, now))
}

fn retune(change: impl FnOnce(&mut Port)) {
    local::with(|local| {
        let port = local.port();
        let before = (port.listen, port.delivery);
        change(port);
        let (listen, delivery) = (port.listen, port.delivery);
        if (listen, delivery) != before {
            local.actions.push(Action::Port(PortAction::Listen(listen, delivery)));
        }
    });
}

/// Listens for something more until a wait is over, or is given up.
async fn while_listening<T>(more: Listen, wait: impl Future<Output = T>) -> T {
    struct Added(Listen);

    impl Drop for Added {
        fn drop(&mut self) {
            // A body that is dropped with its run has nobody to tell.
            if local::is_lent() {
                retune(|port| port.listen = port.listen.without(self.0));
            }
        }
    }

    let _added = Added(more.without(port(|port| port.listen)));
    retune(|port| port.listen = port.listen | more);
    wait.await
}
