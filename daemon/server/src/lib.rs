//! The daemon: one thread owns the layout, and every way in reaches it over one bounded channel.
//!
//! ```text
//! socket ─ reader of each client ─┐                    ┌─ outbox of each client
//! watch ── follower of each file ─┼─ owner ─ ledger ───┼─ state: journal, snapshot
//! solve ── waiter for each child ─┘                    └─ result file, feed
//! ```
//!
//! The owner never waits for a client, and no reply leaves before the journal has its commit.

mod error;
mod feed;
mod ledger;
mod link;
mod owner;
mod paths;
mod socket;
mod solve;
mod state;
mod view;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;

use nudge_formats::layout::Loaded;
use nudge_formats::rpc::Defaults;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

pub use crate::error::Error;
pub use crate::feed::{Feed, Subscription};
use crate::link::Link;
use crate::owner::Owner;
pub use crate::state::journal::Durability;
pub use crate::state::{StateFolder, connect};
pub use crate::view::View;

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The file that the layout was read from.
    pub layout: PathBuf,
    /// The ops files to follow.
    pub watch: Vec<PathBuf>,
    pub result: Option<PathBuf>,
    pub durability: Durability,
    pub start: Start,
    pub defaults: Defaults,
}

/// What to do with the state that the folder holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    #[default]
    Resume,
    /// Resumes, up to any damage in the journal.
    Recover,
    /// Discards it.
    Fresh,
}

/// A daemon that is ready to run.
pub struct Daemon {
    folder: StateFolder,
    owner: Owner,
}

impl Daemon {
    /// Brings the layout to the last commit that `folder` knows.
    pub fn open(folder: StateFolder, loaded: Loaded, config: Config) -> Result<Self, Error> {
        // With a handler, a write past the limit on file size fails as it would on a full disk.
        signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)))?;
        Ok(Self { owner: Owner::open(folder.path(), loaded, config)?, folder })
    }

    /// A way to follow the daemon from other threads, once it runs.
    pub fn feed(&self) -> Feed {
        Feed::new(self.owner.link())
    }

    /// Serves until a `stop` request, SIGINT or SIGTERM. This thread becomes the owner.
    pub fn run(self) -> Result<(), Error> {
        let Self { folder, mut owner } = self;
        let (scale, defaults) = (owner.ledger.layout.frame().scale, owner.config.defaults);
        stop_on_signals(owner.link())?;
        for (index, file) in owner.paths.watched.iter().enumerate() {
            watch::start(index, file.clone(), scale, defaults.limits, owner.link())?;
        }
        let listener = folder
            .listen()
            .map_err(|error| Error::io("cannot listen on", &folder.socket(), error))?;
        let clients = owner.clients.clone();
        clients.accept(listener, scale, defaults, owner.link())?;
        let (cells, seq) = (owner.ledger.layout.len(), owner.ledger.seq());
        tracing::info!("serving {cells} cells at commit {seq} on {}", folder.socket().display());

        owner.serve().map_err(Error::Sync)?;
        let last_replies = owner.close().map_err(Error::Sync)?;
        // Whoever asked for the stop may start the next daemon as soon as the reply comes.
        drop(folder);
        last_replies.deliver();
        clients.drain();
        Ok(())
    }
}

fn stop_on_signals(link: Link) -> std::io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let wait = move || signals.forever().for_each(|_| link.tell(Owner::stop));
    thread::Builder::new().spawn(wait).map(drop)
}
