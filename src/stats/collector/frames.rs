//! What the collector remembers of each frame on its way.

use rustc_hash::FxHashMap;

use crate::kernel::Time;

const VACANT: u64 = u64::MAX;
/// Small enough to stay in the fastest cache.
const FIRST_SLOTS: usize = 128;
const MOST_SLOTS: usize = 1 << 22;

#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub number: u64,
    /// When it joined its present station's queue.
    pub joined: Time,
    /// The picoseconds from its generation until then.
    pub age: f64,
    /// Those from then until its latest attempt began.
    pub wait: f64,
    pub bits: u64,
    /// Picoseconds, if it has a service time.
    pub service: f64,
    /// Those that its present queue has drawn in their place.
    pub drawn: f64,
    pub station: u32,
    /// The cells of its present hop and of its whole way: the same one if it crosses no bridge.
    pub hop: u32,
    pub way: u32,
    /// On its present network.
    pub priority: u8,
    /// Whether its present station has begun to send it.
    pub begun: bool,
    pub place: Place,
    /// Whether its frame has had other copies.
    pub is_flooded: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Place {
    /// At its station, or on the way from there.
    #[default]
    Station,
    /// Its `wait` is then the picoseconds from `joined` until the bridge had it.
    Bridge,
    /// It waits in a switch, with its `drawn` the picoseconds from `joined` until it began to.
    Output,
    /// A switch's output sends it.
    Egress,
}

impl Frame {
    /// Gives its place in the table up.
    pub fn forget(&mut self) {
        self.number = VACANT;
    }
}

/// Frames by number. Nearly all are recent, and lie at their number's low bits; a straggler whose
/// slot is needed moves to a map.
#[derive(Clone, Debug)]
pub struct Frames {
    slots: Vec<Frame>,
    /// The number of slots less one.
    mask: usize,
    stragglers: FxHashMap<u64, Frame>,
    /// The number of stragglers at which to sweep out those that are forgotten.
    crowded: usize,
    /// The stragglers made since the frame of this number.
    evicted: (usize, u64),
}

impl Frames {
    pub fn new() -> Self {
        Self {
            slots: vec![vacant(); FIRST_SLOTS],
            mask: FIRST_SLOTS - 1,
            stragglers: FxHashMap::default(),
            crowded: 0,
            evicted: (0, 0),
        }
    }

    fn place(&self, number: u64) -> usize {
        number as usize & self.mask
    }

    pub fn insert(&mut self, frame: Frame) {
        let place = self.place(frame.number);
        let slot = &mut self.slots[place];
        *if slot.number == VACANT { slot } else { self.make_room(frame.number) } = frame;
    }

    pub fn get(&mut self, number: u64) -> Option<&mut Frame> {
        let place = self.place(number);
        let slot = &mut self.slots[place];
        if slot.number == number { Some(slot) } else { straggler(&mut self.stragglers, number) }
    }

    /// A copy has no slot, as its key's low bits are its frame's.
    pub fn insert_copy(&mut self, copy: Frame) -> &mut Frame {
        self.sweep();
        self.stragglers.entry(copy.number).insert_entry(copy).into_mut()
    }

    /// The newest frame is never a straggler.
    pub fn newest(&self, number: u64) -> Option<&Frame> {
        Some(&self.slots[self.place(number)]).filter(|frame| frame.number == number)
    }

    /// Doubles the table once a sixteenth of a lap's frames have had to move.
    #[cold]
    fn make_room(&mut self, number: u64) -> &mut Frame {
        let size = self.slots.len();
        let (count, since) = self.evicted;
        self.evicted = if number - since > size as u64 { (1, number) } else { (count + 1, since) };
        if self.evicted.0 > size / 16 && size < MOST_SLOTS {
            self.slots.resize(2 * size, vacant());
            self.mask = 2 * size - 1;
            for old in 0..size {
                let new = self.place(self.slots[old].number);
                if self.slots[old].number != VACANT {
                    self.slots.swap(old, new);
                }
            }
        }
        let place = self.place(number);
        let occupant = self.slots[place];
        if occupant.number != VACANT {
            self.stragglers.insert(occupant.number, occupant);
        }
        self.sweep();
        &mut self.slots[place]
    }

    fn sweep(&mut self) {
        if self.stragglers.len() > self.crowded {
            self.stragglers.retain(|_, frame| frame.number != VACANT);
            self.stragglers.shrink_to(2 * self.stragglers.len());
            self.crowded = FIRST_SLOTS + self.stragglers.len() * 3 / 2;
        }
    }
}

fn vacant() -> Frame {
    Frame { number: VACANT, ..Frame::default() }
}

#[cold]
fn straggler(stragglers: &mut FxHashMap<u64, Frame>, number: u64) -> Option<&mut Frame> {
    stragglers.get_mut(&number).filter(|frame| frame.number == number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_frame_is_lost_however_long_it_stays() {
        let stays = |number: u64| number.is_multiple_of(if number < 5_000 { 97 } else { 2 });
        let mut frames = Frames::new();
        for number in 0..20_000 {
            frames.insert(Frame { number, bits: number + 1, ..Frame::default() });
            if !stays(number) {
                frames.get(number).unwrap().forget();
            }
        }
        for number in 0..20_000 {
            assert_eq!(frames.get(number).map(|frame| frame.bits), stays(number).then_some(number + 1));
            frames.get(number).map(Frame::forget);
            assert!(frames.get(number).is_none());
        }
    }
}
