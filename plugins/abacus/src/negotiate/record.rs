//! The best parts of the arrangements that bidding has passed through.
//!
//! A cell may leave its place in the record for its present one, provided that the cells which the
//! record has there do the same. The best set of such moves is a [closure]. Bidding is noisy, so
//! no one arrangement is good everywhere, but the record only ever improves.

use super::band::OVERREACH;
use super::closure;
use super::grid::{Bidder, Grid};

const NOBODY: u32 = u32::MAX;

pub(super) struct Record {
    /// In the order of their ids, each with its cost.
    kept: Vec<(Bidder, f32)>,
    /// What a square that two cells share is reckoned to cost in the end.
    penalty: f32,
    /// The cell that the record has on each square.
    owners: Vec<u32>,
}

impl Record {
    /// The record of `bidders`, which stand on `grid`.
    pub(super) fn new(grid: &Grid, bidders: &[Bidder], penalty: f32) -> Self {
        Self {
            kept: costed(grid, bidders, penalty),
            penalty,
            owners: vec![NOBODY; grid.loads.len()],
        }
    }

    pub(super) fn into_bidders(self) -> Vec<Bidder> {
        self.kept.into_iter().map(|(bidder, _)| bidder).collect()
    }

    /// Takes over whatever is better about `bidders`, which stand on `grid`.
    pub(super) fn merge(&mut self, grid: &Grid, bidders: &[Bidder]) {
        let mut needs = Vec::new();
        self.owners.fill(NOBODY);
        for &Bidder { id, .. } in bidders {
            for squares in grid.map.squares(&self.kept[id as usize].0) {
                // A square names one owner, who must then answer for any other.
                needs.extend(others(&self.owners[squares.clone()], id).map(|other| (id, other)));
                self.owners[squares].fill(id);
            }
        }
        for bidder in bidders {
            for squares in grid.map.squares(bidder) {
                needs.extend(
                    others(&self.owners[squares], bidder.id).map(|other| (bidder.id, other)),
                );
            }
        }

        let present = costed(grid, bidders, self.penalty);
        let gains = self.kept.iter().zip(&present).map(|(old, new)| old.1 - new.1).collect();
        let chosen = closure::choose(gains, &needs);
        for ((kept, present), chosen) in self.kept.iter_mut().zip(present).zip(chosen) {
            if chosen {
                *kept = present;
            }
        }
    }
}

/// The cells other than `id` among `owners`, once for each stretch that they hold.
fn others(owners: &[u32], id: u32) -> impl Iterator<Item = u32> {
    let stretches = owners.chunk_by(|a, b| a == b).map(|stretch| stretch[0]);
    stretches.filter(move |&owner| owner != NOBODY && owner != id)
}

/// Each cell with its cost, in the order of their ids.
fn costed(grid: &Grid, bidders: &[Bidder], penalty: f32) -> Vec<(Bidder, f32)> {
    let mut costed: Vec<_> = bidders.iter().map(|&cell| (cell, 0.0)).collect();
    for cell in bidders {
        let rise = (grid.map.ys[cell.level as usize] - cell.home_y).abs();
        let distance = rise + (cell.column as f32 - cell.home_x).abs();
        let loads = grid.map.squares(cell).flat_map(|squares| &grid.loads[squares]);
        let shared: f32 = loads.map(|load| load - 1.0).sum();
        let cost = distance + OVERREACH * (distance - cell.reach).max(0.0) + penalty * shared / 2.0;
        costed[cell.id as usize] = (*cell, cost);
    }
    costed
}
