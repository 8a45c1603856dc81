//! A [`Partitioning`] in flat arrays, which is how the model already holds it.

use nudge_model::SolveError;
use nudge_model::partition::{self as model, Goal, Netlist, Partitioning};

use crate::{Portable, Slice};

pub(crate) const CAPPED: u32 = 0;
pub(crate) const BALANCED: u32 = 1;

#[repr(C)]
#[derive(Debug)]
pub struct Partition<'a> {
    pub areas: Slice<'a, u64>,
    pub weights: Slice<'a, u64>,
    pub starts: Slice<'a, u32>,
    pub pins: Slice<'a, u32>,
    pub min_area: u64,
    pub max_area: u64,
    pub goal: u32,
    /// Zero if it is the solver's choice.
    pub parts: u32,
}

impl crate::sealed::Sealed for Partitioning {}

impl Portable for Partitioning {
    type Raw<'a> = Partition<'a>;
    type Answer = u32;

    fn vet(&self) -> Result<(), SolveError> {
        self.validate()
    }

    fn lend<R>(&self, borrower: impl FnOnce(&Partition<'_>) -> R) -> R {
        let Netlist { areas, weights, starts, pins } = &self.netlist;
        let (min_area, max_area) = self.goal.bounds().into_inner();
        borrower(&Partition {
            areas: Slice::new(areas),
            weights: Slice::new(weights),
            starts: Slice::new(starts),
            pins: Slice::new(pins),
            min_area,
            max_area,
            goal: match self.goal {
                Goal::Capped { .. } => CAPPED,
                Goal::Balanced { .. } => BALANCED,
            },
            parts: self.required_parts().unwrap_or(0),
        })
    }

    fn from_raw(raw: &Partition<'_>) -> Self {
        let netlist = Netlist {
            areas: raw.areas.to_vec(),
            weights: raw.weights.to_vec(),
            starts: raw.starts.to_vec(),
            pins: raw.pins.to_vec(),
        };
        let goal = match raw.goal {
            CAPPED => Goal::Capped { cap: raw.max_area },
            _ => Goal::Balanced { parts: raw.parts, min: raw.min_area, max: raw.max_area },
        };
        Self { netlist, goal }
    }

    fn blank_answers(&self) -> Vec<u32> {
        vec![0; self.netlist.areas.len()]
    }

    fn to_answers(partition: model::Partition) -> Vec<u32> {
        partition.groups
    }

    fn to_solution(&self, groups: Vec<u32>) -> model::Partition {
        let used = || groups.iter().max().map_or(0, |last| last.saturating_add(1));
        model::Partition { parts: self.required_parts().unwrap_or_else(used), groups }
    }
}
