//! The one way from any other thread to the owner of the layout: a bounded channel of jobs.

use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded, select_biased};

use crate::owner::Owner;

/// A full channel makes senders wait, which is how a flood of requests is slowed down.
pub(crate) const QUEUED_JOBS: usize = 8;
/// The most ops that a sender puts in one job, so that the others' turn comes soon.
pub(crate) const OPS_PER_JOB: usize = 32;

pub(crate) type Job = Box<dyn FnOnce(&mut Owner) + Send>;

#[derive(Clone)]
pub(crate) struct Link {
    jobs: Sender<Job>,
    /// Carries nothing, and disconnects when the inbox is dropped.
    alive: Receiver<()>,
}

pub(crate) struct Inbox {
    jobs: Receiver<Job>,
    _alive: Sender<()>,
}

pub(crate) fn channel() -> (Link, Inbox) {
    let ((jobs, queue), (_alive, alive)) = (bounded(QUEUED_JOBS), bounded(0));
    (Link { jobs, alive }, Inbox { jobs: queue, _alive })
}

impl Link {
    /// Has the owner run `job`, unless the daemon has stopped.
    pub(crate) fn tell(&self, job: impl FnOnce(&mut Owner) + Send + 'static) {
        let _ = self.jobs.send(Box::new(job));
    }

    /// Has the owner run `job`, and waits for the outcome. There is none once the daemon stops.
    pub(crate) fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Owner) -> T + Send + 'static,
    ) -> Option<T> {
        let (answer, outcome) = bounded(1);
        self.tell(move |owner| drop(answer.send(job(owner))));
        select_biased! {
            recv(outcome) -> outcome => outcome.ok(),
            recv(self.alive) -> _ => None,
        }
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.alive.try_recv() == Err(TryRecvError::Disconnected)
    }
}

impl Inbox {
    pub(crate) fn wait(&self, patience: Duration) -> Option<Job> {
        self.jobs.recv_timeout(patience).ok()
    }

    pub(crate) fn take(&self) -> Option<Job> {
        self.jobs.try_recv().ok()
    }
}
