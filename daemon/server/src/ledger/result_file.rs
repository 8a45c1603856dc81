//! Keeps the result file in step with the commits that stand.
//!
//! It is only a view of the journal. It is never synced, a failure to write it refuses no op, and
//! whatever it lacks after a crash or an accident is made again from the records.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use nudge_model::Scale;

use super::result_entry;
use crate::state::journal::Journal;
use crate::state::stored::{Digest, Stack};

pub(super) struct ResultFile {
    path: PathBuf,
    scale: Scale,
    /// The open file, or why it is out of step.
    writer: Result<Writer, String>,
}

impl ResultFile {
    pub(super) fn open(
        path: &Path,
        scale: Scale,
        stack: Stack,
        journal: &Journal,
    ) -> io::Result<Self> {
        let writer = Ok(Writer::catch_up(path, scale, stack, journal)?);
        Ok(Self { path: path.to_owned(), scale, writer })
    }

    pub(super) fn fault(&self) -> Option<&str> {
        self.writer.as_ref().err().map(String::as_str)
    }

    /// Follows a commit, which either added `entry` or took some away.
    pub(super) fn follow(&mut self, before: Stack, after: Stack, entry: &[u8]) {
        self.attempt(|writer| {
            if after.depth > before.depth {
                writer.pending.extend_from_slice(entry);
                return Ok(());
            }
            writer.flush()?;
            writer.length = after.result.length;
            writer.file.set_len(writer.length)
        });
    }

    pub(super) fn flush(&mut self) {
        self.attempt(Writer::flush);
    }

    pub(super) fn mend(&mut self, stack: Stack, journal: &Journal) {
        if !self.writer.as_ref().is_ok_and(|writer| writer.is_intact_at(&self.path)) {
            self.set(Writer::catch_up(&self.path, self.scale, stack, journal));
        }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Writer) -> io::Result<()>) {
        if let Ok(Err(error)) = self.writer.as_mut().map(action) {
            self.set(Err(error));
        }
    }

    fn set(&mut self, writer: io::Result<Writer>) {
        let writer =
            writer.map_err(|error| format!("cannot write {}: {error}", self.path.display()));
        if let (Ok(_), Err(fault)) = (&self.writer, &writer) {
            tracing::warn!("{fault}; it will catch up when it can");
        }
        self.writer = writer;
    }
}

struct Writer {
    file: File,
    length: u64,
    /// Whole entries that are yet to be written.
    pending: Vec<u8>,
}

impl Writer {
    /// Keeps as much of the file as is right, and writes the rest.
    fn catch_up(path: &Path, scale: Scale, stack: Stack, journal: &Journal) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it must be a regular file, since an undo shortens it"));
        }
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let (mut kept, mut missing) = (stack, Vec::new());
        let mut step_back = |kept: &mut Stack| {
            missing.push(kept.top);
            journal.read(kept.top).map(|record| *kept = record.base)
        };
        let found = file.metadata()?.len();
        while kept.result.length > found {
            step_back(&mut kept)?;
        }
        if digest(&file, kept.result.length)? != kept.result {
            while kept.depth > 0 {
                step_back(&mut kept)?;
            }
        }
        file.set_len(kept.result.length)?;
        let mut writer = Self { file, length: kept.result.length, pending: Vec::new() };
        for offset in missing.into_iter().rev() {
            writer.pending.extend(result_entry(&journal.read(offset)?.change.into(), scale));
            writer.flush()?;
        }
        Ok(writer)
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Err(error) = self.file.write_all_at(&self.pending, self.length) {
            return self.file.set_len(self.length).and(Err(error));
        }
        self.length += self.pending.len() as u64;
        self.pending.clear();
        Ok(())
    }

    fn is_intact_at(&self, path: &Path) -> bool {
        let (Ok(named), Ok(open)) = (fs::metadata(path), self.file.metadata()) else {
            return false;
        };
        (named.ino(), named.len()) == (open.ino(), self.length)
    }
}

fn digest(file: &File, length: u64) -> io::Result<Digest> {
    let (mut source, mut digest) =
        (BufReader::with_capacity(1 << 16, file.take(length)), Digest::default());
    while let bytes @ [_, ..] = source.fill_buf()? {
        let taken = bytes.len();
        digest = digest.and(bytes);
        source.consume(taken);
    }
    Ok(digest)
}
