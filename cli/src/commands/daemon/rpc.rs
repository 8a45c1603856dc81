//! `nudge rpc`, for programs that can run a command but cannot open a Unix socket.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::thread;

use super::connection::StateFlag;
use crate::Failure;

/// Ends when the daemon does, or once standard input has ended and every reply is out.
pub(super) fn run(state: &StateFlag) -> Result<(), Failure> {
    let socket = state.stream()?;
    let requests = socket.try_clone()?;
    thread::Builder::new().spawn(move || {
        // If the daemon is gone, the reading side says so.
        let _ = relay(io::stdin().lock(), &requests);
        let _ = requests.shutdown(Shutdown::Write);
    })?;
    relay(&socket, io::stdout().lock()).map_err(|error| match error.kind() {
        io::ErrorKind::ConnectionReset => {
            Failure::BadInput("the daemon went away with requests unanswered".into())
        }
        _ => error.into(),
    })
}

/// Unlike `io::copy`, this never holds bytes back while it waits for more.
fn relay(mut from: impl Read, mut to: impl Write) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    while let length @ 1.. = from.read(&mut buffer)? {
        to.write_all(&buffer[..length])?;
        to.flush()?;
    }
    Ok(())
}
