//! Protocol tests for your own `cargo test`.
//!
//! A [`Script`] sets up a small network and its frames. Started, it becomes a [`Dialogue`], in which
//! you say what should happen and when. The protocol invariants are applied all along.
//!
//! ```
//! use lansim::testkit::Script;
//!
//! let mut lan = Script::lan("csma-cd", 2)
//!     .set("length", "2 km")
//!     .send("0 us", "lan.0", "lan.1", "64 B")
//!     .send("2 us", "lan.1", "lan.0", "64 B")
//!     .backoffs("lan.0", [0])
//!     .backoffs("lan.1", [1])
//!     .start();
//!
//! lan.never("drop");
//! lan.expect_at("10 us", "lan.1 collision with=lan.0");
//! lan.expect_at("12 us", "lan.0 collision with=lan.1");
//! lan.expect("lan.1 deliver frame=0");
//! lan.expect("lan.0 deliver frame=1");
//! assert_eq!(lan.finish().networks["lan"].collisions, 2);
//! ```
//!
//! [`Script::stations`] puts [stations of your own](crate::station) on the wire, and [`conformance`] holds one to a standard.
//! [`Script::fault`] plans a [`Fault`], and [`Dialogue::inject`] starts one midway.
//! [`Script::require`] adds a [`Requirement`], and [`Script::explore`] searches for the smallest case that breaks one.
//!
//! # Patterns
//! A pattern is words, in any order, that a record must all match:
//!
//! | word | matches |
//! |---|---|
//! | `collision` | an event, as logs name it |
//! | `lan.3`, `lan.0-9`, `lan` | a station, a range, a network or a bridge's ports |
//! | `frame=7`, `with=lan.1`, `reason=buffer` | any field of the log |
//! | `state=idle`, `text='token lost'` | the same; quotes hold spaces |
//! | `slots>3`, `t<=5ms` | a number or a time, with `<`, `<=`, `>` or `>=` |
//!
//! # Times
//! A time is anything that prints as one: `"13.2 us"`, a [`Time`](crate::Time) or a
//! [`Duration`](crate::Duration).
//!
//! # Failures
//! Everything here panics when it fails, at the line of your test, with the records around the
//! failure. So does a mistake in a script or a pattern, so that no test passes by a misspelling.

pub mod conformance;
mod dialogue;
mod history;
mod run;
mod script;
mod transcript;

use std::fmt::Display;

pub use dialogue::Dialogue;
pub use script::Script;

pub use crate::model::builder::{Fault, Requirement};
pub use crate::trace::check::Rule;

/// The value, or else a panic at the test's line.
#[track_caller]
fn or_panic<T>(result: crate::Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn time_of(time: impl Display) -> crate::Time {
    or_panic(time.to_string().parse())
}
