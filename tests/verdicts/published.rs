//! The seeds on which the published methods are weakest. The main sample has too few of them.

use bundle::Status;

use crate::drive;
use crate::traits::{Errors, Traits, Truth};

fn sample(count: usize, is_wanted: impl Fn(&Traits) -> bool) -> impl Iterator<Item = Traits> {
    (0..)
        .map(Traits::draw)
        .filter(move |traits| traits.truth == Truth::Optimum && is_wanted(traits))
        .take(count)
}

/// When the errors vary, the centre tends to be a point whose value came out too low.
#[test]
fn hare_and_noll_rarely_stall_at_a_poor_centre() {
    let is_wanted =
        |traits: &Traits| ["hare", "noll"].contains(&traits.method) && traits.errors == Errors::LowerWithGap;
    let stalled = sample(80, is_wanted).filter(|traits| drive::run(traits, false).status == Status::Stalled);
    let seeds: Vec<_> = stalled.map(|traits| traits.seed).collect();
    assert!(seeds.len() <= 12, "{seeds:?}");
}

#[test]
fn hare_meets_the_rows_in_mixed_units() {
    for traits in sample(40, |traits| traits.method == "hare" && traits.rows > 0 && traits.digits > 2.0) {
        let outcome = drive::run(&traits, false);
        assert!(outcome.faults.is_empty(), "seed {}: {outcome}", traits.seed);
    }
}
