//! The two forms that a station's code can take, as one kind of thing to run.

use std::marker::PhantomData;
use std::sync::Arc;

use super::app::App;
use super::body::Body;
use super::input::Input;
use super::local;
use super::nic::Nic;
use super::node::Node;

/// A station as a handler: a state machine, or a stack that is polled with the time.
pub trait Station: Send + 'static {
    /// Reacts to one input. It is called exactly once for each input of a run.
    fn on(&mut self, input: Input, nic: &mut Nic);
}

/// An application as a handler.
pub trait Application: Send + 'static {
    /// Reacts to one input.
    fn on(&mut self, input: Input, app: &mut App);
}

/// The way to make a station's code afresh, or with `Logic<App>` an application's.
///
/// An `async fn` that takes a [`Nic`] or an [`App`] turns into one by itself. Nothing needs to be `Clone`:
/// a clone of such a run makes its stations anew, and brings them to the same point.
#[must_use]
pub struct Logic<H = Nic> {
    pub(crate) factory: Factory,
    pub(crate) link_type: Option<u16>,
    handle: PhantomData<fn(H)>,
}

/// A [`Logic`], whatever it is for.
#[derive(Clone)]
pub(crate) struct Factory {
    pub make: Arc<dyn Fn(Node) -> Box<dyn Program> + Send + Sync>,
    pub has_snapshots: bool,
    pub has_statics: bool,
}

/// One station's or application's code.
pub(crate) trait Program: Send {
    /// Has it react to the input that is lent with its state. Returns whether it goes on.
    fn call(&mut self) -> bool;

    fn snapshot(&self) -> Option<Box<dyn Program>> {
        None
    }
}

/// [`Nic`] or [`App`].
pub trait Handle: sealed::FromNode {}

mod sealed {
    pub trait FromNode: Send + 'static {
        fn from_node(node: super::Node) -> Self;
    }
}

impl Handle for Nic {}
impl Handle for App {}

impl sealed::FromNode for Nic {
    fn from_node(node: Node) -> Self {
        Self(node)
    }
}

impl sealed::FromNode for App {
    fn from_node(node: Node) -> Self {
        Self(node)
    }
}

impl<H: Handle> Logic<H> {
    /// A sequential body. One that returns is dead: it sends nothing, and a station discards what is sent to it.
    pub fn body<F: Future<Output = ()> + Send + 'static>(body: impl Fn(H) -> F + Send + Sync + 'static) -> Self {
        Self::new(move |node| Box::new(Body::new(body(H::from_node(node)))))
    }

    /// Says that the code keeps state in statics, which its maker resets. Its runs then go one at a time, in the
    /// whole process. One that is put aside while another goes on starts afresh, and catches up.
    pub fn with_statics(mut self) -> Self {
        (self.factory.has_statics, self.factory.has_snapshots) = (true, false);
        self
    }

    /// Says that the code emits no `tracing` events. They then need not be turned into notes, which makes each call cheaper.
    pub fn without_tracing(mut self) -> Self {
        let make = self.factory.make;
        self.factory.make = Arc::new(move |node| {
            local::with(|local| local.is_untraced = true);
            make(node)
        });
        self
    }

    fn new(make: impl Fn(Node) -> Box<dyn Program> + Send + Sync + 'static) -> Self {
        let factory = Factory { make: Arc::new(make), has_snapshots: false, has_statics: false };
        Self { factory, link_type: None, handle: PhantomData }
    }

    fn of_handler<S: Send + 'static>(
        make: impl Fn(&mut H) -> S + Send + Sync + 'static,
        on: fn(&mut S, Input, &mut H),
        copy: Option<Snapshot<S, H>>,
    ) -> Self {
        let mut logic = Self::new(move |node| {
            let mut handle = H::from_node(node);
            Box::new(Handler { state: make(&mut handle), handle, on, copy })
        });
        logic.factory.has_snapshots = copy.is_some();
        logic
    }
}

impl Logic<Nic> {
    /// A handler, which `make` builds for each station as a run begins.
    pub fn handler<S: Station>(make: impl Fn(&mut Nic) -> S + Send + Sync + 'static) -> Self {
        Self::of_handler(make, S::on, None)
    }

    /// As [`handler`](Self::handler), for one whose clone is a true snapshot. A clone of the run, and so a step
    /// back in the debugger, then need not start from the beginning.
    pub fn cloneable<S: Station + Clone>(make: impl Fn(&mut Nic) -> S + Send + Sync + 'static) -> Self {
        Self::of_handler(make, S::on, Some(|station, nic| (station.clone(), Nic(nic.snapshot()))))
    }

    /// Captures show the network's bytes under this [link type](https://www.tcpdump.org/linktypes.html),
    /// such as 257 for PROFIBUS.
    pub fn link_type(self, link_type: u16) -> Self {
        Self { link_type: Some(link_type), ..self }
    }
}

impl Logic<App> {
    /// An application as a handler, which `make` builds for each of its stations as a run begins.
    pub fn application<A: Application>(make: impl Fn(&mut App) -> A + Send + Sync + 'static) -> Self {
        Self::of_handler(make, A::on, None)
    }
}

impl<H> Clone for Logic<H> {
    fn clone(&self) -> Self {
        Self { factory: self.factory.clone(), ..*self }
    }
}

impl<H, B, F> From<B> for Logic<H>
where
    H: Handle,
    B: Fn(H) -> F + Send + Sync + 'static,
    F: Future<Output = ()> + Send + 'static,
{
    fn from(body: B) -> Self {
        Self::body(body)
    }
}

type Snapshot<S, H> = fn(&S, &H) -> (S, H);

struct Handler<S, H> {
    state: S,
    handle: H,
    on: fn(&mut S, Input, &mut H),
    copy: Option<Snapshot<S, H>>,
}

impl<S: Send + 'static, H: Handle> Program for Handler<S, H> {
    fn call(&mut self) -> bool {
        let input = local::with(|local| local.input.take()).expect("each call has one");
        (self.on)(&mut self.state, input, &mut self.handle);
        true
    }

    fn snapshot(&self) -> Option<Box<dyn Program>> {
        let (state, handle) = self.copy?(&self.state, &self.handle);
        Some(Box::new(Self { state, handle, ..*self }))
    }
}
