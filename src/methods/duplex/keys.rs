//! A switch's own keys. A link has none.

use crate::model::keys::Form::{Text, Whole};
use crate::model::keys::{self, Key, key};
use crate::model::profile::Switch;
use crate::model::resolve::section::Section;
use crate::model::units;
use crate::{Error, Result};

#[rustfmt::skip]
pub const SWITCH: &[Key] = &[
    key("delay", Text, r#""5 us""#, "From a frame's last bit until it joins an output's queue.").or("0 s"),
    key("port_buffer", Whole, "50", "Waiting places in each queue of each output.").unlimited(),
    key("queues", Whole, "4", "Queues at each output, from 1 to 8. The highest with a frame sends.").or("1"),
];

/// `None` for a link.
pub fn switch(section: &Section) -> Result<Option<Switch>> {
    if section.read("oversize", |text| keys::choose(text, keys::OVERSIZES))? != "drop" {
        let error = Error::new("a full-duplex link never cuts a frame into fragments");
        return Err(section.error_at("oversize", error.with_help("remove this key")));
    }
    let read = || {
        Ok(Switch {
            delay: section.read("delay", units::duration)?,
            queues: section.whole("queues", 1..=8)? as u8,
            port_buffer: section.optional_whole("port_buffer", 0..=u64::MAX)?,
        })
    };
    section.has_key("queues").then(read).transpose()
}
