//! What a body can await.
//!
//! There is no runtime: a body is polled once for each of its inputs, and each wait looks for itself.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use super::input::{Input, Sent, Timer};
use super::local::{self, Local};
use super::packet::Packet;

/// Every wait asks through this, so that a body which awaits none of them can be told.
fn ask<T>(look: impl FnOnce(&mut Local) -> Option<T>) -> Poll<T> {
    local::with(|local| {
        let found = look(local);
        local.is_awaited |= found.is_none();
        found.map_or(Poll::Pending, Poll::Ready)
    })
}

/// Waits until `look` finds something.
pub(super) fn until<T>(mut look: impl FnMut(&mut Local) -> Option<T>) -> impl Future<Output = T> {
    poll_fn(move |_| ask(&mut look))
}

pub(super) fn for_frame() -> impl Future<Output = Packet> {
    // An input that tells of the instant is left to any other wait that races this one.
    until(|local| {
        let mut kept = std::iter::from_fn(|| local.next_kept());
        kept.find_map(|input| if let Input::Received(packet) = input { Some(packet) } else { None })
    })
}

pub(super) async fn within<F: Future>(mut limit: Sleep, wait: F) -> Option<F::Output> {
    let mut wait = pin!(wait);
    // The limit is asked first, or a wait for any input would take its firing for one.
    let outcome = poll_fn(|cx| match Pin::new(&mut limit).poll(cx) {
        Poll::Ready(()) => Poll::Ready(None),
        Poll::Pending => wait.as_mut().poll(cx).map(Some),
    });
    outcome.await
}

/// Ready once it has fired, or has been cancelled.
impl Future for Timer {
    type Output = ();

    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        ask(|local| {
            local.input.take_if(|input| matches!(input, Input::Timer(timer) if *timer == *self));
            (!local.timers.contains_key(&self)).then_some(())
        })
    }
}

/// A timer that is withdrawn when nobody waits for it any more.
pub(super) struct Sleep {
    timer: Timer,
    is_over: bool,
}

impl From<Timer> for Sleep {
    fn from(timer: Timer) -> Self {
        Self { timer, is_over: false }
    }
}

impl Future for Sleep {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<()> {
        Pin::new(&mut self.timer).poll(cx).map(|()| self.is_over = true)
    }
}

impl Drop for Sleep {
    fn drop(&mut self) {
        if !self.is_over && local::is_lent() {
            local::with(|local| local.cancel(self.timer));
        }
    }
}

/// A signal that has started. A body awaits its end; a handler leaves it, and gets [`Input::Sent`].
#[derive(Clone, Copy, Debug)]
pub struct Transmission {
    /// The station's signals that had ended before it.
    earlier: u64,
    ends_at_collision: bool,
}

impl Transmission {
    pub(super) fn present(local: &mut Local) -> Self {
        Self { earlier: local.port().sent.0, ends_at_collision: false }
    }

    /// Waits only until a collision, if there is one. The signal goes on until the station jams or aborts.
    pub fn or_collision(self) -> impl Future<Output = Sent> {
        Self { ends_at_collision: true, ..self }
    }
}

impl Future for Transmission {
    type Output = Sent;

    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<Sent> {
        ask(|local| {
            let port = local.port();
            let sent = match (port.sent, port.sending) {
                ((ended, sent), _) if ended > self.earlier => sent,
                (_, Some(sending)) if sending.collided && self.ends_at_collision => Sent { overlapped: true },
                _ => return None,
            };
            local.input.take_if(|input| matches!(input, Input::Sent(_) | Input::Collision));
            Some(sent)
        })
    }
}
