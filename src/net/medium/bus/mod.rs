//! A bus: signals spread both ways along the cable, and overlap.
//!
//! One of our own stations reaches the cable's process through a [`Transceiver`](transceiver::Transceiver), and
//! hears from it by [`Notice`](notice::Notice)s. Only stations that defer or send ever get one.
//!
//! That process is the [`Channel`](channel::Channel) where the cable is a plain line with nothing else on it,
//! and otherwise the [`general`] one.

mod carrier;
pub(crate) mod channel;
pub(crate) mod general;
pub(crate) mod line;
pub(crate) mod notice;
mod senders;
mod signals;
mod starts;
pub(crate) mod transceiver;
