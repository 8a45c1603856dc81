//! Keeps the layout in step with one ops file.
//!
//! The journal has a hash of each line that was applied. If the file still starts with the bytes
//! that were last seen, it has only grown. Otherwise its lines are compared with those hashes, and
//! the layout rolls back to the first that differs. So it does not matter how a file was written.

use std::io;
use std::time::{Duration, Instant};

use nudge_formats::rpc::{Code, Error, OpLine, op_lines};
use nudge_formats::{Format, ReadError, Text};
use nudge_model::{Limits, Op, Scale};

use super::reading::{self, Stamp};
use super::{Standing, hash};
use crate::ledger::Ledger;
use crate::link::{Link, OPS_PER_JOB};
use crate::paths::WatchedFile;
use crate::state::stored::Digest;

/// How long a file has to stay too short before its lost lines are rolled back. Saving in place
/// empties a file for a moment, and that must undo nothing.
const SETTLING_TIME: Duration = Duration::from_secs(1);

pub(super) struct Follower {
    index: usize,
    file: WatchedFile,
    scale: Scale,
    limits: Limits,
    link: Link,
    standing: Standing,
    /// The stamp that was last seen, and since when.
    seen: Option<(Stamp, Instant)>,
    /// The text up to the end of the last line that was applied.
    applied: Option<Digest>,
    /// When to read the file again, even though it looks the same.
    retry: Retry,
}

#[derive(Clone, Copy, PartialEq)]
enum Retry {
    Never,
    Soon,
    /// Once the layout is past this commit, since the cause of a refusal may then be gone.
    After(u64),
}

/// Why a reading did not get to the end of the file.
enum Halt {
    /// The file is too short for now, or the daemon has stopped.
    Undecided,
    Paused(ReadError, Retry),
}

impl From<ReadError> for Halt {
    fn from(fault: ReadError) -> Self {
        Self::Paused(fault, Retry::Never)
    }
}

impl Follower {
    pub(super) fn new(
        index: usize,
        file: WatchedFile,
        scale: Scale,
        limits: Limits,
        link: Link,
    ) -> Self {
        let (standing, retry) = (Standing::Following, Retry::Never);
        Self { index, file, scale, limits, link, standing, seen: None, applied: None, retry }
    }

    /// Reads the file if there is any reason to, and acts on it.
    pub(super) fn look(&mut self, is_hinted: bool) {
        let stamp = match Stamp::of(&self.file.path) {
            Ok(stamp) => stamp,
            Err(error) => {
                self.seen = None;
                return self.report(match error.kind() {
                    io::ErrorKind::NotFound => Standing::Missing,
                    _ => Standing::Paused(ReadError::in_file(self.file.path.display(), error)),
                });
            }
        };
        let since = self.seen.filter(|&(seen, _)| seen == stamp).map(|(_, since)| since);
        if since.is_some() && !is_hinted && !self.is_retry_due() {
            return;
        }
        let since = since.unwrap_or_else(Instant::now);
        self.seen = Some((stamp, since));
        let (is_ripe, is_settled) = (stamp.is_ripe(), since.elapsed() >= SETTLING_TIME);
        let (standing, retry) = match self.read().and_then(|text| self.follow(&text, is_settled)) {
            Ok(standing) => (standing, Retry::Never),
            Err(Halt::Undecided) => (Standing::Following, Retry::Soon),
            Err(Halt::Paused(fault, retry)) => (Standing::Paused(fault), retry),
        };
        self.retry = if is_ripe { retry } else { Retry::Soon };
        self.report(standing);
    }

    fn read(&self) -> Result<Text, Halt> {
        let name = self.file.path.display().to_string();
        let bytes = reading::read(&self.file.path)
            .map_err(|error| Halt::Paused(ReadError::in_file(&name, error), Retry::Soon))?;
        Ok(Text::decode(&name, bytes)?)
    }

    fn is_retry_due(&self) -> bool {
        match self.retry {
            Retry::Never => false,
            Retry::Soon => true,
            Retry::After(seq) => self.link.ask(|owner| owner.ledger.seq()) != Some(seq),
        }
    }

    fn report(&mut self, standing: Standing) {
        if standing == self.standing || self.link.is_stopped() {
            return;
        }
        if let Standing::Paused(fault) = &standing {
            tracing::warn!("paused at {fault}");
        }
        self.standing = standing.clone();
        let index = self.index;
        self.link.tell(move |owner| owner.watched[index] = standing);
    }

    fn follow(&mut self, text: &Text, is_settled: bool) -> Result<Standing, Halt> {
        let bytes = text.content().as_bytes();
        let is_unchanged = |applied: &Digest| {
            bytes.get(..applied.length as usize).map(Digest::of) == Some(*applied)
        };
        let mut done = match self.applied.take().filter(is_unchanged) {
            Some(applied) => applied,
            None => Digest::of(&bytes[..self.reconcile(text, is_settled)?]),
        };
        let outcome = self.apply_after(&mut done, text);
        // A line that lacks its newline may yet grow, which is an edit.
        let is_whole = matches!(bytes[..done.length as usize].last(), None | Some(b'\n' | b'\r'));
        self.applied = is_whole.then_some(done);
        outcome
    }

