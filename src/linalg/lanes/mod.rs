//! Eight numbers at a time, in whatever registers the processor has.
//!
//! Every instruction set does the same operations in the same order, so every processor that can fuse a multiply with
//! an add gives the same bits.

#[cfg(target_arch = "x86_64")]
mod x86;

pub const LANES: usize = 8;
/// Without the instruction a fused product is far too slow, so plain code rounds twice. The tests take the slow way,
/// to compare it with the other sets.
const FUSES: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma", test));

/// An instruction set. A value of the type proves that the processor has it.
pub trait Lanes: Copy {
    type Vector: Copy;
    /// It has registers for sixteen vectors, and not just four.
    const IS_ROOMY: bool;

    fn splat(self, number: f64) -> Self::Vector;
    /// The first entries, with zeros after them if they are few.
    fn load(self, entries: &[f64]) -> Self::Vector;
    /// The same from single precision.
    #[inline(always)]
    fn load_singles(self, entries: &[f32]) -> Self::Vector {
        let mut doubles = [0.0; LANES];
        match entries.first_chunk::<LANES>() {
            Some(singles) => (0..LANES).for_each(|l| doubles[l] = singles[l].into()),
            None => doubles.iter_mut().zip(entries).for_each(|(double, &single)| *double = single.into()),
        }
        self.load(&doubles)
    }
    /// Writes as many lanes as fit.
    fn store(self, entries: &mut [f64], vector: Self::Vector);
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `sum + a · b`, rounded once.
    fn add_product(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn abs(self, a: Self::Vector) -> Self::Vector;
    /// A bit for each lane that is not zero.
    fn nonzeros(self, vector: Self::Vector) -> u8;
    /// The sum of the lanes, in the order of [`total`].
    fn total(self, vector: Self::Vector) -> f64;
    /// That of each vector.
    fn totals(self, vectors: [Self::Vector; LANES]) -> Self::Vector;

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(0.0)
    }

    /// `entries += vector`, as far as they go.
    #[inline(always)]
    fn add_to(self, entries: &mut [f64], vector: Self::Vector) {
        let sum = self.add(self.load(entries), vector);
        self.store(entries, sum);
    }
}

#[inline(always)]
pub fn total(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

/// What every processor has. The compiler finds its vectors.
#[derive(Clone, Copy)]
pub struct Plain;

impl Lanes for Plain {
    type Vector = [f64; LANES];
    const IS_ROOMY: bool = false;

    #[inline(always)]
    fn splat(self, number: f64) -> Self::Vector {
        [number; LANES]
    }

    #[inline(always)]
    fn load(self, entries: &[f64]) -> Self::Vector {
        match entries.first_chunk() {
            Some(vector) => *vector,
            None => std::array::from_fn(|l| entries.get(l).copied().unwrap_or(0.0)),
        }
    }

    #[inline(always)]
    fn store(self, entries: &mut [f64], vector: Self::Vector) {
        match entries.first_chunk_mut() {
            Some(entries) => *entries = vector,
            None => entries.copy_from_slice(&vector[..entries.len()]),
        }
    }

    #[inline(always)]
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        std::array::from_fn(|l| a[l] + b[l])
    }

    #[inline(always)]
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        std::array::from_fn(|l| a[l] - b[l])
    }

    #[inline(always)]
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        std::array::from_fn(|l| a[l] * b[l])
    }

    #[inline(always)]
    fn add_product(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        std::array::from_fn(|l| if FUSES { a[l].mul_add(b[l], sum[l]) } else { sum[l] + a[l] * b[l] })
    }

    #[inline(always)]
    fn abs(self, a: Self::Vector) -> Self::Vector {
        a.map(f64::abs)
    }

    #[inline(always)]
    fn nonzeros(self, vector: Self::Vector) -> u8 {
        (0..LANES).fold(0, |bits, l| bits | u8::from(vector[l] != 0.0) << l)
    }

    #[inline(always)]
    fn total(self, vector: Self::Vector) -> f64 {
        total(vector)
    }

    #[inline(always)]
    fn totals(self, vectors: [Self::Vector; LANES]) -> Self::Vector {
        // Opaque, or the compiler vectorises across the vectors to suit this, and shuffles in the loop before it.
        std::hint::black_box(vectors).map(total)
    }
}

