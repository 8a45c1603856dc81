//! Turns an op into a change set, or says why there is none.

use std::slice;

use nudge_model::{
    Bill, Cause, Cell, ChangeSet, Effort, Limits, Move, Name, Op, Point, Refusal, Resident, Status,
    Update,
};

use crate::Layout;
use crate::board::PieceId;
use crate::request::{Request, check_position, distinct};
use crate::search::Search;
use crate::store::Key;

impl Layout {
    /// What `op` would change. The layout stays as it is.
    pub fn plan(&mut self, op: &Op, limits: Limits, effort: Effort) -> Result<ChangeSet, Refusal> {
        let mut change = self.draft(op, limits, effort)?;
        self.refill(&mut change);
        change.bill = self.bill_for(&change);
        Ok(change)
    }

    /// The change set of an op, without its fillers and its bill.
    pub(crate) fn draft(
        &mut self,
        op: &Op,
        limits: Limits,
        effort: Effort,
    ) -> Result<ChangeSet, Refusal> {
        let request = match op {
            Op::Bank { remove, cell, disconnect } => {
                self.replacement(some(remove)?, slice::from_ref(cell), disconnect)
            }
            Op::Debank { remove, cells, disconnect } => {
                self.replacement(slice::from_ref(remove), some(cells)?, disconnect)
            }
            Op::Insert { cell } => self.replacement(&[], slice::from_ref(cell), &[]),
            Op::Remove { names, disconnect } => self.replacement(some(names)?, &[], disconnect),
            Op::Move { name, to } => self.relocation(name, *to),
            Op::Resize { name, form } => self.resizing(name, form),
            Op::Lock { names } => return self.draft_status(some(names)?, Status::Locked),
            Op::Unlock { names } => return self.draft_status(some(names)?, Status::Movable),
            Op::Arrange { positions } => return self.draft_arrangement(positions, limits),
            Op::Transaction { ops } => return self.draft_transaction(some(ops)?, limits, effort),
        };
        self.draft_placement(request?, limits, effort)
    }

    fn draft_placement(
        &mut self,
        request: Request,
        limits: Limits,
        effort: Effort,
    ) -> Result<ChangeSet, Refusal> {
        let Request { leaving, mut arriving, is_update } = request;
        let lifted: Vec<PieceId> =
            leaving.iter().map(|&key| self.board.piece_of(&self.store[key])).collect();
        let guests = self.board.begin(&arriving);
        let outcome =
            Search::new(&mut self.board, &mut self.scratch, limits, effort).run(&lifted, &guests);
        let moved = outcome.map(|()| {
            for (resident, &guest) in arriving.iter_mut().zip(&guests) {
                let (cell, at) = (&mut resident.cell, self.board.position(guest));
                (cell.position, cell.orient) =
                    (at, self.board.rows.floor().orient(&cell.shape, at, cell.orient));
            }
            self.board.moved().map(|(key, to)| self.step(key, to)).collect::<Vec<Move>>()
        });
        let moved = moved.map_err(|stuck| match guests.iter().position(|&guest| guest == stuck) {
            Some(index) => self.refuse(&arriving[index], &leaving, limits),
            None => self.refuse_gap(stuck),
        });
        self.board.end(&guests);

        let mut change = ChangeSet { moved: moved?, ..ChangeSet::default() };
        change.moved.sort_unstable_by_key(|step| step.from);
        let before = leaving.iter().map(|&key| self.store[key].clone());
        if is_update {
            change.updated =
                before.zip(arriving).map(|(before, after)| Update { before, after }).collect();
        } else {
            (change.removed, change.added) = (before.collect(), arriving);
        }
        Ok(change)
    }

    fn draft_status(&self, names: &[Name], status: Status) -> Result<ChangeSet, Refusal> {
        let mut keys = distinct(names, |name| self.unfixed_cell(name))?;
        keys.sort_by_key(|&key| self.store[key].serial);
        let residents = keys.into_iter().map(|key| &self.store[key]);
        let updated =
            residents.filter(|before| before.cell.status != status).map(|before| Update {
                before: before.clone(),
                after: Resident { cell: Cell { status, ..before.cell.clone() }, ..*before },
            });
        Ok(ChangeSet { updated: updated.collect(), ..ChangeSet::default() })
    }

    fn draft_arrangement(
        &self,
        positions: &[(Name, Point)],
        limits: Limits,
    ) -> Result<ChangeSet, Refusal> {
        let mut change = ChangeSet::default();
        let mut after = foldhash::HashMap::default();
        for (key, (name, to)) in
            self.movable_cells(positions.iter().map(|(name, _)| name))?.into_iter().zip(positions)
        {
            check_position(name, *to)?;
            let step = self.step(key, *to);
            if step.from != step.to {
                after.insert(key, step.to);
                change.moved.push(step);
            }
        }
        let cells =
            self.store.iter().map(|(key, resident)| (&resident.cell, after.get(&key).copied()));
        if let Some(violation) = self.frame.violations_when(self.board.rows.floor(), cells).first()
        {
            let cells = [Some(&violation.cell), violation.other.as_ref()]
                .into_iter()
                .flatten()
                .cloned()
                .collect();
            return Err(Refusal {
                cells,
                rule: Some(violation.rule),
                ..Refusal::new(Cause::Illegal, violation.to_string())
            });
        }
        check_limits(&change, limits).map(|()| change)
    }

    fn step(&self, key: Key, to: Point) -> Move {
        let Cell { name, position, shape, orient, .. } = &self.store[key].cell;
        let to_orient = self.board.rows.floor().orient(shape, to, *orient);
        Move { name: name.clone(), from: *position, to, from_orient: *orient, to_orient }
    }

    fn bill_for(&self, change: &ChangeSet) -> Bill {
        let mut bill = Bill::default();
        for resident in &change.added {
            bill.distance += i128::from(resident.displacement());
        }
        for Update { before, after } in &change.updated {
            bill.moves += i64::from(before.cell.position != after.cell.position);
            bill.distance += i128::from(after.displacement() - before.displacement());
        }
        for (step, resident) in
            change.moved.iter().filter_map(|step| Some((step, self.cell(&step.name)?)))
        {
            bill.moves += 1;
            bill.distance += i128::from(step.to.distance(resident.home) - resident.displacement());
        }
        bill
    }
}

/// Holds the cells that made way to `limits`.
pub(crate) fn check_limits(change: &ChangeSet, limits: Limits) -> Result<(), Refusal> {
    if let Some(limit) = limits.max_moves.filter(|&limit| change.moved.len() > limit) {
        return Err(Refusal::new(
            Cause::OverLimit,
            format!("{} cells would move, over the limit of {limit}", change.moved.len()),
        ));
    }
    let too_far = |step: &&Move| {
        limits.max_displacement.is_some_and(|limit| step.from.distance(step.to) > limit)
    };
    let refusal = |step: &Move| {
        Err(Refusal::of_cell(Cause::OverLimit, &step.name, "would move further than the limit"))
    };
    change.moved.iter().find(too_far).map_or(Ok(()), refusal)
}

fn some<T>(list: &[T]) -> Result<&[T], Refusal> {
    if list.is_empty() {
        Err(Refusal::new(Cause::BadValue, "the op has an empty list"))
    } else {
        Ok(list)
    }
}
