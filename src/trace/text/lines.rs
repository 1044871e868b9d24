//! Records as aligned lines of text.

use std::fmt::{self, Display, Write};
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::kernel::Time;
use crate::model::{StationId, Topology};
use crate::records::words::Tone;
#[cfg(feature = "cli")]
use crate::records::words::Words;
use crate::records::{Event, Record};
#[cfg(feature = "cli")]
use crate::trace::wire::{Carried, Detail, Passing};

/// A terminal's code for a colour.
type Colour = Option<u8>;
const PLAIN: Colour = None;
const DIM: Colour = Some(2);
const RED: Colour = Some(31);
const GREEN: Colour = Some(32);
const YELLOW: Colour = Some(33);
const BLUE: Colour = Some(34);
const MAGENTA: Colour = Some(35);
const CYAN: Colour = Some(36);

/// Lays out records in columns: number, time, entity and words.
#[derive(Clone)]
pub struct Lines {
    topology: Arc<Topology>,
    /// Microseconds suit a LAN, and seconds a model of queues alone.
    in_seconds: bool,
    exact: bool,
    coloured: bool,
    entity_width: usize,
    /// Each station's latest attempt, which a collision's record does not repeat; 0 if unknown.
    attempts: Vec<u32>,
}

impl Lines {
    pub fn new(topology: &Arc<Topology>) -> Self {
        let networks = &topology.model().networks;
        let last_names = networks.iter().map(|it| topology.station_name(it.station(it.station_count() - 1)));
        Self {
            topology: topology.clone(),
            in_seconds: networks.iter().all(|network| network.cable().is_none()),
            exact: false,
            coloured: false,
            entity_width: last_names.map(|name| name.width()).max().unwrap_or(0),
            attempts: vec![0; topology.stations().len()],
        }
    }

    /// Shows times to the picosecond instead of cutting them at the nanosecond.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    #[cfg(feature = "cli")]
    pub fn coloured(self, coloured: bool) -> Self {
        Self { coloured, ..self }
    }

    /// The same layout for the records of what may be another model.
    #[cfg(feature = "cli")]
    pub fn for_topology(&self, topology: &Arc<Topology>) -> Self {
        if Arc::ptr_eq(topology, &self.topology) {
            return self.clone();
        }
        Self { topology: topology.clone(), attempts: vec![0; topology.stations().len()], ..*self }
    }

    /// Follows the run, shown or not, so that a collision's line can name its attempt.
    #[inline]
    pub fn observe(&mut self, record: &Record) {
        if let Event::TxStart { attempt, .. } = *record.event() {
            self.attempts[record.entity().index()] = attempt;
        }
    }

    /// One record, with no line end.
    pub fn line(&self, record: &Record) -> String {
        let words = fmt::from_fn(|f| {
            record.sentence(&self.topology).fmt(f)?;
            match (record.event(), self.attempts[record.entity().index()]) {
                (Event::Collision { .. }, attempt @ 1..) if record.frame().is_some() => {
                    write!(f, ", attempt {attempt}")
                }
                _ => Ok(()),
            }
        });
        self.columns(Some(record.seq()), record.time(), record.entity(), colour_of(record.event()), words)
    }

    /// One detail of the wire. It is no record, so it has no number.
    #[cfg(feature = "cli")]
    pub fn detail(&self, detail: &Detail) -> String {
        let words = Words { topology: &self.topology, entity: detail.station, frame: None, fragment: None };
        let signal = |carried, sender| match carried {
            Carried::Frame(frame) => format!("frame {frame} from {}", words.name(sender)),
            Carried::Control(kind) => format!("{} from {}", words.text(kind), words.name(sender)),
            Carried::Line(kind) => format!("{kind} from {}", words.name(sender)),
            Carried::Jabber(_) => format!("jabber from {}", words.name(sender)),
        };
        let words = fmt::from_fn(|f| match detail.passing {
            Passing::Token(bits) => write!(f, "the token passes{}", words.token(bits)),
            Passing::CarrierOn { carried, sender } => write!(f, "carrier on: {}", signal(carried, sender)),
            Passing::CarrierOff { carried, sender } => write!(f, "carrier off: {}", signal(carried, sender)),
        });
        self.columns(None, detail.time, detail.station, DIM, words)
    }

    fn columns(&self, seq: Option<u64>, time: Time, entity: StationId, colour: Colour, words: impl Display) -> String {
        let mut digits = itoa::Buffer::new();
        let seq = seq.map_or("", |seq| digits.format(seq));
        let name = self.topology.station_name(entity);
        let padding = self.entity_width.saturating_sub(name.width());
        let mut line = String::with_capacity(128);
        let seq = self.paint(DIM, fmt::from_fn(|f| write!(f, "{seq:>8}")));
        let (time, words) = (self.time(time), self.paint(colour, words));
        write!(line, "{seq}  {time}  {name}{:padding$}  {words}", "").expect("memory takes any text");
        line
    }

    fn time(&self, time: Time) -> impl Display {
        let (unit, unit_digits, width) = if self.in_seconds { ("s", 12, 6) } else { ("µs", 6, 10) };
        let cut = if self.exact { 0 } else { 3 };
        let scale = 10_u128.pow(unit_digits);
        let (whole, part) = (time.as_ps() / scale, (time.as_ps() % scale) as u64 / 10_u64.pow(cut));
        let decimals = (unit_digits - cut) as usize;
        fmt::from_fn(move |f| write!(f, "{whole:>width$}.{part:0decimals$} {unit}"))
    }

    fn paint(&self, colour: Colour, text: impl Display) -> impl Display {
        let colour = colour.filter(|_| self.coloured);
        fmt::from_fn(move |f| match colour {
            Some(code) => write!(f, "\x1b[{code}m{text}\x1b[0m"),
            None => text.fmt(f),
        })
    }
}

fn colour_of(event: &Event) -> Colour {
    match event.tone() {
        Tone::Plain => PLAIN,
        Tone::Success => GREEN,
        Tone::Failure => RED,
        Tone::Waiting => YELLOW,
        Tone::Crossing => BLUE,
        Tone::Token => CYAN,
        Tone::Priority => MAGENTA,
        Tone::Remark => DIM,
    }
}
