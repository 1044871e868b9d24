//! The rings' own events, for `records/event.rs` to take in.

macro_rules! events {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)* RING {
        /// A station takes the token.
        TokenCapture(bits: TokenBits = Token) = 16, "token_capture" {
            frame: false,
            effect: Effect::TakesToken,
            tone: Token,
            digest: bits.digest(),
            says: |f, words| write!(f, "captures the token{}", words.token(bits)),
        }

        /// The holder issues the token.
        TokenRelease(bits: TokenBits = Token) = 17, "token_release" {
            frame: false,
            effect: Effect::IssuesToken(bits),
            tone: Token,
            digest: bits.digest(),
            says: |f, words| write!(f, "releases the token{}", words.token(bits)),
        }

        /// A station raises the reservation in a passing header (the record then names that header's
        /// frame) or in a token that it cannot use.
        Reserve(bits: TokenBits = Token) = 18, "reserve" {
            frame: false,
            effect: Effect::ChangesBits(bits),
            tone: Priority,
            digest: bits.digest(),
            says: |f, words| match words.frame {
                Some(_) => write!(f, "reserves priority {} in the header of {}", bits.reservation, words.frame()),
                None => write!(f, "reserves priority {} in the token", bits.reservation),
            },
        }

        /// A station raises the token's priority: its holder, just before `TokenRelease`, or a
        /// stacking station that it passes.
        PriorityRaise(bits: TokenBits = Token) = 19, "priority_raise" {
            frame: false,
            effect: Effect::ChangesBits(bits),
            tone: Priority,
            digest: bits.digest(),
            says: |f, words| write!(f, "raises the token{}", words.token(bits)),
        }

        /// A stacking station reissues the passing token at its former or a lower priority.
        PriorityLower(bits: TokenBits = Token) = 20, "priority_lower" {
            frame: false,
            effect: Effect::ChangesBits(bits),
            tone: Priority,
            digest: bits.digest(),
            says: |f, words| write!(f, "lowers the token{}", words.token(bits)),
        }

        /// A Ring/Bus station replaces a passing header with its own, and so holds the token.
        #[non_exhaustive]
        Preempt {
            /// The station whose header it was.
            with: StationId = Peer(Key::With),
        } = 15, "preempt" {
            frame: false,
            effect: Effect::None,
            tone: Priority,
            digest: (with.0.into(), 0),
            says: |f, words| write!(f, "pre-empts {}", words.name(with)),
        }

        /// On a Ring/Bus with priorities, the last bit has left but the header is not back.
        /// `TxEnd` or `TxAbort` follows when it comes.
        AwaitHeader = 4, "await_header" {
            frame: true,
            effect: Effect::None,
            tone: Waiting,
            digest: (0, 0),
            says: |f, words| write!(f, "{} has left, and waits for its header to come back", words.frame()),
        }

        /// A pre-empted sender stops, and keeps its frame.
        TxAbort = 5, "tx_abort" {
            frame: true,
            effect: Effect::CutsShort,
            tone: Failure,
            digest: (0, 0),
            says: |f, words| write!(f, "{} is pre-empted, and goes back to the queue", words.frame()),
        }
    }}};
}
pub(crate) use events;
