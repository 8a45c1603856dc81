//! The files that a daemon depends on, none of which an output may overwrite.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use nudge_formats::rpc::{self, Code};
use nudge_model::Name;

use crate::{Config, Error, state};

/// All paths but those of watched files are canonical.
pub(crate) struct Paths {
    folder: PathBuf,
    pub(crate) layout: PathBuf,
    result: Option<PathBuf>,
    pub(crate) watched: Vec<WatchedFile>,
}

#[derive(Clone, Debug)]
pub(crate) struct WatchedFile {
    /// Absolute. It may be a link, which is followed anew for each reading.
    pub(crate) path: PathBuf,
    /// Its name in the journal: the way to it from the state folder, so that the two can move together.
    pub(crate) key: Name,
}

impl Paths {
    pub(crate) fn new(folder: &Path, config: &Config) -> Result<Self, Error> {
        let layout = resolve(&config.layout)?;
        let mut paths =
            Self { folder: folder.to_owned(), layout, result: None, watched: Vec::new() };
        for file in &config.watch {
            paths.expect_unused(file, "a watched file")?;
            if file.is_dir() {
                return Err(Error::io("cannot watch", file, io::ErrorKind::IsADirectory.into()));
            }
            let path = resolve_folder(file)?;
            paths
                .watched
                .push(WatchedFile { key: route(folder, &path).to_string_lossy().into(), path });
        }
        if let Some(result) = &config.result {
            paths.expect_unused(result, "the result file")?;
            paths.result = Some(resolve(result)?);
        }
        Ok(paths)
    }

    /// The absolute path of a file that a request wants written. It may be the layout's.
    pub(crate) fn output(&self, path: &Path) -> Result<PathBuf, rpc::Error> {
        let refuse = |cause: &dyn std::fmt::Display| {
            rpc::Error::new(Code::Storage, format!("cannot write {}: {cause}", path.display()))
        };
        let resolved = resolve(path).map_err(|error| refuse(&error))?;
        match self.role_of(&resolved) {
            Some(role) => Err(refuse(&format_args!("it is {role}"))),
            // Writing to a pipe would wait for its reader.
            None if fs::metadata(path).is_ok_and(|found| !found.is_file()) => {
                Err(refuse(&"it is not a regular file"))
            }
            None => Ok(resolved),
        }
    }

    fn expect_unused(&self, path: &Path, second: &'static str) -> Result<(), Error> {
        let resolved = resolve(path)?;
        let role = self.role_of(&resolved).or((resolved == self.layout).then_some("the layout"));
        role.map_or(Ok(()), |first| Err(Error::SameFile { path: path.to_owned(), first, second }))
    }

    fn role_of(&self, path: &Path) -> Option<&'static str> {
        let is_it = |file: &WatchedFile| resolve(&file.path).is_ok_and(|watched| watched == path);
        if state::holds(&self.folder, path) {
            Some("a part of the state")
        } else if self.result.as_deref() == Some(path) {
            Some("the result file")
        } else {
            self.watched.iter().any(is_it).then_some("a watched file")
        }
    }
}

/// The canonical path of a file that need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| resolve_folder(path))
}

fn resolve_folder(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => Ok(resolve(folder)?.join(name)),
        _ => Ok(path),
    }
}

/// The relative path from one absolute path to another.
fn route(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect()
}
