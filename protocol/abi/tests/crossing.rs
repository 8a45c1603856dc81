//! What goes in at one side of the interface comes out at the other.

use std::fmt::Debug;
use std::sync::Mutex;
use std::time::Duration;

use nudge_abi::{Fault, Plugin, Portable};
use nudge_model::dies::{Item, Stack};
use nudge_model::floorplan::{Block, Circuit, Net, Objective, Terminal};
use nudge_model::partition::{Goal, Netlist, Partition, Partitioning};
use nudge_model::*;

#[track_caller]
fn assert_crosses<P: Portable + PartialEq + Debug>(problem: &P) {
    assert_eq!(&problem.lend(P::from_raw), problem);
}

#[test]
fn every_placement_rule_crosses() {
    use {Rails::*, Status::*};
    let statuses = [Movable, Unplaced, Locked, Fixed, Ghost, Filler];
    let rails = [Unknown, GroundPower, PowerGround, GroundGround, PowerPower];
    let cell = |n: usize| {
        let size = Size::new(3, MAX_COORDINATE);
        let (site, fence) =
            (n.checked_sub(1).map(|n| n as u8), (n < 4).then(|| u16::MAX - n as u16));
        Cell {
            shape: Shape { size, rails: rails[n % 5], site, fence },
            orient: Orient::ALL[n],
            ..Cell::new("é".repeat(4 * n), Point::new(-5, n as i64), size, statuses[n % 6])
        }
    };
    for max_displacement in [None, Some(0), Some(7)] {
        assert_crosses(&Design {
            scale: Scale::MILLIONTHS,
            die: Rect::new(-1, -2, 30, 40),
            rows: vec![Row { flipped: true, hosts: 5, ..Row::new(Point::new(1, 2), 3, 4, 6) }],
            cells: (0..8).map(cell).collect(),
            blockages: vec![Rect::new(1, 2, 3, 4)],
            fences: vec![Fence { name: "f".into(), rects: vec![Rect::new(5, 6, 7, 8); 2] }],
            rules: Rules { padding: 2, no_one_site_gaps: true, max_displacement },
            ..Design::default()
        });
    }
    assert_crosses(&Design::default());
}

fn partitioning(goal: Goal) -> Partitioning {
    let mut netlist = Netlist::new(vec![3, 0, 2]);
    netlist.add_net(4, [2, 0]);
    Partitioning { netlist, goal }
}

#[test]
fn the_other_problems_cross() {
    assert_crosses(&partitioning(Goal::Capped { cap: 3 }));
    assert_crosses(&partitioning(Goal::Balanced { parts: 3, min: 1, max: 4 }));
    assert_crosses(&Circuit {
        blocks: vec![Block { name: "b".into(), size: Size::new(1, 2) }],
        terminals: vec![Terminal { name: "t".into(), position: Point::new(3, -4) }],
        nets: vec![Net { blocks: vec![0, 0], terminals: vec![0] }, Net::default()],
        alpha: 0.3,
        objective: Objective::Raw,
        ..Circuit::new(Size::new(5, 6))
    });
    let item = |x| Item { name: "i".into(), position: Point::new(x, 2), size: Size::new(3, 4) };
    let (terminals, cells) = (vec![item(0)], vec![item(1), item(5)]);
    assert_crosses(&Stack { die: Size::new(9, 8), row_height: 4, rows: 2, terminals, cells });
}

/// Does what its seed says.
struct Puppet;

impl Solver for Puppet {
    type Problem = Partitioning;
    const NAME: &'static str = "puppet";

    fn solve(
        _: &Partitioning,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Partition, SolveError> {
        progress.report(0.25, None);
        progress.report(7.0, Some(3.0));
        match options.seed {
            0 => Ok(Partition { parts: 2, groups: vec![0, 1, 1] }),
            1 => Ok(Partition { parts: 2, groups: vec![0; 1000] }),
            2 => panic!("lost the thread"),
            _ => Err(SolveError::Infeasible(format!("{options:?} {}", progress.cancelled()))),
        }
    }
}

#[derive(Default)]
struct Impatient(Mutex<Vec<(f64, Option<f64>)>>);

impl Progress for Impatient {
    fn report(&self, done: f64, cost: Option<f64>) {
        self.0.lock().unwrap().push((done, cost));
    }

    fn cancelled(&self) -> bool {
        true
    }
}

fn pull(options: Options, progress: &dyn Progress) -> Result<Partition, Fault> {
    Plugin::of::<Puppet>("1").solve(&partitioning(Goal::Capped { cap: 3 }), &options, progress)
}

#[test]
fn options_progress_and_outcomes_cross() {
    let progress = Impatient::default();
    let solved = pull(Options::default(), &progress).unwrap();
    assert_eq!(solved, Partition { parts: 2, groups: vec![0, 1, 1] });
    assert_eq!(*progress.0.lock().unwrap(), [(0.25, None), (1.0, Some(3.0))]);

    for time_limit in [None, Some(Duration::ZERO), Some(Duration::from_millis(1500))] {
        let options = Options { effort: Effort::Best, seed: u64::MAX, threads: 3, time_limit };
        let Err(Fault::Declined(error)) = pull(options, &progress) else { panic!("not declined") };
        assert_eq!(error, SolveError::Infeasible(format!("{options:?} true")));
    }
}

#[test]
fn a_panic_or_a_solution_of_the_wrong_length_stops_inside_the_plugin() {
    for (seed, cause) in [(1, "the solution has 1000 entries, not 3"), (2, "lost the thread")] {
        let outcome = pull(Options { seed, ..Options::default() }, &Unwatched);
        let Err(Fault::Failed(message)) = outcome else { panic!("{outcome:?}") };
        assert_eq!(message, format!("it panicked: {cause}"));
    }
}

#[test]
fn a_senseless_problem_never_reaches_the_plugin() {
    let (mut problem, progress) = (partitioning(Goal::Capped { cap: 3 }), Impatient::default());
    problem.netlist.pins[0] = 99;
    let outcome = Plugin::of::<Puppet>("1").solve(&problem, &Options::default(), &progress);
    assert!(matches!(outcome, Err(Fault::Declined(SolveError::Invalid(_)))), "{outcome:?}");
    assert!(progress.0.lock().unwrap().is_empty());
}
