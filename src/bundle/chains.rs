//! The slots of each part's cuts, so that finding them takes no pass over all the others.

use crate::linalg::{OutOfMemory, reserve};

const END: u32 = u32::MAX;

/// Linked lists, in no order that a result may depend on.
#[derive(Debug, Clone, Default)]
pub struct Chains {
    /// By part, and by slot.
    first: Vec<u32>,
    next: Vec<u32>,
    count: usize,
}

impl Chains {
    /// Empties the lists, and makes room for these many parts and slots.
    pub fn reset(&mut self, parts: usize, slots: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.first, parts)?;
        reserve(&mut self.next, slots)?;
        self.first.clear();
        self.first.resize(parts, END);
        self.count = 0;
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn of(&self, part: usize) -> impl Iterator<Item = usize> {
        let link = |slot: u32| (slot != END).then_some(slot as usize);
        std::iter::successors(link(self.first[part]), move |&slot| link(self.next[slot]))
    }

    pub fn insert(&mut self, part: usize, slot: usize) {
        if slot >= self.next.len() {
            self.next.resize(slot + 1, END);
        }
        self.next[slot] = std::mem::replace(&mut self.first[part], slot as u32);
        self.count += 1;
    }

    pub fn remove(&mut self, part: usize, slot: usize) {
        let before = self.of(part).find(|&other| self.next[other] as usize == slot);
        let after = self.next[slot];
        *before.map_or(&mut self.first[part], |before| &mut self.next[before]) = after;
        self.count -= 1;
    }
}
