//! A legal layout in which fixed gates chop the rows up between movable flip-flops, and a stream
//! of ops that bank neighbouring flip-flops into taller cells.

use std::collections::BTreeMap;

use nudge_model::{
    Cell, Design, Name, NewCell, Op, Point, Rect, Row, Scale, Size, Status, Weights,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Lengths are in the file's units, unless they say sites or rows.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub seed: u64,
    pub rows: i64,
    /// Empty rows above those, where a cell that moves no other can always go.
    pub spare_rows: i64,
    /// The number of ops, if the flip-flops last.
    pub ops: usize,
    pub site_width: i64,
    pub row_height: i64,
    /// The width that a gate or a flip-flop is a multiple of. It is a whole number of sites.
    pub grain: i64,
    /// The share of the rows that cells cover, spare ones aside.
    pub utilization: f64,
    /// The share of the cells' area that is fixed, on average; it varies across the die.
    pub fixed_share: f64,
    pub weights: Weights,
    pub banks: Vec<Bank>,
}

/// A kind of merged cell.
#[derive(Clone, Copy, Debug)]
pub struct Bank {
    /// How many cells it replaces.
    pub sources: usize,
    pub grains_wide: f64,
    pub rows_tall: f64,
}

impl Default for Recipe {
    /// The demo.
    fn default() -> Self {
        Self {
            seed: 1,
            rows: 90,
            spare_rows: 0,
            ops: 400,
            site_width: 1,
            row_height: 40,
            grain: 10,
            utilization: 0.62,
            fixed_share: 0.35,
            weights: Weights { alpha: 20.0, beta: 1.0 },
            banks: vec![Bank::new(2, 10.0, 2.0), Bank::new(4, 10.0, 4.0), Bank::new(3, 8.5, 3.5)],
        }
    }
}

impl Bank {
    pub const fn new(sources: usize, grains_wide: f64, rows_tall: f64) -> Self {
        Self { sources, grains_wide, rows_tall }
    }
}

const SCALE: Scale = Scale::MILLIONTHS;
const FLOP_GRAINS: i64 = 11;
const GATE_GRAINS: std::ops::RangeInclusive<i64> = 2..=7;
/// The share of merged cells that may be banked again.
const REBANKED: f64 = 0.1;

impl Recipe {
    pub fn generate(&self) -> (Design, Vec<Op>) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let design = self.layout(&mut random);
        let ops = self.stream(&design, &mut random);
        (design, ops)
    }

    fn layout(&self, random: &mut Xoshiro256PlusPlus) -> Design {
        let [site, height, grain] =
            [self.site_width, self.row_height, self.grain].map(|length| length * SCALE.factor());
        let grains = self.rows * self.row_height / self.grain;
        let die = Rect::new(0, 0, grains * grain, (self.rows + self.spare_rows) * height);
        let rows = (0..self.rows + self.spare_rows)
            .map(|row| Row::new(Point::new(0, row * height), site, height, die.x2 / site))
            .collect();
        let mut cells = Vec::new();
        for row in 0..self.rows {
            let (mut x, mut owed) = (0, 0.0);
            loop {
                let fixed_area = self.fixed_share
                    * (1.0 + 0.9 * landscape(x * self.grain / self.row_height, row));
                let gate_grains = (GATE_GRAINS.start() + GATE_GRAINS.end()) as f64 / 2.0;
                let (gates, flops) =
                    (fixed_area / gate_grains, (1.0 - fixed_area).max(0.0) / FLOP_GRAINS as f64);
                let (prefix, width, status) = match random.random_bool(gates / (gates + flops)) {
                    true => ("g", random.random_range(GATE_GRAINS), Status::Fixed),
                    false => ("ff", FLOP_GRAINS, Status::Movable),
                };
                owed += width as f64 * (1.0 / self.utilization - 1.0);
                let gap = (owed * random.random::<f64>()).round();
                (x, owed) = (x + gap as i64, owed - gap);
                if x + width > grains {
                    break;
                }
                let (at, size) =
                    (Point::new(x * grain, row * height), Size::new(width * grain, height));
                cells.push(Cell::new(format!("{prefix}{}", cells.len()), at, size, status));
                x += width;
            }
        }
        Design { scale: SCALE, die, rows, cells, weights: self.weights, ..Design::default() }
    }

    fn stream(&self, design: &Design, random: &mut Xoshiro256PlusPlus) -> Vec<Op> {
        // Cells that share a tile are neighbours.
        let tile =
            |at: Point| [at.x, at.y].map(|along| along / (12 * self.row_height * SCALE.factor()));
        let mut tiles: BTreeMap<[i64; 2], Vec<(Name, Point)>> = BTreeMap::new();
        for cell in design.cells.iter().filter(|cell| cell.status.is_movable()) {
            tiles.entry(tile(cell.position)).or_default().push((cell.name.clone(), cell.position));
        }
        let mut tiles: Vec<_> = tiles.into_values().collect();
        let mut ops = Vec::new();
        while ops.len() < self.ops && !tiles.is_empty() {
            let (bank, index) = (
                self.banks[random.random_range(0..self.banks.len())],
                random.random_range(0..tiles.len()),
            );
            let flops = &mut tiles[index];
            if flops.len() < bank.sources {
                tiles.swap_remove(index);
                continue;
            }
            let centre = flops[random.random_range(0..flops.len())].1;
            flops.sort_by_key(|(_, at)| at.distance(centre));
            let (remove, corners): (Vec<Name>, Vec<Point>) = flops.drain(..bank.sources).unzip();
            let whole = |length: f64| (length.round() as i64) * SCALE.factor();
            let mean = |axis: fn(&Point) -> i64| {
                whole(SCALE.to_file(corners.iter().map(axis).sum::<i64>()) / corners.len() as f64)
            };
            let size = Size::new(
                whole(bank.grains_wide * self.grain as f64),
                whole(bank.rows_tall * self.row_height as f64),
            );
            let cell = NewCell::sized(
                format!("bank{}", ops.len()),
                Point::new(mean(|at| at.x), mean(|at| at.y)),
                size,
            );
            if random.random_bool(REBANKED) {
                flops.push((cell.name.clone(), cell.wish));
            }
            ops.push(Op::Bank { remove, cell, disconnect: Vec::new() });
        }
        ops
    }
}

/// Hills and valleys from -1 to 1, some tens of rows across. It uses no `sin`, whose last bit
/// differs between machines.
fn landscape(x: i64, y: i64) -> f64 {
    let wave = |along: i64, period: i64| {
        (along % period * 4 - 2 * period).abs() as f64 / period as f64 - 1.0
    };
    (wave(x + y / 3, 53) + wave(y + x / 5, 41)) / 2.0
}
