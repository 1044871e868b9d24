//! A traffic's `reply`, and the keys that go with it.

use super::section::Section;
use crate::model::distribution::Distribution;
use crate::model::spec::Replies;
use crate::model::units::{self, Dimension};
use crate::{Error, Result};

pub fn replies(section: &Section) -> Result<Option<Replies>> {
    for (key, needed, example) in [
        ("reply_delay", "reply", "64 B"),
        ("window", "reply", "64 B"),
        ("timeout", "reply", "64 B"),
        ("retries", "timeout", "10 ms"),
    ] {
        if section.get(key).is_some() && section.get(needed).is_none() {
            let error = Error::new(format!("`{key}` means nothing without `{needed}`"));
            return Err(section.error_at(key, error.with_help(format!("add a line such as {needed} = \"{example}\""))));
        }
    }
    let Some(size) = section.optional("reply", size)? else { return Ok(None) };
    for (key, why) in [
        ("broadcast", "a broadcast has no one destination to answer it"),
        ("service_time", "a reply answers a frame that has a `size`"),
    ] {
        if section.get(key).is_some() {
            return Err(section.error_at("reply", Error::new(why).with_help(format!("remove `reply` or `{key}`"))));
        }
    }
    Ok(Some(Replies {
        size,
        delay: section.optional("reply_delay", units::duration)?.unwrap_or_default(),
        window: section.optional_whole("window", 1..=u64::MAX)?,
        timeout: section.optional("timeout", units::some_time)?,
        retries: section.optional_whole("retries", 0..=u32::MAX.into())?,
    }))
}

fn size(text: &str) -> Result<Distribution> {
    match units::distribution(text, Dimension::Size)? {
        Distribution::Sequence(_) => {
            Err(Error::new("a sequence of replies would run out").with_help("give one size, or a distribution"))
        }
        size => Ok(size),
    }
}
