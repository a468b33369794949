//! Kernels over one or two vectors.

use super::lanes::{Lanes, for_each_vector, with_lanes};

/// A sum below this share of its terms cannot be told from their rounding errors.
pub const CANCELLED: f64 = 1e-14;
/// A length below this has a square too near the end of the range of a double.
pub const VANISHING: f64 = 1e-140;

/// Starts to load the entry that lies so far `ahead` of these, wherever that is.
#[inline(always)]
pub(super) fn prefetch(entries: &[f64], ahead: usize) {
    let _address = entries.as_ptr().wrapping_add(ahead);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has the instruction, and it ignores an address that is not valid.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(_address.cast());
    }
}

/// Adds up `term` of the entries of two vectors, which must be 0 for zeros.
#[inline(always)]
fn sum_of<L: Lanes>(lanes: L, a: &[f64], b: &[f64], term: impl Fn(L::Vector, L::Vector) -> L::Vector) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let (b, mut sums) = (&b[..a.len()], lanes.zero());
    for_each_vector(
        a.len(),
        #[inline(always)]
        |start, end| sums = lanes.add(sums, term(lanes.load(&a[start..end]), lanes.load(&b[start..end]))),
    );
    lanes.total(sums)
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    with_lanes!(|lanes| dot_in(lanes, a, b))
}

#[inline(always)]
fn dot_in<L: Lanes>(lanes: L, a: &[f64], b: &[f64]) -> f64 {
    sum_of(
        lanes,
        a,
        b,
        #[inline(always)]
        |a, b| lanes.mul(a, b),
    )
}

/// Σ |aᵢbᵢ|.
pub(super) fn absolute_dot(a: &[f64], b: &[f64]) -> f64 {
    with_lanes!(|lanes| sum_of(
        lanes,
        a,
        b,
        #[inline(always)]
        |a, b| lanes.abs(lanes.mul(a, b))
    ))
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    with_lanes!(|lanes| distance_in(lanes, a, b))
}

#[inline(always)]
fn distance_in<L: Lanes>(lanes: L, a: &[f64], b: &[f64]) -> f64 {
    sum_of(
        lanes,
        a,
        b,
        #[inline(always)]
        |a, b| lanes.mul(lanes.sub(a, b), lanes.sub(a, b)),
    )
    .sqrt()
}

/// `out` = the product of each pair. For short vectors it is much quicker than one call for each.
#[inline(always)]
pub fn dots<'a>(pairs: impl Iterator<Item = (&'a [f64], &'a [f64])>, out: &mut Vec<f64>) {
    out.clear();
    with_lanes!(|lanes| for (a, b) in pairs {
        out.push(dot_in(lanes, a, b));
    });
}

/// The same for their distances.
#[inline(always)]
pub fn distances<'a>(pairs: impl Iterator<Item = (&'a [f64], &'a [f64])>, out: &mut Vec<f64>) {
    out.clear();
    with_lanes!(|lanes| for (a, b) in pairs {
        out.push(distance_in(lanes, a, b));
    });
}

/// `out += weight · x`.
pub fn add_scaled(out: &mut [f64], weight: f64, x: &[f64]) {
    debug_assert_eq!(out.len(), x.len());
    let x = &x[..out.len()];
    with_lanes!(|lanes| for_each_vector(
        x.len(),
        #[inline(always)]
        |start, end| lanes
            .add_to(&mut out[start..end], lanes.mul(lanes.splat(weight), lanes.load(&x[start..end])))
    ));
}

/// `out` = `a` less each of the `rows`. Both lie end to end.
pub fn subtract_each(out: &mut [f64], a: &[f64], rows: &[f64]) {
    with_lanes!(|lanes| for (out, b) in out.chunks_exact_mut(a.len()).zip(rows.chunks_exact(a.len())) {
        for_each_vector(
            a.len(),
            #[inline(always)]
            |start, end| {
                let difference = lanes.sub(lanes.load(&a[start..end]), lanes.load(&b[start..end]));
                lanes.store(&mut out[start..end], difference);
            },
        );
    });
}

/// Entry `i` of the `k`-th of a sequence of directions that look random. Its size is between 1/2 and 1.
pub fn scatter(i: usize, k: usize) -> f64 {
    // The finaliser of SplitMix64.
    let mut bits = ((i as u64) << 32 ^ k as u64).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    let unit = (bits ^ bits >> 31) as i64 as f64 / u64::MAX as f64;
    unit + 0.5f64.copysign(unit)
}

/// Moves each entry by about `reach` times its size, or times 1 if it is zero.
pub fn nudge(point: &mut [f64], reach: f64) {
    for (i, x) in point.iter_mut().enumerate() {
        // Multiples of the golden ratio spread the factors evenly.
        *x += reach * (0.5 + (0.618034 * i as f64).fract()) * if *x == 0.0 { 1.0 } else { x.abs() };
    }
}
