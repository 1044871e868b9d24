//! What faults do to a general bus.

use super::bus::GeneralBus;
use super::outages::Barrier;
use super::signals::Signal;
use crate::kernel::Time;
use crate::net::fault::strike::{Change, Condition, Strike};
use crate::net::message::{Context, Sink};

impl GeneralBus {
    #[cold]
    pub(super) fn meet(&mut self, strike: Strike, cx: &mut Context<impl Sink>) {
        self.wake_dozers(cx);
        if let Strike::Station(_) | Strike::Noise(_) = strike {
            self.stir_followers(cx);
        }
        match strike {
            Strike::Station(change) => self.change(&change, cx),
            Strike::Noise(true) => {
                let noise = (cx.now(), Time::OPEN_END, self.harm.draw_key());
                self.cable_mut().noises.push(noise);
            }
            // Which of several ends makes no difference to when there is noise.
            Strike::Noise(false) => {
                let open = self.cable_mut().noises.iter_mut().find(|(_, end, _)| *end == Time::OPEN_END);
                open.into_iter().for_each(|(_, end, _)| *end = cx.now());
            }
            Strike::Arm(fault) => self.harm.arm(fault),
            Strike::Disarm(fault) => self.harm.disarm(&fault, cx),
        }
    }

    fn change(&mut self, change: &Change, cx: &mut Context<impl Sink>) {
        let (tap, now) = (self.receivers.segment.index(change.station) as u32, cx.now());

        let signals = self.cable_mut();
        for (barrier, is_up) in [
            (Barrier::Leaving(tap), change.of(|it| it.is_mute || !it.is_on_cable())),
            (Barrier::Reaching(tap), change.of(|it| it.is_deaf || !it.is_on_cable())),
            (Barrier::Drowning(tap), change.of(|it| it.jabbers)),
            (Barrier::Cut(tap), change.of(|it| it.is_cut)),
        ] {
            is_up.into_iter().for_each(|is_up| signals.outages.set(barrier, is_up, now));
        }
        match change.of(|it| it.jabbers) {
            Some(true) => signals.jabbers.push(jabber(tap, cx)),
            Some(false) => {
                signals.jabbers.iter_mut().filter(|it| it.tap == tap).for_each(|it| it.end = it.end.min(now))
            }
            None => {}
        }
        if change.of(|it| it.is_off) == Some(true) {
            self.break_off_repeats(tap, cx);
        }
        if let Some(is_present) = change.of(Condition::is_on_cable) {
            self.receivers.set_present(tap, is_present, now);
            self.last_receivers.clear();
        }
        self.look_again(cx);
    }
}

fn jabber(tap: u32, cx: &Context<impl Sink>) -> Signal {
    let record = cx.cause().expect("its fault has been recorded");
    Signal { record, is_jabber: true, ..Signal::noise(tap, cx.now(), Time::OPEN_END) }
}
