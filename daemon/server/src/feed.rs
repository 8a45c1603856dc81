//! Lets another thread of this process follow the layout, without ever holding up an op.

use std::sync::Arc;

use crossbeam_channel::{Receiver, bounded};
use nudge_model::{ChangeSet, Snapshot};
use serde_json::Value;

use crate::link::Link;

/// How far a follower may fall behind.
const QUEUED_COMMITS: usize = 4096;

/// A commit's `seq` and its change. That of an undo is the net change back.
pub(crate) type Commit = (u64, Arc<ChangeSet>);

#[derive(Clone)]
pub struct Feed(Link);

pub struct Subscription {
    pub seq: u64,
    /// The layout after commit `seq`.
    pub snapshot: Snapshot,
    /// Every later commit. It disconnects if its reader falls behind, who may then subscribe again.
    pub commits: Receiver<(u64, Arc<ChangeSet>)>,
}

impl Feed {
    pub(crate) fn new(link: Link) -> Self {
        Self(link)
    }

    /// `None` once the daemon has stopped.
    pub fn subscribe(&self) -> Option<Subscription> {
        let (sender, commits) = bounded(QUEUED_COMMITS);
        self.0.ask(|owner| {
            owner.followers.push(sender);
            Subscription {
                seq: owner.ledger.seq(),
                snapshot: owner.ledger.layout.snapshot(),
                commits,
            }
        })
    }

    /// The result of the `status` method; `None` once the daemon has stopped.
    pub fn status(&self) -> Option<Value> {
        self.0.ask(|owner| owner.status())
    }
}
