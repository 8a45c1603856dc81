//! The one thread that owns the layout. It runs jobs in turn, and holds their replies back until
//! the journal is as safe as was promised, so that pipelined ops share a sync.

mod changes;
mod meter;
mod methods;
mod replies;

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use nudge_formats::layout::{Loaded, Source};
use nudge_formats::rpc::{Code, Error, reply};
use nudge_model::ChangeSet;

use self::meter::Meter;
pub(crate) use self::replies::Replies;
use crate::feed::Commit;
use crate::ledger::{Draft, Ledger};
use crate::link::{self, Inbox, Link, QUEUED_JOBS};
use crate::paths::Paths;
use crate::socket::{Client, Clients};
use crate::solve::Solves;
use crate::watch::Standing;
use crate::{Config, Durability};

/// How often the chores are done that no request calls for.
const TICK: Duration = Duration::from_millis(250);

pub(crate) struct Owner {
    pub(crate) ledger: Ledger,
    pub(crate) config: Config,
    pub(crate) paths: Paths,
    pub(crate) clients: Clients,
    pub(crate) replies: Replies,
    pub(crate) solves: Solves,
    /// One for each of `paths.watched`.
    pub(crate) watched: Vec<Standing>,
    pub(crate) followers: Vec<Sender<Commit>>,
    subscribers: Vec<Arc<Client>>,
    source: Source,
    /// That of the layout file, if it has a netlist.
    first_wirelength: Option<i128>,
    meter: Meter,
    link: Link,
    inbox: Inbox,
    is_stopping: bool,
}

impl Owner {
    pub(crate) fn open(
        folder: &Path,
        loaded: Loaded,
        config: Config,
    ) -> Result<Self, crate::Error> {
        let Loaded { design, source, .. } = loaded;
        let (paths, first_wirelength) = (Paths::new(folder, &config)?, design.wirelength());
        let ledger = Ledger::open(folder, design, &config)?;
        let (link, inbox) = link::channel();
        Ok(Self {
            watched: vec![Standing::Following; paths.watched.len()],
            ledger,
            config,
            paths,
            clients: Clients::default(),
            replies: Replies::default(),
            solves: Solves::default(),
            followers: Vec::new(),
            subscribers: Vec::new(),
            source,
            first_wirelength,
            meter: Meter::default(),
            link,
            inbox,
            is_stopping: false,
        })
    }

    pub(crate) fn link(&self) -> Link {
        self.link.clone()
    }

    /// Runs jobs until one asks for a stop. Fails only if the journal cannot be synced.
    pub(crate) fn serve(&mut self) -> io::Result<()> {
        let mut last_tick = Instant::now();
        loop {
            if let Some(job) = self.inbox.wait(TICK) {
                job(self);
            }
            if self.is_stopping || self.config.durability == Durability::Always {
                self.run_queued_jobs();
            }
            if self.is_stopping {
                return Ok(());
            }
            self.ledger.settle()?;
            std::mem::take(&mut self.replies).deliver();
            self.ledger.snapshot_if_due();
            if last_tick.elapsed() >= TICK {
                last_tick = Instant::now();
                self.ledger.mend_result();
                self.subscribers.retain(|client| !client.is_gone());
            }
        }
    }

    pub(crate) fn stop(&mut self) {
        self.is_stopping = true;
    }

    /// Makes every commit safe, and gives the replies that may then go out.
    pub(crate) fn close(self) -> io::Result<Replies> {
        let Self { ledger, mut replies, solves, inbox, .. } = self;
        drop(inbox);
        solves.abandon(&stopping(), &mut replies);
        ledger.close().map(|()| replies)
    }

    /// Makes a commit, and tells all who listen.
    pub(crate) fn commit(&mut self, draft: Draft) -> Result<Arc<ChangeSet>, Error> {
        let (change, seq) = (Arc::new(self.ledger.commit(draft)?), self.ledger.seq());
        self.followers.retain(|follower| follower.try_send((seq, Arc::clone(&change))).is_ok());
        if !self.subscribers.is_empty() {
            let line = reply::commit_notification(seq, &change, self.ledger.layout.frame());
            self.subscribers.retain(|client| {
                let keeps_up = !self.replies.is_swamped(client);
                let last_word = (!keeps_up).then(|| reply::overflow_notification(seq));
                self.replies.hold(client, last_word.as_ref().unwrap_or(&line));
                keeps_up
            });
        }
        Ok(change)
    }

    fn run_queued_jobs(&mut self) {
        for _ in 0..QUEUED_JOBS {
            let Some(job) = self.inbox.take() else { return };
            job(self);
        }
    }
}

fn stopping() -> Error {
    Error::new(Code::Stopping, "the daemon is stopping")
}
