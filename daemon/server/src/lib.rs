//! The daemon: socket, file watcher, journal and live view.
