//! The parameters of the published methods, named after the papers' symbols.

use super::range::{ANY, Range, above, at_least};
use super::spec::{Spec, choice, option};
use crate::method::Curvature;

choice!(Curvature { None: "none", QuasiNewton: "quasi_newton", Supplied: "supplied" });

const FRACTION: Range = above(0.0).below(1.0);

#[rustfmt::skip]
pub const PUBLISHED: &[Spec] = &[
    option!("confirm_stop", settings.published.confirm_stop, ANY, Start,
        "When a paper's stopping test holds without enough evidence for an ending, spend further calls on checks. \
         With 0 the run ends there, as `stalled`."),

    option!("kiwiel_epsilon", settings.published.kiwiel.first_accuracy, at_least(0.0), Start,
        "The first accuracy asked for, under `controllable_accuracy`."),
    option!("kiwiel_ml", settings.published.kiwiel.descent_fraction, FRACTION, Start,
        "The share of the predicted decrease that a serious step must gain."),
    option!("kiwiel_mr", settings.published.kiwiel.null_fraction, FRACTION, Start,
        "Above `kiwiel_ml`. The further above, the coarser the accuracy asked for."),
    option!("kiwiel_kappa", settings.published.kiwiel.early_tightening, above(0.0).at_most(1.0), Start,
        "Tighten the accuracy by this factor once it is within this factor of its limit, which saves \
         evaluations of the centre. With 1, never."),
    option!("kiwiel_t", settings.published.kiwiel.step_size, above(0.0), Start,
        "The step size, which is 1 in the paper."),

    option!("hintermuller_nu1", settings.published.hintermuller.descent_fraction, above(0.0).at_most(0.5), Start,
        "The share of the predicted decrease that a serious step must gain."),
    option!("hintermuller_nu2", settings.published.hintermuller.slope_fraction, above(0.0).at_most(1.0), Start,
        "Above `hintermuller_nu1`. A longer step is tried while the slope is steeper than this share."),
    option!("hintermuller_nu3", settings.published.hintermuller.error_fraction, above(0.0).at_most(1.0), Start,
        "A cut whose error is within this share of the last aggregate's makes a null step."),
    option!("hintermuller_xi", settings.published.hintermuller.growth, above(1.0), Start,
        "The factor by which the bound on the step size grows."),
    option!("hintermuller_t0", settings.published.hintermuller.first_step_size, at_least(0.0), Start,
        "The first step size. With 0, the one that makes the first step 1 long."),
    option!("hintermuller_t_max", settings.published.hintermuller.first_ceiling, above(1.0), Start,
        "The first bound on the step size, as a multiple of the first step size."),
    option!("hintermuller_t_margin", settings.published.hintermuller.ceiling_margin, FRACTION, Start,
        "A step size within this share of its bound has reached it."),
    option!("hintermuller_fall_back", settings.published.hintermuller.fall_back, ANY, Start,
        "Return to a step that gave descent when a longer one does not. Section 5.3 allows 0 for exact oracles."),
    option!("hintermuller_doubling", settings.published.hintermuller.doubling, ANY, Start,
        "Double the step size after each serious step, and take `hintermuller_t_max` as at least 1e5. \
         The paper's text does not have this, but its Tables 2 and 3 are matched with it."),

    option!("solodov_sigma", settings.published.solodov.descent_fraction, FRACTION, Start,
        "The share of the predicted decrease that a serious step must gain."),
    option!("solodov_gamma", settings.published.solodov.first_weight, at_least(0.0), Start,
        "The first proximal weight. With 0, the one that makes the first step 1 long."),

    option!("hare_m", settings.published.hare.descent_fraction, FRACTION, Start,
        "The share of the predicted decrease that a serious step must gain."),
    option!("hare_gamma", settings.published.hare.safeguard, above(0.0), Start,
        "What is added to the least convexification that the cuts need."),
    option!("hare_t", settings.published.hare.step_size, above(0.0), Start,
        "The step size."),
    option!("hare_sigma", settings.published.hare.noise_bound, at_least(0.0), Start,
        "A bound on the errors in f, for the stopping test. A larger `f_error` at the centre takes its place."),

    option!("noll_gamma", settings.published.noll.acceptable, FRACTION, Start,
        "The share of the predicted decrease that a serious step must gain."),
    option!("noll_gamma_tilde", settings.published.noll.too_bad, FRACTION, Start,
        "Above `noll_gamma`. Tau doubles after a null step whose plane leaves this share of the prediction."),
    option!("noll_gamma_good", settings.published.noll.good, FRACTION, Start,
        "Above `noll_gamma`. Tau halves after a serious step that gains this share of the prediction."),
    option!("noll_c", settings.published.noll.downshift, at_least(0.0), Start,
        "A tangent is shifted down by this times its squared distance from the centre. \
         With 0, it follows from the answers."),
    option!("noll_tau1", settings.published.noll.first_proximity, at_least(0.0), Start,
        "The first proximity parameter tau. With 0, the one that makes the first step 1 long."),
    option!("noll_tau_max", settings.published.noll.largest_proximity, above(0.0), Start,
        "Above `noll_q`. The largest tau that is remembered after a serious step."),
    option!("noll_curvature", settings.published.noll.curvature, ANY, Start,
        "The second-order term Q: zero, by BFGS updates, or from `bundle_supply_curvature`."),
    option!("noll_q", settings.published.noll.largest_curvature, above(0.0), Start,
        "The eigenvalues of Q are cut off at this size."),
    option!("noll_zeta", settings.published.noll.definite_margin, above(0.0), Start,
        "Tau exceeds the size of Q's most negative eigenvalue by at least this share."),
    option!("noll_max_inner", settings.published.noll.most_inner_steps, at_least(1.0), Start,
        "The run ends after this many null steps in a row."),
];
