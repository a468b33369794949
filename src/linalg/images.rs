//! The images H aⱼ of some columns under a matrix. A change of H changes every one, so such changes wait, and are then made
//! together in one pass.

use super::{Aligned, OutOfMemory, Outer, Rows, Shape, merge_rows, reserve};
use crate::store::{Validity, require, stored};

/// The outer products that may wait, if there are twice as many columns. More saves passes, and lengthens each
/// combination.
const MOST_WAITING: usize = 16;

fn most_waiting(columns: usize) -> usize {
    MOST_WAITING.min(columns / 2)
}

/// Image j is row j of `rows`, plus each waiting term times its weight for j.
#[derive(Debug, Clone, Default)]
pub struct Images {
    rows: Aligned,
    waiting: Waiting,
}

#[derive(Debug, Clone, Default)]
struct Waiting {
    count: usize,
    /// Over the variables and over the columns, each end to end.
    terms: Aligned,
    weights: Vec<f64>,
}

stored!(Waiting { count, terms, weights });
stored!(Images { rows, waiting });

impl Images {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// What so many images take.
    pub fn words(columns: usize, n: usize) -> usize {
        columns.saturating_mul(n).saturating_add(most_waiting(columns) * (n + columns))
    }

    pub fn reserve(&mut self, columns: usize, n: usize) -> Result<(), OutOfMemory> {
        // A loaded one may have more waiting.
        let terms = most_waiting(columns).max(self.waiting.count);
        self.rows.reserve(columns.saturating_mul(n))?;
        self.waiting.terms.reserve(terms * n)?;
        reserve(&mut self.waiting.weights, terms * columns)
    }

    pub fn check(&self, columns: usize, n: usize) -> Validity {
        let Waiting { count, terms, weights } = &self.waiting;
        let sized = self.rows.len() == columns * n
            && *count <= if columns == 0 { 0 } else { MOST_WAITING }
            && (terms.len(), weights.len()) == (count * n, count * columns);
        require(sized, "the master problem has the wrong size")
    }

    /// The images end to end, once no change waits.
    pub fn settled(&mut self) -> &mut Aligned {
        let Waiting { count, terms, weights } = &mut self.waiting;
        if let Some((n, m)) = terms.len().checked_div(*count).zip(weights.len().checked_div(*count)) {
            Outer::new(*count, Rows::new(weights, m), Rows::new(terms, n))
                .add_to(&mut self.rows, Shape::packed(m, n));
            self.waiting.clear();
        }
        &mut self.rows
    }

    /// Room for images that will all be written anew.
    pub fn renew(&mut self, length: usize) {
        self.waiting.clear();
        self.rows.resize(length);
    }

    /// Keeps or adds images, up to `count` of them.
    pub fn resize(&mut self, count: usize, n: usize) {
        self.rows.resize(count * n);
        let Waiting { count: terms, weights, .. } = &mut self.waiting;
        let Some(old) = weights.len().checked_div(*terms).filter(|_| count > 0) else {
            return self.waiting.clear();
        };
        if count < old {
            (1..*terms).for_each(|r| weights.copy_within(r * old..r * old + count, r * count));
        }
        weights.resize(*terms * count, 0.0);
        for r in (0..*terms).rev().filter(|_| count > old) {
            weights.copy_within(r * old..(r + 1) * old, r * count);
            weights[r * count + old..(r + 1) * count].fill(0.0);
        }
    }

    pub fn set(&mut self, slot: usize, image: &[f64]) {
        self.rows[slot * image.len()..][..image.len()].copy_from_slice(image);
        let m = self.rows.len() / image.len();
        self.waiting.weights.chunks_exact_mut(m).for_each(|weights| weights[slot] = 0.0);
    }

    /// Replaces image `kept` by `mix` of it and image `gone`, which must be linear.
    pub fn merge(&mut self, n: usize, kept: usize, gone: usize, mix: impl Fn(f64, f64) -> f64) {
        merge_rows(&mut self.rows, n, kept, gone, &mix);
        for weights in self.waiting.weights.chunks_exact_mut((self.rows.len() / n).max(1)) {
            weights[kept] = mix(weights[kept], weights[gone]);
        }
    }

    /// `out` = the combination of the images with these weights.
    pub fn combine(&self, weights: &[f64], out: &mut [f64]) {
        let n = out.len();
        out.fill(0.0);
        Rows::new(&self.rows, n).add_combination(weights, out);
        if self.waiting.count > 0 {
            let shares = &mut [0.0; MOST_WAITING][..self.waiting.count];
            Rows::new(&self.waiting.weights, weights.len()).add_products(weights, shares);
            Rows::new(&self.waiting.terms, n).add_combination(shares, out);
        }
    }

    /// Follows H += Σ sign · uuᵀ, for these `terms` u and their `products` with the columns.
    pub fn update(&mut self, signs: &[f64], terms: &[f64], products: &[f64]) {
        let (n, m) = (terms.len() / signs.len(), products.len() / signs.len());
        if self.waiting.count + signs.len() > most_waiting(m) {
            self.settled();
        }
        if signs.len() > most_waiting(m) {
            let outer = Outer::signed(signs, Rows::new(products, m), Rows::new(terms, n));
            return outer.add_to(&mut self.rows, Shape::packed(m, n));
        }
        self.waiting.count += signs.len();
        self.waiting.terms.extend_from_slice(terms);
        for (products, sign) in products.chunks_exact(m).zip(signs) {
            self.waiting.weights.extend(products.iter().map(|product| sign * product));
        }
    }
}

impl Waiting {
    fn clear(&mut self) {
        self.count = 0;
        self.terms.clear();
        self.weights.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small integers and halves keep every sum exact.
    #[test]
    fn changes_that_wait_give_the_images_of_changes_made_at_once() {
        let (m, n) = (50, 30);
        let integers = |count: usize, seed: usize| {
            (0..count).map(|i| ((i + seed).pow(2) % 7) as f64 - 3.0).collect::<Vec<_>>()
        };
        let mut plain = integers(m * n, 0);
        let (mut images, mut combination) = (Images::default(), vec![0.0; n]);
        images.settled().extend_from_slice(&plain);
        for round in 0..20 {
            let (terms, products) = (integers(2 * n, round), integers(2 * m, round + 1));
            images.update(&[1.0, -1.0], &terms, &products);
            for (j, i) in (0..m * n).map(|place| (place / n, place % n)) {
                plain[j * n + i] += products[j] * terms[i] - products[m + j] * terms[n + i];
            }
            assert!(images.waiting.count > 0 && images.check(m, n).is_ok());

            // Images that leave and come back are zero.
            images.resize(m - 1, n);
            images.resize(m, n);
            plain[(m - 1) * n..].fill(0.0);
            images.set(round, &terms[..n]);
            plain[round * n..][..n].copy_from_slice(&terms[..n]);
            images.merge(n, m - 1 - round, round / 2, f64::midpoint);
            merge_rows(&mut plain, n, m - 1 - round, round / 2, f64::midpoint);
            images.combine(&products[..m], &mut combination);
            assert!(
                (0..n).all(|i| combination[i] == (0..m).map(|j| products[j] * plain[j * n + i]).sum::<f64>())
            );
        }
        assert!(**images.settled() == *plain);
    }
}
