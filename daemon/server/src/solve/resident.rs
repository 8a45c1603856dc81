//! Gives a part of the resident layout to a legalize plugin, and lands its answer.
//!
//! The layout is legal as it stands, so the plugin gets each cell at its home. It then solves at
//! once what the ops had to decide one by one.

use nudge_formats::rpc::reply::{Answer, answer};
use nudge_formats::rpc::{Code, Error};
use nudge_host::Isolated;
use nudge_model::legalize::Placement;
use nudge_model::{
    Cell, ChangeSet, Design, Limits, Name, Op, Options, Progress, Rect, Resident, SolveError,
    Status,
};

use crate::ledger::Ledger;
use crate::owner::Owner;

/// The most changed cells that a refusal names.
const MAX_CELLS_NAMED: usize = 32;

pub(super) struct Region {
    /// The commit at which it was cut out.
    seq: u64,
    /// The cells that the plugin may move, as they stood.
    free: Vec<Resident>,
    /// Those cells first, and then the others in their way, as fixed ones.
    problem: Design,
}

impl Region {
    /// The movable cells that lie wholly in `window` are free, and have to stay in it.
    pub(super) fn cut(ledger: &Ledger, window: Option<Rect>) -> Self {
        let mut problem = ledger.layout.frame().clone();
        let (die, padding) = (problem.die, problem.rules.padding);
        let window = window.map_or(die, |window| window.intersection(die));
        // Padding and the rule on gaps reach a little beyond the window.
        let site = problem.rows.iter().map(|row| row.site_width).max().unwrap_or(0);
        let near = ledger.layout.window(window.widened(2 * (padding + site))).into_iter();
        let (free, others): (Vec<&Resident>, _) =
            near.filter(|resident| resident.cell.status.blocks()).partition(
                |Resident { cell, .. }| cell.status.is_movable() && window.contains(cell.rect()),
            );

        problem
            .cells
            .extend(free.iter().map(|free| Cell { position: free.home, ..free.cell.clone() }));
        for Resident { cell, .. } in others {
            if cell.footprint(padding) != cell.rect() {
                problem.blockages.push(cell.footprint(padding));
            }
            problem.cells.push(Cell { status: Status::Fixed, ..cell.clone() });
        }
        problem.die = window.widened(padding).intersection(die);
        problem.rules.max_displacement = None;
        Self { seq: ledger.seq(), free: free.into_iter().cloned().collect(), problem }
    }

    pub(super) fn solve(
        &self,
        child: &Isolated,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Placement, Error> {
        if self.free.is_empty() {
            return Err(Error::new(Code::BadValue, "there is no movable cell to place"));
        }
        let checked = child.solve(&self.problem, options, progress).map_err(|error| {
            let code = match error {
                nudge_host::Error::Load(_) => Code::InvalidParams,
                nudge_host::Error::Solve(SolveError::Infeasible(_)) => Code::NoRoom,
                _ => Code::SolverFailed,
            };
            Error::new(code, error)
        });
        Ok(checked?.solution)
    }

    /// Makes one commit, even if no cell moves, so that an undo always takes back just this.
    pub(super) fn land(
        &self,
        owner: &mut Owner,
        placement: &Placement,
        limits: Limits,
        dry_run: bool,
    ) -> Answer {
        let layout = &owner.ledger.layout;
        let changed = self.free.iter().filter(|&then| layout.cell(&then.cell.name) != Some(then));
        let changed: Vec<&Name> =
            changed.map(|then| &then.cell.name).take(MAX_CELLS_NAMED).collect();
        if let Some(first) = changed.first() {
            let cause = format!("{first} changed while the plugin ran");
            return Err(Error::new(Code::Stale, cause).with("cells", changed));
        }

        let steps = self.free.iter().zip(placement).filter(|(then, to)| then.cell.position != **to);
        let positions: Vec<_> = steps.map(|(then, &to)| (then.cell.name.clone(), to)).collect();
        let change = if positions.is_empty() {
            ChangeSet::default()
        } else {
            let is_outdated = owner.ledger.seq() != self.seq;
            owner.plan(&Op::Arrange { positions }, limits).map_err(|error| {
                if !is_outdated || error.code != Code::Illegal as i32 {
                    return error;
                }
                let cause = format!("the layout changed while the plugin ran, and now {error}");
                Error::new(Code::Stale, cause).with("cells", error.data.get("cells"))
            })?
        };
        let change = owner.conclude(owner.ledger.draft_op(change), dry_run)?;
        answer(&owner.outcome(&change, dry_run))
    }
}
