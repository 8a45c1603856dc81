//! Says why a cell found no place: what is in its way, and where it would fit.

use nudge_model::{Cause, Cell, Limits, Point, Refusal, Resident, Rule};

use crate::Layout;
use crate::board::PieceId;
use crate::store::Key;

/// The most cells that a refusal names as being in the way.
const MAX_BLOCKERS_NAMED: usize = 32;

impl Layout {
    pub(crate) fn nearest_free_for(&mut self, newcomer: &Resident) -> Option<Point> {
        self.board.nearest_free_position(&newcomer.cell.shape, newcomer.cell.position)
    }

    pub(crate) fn no_room(&self, Resident { cell, .. }: &Resident) -> Refusal {
        let [width, height] =
            [cell.shape.size.width, cell.shape.size.height].map(|side| self.frame.scale.show(side));
        Refusal::new(
            Cause::NoRoom,
            format!("there is no room anywhere for {}, which is {width} by {height}", cell.name),
        )
    }

    /// Says what keeps `stuck` from its wish, while the board is still as the search left it.
    pub(crate) fn refuse(&mut self, stuck: &Resident, leaving: &[Key], limits: Limits) -> Refusal {
        let Cell { name, position: wish, shape, .. } = &stuck.cell;
        let nearest = self.nearest_free_for(stuck);
        let mut refusal = match nearest {
            Some(at) => {
                let [x, y, distance] =
                    [at.x, at.y, at.distance(*wish)].map(|value| self.frame.scale.show(value));
                let message = format!(
                    "{name} does not fit within the limits; the nearest free spot is ({x}, {y}), {distance} away"
                );
                Refusal::new(Cause::OverLimit, message)
            }
            None if limits != Limits::default() && self.board.fits_between_walls(shape) => {
                Refusal::new(
                    Cause::OverLimit,
                    format!("{name} does not fit within the limits, and no spot is free"),
                )
            }
            None => self.no_room(stuck),
        };
        let in_the_way = self
            .window(stuck.cell.footprint(2 * self.frame.rules.padding))
            .into_iter()
            .map(|resident| &resident.cell);
        let stays = |cell: &&Cell| {
            cell.status.blocks()
                && self.store.find(&cell.name).is_some_and(|key| !leaving.contains(&key))
        };
        refusal.cells = in_the_way
            .filter(stays)
            .take(MAX_BLOCKERS_NAMED)
            .map(|cell| cell.name.clone())
            .collect();
        refusal.rule = self
            .board
            .rows
            .floor()
            .fit(shape, *wish)
            .err()
            .or((!refusal.cells.is_empty()).then_some(Rule::Overlap));
        Refusal { nearest, ..refusal }
    }

    pub(crate) fn refuse_gap(&self, neighbour: PieceId) -> Refusal {
        let name = &self.store[self.board.key_of(neighbour)].cell.name;
        let refusal = Refusal::of_cell(
            Cause::Illegal,
            name,
            "would be left beside a one-site gap, and cannot move",
        );
        Refusal { rule: Some(Rule::OneSiteGap), ..refusal }
    }
}
