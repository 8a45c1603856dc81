//! Watched files: when to read one, and how it stands.
//!
//! Events on the parent folder make a change known within a millisecond, but they are only hints:
//! they can be lost, and NFS sends none. So each file is also polled.

mod follower;
mod reading;

use std::io;
use std::path::Path;
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Sender, bounded};
use notify::{Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use nudge_formats::ReadError;
use nudge_formats::rpc::OpLine;
use nudge_model::{Limits, Scale};
use serde_json::{Value, json};

use self::follower::Follower;
use crate::link::Link;
use crate::paths::WatchedFile;

const POLL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Standing {
    /// Every line is applied, or soon will be.
    Following,
    Missing,
    /// The last line has no newline yet.
    Waiting(ReadError),
    Paused(ReadError),
}

impl Standing {
    /// The file's entry in `status`.
    pub(crate) fn describe(&self, path: &Path, applied: usize) -> Value {
        let (state, fault) = match self {
            Self::Following => ("following", None),
            Self::Missing => ("missing", None),
            Self::Waiting(fault) => ("waiting", Some(fault)),
            Self::Paused(fault) => ("paused", Some(fault)),
        };
        let mut entry = json!({"path": path.to_string_lossy(), "state": state, "applied": applied});
        if let Some(ReadError { line, cause, .. }) = fault {
            if let Some((number, text)) = line {
                (entry["line"], entry["text"]) = (json!(number), json!(text));
            }
            entry["cause"] = json!(cause);
        }
        entry
    }
}

/// Follows a file, on a thread of its own. `index` is its place among the owner's watched files.
pub(crate) fn start(
    index: usize,
    file: WatchedFile,
    scale: Scale,
    limits: Limits,
    link: Link,
) -> io::Result<()> {
    let run = move || {
        let (path, (hint, hints)) = (file.path.clone(), bounded(1));
        let mut follower = Follower::new(index, file, scale, limits, link.clone());
        let (mut watcher, mut is_hinted) = (None, true);
        while !link.is_stopped() {
            // The folder may come late, or be made anew, which ends the watch on it.
            let folder = path.parent().and_then(reading::identity);
            if watcher.as_ref().map(|(watched, _)| *watched) != folder {
                watcher = folder.map(|folder| (folder, watch_folder(&path, hint.clone())));
            }
            follower.look(is_hinted);
            is_hinted = hints.recv_timeout(POLL_INTERVAL).is_ok();
        }
    };
    thread::Builder::new().spawn(run).map(drop)
}

/// Blind to spacing and comments. Journals hold these, so it must not change.
pub(crate) fn hash(line: &OpLine) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for word in line.words() {
        hasher.update(word.as_bytes());
        hasher.update(b" ");
    }
    hasher.finalize()
}

/// Sends a hint whenever `file` may have changed, for as long as the watcher is kept.
fn watch_folder(file: &Path, hint: Sender<()>) -> Option<RecommendedWatcher> {
    let (folder, name) = (file.parent()?, file.file_name()?.to_owned());
    let on_event = move |event: notify::Result<Event>| {
        let is_about_file = |event: Event| {
            event.need_rescan() || event.paths.iter().any(|path| path.file_name() == Some(&name))
        };
        if event.map_or(true, is_about_file) {
            // If the channel is full, a hint is on its way already.
            let _ = hint.try_send(());
        }
    };
    let config = notify::Config::default().with_event_kinds(EventKindMask::CORE);
    RecommendedWatcher::new(on_event, config)
        .and_then(|mut watcher| {
            watcher.watch(folder, RecursiveMode::NonRecursive).map(|()| watcher)
        })
        .inspect_err(|error| tracing::warn!("only polling {}: {error}", file.display()))
        .ok()
}
