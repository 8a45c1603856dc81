//! The movable cells as the search sees them: pieces on rows, which it can lift, put down and
//! take back, with a running cost.
//!
//! Costs are in database units of distance, and alpha is converted to those.

mod atlas;
mod gaps;
mod rows;
mod run;
mod spans;
mod strays;
mod tiles;
mod trial;

use std::ops::{Index, IndexMut, Range};

use nudge_model::{Cell, Design, Illegal, Point, Rect, Resident, Shape, Status};
use slab::Slab;

pub(crate) use self::atlas::ChartId;
use self::atlas::{Atlas, Extent};
pub(crate) use self::gaps::ANYWHERE;
use self::rows::Rows;
pub(crate) use self::run::Run;
pub(crate) use self::spans::Span;
use self::strays::{Stray, Strays};
pub(crate) use self::tiles::{Grade, Tile, Walk};
pub(crate) use self::trial::Mark;
use self::trial::Tally;
use crate::store::{Key, Store};

pub(crate) type PieceId = u32;

pub(crate) struct Board {
    pub(crate) rows: Rows,
    pub(crate) atlas: Atlas,
    pub(crate) strays: Strays,
    pieces: Slab<Piece>,
    extent: Extent,
    /// The cost of one move, as a distance.
    pub(crate) alpha: f64,
    /// Each lift and put of the plan under way, with the spot that the piece had before.
    trail: Vec<(PieceId, Option<Spot>)>,
    tally: Tally,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) shape: Shape,
    /// The width of its footprint.
    pub(crate) width: i64,
    /// The room that it takes: its width times its levels.
    pub(crate) bulk: f64,
    pub(crate) home: Point,
    /// Where it stood before the op; for a guest, its wish.
    pub(crate) start: Point,
    /// `None` while it is lifted.
    pub(crate) spot: Option<Spot>,
    /// The run under `spot`, once it has been looked up.
    run: Option<Run>,
    /// The cell that it stands for. A guest, which the op under way brings, has none.
    key: Option<Key>,
    /// Whether it must stay where it is: locked, or put there by a trial that is still open.
    pub(crate) pinned: bool,
    pub(crate) eviction: Estimate,
}

/// The search's note of what evicting a piece would cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    /// The scouting that the note holds for.
    pub(crate) scouting: u64,
    pub(crate) cost: f64,
    /// If not, `cost` is a lower bound.
    pub(crate) is_exact: bool,
}

/// The corner of a footprint, and the levels that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spot {
    pub(crate) at: Point,
    bottom: u32,
    top: u32,
}

/// Whether a piece of `bulk` is clearly smaller than one of `than`, and so has spots to go to that
/// the larger has not. The others are its peers.
pub(crate) fn is_lesser(bulk: f64, than: f64) -> bool {
    3.0 * bulk < 2.0 * than
}

impl Spot {
    pub(crate) fn new(at: Point, levels: Range<usize>) -> Self {
        Self { at, bottom: levels.start as u32, top: levels.end as u32 }
    }

    pub(crate) fn levels(self) -> Range<usize> {
        self.bottom as usize..self.top as usize
    }

    pub(crate) fn with_x(self, x: i64) -> Self {
        Self { at: Point::new(x, self.at.y), ..self }
    }
}

impl Piece {
    pub(crate) fn is_guest(&self) -> bool {
        self.key.is_none()
    }

    /// Whether standing at `at` counts as a move.
    pub(crate) fn moves_to(&self, at: Point) -> bool {
        !self.is_guest() && at != self.start
    }

    fn as_stray(&self, id: PieceId) -> Option<Stray> {
        let displacement = self.start.distance(self.home);
        (displacement > 0).then_some(Stray {
            piece: id,
            at: self.start,
            home: self.home,
            displacement,
            bulk: self.bulk,
        })
    }
}

