//! The search's side of the board: trial moves, their running cost, and taking them back.

use nudge_model::{Point, Shape};

use super::atlas::Bookmark;
use super::{Board, ChartId, PieceId, Run, Spot};

/// A state of the board to come back to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    trail: usize,
    atlas: Bookmark,
    tally: Tally,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    cost: f64,
    moves: usize,
}

impl Board {
    /// What the plan has added to the cost so far. A lifted piece costs nothing.
    pub(crate) fn cost(&self) -> f64 {
        self.tally.cost
    }

    /// How many placed pieces are away from their start.
    pub(crate) fn moves(&self) -> usize {
        self.tally.moves
    }

    pub(crate) fn row_height(&self) -> i64 {
        self.extent.row_height
    }

    /// What a piece adds to the cost by standing at `at`.
    pub(crate) fn price(&self, id: PieceId, at: Point) -> f64 {
        let piece = &self[id];
        at.distance(piece.home) as f64 + if piece.moves_to(at) { self.alpha } else { 0.0 }
    }

    /// The spot of a piece that is not lifted.
    pub(crate) fn spot(&self, id: PieceId) -> Spot {
        self[id].spot.expect("the piece is placed")
    }

    pub(crate) fn chart_of(&mut self, shape: &Shape) -> ChartId {
        self.atlas.chart_of(shape, &self.rows, self.extent)
    }

    pub(crate) fn chart_for(&mut self, id: PieceId) -> ChartId {
        self.atlas.chart_of(&self.pieces[id as usize].shape, &self.rows, self.extent)
    }

    /// The run that a placed piece stands on.
    pub(crate) fn run_of(&mut self, id: PieceId) -> Run {
        if let Some(run) = self[id].run {
            return run;
        }
        let (spot, chart) = (self.spot(id), self.chart_for(id));
        let run = self.atlas[chart]
            .shelf(spot.levels().start, &self.rows)
            .overlapping(spot.at.x, spot.at.x)
            .next();
        self[id].run = run;
        run.expect("a placed piece clears the walls")
    }

    /// Takes a placed piece off the rows, and returns where it was.
    pub(crate) fn lift(&mut self, id: PieceId) -> Spot {
        let spot = self.spot(id);
        self.tally.cost -= self.price(id, spot.at);
        self.tally.moves -= usize::from(self[id].moves_to(spot.at));
        self.trail.push((id, Some(spot)));
        self.atlas.reopen(spot.levels(), spot.at.x, spot.at.x + self[id].width, true);
        self.set_spot(id, None);
        spot
    }

    /// Puts a lifted piece on a free spot.
    pub(crate) fn put(&mut self, id: PieceId, spot: Spot) {
        self.tally.cost += self.price(id, spot.at);
        self.tally.moves += usize::from(self[id].moves_to(spot.at));
        self.trail.push((id, None));
        self.atlas.occupy(spot.levels(), spot.at.x, spot.at.x + self[id].width);
        self.set_spot(id, Some(spot));
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), atlas: self.atlas.bookmark(), tally: self.tally }
    }

    pub(crate) fn rewind(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail {
            let Some((id, spot)) = self.trail.pop() else { break };
            self.set_spot(id, spot);
        }
        self.atlas.rewind(mark.atlas);
        self.tally = mark.tally;
    }

    /// The lifts and puts since `mark`, oldest first: each piece, and the spot it had before.
    pub(crate) fn since(&self, mark: Mark) -> &[(PieceId, Option<Spot>)] {
        &self.trail[mark.trail..]
    }
}
