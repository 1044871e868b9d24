//! A `kind` of network of a program's own, and the names by which models call on its code.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::app::App;
use super::logic::{Factory, Logic};
use super::setting::{BitRate, Bits, Setting};
use crate::kernel::Duration;
use crate::methods::kinds;
use crate::methods::method::{Repertoire, protocol};
use crate::model::keys::{self, Form, Key};
use crate::model::profile::Shape;
use crate::model::suggest::{hint, quote};
use crate::{Error, Result};

/// A value of a network's `kind`, whose stations are yours. Once [registered](register), models can name it.
///
/// ```
/// use lansim::station::{Kind, Nic, register};
/// use lansim::{Duration, Model, Simulation};
///
/// async fn patient(nic: Nic) {
///     let pause: Duration = nic.setting("pause");
///     loop {
///         let frame = nic.next_frame().await;
///         nic.sleep(pause).await;
///         nic.send(&frame).await;
///     }
/// }
///
/// register(Kind::bus("patient", patient).key::<Duration>("pause", "1 ms", "The wait before each attempt."));
/// let model: Model = r#"
///     network.lan = { kind = "patient", stations = 2, rate = "1 Mb/s", length = "0 m", pause = "300 bit" }
///     traffic.data = { from = "lan.0", gap = "sequence(0 s)", size = "100 bit" }
/// "#.parse()?;
/// let mut simulation = Simulation::new(&model)?;
/// simulation.run()?;
/// assert_eq!(simulation.now().since_start(), Duration::from_micros(400));
/// # Ok::<(), lansim::Error>(())
/// ```
#[must_use = "a kind does nothing until it is registered"]
pub struct Kind {
    pub(crate) name: &'static str,
    pub(crate) aliases: Vec<&'static str>,
    pub(crate) shape: Shape,
    pub(crate) is_serial: bool,
    pub(crate) in_any_order: bool,
    pub(crate) has_line_signals: bool,
    /// `None` if each run brings its own.
    pub(crate) logic: Option<Logic>,
    pub(crate) keys: Vec<Key>,
    pub(crate) defaults: Vec<(&'static str, &'static str)>,
    /// Each with its key.
    pub(crate) checks: Vec<(&'static str, Check)>,
    /// What `lansim new` writes.
    pub(crate) starter: Vec<(&'static str, &'static str)>,
    pub(crate) protocol: Option<protocol::Read>,
    pub(crate) repertoire: Repertoire,
}

pub(crate) type Check = Arc<dyn Fn(&str, BitRate) -> Result<()> + Send + Sync>;

impl Kind {
    /// On a bus, where a sender senses collisions.
    ///
    /// If you give it the keys `slot` or `gap` (a [`Duration`]), or `preamble` or `min_frame` ([`Bits`]),
    /// they mean what they do on Ethernet.
    pub fn bus(name: &'static str, logic: impl Into<Logic>) -> Self {
        Self { logic: Some(logic.into()), ..Self::bare_bus(name) }
    }

    /// On a serial bus of octets, with the keys `octet_bits` and `echo`.
    pub fn serial(name: &'static str, logic: impl Into<Logic>) -> Self {
        Self { logic: Some(logic.into()), ..Self::bare_serial(name) }
    }

    /// On a ring, with the key `station_delay`.
    pub fn ring(name: &'static str, logic: impl Into<Logic>) -> Self {
        Self { logic: Some(logic.into()), ..Self::bare_ring(name) }
    }

    pub(crate) fn bare_bus(name: &'static str) -> Self {
        let (aliases, keys, defaults, checks, starter, protocol, repertoire) = Default::default();
        Self {
            name,
            aliases,
            shape: Shape::Bus,
            is_serial: false,
            in_any_order: false,
            has_line_signals: false,
            logic: None,
            keys,
            defaults,
            checks,
            starter,
            protocol,
            repertoire,
        }
    }

    pub(crate) fn bare_serial(name: &'static str) -> Self {
        Self { is_serial: true, ..Self::bare_bus(name) }
            .key::<u8>("octet_bits", "10", "The bits of an octet, with its start, parity and stop bits.")
            .require("octet_bits", "8 or more", |bits: &u8| *bits >= 8)
            .key::<bool>("echo", "false", "Whether a station hears while it sends.")
    }

    pub(crate) fn bare_ring(name: &'static str) -> Self {
        Self { shape: Shape::Ring, ..Self::bare_bus(name) }.key::<Duration>(
            "station_delay",
            "1 bit",
            "The delay in each station.",
        )
    }

    /// Adds a key, which stations read with [`Node::setting`](super::Node::setting). A model may give one value, or
    /// a list with one for each station. A value that is no `T` is refused with its line.
    pub fn key<T: Setting>(mut self, name: &'static str, default: &'static str, about: &'static str) -> Self {
        let is_bare = default.parse::<f64>().is_ok() || default.parse::<bool>().is_ok();
        let example = if is_bare { default } else { format!("{default:?}").leak() };
        self.keys.push(keys::key(name, Form::Each, example, about).or(default));
        self.require(name, "", |_: &T| true)
    }

