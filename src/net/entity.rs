//! Every kind of process in a network, as the one type that the kernel holds.

use dyn_clone::DynClone;

use super::actor::{Actor, Inspect, View};
use super::bridge::Bridge;
use super::fault::injector::Injector;
use super::host::application::HostedApplication;
use super::host::station::HostedStation;
use super::ledger::Ledger;
use super::medium::bus::channel::Channel;
use super::medium::bus::general::bus::GeneralBus;
use super::medium::bus::general::transceiver::GeneralTransceiver;
use super::medium::bus::line::LineTransceiver;
use super::medium::bus::transceiver::{BusStation, Tap};
use super::medium::ring::general::{GeneralRing, RingAdapter};
use super::message::{Context, Message, Sink};
use super::traffic::exchanges::Exchanges;
use super::traffic::merged::Merged;
use super::traffic::playback::Playback;
use super::traffic::source::Source;
use crate::kernel::{Fault, Handler, Kernel, Pending, Process, ProcessId, Processes, Recorder};
use crate::methods::*;
use crate::model::{StationId, Topology};
use crate::records::Record;
use crate::station::runner::Runner;

/// A user's own process.
pub(crate) trait Custom: Process<Message = Message, Record = Record> + DynClone + Send {}
impl<P: Process<Message = Message, Record = Record> + Clone + Send> Custom for P {}
dyn_clone::clone_trait_object!(Custom);

macro_rules! entities {
    ($($common:ident($common_type:ty),)* [$($folder:ident {
        $(processes: $($plain:ident($plain_type:ty)),+;)?
        $(on_bus: $($tapped:ident($tapped_type:ty)),+;)?
        $(on_ring: $($inserted:ident($inserted_type:ty)),+;)?
    })*]) => {
        entities! { @all [$($common($common_type),)* $($($($plain($plain_type),)+)?)*] [$($($($tapped($tapped_type),)+)?)*]
            [$($($($inserted($inserted_type),)+)?)*] }
    };
    (@all [$($plain:ident($plain_type:ty),)*] [$($tapped:ident($tapped_type:ty),)*] [$($inserted:ident($inserted_type:ty),)*]) => {
        /// Stations lie in the slotmap itself, which spares a large network a cache miss for each message.
        /// Left to itself, the compiler would hide the tag in a 128-bit field, which is slow to read.
        #[derive(Clone)]
        #[repr(u8)]
        pub(crate) enum Entity {
            $($plain($plain_type),)*
            $($tapped($tapped_type),)*
            $($inserted(Box<$inserted_type>),)*
            Hosted(Box<HostedStation>),
            Custom(Box<dyn Custom>),
        }

        $(impl From<$plain_type> for Entity {
            fn from(process: $plain_type) -> Self {
                Self::$plain(process)
            }
        })*

        $(impl From<$tapped_type> for Entity {
            fn from(process: $tapped_type) -> Self {
                Self::$tapped(process)
            }
        })*

        $(impl From<$inserted_type> for Entity {
            fn from(process: $inserted_type) -> Self {
                Self::$inserted(Box::new(process))
            }
        })*

        impl Handler for Entity {
            type Message = Message;
            type Record = Record;

            /// The kernel comes through `dispatch`, where a station can have its cable too.
            fn handle_with<S: Recorder<Record> + 'static>(&mut self, message: Message, cx: &mut Context<S>) {
                cx.unexpected(message, "apart from its network");
            }

            #[inline(always)]
            fn dispatch<S: Recorder<Record> + 'static>(processes: &mut Processes<Self>, message: Message, cx: &mut Context<S>) {
                match processes.get_mut(cx.me()) {
                    $(Some(Self::$plain(process)) => process.handle(message, cx),)*
                    $(Some(Self::$tapped(station)) => {
                        let tap = station.tap();
                        Self::handle_on_bus(processes, tap, message, cx);
                    })*
                    $(Some(Self::$inserted(station)) => {
                        let ring = station.ring();
                        Self::handle_on_ring(processes, ring, message, cx);
                    })*
                    Some(Self::Hosted(station)) => {
                        let medium = station.attachment.medium;
                        Self::handle_hosted(processes, medium, message, cx);
                    }
                    Some(Self::Custom(process)) => process.handle(message, cx),
                    None => cx.halt(Fault::NoProcess),
                }
            }
        }

        impl Entity {
            fn handle_on_bus(processes: &mut Processes<Self>, tap: Tap, message: Message, cx: &mut Context<impl Sink>) {
                match processes.both([cx.me(), tap.channel]) {
                    $(Some((Self::$tapped(station), Self::Channel(channel))) => {
                        station.handle(message, &mut LineTransceiver::new(channel, tap), cx);
                    })*
                    $(Some((Self::$tapped(station), Self::GeneralBus(bus))) => {
                        Self::handle_on_general_bus(station, &mut GeneralTransceiver::new(bus, tap), message, cx);
                    })*
                    _ => cx.unexpected(message, "off its bus"),
                }
            }

            #[inline(never)]
            fn handle_on_ring(processes: &mut Processes<Self>, ring: ProcessId, message: Message, cx: &mut Context<impl Sink>) {
                match processes.both([cx.me(), ring]) {
                    $(Some((Self::$inserted(station), Self::GeneralRing(ring))) => station.handle(message, ring, cx),)*
                    _ => cx.unexpected(message, "off its ring"),
                }
            }

            /// The channel of a station on a bus.
            fn channel(&self) -> Option<ProcessId> {
                match self {
                    $(Self::$tapped(station) => Some(station.tap().channel),)*
                    _ => None,
                }
            }

            /// The ring of one of our own stations on a general ring.
            fn ring(&self) -> Option<ProcessId> {
                match self {
                    $(Self::$inserted(station) => Some(station.ring()),)*
                    _ => None,
                }
            }

            /// `None` for a user's own.
            fn inspect(&self) -> Option<&dyn Inspect> {
                match self {
                    $(Self::$plain(process) => Some(process),)*
                    $(Self::$tapped(process) => Some(process),)*
                    $(Self::$inserted(process) => Some(process),)*
                    Self::Hosted(station) => Some(station),
                    Self::Custom(_) => None,
                }
            }
        }
    };
}

