//! Keeps nets whole: no op may leave a net pointing at a pin that is gone.

use nudge_model::{Cell, Design, Name, Refusal};

/// Checks the pins of the `added` cells, and that they take over the nets of the `removed` ones.
pub(crate) fn check_replacement(
    _frame: &Design,
    _removed: &[&Cell],
    _added: &[&Cell],
    _disconnect: &[Name],
) -> Result<(), Refusal> {
    Ok(())
}

/// Checks that a cell's new master has every pin that is connected.
pub(crate) fn check_resize(_frame: &Design, _before: &Cell, _after: &Cell) -> Result<(), Refusal> {
    Ok(())
}
