//! `nudge legalize` and `Lab4` on the sample Bookshelf design, and on a `.lg` with overlaps.

mod common;

use common::{Scratch, assert_says};

/// The only best result. `c` fits in the notch of the macro, and `a` and `b` may cover the bump.
const LEGAL: &str = "\
a 2 0 : N
b 6 0 : N
c 30 10 : FS
tall 14 10 : N
macro 28 0 : N /FIXED
pad -3 15 : N
bump 2 2 : N /FIXED_NI
";

#[test]
fn legalize_and_lab4_write_the_best_placement() {
    let scratch = Scratch::new().with_samples("bookshelf");
    let summary = scratch.json("nudge legalize tiny.aux -o legal.pl");
    assert_eq!(
        (summary["moved"].as_i64(), summary["displacement"].as_f64()),
        (Some(4), Some(10.15))
    );
    scratch.run("Lab4 tiny.aux");
    for name in ["legal.pl", "output.pl"] {
        assert!(scratch.read(name).lines().skip(4).eq(LEGAL.lines()), "{}", scratch.read(name));
    }
}

#[test]
fn the_flag_overrides_the_limit_in_the_aux() {
    let scratch = Scratch::new().with_samples("bookshelf");
    scratch.write("tiny.aux", scratch.read("tiny.aux") + "MaxDisplacement : 1\n");
    scratch.fail("nudge legalize tiny.aux -o legal.pl", 1);
    assert!(!scratch.path("legal.pl").exists());
    assert_eq!(
        scratch.json("nudge legalize tiny.aux -o legal.pl --max-displacement 1.5")["max_displacement"],
        3
    );
}

#[test]
fn an_lg_with_overlaps_comes_back_as_an_lg() {
    let scratch = Scratch::new();
    let layout = |x| {
        format!(
            "Alpha 1\nBeta 1\nDieSize 0 0 9 5\na 0 0 4 5 NOTFIX\nb {x} 0 4 5 NOTFIX\nPlacementRows 0 0 1 5 9\n"
        )
    };
    scratch.write("in.txt", layout(2));
    scratch.run("nudge legalize in.txt -o out.pl");
    assert_eq!(scratch.read("out.pl"), layout(4));
}

#[test]
fn wrong_calls_say_what_is_wanted() {
    let scratch = Scratch::new().with_samples("bookshelf");
    scratch.write("empty", "# Nothing.\n");
    assert_says(&scratch.fail("Lab4 empty", 2), &["empty: the file is empty"]);
    assert_says(&scratch.fail("Lab4", 2), &["Usage: Lab4"]);
    assert_says(&scratch.fail("Lab4 tiny.pl", 2), &["tiny.pl:1", "expected a layout"]);
    assert_says(
        &scratch.fail("nudge legalize tiny.aux -o x --alpha nan", 2),
        &["expected a number"],
    );
}
