//! The invariants, by name.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::model::suggest;

macro_rules! declare_rules {
    ($($variant:ident = $number:literal, $name:literal $statement:literal,)*) => {
        /// An invariant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $statement] $variant = $number,)*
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

/// These are no one method's, and come last only because a released rule keeps its number and its place.
macro_rules! with_later_rules {
    ($($rules:tt)*) => { crate::methods::gather! { @next rules declare_rules [mstp plca] $($rules)*
        Overlap = 30, "overlap" "No two good frames overlap: a frame is garbled exactly if it meets another signal at its receiver.",
        FaultTiming = 31, "fault-timing" "A fault starts, strikes and ends exactly when the model says.",
        Damage = 32, "damage" "A frame is lost as damaged exactly if a fault or a bit error touches it.",
        Off = 33, "off" "A station that is off holds, sends and receives nothing, and no other loses a frame as off.",
        Recovery = 34, "recovery" "A mended ring with maintenance returns to one token and one monitor, and stays so.",
        Replies = 35, "replies" "Requests keep their window, timeout and retries, and each one that is delivered is answered.",
        Copies = 72, "copies" "Each learning port gets one copy of a frame, which is delivered or dropped once, however many it has.",
        Learning = 73, "learning" "A learning bridge learns, ages, filters, forwards and floods as its table and its ports' states say.",
        NoLoop = 74, "no-loop" "Once the spanning tree has had time to settle, its forwarding ports form no loop.",
        SettledTree = 75, "settled-tree" "From then on, roots, costs, roles and states are those calculated without messages.",
    }};
}

crate::methods::gather! { rules into with_later_rules after
    Numbering = 0, "numbering" "Records are numbered from 0, with none missing or repeated.",
    TimeOrder = 1, "time-order" "Time never steps back.",
    Cause = 2, "cause" "A record's cause is an earlier record; a collision's is the start of the other signal.",
    State = 3, "state" "A record fits its kind of network and what its station is doing.",
    Conservation = 4, "conservation" "Each frame is generated once, is in one place at a time, and ends once.",
    Room = 5, "room" "A frame is refused exactly when its station's buffer is full.",
    QueueOrder = 6, "queue-order" "Frames are served in the order of the network's discipline.",
    FrameSize = 7, "frame-size" "A frame is padded, cut into fragments or refused as its size demands.",
    FrameDuration = 8, "frame-duration" "A transmission lasts as long as its bits, or its service time.",
    Propagation = 9, "propagation" "A frame is received when its last bit reaches the receiver.",
    Route = 10, "route" "A frame follows its route, or else a path of fewest hops, to its destination.",
    Bridge = 11, "bridge" "A bridge forwards each frame to its far port, after any processing and its delay, and at its priority.",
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
