//! Runs a planted problem in rounds, or on workers whose times differ widely.

use bundle::{Assignment, Solver, Status, Task};
use testbed::Random;

use super::habits::Habits;
use super::subproblems::{Subproblems, bits};
use crate::drive;
use crate::judge::{Judge, Outcome};
use crate::oracle::Oracle;
use crate::planted::Planted;
use crate::traits::{Chance, Change, Traits};

/// The n-th call is followed by a checkpoint with the chance of this over n, so that a long run does not take for ever.
const CHECKPOINT_RATE: f64 = 4.0;

struct Job {
    task: Task,
    x: Vec<f64>,
    accuracy: f64,
    due: f64,
}

struct Pool<'a> {
    habits: &'a Habits,
    subproblems: Subproblems<'a>,
    functions: usize,
    random: Random,
    out: Vec<Job>,
    now: f64,
}

impl Pool<'_> {
    /// Answers in any order, and may stop at a feasibility cut.
    fn answer_round(&mut self, solver: &mut Solver, x: &[f64], pause: &mut impl FnMut(&mut Solver)) {
        let first = self.random.index(self.functions);
        for function in (first..self.functions).chain(0..first) {
            let accuracy = solver.component_accuracy(function).unwrap_or(0.0);
            if !self.subproblems.supply(solver, (function, x, accuracy), pause) && self.random.chance(0.5) {
                break;
            }
        }
    }

    /// Answers the tasks that fall due, until there is a new one or an ending.
    fn next_task(
        &mut self,
        solver: &mut Solver,
        x: &mut [f64],
        pause: &mut impl FnMut(&mut Solver),
    ) -> Status {
        loop {
            let has_idle = self.out.len() < self.habits.workers;
            match if has_idle { solver.next_task(x).unwrap() } else { Assignment::Wait } {
                Assignment::Ended(status) => return status,
                Assignment::Wait => self.finish_a_job(solver, pause),
                Assignment::Evaluate(task) => {
                    match self.out.iter().find(|job| job.task.ticket == task.ticket) {
                        Some(job) => assert!(job.task == task && job.x == x, "a load hands out another task"),
                        None => {
                            let due = self.now + (1.5 * self.random.normal()).exp();
                            self.out.push(Job {
                                task,
                                x: x.to_vec(),
                                accuracy: solver.requested_accuracy(),
                                due,
                            });
                            return Status::Evaluate;
                        }
                    }
                }
            }
        }
    }

    fn finish_a_job(&mut self, solver: &mut Solver, pause: &mut impl FnMut(&mut Solver)) {
        let first = (0..self.out.len()).min_by(|&a, &b| self.out[a].due.total_cmp(&self.out[b].due));
        let Job { task, x, accuracy, due } = self.out.remove(first.expect("the solver waits for no task"));
        self.now = due;
        if self.random.chance(self.habits.losses) {
            solver.return_task(task.ticket).unwrap();
        } else {
            solver.select_task(task.ticket).unwrap();
            pause(solver);
            self.subproblems.supply(solver, (task.function, &x, accuracy), pause);
        }
        assert!(solver.supply_task(task.ticket, 0.0, &x, 0.0, 0.0).is_err(), "a ticket is used twice");
    }
}

/// Also returns the bits of every point that was requested or returned.
pub fn run(traits: &Traits, habits: &Habits, reloads: bool, logged: bool) -> (Outcome, Vec<u64>) {
    let (planted, mut shown) = (Planted::new(traits), Planted::new(traits));
    let (oracle, random) = (Oracle::new(traits, &planted), &mut Random::new(traits.seed ^ 0xc2b2_ae35));
    let subproblems = Subproblems::new(traits, habits, &planted, &mut shown);
    let (mut solver, mut judge) =
        (drive::solver(traits, &shown, &oracle, random), Judge::new(traits, &planted, &oracle));
    solver.set_int("log_level", 3 * i32::from(logged)).unwrap();
    drive::disguise(&mut solver, traits, &planted, random);

    let (mut moments, mut count) = (Random::new(traits.seed), 0.0);
    let pause = &mut |solver: &mut Solver| {
        count += 1.0;
        if reloads && moments.chance(CHECKPOINT_RATE / count) {
            *solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
        }
    };
    let functions = planted.functions.len();
    let mut pool =
        Pool { habits, subproblems, functions, random: Random::new(!traits.seed), out: Vec::new(), now: 0.0 };
    // The planted problem comes after so many points, or when the run on the other one has ended.
    let is_other = habits.branches || traits.change != Change::Nothing;
    let mut change_at = Some(if is_other { random.pick(&[2, 10, 40, 300]) } else { 0 });
    let (mut x, mut course, mut watched) = (planted.start.clone(), Vec::new(), None);
    loop {
        let status = match habits.workers {
            _ if !is_other && change_at.take().is_some() => {
                drive::restore(&mut solver, traits, &planted, random);
                continue;
            }
            0 => solver.step(&mut x).unwrap(),
            _ => pool.next_task(&mut solver, &mut x, pause),
        };
        pause(&mut solver);
        course.extend(bits(&x));
        let points = solver.get_int("evaluations").unwrap() as usize;
        if change_at.take_if(|change_at| points >= *change_at || status != Status::Evaluate).is_some() {
            if habits.branches {
                pool.subproblems.branch(&mut solver);
                pool.out.clear();
            }
            drive::restore(&mut solver, traits, &planted, random);
        } else if status != Status::Evaluate {
            let mut outcome = judge.conclude(&solver, status, &x, points);
            if solver.get_real("value").unwrap().is_finite() && !pool.subproblems.has_evaluated_all(&x) {
                outcome.faults.push("the value is of a point where some function has none".into());
            }
            return (outcome, course);
        } else {
            if change_at.is_none() && watched.replace(points) != Some(points) && pool.subproblems.contains(&x)
            {
                judge.watch(&solver, &x, points);
            }
            if habits.workers == 0 {
                pool.answer_round(&mut solver, &x, pause);
            }
        }
    }
}
