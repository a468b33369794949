//! Any checkpoint is refused, or gives a solver that can be used without a panic or a hang.
//!
//! Random bytes would never pass the checksum, so the input makes a run, and edits that run's checkpoint
//! under a new checksum.

#![no_main]

use bundle::Solver;

/// The bytes before the part that the last four are the checksum of.
const HEADER: usize = 24;
/// The input starts with three edits, each of two bytes for a place and one to flip bits with.
const EDIT_BYTES: usize = 9;
const EXACT: &[u8] = b"exact";

fn exercise(mut solver: Solver) {
    for round in 0..6 {
        let mut x = vec![0.0; solver.dimension()];
        let _ = solver.step(&mut x);
        let (index, signs): (Vec<_>, Vec<_>) = x.iter().map(|x| x.signum()).enumerate().unzip();
        for function in 0..solver.get_vector("answered").map_or(0, |answered| answered.len()) {
            let _ = solver.supply_sparse(function, x.iter().map(|x| x.abs()).sum(), &index, &signs, 0.0, 0.0);
            if let Ok(primal) = solver.get_primal(function) {
                let _ = solver.attach_primal(&primal);
            }
        }
        let _ =
            (solver.get_real("lower_bound"), solver.get_vector("bound_multipliers"), solver.cuts().count());
        if round == 3 {
            let _ = solver.set_bounds(Some(&signs), None);
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = Solver::load_memory(input);
    let Some((edits, tape)) = input.split_at_checked(EDIT_BYTES) else { return };
    let mut file = bundle_fuzz::session::play(tape).saved();
    let Some((body, checksum)) = file[HEADER..].split_last_chunk_mut::<4>() else { return };
    for edit in edits.chunks_exact(3) {
        body[usize::from(u16::from_le_bytes([edit[0], edit[1]])) % body.len()] ^= edit[2];
    }
    // Half the files lose their exact part, as they do in another release.
    let exact = body.windows(EXACT.len()).rposition(|key| key == EXACT);
    if let Some(key) = exact.filter(|_| edits[0] % 2 == 1) {
        body[key] = b'_';
    }
    *checksum = crc32fast::hash(body).to_le_bytes();
    if let Ok(solver) = Solver::load_memory(&file) {
        exercise(solver);
    }
});
