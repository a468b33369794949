//! Reruns the experiments of Hintermüller (2001) and of Hare, Sagastizábal and Solodov (2016), and prints
//! our results beside theirs.
//!
//! `cargo run --release --example papers`; with `-- --write` the tables also replace those in
//! `docs/internals/experiments.md`.

mod ferrier;
mod hintermuller;
mod run;
mod table;

use std::{env, error::Error, fs};

use table::Table;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/internals/experiments.md");

fn main() -> Result<(), Box<dyn Error>> {
    let write = match env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [] => false,
        [flag] if flag == "--write" => true,
        _ => return Err("the only argument is --write".into()),
    };
    let experiments: [fn() -> bundle::Result<Table>; 4] =
        [hintermuller::by_table, hintermuller::by_problem, ferrier::accuracy, ferrier::convexification];
    for experiment in experiments {
        let table = experiment()?;
        println!("{}\n\n{table}", table.title);
        if write {
            fs::write(PAGE, table.placed_in(&fs::read_to_string(PAGE)?)?)?;
        }
    }
    Ok(())
}
