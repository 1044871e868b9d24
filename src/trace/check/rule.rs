//! The invariants, by name.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::model::suggest;

macro_rules! declare_rules {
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

/// `Overlap` is every bus's, and comes last only because a released rule keeps its number.
macro_rules! with_overlap {
    ($($rules:tt)*) => { declare_rules! { $($rules)*
        Overlap "overlap" "No two good frames overlap: a frame is garbled exactly if it meets another signal at its receiver.",
    }};
}

crate::methods::gather! { rules into with_overlap after
    Numbering "numbering" "Records are numbered from 0, with none missing or repeated.",
    TimeOrder "time-order" "Time never steps back.",
    Cause "cause" "A record's cause is an earlier record; a collision's is the start of the other signal.",
    State "state" "A record fits its kind of network and what its station is doing.",
    Conservation "conservation" "Each frame is generated once, is in one place at a time, and ends once.",
    Room "room" "A frame is refused exactly when its station's buffer is full.",
    QueueOrder "queue-order" "Frames are served in the order of the network's discipline.",
    FrameSize "frame-size" "A frame is padded, cut into fragments or refused as its size demands.",
    FrameDuration "frame-duration" "A transmission lasts as long as its bits, or its service time.",
    Propagation "propagation" "A frame is received when its last bit reaches the receiver.",
    Route "route" "A frame follows its route, or else a path of fewest hops, to its destination.",
    Bridge "bridge" "A bridge forwards each frame to its far port, after its delay and at its priority.",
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