impl Plain {
    /// Keeps the work out of its caller, where on most processors it would never run.
    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// The widest vectors that the processor has.
#[inline(always)]
pub fn widest() -> pulp::Arch {
    #[cfg(test)]
    if let Some(chosen) = tests::CHOSEN.get() {
        return chosen;
    }
    pulp::Arch::new()
}

/// Compiles an expression for each instruction set, and runs it with the widest. Only code that is inlined into it
/// gains, so mark the functions and closures that it calls `#[inline(always)]`.
macro_rules! with_lanes {
    (|$lanes:ident| $work:expr) => {
        match $crate::linalg::lanes::widest() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4($lanes) => $lanes.vectorize(
                #[inline(always)]
                || $work,
            ),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3($lanes) => $lanes.vectorize(
                #[inline(always)]
                || $work,
            ),
            _ => {
                let $lanes = $crate::linalg::lanes::Plain;
                $lanes.run(
                    #[inline(always)]
                    || $work,
                )
            }
        }
    };
}
pub(super) use with_lanes;

/// The same for plain loops, whose vectors the compiler finds.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    with_lanes!(|_lanes| work())
}

/// Calls `visit` with the start and the end of each vector of `length` entries. The last may be short.
#[inline(always)]
pub fn for_each_vector(length: usize, mut visit: impl FnMut(usize, usize)) {
    let mut start = 0;
    while start + LANES <= length {
        visit(start, start + LANES);
        start += LANES;
    }
    if start < length {
        visit(start, length);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use pulp::Arch;

    use crate::Solver;

    thread_local!(pub(super) static CHOSEN: Cell<Option<Arch>> = const { Cell::new(None) });

    /// The bits of every point of a run on a chain of kinked parabolas.
    fn course(n: usize, bounded: bool, mebibytes: f64) -> Vec<u64> {
        let (mut solver, mut course) = (Solver::new(&vec![2.0; n]).unwrap(), Vec::new());
        solver.set_int("max_evaluations", 120).unwrap();
        solver.set_real("memory_limit", mebibytes).unwrap();
        solver.set_bounds(bounded.then_some(&vec![0.3; n][..]), None).unwrap();
        let oracle = |x: &[f64], g: &mut [f64]| {
            course.extend(x.iter().map(|x| x.to_bits()));
            let link = |i: usize| {
                let (gap, weight) = (x[i] - x[i - 1] * x[i - 1], 1.0 + (i % 7) as f64);
                g[i] += weight * gap.signum() + x[i];
                g[i - 1] -= 2.0 * weight * gap.signum() * x[i - 1];
                weight * gap.abs() + 0.5 * x[i] * x[i]
            };
            (1..n).map(link).sum()
        };
        solver.minimize(oracle).unwrap();
        course
    }

    #[test]
    fn every_instruction_set_gives_the_same_run() {
        // The last has so little memory that its metric is compressed.
        let sizes = [2, 7, 12, 21, 45, 70, 603].map(|n| (n, 64.0)).into_iter().chain([(603, 1.0)]);
        for ((n, memory), bounded) in sizes.flat_map(|size| [(size, false), (size, true)]) {
            CHOSEN.set(Some(Arch::Scalar));
            let plain = course(n, bounded, memory);
            #[cfg(target_arch = "x86_64")]
            let sets = [pulp::x86::V4::try_new().map(Arch::V4), pulp::x86::V3::try_new().map(Arch::V3)];
            #[cfg(not(target_arch = "x86_64"))]
            let sets = [Some(Arch::new())];
            for set in sets.into_iter().flatten() {
                CHOSEN.set(Some(set));
                assert!(course(n, bounded, memory) == plain, "n = {n}, bounded: {bounded}, {set:?}");
            }
        }
    }
}
