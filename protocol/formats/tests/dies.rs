//! The two-die formats, and the score of what they read against a count of all pairs.

mod typos;

use nudge_formats::{ReadError, Text, dies};
use nudge_model::dies::{Placement, Spot, Stack, pairwise_overlap};
use nudge_model::{Point, Problem, Rect};
use nudge_testcases::dies::{Recipe, tiny};
use proptest::prelude::*;

use crate::typos::{seeded, with_typos};

const DESIGN: &str = include_str!("../../../testcases/dies/small.txt");
const PLACED: &str = include_str!("../../../testcases/dies/small_placed.txt");

fn read(design: &str, placed: &str) -> Result<(Stack, Placement), ReadError> {
    let stack = dies::read(&Text::new("design", design))?;
    let placement = dies::read_placement(&Text::new("placed", placed), &stack)?;
    Ok((stack, placement))
}

fn all_pairs(boxes: &[Rect]) -> i128 {
    let pairs = (0..boxes.len()).flat_map(|a| (0..a).map(move |b| boxes[a].intersection(boxes[b])));
    pairs.filter(|shared| !shared.is_empty()).map(|shared| shared.size().area()).sum()
}

#[test]
fn the_worked_example_has_its_four_figures() {
    let (stack, placement) = read(DESIGN, PLACED).unwrap();
    let score = stack.check(&placement).unwrap();
    // The pairs are 0-1, 0-2, 1-2, 1-3, 2-3, 3-4, 4-5, 4-6 and 5-6.
    assert_eq!(score.initial_overlap, 48 + 35 + 30 + 8 + 1 + 9 + 48 + 54 + 64);
    assert_eq!(all_pairs(&stack.cells.iter().map(|it| it.rect()).collect::<Vec<_>>()), 297);
    // 0-2, 1-3 and 4-5 share a die.
    assert_eq!(score.same_die_overlap, 35 + 8 + 48);
    assert_eq!(score.offset, 3 + 3 + 8 + 8 + 4 + 6 + 2);
    assert_eq!(score.cost, 34.0 * 91.0 / 297.0);
    assert_eq!(score.dies.map(|it| (it.cells, it.area)), [(4, 320), (3, 240)]);
    assert_eq!(score.dies[1].utilization, 0.25);
}

#[test]
fn each_broken_rule_is_named() {
    for (from, to, cause) in [
        ("C2 9 8 0", "C2 9 0 0", "C0 overlaps C2 on die 0"),
        ("C3 7 8 1", "C3 8 8 1", "C3 overlaps T0 on die 1"),
        ("C1 6 0 1", "C1 7 0 1", "C1 overlaps T0 on die 1"),
        ("C2 9 8 0", "C2 9 7 0", "C2 at (9, 7) is not on a row"),
        ("C6 25 16", "C6 30 16", "C6 at (30, 16) is outside the rows"),
        ("C6 25 16", "C6 25 24", "C6 at (25, 24) is outside the rows"),
    ] {
        let (stack, placement) = read(DESIGN, &PLACED.replace(from, to)).unwrap();
        assert_eq!(stack.check(&placement).unwrap_err().0, cause);
    }
}

#[test]
fn errors_give_the_line_and_the_cause() {
    for (from, to, line, cause) in [
        ("NumCell 7", "NumCell 8", 6, "the cell count is 8, but 7 follow"),
        ("Terminal 2", "Terminal 1", 3, "the terminal count is 1, but 2 follow"),
        ("NumCell 7", "NumCell 1000000000000", 6, "must be from 0 to"),
        ("DieRows 8 3", "DieRows 8 4", 2, "4 rows of height 8 do not fit"),
        ("DieSize 40 24", "DieSize 0 0 40 24", 1, "this is a .lg layout"),
        ("C2 9 0 6 8", "C2 9 0 6 9", 9, "C2 is 9 tall, but a row is only 8"),
        ("C2 9 0 6 8", "C2 9 0 0 8", 9, "C2 has no area"),
        ("C2 9 0 6 8", "C2 9.5 0 6 8", 9, "must be a whole number"),
        ("C2 9 0 6 8", "C2 2e9 0 6 8", 9, "beyond the limit"),
        ("C2 9 0 6 8", "C1 9 0 6 8", 9, "the name C1 is used twice"),
        ("14 11 8\n", "14", 13, "the file ends where a width should be"),
        ("C2 9 8 0", "C2 9 8 2", 3, "a die must be 0 or 1, not 2"),
        ("C2 9 8 0\n", "", 3, "expected C2, the design's next cell, found `C3`"),
        ("C6 25 16 1\n", "", 6, "the file ends after 6 of 7 cells"),
        ("C6 25 16 1\n", "C6 25 16 1\nC7 0 0 0\n", 8, "no more than 7 cells"),
    ] {
        let error = read(&DESIGN.replace(from, to), &PLACED.replace(from, to)).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
        assert_eq!(error.line.map(|it| it.0), Some(line), "{cause}");
    }
}

