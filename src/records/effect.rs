//! What an access method's own event does to the medium.

use super::token_bits::TokenBits;

/// Observers that follow signals or tokens ask this, and so need not know the event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It changes nothing there, or is one of the events that all networks have.
    None,
    /// The station stops sending, and keeps its frame.
    CutsShort,
    TakesToken,
    IssuesToken(TokenBits),
    /// In a passing token, or in the header of the frame that the record names.
    ChangesBits(TokenBits),
}
