//! What a sample is worth, in the file `<sample>.cuts`: the calls that were still needed to finish from it, and then
//! each of its cuts on a line, as `function | constant | subgradient | primal vector`. Vectors list their nonzeros as
//! `index:value`. For the samples of 0.1 the calls are those that 0.2.0 needed.

use std::fs;
use std::path::Path;

use bundle::Solver;

struct Entry {
    function: usize,
    constant: f64,
    slope: Vec<(usize, f64)>,
    primal: Vec<(usize, f64)>,
}

fn entries(solver: &Solver) -> impl Iterator<Item = Entry> {
    solver.cuts().enumerate().map(|(number, cut)| {
        let mut g = vec![0.0; solver.dimension()];
        let constant = solver.get_cut_terms(number, &mut g).unwrap();
        Entry { function: cut.function, constant, slope: nonzeros(&g), primal: nonzeros(cut.primal) }
    })
}

pub fn write(sample: &Path, solver: &Solver, calls: usize) {
    let vector =
        |pairs: &[(usize, f64)]| pairs.iter().map(|(i, value)| format!(" {i}:{value:?}")).collect::<String>();
    let line = |cut: Entry| {
        format!("{} | {:?} |{} |{}\n", cut.function, cut.constant, vector(&cut.slope), vector(&cut.primal))
    };
    let lines: String = entries(solver).map(line).collect();
    fs::write(sample.with_extension("cuts"), format!("calls = {calls}\n{lines}")).unwrap();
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
        Entry {
            function: fields[0].parse().unwrap(),
            constant: fields[1].parse().unwrap(),
            slope: parse_vector(fields[2]),
            primal: parse_vector(fields[3]),
        }
    };
    (calls, lines.map(entry).collect())
}

/// The constants are worked out from the centre, and so may differ by rounding.
pub fn assert_same_cuts(sample: &Path, solver: &Solver) {
    let ((_, listed), centre) = (read(sample), solver.get_vector("centre").unwrap());
    assert_eq!(solver.cuts().count(), listed.len(), "{sample:?}");
    for (number, (cut, entry)) in entries(solver).zip(listed).enumerate() {
        let terms: f64 = entry.slope.iter().map(|&(i, value)| (value * centre[i]).abs()).sum();
        let is_near = (cut.constant - entry.constant).abs() <= 1e-13 * (1.0 + entry.constant.abs() + terms);
        assert!(is_near, "{sample:?}, cut {number}: {} for {}", cut.constant, entry.constant);
        assert_eq!(
            (cut.function, cut.slope, cut.primal),
            (entry.function, entry.slope, entry.primal),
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
