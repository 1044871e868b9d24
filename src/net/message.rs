//! What the processes of a network send each other, and in which order within an instant.

use super::frame::Frame;
use super::{Record, bus, ring};
use crate::kernel::Recorder;

/// The scheduler, as a network's processes see it.
pub type Context<S = dyn Recorder<Record>> = crate::kernel::Context<Message, Record, S>;

/// Whatever takes a network's records. The built-in processes are generic over it, so that it is
/// compiled into them while they know nothing of it.
pub(crate) trait Sink: Recorder<Record> + 'static {}
impl<S: Recorder<Record> + ?Sized + 'static> Sink for S {}

/// A message between the processes of a network. Your own process gets the documented ones alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[repr(u64)]
pub enum Message {
    /// The run begins.
    Start,
    /// A timer that the process set, with a tag of its choosing.
    Timer(u64),
    /// The station is done with a frame from [`Outlet::offer_and_follow`](super::Outlet::offer_and_follow).
    Finished,
    /// A frame reaches a station's queue.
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
    /// The token's own timer: a header, known by its number, reaches the station at a position.
    #[doc(hidden)]
    HeaderPasses { header: u32, at: u32 },
    /// A station hands the channel its frame, to go for the wire.
    #[doc(hidden)]
    Request(Box<Frame>),
    /// The channel hands a frame back: a fragment is sent, and more follow.
    #[doc(hidden)]
    FragmentSent(Box<Frame>),
    /// The channel hands a frame back: it collided, and the jam ends.
    #[doc(hidden)]
    Jammed(Box<Frame>),
    /// The channel hands a frame back: its station would not defer, and would have to.
    #[doc(hidden)]
    Busy(Box<Frame>),
    /// The channel hands a frame back: the slot that its station held off for has passed.
    #[doc(hidden)]
    HeldOff(Box<Frame>),
    /// To the channel: a frame was given up, and none of its fragments is still under way.
    #[doc(hidden)]
    Forget { frame: u64 },
    #[doc(hidden)]
    Ring(ring::Signal),
    #[doc(hidden)]
    Bus(bus::Signal),
}

// A message is two whole words, which move through registers. Larger or oddly packed ones cost a
// fifth of a run in copies and stalls.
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
