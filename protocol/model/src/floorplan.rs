//! Fixed-outline floorplanning: place hard blocks, turned or not, inside an outline, for the least
//! mix of area and wirelength.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Illegal, Kind, Name, Point, Problem, Rect, Size, SolveError};

pub const MAX_BLOCKS: usize = 100_000;
/// The largest length, and the largest magnitude of a coordinate. An area then fits an `i64`.
pub const MAX_LENGTH: i64 = 1_000_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Circuit {
    /// Its lower-left corner is the origin.
    pub outline: Size,
    pub blocks: Vec<Block>,
    pub terminals: Vec<Terminal>,
    pub nets: Vec<Net>,
    /// The weight of area, from 0 to 1. Wirelength has the rest.
    pub alpha: f64,
    pub objective: Objective,
}

/// A hard block, whose pin is its exact centre.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    pub name: Name,
    pub size: Size,
}

/// A fixed pin, inside the outline or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terminal {
    pub name: Name,
    pub position: Point,
}

/// The pins of a net, as indices into the circuit's lists.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Net {
    pub blocks: Vec<u32>,
    pub terminals: Vec<u32>,
}

/// What a solver minimises, for area A and wirelength W.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Objective {
    /// αA/A₀ + (1−α)W/W₀, where A₀ and W₀ are averages over random floorplans.
    #[default]
    Normalized,
    /// αA + (1−α)W, which is [`Score::cost`].
    Raw,
}

/// Where each block lies, in the circuit's order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Floorplan {
    pub blocks: Vec<Rect>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// αA + (1−α)W, whatever the objective.
    pub cost: f64,
    /// The half-perimeters of the nets, summed.
    pub wirelength: f64,
    pub area: i64,
    /// The tight bounding box of the blocks.
    pub size: Size,
}

impl Problem for Circuit {
    const KIND: Kind = Kind::Floorplan;
    type Solution = Floorplan;
    type Score = Score;

    fn check(&self, floorplan: &Floorplan) -> Result<Score, Illegal> {
        self.validate().map_err(|fault| Illegal(fault.to_string()))?;
        let rects = &floorplan.blocks;
        if rects.len() != self.blocks.len() {
            return Err(Illegal(format!(
                "{} blocks are placed, not {}",
                rects.len(),
                self.blocks.len()
            )));
        }
        for (block, &rect) in self.blocks.iter().zip(rects) {
            self.check_block(block, rect)?;
        }
        if let Some(pair) = overlapping_pair(rects) {
            let [first, second] = pair.map(|block| &self.blocks[block].name);
            return Err(Illegal(format!("blocks {first} and {second} overlap")));
        }
        let size = rects.iter().copied().reduce(Rect::union).unwrap_or_default().size();
        let area = size.width * size.height;
        let wirelength = self.wirelength(rects);
        let cost = self.alpha * area as f64 + (1.0 - self.alpha) * wirelength;
        Ok(Score { cost, wirelength, area, size })
    }
}

impl Circuit {
    pub const DEFAULT_ALPHA: f64 = 0.5;

    /// A circuit with nothing in it yet, and the default alpha and objective.
    pub fn new(outline: Size) -> Self {
        Self {
            outline,
            blocks: Vec::new(),
            terminals: Vec::new(),
            nets: Vec::new(),
            alpha: Self::DEFAULT_ALPHA,
            objective: Objective::default(),
        }
    }

    /// Fails unless every number is within its limits and every pin exists.
    pub fn validate(&self) -> Result<(), SolveError> {
        let is_sane = |size: Size| {
            [size.width, size.height].iter().all(|length| (1..=MAX_LENGTH).contains(length))
        };
        let is_near =
            |at: Point| [at.x, at.y].iter().all(|value| (-MAX_LENGTH..=MAX_LENGTH).contains(value));
        let exist = |pins: &[u32], count: usize| pins.iter().all(|&pin| (pin as usize) < count);
        let is_wired = |net: &Net| {
            exist(&net.blocks, self.blocks.len()) && exist(&net.terminals, self.terminals.len())
        };
        Err(SolveError::Invalid(if !(0.0..=1.0).contains(&self.alpha) {
            format!("alpha must be from 0 to 1, not {}", self.alpha)
        } else if self.blocks.len() > MAX_BLOCKS {
            format!("{} blocks are more than the limit of {MAX_BLOCKS}", self.blocks.len())
        } else if !is_sane(self.outline) {
            format!("the sides of the outline must be from 1 to {MAX_LENGTH}")
        } else if let Some(block) = self.blocks.iter().find(|block| !is_sane(block.size)) {
            format!("the sides of block {} must be from 1 to {MAX_LENGTH}", block.name)
        } else if let Some(terminal) =
            self.terminals.iter().find(|terminal| !is_near(terminal.position))
        {
            format!("terminal {} is beyond the limit of ±{MAX_LENGTH}", terminal.name)
        } else if let Some(net) = self.nets.iter().position(|net| !is_wired(net)) {
            format!("net {net} has a pin that does not exist")
        } else {
            return Ok(());
        }))
    }

    pub fn block_area(&self) -> i128 {
        self.blocks.iter().map(|block| block.size.area()).sum()
    }

