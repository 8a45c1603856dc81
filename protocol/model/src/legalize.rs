//! Whole-design legalization: move every movable cell of a [`Design`] to a legal position, for
//! the least total Manhattan displacement.

use crate::{Design, Floor, Illegal, Kind, MAX_COORDINATE, Point, Problem, Status};

/// The lower-left corner of every cell, in the design's order. Orientations follow from the rows.
pub type Placement = Vec<Point>;

/// Lengths are in database units. A cell that had no position adds nothing to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Displacement {
    pub moved: usize,
    pub total: i128,
    pub largest: i64,
}

impl Design {
    /// The design with its cells at `placement`, each flipped to suit its row.
    pub fn placed(&self, placement: &[Point]) -> Result<Self, Illegal> {
        self.vet(placement)?;
        let floor = Floor::new(self)?;
        let mut placed = self.clone();
        for (cell, &at) in
            placed.cells.iter_mut().zip(placement).filter(|(cell, _)| cell.status.is_movable())
        {
            cell.orient = floor.orient(&cell.shape, at, cell.orient);
            (cell.position, cell.status) = (at, Status::Movable);
        }
        Ok(placed)
    }

    /// Checks that `placement` is one of this design, and safe to compute with.
    fn vet(&self, placement: &[Point]) -> Result<(), Illegal> {
        if placement.len() != self.cells.len() {
            return Err(Illegal(format!(
                "{} positions for {} cells",
                placement.len(),
                self.cells.len()
            )));
        }
        for (cell, &at) in self.cells.iter().zip(placement) {
            if at.x.unsigned_abs().max(at.y.unsigned_abs()) > MAX_COORDINATE.unsigned_abs() {
                return Err(Illegal(format!("{} leaves the die", cell.name)));
            }
            if !cell.status.is_movable() && at != cell.position {
                return Err(Illegal(format!("{} is fixed, but has moved", cell.name)));
            }
        }
        Ok(())
    }
}

impl Problem for Design {
    const KIND: Kind = Kind::Legalize;
    type Solution = Placement;
    type Score = Displacement;

    fn check(&self, placement: &Placement) -> Result<Displacement, Illegal> {
        self.vet(placement)?;
        let cells = self
            .cells
            .iter()
            .zip(placement)
            .map(|(cell, &at)| (cell, cell.status.is_movable().then_some(at)));
        match self.violations_when(&Floor::new(self)?, cells).as_slice() {
            [] => {}
            [only] => return Err(Illegal(only.to_string())),
            [first, rest @ ..] => {
                return Err(Illegal(format!("{first}, and {} more violations", rest.len())));
            }
        }
        let mut score = Displacement::default();
        for (cell, at) in
            self.cells.iter().zip(placement).filter(|(cell, _)| cell.status == Status::Movable)
        {
            let distance = cell.position.distance(*at);
            if let Some(limit) = self.rules.max_displacement.filter(|&limit| distance > limit) {
                let (distance, limit) = (self.scale.show(distance), self.scale.show(limit));
                return Err(Illegal(format!(
                    "{} moves by {distance}, over the limit of {limit}",
                    cell.name
                )));
            }
            score.moved += usize::from(distance > 0);
            score.total += i128::from(distance);
            score.largest = score.largest.max(distance);
        }
        Ok(score)
    }
}
