//! As much of HTTP as the view needs: one request with no body on each connection.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

/// Browsers send along the cookies of everything else on localhost.
const LONGEST_HEAD: usize = 64 << 10;
/// For the whole head, so that a trickle cannot keep a seat.
const HEAD_TIME: Duration = Duration::from_secs(5);

pub(super) struct Request {
    pub(super) method: String,
    /// Without any query.
    pub(super) path: String,
    hosts: Vec<String>,
}

impl Request {
    /// `None` if what arrives is not a request, or is too long for one.
    pub(super) fn read(mut stream: &TcpStream) -> io::Result<Option<Self>> {
        let (started, mut head, mut chunk) = (Instant::now(), Vec::new(), [0; 4096]);
        while head.len() < LONGEST_HEAD {
            // With no time left, this fails.
            stream.set_read_timeout(Some(HEAD_TIME.saturating_sub(started.elapsed())))?;
            match stream.read(&mut chunk)? {
                0 => break,
                count => head.extend(&chunk[..count]),
            }
            if let Some((head, _)) = String::from_utf8_lossy(&head).split_once("\r\n\r\n") {
                return Ok(Self::parse(head));
            }
        }
        Ok(None)
    }

    fn parse(head: &str) -> Option<Self> {
        let mut lines = head.lines();
        let [method, target, version] =
            lines.next()?.split(' ').collect::<Vec<_>>().try_into().ok()?;
        let headers = lines.filter_map(|line| line.split_once(':'));
        let hosts = headers.filter(|(name, _)| name.eq_ignore_ascii_case("host"));
        version.starts_with("HTTP/1.").then_some(Self {
            method: method.into(),
            path: target.split('?').next()?.into(),
            hosts: hosts.map(|(_, host)| host.trim().to_ascii_lowercase()).collect(),
        })
    }

    /// Any port will do, as an SSH tunnel may change it.
    pub(super) fn is_for_loopback(&self) -> bool {
        let [host] = self.hosts.as_slice() else { return false };
        let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
        matches!(
            with_port.map_or(host.as_str(), |(name, _)| name),
            "127.0.0.1" | "localhost" | "[::1]"
        )
    }
}

/// Starts a response, whose body ends when the connection does.
pub(super) fn accept(out: &mut impl Write, content_type: &str) -> io::Result<()> {
    head(out, "200 OK", &format!("Content-Type: {content_type}; charset=utf-8"))
}

pub(super) fn redirect(out: &mut impl Write, path: &str) -> io::Result<()> {
    head(out, "302 Found", &format!("Location: {path}"))?;
    out.flush()
}

pub(super) fn refuse(out: &mut impl Write, status: &str, cause: &str) -> io::Result<()> {
    head(out, status, "Content-Type: text/plain\r\nAllow: GET")?;
    writeln!(out, "{cause}")?;
    out.flush()
}

fn head(out: &mut impl Write, status: &str, headers: &str) -> io::Result<()> {
    write!(
        out,
        "HTTP/1.1 {status}\r\n{headers}\r\n\
         Connection: close\r\n\
         Cache-Control: no-store\r\n\
         Referrer-Policy: no-referrer\r\n\
         X-Content-Type-Options: nosniff\r\n\
         X-Frame-Options: DENY\r\n\r\n"
    )
}
