//! From the stored cuts to blocks, within a budget of memory, and back.

use std::sync::atomic::Ordering::Relaxed;

use super::block::{Shape, for_each_block};
use super::columns::Columns;
use super::teams::Order;
use super::variables::Variables;
use crate::linalg::small::combine;
use crate::linalg::{OutOfMemory, Team, grow, reserve, shared_indices};
use crate::problem::{largest_speck, size_of_variable};

/// A block's work grows with the square of its cuts. A group with more takes its turn with the worst placed.
pub const MOST_CUTS: usize = 400;
/// The blocks that find no colour free share the last, and so cannot be visited at the same time.
pub const LAST_COLOUR: u32 = u128::BITS;
/// Marks a variable that is not in the support.
const OUTSIDE: u32 = u32::MAX;

/// The cuts at the anchor, by slot.
#[derive(Clone, Copy)]
pub struct Cuts<'a> {
    pub vectors: Columns<'a>,
    pub multipliers: &'a [f64],
    pub costs: &'a [f64],
    pub slopes: &'a [f64],
    /// Idle cuts that lie below their group's aggregate are left out of the blocks.
    pub is_lean: bool,
}

impl Cuts<'_> {
    pub fn height(&self, slot: u32) -> f64 {
        self.slopes[slot as usize] - self.costs[slot as usize]
    }

    pub fn multiplier(&self, slot: u32) -> f64 {
        self.multipliers[slot as usize]
    }

    /// Those of a group's cuts that its block should have; none if it has no weight.
    fn candidates(self, members: &[u32]) -> impl Iterator<Item = u32> + Clone {
        let active = members.iter().filter(|&&slot| self.multiplier(slot) > 0.0);
        let (weight, sum) = active.fold((0.0, 0.0), |(weight, sum), &slot| {
            (weight + self.multiplier(slot), sum + self.multiplier(slot) * self.height(slot))
        });
        let floor = if self.is_lean { sum / weight } else { f64::NEG_INFINITY };
        let members = if weight > 0.0 { members } else { &[] };
        members
            .iter()
            .copied()
            .filter(move |&slot| (self.multiplier(slot) > 0.0) | (self.height(slot) >= floor))
    }
}

/// The slots of the cuts, sorted by group.
#[derive(Debug, Clone, Default)]
pub struct Groups {
    slots: Vec<u32>,
    /// Where each group begins, and then the end of the last.
    starts: Vec<usize>,
}

impl Groups {
    pub fn reserve(&mut self, groups: usize, columns: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.slots, columns)?;
        reserve(&mut self.starts, groups + 2)
    }

    pub fn sort(&mut self, columns: Columns, count: usize) {
        let cuts = || columns.groups().map(|(column, group)| (group, column as u32));
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        cuts().for_each(|(group, _)| self.starts[group + 2] += 1);
        (2..count + 2).for_each(|k| self.starts[k] += self.starts[k - 1]);
        self.slots.resize(self.starts[count + 1], 0);
        for (group, slot) in cuts() {
            self.slots[self.starts[group + 1]] = slot;
            self.starts[group + 1] += 1;
        }
        self.starts.pop();
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn get(&self, group: usize) -> &[u32] {
        &self.slots[self.starts[group]..self.starts[group + 1]]
    }
}

#[derive(Debug, Clone, Default)]
pub struct Blocks {
    /// By colour.
    pub shapes: Vec<Shape>,
    pub numbers: Vec<f64>,
    pub supports: Vec<u32>,
    /// Where the numbers of each block begin, and the blocks of each colour; and then where the last ones end.
    pub first_words: Vec<usize>,
    pub colour_starts: Vec<usize>,
    slots: Vec<u32>,
    /// Over the variables. The first three are as they began whenever a block is done.
    places: Vec<u32>,
    key: Vec<f64>,
    sharers: Vec<u32>,
    colours: Vec<u128>,
}

