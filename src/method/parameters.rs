//! The papers' parameters. The option table gives their ranges and meanings.

#[derive(Debug, Clone)]
pub struct Parameters {
    pub confirm_stop: bool,
    pub kiwiel: Kiwiel,
    pub hintermuller: Hintermuller,
    pub solodov: Solodov,
    pub hare: Hare,
    pub noll: Noll,
}

#[derive(Debug, Clone)]
pub struct Kiwiel {
    /// ε¹, m_L, m_R and κ.
    pub first_accuracy: f64,
    pub descent_fraction: f64,
    pub null_fraction: f64,
    pub early_tightening: f64,
    pub step_size: f64,
}

#[derive(Debug, Clone)]
pub struct Hintermuller {
    /// ν₁, ν₂, ν₃, ξ, t⁰, T¹ / t⁰ and t_ε / T.
    pub descent_fraction: f64,
    pub slope_fraction: f64,
    pub error_fraction: f64,
    pub growth: f64,
    pub first_step_size: f64,
    pub first_ceiling: f64,
    pub ceiling_margin: f64,
    /// Whether t̃ is kept.
    pub fall_back: bool,
    /// Whether t doubles after a serious step, which is not in the paper's text.
    pub doubling: bool,
}

#[derive(Debug, Clone)]
pub struct Solodov {
    /// σ and γ₀.
    pub descent_fraction: f64,
    pub first_weight: f64,
}

#[derive(Debug, Clone)]
pub struct Hare {
    /// m, γ, t and σ̄.
    pub descent_fraction: f64,
    pub safeguard: f64,
    pub step_size: f64,
    pub noise_bound: f64,
}

#[derive(Debug, Clone)]
pub struct Noll {
    /// γ, γ̃, Γ, c, τ₁, T, q and ζ.
    pub acceptable: f64,
    pub too_bad: f64,
    pub good: f64,
    pub downshift: f64,
    pub first_proximity: f64,
    pub largest_proximity: f64,
    pub largest_curvature: f64,
    pub definite_margin: f64,
    pub most_inner_steps: usize,
    pub curvature: Curvature,
}

/// Where Noll's Q(x) comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curvature {
    None,
    QuasiNewton,
    Supplied,
}

impl Default for Parameters {
    /// The papers' own values where they give any.
    fn default() -> Self {
        Self {
            confirm_stop: true,
            kiwiel: Kiwiel {
                first_accuracy: 1.0,
                descent_fraction: 0.1,
                null_fraction: 0.9,
                early_tightening: 1.0,
                step_size: 1.0,
            },
            hintermuller: Hintermuller {
                descent_fraction: 0.1,
                slope_fraction: 0.2,
                error_fraction: 0.9,
                growth: 10.0,
                first_step_size: 0.0,
                first_ceiling: 10.0,
                ceiling_margin: 0.05,
                fall_back: true,
                doubling: false,
            },
            solodov: Solodov { descent_fraction: 0.1, first_weight: 0.0 },
            hare: Hare { descent_fraction: 0.05, safeguard: 2.0, step_size: 0.1, noise_bound: 0.0 },
            noll: Noll {
                acceptable: 0.01,
                too_bad: 0.5,
                good: 0.6,
                downshift: 0.0,
                first_proximity: 0.0,
                largest_proximity: 1e31,
                largest_curvature: 1e30,
                definite_margin: 0.1,
                most_inner_steps: 1000,
                curvature: Curvature::None,
            },
        }
    }
}
