use std::io::Cursor;

use super::format::Tag;
use super::*;

#[derive(Debug, PartialEq)]
enum Phase {
    Start,
    Inner(Vec<f64>),
    Trial { radius: f64, tries: Option<i32> },
}

stored_enum!(Phase { Start: "start", Inner(point): "inner", Trial { radius: "radius", tries: "tries" }: "trial" });

#[derive(Debug, PartialEq)]
struct Old {
    name: String,
    phases: Vec<(bool, Phase)>,
    current: usize,
    work: Vec<f64>,
}

stored!(Old { name: "name", phases: "phases", current: "current" } scratch { work } check Old::check);

impl Old {
    fn check(&self) -> Validity {
        require(self.current < self.phases.len(), "there is no such phase")
    }
}

record! {
    /// `Old` after a release that dropped and added fields.
    #[derive(Debug, PartialEq)]
    pub struct New {
        weight: f64 = 1.5,
        current: u32,
    }
}

fn example(reals: usize) -> Old {
    let phases = vec![
        (true, Phase::Start),
        (false, Phase::Inner((0..reals).map(|i| 0.1 * i as f64).collect())),
        (true, Phase::Trial { radius: f64::INFINITY, tries: Some(-3) }),
        (true, Phase::Trial { radius: 5e-324, tries: None }),
    ];
    Old { name: "é".into(), phases, current: 2, work: Vec::new() }
}

fn written(save: impl Fn(&mut Writer) -> io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(write(&mut bytes, save).unwrap(), bytes.len() as u64);
    bytes
}

fn saved(value: &impl Stored) -> Vec<u8> {
    written(|writer| value.save(writer))
}

fn loaded<T: Stored>(bytes: &[u8]) -> Result<T, String> {
    read(&mut Cursor::new(bytes), |reader, _| T::load(reader)).map_err(|error| error.to_string())
}

#[test]
fn values_come_back_bit_for_bit() {
    assert_eq!(loaded(&saved(&example(2500))), Ok(example(2500)));
    let odd = [-0.0, f64::from_bits(0x7ff8_0000_dead_beef)];
    assert_eq!(loaded::<[f64; 2]>(&saved(&odd)).unwrap().map(f64::to_bits), odd.map(f64::to_bits));
}

#[test]
fn the_bytes_are_as_documented() {
    let bytes = saved(&New { weight: 1.0, current: 258 });
    assert_eq!(&bytes[..20], b"\x89BUNDLE\n\x02\0\0\0\x3f\0\0\0\0\0\0\0");
    let body = b"\x07\x06weight\x03\0\0\0\0\0\0\xf0\x3f\x07current\x01\x02\x01\0\0\0\0\0\0\0";
    assert_eq!(&bytes[24..], [&body[..], &crc32fast::hash(body).to_le_bytes()].concat());
}

#[test]
fn a_later_release_reads_an_earlier_file() {
    assert_eq!(loaded(&saved(&example(3))), Ok(New { weight: 1.5, current: 2 }));
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    let bytes = saved(&example(3));
    for at in 0..bytes.len() {
        assert!(loaded::<Old>(&bytes[..at]).unwrap_err().contains("truncated"));
        for bit in 0..8 {
            let mut damaged = bytes.clone();
            damaged[at] ^= 1 << bit;
            let message = loaded::<Old>(&damaged).unwrap_err();
            assert!(
                message.contains(if at < 8 { "not a Bundle checkpoint" } else { "damaged" }),
                "{message}"
            );
        }
    }
}

#[test]
fn a_newer_format_is_named() {
    let mut bytes = saved(&0_u8);
    bytes.splice(..24, container::header(3, bytes.len() as u64));
    assert!(loaded::<u8>(&bytes).unwrap_err().contains("use a newer Bundle"));
}

#[test]
fn a_right_checksum_does_not_excuse_wrong_contents() {
    let refusal = |bytes: Vec<u8>| loaded::<Old>(&bytes).unwrap_err();
    assert_eq!(
        refusal(saved(&Old { current: 4, ..example(0) })),
        "it is inconsistent: there is no such phase"
    );
    let other = New { weight: 0.0, current: 0 };
    assert_eq!(refusal(saved(&other)), "it is inconsistent at /name: the field is missing");
    let mistyped = written(|writer| writer.record(|writer| writer.field("name", &1.0)));
    assert!(refusal(mistyped).ends_with("/name: the type is Real where Text belongs"));
    let nested = written(|writer| {
        writer.record(|writer| {
            writer.key("x").and_then(|()| (0..99_999).try_for_each(|_| writer.word(Tag::List, 1)))
        })
    });
    assert!(refusal(nested).ends_with("nests too deeply"));
    for length in [1 << 40, u64::MAX] {
        let boast = written(|writer| writer.word(Tag::Reals, length));
        assert!(loaded::<Vec<f64>>(&boast).unwrap_err().ends_with("runs past the end"));
    }
}
