//! Runs that use every method and feature between them. The sample files belong to these problems, so a
//! scenario may be added but not changed.
//!
//! The oracles have no memory, so a solver is all that is needed to go on.

use bundle::{Result, Solver, Status};
use testbed::vector::scaled;
use testbed::{Noise, Oracle, Problem, classic, planted, scalable};

/// A change to the problem, made just after this many evaluations have been taken in.
type Event = (i32, fn(&mut Solver) -> Result<()>);

pub struct Scenario {
    pub name: &'static str,
    /// As `name=value`.
    options: &'static str,
    /// The components or objectives, and then the constraints.
    functions: Vec<Problem>,
    noise: Noise,
    events: Vec<Event>,
    /// Whether the oracle attaches primal vectors, adds cuts, and fails now and then.
    busy: bool,
    pub optimum: Option<f64>,
}

pub fn all() -> Vec<Scenario> {
    let plain = |name, options, problem: Problem| Scenario {
        name,
        options,
        optimum: problem.optimum,
        functions: vec![problem],
        noise: Noise::Exact,
        events: Vec::new(),
        busy: false,
    };
    let noisy = |name, options, noise| Scenario { noise, ..plain(name, options, classic::shor()) };
    let shares = [0.5, 0.25, 0.25].map(|share| classic::rosen_suzuki().rescaled_value(share, 0.0));
    let ball: Event = (0, |solver| solver.set_ball(None, 10.0));
    let wide = |name, options| Scenario {
        events: vec![(0, |solver| solver.set_bounds(None, Some(&[0.75; 60])))],
        ..plain(name, options, scalable::chained_lq(60))
    };
    vec![
        plain("convex", "convex=1 tolerance=1e-7", classic::maxquad()),
        plain("nonconvex", "max_step=0.5", classic::crescent()),
        plain("small_bundle", "convex=1 bundle_size=6", planted::max_of_quadratics(8, 6, 3, 1)),
        wide("low_rank_metric", "convex=1 tolerance=1e-4 bundle_size=20 memory_limit=0.04"),
        wide("no_metric", "convex=1 tolerance=1e-4 bundle_size=20 memory_limit=0.01"),
        plain("checked", "check_oracle=1", classic::cb2()),
        noisy("on_demand", "convex=1 controllable_accuracy=1 error_model=lower", Noise::OnDemand),
        noisy("noisy", "convex=1", Noise::TwoSided(1e-4)),
        Scenario {
            functions: shares.iter().map(negated).collect(),
            busy: true,
            optimum: Some(44.0),
            ..plain("dual", "convex=1 maximize=1 components=3", classic::rosen_suzuki())
        },
        Scenario {
            functions: classic::rosen_suzuki_parts().into(),
            ..plain("constraints", "constraints=3", classic::rosen_suzuki())
        },
        Scenario {
            functions: vec![classic::cb3(), classic::lq()],
            optimum: None,
            ..plain("objectives", "objectives=2", classic::cb3())
        },
        Scenario {
            events: vec![
                (0, |solver| solver.set_bounds(Some(&[-3.0, 0.0, -3.0, -1.0]), None)),
                (0, |solver| solver.add_linear_constraint(&[0, 1, 2], &[1.0; 3], 3.0, 3.0)),
                (0, |solver| solver.set_linear_term(Some(&[1.0, 1.0, 1.0, 0.0]))),
                ball,
            ],
            optimum: Some(-41.0),
            ..plain("feasible_set", "convex=1", classic::rosen_suzuki())
        },
        Scenario {
            events: vec![
                (2, |solver| solver.set_bounds(None, Some(&[1.0; 4]))),
                (3, |solver| solver.move_centre(&[0.5; 4])),
                (4, |solver| solver.add_variables(1, None, None, Some(&vec![0.0; solver.cuts().count()]))),
                (5, |solver| solver.remove_variables(&[4])),
                (7, |solver| solver.set_bounds(None, None)),
            ],
            ..plain("changing", "convex=1", classic::rosen_suzuki())
        },
        noisy("kiwiel", "method=kiwiel convex=1 controllable_accuracy=1", Noise::TwoSidedOnDemand),
        noisy("hintermuller", "method=hintermuller convex=1", Noise::Subgradient(1e-4)),
        noisy("solodov", "method=solodov convex=1 error_model=lower", Noise::Lower(1e-4)),
        Scenario { events: vec![ball], ..plain("hare", "method=hare", classic::crescent()) },
        plain("noll", "method=noll", classic::mifflin2()),
        plain("noll_curvature", "method=noll noll_curvature=supplied", classic::cb2()),
        plain("noll_quasi_newton", "method=noll noll_curvature=quasi_newton", classic::cb2()),
    ]
}

/// So many components that the solver groups them; too slow to reload after every call.
pub fn grouped() -> Scenario {
    let share = negated(&classic::rosen_suzuki().rescaled_value(1.0 / 600.0, 0.0));
    let dual = all().into_iter().find(|scenario| scenario.name == "dual").unwrap();
    Scenario { options: "convex=1 maximize=1 components=600", functions: vec![share; 600], ..dual }
}

