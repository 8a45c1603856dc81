//! The `.lg`, `.opt` and result files: round trips, files as people save them, and damage.

use std::io::Write;

use nudge_formats::{Dialect, Encoding, ReadError, Text, lg, opt, result};
use nudge_model::replay::Entry;
use nudge_model::*;
use nudge_testcases::eco::Recipe;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const LAYOUT: &str = "Alpha 2.5\nBeta 1\nDieSize 0 0 24 20\nbé 12 0 4.5 10 NOTFIX\nAlpha 6 0 6 20 FIX\nPlacementRows 0 0 0.5 10 48\n";
const OPS: &str = "Banking_Cell: bé c --> né 12 -3.25 12 20\nBanking_Cell: né --> m 0 0 BUF_X1\n";
const RESULT: &str = "12 0\n1\nbé 0.5 12\n0 0\n0\n";

fn written(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn read_ops(text: &Text) -> Result<Vec<Op>, ReadError> {
    text.lines(Dialect::Plain).map(|mut line| opt::read_op(&mut line, Scale::MILLIONTHS)).collect()
}

fn read_entries(text: &Text) -> Result<Vec<Entry>, ReadError> {
    Ok(result::read(text, Scale::MILLIONTHS)?.into_iter().map(|(entry, _)| entry).collect())
}

/// The same content, saved in other ways.
fn variants(clean: &str) -> Vec<Text> {
    let texts = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', " // é\n\n# note\n"),
        clean.replace(' ', " \t\u{a0}"),
        clean.replace("12 ", "1.2e1 ").replace(" 20", " 20.0").replace(':', " :"),
        clean.replace("FIX", "fix").replace("Beta", "BETA").replace("Banking_Cell", "banking_cell"),
        clean.trim_end().to_owned(),
        format!("\u{feff}{clean}"),
    ];
    let mut files: Vec<Vec<u8>> = texts.into_iter().map(String::into_bytes).collect();
    files.push(Encoding::Latin1.encode(clean));
    for encoding in [Encoding::Utf16Le, Encoding::Utf16Be] {
        files.extend([encoding.encode(clean), encoding.encode(&format!("\u{feff}{clean}"))]);
    }
    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipper.write_all(clean.as_bytes()).unwrap();
    files.push(zipper.finish().unwrap());
    files.into_iter().map(|bytes| Text::decode("file", bytes).unwrap()).collect()
}

#[test]
fn however_a_file_is_saved_it_reads_the_same() {
    let design = lg::read(&Text::new("file", LAYOUT)).unwrap();
    assert_eq!(written(|out| lg::write(&design, out)), LAYOUT);
    for text in variants(LAYOUT) {
        assert_eq!(lg::read(&text).as_ref(), Ok(&design), "{text:?}");
    }
    let ops = read_ops(&Text::new("file", OPS)).unwrap();
    assert_eq!(
        written(|out| ops.iter().try_for_each(|op| opt::write_op(op, design.scale, out))),
        OPS
    );
    for text in variants(OPS) {
        assert_eq!(read_ops(&text).as_ref(), Ok(&ops), "{text:?}");
    }
    let entries = [
        Entry {
            placed: vec![Point::new(12_000_000, 0)],
            moved: vec![("bé".into(), Point::new(500_000, 12_000_000))],
        },
        Entry { placed: vec![Point::new(0, 0)], moved: Vec::new() },
    ];
    for text in variants(RESULT) {
        assert_eq!(read_entries(&text).unwrap(), entries, "{text:?}");
    }
}

#[test]
fn a_bad_layout_is_refused_with_its_line_and_cause() {
    let faults = [
        ("4.5 10", "4,5 10", 4, "has a comma"),
        ("4.5 10", "4.5000001 10", 4, "can have 6 decimals"),
        ("4.5 10", "-4 10", 4, "must be positive"),
        ("bé 12", "bé 1e18", 4, "beyond the limit"),
        ("NOTFIX", "MAYBE", 4, "expected `FIX` or `NOTFIX`"),
        ("Alpha 6", "bé 6", 5, "used twice"),
        ("Beta 1", "Alpha 1", 2, "given twice"),
        ("Beta 1", "Beta -1", 2, "must be from 0"),
        ("10 48\n", "10 999999999999\n", 6, "longer than the limit"),
        ("10 48\n", "10", 6, "the file ends where a site count should be"),
        ("PlacementRows 0 0 0.5 10 48\n", "", 5, "no `PlacementRows`"),
    ];
    for (good, bad, line, cause) in faults {
        let error = lg::read(&Text::new("file", LAYOUT.replace(good, bad))).unwrap_err();
        assert!(error.cause.contains(cause) && error.line.as_ref().unwrap().0 == line, "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn generated_cases_round_trip(seed: u64, rows in 4..12_i64) {
        let (design, ops) = Recipe { seed, rows, ..Recipe::default() }.generate();
        prop_assert_eq!(lg::read(&Text::new("file", written(|out| lg::write(&design, out)))).unwrap(), design);
        let stream = written(|out| ops.iter().try_for_each(|op| opt::write_op(op, Scale::MILLIONTHS, out)));
        prop_assert_eq!(read_ops(&Text::new("file", stream)).unwrap(), ops);
    }

    #[test]
    fn a_damaged_layout_is_refused_or_survives_a_round_trip(edits in prop::collection::vec((0..LAYOUT.len(), any::<u8>()), 1..3)) {
        let mut bytes = LAYOUT.as_bytes().to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        match Text::decode("file", bytes).and_then(|text| lg::read(&text)) {
            Ok(design) => prop_assert_eq!(lg::read(&Text::new("file", written(|out| lg::write(&design, out)))).unwrap(), design),
            Err(error) => prop_assert!(error.to_string().starts_with("file:") && !error.cause.is_empty()),
        }
    }

    #[test]
    fn a_result_that_is_cut_off_never_reads_as_the_whole(length in 0..RESULT.len() - 1) {
        let entries = Text::decode("file", RESULT.as_bytes()[..length].to_vec()).and_then(|text| read_entries(&text));
        prop_assert_ne!(entries, read_entries(&Text::new("file", RESULT)));
    }
}
