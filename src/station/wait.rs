//! What a body can await.
//!
//! There is no runtime and no waker: a body is polled once for each of its inputs, and each wait looks for itself.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use super::input::{Input, Sent, Timer};
use super::local::{self, Local};
use super::packet::Packet;
use crate::kernel::Duration;

/// Waits until `look` finds something.
pub(super) fn until<T>(mut look: impl FnMut(&mut Local) -> Option<T>) -> impl Future<Output = T> {
    poll_fn(move |_| local::with(&mut look).map_or(Poll::Pending, Poll::Ready))
}

/// Waits for an input that `pick` accepts, and passes over the others.
pub(super) fn for_input<T>(pick: impl Fn(Input) -> Option<T>) -> impl Future<Output = T> {
    until(move |local| std::iter::from_fn(|| local.next_input()).find_map(&pick))
}

pub(super) fn for_frame() -> impl Future<Output = Packet> {
    for_input(|input| if let Input::Received(packet) = input { Some(packet) } else { None })
}

pub(super) async fn within<F: Future>(limit: Duration, wait: F) -> Option<F::Output> {
    let (mut wait, mut timer) = (pin!(wait), local::with(|local| local.set_timer(local.now + limit)));
    // The timer is asked first, or a wait for any input would take its firing for one.
    let outcome = poll_fn(|cx| match Pin::new(&mut timer).poll(cx) {
        Poll::Ready(()) => Poll::Ready(None),
        Poll::Pending => wait.as_mut().poll(cx).map(Some),
    });
    let outcome = outcome.await;
    local::with(|local| local.cancel(timer));
    outcome
}

/// Ready once it has fired, or has been cancelled.
impl Future for Timer {
    type Output = ();

    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        local::with(|local| {
            local.input.take_if(|input| matches!(input, Input::Timer(timer) if *timer == *self));
            if local.timers.contains_key(&self) { Poll::Pending } else { Poll::Ready(()) }
        })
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
        local::with(|local| {
            let port = local.port();
            let sent = match (port.sent, port.sending) {
                ((ended, sent), _) if ended > self.earlier => sent,
                (_, Some(sending)) if sending.collided && self.ends_at_collision => Sent { overlapped: true },
                _ => return Poll::Pending,
            };
            local.input.take_if(|input| matches!(input, Input::Sent(_) | Input::Collision));
            Poll::Ready(sent)
        })
    }
}
