//! Virtual time, processes and the scheduler. Nothing here knows of networks.
//!
//! A [`Process`] is plain data that reacts to one message at a time. Through its [`Context`] it
//! sends timestamped messages, to others or to itself as timers, and emits records.
//!
//! # Order
//! Messages are handled by time, then [`Phase`], then the order in which they were sent. A message
//! can be cancelled until it is handled, even within its own instant; a stale [`Timer`] cancels
//! nothing.
//!
//! ```
//! use lansim::kernel::{Context, Duration, Kernel, Phase, Process, Time};
//!
//! /// Counts down, once a second.
//! #[derive(Clone)]
//! struct Countdown;
//!
//! impl Process for Countdown {
//!     type Message = u32;
//!     type Record = (Time, u32);
//!
//!     fn handle(&mut self, left: u32, cx: &mut Context<u32, (Time, u32)>) {
//!         cx.emit(|stamp| (stamp.time, left));
//!         if left > 0 {
//!             cx.set_timer(cx.now() + Duration::from_secs(1), Phase(0), left - 1);
//!         }
//!     }
//! }
//!
//! let mut kernel = Kernel::new();
//! let countdown = kernel.add(Countdown);
//! kernel.post(countdown, Time::ZERO, Phase(0), 3);
//! while kernel.step()? {}
//! assert_eq!(kernel.now(), Time::ZERO + Duration::from_secs(3));
//! assert_eq!(kernel.recorder().len(), 4);
//! # Ok::<(), lansim::kernel::Fault>(())
//! ```

mod context;
mod engine;
mod event_queue;
mod hints;
mod processes;
mod random;
pub(crate) mod seconds;
mod series;
mod time;

pub(crate) use context::Common;
pub use context::{Context, Fault, Pending, Phase, Recorder, Stamp, Timer};
pub use engine::{Handler, Kernel, Process};
pub(crate) use hints::{CACHED_PROCESSES, prefetch, seldom};
pub use processes::ProcessId;
pub(crate) use processes::Processes;
pub use random::{Seeds, Stream};
pub(crate) use series::SERIES_SLOTS;
pub use time::{Duration, Time};
