//! Floorplanning circuits cut from a square, so that each comes with a floorplan that fits.

use nudge_model::floorplan::{Block, Circuit, Floorplan, Net, Terminal};
use nudge_model::{Point, Rect, Size};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The side of a block of the mean area.
const MEAN_SIDE: f64 = 40.0;

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// At least one.
    pub blocks: usize,
    pub terminals: usize,
    pub nets: usize,
    /// The spare area of the outline, as a percentage of the blocks' area.
    pub dead_space: f64,
    pub seed: u64,
}

impl Recipe {
    /// A circuit wired about as densely as the public benchmarks, with 15% of dead space.
    pub fn new(blocks: usize, seed: u64) -> Self {
        Self { blocks, terminals: 4 * blocks.isqrt(), nets: 4 * blocks, dead_space: 15.0, seed }
    }

    /// The circuit, and the floorplan that it was cut from. Nets mostly join what is near there.
    pub fn generate(self) -> (Circuit, Floorplan) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let side = (MEAN_SIDE * (self.blocks as f64).sqrt()) as i64;
        let outline = (side as f64 * (1.0 + self.dead_space / 100.0).sqrt()) as i64;
        let pieces = cut(Rect::new(0, 0, side, side), self.blocks, &mut rng);
        let mut circuit = Circuit::new(Size::new(outline, outline));
        for (index, piece) in pieces.iter().enumerate() {
            let size = if rng.random() { piece.size().turned() } else { piece.size() };
            circuit.blocks.push(Block { name: format!("b{index}").into(), size });
        }
        for index in 0..self.terminals {
            let (along, edge) = (rng.random_range(0..=outline), outline * rng.random_range(0..=1));
            let position =
                if rng.random() { Point::new(along, edge) } else { Point::new(edge, along) };
            circuit.terminals.push(Terminal { name: format!("p{index}").into(), position });
        }
        for index in 0..self.nets {
            let terminal = circuit.terminals.get(index);
            let hub = terminal.map_or_else(
                || pieces[rng.random_range(0..self.blocks)].corner(),
                |terminal| terminal.position,
            );
            let degree = rng.random_range(2..=4) - usize::from(terminal.is_some());
            let blocks = (0..degree).map(|_| piece_near(hub, &pieces, &mut rng)).collect();
            circuit
                .nets
                .push(Net { blocks, terminals: terminal.iter().map(|_| index as u32).collect() });
        }
        (circuit, Floorplan { blocks: pieces })
    }
}

/// Cuts across the longer side, again and again, then shuffles the pieces.
fn cut(whole: Rect, count: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<Rect> {
    let (mut pending, mut pieces) = (vec![(whole, count)], Vec::new());
    while let Some((rect, count)) = pending.pop() {
        if count == 1 {
            pieces.push(rect);
            let (last, other) = (pieces.len() - 1, rng.random_range(0..pieces.len()));
            pieces.swap(last, other);
            continue;
        }
        let first = rng.random_range(count.div_ceil(3)..=count / 2);
        let share = (first as f64 + rng.random_range(-0.4..0.4)) / count as f64;
        let Size { width, height } = rect.size();
        let at = ((share * width.max(height) as f64) as i64).max(1);
        let (low, high) = if width >= height {
            (Rect { x2: rect.x1 + at, ..rect }, Rect { x1: rect.x1 + at, ..rect })
        } else {
            (Rect { y2: rect.y1 + at, ..rect }, Rect { y1: rect.y1 + at, ..rect })
        };
        pending.extend([(low, first), (high, count - first)]);
    }
    pieces
}

/// The nearest to `hub` of a few random pieces.
fn piece_near(hub: Point, pieces: &[Rect], rng: &mut Xoshiro256PlusPlus) -> u32 {
    let draws = (0..pieces.len().isqrt()).map(|_| rng.random_range(0..pieces.len()));
    draws.min_by_key(|&piece| pieces[piece].corner().distance(hub)).unwrap_or(0) as u32
}