table!(entities {
    Source(Box<Source>),
    Merged(Box<Merged>),
    Playback(Box<Playback>),
    Bridge(Box<Bridge>),
    Channel(Box<Channel>),
    GeneralBus(Box<GeneralBus>),
    GeneralRing(Box<GeneralRing>),
    Application(Box<HostedApplication>),
    Exchanges(Box<Exchanges>),
    Injector(Box<Injector>),
});

impl<T: Inspect> Inspect for Box<T> {
    fn state(&self, view: &View) -> Vec<String> {
        T::state(self, view)
    }

    fn meaning(&self, message: &Message, topology: &Topology) -> String {
        T::meaning(self, message, topology)
    }

    fn frames_held(&self) -> usize {
        T::frames_held(self)
    }

    fn is_routine(&self, message: &Message) -> bool {
        T::is_routine(self, message)
    }

    fn stall(&self, topology: &Topology) -> Option<String> {
        T::stall(self, topology)
    }

    fn prefetch(&self, frame: &super::frame::Frame) {
        T::prefetch(self, frame);
    }
}

impl Entity {
    /// Kept out of the loop that plain runs take, as is the next.
    #[inline(never)]
    fn handle_on_general_bus(
        station: &mut impl BusStation,
        wire: &mut GeneralTransceiver,
        message: Message,
        cx: &mut Context<impl Sink>,
    ) {
        station.handle(message, wire, cx);
    }

    #[inline(never)]
    fn handle_hosted(
        processes: &mut Processes<Self>,
        medium: ProcessId,
        message: Message,
        cx: &mut Context<impl Sink>,
    ) {
        match processes.both([cx.me(), medium]) {
            Some((Self::Hosted(station), Self::GeneralBus(bus))) => station.handle(message, &mut **bus, cx),
            Some((Self::Hosted(station), Self::GeneralRing(ring))) => station.handle(message, &mut **ring, cx),
            _ => cx.unexpected(message, "off its medium"),
        }
    }

    /// What runs its code, if that is on the public interface.
    pub fn runner(&self) -> Option<&Runner> {
        match self {
            Self::Hosted(station) => Some(&station.runner),
            Self::Application(application) => Some(&application.runner),
            _ => None,
        }
    }

    /// Whether a message for it may bring new frames, or a fault.
    pub fn is_source(&self) -> bool {
        matches!(
            self,
            Self::Source(_)
                | Self::Merged(_)
                | Self::Playback(_)
                | Self::Custom(_)
                | Self::Exchanges(_)
                | Self::Injector(_)
        )
    }

