//! What the processes of a network send each other, and in which order within an instant.

use super::fault::strike::Strike;
use super::frame::Frame;
use super::medium::bus::notice::Notice;
use super::shed::Shed;
use crate::kernel::Recorder;
use crate::records::Record;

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
    /// The last bit of a frame or fragment reaches a learning bridge's port that it is not addressed to.
    #[doc(hidden)]
    Overhear(Box<Frame>),
    /// A learning bridge has a port drop frames, or the port answers.
    #[doc(hidden)]
    Shed(Box<Shed>),
    /// A frame's header sets out round a ring. It comes as a copy of the frame.
    #[doc(hidden)]
    Header(Box<Frame>),
    /// A bus tells a station.
    #[doc(hidden)]
    Notice(Notice),
    /// To a bus: a frame was given up, and none of its fragments is still under way.
    #[doc(hidden)]
    Forget { frame: u64 },
    /// A request or a reply has been delivered.
    #[doc(hidden)]
    Delivered(Box<Frame>),
    /// A fault starts or ends.
    #[doc(hidden)]
    Strike(Box<Strike>),
    /// One that only an access method's own processes understand.
    #[doc(hidden)]
    Own(u64),
}

// A message is two whole words, which move through registers. Larger or oddly packed ones cost a
// fifth of a run in copies and stalls.
const _: () = assert!(size_of::<Message>() <= 16);

/// The order within one instant, after its faults. A handler may send a message of an earlier phase, which then
/// comes next: so a frame forwarded with no delay still arrives before a token of that instant.
pub(crate) mod phase {
    use crate::kernel::Phase;

    /// A queue's departure; on a bus, the end of a station's own frame or jam.
    pub const END: Phase = Phase(0);
    /// A last bit reaches its receiver.
    pub const LAND: Phase = Phase(1);
    /// Frames arrive and backoffs expire.
    pub const ARRIVE: Phase = Phase(2);
    /// A frame ends on a ring.
    pub const RING_END: Phase = Phase(3);
    /// A header passes a station.
    pub const HEADER: Phase = Phase(4);
    /// A frame ends on a ring where a header of that instant goes first.
    pub const END_AFTER_HEADER: Phase = Phase(5);
    /// A holder decides, or the token reaches a station.
    pub const TOKEN: Phase = Phase(6);
    /// An interframe gap ends at a station on a bus.
    pub const GAP_END: Phase = Phase(7);
    /// Another's signal begins at a station on a bus.
    pub const CARRIER: Phase = Phase(8);
    /// An observer sees the instant's outcome.
    pub const OBSERVE: Phase = Phase(9);
}
