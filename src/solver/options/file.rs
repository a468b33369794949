//! Option files: lines of `name = value` or Ipopt's `name value`, in whatever encoding an editor saved them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{OptionError, Options, Value, find};

/// Far above any option file, and small enough that naming the wrong file does no harm.
const LARGEST_FILE: u64 = 1 << 20;
const COMMENT_MARKS: [&str; 4] = ["#", "!", ";", "//"];
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

impl Options {
    /// Sets all of the file's options, or none.
    pub fn read_file(&mut self, path: &Path, running: bool) -> Result<(), OptionError> {
        let name = || path.display().to_string();
        let bytes = read_bytes(path)
            .map_err(|error| OptionError::Unreadable { path: name(), cause: error.to_string() })?;
        *self = self.with_lines(&decode(&bytes), running).map_err(|(line, cause)| OptionError::Line {
            path: name(),
            line,
            cause,
        })?;
        Ok(())
    }

    /// The error is a line's number and what is wrong with it.
    fn with_lines(&self, text: &str, running: bool) -> Result<Self, (usize, String)> {
        let mut options = self.clone();
        let mut seen = Vec::new();
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let Some((name, value)) = split(line).map_err(|cause| (number, cause))? else { continue };
            let located = |error: OptionError| (number, error.to_string());
            let spec = find(name).map_err(located)?;
            let before = spec.get(&options);
            spec.set(&mut options, Value::Text(value.into()), running).map_err(located)?;
            match seen.iter().find(|(name, _)| *name == spec.name) {
                None => seen.push((spec.name, number)),
                Some((name, first)) if spec.get(&options) != before => {
                    return Err((
                        number,
                        format!("line {first} gives {name} another value; keep one of them"),
                    ));
                }
                Some(_) => {}
            }
        }
        Ok(options)
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
        return Err(io::Error::other("it is over 1 MiB, which no option file is"));
    }
    Ok(bytes)
}

/// Bytes of a legacy code page become U+FFFD, which is harmless in a comment and refused elsewhere.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units) + if odd.is_empty() { "" } else { "\u{fffd}" }
    };
    // Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
    let text = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Byte-order marks (joined files have several), zero-width spaces, and the end-of-file mark of DOS.
    text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "")
}

fn starts_comment(text: &str) -> bool {
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
}

fn is_blank_or_comment(text: &str) -> bool {
    let text = text.trim_start();
    text.is_empty() || starts_comment(text)
}

/// The name and the value of a line, if it has them.
fn split(line: &str) -> Result<Option<(&str, &str)>, String> {
    if line.contains('\0') {
        return Err("this is not text in UTF-8 or UTF-16; save the file as UTF-8".into());
    }
    if is_blank_or_comment(line) {
        return Ok(None);
    }
    // An = that follows anything but a name is part of a value or a comment.
    let is_name =
        |text: &str| text.chars().all(|c| c.is_alphabetic() || c.is_whitespace() || "_-".contains(c));
    let (name, value) = match line.split_once('=') {
        Some((name, rest)) if is_name(name) || !name.trim().contains(char::is_whitespace) => {
            (name, value_in(rest)?)
        }
        _ => split_at_space(line.trim())?,
    };
    if name.contains('\u{fffd}') || value.contains('\u{fffd}') {
        return Err("the encoding of a character cannot be told; save the file as UTF-8".into());
    }
    Ok(Some((name.trim(), value)))
}

/// Ipopt's `name value`. The value is one word unless it is quoted, so that a sentence is not taken for a path.
fn split_at_space(line: &str) -> Result<(&str, &str), String> {
    let unexpected =
        || format!("expected `name = value`, `name value` or a comment after #, but found {line:?}");
    let (name, rest) = line.split_at(line.find(char::is_whitespace).ok_or_else(unexpected)?);
    let value = value_in(rest)?;
    let quoted = QUOTES.iter().any(|(open, _)| rest.trim_start().starts_with(*open));
    if quoted || !value.contains(char::is_whitespace) { Ok((name, value)) } else { Err(unexpected()) }
}

