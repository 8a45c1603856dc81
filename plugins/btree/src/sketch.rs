//! A first floorplan that has its blocks near where the wires want them.
//!
//! A move on a B*-tree takes time in all the blocks, so annealing one is a slow way to find the
//! rough order of a large circuit. Here the blocks are annealed as equal cells of a grid, where a
//! swap takes time in its own nets alone. A skyline packer then follows that sketch.

use nudge_model::{Point, Rect, Size};
use nudge_toolkit::Dice;

use crate::anneal::between;
use crate::filler::Filler;
use crate::nets::Bounds;
use crate::population::{Population, Runner, Walker, allowance};
use crate::task::{Candidate, Task, area};

const STAGES: u64 = 64;
const GRIDS: usize = 2;
const SWAP_WORK: usize = 60;
/// The first temperature over the side of the grid, and the last, both in wire scales.
const HOTTEST: f64 = 0.3;
const COLDEST: f64 = 0.05;
/// How closely the packings hold on to the sketch. Holding on too hard leaves holes.
const PULLS: [f64; 2] = [0.03, 0.5];
/// The packings of a sketch differ much by luck, so there are enough to place this many blocks.
const PACKED_BLOCKS: usize = 20_000;

/// The cheapest packing of a sketch of `frame`. It may be higher than that.
pub(crate) fn sketch(
    task: &Task,
    runner: &mut Runner,
    work: u64,
    frame: Rect,
) -> Option<Candidate> {
    if work == 0 {
        return None;
    }
    let mut population = Population::new(vec![Grid::new(task, frame); GRIDS], &mut runner.dice);
    let hottest = HOTTEST * (task.sizes.len() as f64).sqrt();
    for stage in 0..STAGES {
        let heat = between([hottest, COLDEST], stage as f64 / STAGES as f64);
        runner.stage(&mut population, work / STAGES, heat * task.wire_scale() / task.wire_weight);
    }
    let wishes = population.fittest(0.0).wishes();
    let tries = (PACKED_BLOCKS / wishes.len()).clamp(3, 64);
    let pulls = (0..tries).map(|index| between(PULLS, index as f64 / tries as f64));
    let pulls = pulls.take_while(|_| !runner.cancelled());
    let packings: Vec<_> = pulls
        .map(|pull| Filler::guided(task, &wishes, pull).pack_all(task, frame.size()))
        .collect();
    packings.iter().for_each(|packing| runner.offer(packing));
    // Annealing will pull a little excess in, at a price.
    let promise = |packing: &Candidate| {
        packing.merit.cost * (1.0 + packing.merit.excess as f64 / frame.size().height as f64)
    };
    packings.into_iter().min_by(|a, b| promise(a).total_cmp(&promise(b)))
}

#[derive(Clone)]
struct Grid<'a> {
    task: &'a Task<'a>,
    frame: Rect,
    columns: usize,
    /// The block in each cell, row by row. The last row may be short.
    cells: Vec<usize>,
    pins: Vec<Bounds>,
    wirelength: f64,
}

impl<'a> Grid<'a> {
    fn new(task: &'a Task<'a>, frame: Rect) -> Self {
        let count = task.sizes.len();
        let columns = ((frame.size().width as f64 * (count as f64 / area(frame.size())).sqrt())
            .round() as usize)
            .clamp(1, count);
        let mut grid = Self {
            task,
            frame,
            columns,
            cells: (0..count).collect(),
            pins: Vec::new(),
            wirelength: 0.0,
        };
        let centres: Vec<_> = grid
            .wishes()
            .into_iter()
            .map(|at| Rect::at(Point::new(frame.x1 + at.x, frame.y1 + at.y), Size::default()))
            .collect();
        grid.pins = task.nets.pins(&centres);
        grid.wirelength = task.nets.length(&grid.pins);
        grid
    }

    /// The centre of each block's cell, from the corner of the frame.
    fn wishes(&self) -> Vec<Point> {
        let rows = self.cells.len().div_ceil(self.columns);
        let middle = |index: usize, count: usize, length: i64| {
            (2 * index as i64 + 1) * length / (2 * count as i64)
        };
        let mut wishes = vec![Point::default(); self.cells.len()];
        for (cell, &block) in self.cells.iter().enumerate() {
            let (row, column) = (cell / self.columns, cell % self.columns);
            wishes[block] = Point::new(
                middle(column, self.columns, self.frame.size().width),
                middle(row, rows, self.frame.size().height),
            );
        }
        wishes
    }
}

impl Walker for Grid<'_> {
    /// The temperature, as a length.
    type Climate = f64;

    fn step(&mut self, temperature: f64, dice: &mut Dice) -> usize {
        let count = self.cells.len();
        let first = dice.below(count);
        let reach = 1 + (self.columns as i64 >> (1 + dice.below(6)));
        let offset = dice.within(reach) + dice.within(reach) * self.columns as i64;
        let second = (first as i64 + offset).rem_euclid(count as i64) as usize;
        let (a, b, nets) = (self.cells[first], self.cells[second], &self.task.nets);
        let stretch = nets.swap_stretch(&mut self.pins, a, b);
        if stretch <= allowance(dice, temperature) {
            self.cells.swap(first, second);
            self.pins.swap(a, b);
            self.wirelength += stretch;
        }
        SWAP_WORK + nets.move_work(a) + nets.move_work(b)
    }

    fn energy(&self, _: f64) -> f64 {
        self.wirelength
    }

    fn best(&self) -> Option<&Candidate> {
        None
    }
}
