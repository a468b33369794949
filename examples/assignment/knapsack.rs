//! The 0-1 knapsack problem by branch and bound, which can stop at a gap and go on later.

#[derive(Clone, Copy)]
pub struct Item {
    pub job: usize,
    pub profit: f64,
    pub weight: f64,
}

/// The items before `next` are decided.
#[derive(Clone, Copy)]
struct Node {
    next: usize,
    /// A bit for each job.
    taken: u64,
    room: f64,
    profit: f64,
    /// No packing below this node has more profit.
    ceiling: f64,
}

pub struct Knapsack {
    /// By falling profit per weight.
    items: Vec<Item>,
    /// The nodes that may still hold a better packing.
    open: Vec<Node>,
    best: Node,
}

impl Knapsack {
    pub fn new(mut items: Vec<Item>, capacity: f64) -> Self {
        items.retain(|item| item.profit > 0.0);
        items.sort_by(|a, b| (b.profit / b.weight).total_cmp(&(a.profit / a.weight)));
        let root = Node { next: 0, taken: 0, room: capacity, profit: 0.0, ceiling: f64::INFINITY };
        Self { items, open: vec![root], best: root }
    }

    pub fn profit(&self) -> f64 {
        self.best.profit
    }

    pub fn takes(&self, job: usize) -> bool {
        self.best.taken >> job & 1 == 1
    }

    /// How much more profit the best of all packings may have.
    pub fn gap(&self) -> f64 {
        self.open.iter().fold(0.0, |gap, node| (node.ceiling - self.best.profit).max(gap))
    }

    /// Searches depth first, until the gap is at most `gap` or a packing is worth `enough`. Returns the nodes visited.
    pub fn search(&mut self, gap: f64, enough: f64) -> usize {
        let (mut nodes, mut postponed) = (0, Vec::new());
        while let Some(mut node) = self.open.pop() {
            if node.ceiling > self.best.profit + gap {
                nodes += 1;
                node.ceiling = node.profit + self.bound(node.next, node.room);
            }
            if node.profit > self.best.profit {
                self.best = node;
            }
            if node.ceiling > self.best.profit + gap {
                self.branch(node);
            } else if node.ceiling > self.best.profit {
                postponed.push(node);
            } else if self.best.profit >= enough {
                break;
            }
        }
        self.open.extend(postponed.into_iter().rev());
        nodes
    }

    fn branch(&mut self, node: Node) {
        let (item, without) = (self.items[node.next], Node { next: node.next + 1, ..node });
        self.open.push(without);
        if item.weight <= node.room {
            let (room, profit) = (node.room - item.weight, node.profit + item.profit);
            self.open.push(Node { taken: node.taken | 1 << item.job, room, profit, ..without });
        }
    }

    /// Dantzig's bound on what the items from `next` on can add: the last one that fits may be split.
    fn bound(&self, next: usize, mut room: f64) -> f64 {
        let shares = self.items[next..].iter().map_while(|item| {
            let share = (room / item.weight).min(1.0);
            room -= item.weight;
            (share > 0.0).then_some(share * item.profit)
        });
        shares.sum()
    }
}
