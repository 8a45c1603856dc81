//! Packs the blocks tightly: a hill climb on the order in which a skyline packer takes them, for
//! the least area left out of a window. This finds the fits that annealing misses when there is
//! little or no spare area, and packs hundreds of blocks tighter than annealing does.

use nudge_model::{Point, Rect, Size};
use nudge_toolkit::Dice;

use crate::filler::Filler;
use crate::population::{Population, Runner, Walker, allowance};
use crate::skyline::Packed;
use crate::sweep::bounding_box;
use crate::task::{Candidate, Task, area};

const STAGES: u64 = 64;
const STAGES_PER_SELECTION: u64 = 8;
const CLIMBERS: usize = 8;
/// The temperature that gets a climb off its plateaus, as a share of the mean block's area.
const TEMPERATURE: f64 = 0.02;
/// How closely the tries of a rescue hold on to the wanted places. The last lets go of them.
const RESCUE_PULLS: [f64; 4] = [0.1, 0.03, 0.01, 0.0];

/// Looks for the least area, with no regard for wires, in windows of several widths.
pub(crate) fn shrink(task: &Task, runner: &mut Runner, work: u64) {
    if work == 0 {
        return;
    }
    let filler = Filler::tight(task);
    let climbers = (0..CLIMBERS).map(|index| {
        let stretch = 2.0 * index as f64 / (CLIMBERS - 1) as f64 - 1.0;
        Climber::new(task, filler.clone(), task.strip(stretch))
    });
    let mut population = Population::new(climbers, &mut runner.dice);
    for stage in 1..=STAGES {
        runner.stage(&mut population, work / STAGES, ());
        if stage % STAGES_PER_SELECTION == 0 {
            population.select(());
        }
    }
}

/// Looks for any floorplan that fits, and as far as it can for one like `wanted`, which does not.
pub(crate) fn rescue(task: &Task, runner: &mut Runner, work: u64, wanted: &[Rect]) {
    let wishes: Vec<_> = wanted
        .iter()
        .map(|rect| Point::new((rect.x1 + rect.x2) / 2, (rect.y1 + rect.y2) / 2))
        .collect();
    let work = work / RESCUE_PULLS.len() as u64;
    for pull in RESCUE_PULLS {
        let filler =
            if pull > 0.0 { Filler::guided(task, &wishes, pull) } else { Filler::tight(task) };
        let climbers = vec![Climber::new(task, filler, task.outline); CLIMBERS];
        let mut population = Population::new(climbers, &mut runner.dice);
        runner.extend_plan(work);
        for _ in 0..STAGES {
            runner.stage(&mut population, work / STAGES, ());
            if population.walkers().any(|climber| climber.best.is_some()) {
                return;
            }
        }
    }
}

#[derive(Clone)]
struct Climber<'a> {
    task: &'a Task<'a>,
    filler: Filler<'a>,
    /// Gets lower each time that all blocks find room.
    window: Size,
    area_left_out: f64,
    best: Option<Candidate>,
}

impl<'a> Climber<'a> {
    fn new(task: &'a Task, filler: Filler<'a>, window: Size) -> Self {
        Self { task, filler, window, area_left_out: f64::INFINITY, best: None }
    }
}

impl Walker for Climber<'_> {
    type Climate = ();

    fn step(&mut self, (): (), dice: &mut Dice) -> usize {
        let sizes = &self.task.sizes;
        let ranks = [(); 2].map(|()| dice.below(sizes.len()));
        self.filler.swap(ranks);
        let Packed { rects, left_out, work } = self.filler.pack(self.window);
        let area_left_out = left_out.iter().map(|&block| area(sizes[block])).sum();
        if left_out.is_empty() {
            let reached = bounding_box(&rects).size();
            self.window = Size::new(reached.width, reached.height - 1);
            self.area_left_out = f64::INFINITY;
            self.best = Some(self.task.candidate(rects));
        } else if area_left_out
            <= self.area_left_out + allowance(dice, TEMPERATURE * self.task.mean_side().powi(2))
        {
            self.area_left_out = area_left_out;
        } else {
            self.filler.swap(ranks);
        }
        work
    }

    fn energy(&self, (): ()) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |_| area(self.window))
    }

    fn best(&self) -> Option<&Candidate> {
        self.best.as_ref()
    }
}