impl Board {
    /// A board with the fixed ones among `cells` as walls, and no pieces yet.
    pub(crate) fn new<'a>(
        frame: &Design,
        cells: impl Iterator<Item = &'a Cell>,
    ) -> Result<Self, Illegal> {
        let rows = Rows::new(frame, cells)?;
        let area = frame.rows.iter().map(|row| row.rect()).reduce(Rect::union).unwrap_or_default();
        let row_height =
            rows.floor().levels().iter().map(|level| level.top - level.y).min().unwrap_or(1);
        // With no price on distance, a move still has to cost something finite.
        let longest = 4.0 * (area.size().width + area.size().height) as f64;
        let alpha = frame.weights.alpha / frame.weights.beta * frame.scale.factor() as f64;
        Ok(Self {
            rows,
            atlas: Atlas::default(),
            strays: Strays::new(area, row_height),
            pieces: Slab::new(),
            extent: Extent { left: area.x1, right: area.x2, row_height },
            alpha: alpha.min(longest).round().max(1.0),
            trail: Vec::new(),
            tally: Tally::default(),
        })
    }

    /// Gives a piece to a cell that needs one. Its place must be legal and free.
    pub(crate) fn admit(&mut self, key: Key, resident: &Resident) {
        if resident.cell.status.follows_rules() {
            let piece = Piece { key: Some(key), ..self.piece_for(resident) };
            let spot = Spot::new(piece.start, self.rows.floor().levels_under(resident.cell.rect()));
            let id = self.pieces.insert(piece) as PieceId;
            self.set_spot(id, Some(spot));
            if let Some(stray) = self[id].as_stray(id) {
                self.strays.insert(stray);
            }
        }
    }

    pub(crate) fn dismiss(&mut self, resident: &Resident) {
        if resident.cell.status.follows_rules() {
            let id = self.piece_of(resident);
            let spot = self.spot(id);
            self.atlas.reopen(spot.levels(), spot.at.x, spot.at.x + self[id].width, false);
            self.set_spot(id, None);
            if let Some(stray) = self.pieces.remove(id as usize).as_stray(id) {
                self.strays.remove(stray);
            }
        }
    }

    /// The piece of an admitted cell, between plans.
    pub(crate) fn piece_of(&self, Resident { cell, .. }: &Resident) -> PieceId {
        self.rows.spans_from(self.rows.floor().levels_under(cell.rect()).start, cell.position.x)[0]
            .piece
    }

    pub(crate) fn key_of(&self, id: PieceId) -> Key {
        self[id].key.expect("only a guest has no key")
    }

    /// Opens a plan, with a lifted guest for each of `arriving`.
    pub(crate) fn begin(&mut self, arriving: &[Resident]) -> Vec<PieceId> {
        self.atlas.trim();
        arriving
            .iter()
            .map(|resident| self.pieces.insert(self.piece_for(resident)) as PieceId)
            .collect()
    }

    /// Closes a plan, and leaves the board as [`begin`](Self::begin) found it.
    pub(crate) fn end(&mut self, guests: &[PieceId]) {
        self.rewind(Mark::default());
        for &guest in guests.iter().rev() {
            self.pieces.remove(guest as usize);
        }
    }

    /// Where a placed piece's cell stands, in the design's coordinates.
    pub(crate) fn position(&self, id: PieceId) -> Point {
        let at = self.spot(id).at;
        Point::new(at.x + self.rows.padding(), at.y)
    }

    /// The cells that the plan has moved, and where to.
    pub(crate) fn moved(&self) -> impl Iterator<Item = (Key, Point)> {
        let mut touched: Vec<PieceId> = self.trail.iter().map(|&(id, _)| id).collect();
        touched.sort_unstable();
        touched.dedup();
        touched.retain(|&id| self[id].spot.is_some_and(|spot| self[id].moves_to(spot.at)));
        touched.into_iter().map(|id| (self.key_of(id), self.position(id)))
    }

    /// Proves that the pieces, the rows' intervals and the strays are those of `store`.
    pub(crate) fn check(&self, frame: &Design, store: &Store) -> Result<(), String> {
        let mut rebuilt = Rows::new(frame, store.iter().map(|(_, resident)| &resident.cell))
            .map_err(|fault| fault.0)?;
        let mut strays = 0;
        for (id, piece) in self.pieces.iter().map(|(id, piece)| (id as PieceId, piece)) {
            let resident = &store[piece.key.ok_or("a guest stayed after its plan")?];
            let expected = self.piece_for(resident);
            let spot =
                Spot::new(expected.start, self.rows.floor().levels_under(resident.cell.rect()));
            let state = |piece: &Piece| (piece.shape, piece.home, piece.start, piece.pinned);
            if piece.spot != Some(spot) || state(piece) != state(&expected) {
                return Err(format!("the piece of {} differs from its cell", resident.cell.name));
            }
            rebuilt.insert(id, spot.levels(), spot.at.x, spot.at.x + piece.width);
            strays += usize::from(piece.as_stray(id).is_some());
        }
        let ruled =
            store.iter().filter(|(_, resident)| resident.cell.status.follows_rules()).count();
        let agree = ruled == self.pieces.len()
            && strays == self.strays.len()
            && rebuilt.has_same_intervals(&self.rows);
        if agree { Ok(()) } else { Err("the rows' intervals differ from the cells".into()) }
    }

    fn set_spot(&mut self, id: PieceId, spot: Option<Spot>) {
        let piece = &mut self.pieces[id as usize];
        piece.run = None;
        if let Some(old) = std::mem::replace(&mut piece.spot, spot) {
            self.rows.remove(old.levels(), old.at.x);
        }
        if let Some(new) = spot {
            self.rows.insert(id, new.levels(), new.at.x, new.at.x + piece.width);
        }
    }

    fn piece_for(&self, Resident { cell, home, .. }: &Resident) -> Piece {
        let of_footprint = |at: Point| Point::new(at.x - self.rows.padding(), at.y);
        Piece {
            shape: cell.shape,
            width: self.rows.width_of(&cell.shape),
            bulk: self.rows.width_of(&cell.shape) as f64
                * self.extent.levels_of(&cell.shape) as f64,
            home: of_footprint(*home),
            start: of_footprint(cell.position),
            spot: None,
            run: None,
            key: None,
            pinned: cell.status == Status::Locked,
            eviction: Estimate::default(),
        }
    }
}

impl Index<PieceId> for Board {
    type Output = Piece;

    fn index(&self, id: PieceId) -> &Piece {
        &self.pieces[id as usize]
    }
}

impl IndexMut<PieceId> for Board {
    fn index_mut(&mut self, id: PieceId) -> &mut Piece {
        &mut self.pieces[id as usize]
    }
}
