//! Functions that change.

use bundle::{ErrorKind, Solver, Status};
use testbed::Random;
use testbed::vector::{dot, largest};

use crate::common::*;

const N: usize = 12;
const PIECES: usize = 80;

/// Maximises the least of some affine pieces, with `extra` added to the first ten: +∞ forbids them. A cut's primal
/// vector is the weight of those ten in it.
fn maximise(solver: &mut Solver, extra: f64) -> (f64, usize) {
    let random = &mut Random::new(5);
    let pieces: Vec<_> = (0..PIECES).map(|_| (random.normal(), random.normals(N))).collect();
    let course = drive(solver, |solver, x| {
        let depth = |k: usize| -(pieces[k].0 + dot(&pieces[k].1, x) + if k < 10 { extra } else { 0.0 });
        let (k, deepest) = largest((0..PIECES).map(depth));
        solver.supply(-deepest, &pieces[k].1, 0.0, 0.0).unwrap();
        solver.attach_primal(&[f64::from(k < 10)]).unwrap();
    });
    assert_eq!((course.status, solver.get_string("warning").unwrap()), (Status::Converged, String::new()));
    (solver.get_real("value").unwrap(), course.requests.len())
}

#[test]
fn kept_and_shifted_cuts_lead_to_the_new_optimum_in_fewer_calls() {
    for (method, extra) in [
        ("adaptive", INFINITY),
        ("adaptive", 0.2),
        ("adaptive", -0.2),
        ("kiwiel", INFINITY),
        ("solodov", 0.2),
    ] {
        let options = [("convex", "1"), ("maximize", "1"), ("method", method)];
        let mut solver = solver_with(&[0.0; N], &options);
        let (before, _) = maximise(&mut solver, 0.0);
        let (optimum, afresh) =
            maximise(&mut solver_with(&solver.get_vector("point").unwrap(), &options), extra);
        let shift = |weight: f64| {
            if weight == 0.0 {
                0.0
            } else if extra == INFINITY {
                f64::NAN
            } else {
                weight * extra
            }
        };
        let shifts: Vec<_> = solver.cuts().map(|cut| shift(cut.primal[0])).collect();
        solver.revise_cuts(Some(&shifts)).unwrap();
        assert!(solver.get_real("value").unwrap().is_nan());
        assert_eq!(solver.cuts().count(), shifts.iter().filter(|shift| !shift.is_nan()).count());
        let (value, calls) = maximise(&mut solver, extra);
        assert!(
            (value - optimum).abs() < 1e-5 && (value - before).abs() > 1e-3,
            "{method} {extra}: {value} {optimum}"
        );
        assert!(method != "adaptive" || calls < afresh, "{extra}: {calls} calls against {afresh}");
    }
}

#[test]
fn bad_shifts_are_refused() {
    let mut solver = convex_solver(&[1.0]);
    solver.revise_cuts(None).unwrap();
    ask(&mut solver);
    solver.supply(1.0, &[1.0], 0.0, 0.0).unwrap();
    assert_eq!(solver.revise_cuts(None).unwrap_err().kind(), ErrorKind::Order);
    ask(&mut solver);
    for shift in [&[][..], &[INFINITY], &[0.0, 0.0]] {
        assert_eq!(solver.revise_cuts(Some(shift)).unwrap_err().kind(), ErrorKind::Argument);
    }
    assert_eq!(solver.get_real("value"), Ok(1.0));
}
