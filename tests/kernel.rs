//! The scheduler's contract, through the public kernel.

use lansim::kernel::{Context, Duration, Fault, Kernel, Phase, Process, Time, Timer};

#[derive(Clone, Debug)]
enum Order {
    Say(&'static str),
    SayAt(Time, Phase, &'static str),
    Cancel(Timer),
    Fail,
}

#[derive(Clone)]
struct Speaker;

type Said = (&'static str, Option<u64>);

impl Process for Speaker {
    type Message = Order;
    type Record = Said;

    fn handle(&mut self, order: Order, cx: &mut Context<Order, Said>) {
        let word = match order {
            Order::Say(word) => word,
            Order::Cancel(timer) if cx.cancel(timer) => "cancelled",
            Order::Cancel(_) => "stale",
            Order::SayAt(..) => "promise",
            Order::Fail => return cx.fail("no luck"),
        };
        cx.emit(|stamp| (word, stamp.cause));
        if let Order::SayAt(time, phase, word) = order {
            cx.set_timer(time, phase, Order::Say(word));
        }
    }
}

fn at(seconds: u64) -> Time {
    Time::ZERO + Duration::from_secs(seconds)
}

fn kernel(orders: impl IntoIterator<Item = (u64, u8, Order)>) -> Kernel<Speaker> {
    let mut kernel = Kernel::new();
    let speaker = kernel.add(Speaker);
    for (seconds, phase, order) in orders {
        kernel.post(speaker, at(seconds), Phase(phase), order);
    }
    kernel
}

fn words(kernel: &mut Kernel<Speaker>) -> Vec<&'static str> {
    while kernel.step().unwrap() {}
    kernel.recorder().iter().map(|(word, _)| *word).collect()
}

#[test]
fn order_is_time_then_phase_then_sending() {
    let orders = [(2, 0, "e"), (1, 5, "c"), (1, 5, "d"), (1, 4, "b"), (0, 15, "a")];
    let mut kernel = kernel(orders.map(|(seconds, phase, word)| (seconds, phase, Order::Say(word))));
    assert_eq!(kernel.peek(), Some(at(0)));
    assert_eq!(words(&mut kernel), ["a", "b", "c", "d", "e"]);
    assert_eq!((kernel.peek(), kernel.now()), (None, at(2)));
}

#[test]
fn a_message_of_an_earlier_phase_comes_next_and_carries_its_cause() {
    let mut kernel = kernel([(1, 5, Order::SayAt(at(1), Phase(0), "early")), (1, 5, Order::Say("late"))]);
    words(&mut kernel);
    assert_eq!(kernel.recorder()[..], [("promise", None), ("early", Some(0)), ("late", None)]);
}

#[test]
fn a_timer_can_be_cancelled_within_its_own_instant_and_only_once() {
    let mut kernel = Kernel::new();
    let speaker = kernel.add(Speaker);
    let timer = kernel.post(speaker, at(1), Phase(1), Order::Say("never"));
    kernel.post(speaker, at(1), Phase(0), Order::Cancel(timer));
    kernel.post(speaker, at(1), Phase(0), Order::Cancel(timer));
    assert_eq!(words(&mut kernel), ["cancelled", "stale"]);
}

#[test]
fn a_stale_handle_spares_the_message_that_took_its_slot() {
    let mut kernel = Kernel::new();
    let speaker = kernel.add(Speaker);
    let fired = kernel.post(speaker, at(0), Phase(0), Order::Say("first"));
    kernel.step().unwrap();
    kernel.post(speaker, at(2), Phase(0), Order::Say("second"));
    kernel.post(speaker, at(1), Phase(0), Order::Cancel(fired));
    assert_eq!(words(&mut kernel), ["first", "stale", "second"]);
}

#[test]
fn stepping_until_a_time_includes_that_instant_and_a_clone_goes_on_alike() {
    let mut kernel = kernel([(1, 15, Order::Say("in")), (2, 0, Order::Say("out"))]);
    assert_eq!(kernel.run_while(at(1), |_| true), Ok(false));
    assert_eq!(kernel.recorder().len(), 1);
    assert_eq!(kernel.pending().iter().map(|pending| pending.time).collect::<Vec<_>>(), [at(2)]);
    assert_eq!(words(&mut kernel.clone()), ["in", "out"]);
    assert_eq!(words(&mut kernel), ["in", "out"]);
}

#[test]
fn overflow_the_past_and_failure_are_lasting_errors() {
    let cases = [
        (Order::SayAt(Time::MAX + Duration::from_ps(1), Phase(0), ""), Fault::ClockOverflow),
        (Order::SayAt(at(0), Phase(0), ""), Fault::Past(at(0))),
        (Order::Fail, Fault::Process("no luck".to_owned())),
    ];
    for (order, fault) in cases {
        let mut kernel = kernel([(1, 0, order), (2, 0, Order::Say("never"))]);
        assert_eq!(kernel.step(), Err(fault.clone()));
        assert_eq!(kernel.step(), Err(fault));
        assert_eq!(kernel.now(), at(1));
    }
}