impl Blocks {
    pub fn reserve(&mut self, n: usize, groups: usize, columns: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.shapes, groups)?;
        reserve(&mut self.first_words, groups + 1)?;
        reserve(&mut self.colour_starts, groups + 1)?;
        reserve(&mut self.slots, columns)?;
        reserve(&mut self.places, n)?;
        reserve(&mut self.key, n)?;
        reserve(&mut self.sharers, n)?;
        reserve(&mut self.colours, n)?;
        self.places.resize(n, OUTSIDE);
        self.key.resize(n, 0.0);
        self.sharers.resize(n, 0);
        self.colours.resize(n, 0);
        Ok(())
    }

    pub fn reserve_words(&mut self, words: usize) -> Result<(), OutOfMemory> {
        self.clear();
        grow(&mut self.numbers, words)?;
        grow(&mut self.supports, words / 3 + self.places.len())
    }

    pub fn clear(&mut self) {
        self.shapes.clear();
        self.numbers.clear();
        self.first_words.clear();
        self.colour_starts.clear();
        self.supports.clear();
        self.slots.clear();
    }

    /// Lays out blocks of at most `budget` words in all, for the groups in turn from `next`, which moves on past
    /// them. Returns whether they hold every candidate.
    pub fn choose(&mut self, cuts: Cuts, groups: &Groups, next: &mut usize, budget: usize) -> bool {
        self.clear();
        self.colours.fill(0);
        let (mut words, mut whole) = (0, true);
        for _ in 0..groups.count() {
            let members = cuts.candidates(groups.get(*next));
            let count = members.clone().count();
            if count > 1 {
                let mut shape = self.shape(cuts, members.clone(), count.min(MOST_CUTS));
                while words + shape.words() > budget && (words > 0 || shape.cuts > 2) {
                    self.slots.truncate(shape.first_slot);
                    self.supports.truncate(shape.first_variable);
                    if words > 0 {
                        self.arrange();
                        return false;
                    }
                    shape = self.shape(cuts, members.clone(), shape.cuts.div_ceil(2));
                }
                whole &= shape.cuts == count;
                words += shape.words();
                self.push_coloured(shape);
            }
            *next = (*next + 1) % groups.count();
        }
        self.arrange();
        whole
    }

    /// Puts the blocks in the order of their colours.
    fn arrange(&mut self) {
        let Self { shapes, first_words, colour_starts, .. } = self;
        shapes.sort_unstable_by_key(|shape| (shape.colour, shape.first_slot));
        first_words.push(0);
        colour_starts.push(0);
        for (k, shape) in shapes.iter().enumerate() {
            first_words.push(first_words[k] + shape.words());
            if shapes.get(k + 1).is_none_or(|next| next.colour != shape.colour) {
                colour_starts.push(k + 1);
            }
        }
    }

    /// Lists `count` of a group's cuts, the heaviest first, and the variables in which they differ.
    fn shape(&mut self, cuts: Cuts, members: impl Iterator<Item = u32>, count: usize) -> Shape {
        let (first_slot, first_variable) = (self.slots.len(), self.supports.len());
        self.slots.extend(members);
        let slots = &mut self.slots[first_slot..];
        if count < slots.len() {
            // The highest cut, the one with most to give it, and then those that should give or take most.
            move_to_front(slots, |slot| cuts.height(slot));
            let top = cuts.height(slots[0]);
            let surplus = |slot: u32| cuts.multiplier(slot) * (top - cuts.height(slot) + f64::MIN_POSITIVE);
            move_to_front(&mut slots[1..], surplus);
            let (level, given) = (cuts.height(slots[1]), cuts.multiplier(slots[1]));
            let misfit = |slot: u32| surplus(slot).max(given * (cuts.height(slot) - level));
            slots[2..].sort_unstable_by(|&a, &b| misfit(b).total_cmp(&misfit(a)).then(a.cmp(&b)));
            self.slots.truncate(first_slot + count);
        }
        move_to_front(&mut self.slots[first_slot..], |slot| cuts.multiplier(slot));

        self.list_differences(cuts, first_slot);
        let variables = self.supports.len() - first_variable;
        Shape { cuts: count, variables, first_slot, first_variable, ..Shape::default() }
    }

    /// Appends to the supports the variables in which the cuts from `first_slot` on differ by more than dust. The next cycle
    /// measures what that leaves out.
    fn list_differences(&mut self, cuts: Cuts, first_slot: usize) {
        let Self { slots, supports, places, key, sharers, .. } = self;
        let (count, first_variable) = (slots.len() - first_slot, supports.len());
        let (heaviest, scale) = (cuts.vectors.get(slots[first_slot] as usize), cuts.vectors.bundle.scale());
        let specks =
            slots[first_slot..].iter().map(|&slot| largest_speck(scale, cuts.vectors.get(slot as usize)));
        let least = specks.fold(0.0, f64::max);
        let counts = |i: usize, difference: f64| difference.abs() * size_of_variable(scale, i) > least;
        heaviest.for_each(|i, entry| key[i] = entry);
        for &slot in &slots[first_slot + 1..] {
            cuts.vectors.get(slot as usize).for_each(|i, entry| {
                sharers[i] += u32::from(key[i] != 0.0);
                if (places[i] == OUTSIDE) & counts(i, entry - key[i]) {
                    places[i] = 0;
                    supports.push(i as u32);
                }
            });
        }
        heaviest.for_each(|i, entry| {
            if places[i] == OUTSIDE && counts(i, entry) && (sharers[i] as usize) < count - 1 {
                supports.push(i as u32);
            }
            (key[i], sharers[i]) = (0.0, 0);
        });
        supports[first_variable..].iter().for_each(|&i| places[i as usize] = OUTSIDE);
    }

    fn push_coloured(&mut self, shape: Shape) {
        let support = &self.supports[shape.first_variable..];
        let colour = support.iter().fold(0, |taken, &i| taken | self.colours[i as usize]).trailing_ones();
        if colour < LAST_COLOUR {
            support.iter().for_each(|&i| self.colours[i as usize] |= 1 << colour);
        }
        self.shapes.push(Shape { colour, ..shape });
    }

    /// Writes the chosen blocks' entries, costs and anchors.
    pub fn fill(&mut self, cuts: Cuts, variables: &Variables, team: &Team) {
        self.numbers.resize(self.first_words[self.shapes.len()], 0.0);
        let (slots, mut owned) = (std::mem::take(&mut self.slots), std::mem::take(&mut self.places));
        let places = shared_indices(&mut owned);
        self.sum_over(team, Order::ByColour, |block| {
            let (width, slots) = (block.width(), &slots[block.first_slot..][..block.simplex.count]);
            block.support.iter().zip(0..).for_each(|(&i, place)| places[i as usize].store(place, Relaxed));
            for (j, &slot) in slots.iter().enumerate() {
                block.costs[j] = cuts.height(slots[0]) - cuts.height(slot);
                block.simplex.anchor[j] = cuts.multiplier(slot);
                let row = &mut block.entries[j * width..][..width];
                let (vector, mut spare) = (cuts.vectors.get(slot as usize), 0.0);
                match vector.as_dense() {
                    Some(values) => {
                        row.iter_mut().zip(block.support).for_each(|(entry, &i)| *entry = values[i as usize])
                    }
                    None => vector.for_each(|i, entry| {
                        // A variable outside this support may have its place in another block of the colour.
                        let place = places[i].load(Relaxed) as usize;
                        let is_own = block.support.get(place) == Some(&(i as u32));
                        *if is_own { &mut row[place] } else { &mut spare } = entry;
                    }),
                }
            }
            let (heaviest, others) = block.entries.split_at_mut(width);
            let units = &mut *block.local;
            units.iter_mut().zip(block.support).for_each(|(unit, &i)| *unit = variables.units[i as usize]);
            for row in others.chunks_exact_mut(width.max(1)) {
                row.iter_mut()
                    .zip(&*heaviest)
                    .zip(&*units)
                    .for_each(|((entry, key), unit)| *entry = (*entry - key) * unit);
            }
            block.support.iter().for_each(|&i| places[i as usize].store(OUTSIDE, Relaxed));
            0.0
        });
        (self.slots, self.places) = (slots, owned);
    }

    pub fn are_disjoint(&self) -> bool {
        self.colour_starts.len() == 2
    }

    /// Calls `visit` with each vector of an orthonormal basis of the directions that the blocks' faces fix, and its support.
    #[inline(always)]
    pub fn for_each_normal(&mut self, mut visit: impl FnMut(&[u32], &[f64])) {
        for_each_block(
            &mut self.shapes,
            &mut self.numbers,
            &self.supports,
            #[inline(always)]
            |block| {
                for direction in
                    block.simplex.directions.chunks_exact(block.costs.len()).take(*block.simplex.rank)
                {
                    combine(
                        &block.entries[block.local.len()..],
                        &direction[1..block.simplex.count],
                        block.local,
                    );
                    visit(block.support, block.local);
                }
            },
        );
    }

    /// Calls `apply` with each slot whose multiplier has changed, and the change.
    pub fn report(&mut self, mut apply: impl FnMut(usize, f64)) {
        let Self { shapes, numbers, supports, slots, .. } = self;
        for_each_block(shapes, numbers, supports, |block| {
            let (simplex, slots) = (block.simplex, &slots[block.first_slot..]);
            // Many dependent cuts can overflow a block's directions. The multipliers then stay as they were.
            if !simplex.shift.iter().sum::<f64>().is_finite() {
                return;
            }
            // What rounding has added to the sum is taken from the cut that it harms least.
            let count = simplex.count;
            let heaviest = (0..count)
                .fold(0, |best, j| if simplex.multiplier(j) > simplex.multiplier(best) { j } else { best });
            (0..count).for_each(|j| simplex.shift[j] = simplex.shift[j].max(-simplex.anchor[j]));
            simplex.shift[heaviest] = 0.0;
            simplex.shift[heaviest] = -simplex.shift.iter().sum::<f64>();
            for (&slot, &shift) in
                slots.iter().zip(&simplex.shift[..count]).filter(|(_, shift)| **shift != 0.0)
            {
                apply(slot as usize, shift);
            }
        });
    }
}

fn move_to_front(slots: &mut [u32], merit: impl Fn(u32) -> f64) {
    let best =
        (0..slots.len()).fold(0, |best, k| if merit(slots[k]) > merit(slots[best]) { k } else { best });
    slots.swap(0, best);
}
