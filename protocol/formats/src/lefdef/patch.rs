//! Edits to a text that leave every other byte alone, and keep to its line ends and indentation.

use std::io::{self, Write};
use std::ops::Range;

use crate::{Encoding, Text};

const BLANKS: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub(super) struct Patch<'a> {
    text: &'a Text,
    /// Ranges of the content, and what takes their place. Only deletions may overlap.
    edits: Vec<(Range<usize>, String)>,
    line_end: &'static str,
}

impl<'a> Patch<'a> {
    pub(super) fn new(text: &'a Text) -> Self {
        let content = text.content();
        let line_end = match content.find(LINE_ENDS).map(|at| &content.as_bytes()[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        };
        Self { text, edits: Vec::new(), line_end }
    }

    pub(super) fn replace(&mut self, range: Range<usize>, new: impl Into<String>) {
        self.edits.push((range, new.into()));
    }

    pub(super) fn insert(&mut self, at: usize, new: impl Into<String>) {
        self.replace(at..at, new);
    }

    /// Deletes words with the blanks before them, or their whole lines if nothing else is on those.
    pub(super) fn delete(&mut self, range: Range<usize>) {
        let content = self.text.content();
        let before = content[..range.start].trim_end_matches(BLANKS);
        let after = content[range.end..].trim_start_matches(BLANKS);
        let range = match (before.ends_with(LINE_ENDS), after.strip_prefix(self.line_end)) {
            (true, Some(rest)) => before.len()..content.len() - rest.len(),
            _ => before.len()..range.end,
        };
        self.replace(range, "");
    }

    /// Puts `lines` before the word at `at`, each on a line of its own.
    pub(super) fn insert_lines(&mut self, at: usize, lines: impl IntoIterator<Item = String>) {
        let before = self.text.content()[..at].trim_end_matches(BLANKS);
        let opening = if before.ends_with(LINE_ENDS) { "" } else { self.line_end };
        let lines: String = lines.into_iter().map(|line| line + self.line_end).collect();
        self.insert(before.len(), format!("{opening}{lines}"));
    }

    /// The blanks before the word at `at`.
    pub(super) fn indent_at(&self, at: usize) -> &'a str {
        let before = &self.text.content()[..at];
        &before[before.trim_end_matches(BLANKS).len()..]
    }

    /// Writes the edited text in the encoding that it was read in.
    pub(super) fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (content, mut done) = (self.text.content(), 0);
        let mut pieces = Vec::with_capacity(2 * self.edits.len() + 1);
        for (range, new) in &self.edits {
            pieces.extend([&content[done..range.start.max(done)], new]);
            done = done.max(range.end);
        }
        pieces.push(&content[done..]);
        match self.text.encoding() {
            Encoding::Utf8 => pieces.iter().try_for_each(|piece| out.write_all(piece.as_bytes())),
            other => out.write_all(&other.encode(&pieces.concat())),
        }
    }
}
