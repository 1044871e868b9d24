//! What a station does with what passes it on a ring.

use super::listening::while_listening;
use super::{Nic, act, port};
use crate::net::medium::wire::RingAction;
use crate::records::TokenBits;
use crate::station::input::{Input, Listen};
use crate::station::local::{checked, misuse};
use crate::station::port::{Passing, PortAction};
use crate::station::wait::{self};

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
