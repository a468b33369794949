//! The benchmarks of docs/reference/performance.md: `cargo bench -- calls`, `scale`, `sparse` or `sums`; all by default.
//! Times are shown as ratios to a baseline measured in the same run, so run nothing else meanwhile.

mod bfgs;
mod calls;
mod drive;
mod scale;
mod sparse;
mod sums;

fn main() -> bundle::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    if let [first, rest @ ..] = &words[..]
        && first == scale::CHILD
    {
        return scale::measure_one(rest);
    }
    if let [first, rest @ ..] = &words[..]
        && first == sparse::CHILD
    {
        return sparse::measure_one(rest);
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
    Ok(())
}
