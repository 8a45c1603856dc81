//! The journal: a title, the layout's identity, and one frame for each commit.
//!
//! A record is handed to the kernel before its reply is sent, so the death of the process loses
//! nothing. [`Durability`] says when it reaches the disk.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::stored::Record;
use super::{DROPPED, Identity, JOURNAL, frame, replace};

/// How often [`Durability::Batch`] syncs.
const BATCH_INTERVAL: Duration = Duration::from_secs(1);

/// What survives a power cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Durability {
    /// Every commit that was acknowledged.
    Always,
    /// All but the last second or so.
    #[default]
    Batch,
    /// Whatever the system has written out by itself.
    Never,
}

impl Durability {
    pub const ALL: [Self; 3] = [Self::Always, Self::Batch, Self::Never];

    pub const fn name(self) -> &'static str {
        ["always", "batch", "never"][self as usize]
    }
}

pub(crate) struct Journal {
    path: PathBuf,
    file: Arc<File>,
    /// The end of the last record that was read or written.
    end: u64,
    durability: Durability,
    /// When the oldest write that awaits a sync was made.
    unsynced_since: Option<Instant>,
    syncing: Option<JoinHandle<io::Result<()>>>,
    buffer: Vec<u8>,
}

/// What follows the last record that could be replayed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Tail {
    Clean,
    /// Part of a record, as an interrupted write leaves.
    Torn,
    /// A bad record, with more after it.
    Damaged(String),
}

impl Journal {
    pub(crate) fn path_in(folder: &Path) -> PathBuf {
        folder.join(JOURNAL)
    }

    /// Starts an empty journal in place of any other.
    pub(crate) fn create(folder: &Path, identity: &Identity) -> io::Result<()> {
        let mut bytes = frame::title(JOURNAL).into_bytes();
        frame::write(identity, &mut bytes)?;
        replace(&Self::path_in(folder), |out| out.write_all(&bytes))?;
        // The folder may be new as well. Its parent need not be readable.
        File::open(folder.join("..")).map_or(Ok(()), |parent| parent.sync_all())
    }

    /// Opens the journal just before its first record.
    pub(crate) fn open(folder: &Path, durability: Durability) -> io::Result<(Self, Identity)> {
        let path = Self::path_in(folder);
        let mut file = File::options().read(true).write(true).open(&path)?;
        frame::expect_title(JOURNAL, &mut file)?;
        let identity = frame::expect(&mut file)?;
        let (end, file, buffer) = (file.stream_position()?, Arc::new(file), Vec::new());
        // A daemon that was killed may have left records that are not on disk yet.
        let unsynced_since = Some(Instant::now());
        Ok((Self { path, file, end, durability, unsynced_since, syncing: None, buffer }, identity))
    }

    pub(crate) fn end(&self) -> u64 {
        self.end
    }

    pub(crate) fn file_length(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    pub(super) fn file(&self) -> Arc<File> {
        Arc::clone(&self.file)
    }

    /// Gives `apply` each record from byte `start` on, with its offset, up to the first that is
    /// unsound or that `apply` rejects.
    pub(crate) fn replay(
        &mut self,
        start: u64,
        mut apply: impl FnMut(u64, Record) -> Result<(), String>,
    ) -> io::Result<Tail> {
        let mut source = BufReader::with_capacity(1 << 16, self.reader_at(start)?);
        let mut end = start;
        let fault = loop {
            let Some(payload) = frame::read(&mut source)? else { break None };
            let record = payload.decode().map_err(|error| error.to_string());
            match record.and_then(|record| apply(end, record)) {
                Ok(()) => end += payload.frame_bytes(),
                Err(cause) => break Some(cause),
            }
        };
        self.end = end;
        let rest = self.tail()?;
        Ok(match fault {
            Some(cause) => Tail::Damaged(cause),
            None if rest.is_empty() => Tail::Clean,
            None if frame::occurs_in(&rest) => Tail::Damaged("a checksum is wrong".to_owned()),
            None => Tail::Torn,
        })
    }

    /// Moves all that follows the last replayed record into a file of its own, and tells how many
    /// bytes went where.
    pub(crate) fn drop_tail(&mut self) -> io::Result<(usize, PathBuf)> {
        let (rest, aside) = (self.tail()?, self.path.with_file_name(DROPPED));
        replace(&aside, |out| out.write_all(&rest))?;
        self.file.set_len(self.end)?;
        self.file.sync_data()?;
        Ok((rest.len(), aside))
    }

    pub(crate) fn read(&self, offset: u64) -> io::Result<Record> {
        frame::expect(&mut self.reader_at(offset)?).map_err(|error| {
            let path = self.path.display();
            io::Error::new(error.kind(), format!("cannot read {path} at byte {offset}: {error}"))
        })
    }

    /// Adds a record, whole or not at all, and gives its offset.
    pub(crate) fn append(&mut self, record: &Record) -> io::Result<u64> {
        self.buffer.clear();
        frame::write(record, &mut self.buffer)?;
        let offset = self.end;
        if let Err(error) = self.file.write_all_at(&self.buffer, offset) {
            // If this fails too, the part that was written is a torn tail.
            let _ = self.file.set_len(offset);
            let path = self.path.display();
            return Err(io::Error::new(error.kind(), format!("cannot write {path}: {error}")));
        }
        self.end += self.buffer.len() as u64;
        self.unsynced_since.get_or_insert_with(Instant::now);
        Ok(offset)
    }

    /// Does what the durability asks for before replies go out. After an error, nobody can tell
    /// what the disk holds, so there is no going on.
    pub(crate) fn settle(&mut self) -> io::Result<()> {
        if self.syncing.as_ref().is_some_and(JoinHandle::is_finished) {
            self.await_sync()?;
        }
        let Some(since) = self.unsynced_since else { return Ok(()) };
        match self.durability {
            Durability::Always => self.file.sync_data()?,
            Durability::Batch if self.syncing.is_none() && since.elapsed() >= BATCH_INTERVAL => {
                let file = self.file();
                self.syncing = Some(thread::Builder::new().spawn(move || file.sync_data())?);
            }
            Durability::Batch | Durability::Never => return Ok(()),
        }
        self.unsynced_since = None;
        Ok(())
    }

    pub(crate) fn close(mut self) -> io::Result<()> {
        self.await_sync()?;
        if self.durability == Durability::Never { Ok(()) } else { self.file.sync_data() }
    }

    fn await_sync(&mut self) -> io::Result<()> {
        self.syncing.take().and_then(|thread| thread.join().ok()).unwrap_or(Ok(()))
    }

    fn tail(&self) -> io::Result<Vec<u8>> {
        let mut rest = Vec::new();
        self.reader_at(self.end)?.read_to_end(&mut rest).map(|_| rest)
    }

    /// Writes go by offset, so the file's cursor is free for reading.
    fn reader_at(&self, offset: u64) -> io::Result<&File> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(offset)).map(|_| file)
    }
}
