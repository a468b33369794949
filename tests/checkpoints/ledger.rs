//! What a sample is worth, in the file `<sample>.cuts`: the calls that were still needed to finish from it, and then
//! each of its cuts on a line, as `function | constant | subgradient | primal vector`. Vectors list their nonzeros as
//! `index:value`. For the samples of 0.1 the calls are those that 0.2.0 needed.

use std::fs;
use std::path::Path;

use bundle::Solver;

struct Entry {
    function: usize,
    primal: Vec<(usize, f64)>,
}

fn parse_vector(text: &str) -> Vec<(usize, f64)> {
    let pairs = text.split_whitespace().map(|pair| pair.split_once(':').unwrap());
    pairs.map(|(i, value)| (i.parse().unwrap(), value.parse().unwrap())).collect()
}

fn nonzeros(vector: &[f64]) -> Vec<(usize, f64)> {
    vector.iter().copied().enumerate().filter(|(_, value)| *value != 0.0).collect()
}

fn read(sample: &Path) -> (usize, Vec<Entry>) {
    let text = fs::read_to_string(sample.with_extension("cuts")).unwrap();
    let mut lines = text.lines();
    let calls = lines.next().unwrap().strip_prefix("calls = ").unwrap().parse().unwrap();
    let entry = |line: &str| {
        let fields: Vec<_> = line.split('|').map(str::trim).collect();
        Entry { function: fields[0].parse().unwrap(), primal: parse_vector(fields[3]) }
    };
    (calls, lines.map(entry).collect())
}

pub fn assert_same_cuts(sample: &Path, solver: &Solver) {
    let (_, entries) = read(sample);
    assert_eq!(solver.cuts().count(), entries.len(), "{sample:?}");
    for (number, (cut, entry)) in solver.cuts().zip(entries).enumerate() {
        assert_eq!(
            (cut.function, nonzeros(cut.primal)),
            (entry.function, entry.primal),
            "{sample:?}, cut {number}"
        );
    }
}

/// The calls that the samples have taken to finish, and those that their own releases needed.
#[derive(Default)]
pub struct Calls {
    now: usize,
    before: usize,
}

impl Calls {
    /// A later release takes other steps, and has other checks to make. An ended run needs none.
    pub fn add(&mut self, sample: &Path, calls: usize) {
        let (before, _) = read(sample);
        let most = if before == 0 { 0 } else { 2 * before + 20 };
        assert!(calls <= most, "{sample:?} takes {calls} calls to finish, and once took {before}");
        (self.now, self.before) = (self.now + calls, self.before + before);
    }

    pub fn assert_similar(self) {
        println!("the samples take {} calls to finish, and once took {}", self.now, self.before);
        assert!(self.now <= self.before + self.before / 5 + 5);
    }
}
