//! Runs a plugin in a child process, where it may crash, hang or scribble on memory.
//!
//! The child is this same program. Its stdin is a socket to the parent, which carries a
//! [`Request`] and the problem one way and [`Reply`]s the other, each as a length and postcard
//! bytes. One more byte from the parent cancels the solve. When the socket closes,
//! because the parent has died, the child exits.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use nudge_abi::Portable;
use nudge_model::{Design, Kind, Options, Progress, dies, floorplan, partition};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Catalog, Checked, Error, check};

/// How often the parent looks at the clock, and the most often that the child reports progress.
const TICK: Duration = Duration::from_millis(20);
/// How long a child that has closed its socket may take to finish dying.
const LAST_BREATH: Duration = Duration::from_millis(500);

/// A problem that can be sent to a child process: any of the four.
pub trait Sendable:
    Portable<Solution: Serialize + DeserializeOwned + Send> + Serialize + DeserializeOwned
{
}

impl<P> Sendable for P where
    P: Portable<Solution: Serialize + DeserializeOwned + Send> + Serialize + DeserializeOwned
{
}

/// A solve in a child process. It works only inside `nudge`, whose `plugins --child` calls
/// [`serve_parent`].
#[derive(Clone, Debug)]
pub struct Isolated {
    /// A name or a path, looked up afresh for each solve. The default is the stock solver.
    pub plugin: Option<String>,
    /// When to kill the child. A time limit in the options merely asks it to finish.
    pub deadline: Duration,
}

#[derive(Clone, Copy, PartialEq)]
enum OnCancel {
    Kill,
    Ask,
}

#[derive(Serialize, Deserialize)]
struct Request {
    kind: Kind,
    plugin: Option<String>,
    options: Options,
}

#[derive(Serialize, Deserialize)]
enum Reply<Solution> {
    /// The plugin is loaded, and this is what to call it.
    Loaded(String),
    Progress {
        done: f64,
        cost: Option<f64>,
    },
    Finished(Result<Solution, Error>),
}

impl Isolated {
    /// Waits for the answer and checks it here. Cancelling `progress` kills the child.
    pub fn solve<P: Sendable>(
        &self,
        problem: &P,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Checked<P>, Error> {
        self.run(problem, options, progress, OnCancel::Kill)
    }

    /// As [`solve`](Self::solve), but cancelling asks the plugin for its best answer so far.
    pub fn solve_patiently<P: Sendable>(
        &self,
        problem: &P,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Checked<P>, Error> {
        self.run(problem, options, progress, OnCancel::Ask)
    }

    fn run<P: Sendable>(
        &self,
        problem: &P,
        options: &Options,
        progress: &dyn Progress,
        on_cancel: OnCancel,
    ) -> Result<Checked<P>, Error> {
        let started = Instant::now();
        let (socket, mut child) = Child::spawn()
            .map_err(|error| Error::Failed(format!("cannot start a plugin's process: {error}")))?;
        let request = Request { kind: P::KIND, plugin: self.plugin.clone(), options: *options };
        let mut author = format!("the plugin {}", self.plugin.as_deref().unwrap_or(P::KIND.name()));
        let solution = thread::scope(|scope| {
            let (sender, replies) = mpsc::sync_channel(1);
            scope.spawn(|| converse(&socket, &request, problem, sender));
            let mut listening = false;
            let outcome = loop {
                match replies.recv_timeout(TICK) {
                    Ok(Reply::Loaded(name)) => (author, listening) = (name, true),
                    Ok(Reply::Progress { done, cost }) => progress.report(done, cost),
                    Ok(Reply::Finished(outcome)) => break outcome,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        let how = child.status().map_or(String::new(), |it| format!(" ({it})"));
                        break Err(Error::Failed(format!("{author} crashed{how}")));
                    }
                }
                let cancelled = progress.cancelled().then_some(on_cancel);
                if cancelled == Some(OnCancel::Ask) && listening {
                    listening = (&socket).write_all(&[0]).is_err();
                }
                if cancelled == Some(OnCancel::Kill) || started.elapsed() >= self.deadline {
                    let seconds = started.elapsed().as_secs_f64();
                    break Err(Error::Failed(format!(
                        "{author} gave no answer in {seconds:.1} s, and was stopped"
                    )));
                }
            };
            // This ends the conversation even if the plugin has passed the socket on.
            let _ = socket.shutdown(std::net::Shutdown::Both);
            outcome
        });
        drop(child);
        check(&author, problem, solution?)
    }
}

/// The parent's end of the socket. Any error just ends the replies.
fn converse<P: Sendable>(
    socket: &UnixStream,
    request: &Request,
    problem: &P,
    replies: SyncSender<Reply<P::Solution>>,
) -> io::Result<()> {
    send(socket, request)?;
    send(socket, problem)?;
    while replies.send(receive(socket)?).is_ok() {}
    Ok(())
}

/// A command that runs this program again, on Linux even after a rebuild has replaced its file.
pub fn this_program() -> io::Result<Command> {
    let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let mut command = Command::new(running.map_or_else(env::current_exe, Ok)?);
    command.arg0("nudge");
    Ok(command)
}

/// A child process that is killed when dropped.
struct Child(std::process::Child);

impl Child {
    fn spawn() -> io::Result<(UnixStream, Self)> {
        let (ours, theirs) = UnixStream::pair()?;
        let mut command = this_program()?;
        // In a group of its own, it leaves Ctrl-C to the parent.
        command.process_group(0);
        command.args(["plugins", "--child"]).stdin(OwnedFd::from(theirs)).stdout(io::stderr());
        Ok((ours, Self(command.spawn()?)))
    }

