//! Records: what the processes say happened, and all that observers ever see of them.

pub(crate) mod bpdu;
mod bridge_events;
pub(crate) mod codec;
mod declare;
pub(crate) mod drop_reason;
mod effect;
pub(crate) mod event;
mod fault_events;
pub(crate) mod field;
pub(crate) mod fingerprint;
pub(crate) mod frame_key;
pub(crate) mod lineage;
pub(crate) mod parts;
pub(crate) mod record;
pub(crate) mod speller;
pub(crate) mod token_bits;
pub(crate) mod words;

pub use drop_reason::DropReason;
pub(crate) use effect::Effect;
pub use event::Event;
pub use fingerprint::Fingerprint;
pub use record::Record;
pub use token_bits::TokenBits;
