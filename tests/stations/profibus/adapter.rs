// All that lies between the PROFIBUS stack `profirust`, unchanged, and lansim's serial bus.

use lansim::station::{Control, Input, Listen, Logic, Nic, Station};

use super::profirust::fdl::{FdlActiveStation, Parameters};
use super::profirust::phy::ProfibusPhy;
use super::profirust::time::Instant;

/// Wireshark's number for PROFIBUS.
const LINK_TYPE: u16 = 257;
/// The first octet of a token.
const SD4: u8 = 0xdc;
const BITS_BETWEEN_POLLS: u64 = 5;

/// A master for each station, with these parameters.
pub fn masters(parameters: fn(&Nic) -> Parameters) -> Logic {
    let make = move |nic: &mut Nic| {
        let mut fdl = FdlActiveStation::new(parameters(nic));
        fdl.set_online();
        Master { fdl, received: Vec::new() }
    };
    Logic::handler(make).link_type(LINK_TYPE)
}

struct Master {
    fdl: FdlActiveStation,
    received: Vec<u8>,
}

impl Station for Master {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        match input {
            Input::Start => {
                nic.listen(Listen::OCTETS);
                nic.timer(nic.time_of(BITS_BETWEEN_POLLS));
            }
            Input::Octet(octet) => self.received.push(octet),
            // As a UART would, it hands over an octet that is wrong.
            Input::ReceiveError => self.received.push(0),
            Input::Timer(_) => {
                let now = Instant::from_micros((nic.now().as_ps() / 1_000_000) as i64);
                self.fdl.poll(now, &mut Uart { nic, received: &mut self.received }, &mut ());
                nic.set_state(if self.fdl.is_in_ring() { "in ring" } else { "listening" });
                nic.timer(nic.time_of(BITS_BETWEEN_POLLS));
            }
            _ => {}
        }
    }
}

struct Uart<'a> {
    nic: &'a Nic,
    received: &'a mut Vec<u8>,
}

impl ProfibusPhy for Uart<'_> {
    fn poll_transmission(&mut self, _: Instant) -> bool {
        self.nic.is_sending()
    }

    fn transmit_data<F: FnOnce(&mut [u8]) -> (usize, R), R>(&mut self, _: Instant, fill: F) -> R {
        let mut buffer = [0; 256];
        let (length, outcome) = fill(&mut buffer);
        if length > 0 {
            let kind = if buffer[0] == SD4 { "token" } else { "telegram" };
            self.nic.send_control(Control::new(kind).bytes(&buffer[..length]));
        }
        outcome
    }

    fn receive_data<F: FnOnce(&[u8]) -> (usize, R), R>(&mut self, _: Instant, read: F) -> R {
        let (taken, outcome) = read(self.received);
        self.received.drain(..taken);
        outcome
    }
}
