//! One chain of simulated annealing on a B*-tree.
//!
//! The tree is packed into a window that lies inside the outline and is annealed along with it.
//! The chain pays for the window's area and for each block that sticks out of it. Unlike the area
//! of a bounding box, that rewards every block that is pulled in, and not only the last. Moving
//! the window shifts the whole packing toward the terminals.

use nudge_model::{Point, Rect};
use nudge_toolkit::Dice;

use crate::nets::Bounds;
use crate::packing::Packing;
use crate::population::{Walker, allowance};
use crate::task::{Candidate, Merit, Task};
use crate::tree::{Side, Tree};

/// The work of drawing a move, of packing a node, and of seeing whether its pin moved.
const MOVE_WORK: usize = 100;
const NODE_WORK: usize = 12;
const PIN_WORK: usize = 4;
/// A move is dropped early if only a stroke of luck worth more than this many temperatures could
/// save it. In a chain near equilibrium such luck is rare.
const LUCK: f64 = 2.5;
/// Wires that weigh less than this, next to area, decide too few moves to be looked at first.
const FORESEEN_WIRE_SHARE: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct Chain<'a> {
    task: &'a Task<'a>,
    tree: Tree,
    packing: Packing,
    window: Rect,
    pins: Vec<Bounds>,
    wirelength: f64,
    /// Each block whose pin the move on trial changes, with the pin that is not in `pins`.
    moved: Vec<(usize, Bounds)>,
    best: Candidate,
    foresees: bool,
    /// The work of the move on trial.
    work: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Climate {
    pub(crate) temperature: f64,
    /// The cost of a unit of overflow.
    pub(crate) overflow_weight: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Move {
    Window,
    Rotate,
    /// Disturbs the packing least, so it is still accepted when the others are not.
    SwapLookalikes,
    Swap,
    Relocate,
}

impl Move {
    fn draw(dice: &mut Dice) -> Self {
        match dice.below(64) {
            0 => Self::Window,
            1..4 => Self::Rotate,
            4..18 => Self::SwapLookalikes,
            18..45 => Self::Swap,
            _ => Self::Relocate,
        }
    }
}

impl Walker for Chain<'_> {
    type Climate = Climate;

    fn step(&mut self, climate: Climate, dice: &mut Dice) -> usize {
        self.work = MOVE_WORK;
        let allowance = allowance(dice, climate.temperature);
        let tolerable = allowance + LUCK * climate.temperature;
        if let Some(window) = self.perturb(tolerable, dice) {
            self.settle(window, allowance, climate);
        }
        self.work
    }

    fn energy(&self, climate: Climate) -> f64 {
        self.task.cost(self.window.size(), self.wirelength)
            + climate.overflow_weight * self.packing.overflow() as f64
    }

    fn best(&self) -> Option<&Candidate> {
        Some(&self.best)
    }
}

impl<'a> Chain<'a> {
    pub(crate) fn new(task: &'a Task<'a>, tree: Tree, window: Rect) -> Self {
        let packing = Packing::new(tree.nodes(), window.size());
        let best = task.candidate(packing.rects(tree.nodes(), window.corner()));
        let pins = task.nets.pins(&best.rects);
        let wirelength = task.nets.length(&pins);
        let foresees = task.wire_scale() > FORESEEN_WIRE_SHARE * task.area_scale();
        Self {
            task,
            tree,
            packing,
            window,
            pins,
            wirelength,
            moved: Vec::new(),
            best,
            foresees,
            work: 0,
        }
    }

    /// How far the present packing leaves the outline.
    pub(crate) fn excess(&self) -> i64 {
        self.merit().excess
    }

    /// The present packing, with its corner at `origin`.
    pub(crate) fn rects(&self, origin: Point) -> Vec<Rect> {
        self.packing.rects(self.tree.nodes(), origin)
    }

    /// Clears the drift of summing changes in single precision.
    pub(crate) fn recount(&mut self) {
        self.wirelength = self.task.nets.length(&self.pins);
    }

    /// Makes a random move on the tree or the window, and returns the window. Makes none if the
    /// wires of the moved blocks alone would cost more than is `tolerable`.
    fn perturb(&mut self, tolerable: f64, dice: &mut Dice) -> Option<Rect> {
        let count = self.task.sizes.len();
        let index = dice.below(count);
        let block = self.tree.nodes()[index].block as usize;
        let kind = Move::draw(dice);
        let partner = match kind {
            Move::Window => return Some(self.nudged_window(dice)),
            Move::Swap | Move::Relocate if count > 1 => (block + 1 + dice.below(count - 1)) % count,
            Move::SwapLookalikes if count > 1 => dice.pick(&self.task.lookalikes[block]),
            _ => {
                self.tree.rotate(index);
                return Some(self.window);
            }
        };
        let swaps = kind != Move::Relocate;
        if self.task.wire_weight * self.foreseen_stretch(block, partner, swaps) > tolerable {
            return None;
        }
        let other = self.tree.index_of(partner);
        let moved = if swaps {
            self.tree.swap(index, other);
            index
        } else {
            self.tree.relocate(index, other, dice.pick(&Side::ALL))
        };
        if dice.one_in(if swaps { 4 } else { 2 }) {
            self.tree.rotate(moved);
        }
        Some(self.window)
    }

    /// The added wirelength if `block` went to where `partner` is, and nothing else shifted.
    fn foreseen_stretch(&mut self, block: usize, partner: usize, swaps: bool) -> f64 {
        let nets = &self.task.nets;
        // For a block on very large nets, packing is the quicker test.
        if !self.foresees || nets.move_work(block) > 2 * self.task.sizes.len() {
            return 0.0;
        }
        self.work += nets.move_work(block);
        if swaps {
            self.work += nets.move_work(partner);
            return nets.swap_stretch(&mut self.pins, block, partner);
        }
        let (from, to) = (self.pins[block], self.pins[partner]);
        let stretch = nets.move_pin(&mut self.pins, block, to);
        self.pins[block] = from;
        stretch
    }

