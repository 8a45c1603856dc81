//! The Unix socket. Each client has a thread that reads and parses its requests, and an
//! [outbox](client) for what it is yet to read, so no client can keep another waiting.

mod client;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use nudge_formats::rpc::reply::write_reply;
use nudge_formats::rpc::{Code, Defaults, Error, MAX_LINE_BYTES, Message, Request, read_message};
use nudge_model::Scale;
use serde_json::value::RawValue;

use self::client::Outbox;
pub(crate) use self::client::{Client, MAX_UNREAD_BYTES};
use crate::link::{Link, OPS_PER_JOB};

pub(crate) const MAX_CLIENTS: usize = 128;
/// How long the clients have to read their last replies when the daemon stops.
const LAST_CALL: Duration = Duration::from_secs(1);
/// The pause after a failure to accept, which means that file descriptors have run out.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);
const READ_BUFFER_BYTES: usize = 1 << 16;

/// The open connections.
#[derive(Clone, Default)]
pub(crate) struct Clients(Arc<Mutex<Vec<Weak<Outbox>>>>);

impl Clients {
    /// Takes connections, on a thread of its own.
    pub(crate) fn accept(
        &self,
        listener: UnixListener,
        scale: Scale,
        defaults: Defaults,
        link: Link,
    ) -> io::Result<()> {
        let (clients, reader) = (self.clone(), Reader { scale, defaults, link });
        let run = move || {
            for stream in listener.incoming() {
                if let Err(error) = stream.and_then(|stream| clients.admit(stream, reader.clone()))
                {
                    tracing::warn!("cannot take a connection: {error}");
                    thread::sleep(ACCEPT_RETRY);
                }
            }
        };
        thread::Builder::new().spawn(run).map(drop)
    }

    pub(crate) fn count(&self) -> usize {
        self.open().len()
    }

    /// Waits a little for what is in the outboxes to be read.
    pub(crate) fn drain(&self) {
        let deadline = Instant::now() + LAST_CALL;
        for outbox in self.open() {
            outbox.wait_until_empty(deadline);
        }
    }

    fn open(&self) -> Vec<Arc<Outbox>> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.retain(|outbox| outbox.strong_count() > 0);
        known.iter().filter_map(Weak::upgrade).collect()
    }

    fn admit(&self, mut stream: UnixStream, reader: Reader) -> io::Result<()> {
        if self.count() >= MAX_CLIENTS {
            let busy = Error::new(Code::Busy, format!("the limit is {MAX_CLIENTS} connections"));
            let mut line = Vec::new();
            write_reply(RawValue::NULL, &Err(busy), &mut line);
            line.push(b'\n');
            // A client that has left already needs no reason.
            let _ = stream.write_all(&line);
            return Ok(());
        }
        let client = Arc::new(Client::new(stream)?);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(client.outbox());
        thread::Builder::new().spawn(move || reader.read_from(&client)).map(drop)
    }
}

#[derive(Clone)]
struct Reader {
    scale: Scale,
    defaults: Defaults,
    link: Link,
}

impl Reader {
    /// Passes requests on until the client has no more. Those that arrive together go as one job.
    fn read_from(&self, client: &Arc<Client>) {
        let mut source = BufReader::with_capacity(READ_BUFFER_BYTES, client.stream());
        let (mut line, mut messages) = (Vec::new(), Vec::new());
        loop {
            line.clear();
            line.shrink_to(READ_BUFFER_BYTES);
            let read = (&mut source).take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line);
            let is_too_long = line.len() > MAX_LINE_BYTES && !line.ends_with(b"\n");
            if is_too_long {
                let cause = format!("a request can be {} MiB long", MAX_LINE_BYTES >> 20);
                messages
                    .push(Message::Single(Request::unreadable(Error::new(Code::TooLarge, cause))));
            } else if !line.trim_ascii().is_empty() {
                messages.push(read_message(&line, self.scale, self.defaults));
            }
            if is_too_long || messages.len() == OPS_PER_JOB || !source.buffer().contains(&b'\n') {
                self.pass_on(client, std::mem::take(&mut messages));
            }
            if !matches!(read, Ok(1..)) || is_too_long && source.skip_until(b'\n').is_err() {
                return;
            }
        }
    }

    fn pass_on(&self, client: &Arc<Client>, messages: Vec<Message>) {
        if !messages.is_empty() {
            client.wait_until_reading();
            let client = Arc::clone(client);
            self.link.tell(move |owner| {
                messages.into_iter().for_each(|message| owner.respond(&client, message));
            });
        }
    }
}
