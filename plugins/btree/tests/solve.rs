//! The solver as its callers see it.

use std::sync::Mutex;
use std::time::Duration;

use nudge_btree::BTree;
use nudge_model::floorplan::{Block, Circuit, MAX_LENGTH, Net, Objective, Score, Terminal};
use nudge_model::{Effort, Options, Point, Problem, Progress, Size, SolveError, Solver, Unwatched};
use nudge_testcases::floorplan::Recipe;

const FAST: Options = Options { effort: Effort::Fast, seed: 0, threads: 1, time_limit: None };

fn solve(circuit: &Circuit) -> Result<Score, SolveError> {
    BTree::solve(circuit, &FAST, &Unwatched).map(|floorplan| circuit.check(&floorplan).unwrap())
}

fn unwired(width: i64, height: i64, sizes: &[(i64, i64)]) -> Circuit {
    let blocks = sizes.iter().enumerate().map(|(index, &(width, height))| Block {
        name: format!("b{index}").into(),
        size: Size::new(width, height),
    });
    Circuit { blocks: blocks.collect(), ..Circuit::new(Size::new(width, height)) }
}

#[test]
fn small_circuits_are_legal_at_any_alpha() {
    for (seed, blocks) in (0..).zip(1..=12) {
        let (circuit, _) = Recipe::new(blocks, seed).generate();
        let alpha = [0.0, 0.3, 1.0][blocks % 3];
        let objective = [Objective::Raw, Objective::Normalized][blocks % 2];
        let score = solve(&Circuit { alpha, objective, ..circuit.clone() }).unwrap();
        assert!(alpha < 1.0 || i128::from(score.area) * 100 <= circuit.block_area() * 108);
    }
}

#[test]
fn wires_come_out_near_the_planted_floorplan() {
    for blocks in [25, 120] {
        let (circuit, planted) = Recipe::new(blocks, 1).generate();
        let circuit = Circuit { alpha: 0.0, ..circuit };
        assert!(
            solve(&circuit).unwrap().wirelength < 1.1 * circuit.check(&planted).unwrap().wirelength
        );
    }
}

#[test]
fn many_unwired_blocks_pack_tightly() {
    let (circuit, _) = Recipe { nets: 0, dead_space: 200.0, ..Recipe::new(200, 1) }.generate();
    assert!(i128::from(solve(&circuit).unwrap().area) * 100 <= circuit.block_area() * 103);
}

#[test]
fn fits_with_little_or_no_spare_area() {
    let pinwheel = unwired(5, 5, &[(3, 2), (3, 2), (3, 2), (3, 2), (1, 1)]);
    assert_eq!(solve(&pinwheel).unwrap().area, 25);
    let (tight, _) = Recipe { dead_space: 3.5, ..Recipe::new(80, 1) }.generate();
    solve(&tight).unwrap();
}

#[test]
fn a_block_turns_and_travels_to_its_terminal() {
    let mut circuit = Circuit { alpha: 0.0, ..unwired(1000, 8, &[(4, 10)]) };
    circuit.terminals.push(Terminal { name: "p".into(), position: Point::new(700, 20) });
    circuit.nets.push(Net { blocks: vec![0], terminals: vec![0] });
    assert_eq!(solve(&circuit).unwrap().wirelength, 14.0);
}

#[test]
fn nothing_overflows_at_the_limits() {
    let sizes = [(MAX_LENGTH, 1), (MAX_LENGTH - 1, MAX_LENGTH / 2), (1, 1), (7, MAX_LENGTH)];
    let mut circuit = unwired(MAX_LENGTH, MAX_LENGTH, &sizes);
    circuit
        .terminals
        .push(Terminal { name: "p".into(), position: Point::new(-MAX_LENGTH, MAX_LENGTH) });
    circuit.nets.push(Net { blocks: vec![0, 1, 2, 3], terminals: vec![0] });
    solve(&circuit).unwrap();
    assert_eq!(solve(&unwired(1, 1, &[])).unwrap().area, 0);
}

#[test]
fn says_why_there_is_no_floorplan() {
    let cases = [
        (unwired(10, 10, &[(1, 1), (11, 2)]), "block b1 of 11 x 2 does not fit"),
        (unwired(10, 10, &[(10, 6), (10, 5)]), "an area of 110"),
        (unwired(10, 10, &[(6, 6), (6, 6)]), "the closest is 6 x 12"),
    ];
    for (circuit, cause) in cases {
        let Err(SolveError::Infeasible(message)) = solve(&circuit) else { panic!("{cause}") };
        assert!(message.contains(cause), "{message}");
    }
    assert!(matches!(
        solve(&Circuit { alpha: 2.0, ..unwired(1, 1, &[]) }),
        Err(SolveError::Invalid(_))
    ));
}

#[test]
fn only_the_seed_changes_the_result() {
    let (circuit, _) = Recipe::new(64, 2).generate();
    let run = |options| BTree::solve(&circuit, &options, &Unwatched).unwrap();
    let first = run(FAST);
    assert_eq!(
        first,
        run(Options { threads: 3, time_limit: Some(Duration::from_secs(86_400)), ..FAST })
    );
    assert_ne!(first, run(Options { seed: 1, ..FAST }));
}

/// Cancels once it has heard of `patience` of the work.
struct Impatient {
    patience: f64,
    done: Mutex<f64>,
}

impl Progress for Impatient {
    fn report(&self, done: f64, _cost: Option<f64>) {
        *self.done.lock().unwrap() = done;
    }

    fn cancelled(&self) -> bool {
        *self.done.lock().unwrap() >= self.patience
    }
}

#[test]
fn a_cancelled_solve_returns_the_best_so_far() {
    let (circuit, _) = Recipe::new(100, 3).generate();
    let [at_once, later] = [0.0, 0.3].map(|patience| {
        let progress = Impatient { patience, done: Mutex::new(0.0) };
        circuit.check(&BTree::solve(&circuit, &FAST, &progress).unwrap()).unwrap().wirelength
    });
    assert!(later < at_once);
}
