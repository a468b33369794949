//! What a name that is not known may have meant.

/// Lower catches worse typing, and offers more names that were not meant.
const LEAST_SIMILARITY: f64 = 0.8;
/// No name is longer, and comparing takes time in proportion.
const LONGEST_NAME: usize = 64;

/// Our options, each with the names that other solvers give it, without their underscores. Spelling alone
/// would lead from these to the wrong option, or to none.
const FOREIGN_NAMES: &[(&str, &[&str])] = &[
    ("max_evaluations", &["maxiter", "maxiters", "maxit", "maxiterations", "iterationlimit"]),
    ("max_evaluations", &["maxfev", "maxfun", "maxeval", "maxnfev", "maxfunevals"]),
    ("tolerance", &["tol", "ftol", "gtol", "xtol", "rtol", "reltol", "tolfun", "eps"]),
    ("constraint_tolerance", &["constrvioltol", "feastol", "feasibilitytol", "tolcon", "catol"]),
    ("time_limit", &["maxtime", "maxwalltime", "maxcputime", "timeout"]),
    ("log_level", &["printlevel", "verbose", "verbosity", "disp", "display", "iprint", "outputflag"]),
    ("log_file", &["outputfile"]),
    ("check_oracle", &["derivativetest"]),
];

/// `; did you mean "…"?` with the candidate nearest to `name`, or nothing if none is near.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let typed = name.trim().chars().take(LONGEST_NAME).collect::<String>().to_ascii_lowercase();
    let letters = typed.replace(['_', '-', ' '], "");
    let translated = FOREIGN_NAMES.iter().find(|(_, foreign)| foreign.contains(&letters.as_str()));
    let name = translated.map_or(typed.as_str(), |(ours, _)| ours);
    candidates
        .into_iter()
        .map(|candidate| (strsim::jaro_winkler(name, candidate), candidate))
        .filter(|(similarity, _)| *similarity >= LEAST_SIMILARITY)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, nearest)| format!("; did you mean {nearest:?}?"))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::super::names;
    use super::*;

    #[test]
    fn another_solvers_name_leads_to_ours() {
        let cases = [
            ("max_iter", "max_evaluations"),
            ("maxiter", "max_evaluations"),
            ("MaxIter", "max_evaluations"),
            ("tol", "tolerance"),
            ("print_level", "log_level"),
            ("max_wall_time", "time_limit"),
        ];
        for (foreign, ours) in cases {
            assert_eq!(suggestion(foreign, names()), format!("; did you mean {ours:?}?"));
        }
        assert!(FOREIGN_NAMES.iter().all(|(ours, _)| names().any(|name| name == *ours)));
    }
}