/// The value in what follows the name and its `=`, without its quotes or comment.
fn value_in(rest: &str) -> Result<&str, String> {
    for (open, close) in QUOTES {
        if let Some(quoted) = rest.trim_start().strip_prefix(open) {
            return match quoted.split_once(close) {
                Some((value, after)) if is_blank_or_comment(after) => Ok(value),
                Some((_, after)) => Err(format!("{:?} follows the closing quote", after.trim())),
                None => Err("the closing quote is missing".into()),
            };
        }
    }
    // A comment needs a space before it, since a path may hold any of the marks, and even start with //.
    let is_share = rest
        .trim_start()
        .strip_prefix("//")
        .is_some_and(|host| host.starts_with(|c: char| !c.is_whitespace()));
    let rest = if is_share { rest.trim_start() } else { rest };
    let comment =
        rest.match_indices(char::is_whitespace).find(|(at, space)| starts_comment(&rest[at + space.len()..]));
    match rest[..comment.map_or(rest.len(), |(at, _)| at)].trim() {
        "" => Err("the value is missing; write \"\" for an empty one".into()),
        value => Ok(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "# réglages\nTolerance = 1.0D-8 ! tight\nMETHOD=Kiwiel\n\n  convex = .TRUE.\n\
                          max_evaluations = 2e3 ; budget\nlog_file = \"my #1.log\" # quoted\n\
                          trace_file = //share/a#b.csv\ntarget =\u{a0}\u{2212}4.5\n";

    fn read(bytes: &[u8]) -> Result<Options, (usize, String)> {
        Options::default().with_lines(&decode(bytes), false)
    }

    #[test]
    fn every_way_of_saving_gives_the_same_options() {
        let marked = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let files: [Vec<u8>; 8] = [
            SAMPLE.into(),
            SAMPLE.replace('\n', "\r").into(),
            [b"# r\xe9glages\n", SAMPLE.as_bytes(), b"\x1a"].concat(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(SAMPLE, u16::to_le_bytes),
            utf16(SAMPLE, u16::to_be_bytes),
            marked.into(),
        ];
        for file in files {
            let options = read(&file).unwrap();
            assert_eq!(options.settings.tolerance, 1e-8);
            assert_eq!(options.get("method").unwrap().to_string(), "kiwiel");
            assert!(options.convex);
            assert_eq!((options.max_evaluations, options.target()), (2000, Some(-4.5)));
            assert_eq!((&*options.log_file, &*options.trace_file), ("my #1.log", "//share/a#b.csv"));
        }
    }

    #[test]
    fn the_equals_sign_may_be_left_out() {
        let with = format!("{:?}", read(SAMPLE.as_bytes()).unwrap());
        for space in [" ", "\t"] {
            let without = SAMPLE.replace('=', space).replace("tight", "was = 1e-6");
            assert_eq!(format!("{:?}", read(without.as_bytes()).unwrap()), with);
        }
        assert_eq!(read(b"log_file runs/n=5.log").unwrap().log_file, "runs/n=5.log");
    }

    #[test]
    fn a_doubtful_line_is_named_with_its_cause() {
        let cases: [(&[u8], &str); 14] = [
            (b"tolerance = 0,001", "comma"),
            (b"max_evaluations = 10.000", "thousands"),
            (b"max_evaluations = 10 000", "must be a number"),
            (b"convex = 0", "line 1 gives convex another value"),
            (b"tolerence = 1", "did you mean \"tolerance\""),
            (b"tolerance", "expected `name = value`"),
            (b"log_file is set below", "expected `name = value`"),
            (b"max_iter 100", "did you mean \"max_evaluations\""),
            (b"max evaluations = 100", "did you mean \"max_evaluations\""),
            (b"log_file // later", "value is missing"),
            (b"log_file = # later", "value is missing"),
            (b"log_file = \"run.log", "quote is missing"),
            (b"log_file = r\xe9sultat.log", "UTF-8"),
            (b"log_file = a\0b", "not text"),
        ];
        for (line, cause) in cases {
            let (number, message) = read(&[b"convex = 1\r\n\r\n", line].concat()).unwrap_err();
            assert_eq!(number, 3);
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn a_bad_file_changes_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.opt");
        let mut options = Options::default();
        assert!(matches!(options.read_file(&path, false), Err(OptionError::Unreadable { .. })));
        std::fs::write(&path, "tolerance = 0.5\nconvex = 1\n").unwrap();
        assert!(matches!(options.read_file(&path, true), Err(OptionError::Line { line: 2, .. })));
        assert_eq!(options.settings.tolerance, 1e-6);
        options.read_file(&path, false).unwrap();
        assert_eq!(options.settings.tolerance, 0.5);
    }
}
