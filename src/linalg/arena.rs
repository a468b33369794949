//! Vectors of any length and form, by slot, in memory that follows their nonzeros.

use super::{OutOfMemory, View, grow, reserve};
use crate::store::{Validity, require, stored};

/// Gaps are closed once there is one word of them for so many in use: more saves memory, and costs copying.
const WORDS_PER_GAP: usize = 4;

/// Where one vector lies. It has no indices if `count` is its `length`.
#[derive(Debug, Clone, Copy, Default)]
struct Span {
    length: usize,
    count: usize,
    values: usize,
    index: usize,
}

impl Span {
    fn indices(self) -> usize {
        if self.count == self.length { 0 } else { self.count }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Arena {
    spans: Vec<Span>,
    index: Vec<u32>,
    values: Vec<f64>,
    /// How many of those belong to a slot.
    live_indices: usize,
    live_values: usize,
    order: Vec<usize>,
}

impl Arena {
    /// Makes room for this many slots, and for `more` entries beside those that are held.
    pub fn reserve(&mut self, slots: usize, more: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.spans, slots)?;
        reserve(&mut self.order, slots.max(self.spans.len()))?;
        let live = self.live_values.saturating_add(more);
        let most = live.saturating_add(live / WORDS_PER_GAP + more + slots);
        // Dense vectors have no indices.
        let most_indices = most - (self.live_values - self.live_indices);
        let (indices, values) =
            (most_indices.saturating_sub(self.index.len()), most.saturating_sub(self.values.len()));
        grow(&mut self.index, indices)?;
        grow(&mut self.values, values)
    }

    /// Makes room for so many dense vectors of this length in all.
    pub fn reserve_dense(&mut self, count: usize, length: usize) -> Result<(), OutOfMemory> {
        let words = with_gaps((count + 2).saturating_mul(length)).saturating_add(count);
        reserve(&mut self.values, words)?;
        reserve(&mut self.index, words / WORDS_PER_GAP + 2 * length + count)
    }

    /// What the vectors take at most, with their share of the gaps.
    pub fn bytes(&self) -> usize {
        with_gaps(self.live_indices * size_of::<u32>() + self.live_values * size_of::<f64>())
    }

    /// No slot from this one up holds anything.
    pub fn slots(&self) -> usize {
        self.spans.len()
    }

    /// How many entries are held.
    pub fn entries(&self) -> usize {
        self.live_values
    }

    /// Empty for a slot that holds nothing.
    #[inline]
    pub fn get(&self, slot: usize) -> View<'_> {
        let span = self.spans.get(slot).copied().unwrap_or_default();
        View {
            length: span.length,
            index: &self.index[span.index..][..span.indices()],
            values: &self.values[span.values..][..span.count],
        }
    }

    pub fn set(&mut self, slot: usize, vector: View) {
        self.remove(slot);
        if !vector.is_empty() {
            let start = self.open();
            self.index.extend_from_slice(vector.index);
            self.values.extend_from_slice(vector.values);
            self.close(slot, vector.length, start);
        }
    }

    /// Empties every slot, and keeps the memory.
    pub fn clear(&mut self) {
        self.spans.clear();
        self.index.clear();
        self.values.clear();
        (self.live_indices, self.live_values) = (0, 0);
    }

    /// Becomes a copy of `other`, in the memory that it has.
    pub fn assign(&mut self, other: &Self) {
        self.clear();
        (0..other.slots()).for_each(|slot| self.set(slot, other.get(slot)));
    }

    pub fn remove(&mut self, slot: usize) {
        if let Some(span) = self.spans.get_mut(slot).map(std::mem::take) {
            self.live_indices -= span.indices();
            self.live_values -= span.count;
        }
    }

    /// Replaces vector `kept` by its combination with `gone`, which has weight `share` in it and leaves.
    pub fn merge(&mut self, kept: usize, gone: usize, share: f64) {
        if self.get(kept).is_empty() || self.get(kept).len() != self.get(gone).len() {
            return self.remove(gone);
        }
        let ranges =
            [kept, gone].map(|slot| self.spans[slot]).map(|span| span.values..span.values + span.count);
        if ranges.iter().all(|range| range.len() == self.spans[kept].length)
            && let Ok([own, other]) = self.values.get_disjoint_mut(ranges)
        {
            own.iter_mut().zip(other).for_each(|(own, other)| *own = (1.0 - share) * *own + share * *other);
            return self.remove(gone);
        }
        let start = self.open();
        let spans = [self.spans[kept], self.spans[gone]];
        let mut passed = [0; 2];
        loop {
            let position = |side: usize| match spans[side] {
                span if passed[side] == span.count => None,
                span if span.indices() == 0 => Some(passed[side] as u32),
                span => Some(self.index[span.index + passed[side]]),
            };
            let positions = [position(0), position(1)];
            let Some(next) = positions.into_iter().flatten().min() else { break };
            let mut sum = 0.0;
            for (side, weight) in [(0, 1.0 - share), (1, share)] {
                if positions[side] == Some(next) {
                    sum += weight * self.values[spans[side].values + passed[side]];
                    passed[side] += 1;
                }
            }
            self.index.push(next);
            self.values.push(sum);
        }
        self.remove(kept);
        self.remove(gone);
        self.close(kept, spans[0].length, start);
    }

