//! Sharing the blocks among threads. Those of one colour have no variable in common, so they may be visited at the same
//! time, and the bits are those of visiting all in order. A thread gets the same blocks in every pass, and so finds them
//! in its cache.

use std::ops::Range;

use super::block::{Block, for_each_block};
use super::packing::{Blocks, LAST_COLOUR};
use crate::linalg::{Divided, Member, Team, vectorised};

/// The entries of the cuts that are worth starting a thread for.
const ENTRIES_A_THREAD: usize = 1 << 15;
/// The words that a colour must have on average to be worth the wait at its end.
const WORDS_A_COLOUR: usize = 1 << 13;

/// Whether a block reads what those before it write.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Any,
    ByColour,
}

/// How many of the threads are of use for cuts with so many entries.
pub fn useful_threads(threads: usize, entries: usize) -> usize {
    threads.min(entries / ENTRIES_A_THREAD + 1)
}

impl Blocks {
    /// Calls `work` on every block, and adds up what it returns in the order of the blocks.
    #[inline(always)]
    pub fn sum_over(&mut self, team: &Team, order: Order, work: impl Fn(&mut Block) -> f64 + Sync) -> f64 {
        let Self { shapes, numbers, supports, first_words, colour_starts, .. } = self;
        let is_shared = order == Order::Any || numbers.len() >= WORDS_A_COLOUR * colour_starts.len();
        let is_last_mixed =
            order == Order::ByColour && shapes.last().is_some_and(|last| last.colour == LAST_COLOUR);
        let (count, all_shapes, all_numbers) = (shapes.len(), Divided::new(shapes), Divided::new(numbers));
        let job = |member: Member| {
            for colour in colour_starts.windows(2).map(|ends| ends[0]..ends[1]) {
                let own = match is_last_mixed && colour.end == count {
                    true => colour.start..if member.rank == 0 { colour.end } else { colour.start },
                    false => share(first_words, colour, member),
                };
                let words = first_words[own.start]..first_words[own.end];
                // SAFETY: the colours do not overlap, nor do the members' shares of one.
                let (shapes, numbers) = unsafe { (all_shapes.part(own), all_numbers.part(words)) };
                vectorised(
                    #[inline(always)]
                    || {
                        for_each_block(
                            shapes,
                            numbers,
                            supports,
                            #[inline(always)]
                            |mut block| *block.result = work(&mut block),
                        )
                    },
                );
                if order == Order::ByColour {
                    member.meet();
                }
            }
        };
        if is_shared {
            team.run(&job)
        } else {
            team.run_alone(&job)
        }
        shapes.iter().map(|shape| shape.result).sum()
    }
}

/// The blocks of a colour whose middles lie in a member's share of its words.
fn share(first_words: &[usize], colour: Range<usize>, member: Member) -> Range<usize> {
    let starts = &first_words[colour.start..=colour.end];
    let words = member.share(starts[colour.len()] - starts[0]);
    let nearest = |word: usize| {
        let next = starts.partition_point(|&start| start < starts[0] + word);
        colour.start + next
            - usize::from(next > 0 && starts[next - 1] + starts[next] > 2 * (starts[0] + word))
    };
    nearest(words.start)..nearest(words.end)
}
