//! The model as typed, validated data.
//!
//! A model file becomes a [`Draft`], whose keys can still change, and then a [`Model`], in which
//! every default is filled in and every name and unit is worked out.
//!
//! ```
//! use lansim::model::Draft;
//!
//! let mut draft: Draft = r#"
//!     [network.lan]
//!     kind = "ethernet"
//!     stations = 20
//!
//!     [traffic.data]
//!     load = 0.3
//!     size = "500 B"
//! "#
//! .parse()?;
//! draft.set("network.lan.rate", "100 Mb/s")?;
//! let model = draft.build()?;
//! assert_eq!(model.resolved()["network"]["lan"]["slot"], "512 bit");
//! # Ok::<(), lansim::Error>(())
//! ```

mod api;
mod axis;
pub(crate) mod bridge;
pub mod builder;
pub(crate) mod catalog;
pub(crate) mod contents;
pub(crate) mod continuous;
mod distribution;
mod draft;
mod encoding;
pub(crate) mod fault;
pub(crate) mod groups;
pub(crate) mod ids;
pub(crate) mod keys;
pub(crate) mod limits;
pub(crate) mod paths;
pub(crate) mod profile;
mod rate;
pub(crate) mod recorded;
mod repair;
pub(crate) mod requirement;
pub(crate) mod resolve;
#[cfg(feature = "cli")]
pub(crate) mod schema;
pub(crate) mod search;
mod setting;
pub(crate) mod settled;
#[cfg(feature = "cli")]
pub(crate) mod shipped;
mod source;
pub(crate) mod spec;
#[cfg(feature = "cli")]
pub(crate) mod starter;
pub(crate) mod suggest;
pub(crate) mod topology;
mod tree;
pub(crate) mod units;
pub(crate) mod wiring;

#[cfg(feature = "cli")]
pub(crate) use axis::Axis;
pub(crate) use distribution::Distribution;
pub use draft::Draft;
pub use ids::{NetworkId, StationId};
pub(crate) use rate::Rate;
#[cfg(feature = "cli")]
pub(crate) use resolve::{FrameClass, Reach};
pub use spec::Model;
pub(crate) use topology::Topology;
