use std::fs;
use std::sync::{Arc, Mutex};

use bundle::{ErrorKind, Solver, Status};
use testbed::classic;

fn maxquad(options: &str) -> Solver {
    crate::solver(&classic::maxquad().start, options)
}

fn finish(solver: &mut Solver) -> Status {
    let problem = classic::maxquad();
    solver.minimize(|x, g| problem.evaluate(x, g)).unwrap().status
}

/// The lines that a callback receives from here to the end of the run.
fn logged(solver: &mut Solver) -> Vec<String> {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&lines);
    solver.set_log_callback(move |line| sink.lock().unwrap().push(line.to_owned()));
    finish(solver);
    // A step after the end adds nothing.
    finish(solver);
    lines.lock().unwrap().clone()
}

fn is_row(line: &&String) -> bool {
    line.split_whitespace().next().is_some_and(|first| first.parse::<usize>().is_ok())
}

#[test]
fn each_level_shows_what_it_says() {
    assert_eq!(logged(&mut maxquad("")), [""; 0]);
    for level in 1..=3 {
        let mut solver = maxquad(&format!("convex=1 log_level={level}"));
        let lines = logged(&mut solver);
        let count = |name| solver.get_int(name).unwrap() as usize;
        let rows = [0, count("serious_steps") + 1, count("evaluations")][level - 1];
        assert_eq!(lines.iter().filter(is_row).count(), rows);
        assert_eq!(lines[1..3], ["problem: 10 variables", &format!("options: convex=1, log_level={level}")]);
        let reason = format!("converged: {}", solver.get_string("stop_reason").unwrap());
        assert_eq!(
            lines.iter().map(|line| line.trim()).collect::<Vec<_>>().join(" ").matches(&reason).count(),
            1,
            "{lines:#?}"
        );
        assert!(lines.iter().any(|line| !is_row(&line) && line.contains("-8.4140")), "{lines:#?}");
    }
}

#[test]
fn every_cell_ends_under_its_title() {
    let lines = logged(&mut maxquad("log_level=3 controllable_accuracy=1"));
    let heading = lines.iter().find(|line| line.contains("best value")).unwrap();
    assert!(heading.contains("accuracy") && !heading.contains("violation"));
    for row in lines.iter().filter(is_row) {
        let mut ends = (1..row.len()).filter(|&at| &row[at - 1..at] != " " && &row[at..=at] == " ");
        assert!(
            row.len() == heading.len() && ends.all(|at| heading[at..].starts_with("  ")),
            "{heading}\n{row}"
        );
    }
}

#[test]
fn files_are_appended_to_and_hold_every_digit() {
    let folder = tempfile::tempdir().unwrap();
    let [log, trace] = ["run.log", "run.csv"].map(|name| folder.path().join(name));
    fs::write(&log, "an earlier run\n").unwrap();
    let name_files = |solver: &mut Solver| {
        solver.set_int("log_level", 3).unwrap();
        solver.set_string("log_file", log.to_str().unwrap()).unwrap();
        solver.set_string("trace_file", trace.to_str().unwrap()).unwrap();
    };
    let mut first = maxquad("max_evaluations=5");
    name_files(&mut first);
    let mut lines = [vec!["an earlier run".into()], logged(&mut first)].concat();
    let mut resumed = Solver::load_memory(&first.save_memory().unwrap()).unwrap();
    name_files(&mut resumed);
    resumed.set_int("max_evaluations", 1000).unwrap();
    lines.extend(logged(&mut resumed));
    assert_eq!(fs::read_to_string(&log).unwrap().lines().collect::<Vec<_>>(), lines);

    let text = fs::read_to_string(&trace).unwrap();
    let columns = "evaluation,step,value,best_value,violation,predicted_decrease,requested_accuracy,step_size,cuts,seconds";
    assert!(text.starts_with(columns), "programs rely on these");
    let table: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(table.len(), 1 + resumed.get_int("evaluations").unwrap() as usize);
    assert!(
        table
            .iter()
            .enumerate()
            .skip(1)
            .all(|(k, row)| row.len() == table[0].len() && row[0] == k.to_string())
    );
    let problem = classic::maxquad();
    assert_eq!((table[0][2], table[1][2].parse()), ("value", Ok(problem.value(&problem.start))));
    assert_eq!(
        (table[0][3], table.last().unwrap()[3].parse().ok()),
        ("best_value", resumed.get_real("value").ok())
    );
}

#[test]
fn a_file_that_cannot_be_opened_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let mut solver = maxquad("");
    let error =
        solver.set_string("log_file", folder.path().join("no/run.log").to_str().unwrap()).unwrap_err();
    assert!(error.kind() == ErrorKind::File && error.message().contains("run.log"), "{error}");
    assert_eq!(solver.get_string("log_file").unwrap(), "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_costs_the_log_and_not_the_run() {
    let mut solver = maxquad("log_level=3 log_file=/dev/full");
    assert_eq!(finish(&mut solver), Status::Converged);
    assert!(solver.get_string("warning").unwrap().contains("cannot write"));
}
