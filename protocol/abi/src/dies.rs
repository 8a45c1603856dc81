//! A two-die [`Stack`] in flat arrays.

use nudge_model::SolveError;
use nudge_model::dies::{self as model, Placement, Stack};

use crate::{Portable, Slice, Text, Xy};

#[repr(C)]
#[derive(Debug)]
pub struct Dies<'a> {
    pub die: Xy,
    pub row_height: i64,
    pub rows: i64,
    pub terminals: Slice<'a, Item<'a>>,
    pub cells: Slice<'a, Item<'a>>,
}

#[repr(C)]
#[derive(Debug)]
pub struct Item<'a> {
    pub name: Text<'a>,
    pub position: Xy,
    pub size: Xy,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub position: Xy,
    pub die: u8,
}

impl crate::sealed::Sealed for Stack {}

impl Portable for Stack {
    type Raw<'a> = Dies<'a>;
    type Answer = Spot;

    fn vet(&self) -> Result<(), SolveError> {
        self.validate().map_err(|fault| SolveError::Invalid(fault.0))
    }

    fn lend<R>(&self, borrower: impl FnOnce(&Dies<'_>) -> R) -> R {
        let [terminals, cells]: [Vec<Item>; 2] =
            [&self.terminals, &self.cells].map(|items| items.iter().map(Item::from).collect());
        borrower(&Dies {
            die: self.die.into(),
            row_height: self.row_height,
            rows: self.rows,
            terminals: Slice::new(&terminals),
            cells: Slice::new(&cells),
        })
    }

    fn from_raw(raw: &Dies<'_>) -> Self {
        let [terminals, cells] =
            [&raw.terminals, &raw.cells].map(|items| items.iter().map(model::Item::from).collect());
        Self { die: raw.die.into(), row_height: raw.row_height, rows: raw.rows, terminals, cells }
    }

    fn blank_answers(&self) -> Vec<Spot> {
        self.cells.iter().map(|cell| Spot { position: cell.position.into(), die: 0 }).collect()
    }

    fn to_answers(placement: Placement) -> Vec<Spot> {
        placement
            .spots
            .iter()
            .map(|it| Spot { position: it.position.into(), die: it.die })
            .collect()
    }

    fn to_solution(&self, answers: Vec<Spot>) -> Placement {
        let spot = |it: &Spot| model::Spot { position: it.position.into(), die: it.die };
        Placement { spots: answers.iter().map(spot).collect() }
    }
}

impl<'a> From<&'a model::Item> for Item<'a> {
    fn from(item: &'a model::Item) -> Self {
        Self { name: Text::of(&item.name), position: item.position.into(), size: item.size.into() }
    }
}

impl From<&Item<'_>> for model::Item {
    fn from(item: &Item) -> Self {
        let name = item.name.to_str().into();
        Self { name, position: item.position.into(), size: item.size.into() }
    }
}
