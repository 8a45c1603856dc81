//! The state folder: all that a daemon keeps on disk, and the socket that leads to it.
//!
//! | File | Holds |
//! |---|---|
//! | `lock` | The daemon's process id. The kernel lets go of the lock however the process ends. |
//! | `journal` | Every commit since the layout was first loaded. |
//! | `snapshot` | The state at one point of the journal, so that a restart replays only the rest. |
//! | `dropped` | The bytes that were last cut off the journal. |

mod frame;
mod identity;
pub(crate) mod journal;
pub(crate) mod snapshot;
pub(crate) mod stored;

use std::fs::{self, DirBuilder, File, Permissions, TryLockError};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

pub(crate) use identity::Identity;

use crate::Error;

const LOCK: &str = "lock";
const SOCKET: &str = "socket";
const JOURNAL: &str = "journal";
const SNAPSHOT: &str = "snapshot";
const DROPPED: &str = "dropped";
/// The extension of a file that is not yet complete.
const DRAFT: &str = "new";
/// The room for a path in a socket address, on the system that has the least.
const MAX_SOCKET_PATH: usize = 103;

/// A state folder that no other daemon has.
#[derive(Debug)]
pub struct StateFolder {
    path: PathBuf,
    _lock: File,
}

impl StateFolder {
    /// Makes the folder if need be, locks it, and clears away the socket of a daemon that died.
    pub fn claim(path: &Path) -> Result<Self, Error> {
        let fail = |error| Error::io("cannot use the state folder", path, error);
        make_private(path).map_err(fail)?;
        let mut lock = open_private(&path.join(LOCK)).map_err(fail)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(error)) => return Err(fail(error)),
            Err(TryLockError::WouldBlock) => {
                let process = io::read_to_string(lock).unwrap_or_default().trim().to_owned();
                return Err(Error::Taken { folder: path.to_owned(), process });
            }
        }
        // The id only improves a message, so a full disk is no reason to stop here.
        let _ = lock.set_len(0).and_then(|()| writeln!(lock, "{}", std::process::id()));
        remove_socket(&path.join(SOCKET)).map_err(fail)?;
        Ok(Self { path: fs::canonicalize(path).map_err(fail)?, _lock: lock })
    }

    /// The canonical path.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn socket(&self) -> PathBuf {
        self.path.join(SOCKET)
    }

    /// The socket takes its name only once it is private and takes connections.
    pub(crate) fn listen(&self) -> io::Result<UnixListener> {
        let draft = self.socket().with_extension(DRAFT);
        remove_socket(&draft)?;
        let listener = by_short_path(&draft, |path| UnixListener::bind(path))?;
        fs::set_permissions(&draft, Permissions::from_mode(0o600))?;
        fs::rename(draft, self.socket())?;
        Ok(listener)
    }
}

impl Drop for StateFolder {
    fn drop(&mut self) {
        // If this fails, the next daemon clears it away.
        let _ = remove_socket(&self.socket());
    }
}

/// Connects to the daemon of a state folder.
pub fn connect(folder: &Path) -> io::Result<UnixStream> {
    by_short_path(&folder.join(SOCKET), |path| UnixStream::connect(path))
}

/// Whether `path`, which is canonical, is one of the daemon's files in `folder`.
pub(crate) fn holds(folder: &Path, path: &Path) -> bool {
    path.parent() == Some(folder) && is_ours(path)
}

fn is_ours(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let stem = name.strip_suffix(DRAFT).and_then(|rest| rest.strip_suffix('.')).unwrap_or(name);
    [LOCK, SOCKET, JOURNAL, SNAPSHOT, DROPPED].contains(&stem)
}

/// A folder that also holds other files keeps its mode. Each of our files is private anyway.
fn make_private(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)?;
    if fs::metadata(path)?.uid() != rustix::process::geteuid().as_raw() {
        return Err(io::Error::other("it belongs to another user"));
    }
    if fs::read_dir(path)?.flatten().all(|entry| is_ours(&entry.path())) {
        fs::set_permissions(path, Permissions::from_mode(0o700))?;
    }
    Ok(())
}

fn open_private(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).mode(0o600).open(path)
}

/// Replaces a file in such a way that a power cut leaves either the old one or the new.
fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let draft = path.with_extension(DRAFT);
    let written = open_private(&draft).and_then(|file| {
        file.set_len(0)?;
        let mut out = BufWriter::new(&file);
        fill(&mut out)?;
        out.flush()?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    if written.is_err() {
        // Most likely the disk is full, and the journal needs the room.
        remove_if_there(&draft)?;
    }
    written.and_then(|()| File::open(path.with_file_name("."))?.sync_all())
}

fn remove_if_there(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

fn remove_socket(path: &Path) -> io::Result<()> {
    if fs::symlink_metadata(path).is_ok_and(|found| !found.file_type().is_socket()) {
        return Err(io::Error::other(format!("{} is not a socket", path.display())));
    }
    remove_if_there(path)
}

/// Reaches a socket whose path is too long for an address through a link to its folder.
fn by_short_path<T>(socket: &Path, reach: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    if socket.as_os_str().len() <= MAX_SOCKET_PATH {
        return reach(socket);
    }
    let scratch = tempfile::tempdir_in("/tmp")?;
    let link = scratch.path().join("state");
    std::os::unix::fs::symlink(std::path::absolute(socket.with_file_name("."))?, &link)?;
    reach(&link.join(socket.file_name().unwrap_or_default()))
}
