//! The live view: serves the page of `nudge plot` and streams the daemon's commits to it.
//!
//! Browsers read from a [`Mirror`] and never reach the thread that owns the layout, so none can
//! slow an op or change anything. The server listens on loopback only. A request needs the random
//! token in its path, which keeps out other users, and our own Host, which keeps out a web page
//! whose name has been pointed at this machine.

mod http;
mod mirror;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use serde::Serialize;

use self::http::Request;
use self::mirror::{Mirror, News};
use crate::Feed;

const MOST_CONNECTIONS: usize = 32;
/// Commits reach a browser in batches, this far apart.
const BATCH: Duration = Duration::from_millis(50);
/// A browser that takes nothing for this long is dropped. It comes back by itself.
const PATIENCE: Duration = Duration::from_secs(30);

/// A running live view, which stops when dropped.
pub struct View {
    address: String,
    socket: SocketAddr,
    site: Arc<Site>,
}

struct Site {
    token: String,
    mirror: Arc<Mirror>,
}

impl View {
    /// Listens on `port`, or on any free one if that is 0. The daemon need not be answering yet.
    pub fn start(port: u16, title: &str, feed: Feed) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot serve the view on port {port}: {error}"))
        })?;
        let (socket, token) = (listener.local_addr()?, random_token()?);
        let address = format!("http://{socket}/{token}/");
        let site = Arc::new(Site { token, mirror: Mirror::start(title.into(), feed)? });
        let served = Arc::clone(&site);
        thread::Builder::new().name("view".into()).spawn(move || accept(&listener, &served))?;
        Ok(Self { address, socket, site })
    }

    /// What to open in a browser.
    pub fn address(&self) -> &str {
        &self.address
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.site.mirror.stop();
        // This wakes the listener, which then sees that it is to stop.
        let _ = TcpStream::connect_timeout(&self.socket, BATCH);
    }
}

fn random_token() -> io::Result<String> {
    let mut bytes = [0; 16];
    File::open("/dev/urandom")?.read_exact(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

fn accept(listener: &TcpListener, site: &Arc<Site>) {
    // Each connection holds a clone, so the count of clones is the count of connections.
    let seats = Arc::new(());
    for stream in listener.incoming().take_while(|_| site.mirror.is_running()) {
        let Ok(mut stream) = stream else {
            thread::sleep(BATCH);
            continue;
        };
        // An error from here on concerns one browser, which is the one to report it.
        if Arc::strong_count(&seats) > MOST_CONNECTIONS {
            let _ = http::refuse(&mut stream, "503 Service Unavailable", "too many viewers");
            continue;
        }
        let (site, seat) = (Arc::clone(site), Arc::clone(&seats));
        let _ = thread::Builder::new().name("viewer".into()).spawn(move || {
            let _ = site.answer(&stream);
            drop(seat);
        });
    }
}

impl Site {
    fn answer(&self, stream: &TcpStream) -> io::Result<()> {
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        let out = &mut BufWriter::with_capacity(1 << 16, stream);
        let Some(request) = Request::read(stream)? else {
            return http::refuse(out, "400 Bad Request", "this is not an HTTP request");
        };
        if !request.is_for_loopback() {
            return http::refuse(out, "403 Forbidden", "the host must be 127.0.0.1 or localhost");
        }
        let Some(resource) = self.behind_token(&request.path) else {
            return http::refuse(out, "403 Forbidden", "open the address that nudge serve printed");
        };
        match (request.method.as_str(), resource) {
            ("GET", "") => http::redirect(out, &format!("/{}/", self.token)),
            ("GET", "/") => {
                http::accept(out, "text/html")?;
                nudge_plot::page::write_live(out)?;
                out.flush()
            }
            ("GET", "/events") => self.stream_events(out),
            ("GET", _) => http::refuse(out, "404 Not Found", "there is no such page"),
            _ => http::refuse(out, "405 Method Not Allowed", "the view is read-only"),
        }
    }

    /// The rest of a path that starts with the token. The time taken tells nothing of the token.
    fn behind_token<'a>(&self, path: &'a str) -> Option<&'a str> {
        let (offered, rest) = path.strip_prefix('/')?.split_at_checked(self.token.len())?;
        let differences =
            offered.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | a ^ b);
        (differences == 0).then_some(rest)
    }

    /// The regular status also shows when the browser has gone.
    fn stream_events(&self, out: &mut impl Write) -> io::Result<()> {
        http::accept(out, "text/event-stream")?;
        let mut reader = self.mirror.reader();
        while self.mirror.is_running() {
            match reader.news() {
                Some(News::Scene(scene)) => send(out, "scene", &scene)?,
                Some(News::Steps(steps)) => send(out, "steps", &steps)?,
                None => {}
            }
            if let Some(status) = reader.status() {
                send(out, "status", &*status)?;
            }
            out.flush()?;
            thread::sleep(BATCH);
        }
        Ok(())
    }
}

fn send(out: &mut impl Write, event: &str, data: &impl Serialize) -> io::Result<()> {
    write!(out, "event: {event}\ndata: ")?;
    serde_json::to_writer(&mut *out, data)?;
    out.write_all(b"\n\n")
}
