//! The layout with its history. Every change goes through here, so that the layout, the journal,
//! the progress of watched files and the result file never disagree.

mod history;
mod result_file;
mod resume;
mod undo;

#[cfg(test)]
mod tests;

use std::io;
use std::path::PathBuf;
use std::thread::JoinHandle;

use nudge_engine::Layout;
use nudge_formats::result::write_step;
use nudge_formats::rpc::{Code, Error};
use nudge_model::{ChangeSet, Name, Scale, Snapshot};

use self::result_file::ResultFile;
use crate::state::Identity;
use crate::state::journal::Journal;
use crate::state::snapshot::Checkpoint;
use crate::state::stored::{Deed, History, Record, Stack};

/// A snapshot is due once a restart would have to replay changes to this many cells, or to a
/// quarter of all cells if that is more. Replaying then takes about as long as loading.
const MIN_CELLS_BETWEEN_SNAPSHOTS: usize = 20_000;

pub(crate) struct Ledger {
    /// Whoever commits to it directly has to put it back as it was.
    pub(crate) layout: Layout,
    history: History,
    journal: Journal,
    result: Option<ResultFile>,
    folder: PathBuf,
    identity: Identity,
    cells_since_snapshot: usize,
    snapshot_writer: Option<JoinHandle<()>>,
}

/// A commit that is planned, but not yet made.
pub(crate) struct Draft {
    pub(crate) change: ChangeSet,
    base: Stack,
    deed: Deed,
}

impl Ledger {
    /// The number of commits so far. An undo is one too.
    pub(crate) fn seq(&self) -> u64 {
        self.history.seq
    }

    /// The number of commits that can be undone.
    pub(crate) fn depth(&self) -> u64 {
        self.history.stack.depth
    }

    /// The hashes of the lines that were taken from a watched file.
    pub(crate) fn applied_lines(&self, file: &Name) -> impl ExactSizeIterator<Item = u32> {
        self.history.lines(file).iter().map(|line| line.hash)
    }

    pub(crate) fn draft_op(&self, change: ChangeSet) -> Draft {
        Draft { change, base: self.history.stack, deed: Deed::Op }
    }

    /// For the op on the next line of a watched file.
    pub(crate) fn draft_line(&self, change: ChangeSet, file: Name, hash: u32) -> Draft {
        Draft { deed: Deed::Line { file, hash }, ..self.draft_op(change) }
    }

    /// Makes the commit, or else changes nothing. It is safe to acknowledge after [`Self::settle`].
    pub(crate) fn commit(
        &mut self,
        Draft { change, base, deed }: Draft,
    ) -> Result<ChangeSet, Error> {
        let scale = self.layout.frame().scale;
        // The layout goes first, so that the journal never holds a record that would not replay.
        self.layout.commit(&change).map_err(|refusal| Error::refused(refusal, scale))?;
        let record = Record { seq: self.seq() + 1, base, deed, change: (&change).into() };
        let offset = self.journal.append(&record).map_err(|error| {
            self.take_back(&change);
            Error::new(Code::Storage, error)
        })?;
        let (before, entry) = (self.history.stack, result_entry(&change, scale));
        self.history.note(record.base, record.deed, offset, &entry);
        if let Some(result) = &mut self.result {
            result.follow(before, self.history.stack, &entry);
        }
        self.cells_since_snapshot += replay_work(&change);
        Ok(change)
    }

    /// Reverses the last change to the layout, which the journal does not have.
    pub(crate) fn take_back(&mut self, change: &ChangeSet) {
        self.layout.commit(&change.inverse()).expect("the inverse of the last commit applies");
    }

    /// Brings the journal and the result file to where replies may go out.
    pub(crate) fn settle(&mut self) -> io::Result<()> {
        self.journal.settle()?;
        if let Some(result) = &mut self.result {
            result.flush();
        }
        Ok(())
    }

    /// Why the result file lags behind, if it does.
    pub(crate) fn result_fault(&self) -> Option<&str> {
        self.result.as_ref()?.fault()
    }

    /// Writes the result file anew if it was lost or could not be written.
    pub(crate) fn mend_result(&mut self) {
        if let Some(result) = &mut self.result {
            result.mend(self.history.stack, &self.journal);
        }
    }

    pub(crate) fn snapshot_if_due(&mut self) {
        let is_writing = || self.snapshot_writer.as_ref().is_some_and(|busy| !busy.is_finished());
        let due_at = MIN_CELLS_BETWEEN_SNAPSHOTS.max(self.layout.len() / 4);
        if self.cells_since_snapshot >= due_at && !is_writing() {
            self.snapshot();
        }
    }

    fn snapshot(&mut self) {
        let Snapshot { residents, bill, .. } = self.layout.snapshot();
        let (identity, history) = (self.identity.clone(), self.history.clone());
        let checkpoint =
            Checkpoint { identity, journal_end: self.journal.end(), history, bill, residents };
        let writer = checkpoint.write_aside(&self.folder, &self.journal);
        self.snapshot_writer =
            writer.inspect_err(|error| tracing::warn!("cannot take a snapshot: {error}")).ok();
        self.cells_since_snapshot = 0;
    }

    pub(crate) fn close(mut self) -> io::Result<()> {
        self.settle()?;
        self.mend_result();
        if let Some(writer) = self.snapshot_writer {
            // It logs its own failure.
            let _ = writer.join();
        }
        self.journal.close()
    }
}

/// A commit's part of the result file.
pub(crate) fn result_entry(change: &ChangeSet, scale: Scale) -> Vec<u8> {
    let mut entry = Vec::new();
    write_step(change, scale, &mut entry).expect("writing to memory does not fail");
    entry
}

fn replay_work(change: &ChangeSet) -> usize {
    (change.removed.len() + change.added.len() + change.updated.len() + change.moved.len()).max(1)
}
