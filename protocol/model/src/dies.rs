//! Two-die partition and legalization: put each cell on a row of one of two stacked dies.
//!
//! The cost is offset × same-die overlap ÷ initial overlap. The offset is the total Manhattan
//! displacement, and both overlaps are sums over pairs of cells at their *input* positions.
//! Checking and scoring take O(n log n), however the cells are piled.

mod overlap;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use self::overlap::pairwise_overlap;
use crate::{Illegal, Kind, Name, Point, Problem, Rect, Size};

/// The largest magnitude of a coordinate or length, so that any one area fits an `i64`.
pub const MAX_LENGTH: i64 = 1_000_000_000;
pub const MAX_ROWS: i64 = 1_000_000;
/// The most times that terminals may cut a row, in all.
pub const MAX_ROW_CUTS: usize = 10_000_000;

/// Two dies of one size, with the same rows and terminals, and the cells to share between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stack {
    /// The lower-left corner is (0, 0).
    pub die: Size,
    pub row_height: i64,
    /// Rows span the die and stack from y = 0.
    pub rows: i64,
    /// They block both dies, lie anywhere, and may overlap each other.
    pub terminals: Vec<Item>,
    /// At their input positions. None is taller than a row.
    pub cells: Vec<Item>,
}

/// A cell or a terminal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Item {
    pub name: Name,
    /// The lower-left corner.
    pub position: Point,
    pub size: Size,
}

/// A spot for each cell, in the order of [`Stack::cells`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    pub spots: Vec<Spot>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spot {
    pub position: Point,
    /// 0 or 1.
    pub die: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    pub dies: [Load; 2],
    pub initial_overlap: i128,
    pub same_die_overlap: i128,
    pub offset: i64,
    /// 0 if there is no initial overlap.
    pub cost: f64,
}

/// What one die holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Load {
    pub cells: usize,
    pub area: i64,
    /// The cells' share of the die's area, from 0 to 1.
    pub utilization: f64,
}

impl Problem for Stack {
    const KIND: Kind = Kind::Dies;
    type Solution = Placement;
    type Score = Score;

    fn check(&self, placement: &Placement) -> Result<Score, Illegal> {
        self.validate()?;
        let spots = &placement.spots;
        if spots.len() != self.cells.len() {
            let (placed, cells) = (spots.len(), self.cells.len());
            return Err(Illegal(format!("{placed} cells are placed, but there are {cells}")));
        }
        let placed = || self.cells.iter().zip(spots);
        placed().try_for_each(|(cell, spot)| self.check_spot(cell, spot))?;
        self.check_clear(spots)?;

        let homes: [Vec<Rect>; 2] = [0, 1].map(|die| {
            placed().filter(|(_, spot)| spot.die == die).map(|(cell, _)| cell.rect()).collect()
        });
        let initial_overlap = pairwise_overlap(&homes.concat());
        let same_die_overlap = homes.iter().map(|homes| pairwise_overlap(homes)).sum();
        let offset = placed().map(|(cell, spot)| cell.position.distance(spot.position)).sum();
        let cost = offset as f64 * same_die_overlap as f64 / initial_overlap.max(1) as f64;
        let dies = homes.map(|homes| {
            let area = homes.iter().map(|home| home.size().area() as i64).sum();
            Load { cells: homes.len(), area, utilization: area as f64 / self.die.area() as f64 }
        });
        Ok(Score { dies, initial_overlap, same_die_overlap, offset, cost })
    }
}

impl Stack {
    /// Fails if the problem makes no sense or is beyond the limits. It may still have no solution.
    pub fn validate(&self) -> Result<(), Illegal> {
        self.validate_rows()?;
        self.terminals.iter().try_for_each(Item::validate)?;
        self.cells.iter().try_for_each(|cell| self.validate_cell(cell))?;
        let cuts: usize = self.terminals.iter().map(|it| self.rows_under(it.rect()).len()).sum();
        ensure(cuts <= MAX_ROW_CUTS, || {
            format!("the terminals cut rows {cuts} times, and the limit is {MAX_ROW_CUTS}")
        })
    }

