//! A row-based design, whichever format it came from.

use serde::{Deserialize, Serialize};

use crate::{Cell, Name, Point, Rect, Scale, Shape};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Design {
    pub scale: Scale,
    /// The file's units in a micron, where the format says.
    pub units_per_micron: Option<i64>,
    pub die: Rect,
    pub rows: Vec<Row>,
    pub cells: Vec<Cell>,
    /// Areas closed to cells: hard blockages, halos, and the parts of a non-rectangular macro.
    pub blockages: Vec<Rect>,
    pub fences: Vec<Fence>,
    pub masters: Vec<Master>,
    pub ports: Vec<Port>,
    pub rules: Rules,
    pub weights: Weights,
}

/// One piece of a row. Pieces whose heights overlap have the same `y` and `height`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    pub x: i64,
    pub y: i64,
    pub site_width: i64,
    pub height: i64,
    pub sites: i64,
    /// Whether the row is upside down, with power along its bottom edge.
    pub flipped: bool,
    /// One bit for each kind of site that starts on this row. Rows of tall sites lie over the
    /// plain ones, so they are recorded here and not as rows of their own.
    pub hosts: u64,
}

impl Row {
    /// An upright row that hosts every kind of site.
    pub const fn new(corner: Point, site_width: i64, height: i64, sites: i64) -> Self {
        Self {
            x: corner.x,
            y: corner.y,
            site_width,
            height,
            sites,
            flipped: false,
            hosts: u64::MAX,
        }
    }

    pub const fn rect(&self) -> Rect {
        Rect::new(self.x, self.y, self.x + self.site_width * self.sites, self.y + self.height)
    }
}

/// A region that holds all of its member cells and no others.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fence {
    pub name: Name,
    pub rects: Vec<Rect>,
}

/// A library cell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Master {
    pub name: Name,
    /// The shape of an upright instance outside any fence.
    pub shape: Shape,
    /// Whether freed space is refilled with it. No master is, in a design that has no fillers.
    pub filler: bool,
    pub pins: Vec<MasterPin>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MasterPin {
    pub name: Name,
    /// The pin's centre, from the lower-left corner of an upright instance.
    pub offset: Point,
    /// Whether it carries power or ground.
    pub supply: bool,
}

/// A pin of the design itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Port {
    pub net: Name,
    pub position: Point,
}

/// The optional placement rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    /// The length of row that each movable cell keeps to itself on its left and on its right.
    pub padding: i64,
    /// Forbids exactly one free site between a movable cell and its neighbour or the row's end.
    pub no_one_site_gaps: bool,
    /// How far whole-design legalization may move any cell.
    pub max_displacement: Option<i64>,
}

/// The prices in the cost of a stream of ops.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weights {
    /// The cost of moving one existing cell once.
    pub alpha: f64,
    /// The cost of one file unit of distance from home.
    pub beta: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self { alpha: 0.0, beta: 1.0 }
    }
}
