//! Two-die designs: scattered cells, piles, and dies that are all but full.

use nudge_model::dies::{Item, Stack};
use nudge_model::{Point, Size};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ROW_HEIGHT: i64 = 100;
/// Mostly gates, and now and then a flip-flop.
const WIDTHS: [i64; 12] = [43, 43, 48, 48, 48, 57, 57, 57, 86, 100, 192, 421];

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub cells: usize,
    /// The cells' share of the rows of both dies, terminals aside.
    pub utilization: f64,
    /// They may overlap, and cover about a tenth of the die.
    pub terminals: usize,
    /// How many of the cells lie on one spot in the middle.
    pub piled: usize,
    pub seed: u64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self { cells: 1000, utilization: 0.6, terminals: 4, piled: 0, seed: 0 }
    }
}

impl Recipe {
    /// Cells at random places on a die that is about square.
    pub fn build(self) -> Stack {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let widths: Vec<i64> =
            (0..self.cells).map(|_| WIDTHS[rng.random_range(0..WIDTHS.len())]).collect();
        let length = (widths.iter().sum::<i64>() as f64 / (2.0 * self.utilization)) as i64;
        let rows = (length / ROW_HEIGHT).isqrt().max(1);
        let die = Size::new((length / rows + 1).max(WIDTHS[WIDTHS.len() - 1]), rows * ROW_HEIGHT);

        let side = (die.height / (10 * self.terminals as i64).isqrt().max(1)).max(2);
        let mut terminal = |number| {
            let [width, height] = [(); 2].map(|()| rng.random_range(side / 2..side * 3 / 2));
            anywhere(format!("T{number}"), Size::new(width, height), die, &mut rng)
        };
        let terminals = (0..self.terminals).map(&mut terminal).collect();
        let mut cells: Vec<Item> = (widths.into_iter().enumerate())
            .map(|(number, width)| {
                anywhere(format!("C{number}"), Size::new(width, ROW_HEIGHT), die, &mut rng)
            })
            .collect();
        for cell in cells.iter_mut().take(self.piled) {
            cell.position = Point::new(die.width / 2, die.height / 2);
        }
        Stack { die, row_height: ROW_HEIGHT, rows, terminals, cells }
    }
}

/// A design small enough to solve exhaustively: two or three short rows and two terminals. Its
/// cells may not fit.
pub fn tiny(cells: usize, seed: u64) -> Stack {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (row_height, rows) = (4, rng.random_range(2..=3));
    let die = Size::new(rng.random_range(7..=10), rows * row_height);
    let mut items = |prefix: &str, count, widest, heights: [i64; 2]| -> Vec<Item> {
        let item = |number| {
            let size =
                Size::new(rng.random_range(1..=widest), rng.random_range(heights[0]..=heights[1]));
            anywhere(format!("{prefix}{number}"), size, die, &mut rng)
        };
        (0..count).map(item).collect()
    };
    let (terminals, cells) = (items("T", 2, 3, [1, 5]), items("C", cells, 7, [row_height; 2]));
    Stack { die, row_height, rows, terminals, cells }
}

fn anywhere(name: String, size: Size, die: Size, rng: &mut Xoshiro256PlusPlus) -> Item {
    let [x, y] = [die.width - size.width, die.height - size.height]
        .map(|room| rng.random_range(0..=room.max(0)));
    Item { name: name.into(), position: Point::new(x, y), size }
}
