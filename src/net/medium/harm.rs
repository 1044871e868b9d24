//! What strikes a signal or a token as it sets out, on any medium: bit errors, and the faults that strike once.

use std::sync::Arc;

use super::bit_errors::ErrorSource;
use crate::kernel::{Seeds, Stream};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::net::emit::{Label, emit_about};
use crate::net::message::{Context, Sink};
use crate::records::Event;

#[derive(Clone)]
pub(crate) struct Harm {
    errors: Option<Box<ErrorSource>>,
    /// In order of start.
    armed: Vec<Arc<Fault>>,
    random: Stream,
    preamble: u64,
    /// On a serial bus.
    octet_bits: Option<u64>,
}

/// What is wrong with a signal. Only on a serial bus does it matter where.
#[derive(Default)]
pub(crate) struct Damage {
    /// Data bits, ascending.
    flipped: Vec<u64>,
    /// The octets with a wrong start, parity or stop bit, ascending.
    misframed: Vec<u64>,
}

impl Damage {
    /// One of the signal's octets as it is heard; `None` if it is no octet.
    pub fn octet(&self, index: u64, sent: u8) -> Option<u8> {
        let from = self.flipped.partition_point(|bit| bit / 8 < index);
        let own = self.flipped[from..].iter().take_while(|bit| **bit / 8 == index);
        self.misframed.binary_search(&index).is_err().then(|| own.fold(sent, |octet, bit| octet ^ 1 << (bit % 8)))
    }

    /// Takes in a wrong bit, counted on the wire.
    fn add(&mut self, bit: u64, octet_bits: u64) {
        let start_bits = u64::from(octet_bits > 8);
        match (bit % octet_bits).checked_sub(start_bits).filter(|place| *place < 8) {
            Some(place) => self.flipped.push(bit / octet_bits * 8 + place),
            None => self.misframed.push(bit / octet_bits),
        }
    }
}

impl Harm {
    pub fn new(network: &Network, seeds: Seeds) -> Self {
        let stream = |purpose: &str| seeds.stream(&format!("{}/{purpose}", network.name));
        let errors =
            network.bit_errors.zip(network.rate).map(|(errors, rate)| Box::new(ErrorSource::new(errors, rate, stream)));
        let octet_bits = network.profile.serial.map(|serial| serial.octet_bits.into());
        Self { errors, armed: Vec::new(), random: stream("damage"), preamble: network.profile.preamble, octet_bits }
    }

    pub fn is_armed(&self) -> bool {
        !self.armed.is_empty()
    }

    pub fn dooms_token(&self) -> bool {
        self.armed.iter().any(|fault| fault.kind == FaultKind::LoseToken)
    }

    pub fn strike_token(&mut self, cx: &mut Context<impl Sink>) {
        self.spend(|fault| fault.kind == FaultKind::LoseToken, None, cx);
    }

    pub fn arm(&mut self, fault: Arc<Fault>) {
        self.armed.push(fault);
    }

    /// It ends, unless it has struck.
    pub fn disarm(&mut self, fault: &Fault, cx: &mut Context<impl Sink>) {
        self.spend(|armed| armed.id == fault.id, None, cx);
    }

    /// Ends the first armed fault that meets the condition, and gives it.
    pub fn spend(
        &mut self,
        condition: impl Fn(&Fault) -> bool,
        label: Label,
        cx: &mut Context<impl Sink>,
    ) -> Option<Arc<Fault>> {
        let fault = self.armed.remove(self.armed.iter().position(|fault| condition(fault))?);
        emit_about(label, fault.entity(), Event::FaultEnd { fault: fault.id }, cx);
        Some(fault)
    }

    /// A number that a noise's effect on octets can follow from.
    pub fn draw_key(&mut self) -> u64 {
        self.random.below(u64::MAX)
    }

    /// A signal has just started.
    #[inline]
    pub fn strike(
        &mut self,
        sender: StationId,
        label: Label,
        wire_bits: u64,
        cx: &mut Context<impl Sink>,
    ) -> Option<Arc<Damage>> {
        if self.errors.is_none() && self.armed.is_empty() { None } else { self.try_all(sender, label, wire_bits, cx) }
    }

    fn try_all(
        &mut self,
        sender: StationId,
        label: Label,
        wire_bits: u64,
        cx: &mut Context<impl Sink>,
    ) -> Option<Arc<Damage>> {
        let (cause, mut damage, mut from) = (cx.cause(), None::<Damage>, self.preamble);
        while let Some(bit) = self.errors.as_mut().and_then(|errors| errors.first_among(from..wire_bits, cx.now())) {
            if damage.is_none() {
                emit_about(label, sender, Event::BitError { bit: bit - self.preamble }, cx);
            }
            let damage = damage.get_or_insert_default();
            let Some(octet_bits) = self.octet_bits else { break };
            damage.add(bit, octet_bits);
            from = bit + 1;
        }
        let awaits_it = |fault: &Fault| matches!(fault.kind, FaultKind::Damage(_)) && fault.concerns(sender);
        cx.set_cause(cause);
        while let Some(fault) = self.spend(awaits_it, label, cx) {
            let flipped = &mut damage.get_or_insert_default().flipped;
            match (&fault.kind, self.octet_bits) {
                (FaultKind::Damage(bits), Some(_)) if !bits.is_empty() => flipped.extend(bits),
                (_, Some(octet_bits)) => flipped.push(self.random.below(wire_bits / octet_bits * 8)),
                (_, None) => {}
            }
            flipped.sort_unstable();
            flipped.dedup();
            cx.set_cause(cause);
        }
        damage.map(Arc::new)
    }
}