    /// Its state in words, a fact a line.
    pub fn state(&self, view: &View) -> Vec<String> {
        self.inspect().map_or_else(|| vec!["a process of your own".to_owned()], |process| process.state(view))
    }

    /// What a message will mean to it, in words.
    pub fn meaning(&self, message: &Message, topology: &Topology) -> String {
        let name = |station| topology.station_name(station);
        match (message, self.inspect()) {
            (Message::Start, _) => "starts".to_owned(),
            (Message::Timer(_) | Message::Own(_), Some(process)) => process.meaning(message, topology),
            (Message::Timer(tag) | Message::Own(tag), None) => format!("timer {tag}"),
            (Message::Finished, _) => "learns that its frame has left the station".to_owned(),
            (Message::Offer(frame), _) if !frame.is_forwarded() => {
                format!("a new frame of {} arrives", topology.traffic_name(frame.traffic))
            }
            (Message::Offer(frame), _) => format!("{frame:?} arrives at {}", name(frame.at)),
            (Message::Served(frame), _) => format!("the service of {frame:?} ends"),
            (Message::Header(frame), _) => format!("the header of frame {} sets out", frame.number),
            (Message::Land(frame) | Message::Overhear(frame), _) => format!("{frame:?} reaches {}", name(frame.hop)),
            (Message::Shed(shed), _) => format!("looks at the queue of {}", name(shed.port)),
            (Message::Cross(frame), _) => format!("takes {frame:?} from {}", name(frame.hop)),
            (Message::Delivered(frame), _) => format!("learns that frame {} is delivered", frame.number),
            (Message::Strike(_), _) => "meets the start or the end of a fault".to_owned(),
            (Message::Notice(notice), _) => notice.meaning().to_owned(),
            (Message::Forget { frame }, _) => format!("forgets the fragments of frame {frame}"),
        }
    }

    pub fn stall(&self, topology: &Topology) -> Option<String> {
        self.inspect()?.stall(topology)
    }

    /// The frames in its queue and in its hands.
    pub fn frames_held(&self) -> usize {
        self.inspect().map_or(0, Inspect::frames_held)
    }
}

/// If the message offers a station a frame, starts to fetch what that will need beyond the station's
/// own process, and names the station.
pub(crate) fn prefetch(kernel: &Kernel<Entity, impl Sink>, to: ProcessId, message: &Message) -> Option<StationId> {
    let Message::Offer(frame) = message else { return None };
    let station = kernel.process(to)?;
    station.channel().map_or(Some(station), |medium| kernel.process(medium))?.inspect()?.prefetch(frame);
    Some(frame.at)
}

/// Whether all that waits is routine, or is the work of rings that will never recover.
pub(crate) fn is_futile(kernel: &Kernel<Entity, impl Sink>) -> bool {
    kernel.unsorted_pending().all(|(to, message)| {
let Some(process) = kernel.process(to) else { return false };
let is_hopeless = matches!(kernel.process(process.ring().unwrap_or(to)), Some(Entity::GeneralRing(ring)) if ring.is_hopeless());
is_hopeless && !matches!(message, Message::Offer(_)) || process.inspect().is_some_and(|it| it.is_routine(message))
})
}

/// Counts the frames that have arrived and are in a process or a message, without the records. One with
/// copies counts once.
pub(crate) fn census(kernel: &Kernel<Entity, impl Sink>) -> usize {
    let carries_frame = |pending: &&Pending<'_, Message>| match pending.message {
        Message::Offer(frame) => frame.is_forwarded(),
        // Until its last fragment has left, the frame is its sender's.
        Message::Land(frame) | Message::Overhear(frame) => !frame.fragment.more,
        Message::Served(_) | Message::Cross(_) => true,
        Message::Start | Message::Timer(_) | Message::Finished | Message::Header(_) => false,
        Message::Notice(_) | Message::Forget { .. } | Message::Own(_) => false,
        Message::Delivered(_) | Message::Strike(_) | Message::Shed(_) => false,
    };
    let in_processes: usize = kernel.processes().map(|(_, entity)| entity.frames_held()).sum();
    let surplus = kernel.common::<Ledger>().map_or(0, Ledger::surplus);
    (in_processes + kernel.pending().iter().filter(carries_frame).count()).wrapping_sub(surplus as usize)
}
