//! The `.in` and `.hgr` netlists and their partitions: round trips, faults and damage.

mod typos;

use nudge_formats::partition::{self, Input};
use nudge_formats::{ReadError, Text};
use nudge_model::Problem;
use nudge_model::partition::{Goal, Partition, Partitioning};
use nudge_testcases::partition::tangle;
use proptest::prelude::*;
use typos::{seeded, with_typos};

const IN: &str = "9\n.cell\n3\n2 5\n0 4\n1 0\n.net\n2\n2\n0 1\n3\n2 1 0\n";
const HGR: &str = "% a comment\n2 3 11\n7 1 2\n1 3 2 1\n4\n0\n5\n";

fn read(content: &str) -> Result<Input, ReadError> {
    partition::read(&Text::new("f", content))
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Text {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    Text::decode("f", bytes).unwrap()
}

#[test]
fn both_formats_are_read() {
    for (content, cap, weights) in [(IN, Some(9), [1, 1]), (HGR, None, [7, 1])] {
        let input = read(content).unwrap();
        assert_eq!((input.cap, &input.netlist.areas[..]), (cap, &[4, 0, 5][..]));
        let nets: Vec<_> = input.netlist.nets().collect();
        assert_eq!(nets, [(weights[0], &[0, 1][..]), (weights[1], &[2, 1, 0])]);
    }
    assert_eq!(read(&IN.replace('\n', " ")), read(IN));
}

#[test]
fn each_fault_has_its_line_and_cause() {
    let faults = [
        (IN, "2 5", "2 10", 4, "cell 2 has area 10, above the cap of 9"),
        (IN, "2 5", "2 -5", 4, "an area cannot be negative"),
        (IN, "1 0\n.net", "2 0\n.net", 6, "cell 2 is listed twice"),
        (IN, ".cell\n3", ".cell\n4", 7, "4 cells are declared, 3 listed"),
        (IN, "0 1\n", "0 3\n", 10, "unknown cell 3"),
        (IN, "0 1\n", "0 1 2\n", 10, "do not match its size of 2"),
        (IN, ".net\n2", ".net\n1", 11, "more here than the 1 nets"),
        (IN, ".net\n2", ".net\n99999999", 12, "ends after 2 of its 99999999 nets"),
        (HGR, "3 11", "3 12", 2, "the format must be"),
        (HGR, "7 1", "7 0", 3, "unknown vertex 0"),
        (HGR, "2 3 11", "1 3 11", 4, "expected one vertex weight"),
        (HGR, "2 3 11", "2 3 1", 5, "more lines than the header declares"),
        (HGR, "0\n5\n", "0\n", 6, "ends after 2 of its 3 vertex weights"),
        (HGR, "2 3 11", "2 99999999 1", 2, "are on no line"),
        (HGR, "2 3 11", "NumNets: 2", 2, "are the arguments in order?"),
    ];
    for (content, good, bad, line, cause) in faults {
        let error = read(&content.replace(good, bad)).unwrap_err();
        assert!(error.to_string().starts_with(&format!("f:{line}: ")), "{error}");
        assert!(error.cause.contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn netlists_round_trip(cells in 0..20_u32, seed: u64, cap in prop::option::of(9..99_u64)) {
        let mut input = Input { netlist: tangle(cells, seed), cap };
        if cap.is_some() {
            input.netlist.weights.fill(1);
        }
        prop_assert_eq!(partition::read(&written(|out| partition::write(&input, out))), Ok(input));
    }

    #[test]
    fn partitions_round_trip(groups in prop::collection::vec(0..4_u32, 12), is_capped: bool) {
        let goal = if is_capped { Goal::Capped { cap: 9 } } else { Goal::balanced(9, 4, 1.0) };
        let problem = Partitioning { netlist: tangle(12, 0), goal };
        let solution = Partition { parts: 4, groups };
        let text = written(|out| partition::write_solution(goal, &solution, 17, out));
        let expected = (solution, is_capped.then_some(17));
        prop_assert_eq!(partition::read_solution(&text, &problem), Ok(expected));
    }

    #[test]
    fn a_damaged_netlist_is_refused_or_whole(content in with_typos(IN).boxed().prop_union(with_typos(HGR).boxed())) {
        if let Ok(Input { netlist, .. }) = read(&content) {
            let goal = Goal::Capped { cap: u64::MAX };
            prop_assert_eq!(Partitioning { netlist, goal }.validate(), Ok(()));
        }
    }

    #[test]
    fn a_damaged_partition_is_refused_or_within_the_cap(content in with_typos("1\n2\n0\n0\n1\n")) {
        let netlist = read(IN).unwrap().netlist;
        let problem = Partitioning { netlist, goal: Goal::Capped { cap: 5 } };
        let solution = partition::read_solution(&Text::new("f", content), &problem);
        if let Some(score) = solution.ok().and_then(|(solution, _)| problem.check(&solution).ok()) {
            prop_assert_eq!(score.loads.iter().max(), Some(&5));
        }
    }
}
