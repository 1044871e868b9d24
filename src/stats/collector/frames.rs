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
    pub born: Time,
    /// When it joined its present station's queue.
    pub joined: Time,
    /// When its latest attempt there began.
    pub started: Time,
    pub bits: u64,
    /// Picoseconds, if it has a service time.
    pub service: f64,
    pub station: u32,
    /// The cells of its present hop and of its whole way: the same one if it crosses no bridge.
    pub hop: u32,
    pub way: u32,
    /// Whether its present station has begun to send it.
    pub begun: bool,
}

/// Frames by number. Nearly all are recent, and lie at their number's low bits; a straggler whose
/// slot is needed moves to a map.
#[derive(Clone, Debug)]
pub struct Frames {
    slots: Vec<Frame>,
    stragglers: FxHashMap<u64, Frame>,
    /// The stragglers made since the frame of this number.
    evicted: (usize, u64),
}

impl Frames {
    pub fn new() -> Self {
        Self { slots: vec![vacant(); FIRST_SLOTS], stragglers: FxHashMap::default(), evicted: (0, 0) }
    }

    #[inline(always)]
    fn place(&self, number: u64) -> usize {
        number as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    pub fn insert(&mut self, frame: Frame) {
        if self.slots[self.place(frame.number)].number != VACANT {
            self.make_room(frame.number);
        }
        let place = self.place(frame.number);
        self.slots[place] = frame;
    }

    #[inline(always)]
    pub fn get(&mut self, number: u64) -> Option<&mut Frame> {
        let place = self.place(number);
        let slot = &mut self.slots[place];
        if slot.number == number { Some(slot) } else { straggler(&mut self.stragglers, number) }
    }

    /// The newest frame is never a straggler.
    pub fn newest(&self, number: u64) -> Option<&Frame> {
        Some(&self.slots[self.place(number)]).filter(|frame| frame.number == number)
    }

    #[inline(always)]
    pub fn remove(&mut self, number: u64) {
        let place = self.place(number);
        match &mut self.slots[place] {
            slot if slot.number == number => slot.number = VACANT,
            _ => self.remove_straggler(number),
        }
    }

    #[cold]
    fn remove_straggler(&mut self, number: u64) {
        self.stragglers.remove(&number);
    }

    /// Doubles the table once a sixteenth of a lap's frames have had to move.
    #[cold]
    fn make_room(&mut self, number: u64) {
        let size = self.slots.len();
        let (count, since) = self.evicted;
        self.evicted = if number - since > size as u64 { (1, number) } else { (count + 1, since) };
        if self.evicted.0 > size / 16 && size < MOST_SLOTS {
            self.slots.resize(2 * size, vacant());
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
    }
}

fn vacant() -> Frame {
    Frame { number: VACANT, ..Frame::default() }
}

#[cold]
fn straggler(stragglers: &mut FxHashMap<u64, Frame>, number: u64) -> Option<&mut Frame> {
    stragglers.get_mut(&number)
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
                frames.remove(number);
            }
        }
        for number in 0..20_000 {
            assert_eq!(frames.get(number).map(|frame| frame.bits), stays(number).then_some(number + 1));
            frames.remove(number);
            assert!(frames.get(number).is_none());
        }
    }
}
