//! Each stock solver gives the same answer from its shared library as when it is called directly.
//! Cargo builds the libraries beside this test's program, which is where the catalog looks.

use std::fmt::Debug;

use nudge_abi::Portable;
use nudge_host::Catalog;
use nudge_model::dies::{Item, Stack};
use nudge_model::partition::{Goal, Netlist, Partitioning};
use nudge_model::{Effort, Options, Point, Size, Solver, Unwatched};
use nudge_testcases::{eco, floorplan};

fn assert_same_from_library<S: Solver<Problem: Portable<Solution: PartialEq + Debug>>>(
    problem: &S::Problem,
) {
    let options = Options { effort: Effort::Fast, seed: 5, threads: 2, time_limit: None };
    let plugin = Catalog::new(&[]).find(S::NAME).unwrap();
    let loaded = plugin.solve(problem, &options, &Unwatched).unwrap().solution;
    assert_eq!(loaded, S::solve(problem, &options, &Unwatched).unwrap());
}

#[test]
fn abacus() {
    let (mut design, _) = eco::Recipe { rows: 20, ops: 0, ..eco::Recipe::default() }.generate();
    for cell in design.cells.iter_mut().filter(|cell| cell.status.is_movable()) {
        cell.position.x += cell.shape.size.width / 3;
    }
    assert_same_from_library::<nudge_abacus::Abacus>(&design);
}

#[test]
fn btree() {
    let recipe = floorplan::Recipe { dead_space: 40.0, ..floorplan::Recipe::new(8, 1) };
    assert_same_from_library::<nudge_btree::BTree>(&recipe.generate().0);
}

#[test]
fn dies() {
    let cell = |n: i64| Item {
        name: "c".into(),
        position: Point::new(n * 7 % 50, n * 3 % 30),
        size: Size::new(9, 10),
    };
    let (terminals, cells) = (vec![cell(4)], (0..24).map(cell).collect());
    let stack = Stack { die: Size::new(60, 40), row_height: 10, rows: 4, terminals, cells };
    assert_same_from_library::<nudge_dies::Dies>(&stack);
}

#[test]
fn fm() {
    let mut netlist = Netlist::new(vec![1; 60]);
    (0..60).for_each(|cell| netlist.add_net(1, [cell, (cell + 1) % 60, (7 * cell) % 60]));
    assert_same_from_library::<nudge_fm::Fm>(&Partitioning {
        netlist,
        goal: Goal::Capped { cap: 14 },
    });
}
