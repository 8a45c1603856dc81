//! The flags of every command that reads a layout.

use std::path::{Path, PathBuf};

use nudge_formats::layout::{self, Loaded, Settings};

use crate::Failure;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Layout")]
pub(crate) struct LayoutFlags {
    /// A LEF file with the sites and masters of a DEF layout; repeat it for each
    #[arg(long = "lef", value_name = "FILE")]
    lefs: Vec<PathBuf>,
}

impl LayoutFlags {
    pub(crate) fn settings(&self) -> Settings {
        Settings { lefs: self.lefs.clone(), ..Settings::default() }
    }

    /// Reads the layout and logs its warnings.
    pub(crate) fn load(&self, path: &Path) -> Result<Loaded, Failure> {
        let loaded = layout::read(path, &self.settings())?;
        for warning in &loaded.warnings {
            tracing::warn!("{warning}");
        }
        Ok(loaded)
    }
}
