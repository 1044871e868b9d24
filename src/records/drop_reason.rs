//! Why a frame was lost. Each reason is declared here, once.

/// Where a frame was when it was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lost {
    /// Its station refused it as it came.
    OnArrival,
    /// Its station tried to send it, and gave up.
    AtSender,
    /// Its sender took it for sent.
    AtReceiver,
}

macro_rules! drop_reasons {
    ($($(#[$doc:meta])* $reason:ident = $code:literal, $name:literal, $lost:ident, $because:literal;)*) => {
        /// Why a frame was lost.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum DropReason {
            $($(#[$doc])* $reason = $code,)*
        }

        impl DropReason {
            pub(crate) const ALL: &[Self] = &[$(Self::$reason),*];

            /// As logs and results spell it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$reason => $name,)* }
            }

            /// A fault's reasons can be a sender's too, and the record then says that the frame is `unsent`.
            pub(crate) fn lost(self, unsent: bool) -> Lost {
                match self { _ if unsent => Lost::AtSender, $(Self::$reason => Lost::$lost,)* }
            }

            /// A clause to follow "is dropped:".
            pub(crate) fn because(self) -> &'static str {
                match self { $(Self::$reason => $because,)* }
            }

            /// The same, given whether its station still held it.
            pub(crate) fn because_it_was(self, unsent: bool) -> &'static str {
                match (self, unsent) {
                    (Self::Damaged, true) => "it was broken off",
                    (Self::Off, false) => "its receiver is not there",
                    _ => self.because(),
                }
            }
        }
    };
}

// Stored fingerprints hold these numbers, so none may change.
drop_reasons! {
    /// The station's buffer was full.
    Buffer = 0, "buffer", OnArrival, "the buffer is full";
    /// It collided `attempt_limit` times, or late where `late_collision` drops it.
    Attempts = 1, "attempts", AtSender, "too many collisions";
    /// It found the wire busy `busy_limit` times.
    Busy = 2, "busy", AtSender, "the wire was busy too often";
    /// It exceeds `max_frame` on a network that does not fragment.
    Oversize = 3, "oversize", OnArrival, "it is too long for this network";
    /// It overlapped another signal at its receiver, unnoticed by its sender.
    Garbled = 4, "garbled", AtReceiver, "another signal garbled it";
    /// A station of a program's own gave it up before any collision.
    Abandoned = 5, "abandoned", AtSender, "its station abandons it";
    /// A station of a program's own threw it away: its receiver, or on a ring one before that.
    Discarded = 6, "discarded", AtReceiver, "a station discards it";
    /// A fault or a bit error kept it from reaching its receiver whole.
    Damaged = 7, "damaged", AtReceiver, "it does not arrive whole";
    /// Its station was off, or its receiver was off or off the cable.
    Off = 8, "off", AtReceiver, "the station is off";
    /// It came where its destination is not, and where no bridge takes that to lie further on.
    Filtered = 16, "filtered", AtReceiver, "nobody here has to pass it on";
    /// A learning bridge's port, on its way in or out, did not forward.
    Blocked = 17, "blocked", AtReceiver, "the port does not forward";
    /// It waited at a learning bridge's port for the `transit_delay`.
    Expired = 18, "expired", AtSender, "it has waited too long at the port";
    /// In a log of an access method that this build lacks, one of that method's own.
    Foreign = 255, "foreign", AtSender, "its station gives it up";
}
