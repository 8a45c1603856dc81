//! The changes that a live layout can be asked for. Lengths are in database units.

use serde::{Deserialize, Serialize};

use crate::{Connection, Name, Point, Size};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Op {
    /// Replaces several cells with one.
    Bank {
        remove: Vec<Name>,
        cell: NewCell,
        disconnect: Vec<Name>,
    },
    /// Replaces one cell with several.
    Debank {
        remove: Name,
        cells: Vec<NewCell>,
        disconnect: Vec<Name>,
    },
    Insert {
        cell: NewCell,
    },
    /// Here and above, `disconnect` names the nets that may lose a pin with no new cell joining them.
    Remove {
        names: Vec<Name>,
        disconnect: Vec<Name>,
    },
    /// Gives a cell a new home, and puts it as near to that as it can.
    Move {
        name: Name,
        to: Point,
    },
    Resize {
        name: Name,
        form: Form,
    },
    Lock {
        names: Vec<Name>,
    },
    Unlock {
        names: Vec<Name>,
    },
    /// Puts cells exactly where a whole-design solver said, and moves no others.
    Arrange {
        positions: Vec<(Name, Point)>,
    },
    /// All of the ops in order, or none.
    Transaction {
        ops: Vec<Op>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewCell {
    pub name: Name,
    /// Where its lower-left corner should go. This becomes its home.
    pub wish: Point,
    pub form: Form,
    /// The fence it belongs to. The default is that of the cells it replaces, or else the one at `wish`.
    pub fence: Option<Name>,
    pub pins: Vec<Connection>,
}

impl NewCell {
    /// A cell with no master, fence or pins.
    pub fn sized(name: impl Into<Name>, wish: Point, size: Size) -> Self {
        Self { name: name.into(), wish, form: Form::Size(size), fence: None, pins: Vec::new() }
    }
}

/// How an op says what a cell looks like.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    Size(Size),
    Master(Name),
}

/// Bounds on how much one op may disturb.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// How far a new cell may land from its wish, and any other from where it stood.
    pub max_displacement: Option<i64>,
    /// How many other cells may move.
    pub max_moves: Option<usize>,
}
