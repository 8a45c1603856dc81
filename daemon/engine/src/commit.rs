//! Applies a change set, whole or not at all.

use foldhash::HashSet;
use nudge_model::{Cause, Cell, ChangeSet, Name, Refusal, Resident, Status};

use crate::Layout;
use crate::store::Key;

impl Layout {
    /// Applies a change set that was planned for the layout as it stands, or is the inverse of the
    /// last one. Any other that does not apply cleanly is refused.
    pub fn commit(&mut self, change: &ChangeSet) -> Result<(), Refusal> {
        let leaving = self.keys_leaving(change)?;
        let mut arriving =
            Vec::with_capacity(change.added.len() + change.updated.len() + change.moved.len());
        for (step, &key) in change.moved.iter().zip(&leaving) {
            let before = &self.store[key];
            let cell = Cell { position: step.to, orient: step.to_orient, ..before.cell.clone() };
            arriving.push(Resident { cell, ..*before });
        }
        arriving.extend(
            change.added.iter().chain(change.updated.iter().map(|update| &update.after)).cloned(),
        );

        let gone: Vec<Resident> = leaving.into_iter().map(|key| self.take_out(key)).collect();
        let mut arrived = Vec::with_capacity(arriving.len());
        for resident in arriving {
            if !self.has_room_for(&resident) {
                for key in arrived.into_iter().rev() {
                    self.take_out(key);
                }
                for resident in gone {
                    self.put_in(resident);
                }
                return Err(stale(&resident.cell.name));
            }
            arrived.push(self.put_in(resident));
        }
        self.bill += change.bill;
        Ok(())
    }

    /// The cells that `change` moves, in its order, and then those it updates or removes.
    fn keys_leaving(&self, change: &ChangeSet) -> Result<Vec<Key>, Refusal> {
        let mut keys =
            Vec::with_capacity(change.moved.len() + change.updated.len() + change.removed.len());
        let mut seen = HashSet::default();
        let mut expect = |name: &Name, is_as_planned: &dyn Fn(&Resident) -> bool| {
            let key = self
                .store
                .find(name)
                .filter(|&key| is_as_planned(&self.store[key]) && seen.insert(key));
            let key = key.filter(|&key| self.store[key].cell.status != Status::Fixed);
            key.map(|key| keys.push(key)).ok_or_else(|| stale(name))
        };
        for step in &change.moved {
            expect(&step.name, &|resident| resident.cell.position == step.from)?;
        }
        for before in change.updated.iter().map(|update| &update.before).chain(&change.removed) {
            expect(&before.cell.name, &|resident| resident == before)?;
        }
        Ok(keys)
    }

    fn has_room_for(&self, Resident { cell, .. }: &Resident) -> bool {
        self.store.find(&cell.name).is_none()
            && match cell.status {
                Status::Movable | Status::Locked => {
                    self.board.rows.is_clear_for(&cell.shape, cell.position)
                }
                Status::Filler | Status::Ghost => true,
                Status::Fixed | Status::Unplaced => false,
            }
    }

    fn take_out(&mut self, key: Key) -> Resident {
        self.board.dismiss(&self.store[key]);
        self.store.remove(key)
    }

    fn put_in(&mut self, resident: Resident) -> Key {
        let key = self.store.insert(resident);
        self.board.admit(key, &self.store[key]);
        key
    }
}

fn stale(name: &Name) -> Refusal {
    Refusal::of_cell(
        Cause::Stale,
        name,
        "or its place is not as it was when this change was planned",
    )
}
