//! What the processes of a network send each other, and in which order within an instant.

use super::frame::Frame;
use super::{Access, Record, bus, ring};

/// The scheduler, as a network's processes see it.
pub type Context = crate::kernel::Context<Message, Record>;

/// A message between the processes of a network. Your own process gets the documented ones alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Message {
    /// The run begins.
    Start,
    /// A timer that the process set, with a tag of its choosing.
    Timer(u64),
    /// The station is done with a frame from [`Outlet::offer_and_follow`](super::Outlet::offer_and_follow).
    Finished,
    /// A frame reaches a station's room.
    #[doc(hidden)]
    Offer(Box<Frame>),
    /// A queue's server ends a transmission.
    #[doc(hidden)]
    Served(Box<Frame>),
    /// The last bit of a frame or fragment reaches its receiver.
    #[doc(hidden)]
    Land(Box<Frame>),
    /// A whole frame enters a bridge.
    #[doc(hidden)]
    Cross(Box<Frame>),
    /// A frame's header sets out on a ring with priorities.
    #[doc(hidden)]
    Header(Box<ring::Header>),
    /// A station hands the channel its frame, to go for the wire.
    #[doc(hidden)]
    Request(Access, Box<Frame>),
    /// The channel hands a frame back.
    #[doc(hidden)]
    Return(bus::Outcome, Box<Frame>),
    /// To the channel: a frame was given up, and none of its fragments is still under way.
    #[doc(hidden)]
    Forget { frame: u64 },
    #[doc(hidden)]
    Ring(ring::Signal),
    #[doc(hidden)]
    Bus(bus::Signal),
}

// A message fits in two registers. Larger ones cost a third of a run in copies and stalls.
const _: () = assert!(size_of::<Message>() <= 16);

/// The order within one instant. A handler may send a message of an earlier phase, which then
/// comes next: so a frame forwarded with no delay still arrives before a token of that instant.
pub(super) mod phase {
    use crate::kernel::Phase;

    /// A queue's departure; the end of an Ethernet station's own frame or jam.
    pub const END: Phase = Phase(0);
    /// A last bit reaches its receiver.
    pub const LAND: Phase = Phase(1);
    /// Frames arrive and backoffs expire.
    pub const ARRIVE: Phase = Phase(2);
    /// A frame ends on a ring.
    pub const RING_END: Phase = Phase(3);
    /// A header passes a station.
    pub const HEADER: Phase = Phase(4);
    /// A frame ends on a Ring/Bus with priorities, where a header of that instant goes first.
    pub const END_AFTER_HEADER: Phase = Phase(5);
    /// A holder decides, or the token reaches a station.
    pub const TOKEN: Phase = Phase(6);
    /// An Ethernet station's gap ends.
    pub const GAP_END: Phase = Phase(7);
    /// Another's signal begins at an Ethernet station.
    pub const CARRIER: Phase = Phase(8);
    /// An observer sees the instant's outcome.
    pub const OBSERVE: Phase = Phase(9);
}
