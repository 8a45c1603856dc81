//! The layout's proof of its own health.

use nudge_model::Illegal;

use crate::{Layout, LoadError};

impl Layout {
    /// Proves that the placement is legal, and that the slab, the R-tree and the rows' intervals agree.
    pub fn check(&self) -> Result<(), Illegal> {
        let violations = self
            .frame
            .violations_among(self.board.rows.floor(), self.cells().map(|resident| &resident.cell));
        if !violations.is_empty() {
            return Err(Illegal(LoadError::Illegal(violations).to_string()));
        }
        let agree = self.store.check().and_then(|()| self.board.check(&self.frame, &self.store));
        agree.map_err(|fault| Illegal(format!("the layout's indexes disagree: {fault}")))
    }
}
