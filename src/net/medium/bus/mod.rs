//! A bus: signals spread both ways along the cable, and overlap.
//!
//! The [`Channel`](channel::Channel) is the cable's process. A station reaches it through its
//! [`Transceiver`](transceiver::Transceiver), and hears from it by [`Notice`](notice::Notice)s. Only
//! stations that defer or send ever get one.

mod carrier;
pub(crate) mod channel;
pub(crate) mod notice;
mod senders;
mod signals;
mod starts;
pub(crate) mod transceiver;
