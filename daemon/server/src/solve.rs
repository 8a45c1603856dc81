//! The `solve` method. A plugin runs in a child process, a thread waits for it, and the daemon
//! goes on answering. The reply comes when the solve ends, and so may overtake or trail others.

mod files;
mod resident;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use nudge_formats::rpc::reply::Answer;
use nudge_formats::rpc::{Code, Error, Solve, Subject};
use nudge_host::Isolated;
use nudge_model::Progress;
use serde_json::value::RawValue;

use self::resident::Region;
use crate::link::Link;
use crate::owner::{Owner, Replies};
use crate::socket::Client;

pub(crate) const MAX_SOLVES: usize = 4;

/// The solves that are running, by ticket.
#[derive(Default)]
pub(crate) struct Solves {
    running: BTreeMap<u64, (Waiting, JoinHandle<()>)>,
    started: u64,
}

/// Who gets the reply.
pub(crate) struct Waiting {
    pub(crate) client: Arc<Client>,
    pub(crate) id: Option<Box<RawValue>>,
}

/// The long part of a solve, which gives the short part that the owner has to do.
type Work = Box<dyn FnOnce(&dyn Progress) -> Result<Landing, Error> + Send>;
type Landing = Box<dyn FnOnce(&mut Owner) -> Answer + Send>;

impl Owner {
    pub(crate) fn start_solve(&mut self, solve: Solve, waiting: Waiting) {
        self.solves.started += 1;
        let ticket = self.solves.started;
        let interest = Interest { link: self.link(), client: Arc::clone(&waiting.client) };
        let thread = self.prepare(solve).and_then(|work| {
            let run = move || {
                let landing = work(&interest);
                interest.link.tell(move |owner| owner.finish_solve(ticket, landing));
            };
            thread::Builder::new().spawn(run).map_err(|error| Error::new(Code::Busy, error))
        });
        match thread {
            Ok(thread) => drop(self.solves.running.insert(ticket, (waiting, thread))),
            Err(error) => self.replies.reply(&waiting.client, waiting.id.as_deref(), &Err(error)),
        }
    }

    fn prepare(&self, Solve { plugin, options, timeout, subject }: Solve) -> Result<Work, Error> {
        if self.solves.count() >= MAX_SOLVES {
            return Err(Error::new(
                Code::Busy,
                format!("the limit is {MAX_SOLVES} solves at once"),
            ));
        }
        let child = Isolated { plugin, deadline: timeout };
        Ok(match subject {
            Subject::Layout { window, limits, dry_run } => {
                let region = Region::cut(&self.ledger, window);
                Box::new(move |progress| {
                    let placement = region.solve(&child, &options, progress)?;
                    Ok(Box::new(move |owner| region.land(owner, &placement, limits, dry_run)))
                })
            }
            Subject::Files { kind, inputs, output, flags } => {
                let output = self.paths.output(&output)?;
                let command = files::command(kind, &inputs, &output, &flags, &child, &options)?;
                Box::new(move |progress| {
                    let summary = files::run(command, progress)?;
                    Ok(Box::new(|_| Ok(summary)))
                })
            }
        })
    }

    fn finish_solve(&mut self, ticket: u64, landing: Result<Landing, Error>) {
        if let Some((Waiting { client, id }, _)) = self.solves.running.remove(&ticket) {
            let answer = landing.and_then(|land| land(self));
            self.replies.reply(&client, id.as_deref(), &answer);
        }
    }
}

impl Solves {
    pub(crate) fn count(&self) -> usize {
        self.running.len()
    }

    /// Answers each with `error`. The daemon has stopped, so their threads are killing the children.
    pub(crate) fn abandon(self, error: &Error, replies: &mut Replies) {
        for (Waiting { client, id }, thread) in self.running.into_values() {
            replies.reply(&client, id.as_deref(), &Err(error.clone()));
            let _ = thread.join();
        }
    }
}

/// Cancels a solve that nobody waits for.
struct Interest {
    link: Link,
    client: Arc<Client>,
}

impl Progress for Interest {
    fn report(&self, _done: f64, _cost: Option<f64>) {}

    fn cancelled(&self) -> bool {
        self.link.is_stopped() || self.client.is_gone()
    }
}
