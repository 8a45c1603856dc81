//! A floorplanning [`Circuit`] in flat arrays.

use nudge_model::SolveError;
use nudge_model::floorplan::{self as model, Circuit, Objective};

use crate::plain::{code, convert};
use crate::{Bounds, Portable, Slice, Text, Xy};

/// The objectives, by their numbers in C.
pub(crate) const OBJECTIVES: [Objective; 2] = [Objective::Normalized, Objective::Raw];

#[repr(C)]
#[derive(Debug)]
pub struct Floorplan<'a> {
    pub outline: Xy,
    pub blocks: Slice<'a, Block<'a>>,
    pub terminals: Slice<'a, Terminal<'a>>,
    pub nets: Slice<'a, Net<'a>>,
    pub alpha: f64,
    pub objective: u32,
}

#[repr(C)]
#[derive(Debug)]
pub struct Block<'a> {
    pub name: Text<'a>,
    pub size: Xy,
}

#[repr(C)]
#[derive(Debug)]
pub struct Terminal<'a> {
    pub name: Text<'a>,
    pub position: Xy,
}

#[repr(C)]
#[derive(Debug)]
pub struct Net<'a> {
    pub blocks: Slice<'a, u32>,
    pub terminals: Slice<'a, u32>,
}

impl crate::sealed::Sealed for Circuit {}

impl Portable for Circuit {
    type Raw<'a> = Floorplan<'a>;
    type Answer = Bounds;

    fn vet(&self) -> Result<(), SolveError> {
        self.validate()
    }

    fn lend<R>(&self, borrower: impl FnOnce(&Floorplan<'_>) -> R) -> R {
        let blocks: Vec<Block> = (self.blocks.iter())
            .map(|it| Block { name: Text::of(&it.name), size: it.size.into() })
            .collect();
        let terminals: Vec<Terminal> = (self.terminals.iter())
            .map(|it| Terminal { name: Text::of(&it.name), position: it.position.into() })
            .collect();
        let nets: Vec<Net> = (self.nets.iter())
            .map(|it| Net { blocks: Slice::new(&it.blocks), terminals: Slice::new(&it.terminals) })
            .collect();
        borrower(&Floorplan {
            outline: self.outline.into(),
            blocks: Slice::new(&blocks),
            terminals: Slice::new(&terminals),
            nets: Slice::new(&nets),
            alpha: self.alpha,
            objective: code(&OBJECTIVES, &self.objective).into(),
        })
    }

    fn from_raw(raw: &Floorplan<'_>) -> Self {
        let block =
            |it: &Block| model::Block { name: it.name.to_str().into(), size: it.size.into() };
        let terminal = |it: &Terminal| model::Terminal {
            name: it.name.to_str().into(),
            position: it.position.into(),
        };
        let net =
            |it: &Net| model::Net { blocks: it.blocks.to_vec(), terminals: it.terminals.to_vec() };
        Self {
            outline: raw.outline.into(),
            blocks: raw.blocks.iter().map(block).collect(),
            terminals: raw.terminals.iter().map(terminal).collect(),
            nets: raw.nets.iter().map(net).collect(),
            alpha: raw.alpha,
            objective: OBJECTIVES[raw.objective as usize],
        }
    }

    fn blank_answers(&self) -> Vec<Bounds> {
        vec![Bounds::default(); self.blocks.len()]
    }

    fn to_answers(floorplan: model::Floorplan) -> Vec<Bounds> {
        convert(&floorplan.blocks)
    }

    fn to_solution(&self, answers: Vec<Bounds>) -> model::Floorplan {
        model::Floorplan { blocks: convert(&answers) }
    }
}
