//! Plans many ops as one: each is tried on top of the last, and only the net effect is kept.

use std::collections::BTreeMap;

use nudge_model::{Cause, Cell, ChangeSet, Effort, Limits, Move, Op, Refusal, Resident, Update};

use crate::Layout;
use crate::plan::check_limits;

/// What the steps did to one cell.
struct Story {
    before: Option<Resident>,
    after: Option<Resident>,
    /// Whether a step was about this cell, which did not merely make way.
    is_subject: bool,
}

impl Layout {
    pub(crate) fn draft_transaction(
        &mut self,
        ops: &[Op],
        limits: Limits,
        effort: Effort,
    ) -> Result<ChangeSet, Refusal> {
        let mut steps = Vec::with_capacity(ops.len());
        let mut stories = Stories::default();
        let outcome = ops.iter().enumerate().try_for_each(|(index, op)| {
            let left = Limits {
                max_moves: limits.max_moves.map(|limit| limit.saturating_sub(stories.made_way)),
                ..limits
            };
            let step = self.take_step(op, left, effort, &mut stories);
            step.map(|step| steps.push(step))
                .map_err(|refusal| Refusal { step: Some(index), ..refusal })
        });
        for step in steps.iter().rev() {
            self.commit(&step.inverse())?;
        }
        outcome?;
        let change = stories.net_change(self.store.next_serial());
        check_limits(&change, limits).map(|()| change)
    }

    fn take_step(
        &mut self,
        op: &Op,
        limits: Limits,
        effort: Effort,
        stories: &mut Stories,
    ) -> Result<ChangeSet, Refusal> {
        if matches!(op, Op::Transaction { .. }) {
            return Err(Refusal::new(Cause::BadValue, "a transaction cannot hold another"));
        }
        let step = self.draft(op, limits, effort)?;
        stories.follow(&step, self);
        self.commit(&step).map(|()| step)
    }
}

#[derive(Default)]
struct Stories {
    /// The cells touched and still there, by serial.
    cells: BTreeMap<u64, Story>,
    /// The first state of the cells that were there before and are gone.
    ended: Vec<Resident>,
    /// The cells added and still there, in the order of their ops.
    added: Vec<u64>,
    made_way: usize,
}

impl Stories {
    /// Notes a step that `layout` is about to take.
    fn follow(&mut self, step: &ChangeSet, layout: &Layout) {
        for resident in &step.removed {
            let story = self.cells.remove(&resident.serial);
            self.ended.extend(story.map_or_else(|| Some(resident.clone()), |story| story.before));
            self.added.retain(|&serial| serial != resident.serial);
        }
        for resident in &step.added {
            self.cells.insert(
                resident.serial,
                Story { before: None, after: Some(resident.clone()), is_subject: true },
            );
            self.added.push(resident.serial);
        }
        for Update { before, after } in &step.updated {
            let story = self.story_of(before);
            (story.after, story.is_subject) = (Some(after.clone()), true);
        }
        for (shift, before) in
            step.moved.iter().filter_map(|shift| Some((shift, layout.cell(&shift.name)?)))
        {
            self.made_way += usize::from(!self.cells.contains_key(&before.serial));
            let cell = Cell { position: shift.to, orient: shift.to_orient, ..before.cell.clone() };
            self.story_of(before).after = Some(Resident { cell, ..*before });
        }
    }

    fn story_of(&mut self, resident: &Resident) -> &mut Story {
        let fresh = || Story { before: Some(resident.clone()), after: None, is_subject: false };
        self.cells.entry(resident.serial).or_insert_with(fresh)
    }

    fn net_change(mut self, first_serial: u64) -> ChangeSet {
        let added = self.added.iter().filter_map(|serial| self.cells.remove(serial)?.after);
        let added = added
            .zip(first_serial..)
            .map(|(resident, serial)| Resident { serial, ..resident })
            .collect();
        let mut change = ChangeSet { removed: self.ended, added, ..ChangeSet::default() };
        for story in self.cells.into_values() {
            let Story { before: Some(before), after: Some(after), is_subject } = story else {
                continue;
            };
            if is_subject {
                change.updated.push(Update { before, after });
            } else if before.cell.position != after.cell.position {
                let (from, to) = (before.cell, after.cell);
                let (from_orient, to_orient) = (from.orient, to.orient);
                change.moved.push(Move {
                    name: to.name,
                    from: from.position,
                    to: to.position,
                    from_orient,
                    to_orient,
                });
            }
        }
        change
    }
}
