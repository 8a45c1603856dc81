//! The bidding within a band of levels, which needs nothing from the other bands.
//!
//! Nearly all of a solve is spent here. The loops have fixed lengths and no branches, so that they
//! compile to vector instructions.

use std::array;
use std::ops::Range;

use nudge_toolkit::Dice;

use super::grid::{Bidder, Grid, Map};
use super::trends::BLOCK;

/// What each column of displacement past a cell's reach costs, on top of itself.
pub(super) const OVERREACH: f32 = 8.0;
/// The places that a cell looks at in one bid, each of them `SPOTS` columns side by side.
const LOOKS: usize = 4;
pub(super) const SPOTS: usize = 12;
/// The bits that it takes to number every spot of every look.
const TAG: u32 = (LOOKS * SPOTS).next_power_of_two() as u32 - 1;
/// Squares are read and written this many at a time.
const CHUNK: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// What each cell on a square adds to its toll.
    pub(super) fine: f32,
    /// How much higher the fine is than in the round before.
    pub(super) raise: f32,
    /// What a sweep adds to the price for each cell too many.
    pub(super) step: f32,
}

pub(super) struct Band<'a> {
    map: &'a Map,
    levels: Range<i32>,
    tolls: &'a mut [f32],
    loads: &'a mut [f32],
    trends: &'a mut [f32],
    bidders: &'a mut [Bidder],
}

impl<'a> Band<'a> {
    /// The `bidders` are sorted by level.
    pub(super) fn split<B: Iterator<Item = Range<usize>>>(
        grid: &'a mut Grid,
        mut bidders: &'a mut [Bidder],
        bands: impl Fn(usize) -> B,
    ) -> Vec<Self> {
        let Grid { map, tolls, loads, trends, .. } = grid;
        let (map, mut tolls, mut loads, mut trends) =
            (&*map, &mut tolls[..], &mut loads[..], &mut trends.values[..]);
        let band = |levels: Range<usize>| {
            let squares = levels.len() * map.columns;
            let levels = levels.start as i32..levels.end as i32;
            let inside = bidders.partition_point(|bidder| bidder.level < levels.end);
            Some(Self {
                map,
                levels,
                tolls: tolls.split_off_mut(..squares)?,
                loads: loads.split_off_mut(..squares)?,
                trends: trends.split_off_mut(..squares / BLOCK)?,
                bidders: bidders.split_off_mut(..inside)?,
            })
        };
        bands(map.ys.len()).filter_map(band).collect()
    }

    pub(super) fn trade(&mut self, sweeps: usize, mut terms: Terms, dice: &mut Dice) {
        for sweep in 0..sweeps {
            self.reprice(terms, sweep + 1 == sweeps);
            terms.raise = 0.0;
            for index in 0..self.bidders.len() {
                self.bid(index, terms.fine, dice);
            }
        }
    }

    /// Moves each price by its own square's excess and its block's trend. With `measure`, the trend
    /// gives way to the block's mean excess, in which a square that is free for nothing counts as 0.
    fn reprice(&mut self, terms: Terms, measure: bool) {
        let blocks = self.tolls.as_chunks_mut::<BLOCK>().0.iter_mut();
        for ((tolls, loads), trend) in
            blocks.zip(self.loads.as_chunks::<BLOCK>().0).zip(&mut *self.trends)
        {
            let mut excess = [0.0; BLOCK];
            for i in 0..BLOCK {
                let (load, fines) = (loads[i], terms.fine * loads[i]);
                let toll = tolls[i] + terms.raise * load + *trend;
                excess[i] = larger(terms.step * (load - 1.0), smaller(fines - toll, 0.0));
                tolls[i] = larger(toll + excess[i], fines);
            }
            if measure {
                *trend = sum(excess) / (terms.step * BLOCK as f32);
            }
        }
    }

    /// Moves one cell to the cheapest of the spots that it looks at.
    fn bid(&mut self, index: usize, fine: f32, dice: &mut Dice) {
        let cell = self.bidders[index];
        let Some(span) = self.span(&cell, cell.level) else { return };
        let (width, old) = (cell.width as usize, self.square(cell.level, cell.column));
        add(self.tolls, old, self.map.columns, width, span, -fine);

        // Its own level and both neighbours, and one place further afield.
        let low = cell.level.min(cell.home_level - 1) - 1;
        let high = cell.level.max(cell.home_level) + 1;
        let far_level = low + dice.below((high - low + 1) as usize) as i32;
        let aside = (2 * dice.below(4) as i32 - 3) * SPOTS as i32 / 2;
        let far_column = [cell.home_x as i32, cell.column + aside][dice.below(2)];
        let column = cell.column + dice.below(2) as i32;
        let looks = [
            (cell.level, column),
            (cell.level - 1, column),
            (cell.level + 1, column),
            (far_level, far_column),
        ];
        let (level, column) = self.cheapest(&cell, looks);

        let (new, new_span) = (self.square(level, column), self.span(&cell, level).unwrap_or(span));
        add(self.tolls, new, self.map.columns, width, new_span, fine);
        if new != old {
            add(self.loads, old, self.map.columns, width, span, -1.0);
            add(self.loads, new, self.map.columns, width, new_span, 1.0);
            self.bidders[index] = Bidder { level, column, ..cell };
        }
    }