#[test]
fn a_huge_pile_is_scored_without_listing_its_pairs() {
    let pile = vec![Rect::new(0, 0, 1_000_000_000, 1_000_000_000); 100_000];
    assert_eq!(pairwise_overlap(&pile), 100_000 * 99_999 / 2 * 10_i128.pow(18));
}

fn spots(count: usize) -> impl Strategy<Value = Placement> {
    let spot = (-1..9_i64, 0..3_i64, 0..2_u8)
        .prop_map(|(x, row, die)| Spot { position: Point::new(x, 4 * row), die });
    prop::collection::vec(spot, count).prop_map(|spots| Placement { spots })
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_sweep_agrees_with_all_pairs(
        boxes in prop::collection::vec((-20..20_i64, -20..20_i64, 1..25_i64, 1..25_i64), 0..30),
    ) {
        let boxes: Vec<Rect> = boxes.iter().map(|&(x, y, w, h)| Rect::new(x, y, x + w, y + h)).collect();
        prop_assert_eq!(pairwise_overlap(&boxes), all_pairs(&boxes));
    }

    #[test]
    fn legality_agrees_with_all_pairs(seed: u64, placement in spots(2), height in 1..=4_i64) {
        let mut stack = tiny(2, seed);
        stack.cells[0].size.height = height;
        let [a, b] = [0, 1].map(|it| Rect::at(placement.spots[it].position, stack.cells[it].size));
        let is_free = |outline| {
            Rect::at(Point::default(), stack.die).contains(outline)
                && !stack.terminals.iter().any(|it| it.rect().overlaps(outline))
        };
        let apart = placement.spots[0].die != placement.spots[1].die || !a.overlaps(b);
        prop_assert_eq!(stack.check(&placement).is_ok(), is_free(a) && is_free(b) && apart);
    }

    #[test]
    fn what_is_written_is_read_back(seed: u64, terminals in 0..4_usize, placement in (0..12_usize).prop_flat_map(spots)) {
        let stack = Recipe { cells: placement.spots.len(), terminals, seed, ..Recipe::default() }.build();
        let (mut design, mut placed) = (Vec::new(), Vec::new());
        dies::write(&stack, &mut design).unwrap();
        dies::write_placement(&stack, &placement, &mut placed).unwrap();
        let [design, placed] = [design, placed].map(|bytes| String::from_utf8(bytes).unwrap());
        prop_assert_eq!(read(&design, &placed), Ok((stack, placement)));
    }

    #[test]
    fn damaged_files_are_refused_by_line_or_make_sense(
        (design, placed) in prop_oneof![
            (with_typos(DESIGN), Just(PLACED.to_owned())),
            (Just(DESIGN.to_owned()), with_typos(PLACED)),
            (0..DESIGN.len()).prop_map(|end| (DESIGN[..end].to_owned(), PLACED.to_owned())),
        ],
    ) {
        match read(&design, &placed) {
            Ok((stack, placement)) => {
                prop_assert_eq!(stack.validate(), Ok(()));
                prop_assert!(stack.check(&placement).ok().is_none_or(|score| score.cost.is_finite()));
            }
            Err(error) => prop_assert!(error.line.is_some(), "{}", error),
        }
    }
}