/// So many variables that changes of the metric wait before they reach the cuts.
pub fn large() -> Scenario {
    let problem = scalable::chained_cb3_1(8000);
    Scenario { functions: vec![problem], options: "convex=1 memory_limit=24", ..all().swap_remove(0) }
}

fn negated(problem: &Problem) -> Problem {
    let inner = problem.clone();
    Problem::new("negated", problem.start.clone(), move |x, g| {
        let value = inner.evaluate(x, g);
        g.copy_from_slice(&scaled(-1.0, g));
        -value
    })
}

/// Called after each call that changes the solver, with what that call returned; it may swap the solver.
pub type Watcher<'a> = &'a mut dyn FnMut(&mut Solver, &[f64]);

impl Scenario {
    pub fn solver(&self) -> Solver {
        let mut solver = Solver::new(&self.functions[0].start).unwrap();
        for (name, value) in self.options.split(' ').map(|option| option.split_once('=').unwrap()) {
            solver.set_string(name, value).unwrap();
        }
        for (_, change) in self.events.iter().filter(|event| event.0 == 0) {
            change(&mut solver).unwrap();
        }
        solver
    }

    /// For tests that do something dear after every call, and need no optimum.
    pub fn short_run(&self) -> Solver {
        let mut solver = self.solver();
        solver.set_int("max_evaluations", 150).unwrap();
        solver
    }

    pub fn is_solved(&self, solver: &Solver) -> bool {
        let value = solver.get_real("value").unwrap();
        self.optimum.is_none_or(|optimum| (value - optimum).abs() <= 1e-3 * (1.0 + optimum.abs()))
    }

    pub fn changes_in_mid_run(&self) -> bool {
        self.events.iter().any(|event| event.0 > 0)
    }

    /// Goes on from wherever the solver is, to the end.
    pub fn finish(&self, solver: &mut Solver, watcher: Watcher) -> Result<Status> {
        loop {
            match self.act(solver, watcher)? {
                Status::Evaluate => {}
                end => return Ok(end),
            }
        }
    }

    /// Answers for one function, or steps if none is waiting.
    pub fn act(&self, solver: &mut Solver, watcher: Watcher) -> Result<Status> {
        let evaluations = solver.get_int("evaluations")?;
        if let (Ok(x), Ok(answered)) = (solver.get_vector("requested_point"), solver.get_vector("answered"))
            && let Some(function) = answered.iter().position(|flag| *flag == 0.0)
        {
            self.answer(solver, function, &x, watcher)?;
            return Ok(Status::Evaluate);
        }
        let mut x = vec![0.0; solver.dimension()];
        let status = solver.step(&mut x)?;
        x.extend([solver.requested_accuracy(), solver.cutoff()]);
        watcher(solver, &x);
        let now = solver.get_int("evaluations")?;
        for (_, change) in self.events.iter().filter(|event| now > evaluations && event.0 == now) {
            change(solver)?;
            watcher(solver, &[]);
            solver.step(&mut vec![0.0; solver.dimension()])?;
        }
        Ok(status)
    }

    fn answer(&self, solver: &mut Solver, function: usize, x: &[f64], watcher: Watcher) -> Result<()> {
        let (problem, evaluations) = (&self.functions[function], solver.get_int("evaluations")?);
        // A variable that was added has no effect.
        let (n, mut g) = (problem.dimension(), vec![0.0; x.len()]);
        let mut oracle = Oracle::new(problem, self.noise, evaluations as u64);
        let reply = oracle.answer(&x[..n], solver.requested_accuracy(), &mut g[..n]);
        let value = if self.busy && evaluations % 7 == 2 && function == 1 { f64::NAN } else { reply.value };
        let index: Vec<_> = (0..x.len()).collect();
        solver.supply_sparse(function, value, &index, &g, reply.value_error, reply.subgradient_error)?;
        if self.busy && !value.is_nan() {
            solver.attach_primal(&g[..2])?;
            solver.supply_cut(function, value + 1.0, &g, 0.0, 0.0)?;
            solver.attach_primal(&g[..2])?;
        }
        if self.options.contains("supplied") {
            solver.supply_curvature(&[2.0, 0.5, 0.5, -0.1])?;
        }
        watcher(solver, &[]);
        Ok(())
    }
}

/// The options, counters, best point and pending request, a line each, with all the digits.
pub fn facts(solver: &Solver) -> Vec<String> {
    let names = "dimension linear_constraints evaluations serious_steps null_steps failed_evaluations cuts value \
                 value_error violation";
    let texts = bundle::options().map(|option| option.name).chain(names.split(' '));
    let vectors = ["point", "requested_point", "answered", "objective_values", "constraint_values"];
    texts
        .map(|name| format!("{name} = {:?}", solver.get_string(name).unwrap()))
        .chain(vectors.map(|name| format!("{name} = {:?}", solver.get_vector(name).unwrap_or_default())))
        .chain([format!("request = {:?}", [solver.requested_accuracy(), solver.cutoff()])])
        .collect()
}