    /// The best spot around any of the `looks`, which are worked through side by side.
    #[inline]
    fn cheapest(&self, cell: &Bidder, mut looks: [(i32, i32); LOOKS]) -> (i32, i32) {
        let width = cell.width as usize;
        let (mut tolls, mut rises, mut offsets) = ([0.0; LOOKS], [0.0; LOOKS], [0.0; LOOKS]);
        let mut steps = [[0.0; SPOTS]; LOOKS];
        for (look, (level, first)) in looks.iter_mut().enumerate() {
            let span = self.span(cell, *level).unwrap_or_else(|| {
                *level = cell.level;
                self.span(cell, cell.level).unwrap_or(0)
            });
            let last = self.map.open_columns - cell.width;
            *first = first.saturating_sub(SPOTS as i32 / 2).min(last).max(0);
            rises[look] = (self.map.ys[*level as usize] - cell.home_y).abs();
            offsets[look] = *first as f32 - cell.home_x;
            let mut under = [0.0; CHUNK];
            for row in 0..span {
                let row = &self.tolls[self.square(*level + row as i32, *first)..];
                for (start, mask) in chunks(width) {
                    let chunk = &row[start..start + CHUNK];
                    under = array::from_fn(|i| under[i] + chunk[i] * mask[i]);
                }
                let (left, right) = (&row[..SPOTS], &row[width..width + SPOTS]);
                steps[look] = array::from_fn(|i| steps[look][i] + (right[i] - left[i]));
            }
            // With 1 added, no cost is zero, which its tag would make subnormal.
            tolls[look] = 1.0 + sum(under);
        }

        // A cost's lowest bits give way to the number of its spot, so that a minimum finds both.
        let mut best = [f32::MAX; LOOKS];
        let mut tags: [u32; LOOKS] = array::from_fn(|look| (look * SPOTS) as u32);
        let steps: [[f32; LOOKS]; SPOTS] = array::from_fn(|spot| steps.map(|steps| steps[spot]));
        for step in steps {
            for look in 0..LOOKS {
                let distance = rises[look] + offsets[look].abs();
                let cost = tolls[look] + distance + OVERREACH * larger(distance - cell.reach, 0.0);
                best[look] =
                    smaller(best[look], f32::from_bits(cost.to_bits() & !TAG | tags[look]));
                tolls[look] += step[look];
                offsets[look] += 1.0;
                tags[look] += 1;
            }
        }
        let tag = (best.into_iter().fold(f32::MAX, smaller).to_bits() & TAG) as usize;
        let (level, first) = looks[tag / SPOTS % LOOKS];
        (level, (first + (tag % SPOTS) as i32).min(self.map.open_columns - cell.width))
    }

    /// How many levels `cell` covers from `level`, if it may stand there and stays in the band.
    #[inline]
    fn span(&self, cell: &Bidder, level: i32) -> Option<usize> {
        let spans = &self.map.spans[cell.kind as usize];
        let span = self.levels.contains(&level).then(|| spans[level as usize])?;
        (span > 0 && level + i32::from(span) <= self.levels.end).then_some(span.into())
    }

    #[inline]
    fn square(&self, level: i32, column: i32) -> usize {
        (level - self.levels.start) as usize * self.map.columns + column as usize
    }
}

/// Adds `amount` to a box of `squares` whose rows are `columns` apart.
#[inline(always)]
fn add(squares: &mut [f32], corner: usize, columns: usize, width: usize, span: usize, amount: f32) {
    for row in 0..span {
        for (start, mask) in chunks(width) {
            let chunk = &mut squares[corner + row * columns + start..][..CHUNK];
            let sums: [f32; CHUNK] = array::from_fn(|i| chunk[i] + amount * mask[i]);
            chunk.copy_from_slice(&sums);
        }
    }
}

/// The start of each chunk of `width` squares, with a 1 for each of its squares that counts.
#[inline(always)]
fn chunks(width: usize) -> impl Iterator<Item = (usize, &'static [f32])> {
    const EDGE: &[f32] = [[1.0; CHUNK], [0.0; CHUNK]].as_flattened();
    (0..width.div_ceil(CHUNK)).map(move |chunk| {
        let start = chunk * CHUNK;
        (start, &EDGE[CHUNK.saturating_sub(width - start)..][..CHUNK])
    })
}

/// Adds four at a time, which the compiler may not choose to do as it changes the rounding.
#[inline(always)]
fn sum<const N: usize>(values: [f32; N]) -> f32 {
    let add = |a: [f32; 4], b: [f32; 4]| array::from_fn(|i| a[i] + b[i]);
    let [a, b, c, d] = values.as_chunks().0.iter().copied().reduce(add).unwrap_or_default();
    (a + c) + (b + d)
}

// Unlike `f32::max` and `f32::min`, these spend nothing on NaN.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