    /// The half-perimeters of the nets, summed, with a valid circuit's blocks at `rects`.
    pub fn wirelength(&self, rects: &[Rect]) -> f64 {
        self.nets.iter().fold(0.0, |sum, net| sum + self.length(net, rects))
    }

    fn check_block(&self, Block { name, size }: &Block, rect: Rect) -> Result<(), Illegal> {
        if rect.is_empty() {
            return Err(Illegal(format!("the corners of block {name} are out of order")));
        }
        if !Rect::at(Point::default(), self.outline).contains(rect) {
            return Err(Illegal(format!("block {name} is outside the outline")));
        }
        let found = rect.size();
        if found != *size && found != size.turned() {
            return Err(Illegal(format!(
                "block {name} is {} x {}, not {} x {}",
                found.width, found.height, size.width, size.height
            )));
        }
        Ok(())
    }

    fn length(&self, net: &Net, rects: &[Rect]) -> f64 {
        // Doubled, so that centres are whole.
        let centres = net.blocks.iter().map(|&block| rects[block as usize]);
        let centres = centres.map(|rect| Point::new(rect.x1 + rect.x2, rect.y1 + rect.y2));
        let terminals =
            net.terminals.iter().map(|&terminal| self.terminals[terminal as usize].position);
        let pins = centres.chain(terminals.map(|at| Point::new(2 * at.x, 2 * at.y)));
        let bounds = pins.map(|pin| Rect::at(pin, Size::default())).reduce(Rect::union);
        let Size { width, height } = bounds.unwrap_or_default().size();
        (width + height) as f64 / 2.0
    }
}

/// Sweeps from left to right, keeping the boxes under the sweep line in order of y.
fn overlapping_pair(rects: &[Rect]) -> Option<[usize; 2]> {
    let edges = rects
        .iter()
        .enumerate()
        .flat_map(|(index, rect)| [(rect.x1, true, index), (rect.x2, false, index)]);
    let mut edges: Vec<_> = edges.collect();
    edges.sort_unstable();
    let mut open = BTreeMap::<i64, usize>::new();
    for (_, opens, index) in edges {
        let rect = rects[index];
        if !opens {
            open.remove(&rect.y1);
            continue;
        }
        match open.range(..rect.y2).next_back() {
            Some((_, &other)) if rects[other].y2 > rect.y1 => {
                return Some([other.min(index), other.max(index)]);
            }
            _ => open.insert(rect.y1, index),
        };
    }
    None
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn example() -> (Circuit, Floorplan) {
        let placed = [("A", 10, 50, 25), ("B", 35, 50, 70), ("C", 10, 0, 50), ("D", 60, 0, 40)];
        let net = |blocks: &[u32]| Net { blocks: blocks.to_vec(), terminals: Vec::new() };
        let circuit = Circuit {
            blocks: placed
                .map(|(name, _, _, width)| Block { name: name.into(), size: Size::new(width, 50) })
                .into(),
            nets: vec![net(&[0, 2, 3]), net(&[1, 3]), net(&[])],
            ..Circuit::new(Size::new(120, 120))
        };
        let blocks = placed.map(|(_, x, y, width)| Rect::new(x, y, x + width, y + 50)).into();
        (circuit, Floorplan { blocks })
    }

    #[test]
    fn scores_exact_centres_and_the_tight_box() {
        let (circuit, floorplan) = example();
        let score =
            Score { cost: 4833.75, wirelength: 167.5, area: 9500, size: Size::new(95, 100) };
        assert_eq!(circuit.check(&floorplan), Ok(score));
    }

    #[test]
    fn names_each_broken_rule() {
        let faults = [
            (Rect::new(59, 0, 99, 50), "blocks C and D overlap"),
            (Rect::new(81, 0, 121, 50), "block D is outside the outline"),
            (Rect::new(60, 0, 100, 49), "block D is 40 x 49, not 40 x 50"),
            (Rect::new(i64::MAX, 0, i64::MIN, 50), "the corners of block D are out of order"),
        ];
        for (rect, cause) in faults {
            let (circuit, mut floorplan) = example();
            floorplan.blocks[3] = rect;
            assert_eq!(circuit.check(&floorplan), Err(Illegal(cause.into())));
        }
    }

    #[test]
    fn a_senseless_circuit_is_invalid() {
        let damages: [fn(&mut Circuit); 4] = [
            |circuit| circuit.alpha = f64::NAN,
            |circuit| circuit.outline.width = i64::MAX,
            |circuit| circuit.blocks[1].size.height = 0,
            |circuit| circuit.nets[1].terminals.push(0),
        ];
        for damage in damages {
            let (mut circuit, floorplan) = example();
            damage(&mut circuit);
            assert!(circuit.validate().is_err() && circuit.check(&floorplan).is_err());
        }
    }

    #[test]
    fn the_sweep_agrees_with_trying_every_pair() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..2000 {
            let rects: [Rect; 5] = std::array::from_fn(|_| {
                let corner = Point::new(rng.random_range(0..9), rng.random_range(0..9));
                Rect::at(corner, Size::new(rng.random_range(1..4), rng.random_range(1..4)))
            });
            let overlap = (0..5).any(|a| (0..a).any(|b| rects[a].overlaps(rects[b])));
            assert_eq!(overlapping_pair(&rects).is_some(), overlap, "{rects:?}");
        }
    }
}
