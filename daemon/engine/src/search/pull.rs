//! Draws strays back toward home, into the space that an op has freed. Each one that comes leaves
//! a hole of its own, so the gain travels outward as a chain.

use nudge_model::Point;

use super::Search;
use super::seat::Scope;
use crate::board::{Mark, PieceId, is_lesser};

impl Search<'_> {
    /// Offers every place that has been vacated since `start`, while there is work left.
    pub(super) fn pull_strays(&mut self, start: Mark) {
        self.work = self.profile.pulling_work;
        let mut seen = 0;
        while self.work > 0 && self.board.moves() < self.max_moves.min(self.profile.pulling_moves) {
            let Some(&(former, before)) = self.board.since(start).get(seen) else { break };
            seen += 1;
            let Some(spot) = before else { continue };
            let middle = spot.at.x + self.board[former].width / 2;
            if self.board.rows.span_in(spot.levels(), middle, middle + 1).is_none() {
                // A larger stray has more to gain, but needs more than this hole.
                let _ = self.offer_hole(spot.at, former, true)
                    || self.offer_hole(spot.at, former, false);
            }
        }
    }

    /// Tries the strays that would gain most at `hole`, among those that are larger than its
    /// `former` tenant or among the others. Returns whether one has moved.
    fn offer_hole(&mut self, hole: Point, former: PieceId, to_larger: bool) -> bool {
        let (board, suitors, wanted) =
            (&*self.board, &mut self.scratch.suitors, self.profile.suitors);
        let (least_gain, bulk) = (board.alpha as i64, board[former].bulk);
        suitors.clear();
        board.strays.drawn_to(hole, least_gain, |stray, gain| {
            let is_waiting = || {
                !board[stray.piece].pinned
                    && board[stray.piece].spot.is_some_and(|spot| spot.at == stray.at)
            };
            if is_lesser(bulk, stray.bulk) == to_larger && is_waiting() {
                let entry = (-gain, stray.at, stray.piece);
                suitors.insert(suitors.partition_point(|known| *known < entry), entry);
                suitors.truncate(wanted);
            }
            suitors
                .last()
                .filter(|_| suitors.len() == wanted)
                .map_or(least_gain, |last| -last.0 - 1)
        });
        (0..self.scratch.suitors.len())
            .any(|index| self.reseat(self.scratch.suitors[index].2, hole))
    }

    /// Moves a stray to a spot near `hole`, or to a free one, if that lowers the cost.
    fn reseat(&mut self, id: PieceId, hole: Point) -> bool {
        if !self.may_evict(id) {
            return false;
        }
        let (mark, cost) = (self.board.mark(), self.board.cost());
        self.board.lift(id);
        let scope =
            Scope { hole: Some(hole), breadth: self.profile.pull, depth: self.profile.depth - 1 };
        let moved = self.seat(id, scope, cost);
        if !moved {
            self.board.rewind(mark);
        }
        moved
    }
}
