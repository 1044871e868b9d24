//! Every kind of process in a network, as the one type that the kernel holds.

use dyn_clone::DynClone;

use super::bridge::Bridge;
use super::queue::Queue;
use super::traffic::{Merged, Playback, Source};
use super::{Context, Message, Record, Sink, Topology, bus, ring};
use crate::kernel::{Handler, Kernel, Pending, Process, ProcessId, Recorder, Time};
use crate::model::StationId;

/// A user's own process.
pub(crate) trait Custom: Process<Message = Message, Record = Record> + DynClone + Send {}
impl<P: Process<Message = Message, Record = Record> + Clone + Send> Custom for P {}
dyn_clone::clone_trait_object!(Custom);

/// Stations lie in the slotmap itself, which spares a large network a cache miss for each message.
/// Left to itself, the compiler would hide the tag in a 128-bit field, which is slow to read.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Entity {
    Source(Box<Source>),
    Merged(Box<Merged>),
    Playback(Box<Playback>),
    Queue(Box<Queue>),
    RingStation(ring::Station),
    Token(Box<ring::Token>),
    BusStation(bus::Station),
    Channel(Box<bus::Channel>),
    Bridge(Box<Bridge>),
    Custom(Box<dyn Custom>),
}

impl Handler for Entity {
    type Message = Message;
    type Record = Record;

    #[inline(always)]
    fn handle_with<S: Recorder<Record> + 'static>(&mut self, message: Message, cx: &mut Context<S>) {
        match self {
            Self::Source(source) => source.handle(&message, cx),
            Self::Merged(merged) => merged.handle(cx),
            Self::Playback(playback) => playback.handle(message, cx),
            Self::Queue(queue) => queue.handle(message, cx),
            Self::RingStation(station) => station.handle(message, cx),
            Self::Token(token) => token.handle(message, cx),
            Self::BusStation(station) => station.handle(message, cx),
            Self::Channel(channel) => channel.handle(message, cx),
            Self::Bridge(bridge) => bridge.handle(message, cx),
            Self::Custom(process) => process.handle(message, cx),
        }
    }
}

impl Entity {
    /// Its state in words, a fact a line.
    pub fn describe(&self, topology: &Topology, now: Time, kernel: &Kernel<Entity, impl Sink>) -> Vec<String> {
        match self {
            Self::Source(source) => source.describe(),
            Self::Merged(merged) => merged.describe(),
            Self::Playback(playback) => playback.describe(),
            Self::Queue(queue) => queue.describe(),
            Self::RingStation(station) => station.describe(),
            Self::Token(token) => token.describe(topology, now, &|timer| kernel.is_pending(timer)),
            Self::BusStation(station) => station.describe(now),
            Self::Channel(channel) => channel.describe(now, |tap| self.tap_name(tap, topology)),
            Self::Bridge(bridge) => bridge.describe(topology),
            Self::Custom(_) => vec!["a process of your own".to_owned()],
        }
    }

    /// What a message will mean to it, in words.
    pub fn describe_message(&self, message: &Message, topology: &Topology) -> String {
        let name = |station| topology.station_name(station);
        match (message, self) {
            (Message::Start, _) => "starts".to_owned(),
            (Message::Timer(_), Self::Queue(_)) => "the observer looks".to_owned(),
            (Message::Timer(tag), Self::Custom(_)) => format!("timer {tag}"),
            (Message::Timer(_), Self::Merged(_)) => "draws its next frames".to_owned(),
            (Message::Timer(_), _) => "its next frame is due".to_owned(),
            (Message::Finished, _) => "learns that its frame has left the station".to_owned(),
            (Message::Offer(frame), _) if !frame.is_forwarded() => {
                format!("a new frame of {} arrives", topology.traffic_name(frame.traffic))
            }
            (Message::Offer(frame), _) => format!("frame {} arrives at {}", frame.number, name(frame.at)),
            (Message::Served(frame), _) => format!("the service of frame {} ends", frame.number),
            (Message::Land(frame), _) => format!("frame {} reaches {}", frame.number, name(frame.hop)),
            (Message::Cross(frame), _) => format!("takes frame {} from {}", frame.number, name(frame.hop)),
            (Message::Header(header), _) => format!("the header of frame {} sets out", header.frame),
            (Message::Request(frame), _) => format!("{} goes for the wire with frame {}", name(frame.at), frame.number),
            (Message::HeaderPasses { .. }, _) => "a header reaches a station that it concerns".to_owned(),
            (Message::FragmentSent(_), _) => "learns that its fragment is sent".to_owned(),
            (Message::Jammed(_), _) => "its jam ends".to_owned(),
            (Message::Busy(_), _) => "finds the wire busy".to_owned(),
            (Message::HeldOff(_), _) => "its hold-off ends".to_owned(),
            (Message::Forget { frame }, _) => format!("forgets the fragments of frame {frame}"),
            (Message::Ring(signal), _) => signal.describe(topology),
            (Message::Bus(signal), _) => signal.describe(|tap| self.tap_name(tap, topology)),
        }
    }

    /// The frames in its queue and in its hands.
    pub fn frames_held(&self) -> usize {
        match self {
            Self::Queue(queue) => queue.frames_held(),
            Self::RingStation(station) => station.frames_held(),
            Self::BusStation(station) => station.frames_held(),
            Self::Channel(channel) => channel.frames_held(),
            _ => 0,
        }
    }

    fn tap_name(&self, tap: u32, topology: &Topology) -> String {
        match self {
            Self::Channel(channel) => topology.station_name(channel.station(tap)),
            _ => tap.to_string(),
        }
    }
}

/// If the message offers a station a frame, starts to fetch what that will need beyond the station's
/// own process, and names the station.
#[inline(always)]
pub(crate) fn prefetch(kernel: &Kernel<Entity, impl Sink>, to: ProcessId, message: &Message) -> Option<StationId> {
    let Message::Offer(frame) = message else { return None };
    match kernel.process(to)? {
        Entity::RingStation(station) => station.prefetch(frame),
        Entity::BusStation(station) => {
            if let Entity::Channel(channel) = kernel.process(station.channel())? {
                channel.prefetch(frame);
            }
        }
        _ => {}
    }
    Some(frame.at)
}

/// Counts the frames that have arrived and are in a process or a message, without the records.
pub(crate) fn census(kernel: &Kernel<Entity, impl Sink>) -> usize {
    let carries_frame = |pending: &&Pending<'_, Message>| match pending.message {
        Message::Offer(frame) => frame.is_forwarded(),
        // Until its last fragment has left, the frame is its sender's.
        Message::Land(frame) => !frame.fragment.more,
        Message::Served(_) | Message::Cross(_) | Message::Request(_) => true,
        Message::FragmentSent(_) | Message::Jammed(_) | Message::Busy(_) | Message::HeldOff(_) => true,
        _ => false,
    };
    let in_processes: usize = kernel.processes().map(|(_, entity)| entity.frames_held()).sum();
    in_processes + kernel.pending().iter().filter(carries_frame).count()
}
