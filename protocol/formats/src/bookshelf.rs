//! The Bookshelf placement files.
