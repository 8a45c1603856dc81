//! Designs as a global placer leaves them: spread out, but off the sites and overlapping.

use nudge_model::{Cell, Design, Point, Rect, Row, Size, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub const SITE_WIDTH: i64 = 10;
pub const ROW_HEIGHT: i64 = 80;
/// In sites. As in real libraries, most cells are narrow.
const WIDTHS: [i64; 12] = [2, 3, 3, 4, 4, 5, 6, 7, 8, 11, 16, 23];

/// What to generate. The die is about square, and as large as the utilization asks.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub cells: usize,
    /// The cells' share of the area that the macros leave, from 0 to 1.
    pub utilization: f64,
    /// The share of the cells that are two to four rows tall.
    pub tall: f64,
    /// Fixed blocks, off the grid, that together take about a tenth of the die.
    pub macros: usize,
    pub seed: u64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self { cells: 1000, utilization: 0.8, tall: 0.0, macros: 0, seed: 0 }
    }
}

impl Recipe {
    /// The movable cells come first, then the macros.
    pub fn generate(&self) -> Design {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let sizes: Vec<Size> = (0..self.cells)
            .map(|_| {
                let rows =
                    if random.random_bool(self.tall) { random.random_range(2..=4) } else { 1 };
                let sites = WIDTHS[random.random_range(0..WIDTHS.len())];
                Size::new(sites * SITE_WIDTH, rows * ROW_HEIGHT)
            })
            .collect();

        let open_share = if self.macros == 0 { 1.0 } else { 0.9 };
        let cell_area = sizes.iter().map(|size| size.area()).sum::<i128>() as f64;
        let area = cell_area / self.utilization / open_share;
        let rows = (area.sqrt() as i64 / ROW_HEIGHT).max(4);
        let sites = (area / (rows * ROW_HEIGHT * SITE_WIDTH) as f64).ceil() as i64;
        let die = Rect::new(0, 0, sites * SITE_WIDTH, rows * ROW_HEIGHT);
        let macros = self.place_macros(die, &mut random);

        // Uniform, but for the crowds and gaps that chance makes, and clear of the macros.
        let mut cells = Vec::with_capacity(sizes.len() + macros.len());
        for (index, size) in sizes.into_iter().enumerate() {
            let position = loop {
                let centre =
                    Point::new(random.random_range(0..die.x2), random.random_range(0..die.y2));
                if !macros.iter().any(|block| block.contains(Rect::at(centre, Size::default()))) {
                    break Point::new(centre.x - size.width / 2, centre.y - size.height / 2);
                }
            };
            cells.push(Cell::new(format!("c{index}"), position, size, Status::Movable));
        }
        for (index, block) in macros.into_iter().enumerate() {
            cells.push(Cell::new(format!("m{index}"), block.corner(), block.size(), Status::Fixed));
        }
        let row = |row| Row::new(Point::new(0, row * ROW_HEIGHT), SITE_WIDTH, ROW_HEIGHT, sites);
        Design { die, rows: (0..rows).map(row).collect(), cells, ..Design::default() }
    }

    fn place_macros(&self, die: Rect, random: &mut Xoshiro256PlusPlus) -> Vec<Rect> {
        let side = |length: i64| (length as f64 * (0.1 / self.macros as f64).sqrt()) as i64;
        let block = |_| {
            let size = Size::new(side(die.x2), side(die.y2));
            let x = random.random_range(0..=die.x2 - size.width);
            Rect::at(Point::new(x, random.random_range(0..=die.y2 - size.height)), size)
        };
        (0..self.macros).map(block).collect()
    }
}
