//! An order of elimination that keeps the factor sparse: approximate minimum degree (Amestoy, Davis and Duff 1996),
//! in memory that was reserved beforehand.
//!
//! A node that has been eliminated becomes an element, which stands for the clique of its neighbours.

use super::Limits;
use super::triangle::{Triangle, counts_to_starts};
use crate::linalg::{OutOfMemory, reserve};

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Waiting,
    Element,
    /// An element whose clique lies within a later one's.
    Absorbed,
    /// It has so many neighbours that following it would take quadratic time, and goes last.
    Dense,
}

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    state: State,
    /// Its neighbours and elements among the lists; for an element, its clique among the cliques.
    start: u32,
    length: u32,
    /// For an element, how much of its clique lies outside the newest.
    degree: u32,
    /// The last pivot that met it.
    met_by: u32,
    /// In the list of those with its degree.
    previous: u32,
    next: u32,
}

impl Node {
    fn span(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

#[derive(Debug, Clone, Default)]
pub struct Ordering {
    nodes: Vec<Node>,
    lists: Vec<u32>,
    /// The first node of each degree.
    heads: Vec<u32>,
    /// The node at each position, and the position of each node.
    pub sequence: Vec<u32>,
    pub positions: Vec<u32>,
}

impl Ordering {
    pub fn reserve(&mut self, order: usize, entries: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.nodes, order)?;
        reserve(&mut self.lists, 2 * entries)?;
        [&mut self.heads, &mut self.sequence, &mut self.positions]
            .into_iter()
            .try_for_each(|list| reserve(list, order))
    }

    /// Orders the matrix, unless its factor turns out to be beyond the limits. `cliques` is work space.
    pub fn find(
        &mut self,
        matrix: &Triangle,
        diagonal: &[f64],
        limits: Limits,
        cliques: &mut Vec<u32>,
    ) -> bool {
        self.link(matrix);
        cliques.clear();
        let (mut degree, mut work) = (0, 0.0);
        while degree < self.heads.len() {
            let pivot = self.heads[degree];
            if pivot == NONE {
                degree += 1;
                continue;
            }
            // The pivot's clique is still to be factored, whatever comes after it.
            let size = degree as f64;
            if cliques.len() + degree > limits.entries || work + size * size * size / 6.0 > limits.work {
                return false;
            }
            self.eliminate(pivot, cliques);
            let clique = self.nodes[pivot as usize].span();
            work += 0.5 * (clique.len() as f64).powi(2);
            degree = degree.min(self.update_degrees(pivot, &cliques[clique]));
        }
        self.place(matrix, diagonal);
        true
    }

    /// Lists the neighbours of each node, and the nodes of each degree.
    fn link(&mut self, matrix: &Triangle) {
        let Self { nodes, lists, heads, sequence, positions: degrees } = self;
        let order = matrix.order();
        let pairs = || (0..order).flat_map(|i| matrix.row(i).map(move |(j, _)| (i, j)));
        degrees.clear();
        degrees.resize(order, 0);
        pairs().for_each(|(i, j)| [i, j].into_iter().for_each(|node| degrees[node] += 1));
        let most = 2 * order.isqrt() as u32;
        let state = |degree: u32| if degree > most { State::Dense } else { State::Waiting };
        nodes.clear();
        nodes.extend(degrees.iter().map(|&degree| Node {
            state: state(degree),
            met_by: NONE,
            ..Node::default()
        }));
        counts_to_starts(degrees);
        nodes.iter_mut().zip(&*degrees).for_each(|(node, &start)| node.start = start);
        lists.resize(2 * matrix.entries(), 0);
        pairs().for_each(|(i, j)| {
            if nodes[i].state == State::Waiting && nodes[j].state == State::Waiting {
                for (node, other) in [(i, j), (j, i)] {
                    lists[nodes[node].span().end] = other as u32;
                    nodes[node].length += 1;
                }
            }
        });
        sequence.clear();
        heads.clear();
        heads.resize(order, NONE);
        for i in (0..order).rev() {
            if self.nodes[i].state == State::Waiting {
                self.enlist(i as u32, self.nodes[i].length);
            }
        }
    }

    fn enlist(&mut self, i: u32, degree: u32) {
        let next = std::mem::replace(&mut self.heads[degree as usize], i);
        let node = &mut self.nodes[i as usize];
        (node.degree, node.previous, node.next) = (degree, NONE, next);
        if next != NONE {
            self.nodes[next as usize].previous = i;
        }
    }

    fn delist(&mut self, i: u32) {
        let Node { degree, previous, next, .. } = self.nodes[i as usize];
        match previous {
            NONE => self.heads[degree as usize] = next,
            _ => self.nodes[previous as usize].next = next,
        }
        if next != NONE {
            self.nodes[next as usize].previous = previous;
        }
    }

    /// Makes the pivot an element, which absorbs those that it was in.
    fn eliminate(&mut self, pivot: u32, cliques: &mut Vec<u32>) {
        self.delist(pivot);
        self.sequence.push(pivot);
        let (nodes, start) = (&mut self.nodes, cliques.len());
        nodes[pivot as usize].met_by = pivot;
        let join = |i: u32, nodes: &mut [Node], cliques: &mut Vec<u32>| {
            if std::mem::replace(&mut nodes[i as usize].met_by, pivot) != pivot {
                cliques.push(i);
            }
        };
        for &j in &self.lists[nodes[pivot as usize].span()] {
            match nodes[j as usize].state {
                State::Waiting => join(j, nodes, cliques),
                State::Element => {
                    nodes[j as usize].state = State::Absorbed;
                    nodes[j as usize].span().for_each(|k| join(cliques[k], nodes, cliques));
                }
                State::Absorbed | State::Dense => {}
            }
        }
        let node = &mut nodes[pivot as usize];
        (node.state, node.start, node.length) =
            (State::Element, start as u32, (cliques.len() - start) as u32);
    }

    /// Bounds the degrees in the pivot's clique from above, and returns the least.
    fn update_degrees(&mut self, pivot: u32, clique: &[u32]) -> usize {
        for &i in clique {
            for &j in &self.lists[self.nodes[i as usize].span()] {
                let element = &mut self.nodes[j as usize];
                if element.state == State::Element && j != pivot {
                    let is_new = std::mem::replace(&mut element.met_by, pivot) != pivot;
                    element.degree = if is_new { element.length } else { element.degree } - 1;
                }
            }
        }
        let mut least = usize::MAX;
        for &i in clique {
            let span = self.nodes[i as usize].span();
            let (mut degree, mut end) = (clique.len() - 1, span.start);
            for k in span.clone() {
                let j = self.lists[k];
                let other = &mut self.nodes[j as usize];
                let outside = match other.state {
                    State::Waiting => u32::from(other.met_by != pivot),
                    State::Element if j != pivot => other.degree,
                    _ => 0,
                };
                if outside > 0 {
                    (self.lists[end], end, degree) = (j, end + 1, degree + outside as usize);
                } else if other.state == State::Element && j != pivot {
                    other.state = State::Absorbed;
                }
            }
            debug_assert!(end < span.end, "the pivot or one of its elements has left the list");
            self.lists[end] = pivot;
            self.nodes[i as usize].length = (end + 1 - span.start) as u32;
            let degree = degree.min(self.nodes.len() - self.sequence.len() - 1);
            self.delist(i);
            self.enlist(i, degree as u32);
            least = least.min(degree);
        }
        least
    }

    /// Puts the dense nodes last. A node with nothing on the diagonal cannot be a pivot before its neighbours have put
    /// something there, so it waits for them; for the dense ones only if it has no others.
    fn place(&mut self, matrix: &Triangle, diagonal: &[f64]) {
        let Self { nodes, sequence, positions, heads: turns, .. } = self;
        let (order, sparse) = (nodes.len(), sequence.len() as u32);
        sequence.extend((0..order as u32).filter(|&i| nodes[i as usize].state == State::Dense));
        sequence.iter().zip(0..).for_each(|(&i, position)| positions[i as usize] = position);
        let is_late = |i: usize| diagonal[i] == 0.0;
        turns
            .iter_mut()
            .enumerate()
            .for_each(|(i, turn)| *turn = if is_late(i) { NONE } else { positions[i] });
        (0..order).flat_map(|i| matrix.row(i).flat_map(move |(j, _)| [(i, j), (j, i)])).for_each(|(i, j)| {
            if is_late(i) && positions[j] < sparse {
                turns[i] = positions[j].max(if turns[i] == NONE { positions[i] } else { turns[i] });
            }
        });
        sequence.sort_unstable_by_key(|&i| (turns[i as usize], is_late(i as usize), i));
        sequence.iter().zip(0..).for_each(|(&i, position)| positions[i as usize] = position);
    }
}
