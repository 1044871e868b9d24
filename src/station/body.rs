//! Polling a sequential body.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Wake, Waker};

use super::input::Input;
use super::local;
use super::logic::Program;

pub(super) struct Body {
    future: Pin<Box<dyn Future<Output = ()> + Send>>,
    /// lansim's waits have no use for a waker, so whatever keeps or wakes this one belongs to a runtime.
    woken: Arc<Woken>,
    waker: Waker,
}

#[derive(Default)]
struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

impl Body {
    pub fn new(future: impl Future<Output = ()> + Send + 'static) -> Self {
        // It is made for its first input, and just starts.
        local::with(|local| local.input.take_if(|input| matches!(input, Input::Start)));
        let woken = Arc::<Woken>::default();
        Self { future: Box::pin(future), waker: Arc::clone(&woken).into(), woken }
    }
}

impl Program for Body {
    fn call(&mut self) -> bool {
        let goes_on = self.future.as_mut().poll(&mut Context::from_waker(&self.waker)).is_pending();
        // `pending()` touches no waker, and is a fair way to wait for ever.
        let needs_waking = self.woken.0.load(Relaxed) || Arc::strong_count(&self.woken) > 2;
        if goes_on && needs_waking && !local::with(|local| local.is_awaited) {
            local::stop("it awaits something that needs an async runtime; a body can await only lansim's calls".into());
        }
        goes_on
    }
}