    /// Rolls back what the text no longer holds, and gives the end of the lines that stay.
    fn reconcile(&self, text: &Text, is_settled: bool) -> Result<usize, Halt> {
        Format::expect(text, &[Format::Opt], "a stream of ops")?;
        let key = self.file.key.clone();
        let hashes = self.link.ask(move |owner| owner.ledger.applied_lines(&key).collect());
        let hashes: Vec<u32> = hashes.ok_or(Halt::Undecided)?;
        let (mut lines, mut keep, mut end) = (op_lines(text).peekable(), 0, 0);
        while let Some(line) = lines.next_if(|line| hashes.get(keep) == Some(&hash(line))) {
            (keep, end) = (keep + 1, text.content().len().min(line.span().end + 1));
        }
        if keep == hashes.len() {
            return Ok(end);
        }

        let edited = lines.next();
        if !is_settled && !edited.as_ref().is_some_and(|line| is_complete(line, text.content())) {
            return Err(Halt::Undecided);
        }
        let key = self.file.key.clone();
        let outcome = self.link.ask(move |owner| {
            let draft = owner.ledger.draft_roll_back(key, keep);
            let refusal = draft.and_then(|draft| owner.commit(draft)).err();
            refusal.map(|refusal| (refusal, owner.ledger.seq()))
        });
        let (at, what) = match edited {
            Some(line) => (line.span().start, "this line was applied and has been edited"),
            None => (end, "the lines from here on were applied and have been removed"),
        };
        if let Some((refusal, seq)) = outcome.ok_or(Halt::Undecided)? {
            let fault = text.error_at(at, format_args!("{what}, but {refusal}"));
            return Err(Halt::Paused(fault, retry_for(&refusal, seq)));
        }
        let count = hashes.len() - keep;
        tracing::warn!("{}", text.error_at(at, format_args!("{what}; ops rolled back: {count}")));
        Ok(end)
    }

    /// Applies the lines after `done`, which grows with them.
    fn apply_after(&mut self, done: &mut Digest, text: &Text) -> Result<Standing, Halt> {
        let start = done.length as usize;
        let rest = Text::new("", &text.content()[start..]);
        let fault = |line: &OpLine, cause: &str| text.error_at(start + line.span().start, cause);
        let mut lines = op_lines(&rest).peekable();
        loop {
            let (mut batch, mut ops, mut unreadable) = (Vec::new(), Vec::new(), None);
            while batch.len() < OPS_PER_JOB
                && unreadable.is_none()
                && let Some(line) = lines.next_if(|line| is_complete(line, rest.content()))
            {
                match line.read(self.scale, self.limits) {
                    Ok((op, limits)) => ops.push((op, limits, hash(&line))),
                    Err(error) => unreadable = Some(fault(&line, &error.cause)),
                }
                batch.push(line);
            }
            if batch.is_empty() {
                let waiting =
                    lines.next().map(|line| fault(&line, "the line waits for its newline"));
                return Ok(waiting.map_or(Standing::Following, Standing::Waiting));
            }
            let (count, refusal) = self.submit(ops).ok_or(Halt::Undecided)?;
            if let Some(last) = batch[..count].last() {
                *done = done.and(
                    &text.content().as_bytes()[done.length as usize..=start + last.span().end],
                );
                self.standing = Standing::Following;
            }
            if let Some((refusal, seq)) = refusal {
                return Err(Halt::Paused(
                    fault(&batch[count], &refusal.message),
                    retry_for(&refusal, seq),
                ));
            }
            unreadable.map_or(Ok(()), Err)?;
        }
    }

    /// Has the owner commit `ops`. Tells how many it did, and any refusal with the `seq` then.
    fn submit(&self, ops: Vec<(Op, Limits, u32)>) -> Option<(usize, Option<(Error, u64)>)> {
        let (index, key) = (self.index, self.file.key.clone());
        self.link.ask(move |owner| {
            for (count, &(ref op, limits, hash)) in ops.iter().enumerate() {
                let draft = |ledger: &Ledger, change| ledger.draft_line(change, key.clone(), hash);
                if let Err(refusal) = owner.perform(op, limits, draft) {
                    return (count, Some((refusal, owner.ledger.seq())));
                }
                owner.watched[index] = Standing::Following;
            }
            (ops.len(), None)
        })
    }
}

fn retry_for(refusal: &Error, seq: u64) -> Retry {
    if refusal.code == Code::Storage as i32 { Retry::Soon } else { Retry::After(seq) }
}

fn is_complete(line: &OpLine, content: &str) -> bool {
    line.span().end < content.len()
}
