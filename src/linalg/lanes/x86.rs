//! The lanes of AVX-512, in one register, and of AVX2, in two.
//!
//! In the unsafe blocks, `self` proves that the processor has the instructions. Those that touch memory say why they may.

use std::arch::x86_64::*;

use pulp::x86::{V3, V4};

use super::{LANES, Lanes};

/// A bit for each of the first lanes.
#[inline(always)]
fn first_bits(count: usize) -> u8 {
    ((1u32 << count.min(LANES)) - 1) as u8
}

/// Adds four lanes as the second half of [`super::total`] does.
#[inline(always)]
fn total_of_four(simd: V3, four: __m256d) -> f64 {
    let two = simd
        .sse2
        ._mm_add_pd(simd.avx._mm256_castpd256_pd128(four), simd.avx._mm256_extractf128_pd::<1>(four));
    simd.sse2._mm_cvtsd_f64(simd.sse2._mm_add_sd(two, simd.sse2._mm_unpackhi_pd(two, two)))
}

/// Adds the quarters that the two patterns pick from `a` and `b`.
#[inline(always)]
fn add_quarters<const FIRST: i32, const SECOND: i32>(simd: V4, a: __m512d, b: __m512d) -> __m512d {
    simd.add(
        simd.avx512f._mm512_shuffle_f64x2::<FIRST>(a, b),
        simd.avx512f._mm512_shuffle_f64x2::<SECOND>(a, b),
    )
}

/// Each vector's even lanes added up, and its odd ones, side by side.
#[inline(always)]
fn pairs_of_four(simd: V4, [a, b, c, d]: [__m512d; 4]) -> __m512d {
    let halves = (add_quarters::<0x44, 0xee>(simd, a, b), add_quarters::<0x44, 0xee>(simd, c, d));
    add_quarters::<0x88, 0xdd>(simd, halves.0, halves.1)
}

impl Lanes for V4 {
    type Vector = __m512d;
    const IS_ROOMY: bool = true;

    #[inline(always)]
    fn splat(self, number: f64) -> __m512d {
        self.avx512f._mm512_set1_pd(number)
    }

    #[inline(always)]
    fn load(self, entries: &[f64]) -> __m512d {
        // SAFETY: only the lanes that lie in the slice are read.
        unsafe { _mm512_maskz_loadu_pd(first_bits(entries.len()), entries.as_ptr()) }
    }

    #[inline(always)]
    fn load_singles(self, entries: &[f32]) -> __m512d {
        // SAFETY: only the lanes that lie in the slice are read.
        unsafe { _mm512_cvtps_pd(_mm256_maskz_loadu_ps(first_bits(entries.len()), entries.as_ptr())) }
    }

    #[inline(always)]
    fn store(self, entries: &mut [f64], vector: __m512d) {
        // SAFETY: only the lanes that lie in the slice are written.
        unsafe { _mm512_mask_storeu_pd(entries.as_mut_ptr(), first_bits(entries.len()), vector) }
    }

    #[inline(always)]
    fn add(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_add_pd(a, b)
    }

    #[inline(always)]
    fn sub(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_sub_pd(a, b)
    }

    #[inline(always)]
    fn mul(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_mul_pd(a, b)
    }

    #[inline(always)]
    fn add_product(self, sum: __m512d, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_fmadd_pd(a, b, sum)
    }

    #[inline(always)]
    fn abs(self, a: __m512d) -> __m512d {
        self.avx512f._mm512_abs_pd(a)
    }

    #[inline(always)]
    fn nonzeros(self, vector: __m512d) -> u8 {
        self.avx512f._mm512_cmp_pd_mask::<_CMP_NEQ_UQ>(vector, self.zero())
    }

    #[inline(always)]
    fn total(self, vector: __m512d) -> f64 {
        (*self).total([
            self.avx512f._mm512_castpd512_pd256(vector),
            self.avx512f._mm512_extractf64x4_pd::<1>(vector),
        ])
    }

    #[inline(always)]
    fn totals(self, v: [__m512d; LANES]) -> __m512d {
        let even = pairs_of_four(self, [v[0], v[2], v[4], v[6]]);
        let odd = pairs_of_four(self, [v[1], v[3], v[5], v[7]]);
        self.add(self.avx512f._mm512_unpacklo_pd(even, odd), self.avx512f._mm512_unpackhi_pd(even, odd))
    }
}

/// The masks of both registers for the first `count` lanes, which are fewer than all.
#[inline(always)]
fn first_masks(count: usize) -> [__m256i; 2] {
    const MASKS: [i64; 2 * LANES] = [-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];
    pulp::cast(*MASKS[LANES - count..].first_chunk::<LANES>().unwrap_or(&[0; LANES]))
}

