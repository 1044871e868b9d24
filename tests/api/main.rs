//! Programs written against a release still compile: `cargo check --test api`.
//!
//! Each module uses all that one release made public, by its path and with its exact types. `pin.py`
//! writes one at each release. Never edit them: if one stops compiling, mend the library.

#![allow(unused, deprecated, non_snake_case, clippy::all, clippy::pedantic)]

#[rustfmt::skip]
mod v0_1_0;

/// A type with no traits.
struct Opaque(*const ());

/// Needs `T: Sized`, so that nothing coerces to it.
fn field_is<T>(_: *const T) {}

/// Compiles only if `A` is `B`.
fn same<A: ?Sized + Is<B>, B: ?Sized>() {}

trait Is<T: ?Sized> {}

impl<T: ?Sized> Is<T> for T {}
