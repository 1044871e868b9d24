//! Making [`Event`](super::Event), and all that must be known of each, from one declaration.

/// Takes groups of events. Each group's name becomes a set, for a profile to list.
///
/// ```text
/// /// Its documentation.
/// Variant { field: Type = Codec(Key), … } = CODE, "name_in_logs" {
///     frame: whether its record must name a frame,
///     effect: its `Effect` on the medium,
///     tone: a `Tone`,
///     digest: its fields in two words, for the fingerprint,
///     says: |f, words| its sentence,
/// }
/// ```
///
/// The code and the digest are part of the log format. Codes go from 1 to 63.
macro_rules! declare_events {
    ($($group:ident { $(
        $(#[$about:meta])*
        $event:ident
        $({ $($(#[$doc:meta])* $field:ident: $type:ty = $codec:expr,)* })?
        $(($only:ident: $only_type:ty = $only_codec:expr))?
        = $code:literal, $name:literal {
            frame: $needs_frame:literal,
            effect: $effect:expr,
            tone: $tone:ident,
            digest: $digest:expr,
            says: |$f:ident, $words:ident| $says:expr,
        }
    )* })*) => {
        /// What a [`Record`](crate::Record) says happened.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Event {
            $($($(#[$about])* $event $({ $($(#[$doc])* $field: $type,)* })? $(($only_type))?,)*)*
        }

        impl EventSet {
            $(pub const $group: Self = Self::of_codes(&[$($code),*]);)*
        }

        const _: () = assert!(
            EventSet::of_codes(&[$($($code,)*)*]).len() == Event::NAMES.len(),
            "two events have one code"
        );

        impl Event {
            pub(crate) const NAMES: &[&str] = &[$($($name,)*)*];

            /// As logs and filters spell it, such as `tx_start`.
            pub fn name(&self) -> &'static str {
                match self { $($(Self::$event { .. } => $name,)*)* }
            }

            #[inline(always)]
            pub(crate) fn code(&self) -> u8 {
                match self { $($(Self::$event { .. } => $code,)*)* }
            }

            pub(crate) fn code_named(name: &str) -> Option<u8> {
                match name { $($($name => Some($code),)*)* _ => None }
            }

            pub(crate) fn needs_frame(&self) -> bool {
                match self { $($(Self::$event { .. } => $needs_frame,)*)* }
            }

            #[allow(unused_variables, reason = "an effect need not name every field")]
            pub(crate) fn effect(&self) -> Effect {
                match *self { $($(Self::$event $({ $($field),* })? $(($only))? => $effect,)*)* }
            }

            pub(crate) fn tone(&self) -> Tone {
                match self { $($(Self::$event { .. } => Tone::$tone,)*)* }
            }

            /// Whether the event of this name has a field of its own with this key.
            pub(crate) fn has_field(name: &str, key: Key) -> bool {
                match name {
                    $($($name => false $($(|| $codec.has(key))*)? $(|| $only_codec.has(key))?,)*)*
                    _ => false,
                }
            }

            #[inline(always)]
            pub(crate) fn digest(&self) -> (u64, u64) {
                match *self { $($(Self::$event $({ $($field),* })? $(($only))? => $digest,)*)* }
            }

            /// Writes its sentence, which goes on from its entity's name.
            #[allow(unused_variables, reason = "a sentence need not name every field")]
            pub(crate) fn say(&self, f: &mut fmt::Formatter<'_>, words: &Words) -> fmt::Result {
                match *self {
                    $($(Self::$event $({ $($field),* })? $(($only))? => {
                        let ($f, $words) = (f, words);
                        $says
                    })*)*
                }
            }

            /// Hands out its fields, in the order in which they are declared.
            #[inline(always)]
            pub(crate) fn spell<'a>(&self, topology: &'a Topology, mut out: impl FnMut(Key, Datum<'a>)) {
                match *self {
                    $($(Self::$event $({ $($field),* })? $(($only))? => {
                        $($($codec.spell($field, topology, &mut out);)*)?
                        $($only_codec.spell($only, topology, &mut out);)?
                    })*)*
                }
            }

            #[inline]
            pub(crate) fn read(name: &str, parts: &Parts, topology: &Topology) -> Result<Self, Unread> {
                match name {
                    $($($name => Ok(Self::$event
                        $({ $($field: $codec.read(parts, topology)?,)* })?
                        $(($only_codec.read(parts, topology)?))?
                    ),)*)*
                    _ => Err(Unread::Unknown),
                }
            }

            /// Whether the topology has every station, network and traffic that it numbers.
            pub(crate) fn is_of(&self, topology: &Topology) -> bool {
                match *self {
                    $($(Self::$event $({ $($field),* })? $(($only))? => {
                        true $($(&& $codec.is_of($field, topology))*)? $(&& $only_codec.is_of($only, topology))?
                    })*)*
                }
            }

            /// Why no run could have had these fields at this station.
            #[inline]
            pub(crate) fn misfit(&self, entity: StationId, topology: &Topology) -> Option<String> {
                match *self {
                    $($(Self::$event $({ $($field),* })? $(($only))? => {
                        None
                        $($(.or_else(|| $codec.misfit($field, entity, topology)))*)?
                        $(.or_else(|| $only_codec.misfit($only, entity, topology)))?
                    })*)*
                }
            }
        }
    };
}
pub(super) use declare_events;
