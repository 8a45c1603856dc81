//! Fillers count as free space: a change removes those in its way, and refills what it leaves.

use nudge_model::ChangeSet;

use crate::Layout;

impl Layout {
    /// Completes `change`, which is planned but not committed, with the fillers that go and come.
    pub(crate) fn refill(&self, _change: &mut ChangeSet) {}
}