    /// The part of [`validate`](Self::validate) that concerns the die and its rows.
    pub fn validate_rows(&self) -> Result<(), Illegal> {
        let Self { die: Size { width, height }, row_height, rows, .. } = *self;
        ensure([width, height, row_height].iter().all(|it| (1..=MAX_LENGTH).contains(it)), || {
            format!("the sides of the die and the row height must be from 1 to {MAX_LENGTH}")
        })?;
        ensure((1..=MAX_ROWS).contains(&rows), || {
            format!("the row count must be from 1 to {MAX_ROWS}, not {rows}")
        })?;
        ensure(rows * row_height <= height, || {
            format!("{rows} rows of height {row_height} do not fit a die of height {height}")
        })
    }

    /// The part of [`validate`](Self::validate) that concerns one cell.
    pub fn validate_cell(&self, cell: &Item) -> Result<(), Illegal> {
        let Item { name, size: Size { width, height }, .. } = cell;
        cell.validate()?;
        ensure(*width > 0 && *height > 0, || format!("{name} has no area"))?;
        ensure(*height <= self.row_height, || {
            format!("{name} is {height} tall, but a row is only {}", self.row_height)
        })
    }

    /// The rows that share height with `rect`; none if it is empty.
    pub fn rows_under(&self, rect: Rect) -> Range<usize> {
        let row = |y: i64| (y / self.row_height).clamp(0, self.rows) as usize;
        if rect.is_empty() { 0..0 } else { row(rect.y1)..row(rect.y2 + self.row_height - 1) }
    }

    fn check_spot(&self, cell: &Item, spot: &Spot) -> Result<(), Illegal> {
        let (name, Spot { position: Point { x, y }, die }) = (&cell.name, *spot);
        ensure(die < 2, || format!("{name} is on die {die}, not 0 or 1"))?;
        let inside = (0..=self.die.width - cell.size.width).contains(&x)
            && (0..self.rows * self.row_height).contains(&y);
        ensure(inside, || format!("{name} at ({x}, {y}) is outside the rows"))?;
        ensure(y % self.row_height == 0, || format!("{name} at ({x}, {y}) is not on a row"))
    }

    /// Fails if a cell overlaps a terminal, or another cell of its die. All stand on rows.
    fn check_clear(&self, spots: &[Spot]) -> Result<(), Illegal> {
        let outline = |cell: usize| Rect::at(spots[cell].position, self.cells[cell].size);
        for die in [0, 1] {
            let clash = |cell: usize, other: &Item| {
                Illegal(format!("{} overlaps {} on die {die}", self.cells[cell].name, other.name))
            };
            let mut cells: Vec<usize> = (0..spots.len()).filter(|&i| spots[i].die == die).collect();
            cells.sort_by_key(|&cell| (spots[cell].position.y, spots[cell].position.x));
            if let Some(pair) = cells.windows(2).find(|it| outline(it[0]).overlaps(outline(it[1])))
            {
                return Err(clash(pair[0], &self.cells[pair[1]]));
            }
            let outlines: Vec<Rect> = cells.iter().map(|&cell| outline(cell)).collect();
            for terminal in &self.terminals {
                let block = terminal.rect();
                for y in self.rows_under(block).map(|row| row as i64 * self.row_height) {
                    let first = outlines.partition_point(|it| (it.y1, it.x2) <= (y, block.x1));
                    let end = outlines.partition_point(|it| (it.y1, it.x1) < (y, block.x2));
                    if let Some(hit) = (first..end).find(|&i| outlines[i].overlaps(block)) {
                        return Err(clash(cells[hit], terminal));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Item {
    pub const fn rect(&self) -> Rect {
        Rect::at(self.position, self.size)
    }

    /// Fails if the position or the size is out of range.
    pub fn validate(&self) -> Result<(), Illegal> {
        let Self { name, position: Point { x, y }, size: Size { width, height } } = self;
        ensure(*width >= 0 && *height >= 0, || format!("{name} has a negative size"))?;
        ensure(
            [x, y, width, height].iter().all(|it| (-MAX_LENGTH..=MAX_LENGTH).contains(it)),
            || format!("the position or size of {name} is beyond the limit of ±{MAX_LENGTH}"),
        )
    }
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), Illegal> {
    if holds { Ok(()) } else { Err(Illegal(fault())) }
}
