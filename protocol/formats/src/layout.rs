//! A layout in any format: reads it, and writes it back the way it came.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nudge_model::Design;

use crate::{ReadError, Text, lg};

/// What the command line adds to a layout file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub lefs: Vec<PathBuf>,
    /// In sites.
    pub padding: u32,
    pub no_one_site_gaps: bool,
    /// Patterns for the masters that are fillers.
    pub fillers: Vec<String>,
    pub alpha: Option<f64>,
    pub beta: Option<f64>,
}

#[derive(Debug)]
pub struct Loaded {
    pub design: Design,
    pub source: Source,
    /// What the user should know, such as rules in the input that are not enforced.
    pub warnings: Vec<String>,
}

/// What it takes to write a design in the format that it was read from.
#[derive(Debug)]
pub enum Source {
    Lg,
}

pub fn read(path: &Path, settings: &Settings) -> Result<Loaded, ReadError> {
    let mut design = lg::read(&Text::read(path)?)?;
    design.weights.alpha = settings.alpha.unwrap_or(design.weights.alpha);
    design.weights.beta = settings.beta.unwrap_or(design.weights.beta);
    Ok(Loaded { design, source: Source::Lg, warnings: Vec::new() })
}

impl Source {
    /// Writes `design`, a later state of the one that was read.
    pub fn write(&self, design: &Design, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Lg => lg::write(design, out),
        }
    }
}
