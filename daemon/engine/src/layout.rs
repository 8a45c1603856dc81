//! The resident layout: loading it, and the questions that it answers.

use std::fmt;

use nudge_model::{
    Bill, Design, Form, Illegal, Point, Rect, Refusal, Resident, Snapshot, Violation,
};

use crate::board::Board;
use crate::search::Scratch;
use crate::store::Store;

pub struct Layout {
    /// The design without its cells.
    pub(crate) frame: Design,
    pub(crate) store: Store,
    pub(crate) board: Board,
    pub(crate) bill: Bill,
    pub(crate) scratch: Scratch,
}

impl Layout {
    /// Takes a legal design, with every cell at home.
    pub fn new(mut design: Design) -> Result<Self, LoadError> {
        let cells = std::mem::take(&mut design.cells).into_iter().enumerate();
        Self::load(
            design,
            cells.map(|(serial, cell)| Resident::at_home(cell, serial as u64)),
            Bill::default(),
        )
    }

    pub fn restore(Snapshot { frame, residents, bill }: Snapshot) -> Result<Self, LoadError> {
        Self::load(frame, residents.into_iter(), bill)
    }

    fn load(
        frame: Design,
        residents: impl ExactSizeIterator<Item = Resident>,
        bill: Bill,
    ) -> Result<Self, LoadError> {
        let store = Store::new(frame.die, residents).map_err(LoadError::Malformed)?;
        // Each pass over a large layout's cells is a trip through main memory, so there are two.
        let mut movable = Vec::new();
        let cells = store.iter().map(|(key, resident)| {
            movable.extend(resident.cell.status.follows_rules().then_some(key));
            &resident.cell
        });
        let mut board = Board::new(&frame, cells).map_err(LoadError::Malformed)?;
        let violations = frame
            .violations_among(board.rows.floor(), store.iter().map(|(_, resident)| &resident.cell));
        if !violations.is_empty() {
            return Err(LoadError::Illegal(violations));
        }
        for key in movable {
            board.admit(key, &store[key]);
        }
        Ok(Self { frame, store, board, bill, scratch: Scratch::default() })
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            frame: self.frame.clone(),
            residents: self.in_order().cloned().collect(),
            bill: self.bill,
        }
    }

    /// The design as it stands: loaded cells in their first order, then added ones.
    pub fn design(&self) -> Design {
        Design {
            cells: self.in_order().map(|resident| resident.cell.clone()).collect(),
            ..self.frame.clone()
        }
    }

    /// The design without its cells.
    pub fn frame(&self) -> &Design {
        &self.frame
    }

    /// The sum of all commits.
    pub fn bill(&self) -> Bill {
        self.bill
    }

    /// The furthest that any cell is from home.
    pub fn largest_displacement(&self) -> i64 {
        self.board.strays.largest_displacement()
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.store.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn cell(&self, name: &str) -> Option<&Resident> {
        self.store.find(name).map(|key| &self.store[key])
    }

    /// Every cell, in no particular order.
    pub fn cells(&self) -> impl Iterator<Item = &Resident> {
        self.store.iter().map(|(_, resident)| resident)
    }

    /// The cells that overlap `window`, by serial.
    pub fn window(&self, window: Rect) -> Vec<&Resident> {
        let mut found: Vec<_> = self.store.overlapping(window).collect();
        found.sort_unstable_by_key(|resident| resident.serial);
        found
    }

    /// The legal position nearest to `wish` at which a new cell would fit with nothing moved.
    /// Of equally near ones, it is the lowest and then the leftmost.
    pub fn nearest_free(&mut self, form: &Form, wish: Point) -> Result<Point, Refusal> {
        let newcomer = self.probe(form, wish)?;
        self.board.atlas.trim();
        self.nearest_free_for(&newcomer).ok_or_else(|| self.no_room(&newcomer))
    }

    fn in_order(&self) -> impl Iterator<Item = &Resident> {
        let mut residents: Vec<_> = self.cells().collect();
        residents.sort_by_key(|resident| resident.serial);
        residents.into_iter()
    }
}

/// Why a design cannot become a layout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LoadError {
    /// Rows overlap, or a name is used twice.
    Malformed(Illegal),
    /// The broken rules, grouped by rule.
    Illegal(Vec<Violation>),
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const EXAMPLES: usize = 3;
        let violations = match self {
            Self::Malformed(fault) => return fault.fmt(out),
            Self::Illegal(violations) => violations,
        };
        write!(out, "the layout is not legal; `nudge legalize` can mend it")?;
        for group in violations.chunk_by(|a, b| a.rule == b.rule) {
            let examples: Vec<_> = group.iter().take(EXAMPLES).map(Violation::to_string).collect();
            let more = if group.len() > EXAMPLES { "; …" } else { "" };
            write!(
                out,
                "\n  {} ({}): {}{more}",
                group[0].rule.name(),
                group.len(),
                examples.join("; ")
            )?;
        }
        Ok(())
    }
}

impl std::error::Error for LoadError {}