    /// Replaces a vector by its combination with `other`, which has weight `share` in it.
    pub fn blend(&mut self, slot: usize, other: View, share: f64) -> Result<(), OutOfMemory> {
        let span = self.spans.get(slot).copied().unwrap_or_default();
        if span.count == other.len() && span.length == other.len() {
            let own = &mut self.values[span.values..][..span.count];
            own.iter_mut().for_each(|entry| *entry *= 1.0 - share);
            other.add_to(share, own);
        } else if span.length == 0 {
            self.reserve(slot + 1, other.values.len())?;
            self.set(slot, other);
        } else {
            let spare = self.spans.len();
            self.reserve(spare + 1, span.count + other.values.len())?;
            self.set(spare, other);
            self.merge(slot, spare, share);
            self.spans.truncate(spare);
        }
        Ok(())
    }

    /// Where the next vector's indices and values will begin.
    fn open(&mut self) -> (usize, usize) {
        let gaps = (self.values.len() - self.live_values).max(self.index.len() - self.live_indices);
        if gaps > self.live_values / WORDS_PER_GAP + self.spans.len() {
            self.close_gaps();
        }
        (self.index.len(), self.values.len())
    }

    /// Gives a slot what has been appended since `open`.
    fn close(&mut self, slot: usize, length: usize, (index, values): (usize, usize)) {
        let span = Span { length, count: self.values.len() - values, values, index };
        self.index.truncate(index + span.indices());
        if slot >= self.spans.len() {
            self.spans.resize(slot + 1, Span::default());
        }
        self.spans[slot] = span;
        self.live_indices += span.indices();
        self.live_values += span.count;
    }

    fn close_gaps(&mut self) {
        self.order.clear();
        self.order.extend(0..self.spans.len());
        self.order.sort_unstable_by_key(|&slot| self.spans[slot].values);
        let (mut index, mut values) = (0, 0);
        for &slot in &self.order {
            let span = &mut self.spans[slot];
            self.index.copy_within(span.index..span.index + span.indices(), index);
            self.values.copy_within(span.values..span.values + span.count, values);
            (span.index, span.values) = (index, values);
            index += span.indices();
            values += span.count;
        }
        self.index.truncate(index);
        self.values.truncate(values);
    }

    fn check(&self) -> Validity {
        let fits = |start: usize, count: usize, end: usize| start <= end && count <= end - start;
        let mut spans: Vec<Span> = self.spans.iter().copied().filter(|span| span.count > 0).collect();
        spans.sort_unstable_by_key(|span| span.values);
        let inside = self.spans.iter().all(|span| {
            fits(span.values, span.count, self.values.len())
                && fits(span.index, span.indices(), self.index.len())
        });
        let apart = |a: &Span, b: &Span| a.values + a.count <= b.values && a.index + a.indices() <= b.index;
        let sound = inside
            && spans.is_sorted_by(apart)
            && self.live_values == spans.iter().map(|span| span.count).sum::<usize>()
            && self.live_indices == spans.iter().map(|span| span.indices()).sum::<usize>()
            && (0..self.spans.len()).all(|slot| self.get(slot).is_well_formed());
        require(sound, "a sparse vector is malformed")
    }
}

fn with_gaps(bytes: usize) -> usize {
    bytes + bytes / WORDS_PER_GAP
}

stored!(Span { length, count, values, index });
stored!(Arena { spans, index, values, live_indices, live_values } scratch { order } check Arena::check);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Vector;

    #[test]
    fn vectors_survive_removals_merges_and_the_closing_of_gaps() {
        const LENGTH: usize = 64;
        let (mut arena, mut plain, mut vector) = (Arena::default(), vec![Vec::new(); 7], Vector::default());
        for round in 0..2000 {
            let (slot, other) = (round * round % 7, (round * round + 1 + round % 6) % 7);
            if round % 5 == 0 && !plain[slot].is_empty() && !plain[other].is_empty() {
                arena.merge(slot, other, 0.25);
                let gone: Vec<f64> = std::mem::take(&mut plain[other]);
                plain[slot].iter_mut().zip(gone).for_each(|(kept, gone)| *kept = 0.75 * *kept + 0.25 * gone);
            } else {
                vector
                    .set_terms(LENGTH, round % 23, |k| ((k * 11 + round) % LENGTH, (round + k) as f64))
                    .unwrap();
                arena.set(other, vector.view());
                plain[other] = vector.view().iter().collect();
            }
            assert!((0..7).all(|slot| arena.get(slot) == View::from(&plain[slot][..])), "round {round}");
            assert!(arena.check().is_ok() && arena.values.len() < 10 * LENGTH, "round {round}");
        }
    }
}