    /// Adds a key with no default, whose value is a list of any length, or one item alone. `example` is in TOML.
    /// Stations read it with [`Node::settings`](super::Node::settings).
    pub fn list<T: Setting>(mut self, name: &'static str, example: &'static str, about: &'static str) -> Self {
        self.keys.push(keys::key(name, Form::List, example, about));
        self.require(name, "", |_: &T| true)
    }

    /// On a bus: lets stations send any of their frames, as on a ring, so that a reply need not wait behind the
    /// head. No frame is then in service until it is sent, so none can [`defer`](super::Nic::defer) or back off.
    pub fn in_any_order(self) -> Self {
        Self { in_any_order: true, ..self }
    }

    /// On a [`bus`](Self::bus): lets its stations send [line signals](super::Nic::signal), and hear what is on the
    /// [`Line`](super::Line). These make no records, so the invariants then accept a collision whose other side they
    /// cannot see.
    pub fn with_line_signals(self) -> Self {
        Self { has_line_signals: true, ..self }
    }

    /// Gives it another name that models may use.
    pub fn alias(mut self, alias: &'static str) -> Self {
        self.aliases.push(alias);
        self
    }

    /// What `lansim new` writes for `stations`, `rate`, `length`, `load` or `size`, in place of its usual value.
    pub fn starter(mut self, key: &'static str, value: &'static str) -> Self {
        self.starter.push((key, value));
        self
    }

    /// Names the [states](super::Node::set_state) of its stations, so that `explore` can say which it has not reached.
    pub fn states(mut self, states: &[&'static str]) -> Self {
        self.repertoire.states.extend(states);
        self
    }

    /// Likewise, the types of its [control frames](super::Control).
    pub fn control_types(mut self, types: &[&'static str]) -> Self {
        self.repertoire.control_types.extend(types);
        self
    }

    /// The longest that its stations take to notice a fault and recover. `explore` scales its faults to this.
    pub fn patience(mut self, patience: Duration) -> Self {
        self.repertoire.patience = patience;
        self
    }

    /// Gives it rules, formulas, warnings and limits of its own.
    pub(crate) fn protocol(self, read: protocol::Read) -> Self {
        Self { protocol: Some(read), ..self }
    }

    /// Refuses the values of one of its keys that fail a test. `what` follows "must be".
    pub fn require<T: Setting>(mut self, key: &'static str, what: &'static str, holds: fn(&T) -> bool) -> Self {
        let check = move |text: &str, rate| match holds(&T::read(text, rate)?) {
            true => Ok(()),
            false => Err(Error::new(format!("this must be {what}, and {} is not", quote(text)))),
        };
        self.checks.push((key, Arc::new(check)));
        self
    }

    /// Gives a key that it has already, such as `rate`, another default.
    pub fn default(mut self, key: &'static str, value: &'static str) -> Self {
        self.defaults.push((key, value));
        self
    }

    /// The keys of a bus on which anything might be tried.
    pub(crate) fn with_framing_keys(self) -> Self {
        self.key::<Duration>("slot", "512 bit", "The unit of backoff.")
            .key::<Duration>("gap", "0 bit", "The interframe gap.")
            .key::<Bits>("preamble", "0 bit", "Sent before each frame.")
            .key::<Bits>("min_frame", "0 bit", "Shorter frames are padded to this.")
    }
}

/// Lets every model that this process reads from now on name the kind. It replaces one of yours of that name.
///
/// # Panics
/// If lansim has a kind of that name, or the kind's keys contradict each other.
#[track_caller]
pub fn register(kind: Kind) {
    if let Err(error) = kinds::register(kind) {
        panic!("{error}");
    }
}

static APPLICATIONS: Mutex<BTreeMap<String, Factory>> = Mutex::new(BTreeMap::new());

/// Lets every run that this process starts from now on have a traffic with `application = "NAME"`. Each of that
/// traffic's senders gets the application.
pub fn register_application(name: &str, logic: impl Into<Logic<App>>) {
    APPLICATIONS.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned(), logic.into().factory);
}

/// The application that a traffic names.
pub(crate) fn application(name: &str, traffic: &str) -> Result<Factory> {
    let known = APPLICATIONS.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(name).cloned().ok_or_else(|| {
        let help = match known.is_empty() {
            true => "an application is a Rust program's own code, which no model or log holds; use that program".into(),
            false => hint(name, known.keys().map(String::as_str)),
        };
        let name = quote(name);
        Error::new(format!("traffic {traffic} comes from the application {name}, which this lansim does not have"))
            .with_help(help)
    })
}
