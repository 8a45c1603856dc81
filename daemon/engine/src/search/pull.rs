//! Draws strays back toward home, into the space that an op has freed. Each one that comes leaves
//! a hole of its own, so the gain travels outward as a chain.

use nudge_model::Point;

use super::Search;
use crate::board::{Mark, PieceId};

impl Search<'_> {
    /// Offers every place that has been vacated since `start`, while there is work left.
    pub(super) fn pull_strays(&mut self, start: Mark) {
        self.work = self.profile.pulling_work;
        let mut seen = 0;
        while self.work > 0 && self.board.moves() < self.max_moves {
            let Some(&(id, before)) = self.board.since(start).get(seen) else { break };
            seen += 1;
            if let Some(spot) = before
                && self
                    .board
                    .rows
                    .span_in(
                        spot.levels(),
                        spot.at.x + self.board[id].width / 2,
                        spot.at.x + self.board[id].width / 2 + 1,
                    )
                    .is_none()
            {
                self.offer_hole(spot.at, id);
            }
        }
    }

    fn offer_hole(&mut self, hole: Point, former: PieceId) {
        for wants_larger in [true, false] {
            let (board, ranked, wanted) =
                (&*self.board, &mut self.scratch.ranked, self.profile.suitors);
            let least = board.alpha as i64;
            ranked.clear();
            board.strays.drawn_to(hole, least, |stray, gain| {
                let piece = &board[stray.piece];
                if super::is_lesser(board, former, stray.piece) == wants_larger
                    && piece.spot.is_some_and(|spot| spot.at == stray.at)
                    && !piece.pinned
                {
                    let entry = (-gain, stray.at, stray.piece);
                    ranked.insert(ranked.partition_point(|known| *known < entry), entry);
                    ranked.truncate(wanted);
                }
                ranked.get(wanted.wrapping_sub(1)).map_or(least, |last| -last.0 - 1)
            });
            let mut suitors = [0; 8];
            let count = ranked.len().min(8);
            for (slot, entry) in suitors.iter_mut().zip(ranked.iter()) {
                *slot = entry.2;
            }
            if suitors[..count].iter().any(|&id| self.reseat(id, hole)) {
                return;
            }
        }
    }

    /// Moves a stray to a spot near `hole`, or to a free one, if that lowers the cost.
    fn reseat(&mut self, id: PieceId, hole: Point) -> bool {
        if !self.may_evict(id) {
            return false;
        }
        let (mark, cost) = (self.board.mark(), self.board.cost());
        self.board.lift(id);
        let moved = self.seat_with(id, hole, 1, Some(self.profile.pull), cost);
        if !moved {
            self.board.rewind(mark);
        }
        moved
    }
}
