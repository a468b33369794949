//! The benchmarks of docs/reference/performance.md: `cargo bench -- calls`, `memory`, `scale`, `sparse` or `sums`; all by default.
//! Times are shown as ratios to a baseline measured in the same run, so run nothing else meanwhile.

mod bfgs;
mod calls;
mod drive;
mod memory;
mod process;
mod scale;
mod sparse;
mod sums;

fn main() -> bundle::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    match words.split_first().map(|(first, rest)| (first.as_str(), rest)) {
        Some((memory::CHILD, rest)) => return memory::measure_one(rest),
        Some((scale::CHILD, rest)) => return scale::measure_one(rest),
        Some((sparse::CHILD, rest)) => return sparse::measure_one(rest),
        _ => {}
    }
    let wanted = |name: &str| words.is_empty() || words.iter().any(|word| word == name);
    if wanted("calls") {
        calls::run()?;
    }
    if wanted("sums") {
        sums::run()?;
    }
    if wanted("sparse") {
        sparse::run();
    }
    if wanted("scale") {
        scale::run();
    }
    if wanted("memory") {
        memory::run();
    }
    Ok(())
}