    fn nudged_window(&self, dice: &mut Dice) -> Rect {
        let outline = self.task.outline;
        let extent = self.packing.extent();
        let (size, Point { x, y }) = (self.window.size(), self.window.corner());
        let reach = 1 + (self.task.mean_side() as i64 >> dice.below(6));
        let (dx, dy) = (dice.within(reach), dice.within(reach));
        let (width, height, x, y) = match dice.below(6) {
            0 => (size.width + dx, size.height, x, y),
            1 => (size.width, size.height + dy, x, y),
            2 => (size.width + dx, size.height + dy, x, y),
            3 => (extent.width, extent.height, x, y),
            4 => (size.width, size.height, x + dx, y),
            _ => (size.width, size.height, x, y + dy),
        };
        let (width, height) = (width.clamp(1, outline.width), height.clamp(1, outline.height));
        let (x, y) = (x.clamp(0, outline.width - width), y.clamp(0, outline.height - height));
        Rect::new(x, y, x + width, y + height)
    }

    /// Keeps the move on trial if it adds at most `allowance` to the energy, and else undoes it.
    fn settle(&mut self, window: Rect, allowance: f64, climate: Climate) {
        let task = self.task;
        let budget = self.energy(climate) + allowance - task.cost(window.size(), self.wirelength);
        let hope = (task.wire_weight * self.wirelength).min(LUCK * climate.temperature);
        let first = if window == self.window { self.tree.first_edited() } else { 0 };
        let limit = ((budget + hope) / climate.overflow_weight) as f32;
        let packed = self.packing.repack(self.tree.nodes(), first, window.size(), limit);
        self.work += NODE_WORK * self.packing.repacked();
        if packed {
            let stretch = self.move_pins(first, window.corner());
            if task.wire_weight * stretch + climate.overflow_weight * self.packing.overflow() as f64
                <= budget
            {
                self.tree.commit();
                self.packing.commit();
                self.window = window;
                self.wirelength += stretch;
                return self.keep_if_best();
            }
            self.moved.iter().for_each(|&(block, pin)| self.pins[block] = pin);
        }
        self.tree.undo();
        self.packing.undo();
    }

    /// Moves the pins to where the packing has the blocks, and returns the added wirelength.
    fn move_pins(&mut self, first: usize, origin: Point) -> f64 {
        let nets = &self.task.nets;
        self.moved.clear();
        if self.task.wire_weight == 0.0 {
            return 0.0;
        }
        let mut work = 0;
        for (block, rect) in self.packing.placed(self.tree.nodes(), first, origin) {
            let pin = Bounds::centre(rect);
            if pin != self.pins[block] {
                self.moved.push((block, pin));
                work += nets.move_work(block);
            }
        }
        let recount = 2 * work > nets.recount_work();
        self.work += nets.recount_work().min(2 * work) + PIN_WORK * self.packing.repacked();
        let mut stretch = 0.0;
        for (block, pin) in &mut self.moved {
            let new = std::mem::replace(pin, self.pins[*block]);
            if recount {
                self.pins[*block] = new;
            } else {
                stretch += nets.move_pin(&mut self.pins, *block, new);
            }
        }
        if recount { nets.length(&self.pins) - self.wirelength } else { stretch }
    }

    fn merit(&self) -> Merit {
        self.task.merit(self.packing.extent(), self.wirelength)
    }

    fn keep_if_best(&mut self) {
        self.work += self.task.sizes.len();
        if self.merit() < self.best.merit {
            // What sticks out of the window may stick out of the outline too, unless shifted back.
            let (outline, extent) = (self.task.outline, self.packing.extent());
            let x = self.window.x1.min(outline.width - extent.width).max(0);
            let y = self.window.y1.min(outline.height - extent.height).max(0);
            self.best.keep_better(&self.task.candidate(self.rects(Point::new(x, y))));
            self.work += self.task.nets.recount_work() + NODE_WORK * self.task.sizes.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use nudge_model::Problem;
    use nudge_model::floorplan::{Floorplan, Net};
    use nudge_testcases::floorplan::Recipe;

    use super::*;

    #[test]
    fn the_running_wirelength_agrees_with_a_full_recount() {
        for (seed, blocks) in (0..).zip([1, 2, 7, 40]) {
            let (mut circuit, planted) =
                Recipe { dead_space: 100.0, ..Recipe::new(blocks, seed) }.generate();
            circuit.nets.extend_from_within(..blocks);
            circuit
                .nets
                .push(Net { blocks: (0..blocks as u32).collect(), terminals: vec![0, 1, 2] });
            let task = Task::new(&circuit);
            let mut chain = Chain::new(&task, Tree::of(&planted.blocks), task.frame(0.0));
            let climate =
                Climate { temperature: task.wire_scale(), overflow_weight: 4.0 * task.area_weight };
            let mut dice = Dice::new(seed);
            let mut changes = 0;
            for _ in 0..5000 {
                let before = chain.wirelength;
                chain.step(climate, &mut dice);
                changes += usize::from(chain.wirelength != before);
                assert_eq!(
                    chain.wirelength,
                    circuit.wirelength(&chain.rects(chain.window.corner()))
                );
            }
            assert!(changes > 10, "only {changes} moves changed anything");
            let score = circuit.check(&Floorplan { blocks: chain.best.rects }).unwrap();
            assert_eq!(chain.best.merit.cost, task.cost(score.size, score.wirelength));
        }
    }
}
