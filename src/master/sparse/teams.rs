//! Sharing the blocks among threads. Those of one colour have no variable in common, so they may be visited at the same
//! time, and the bits are those of visiting all in order.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::block::{Block, Shape, for_each_block};
use super::packing::{Blocks, LAST_COLOUR};
use crate::linalg::{for_each, vectorised};

/// The least words that are worth starting a thread for, that a colour must have on average to be worth the wait at
/// its end, and that are handed out at a time.
const WORDS_A_THREAD: usize = 1 << 17;
const WORDS_A_COLOUR: usize = 1 << 13;
const WORDS_A_RUN: usize = 1 << 11;
/// A waiting thread looks so often before it lets others run, as it must if there are more threads than cores.
const SPINS: usize = 200;

/// Whether a block reads what those before it write.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Any,
    ByColour,
}

/// Counts a run as finished, even by a panic, which would otherwise leave the other threads waiting.
struct Finish<'a>(&'a AtomicUsize);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.fetch_add(1, Ordering::Release);
    }
}

impl Blocks {
    /// Calls `work` on every block, and adds up what it returns in the order of the blocks.
    #[inline(always)]
    pub fn sum_over(&mut self, threads: usize, order: Order, work: impl Fn(&mut Block) -> f64 + Sync) -> f64 {
        let Self { shapes, numbers, supports, .. } = self;
        let apart =
            |a: &Shape, b: &Shape| order == Order::Any || (a.colour == b.colour && a.colour < LAST_COLOUR);
        let mut threads = threads.min(numbers.len() / WORDS_A_THREAD + 1);
        if threads > 1 && numbers.len() < WORDS_A_COLOUR * shapes.chunk_by(apart).count() {
            threads = 1;
        }
        let length = |shapes: &[Shape]| {
            let mut words = 0;
            let joins = |pair: &[Shape]| {
                words += pair[0].words();
                words < WORDS_A_RUN && apart(&pair[0], &pair[1])
            };
            if threads == 1 {
                shapes.len()
            } else {
                1 + shapes.windows(2).map(joins).take_while(|&joins| joins).count()
            }
        };
        let (mut count, mut passed) = (0, 0);
        while passed < shapes.len() {
            (count, passed) = (count + 1, passed + length(&shapes[passed..]));
        }

        // Runs are handed out in order, so those that one waits for are all under way.
        let (mut rest, mut rest_numbers, mut earlier) = (&mut shapes[..], &mut numbers[..], 0);
        let runs = (0..count).map(|number| {
            let (taken, waits_for) = (length(rest), earlier);
            if taken < rest.len() && !apart(&rest[taken - 1], &rest[taken]) {
                earlier = number + 1;
            }
            let words = match taken == rest.len() {
                true => rest_numbers.len(),
                false => rest[..taken].iter().map(Shape::words).sum(),
            };
            let (shapes, numbers);
            (shapes, rest) = std::mem::take(&mut rest).split_at_mut(taken);
            (numbers, rest_numbers) = std::mem::take(&mut rest_numbers).split_at_mut(words);
            (shapes, numbers, waits_for)
        });
        let finished = AtomicUsize::new(0);
        for_each(threads, runs, |(shapes, numbers, waits_for)| {
            let _finish = Finish(&finished);
            for look in (0..).take_while(|_| finished.load(Ordering::Acquire) < waits_for) {
                if look < SPINS { std::hint::spin_loop() } else { std::thread::yield_now() }
            }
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
        });
        shapes.iter().map(|shape| shape.result).sum()
    }
}
