//! Kernels over one or two vectors.

use super::lanes::{Lanes, for_each_vector, with_lanes};

/// Vectors that have fewer entries in all stay in the cache.
pub const CACHED: usize = 1 << 17;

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
    with_lanes!(|lanes| sum_of(
        lanes,
        a,
        b,
        #[inline(always)]
        |a, b| lanes.mul(a, b)
    ))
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
    with_lanes!(|lanes| sum_of(
        lanes,
        a,
        b,
        #[inline(always)]
        |a, b| lanes.mul(lanes.sub(a, b), lanes.sub(a, b))
    ))
    .sqrt()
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

/// `out = a − b`.
pub fn subtract(out: &mut [f64], a: &[f64], b: &[f64]) {
    let (a, b) = (&a[..out.len()], &b[..out.len()]);
    with_lanes!(|lanes| for_each_vector(
        a.len(),
        #[inline(always)]
        |start, end| lanes
            .store(&mut out[start..end], lanes.sub(lanes.load(&a[start..end]), lanes.load(&b[start..end])))
    ));
}

/// Moves each entry by about `reach` times its size, or times 1 if it is zero.
pub fn nudge(point: &mut [f64], reach: f64) {
    for (i, x) in point.iter_mut().enumerate() {
        // Multiples of the golden ratio spread the factors evenly.
        *x += reach * (0.5 + (0.618034 * i as f64).fract()) * if *x == 0.0 { 1.0 } else { x.abs() };
    }
}
