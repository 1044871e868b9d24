//! The processes of a run, by address.

use slotmap::{DenseSlotMap, new_key_type};

use super::hints::prefetch;

new_key_type! {
    /// The address of a process.
    pub struct ProcessId;
}

/// An address may be given out before its process exists. The dense kind of slotmap finds a process
/// without touching it, so that it can be prefetched.
#[derive(Clone)]
pub struct Processes<P>(DenseSlotMap<ProcessId, Option<P>>);

impl<P> Processes<P> {
    pub(super) fn new() -> Self {
        Self(DenseSlotMap::with_key())
    }

    pub(super) fn add(&mut self, process: Option<P>) -> ProcessId {
        self.0.insert(process)
    }

    pub(super) fn install(&mut self, id: ProcessId, process: P) {
        self.0[id] = Some(process);
    }

    pub(super) fn get(&self, id: ProcessId) -> Option<&P> {
        self.0.get(id)?.as_ref()
    }

    pub(crate) fn get_mut(&mut self, id: ProcessId) -> Option<&mut P> {
        self.0.get_mut(id)?.as_mut()
    }

    /// Two processes at once. None is ever removed, so each lies where its address says, and that is
    /// far quicker than the slotmap's own way to borrow two.
    pub(crate) fn both(&mut self, ids: [ProcessId; 2]) -> Option<(&mut P, &mut P)> {
        let places = ids.map(|id| (id.0.as_ffi() as u32 as usize).wrapping_sub(1));
        let [one, other] = self.0.values_as_mut_slice().get_disjoint_mut(places).ok()?;
        one.as_mut().zip(other.as_mut())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (ProcessId, &P)> {
        self.0.iter().filter_map(|(id, process)| Some((id, process.as_ref()?)))
    }

    pub(super) fn prefetch(&self, id: ProcessId) {
        if let Some(process) = self.0.get(id) {
            prefetch(process);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_finds_what_each_address_finds_alone() {
        let mut processes = Processes::new();
        let ids: Vec<_> = (0..5).map(|number| processes.add((number != 2).then_some(number))).collect();
        assert_eq!(processes.both([ids[4], ids[0]]), Some((&mut 4, &mut 0)));
        for other in [ids[1], ids[2], ProcessId::default()] {
            assert_eq!(processes.both([ids[1], other]), None);
        }
    }
}
