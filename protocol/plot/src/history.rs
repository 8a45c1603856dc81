//! The commits that follow a layout, in the form that the page replays.

use std::collections::VecDeque;

use foldhash::{HashMap, HashMapExt};
use nudge_model::{Bill, ChangeSet, Design, Name, Snapshot};
use serde::Serialize;

use crate::Scene;
use crate::scene::{Item, Xy, show, xy};
use crate::scenes::layout;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct History {
    /// The commits and the cost before the first step.
    seq: u64,
    cost: f64,
    steps: VecDeque<Step>,
    /// The design without its cells.
    #[serde(skip)]
    frame: Design,
    /// After the last step.
    #[serde(skip)]
    bill: Bill,
    /// The weight of all the steps.
    #[serde(skip)]
    weight: usize,
}

/// One commit.
#[derive(Clone, Debug, Serialize)]
pub struct Step {
    /// The total so far.
    cost: f64,
    removed: Vec<Name>,
    /// The cells that the op itself added or changed.
    placed: Vec<Item>,
    moved: Vec<(Name, Xy)>,
}

impl Scene {
    /// A layout at the start of a stream. [`record`](Self::record) adds the ops.
    pub fn stream(design: &Design) -> Self {
        Self::resumed(design.clone().into(), 0)
    }

    /// A layout after `seq` commits.
    pub fn resumed(Snapshot { frame, residents, bill }: Snapshot, seq: u64) -> Self {
        let items = residents.into_iter().map(|resident| layout::resident(&frame, &resident));
        let scene =
            Self::new("Stream of ops", String::new(), vec![layout::panel(&frame, items.collect())]);
        let history = History {
            seq,
            cost: bill.cost(&frame),
            steps: VecDeque::new(),
            frame,
            bill,
            weight: 0,
        };
        Self { history: Some(history), ..scene }
    }

    /// Adds the next commit to a stream.
    pub fn record(&mut self, change: &ChangeSet) {
        let Some(History { steps, frame, bill, weight, .. }) = &mut self.history else { return };
        *bill += change.bill;
        let placed = change.added.iter().chain(change.updated.iter().map(|update| &update.after));
        let step = Step {
            cost: bill.cost(frame),
            removed: change.removed.iter().map(|gone| gone.cell.name.clone()).collect(),
            placed: placed.map(|resident| layout::resident(frame, resident)).collect(),
            moved: change
                .moved
                .iter()
                .map(|it| (it.name.clone(), xy(it.to, frame.scale)))
                .collect(),
        };
        *weight += step.weight();
        steps.push_back(step);
    }

    /// The number of commits, up to the last one recorded.
    pub fn seq(&self) -> u64 {
        self.history.as_ref().map_or(0, |history| history.seq + history.steps.len() as u64)
    }

    /// The commits after the first `seq`, unless some are forgotten.
    pub fn steps_after(&self, seq: u64) -> Option<Vec<Step>> {
        let history = self.history.as_ref()?;
        let known = usize::try_from(seq.checked_sub(history.seq)?).ok()?;
        Some(history.steps.iter().skip(known).cloned().collect())
    }

    /// If the steps name more than `limit` cells, folds the oldest into the layout until half that
    /// is left. Folding passes over all cells, which is why it is not done step by step.
    pub fn limit_history(&mut self, limit: usize) {
        let Some(history) = self.history.as_mut().filter(|it| it.weight > limit) else { return };
        let mut fates = HashMap::new();
        while history.weight > limit / 2
            && let Some(step) = history.steps.pop_front()
        {
            (history.seq, history.cost) = (history.seq + 1, step.cost);
            history.weight -= step.weight();
            step.settle(&mut fates);
        }
        let items = &mut self.panels[0].items;
        items.retain_mut(|item| match fates.remove(&item.name) {
            None => true,
            Some(Fate::MovedTo(at)) => {
                item.at = at;
                true
            }
            Some(Fate::Became(new)) => {
                *item = new;
                true
            }
            Some(Fate::Removed) => false,
        });
        let first_new = items.len();
        items.extend(fates.into_values().filter_map(|fate| match fate {
            Fate::Became(item) => Some(item),
            _ => None,
        }));
        items[first_new..].sort_by(|a, b| a.name.cmp(&b.name));
    }

    /// The scene after its last step, with the totals as its caption.
    pub(crate) fn at_end(&mut self) -> &Self {
        self.limit_history(0);
        if let Some(History { seq, cost, bill, frame, .. }) = &self.history {
            let (cells, moves) = (self.panels[0].items.len(), bill.moves);
            let (distance, cost) = (show(frame.scale.to_file(bill.distance)), show(*cost));
            self.caption = format!(
                "cells {cells} · ops {seq} · moves {moves} · distance {distance} · cost {cost}"
            );
        }
        self
    }
}

/// What a run of steps does to one cell.
enum Fate {
    Removed,
    Became(Item),
    MovedTo(Xy),
}

impl Step {
    fn weight(&self) -> usize {
        1 + self.removed.len() + self.placed.len() + self.moved.len()
    }

    fn settle(self, fates: &mut HashMap<Name, Fate>) {
        fates.extend(self.removed.into_iter().map(|name| (name, Fate::Removed)));
        fates.extend(self.placed.into_iter().map(|item| (item.name.clone(), Fate::Became(item))));
        for (name, at) in self.moved {
            match fates.entry(name).or_insert(Fate::Removed) {
                Fate::Became(item) => item.at = at,
                fate => *fate = Fate::MovedTo(at),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nudge_model::{Cell, Move, Orient, Point, Resident, Size, Status};

    use super::*;

    #[test]
    fn forgetting_old_steps_leaves_the_same_end() {
        let cell =
            |name: &str, x| Cell::new(name, Point::new(x, 0), Size::new(1, 1), Status::Movable);
        let resident = |name, x| Resident {
            cell: cell(name, x),
            home: Point::new(x, 0),
            serial: 0,
            is_new: true,
        };
        let shift = |name: &str, x| {
            let (from, to) = (Point::default(), Point::new(x, 0));
            Move { name: name.into(), from, to, from_orient: Orient::N, to_orient: Orient::N }
        };
        let change =
            |removed, added, moved| ChangeSet { removed, added, moved, ..ChangeSet::default() };
        let changes = [
            change(
                vec![resident("a", 0)],
                vec![resident("a", 5), resident("c", 6)],
                vec![shift("b", 2)],
            ),
            change(vec![], vec![resident("d", 7)], vec![shift("c", 8), shift("b", 3)]),
            change(vec![resident("d", 7)], vec![], vec![shift("a", 9)]),
        ];
        for limit in 0..16 {
            let mut scene = Scene::stream(&Design {
                cells: vec![cell("a", 0), cell("b", 1)],
                ..Design::default()
            });
            for change in &changes {
                scene.record(change);
                scene.limit_history(limit);
            }
            assert_eq!(scene.seq(), 3);
            assert_eq!(scene.steps_after(0).map(|steps| steps.len()), (limit >= 12).then_some(3));
            let items = &scene.at_end().panels[0].items;
            let found: Vec<_> =
                items.iter().map(|it| (it.name.as_str(), it.home[0], it.at[0])).collect();
            assert_eq!(found, [("a", 5.0, 9.0), ("b", 1.0, 3.0), ("c", 6.0, 8.0)]);
        }
    }
}
