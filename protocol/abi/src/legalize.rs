//! A [`Design`] in flat arrays: all that decides where a cell may stand, and no netlist.

use nudge_model::legalize::Placement;
use nudge_model::{
    self as model, Design, Floor, Orient, Rails, Rules, Scale, Shape, SolveError, Status,
};

use crate::plain::{code, convert};
use crate::{Bounds, Portable, Slice, Text, Xy};

/// These tables give each value its number in C.
pub(crate) const STATUSES: [Status; 6] = [
    Status::Movable,
    Status::Unplaced,
    Status::Locked,
    Status::Fixed,
    Status::Ghost,
    Status::Filler,
];
pub(crate) const RAILS: [Rails; 5] = [
    Rails::Unknown,
    Rails::GroundPower,
    Rails::PowerGround,
    Rails::GroundGround,
    Rails::PowerPower,
];

/// Stands for no fence, no kind of site and no limit.
pub(crate) const NONE: i32 = -1;

#[repr(C)]
#[derive(Debug)]
pub struct Legalize<'a> {
    pub die: Bounds,
    pub rows: Slice<'a, Row>,
    pub cells: Slice<'a, Cell<'a>>,
    pub blockages: Slice<'a, Bounds>,
    pub fences: Slice<'a, Fence<'a>>,
    pub padding: i64,
    pub max_displacement: i64,
    pub decimals: u32,
    pub no_one_site_gaps: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub x: i64,
    pub y: i64,
    pub site_width: i64,
    pub height: i64,
    pub sites: i64,
    pub hosts: u64,
    pub flipped: bool,
}

#[repr(C)]
#[derive(Debug)]
pub struct Cell<'a> {
    pub name: Text<'a>,
    pub position: Xy,
    pub size: Xy,
    pub fence: i32,
    pub site: i32,
    pub status: u8,
    pub rails: u8,
    pub orient: u8,
}

#[repr(C)]
#[derive(Debug)]
pub struct Fence<'a> {
    pub name: Text<'a>,
    pub rects: Slice<'a, Bounds>,
}

impl crate::sealed::Sealed for Design {}

impl Portable for Design {
    type Raw<'a> = Legalize<'a>;
    type Answer = Xy;

    fn vet(&self) -> Result<(), SolveError> {
        Floor::new(self).map(drop).map_err(|fault| SolveError::Invalid(fault.0))
    }

    fn lend<R>(&self, borrower: impl FnOnce(&Legalize<'_>) -> R) -> R {
        let Rules { padding, no_one_site_gaps, max_displacement } = self.rules;
        let cells: Vec<Cell> = self.cells.iter().map(Cell::from).collect();
        let rects: Vec<Vec<Bounds>> = self.fences.iter().map(|it| convert(&it.rects)).collect();
        let fences: Vec<Fence> = (self.fences.iter().zip(&rects))
            .map(|(fence, rects)| Fence { name: Text::of(&fence.name), rects: Slice::new(rects) })
            .collect();
        borrower(&Legalize {
            die: self.die.into(),
            rows: Slice::new(&convert(&self.rows)),
            cells: Slice::new(&cells),
            blockages: Slice::new(&convert(&self.blockages)),
            fences: Slice::new(&fences),
            padding,
            max_displacement: max_displacement.unwrap_or(NONE.into()),
            decimals: self.scale.decimals().into(),
            no_one_site_gaps,
        })
    }

    fn from_raw(raw: &Legalize<'_>) -> Self {
        let fence =
            |it: &Fence| model::Fence { name: it.name.to_str().into(), rects: convert(&it.rects) };
        Self {
            scale: Scale::new(raw.decimals as u8).unwrap_or_default(),
            die: raw.die.into(),
            rows: convert(&raw.rows),
            cells: raw.cells.iter().map(model::Cell::from).collect(),
            blockages: convert(&raw.blockages),
            fences: raw.fences.iter().map(fence).collect(),
            rules: Rules {
                padding: raw.padding,
                no_one_site_gaps: raw.no_one_site_gaps,
                max_displacement: Some(raw.max_displacement).filter(|&limit| limit >= 0),
            },
            ..Self::default()
        }
    }

    fn blank_answers(&self) -> Vec<Xy> {
        self.cells.iter().map(|cell| cell.position.into()).collect()
    }

    fn to_answers(placement: Placement) -> Vec<Xy> {
        convert(&placement)
    }

    fn to_solution(&self, answers: Vec<Xy>) -> Placement {
        convert(&answers)
    }
}

impl From<model::Row> for Row {
    fn from(model::Row { x, y, site_width, height, sites, flipped, hosts }: model::Row) -> Self {
        Self { x, y, site_width, height, sites, hosts, flipped }
    }
}

impl From<Row> for model::Row {
    fn from(Row { x, y, site_width, height, sites, hosts, flipped }: Row) -> Self {
        Self { x, y, site_width, height, sites, flipped, hosts }
    }
}

impl<'a> From<&'a model::Cell> for Cell<'a> {
    fn from(cell: &'a model::Cell) -> Self {
        let Shape { size, rails, site, fence } = cell.shape;
        Self {
            name: Text::of(&cell.name),
            position: cell.position.into(),
            size: size.into(),
            fence: fence.map_or(NONE, i32::from),
            site: site.map_or(NONE, i32::from),
            status: code(&STATUSES, &cell.status),
            rails: code(&RAILS, &rails),
            orient: code(&Orient::ALL, &cell.orient),
        }
    }
}

impl From<&Cell<'_>> for model::Cell {
    fn from(cell: &Cell) -> Self {
        let (size, status) = (cell.size.into(), STATUSES[usize::from(cell.status)]);
        Self {
            shape: Shape {
                size,
                rails: RAILS[usize::from(cell.rails)],
                site: cell.site.try_into().ok(),
                fence: cell.fence.try_into().ok(),
            },
            orient: Orient::ALL[usize::from(cell.orient)],
            ..Self::new(cell.name.to_str(), cell.position.into(), size, status)
        }
    }
}
