//! Your own stations and applications, on lansim's wire and with all of its tools.
//!
//! A station is a sequential `async` body, or a [`Station`] handler. Either acts through its [`Nic`].
//!
//! ```
//! use lansim::station::Nic;
//! use lansim::testkit::Script;
//!
//! async fn aloha(mut nic: Nic) {
//!     loop {
//!         let frame = nic.next_frame().await;
//!         while nic.send(&frame).await.overlapped() {
//!             let pause = nic.random().below(16);
//!             nic.sleep(nic.slot() * pause).await;
//!         }
//!     }
//! }
//!
//! let mut lan = Script::bus(4).stations("lan", aloha).send("0 us", "lan.0", "lan.3", "64 B").start();
//! // 512 bits at 10 Mb/s, and 1 km of cable.
//! lan.expect_at("56.2 us", "lan.3 deliver");
//! ```
//!
//! | to | use |
//! |---|---|
//! | put a station in a test | [`Script::stations`](crate::testkit::Script::stations) |
//! | put it in any run, beside ours | [`SimulationBuilder::stations`](crate::run::SimulationBuilder::stations) |
//! | give it a `kind`, keys and the command line | [`Kind`], [`register`], [`main`](crate::main) |
//! | hold it to a standard | [`testkit::conformance`](crate::testkit::conformance) |
//! | answer frames, above any station | [`App`] |
//!
//! A run must be repeatable: take time from [`Node::now`] and chance from [`Node::random`] alone.

mod app;
mod body;
mod capture;
mod doze;
mod input;
pub(crate) mod kind;
mod line;
pub(crate) mod local;
pub(crate) mod logic;
pub(crate) mod nic;
mod node;
pub(crate) mod packet;
pub(crate) mod port;
pub(crate) mod runner;
pub(crate) mod setting;
mod wait;
pub(crate) mod watchdog;

pub use app::App;
pub use doze::{Addressee, Doze, Overheard};
pub use input::{Input, Listen, Sent, Timer};
pub use kind::{Kind, register, register_application};
pub use line::{Line, Repeats};
pub use logic::{Application, Handle, Logic, Station};
pub use nic::Nic;
pub use node::Node;
pub use packet::{Carrier, Control, Frame, Packet, Status};
pub use setting::{Bits, Setting};
pub use wait::Transmission;

pub use crate::records::TokenBits;
