//! Reads a file that somebody may be writing at this moment.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use nudge_formats::{Encoding, MAX_FILE_BYTES};

/// The coarsest clock of a file system. Within it, a file can change and keep its stamp.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// What tells, without reading a file, that it has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    inode: u64,
    length: u64,
    modified: SystemTime,
    changed: (i64, i64),
}

impl Stamp {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        // Opening a pipe would wait for its writer.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        // On NFS, only opening a file refreshes what is known of it.
        let found = File::open(path)?.metadata()?;
        let changed = (found.ctime(), found.ctime_nsec());
        Ok(Self { inode: found.ino(), length: found.len(), modified: found.modified()?, changed })
    }

    /// Whether any further change is sure to give another stamp.
    pub(super) fn is_ripe(&self) -> bool {
        !self.modified.elapsed().is_ok_and(|age| age < CLOCK_STEP)
    }
}

/// Tells a folder from another that has taken its name.
pub(super) fn identity(folder: &Path) -> Option<(u64, Option<SystemTime>)> {
    fs::metadata(folder).ok().map(|found| (found.ino(), found.created().ok()))
}

/// The bytes of the file, to the end of its last whole character.
pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > MAX_FILE_BYTES {
        return Err(io::Error::other(format!(
            "larger than the limit of {} GiB",
            MAX_FILE_BYTES >> 30
        )));
    }
    bytes.try_reserve_exact(length as usize)?;
    file.take(length).read_to_end(&mut bytes)?;
    bytes.truncate(whole_characters(&bytes));
    Ok(bytes)
}

/// The length without half of a UTF-16 character at the end, which would spoil the whole text.
fn whole_characters(bytes: &[u8]) -> usize {
    let high_byte = match Encoding::sniff(bytes) {
        Encoding::Utf16Le => 1,
        Encoding::Utf16Be => 0,
        Encoding::Utf8 | Encoding::Latin1 => return bytes.len(),
    };
    let (units, _) = bytes.as_chunks::<2>();
    let opens_pair = units.last().is_some_and(|unit| (0xd8..=0xdb).contains(&unit[high_byte]));
    2 * (units.len() - usize::from(opens_pair))
}