/// The two lanes' totals of `a`, and then those of `b`.
#[inline(always)]
fn pairs_of_two(simd: V3, a: [__m256d; 2], b: [__m256d; 2]) -> __m256d {
    let (avx, [a, b]) = (simd.avx, simd.add([a[0], b[0]], [a[1], b[1]]));
    avx._mm256_add_pd(avx._mm256_permute2f128_pd::<0x20>(a, b), avx._mm256_permute2f128_pd::<0x31>(a, b))
}

#[inline(always)]
fn totals_of_four(simd: V3, [a, b, c, d]: [[__m256d; 2]; 4]) -> __m256d {
    let (avx, even, odd) = (simd.avx, pairs_of_two(simd, a, c), pairs_of_two(simd, b, d));
    avx._mm256_add_pd(avx._mm256_unpacklo_pd(even, odd), avx._mm256_unpackhi_pd(even, odd))
}

impl Lanes for V3 {
    type Vector = [__m256d; 2];
    const IS_ROOMY: bool = false;

    #[inline(always)]
    fn splat(self, number: f64) -> Self::Vector {
        [self.avx._mm256_set1_pd(number); 2]
    }

    #[inline(always)]
    fn load(self, entries: &[f64]) -> Self::Vector {
        if let Some(vector) = entries.first_chunk::<LANES>() {
            return pulp::cast(*vector);
        }
        let (start, masks) = (entries.as_ptr(), first_masks(entries.len()));
        // SAFETY: only the lanes that lie in the slice are read.
        unsafe { [_mm256_maskload_pd(start, masks[0]), _mm256_maskload_pd(start.wrapping_add(4), masks[1])] }
    }

    /// Masked stores are very slow on some processors, so a short vector goes out in pieces.
    #[inline(always)]
    fn store(self, entries: &mut [f64], vector: Self::Vector) {
        if let Some(entries) = entries.first_chunk_mut::<LANES>() {
            return *entries = pulp::cast(vector);
        }
        let (fours, rest) = entries.as_chunks_mut::<4>();
        let four = fours.first_mut().map_or(vector[0], |four| {
            *four = pulp::cast(vector[0]);
            vector[1]
        });
        let [low, high]: [[f64; 2]; 2] = pulp::cast(four);
        match rest {
            [a] => *a = low[0],
            [a, b] => [*a, *b] = low,
            [a, b, c] => ([*a, *b], *c) = (low, high[0]),
            _ => {}
        }
    }

    #[inline(always)]
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        [self.avx._mm256_add_pd(a[0], b[0]), self.avx._mm256_add_pd(a[1], b[1])]
    }

    #[inline(always)]
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        [self.avx._mm256_sub_pd(a[0], b[0]), self.avx._mm256_sub_pd(a[1], b[1])]
    }

    #[inline(always)]
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        [self.avx._mm256_mul_pd(a[0], b[0]), self.avx._mm256_mul_pd(a[1], b[1])]
    }

    #[inline(always)]
    fn add_product(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        [self.fma._mm256_fmadd_pd(a[0], b[0], sum[0]), self.fma._mm256_fmadd_pd(a[1], b[1], sum[1])]
    }

    #[inline(always)]
    fn abs(self, a: Self::Vector) -> Self::Vector {
        let sign = self.avx._mm256_set1_pd(-0.0);
        [self.avx._mm256_andnot_pd(sign, a[0]), self.avx._mm256_andnot_pd(sign, a[1])]
    }

    #[inline(always)]
    fn nonzeros(self, vector: Self::Vector) -> u8 {
        let (avx, zero) = (self.avx, self.zero()[0]);
        let low = avx._mm256_movemask_pd(avx._mm256_cmp_pd::<_CMP_NEQ_UQ>(vector[0], zero));
        let high = avx._mm256_movemask_pd(avx._mm256_cmp_pd::<_CMP_NEQ_UQ>(vector[1], zero));
        (low | high << 4) as u8
    }

    #[inline(always)]
    fn total(self, vector: Self::Vector) -> f64 {
        total_of_four(self, self.avx._mm256_add_pd(vector[0], vector[1]))
    }

    #[inline(always)]
    fn totals(self, [a, b, c, d, e, f, g, h]: [Self::Vector; LANES]) -> Self::Vector {
        [totals_of_four(self, [a, b, c, d]), totals_of_four(self, [e, f, g, h])]
    }
}
