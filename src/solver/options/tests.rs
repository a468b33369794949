use super::*;

fn text(value: &str) -> Value {
    Value::Text(value.into())
}

#[test]
fn every_default_is_in_range_and_survives_as_text() {
    let mut options = Options::default();
    for info in list() {
        let default = options.get(info.name).unwrap();
        options.set(info.name, text(&info.default), true).unwrap();
        assert_eq!(options.get(info.name).unwrap(), default);
        assert_eq!(names().filter(|name| *name == info.name).count(), 1);
        assert!(!info.description.is_empty());
    }
}

#[test]
fn no_two_options_share_a_field() {
    let options = Options::default();
    let address = |spec: &Spec| std::ptr::from_ref((spec.field)(&options)).cast::<()>();
    assert_eq!(specs().map(address).collect::<std::collections::HashSet<_>>().len(), specs().count());
}

#[test]
fn numbers_convert_where_nothing_is_lost() {
    let mut options = Options::default();
    options.set("time_limit", Value::Int(60), false).unwrap();
    options.set("max_evaluations", Value::Real(1e3), false).unwrap();
    options.set("tolerance", text(&real_text(0.1 + 0.2)), false).unwrap();
    assert_eq!((options.time_limit, options.max_evaluations), (60.0, 1000));
    assert_eq!(options.settings.tolerance, 0.1 + 0.2);
}

#[test]
fn the_path_none_is_no_file() {
    let mut options = Options::default();
    for name in ["log_file", "trace_file"] {
        for (given, kept) in [("./none", "./none"), ("none", ""), ("none.log", "none.log"), ("None", "")] {
            options.set(name, text(given), true).unwrap();
            assert_eq!(options.get(name).unwrap(), text(kept));
        }
    }
}

#[test]
fn a_refusal_names_the_cause_and_changes_nothing() {
    let cases = [
        ("tolerence", Value::Real(1.0), "unknown option \"tolerence\"; did you mean \"tolerance\"?"),
        ("xyz", Value::Int(1), "unknown option \"xyz\""),
        ("tolerance", Value::Real(-1.0), "tolerance cannot be -1: it must be in [0, inf)"),
        ("target", Value::Real(f64::NAN), "target cannot be NaN: it must be in [-inf, inf]"),
        ("time_limit", text("1e999"), "it is too large for double precision"),
        ("max_evaluations", Value::Real(2.5), "it must be a whole number"),
        ("max_evaluations", text("inf"), "it must be in [1, 2147483647]"),
        ("convex", Value::Int(2), "convex cannot be 2: it must be 0 or 1 (or no or yes)"),
        ("method", text("kiwel"), "did you mean \"kiwiel\"?"),
        ("log_file", Value::Int(6), "it must be a string"),
        ("convex", Value::Int(1), "set it before the first step"),
    ];
    for (name, value, ending) in cases {
        let mut options = Options::default();
        let message = options.set(name, value, true).unwrap_err().to_string();
        assert!(message.ends_with(ending), "{message}");
        assert_eq!(format!("{options:?}"), format!("{:?}", Options::default()));
    }
}
