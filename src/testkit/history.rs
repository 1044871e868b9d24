//! Every record of a run, so that a test can look back without running anything again.

use std::borrow::Cow;
use std::sync::Arc;

use crate::model::Topology;
use crate::records::Record;
use crate::records::speller::Speller;
use crate::trace::log::json;

/// Records. Most tests never fill one.
const BLOCK: usize = 1 << 16;

pub struct History {
    topology: Arc<Topology>,
    /// Full blocks, as a compressed log holds them: a sixth of the memory.
    packed: Vec<Vec<u8>>,
    open: Vec<Record>,
    /// The full block that was last read by number.
    unpacked: Option<(usize, Vec<Record>)>,
}

impl History {
    pub fn new(topology: &Arc<Topology>) -> Self {
        Self { topology: topology.clone(), packed: Vec::new(), open: Vec::new(), unpacked: None }
    }

    /// The same, with more faults.
    pub fn adopt(&mut self, topology: &Arc<Topology>) {
        self.topology = Arc::clone(topology);
    }

    pub fn len(&self) -> u64 {
        (self.packed.len() * BLOCK + self.open.len()) as u64
    }

    pub fn push(&mut self, record: Record) {
        self.open.push(record);
        if self.open.len() < BLOCK {
            return;
        }
        let (mut text, mut speller) = (Vec::new(), Speller::default());
        for record in self.open.drain(..) {
            json::push_record(&mut text, &mut speller, &self.topology, &record);
        }
        self.packed.push(zstd::encode_all(&text[..], 1).expect("memory takes any bytes"));
    }

    pub fn get(&mut self, seq: u64) -> Record {
        let (block, index) = (seq as usize / BLOCK, seq as usize % BLOCK);
        if block == self.packed.len() {
            return self.open[index];
        }
        let kept = self.unpacked.take().filter(|(kept, _)| *kept == block);
        let unpacked = kept.unwrap_or_else(|| (block, self.block(block).into_owned()));
        self.unpacked.insert(unpacked).1[index]
    }

    /// The first record that meets the condition.
    pub fn find(&self, mut condition: impl FnMut(&Record) -> bool) -> Option<Record> {
        (0..=self.packed.len()).find_map(|block| self.block(block).iter().copied().find(&mut condition))
    }

    fn block(&self, block: usize) -> Cow<'_, [Record]> {
        let Some(packed) = self.packed.get(block) else { return Cow::Borrowed(&self.open) };
        let record = |line| json::parse_record(line, &self.topology).ok()?;
        let text = zstd::decode_all(&packed[..]).ok().and_then(|bytes| String::from_utf8(bytes).ok());
        text.as_deref().and_then(|text| text.lines().map(record).collect()).expect("`push` wrote these records")
    }
}
