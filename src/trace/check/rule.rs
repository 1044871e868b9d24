//! The invariants, by name.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::model::suggest;

macro_rules! rules {
    ($($variant:ident $name:literal $statement:literal,)*) => {
        /// An invariant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $statement] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// As reports and `--waive` spell it, such as `backoff-range`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What the rule says, in a sentence.
            pub fn statement(self) -> &'static str {
                match self {
                    $(Self::$variant => $statement,)*
                }
            }
        }
    };
}

rules! {
    Numbering "numbering" "Records are numbered from 0, with none missing or repeated.",
    TimeOrder "time-order" "Time never steps back.",
    Cause "cause" "A record's cause is an earlier record; a collision's is the start of the other signal.",
    State "state" "A record fits its kind of network and what its station is doing.",
    Conservation "conservation" "Each frame is generated once, is in one place at a time, and ends once.",
    Room "room" "A frame is refused exactly when its station's room is full.",
    QueueOrder "queue-order" "Frames are served in the order of the network's discipline.",
    FrameSize "frame-size" "A frame is padded, cut into fragments or refused as its size demands.",
    FrameDuration "frame-duration" "A transmission lasts as long as its bits, or its service time.",
    Propagation "propagation" "A frame is received when its last bit reaches the receiver.",
    Route "route" "A frame follows its route, or else a path of fewest hops, to its destination.",
    Bridge "bridge" "A bridge forwards each frame to its far port, after its delay and at its priority.",
    Servers "servers" "A server takes one frame at a time, and never idles while one waits.",
    Observer "observer" "An observer sees the frames that are in the queue.",
    OneToken "one-token" "A ring has one token: it is captured only when free, and released only by its holder.",
    TokenTravel "token-travel" "The token walks the ring at its speed, to the first station that may use it.",
    HolderSends "holder-sends" "Only the token's holder sends, one frame at a time.",
    TokenHolding "token-holding" "The holder sends back to back, for exactly as long as the service rule allows.",
    TokenRelease "token-release" "The token leaves exactly when the release rule says.",
    TokenPriority "token-priority" "A token serves only frames of its priority or higher.",
    Reservation "reservation" "A station raises a passing reservation to its highest waiting priority.",
    PriorityStack "priority-stack" "The token's priority rises to the reservation, and the station that raised it lowers it.",
    Preemption "preemption" "A higher priority pre-empts a passing header, and the sender stops when the new one reaches it.",
    Deference "deference" "A station goes for the wire as soon as carrier and gap allow, and no sooner.",
    Persistence "persistence" "A station waits, backs off or holds off as its persistence says.",
    CollisionDetection "collision-detection" "A sender detects a collision at the first instant that another's signal is present.",
    Jam "jam" "A sender that collides finishes its preamble, jams, and stops.",
    BackoffRange "backoff-range" "The n-th backoff is below 2^min(n, backoff_limit) slots.",
    BackoffTiming "backoff-timing" "A backoff starts at the jam's end, and is waited out in full.",
    AttemptLimit "attempt-limit" "Attempts count up from 1, and a frame is given up exactly at attempt_limit or busy_limit.",
    Overlap "overlap" "No two good frames overlap: a frame is garbled exactly if it meets another signal at its receiver.",
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.to_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|rule| rule.name() == wanted).ok_or_else(|| {
            let help = match suggest::closest(&wanted, Self::ALL.iter().map(|rule| rule.name())) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "`lansim check --rules` lists the rules".into(),
            };
            Error::new(format!("there is no rule {}", suggest::quote(name))).with_help(help)
        })
    }
}
