//! Checks an op's names and numbers, and turns it into the cells that leave and those that need a place.

use foldhash::HashSet;
use nudge_model::{
    Cause, Cell, Design, Form, MAX_COORDINATE, Name, NewCell, Point, Refusal, Resident, Size,
    Status,
};

use crate::store::Key;
use crate::{Layout, nets};

pub(crate) struct Request {
    pub(crate) leaving: Vec<Key>,
    /// Each stands at its wish. For a move or a resize, it is the new state of the one cell leaving.
    pub(crate) arriving: Vec<Resident>,
    pub(crate) is_update: bool,
}

impl Layout {
    /// The request to replace some cells with others; either list may be empty.
    pub(crate) fn replacement(
        &self,
        old: &[Name],
        new: &[NewCell],
        disconnect: &[Name],
    ) -> Result<Request, Refusal> {
        let leaving = self.movable_cells(old)?;
        let replaced: Vec<&Cell> = leaving.iter().map(|&key| &self.store[key].cell).collect();
        let mut arriving: Vec<Resident> = Vec::with_capacity(new.len());
        let mut names = HashSet::default();
        for (wanted, serial) in new.iter().zip(self.store.next_serial()..) {
            if self.store.find(&wanted.name).is_some_and(|key| !leaving.contains(&key))
                || !names.insert(&wanted.name)
            {
                return Err(Refusal::of_cell(
                    Cause::NameInUse,
                    &wanted.name,
                    "is already the name of a cell",
                ));
            }
            check_position(&wanted.name, wanted.wish)?;
            arriving.push(Resident {
                cell: self.frame.instantiate(wanted, &replaced)?,
                home: wanted.wish,
                serial,
                is_new: true,
            });
        }
        let added: Vec<&Cell> = arriving.iter().map(|resident| &resident.cell).collect();
        nets::check_replacement(&self.frame, &replaced, &added, disconnect)?;
        Ok(Request { leaving, arriving, is_update: false })
    }

    pub(crate) fn relocation(&self, name: &Name, to: Point) -> Result<Request, Refusal> {
        let key = self.movable_cell(name)?;
        check_position(name, to)?;
        let mut after = self.store[key].clone();
        (after.cell.position, after.home) = (to, to);
        Ok(Request { leaving: vec![key], arriving: vec![after], is_update: true })
    }

    pub(crate) fn resizing(&self, name: &Name, form: &Form) -> Result<Request, Refusal> {
        let key = self.movable_cell(name)?;
        let before = &self.store[key];
        let cell = self.frame.reshape(&before.cell, form)?;
        nets::check_resize(&self.frame, &before.cell, &cell)?;
        Ok(Request {
            leaving: vec![key],
            arriving: vec![Resident { cell, ..*before }],
            is_update: true,
        })
    }

    /// A nameless cell, for asking where one would fit. Unlike a real one, it needs no master.
    pub(crate) fn probe(&self, form: &Form, wish: Point) -> Result<Resident, Refusal> {
        let name = Name::new_static("such a cell");
        check_position(&name, wish)?;
        let blank = Cell::new(name, wish, Size::default(), Status::Movable);
        let mut cell = match form {
            Form::Size(_) => Design::default().reshape(&blank, form)?,
            Form::Master(_) => self.frame.reshape(&blank, form)?,
        };
        cell.shape.fence = self.frame.fence_at(wish);
        Ok(Resident { cell, home: wish, serial: 0, is_new: true })
    }

    pub(crate) fn movable_cells<'a>(
        &self,
        names: impl IntoIterator<Item = &'a Name>,
    ) -> Result<Vec<Key>, Refusal> {
        distinct(names, |name| self.movable_cell(name))
    }

    /// A cell that is movable or locked.
    pub(crate) fn unfixed_cell(&self, name: &Name) -> Result<Key, Refusal> {
        let key = self
            .store
            .find(name)
            .ok_or_else(|| Refusal::of_cell(Cause::UnknownCell, name, "is not in the layout"))?;
        match self.store[key].cell.status {
            Status::Fixed | Status::Ghost => {
                Err(Refusal::of_cell(Cause::FixedCell, name, "is fixed"))
            }
            Status::Filler => Err(Refusal::of_cell(
                Cause::FixedCell,
                name,
                "is a filler, which comes and goes by itself",
            )),
            Status::Movable | Status::Unplaced | Status::Locked => Ok(key),
        }
    }

    fn movable_cell(&self, name: &Name) -> Result<Key, Refusal> {
        let key = self.unfixed_cell(name)?;
        match self.store[key].cell.status {
            Status::Locked => Err(Refusal::of_cell(Cause::LockedCell, name, "is locked")),
            _ => Ok(key),
        }
    }
}

/// The key of each name, refusing a name that comes twice.
pub(crate) fn distinct<'a>(
    names: impl IntoIterator<Item = &'a Name>,
    find: impl Fn(&Name) -> Result<Key, Refusal>,
) -> Result<Vec<Key>, Refusal> {
    let mut seen = HashSet::default();
    let once = |name: &Name| match find(name)? {
        key if seen.insert(key) => Ok(key),
        _ => Err(Refusal::of_cell(Cause::RepeatedCell, name, "is named twice")),
    };
    names.into_iter().map(once).collect()
}

pub(crate) fn check_position(name: &Name, at: Point) -> Result<(), Refusal> {
    let range = -MAX_COORDINATE..=MAX_COORDINATE;
    if range.contains(&at.x) && range.contains(&at.y) {
        return Ok(());
    }
    Err(Refusal::of_cell(Cause::BadValue, name, "has a position beyond the limit on coordinates"))
}
