//! The access methods. Each is one folder, and one row of the table or the list below.
//!
//! A folder holds its kinds and their keys, its processes, its events with their sentences, its
//! invariants, its theory and its profile. The rest of the crate knows a method only through
//! [`method::Method`] and that profile.

mod aloha;
pub(crate) mod csma_cd;
pub(crate) mod duplex;
pub mod foreign;
pub(crate) mod hosted;
pub(crate) mod kinds;
pub(crate) mod method;
pub(crate) mod mstp;
pub(crate) mod plca;
pub(crate) mod queue;
pub(crate) mod ring;

/// The kind that `lansim new` and examples in messages offer, as TOML.
pub const USUAL_KIND: &str = r#""csma-cd""#;

/// Calls a macro with the table: each folder, and the types of its processes. Those `on_bus` handle
/// their messages with their transceiver in hand, and those `on_ring` with their general ring.
macro_rules! table {
    ($($then:ident)::+ { $($first:tt)* }) => { $($then)::+! { $($first)* [
        queue { processes: Servers(Box<queue::servers::Servers>); }
        ring { processes: RingStation(ring::station::Station), Token(Box<ring::token::Token>); on_ring: Adapter(ring::adapter::Adapter); }
        csma_cd { on_bus: Mac(csma_cd::mac::Mac); }
        duplex { processes: Links(Box<duplex::links::Links>); }
    ]}};
}

/// The kinds that are written on the public interface, and so need no row.
fn on_public_interface() -> impl Iterator<Item = crate::station::Kind> {
    [aloha::kind()].into_iter().chain(mstp::kinds()).chain(plca::kinds()).chain(hosted::bare_kinds())
}

/// `gather!(PART into DECLARE after …)` calls `DECLARE!` with those tokens, followed by what the macro
/// `PART::PART` of each folder adds to them. So one enum can be declared in many folders.
macro_rules! gather {
    ($part:ident into $declare:ident after $($common:tt)*) => {
        $crate::methods::table! { crate::methods::gather { @rows $part $declare { $($common)* } } }
    };
    (@rows $part:ident $declare:ident { $($common:tt)* } [$($folder:ident $row:tt)*]) => {
        $crate::methods::gather! { @next $part $declare [$($folder)*] $($common)* }
    };
    (@next $part:ident $declare:ident [$folder:ident $($rest:ident)*] $($so_far:tt)*) => {
        $crate::methods::$folder::$part::$part! { @next $part $declare [$($rest)*] $($so_far)* }
    };
    (@next $part:ident $declare:ident [] $($all:tt)*) => {
        $declare! { $($all)* }
    };
}
pub(crate) use {gather, table};
