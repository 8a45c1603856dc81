//! A layout in any format: reads it, and writes it back the way it came.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nudge_model::{Design, MAX_COORDINATE, Weights};

use crate::{Dialect, Format, ReadError, Text, bookshelf, lefdef, lg};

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
    Bookshelf(bookshelf::Terminals),
    Def(Box<lefdef::Def>),
}

/// Reads a `.lg`, a Bookshelf `.aux` or a DEF. The content tells which it is.
pub fn read(path: &Path, settings: &Settings) -> Result<Loaded, ReadError> {
    let text = read_nonempty(path)?;
    let layouts = [Format::Lg, Format::Aux, Format::Def];
    let hinted = (!settings.lefs.is_empty()).then_some(Format::Def);
    let mut warnings = Vec::new();
    let (mut design, source) = match Format::expect(&text, &layouts, "a layout")?.or(hinted) {
        Some(Format::Aux) => {
            let folder = path.parent().unwrap_or(Path::new(""));
            let (design, terminals) = bookshelf::read(&text, folder)?;
            (design, Source::Bookshelf(terminals))
        }
        Some(Format::Def) => {
            let lefs = settings.lefs.iter().map(|path| read_nonempty(path));
            let lefs: Vec<Text> = lefs.collect::<Result<_, _>>()?;
            let (design, def, unenforced) = lefdef::read(text, &lefs, &settings.fillers)?;
            warnings = unenforced;
            (design, Source::Def(Box::new(def)))
        }
        _ => (lg::read(&text)?, Source::Lg),
    };
    if !matches!(source, Source::Lg) {
        design.weights = default_weights(&design);
    }
    let has_library_flags = !(settings.lefs.is_empty() && settings.fillers.is_empty());
    if has_library_flags && !matches!(source, Source::Def(_)) {
        warnings.push(format!("{}: --lef and --fillers apply only to a DEF", path.display()));
    }
    settings.apply(&mut design);
    Ok(Loaded { design, source, warnings })
}

impl Source {
    /// Writes `design`, a later state of the one that was read.
    pub fn write(&self, design: &Design, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Lg => lg::write(design, out),
            Self::Bookshelf(terminals) => bookshelf::write(design, terminals, out),
            Self::Def(def) => def.write(design, out),
        }
    }

    /// Writes the changes from the design that was read to `design`, as a script for OpenROAD.
    /// Fails with [`io::ErrorKind::Unsupported`] unless the source is a DEF.
    pub fn write_tcl(&self, design: &Design, out: &mut dyn Write) -> io::Result<()> {
        let Self::Def(def) = self else {
            let cause = "only the changes to a DEF layout can be saved as Tcl";
            return Err(io::Error::new(io::ErrorKind::Unsupported, cause));
        };
        def.write_tcl(design, out)
    }
}

impl Settings {
    fn apply(&self, design: &mut Design) {
        design.rules.padding = span_of_sites(design, self.padding.into());
        design.rules.no_one_site_gaps = self.no_one_site_gaps;
        design.weights.alpha = self.alpha.unwrap_or(design.weights.alpha);
        design.weights.beta = self.beta.unwrap_or(design.weights.beta);
    }
}

/// The length of so many of the design's narrowest sites, up to the largest length there is.
pub fn span_of_sites(design: &Design, sites: f64) -> i64 {
    let width = design.rows.iter().map(|row| row.site_width).min().unwrap_or(0);
    ((sites * width as f64).round() as i64).min(MAX_COORDINATE)
}

/// The text of a file that must hold more than blanks and comments.
fn read_nonempty(path: &Path) -> Result<Text, ReadError> {
    let text = Text::read(path)?;
    if text.words(Dialect::Plain).is_done() {
        return Err(ReadError::in_file(text.name(), "the file is empty"));
    }
    Ok(text)
}

/// For formats that name no prices: disturbing a cell at all costs as much as moving it by a row.
fn default_weights(design: &Design) -> Weights {
    let row_height = design.rows.iter().map(|row| row.height).min().unwrap_or(0);
    Weights { alpha: design.scale.to_file(row_height), beta: 1.0 }
}