    fn status(&mut self) -> Option<ExitStatus> {
        let asked = Instant::now();
        while asked.elapsed() < LAST_BREATH && matches!(self.0.try_wait(), Ok(None)) {
            thread::sleep(Duration::from_millis(1));
        }
        self.0.try_wait().ok().flatten()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Both fail only if the child is already gone.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The child's whole job: answers the one request on stdin.
pub fn serve_parent(catalog: &Catalog) -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    socket.local_addr().map_err(|_| io::Error::other("only the daemon can start this"))?;
    let request: Request = receive(&socket)?;
    match request.kind {
        Kind::Legalize => answer::<Design>(catalog, request, socket),
        Kind::Partition => answer::<partition::Partitioning>(catalog, request, socket),
        Kind::Floorplan => answer::<floorplan::Circuit>(catalog, request, socket),
        Kind::Dies => answer::<dies::Stack>(catalog, request, socket),
    }
}

fn answer<P: Sendable>(catalog: &Catalog, request: Request, socket: UnixStream) -> io::Result<()> {
    let problem: P = receive(&socket)?;
    let mut lifeline = socket.try_clone()?;
    thread::spawn(move || {
        while lifeline.read_exact(&mut [0]).is_ok() {
            CANCELLED.store(true, Ordering::Relaxed);
        }
        // This skips the plugin's exit handlers, which may hang too.
        signal_hook::low_level::exit(1)
    });
    let outcome = match catalog.find(&request.plugin.unwrap_or(catalog.stock_name(P::KIND))) {
        Ok(plugin) => {
            send(&socket, &Reply::<()>::Loaded(plugin.to_string()))?;
            let relay = Relay { socket: &socket, last_sent: Mutex::new(Instant::now()) };
            plugin.solve_unchecked(&problem, &request.options, &relay)
        }
        Err(error) => Err(error),
    };
    send(&socket, &Reply::Finished(outcome))
}

/// Whether the parent has asked this process for its best answer so far.
static CANCELLED: AtomicBool = AtomicBool::new(false);

/// Passes progress on to the parent.
struct Relay<'a> {
    socket: &'a UnixStream,
    last_sent: Mutex<Instant>,
}

impl Progress for Relay<'_> {
    fn report(&self, done: f64, cost: Option<f64>) {
        let mut last_sent = self.last_sent.lock().unwrap_or_else(PoisonError::into_inner);
        if last_sent.elapsed() >= TICK {
            *last_sent = Instant::now();
            // If the parent is gone, the lifeline ends this process.
            let _ = send(self.socket, &Reply::<()>::Progress { done, cost });
        }
    }

    fn cancelled(&self) -> bool {
        CANCELLED.load(Ordering::Relaxed)
    }
}

fn send(mut socket: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    let length = u32::try_from(bytes.len()).map_err(io::Error::other)?;
    socket.write_all(&length.to_le_bytes())?;
    socket.write_all(&bytes)
}

fn receive<T: DeserializeOwned>(mut socket: &UnixStream) -> io::Result<T> {
    let (mut length, mut bytes) = ([0; 4], Vec::new());
    socket.read_exact(&mut length)?;
    socket.take(u32::from_le_bytes(length).into()).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}
