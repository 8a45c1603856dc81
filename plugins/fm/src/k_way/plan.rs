//! How many groups to start with, and how the effort is spent.

use nudge_model::Effort;
use nudge_model::partition::Goal;

use crate::hypergraph::Hypergraph;

/// Under a cap, start with this many times the groups that the area needs. Dense parts of the
/// netlist then fill their groups, and loose parts need not.
const HEADROOM: f64 = 1.15;
/// With fewer groups, the first cuts decide the result and annealing only smooths them. With more,
/// it pays to melt them and anneal for long.
const MANY_GROUPS: usize = 32;
/// So few cells are more a packing puzzle than a netlist, and do best with many short, hot runs.
const FEW_CELLS: usize = 64;

pub(super) struct Plan {
    pub(super) parts: usize,
    /// Independent runs, of which the best counts.
    pub(super) runs: usize,
    /// The effort of the first bisections, if they deserve any.
    pub(super) bisections: Option<Effort>,
    pub(super) cycles: usize,
    /// The sweeps over the cells in one cycle.
    pub(super) sweeps: usize,
    /// The heat of the first cycle and of the last, for nets of weight 1.
    pub(super) hot: f32,
    pub(super) cold: f32,
    /// Each run starts this many times hotter than the one before.
    pub(super) reheat: f32,
}

impl Plan {
    pub(super) fn new(graph: &Hypergraph, goal: Goal, effort: Effort) -> Self {
        let parts = match goal {
            Goal::Balanced { parts, .. } => parts as usize,
            Goal::Capped { cap } => {
                (HEADROOM * graph.total_area() as f64 / cap as f64).ceil() as usize
            }
        };
        // The work is cycles times sweep cost. A large netlist gets the fewest cycles that still anneal,
        // and a small one no more than it can use.
        let (work, fewest, most, sweeps) = match effort {
            Effort::Fast => (8_000_000, 4, 12, 12),
            Effort::Default => (40_000_000, 12, 80, 24),
            Effort::Best => (255_000_000, 48, 600, 40),
        };
        let cycles = (work / sweep_cost(graph)).clamp(fewest, most);
        // A cut net costs the same however it is cut, so little holds a hot partition together.
        let (hot, cold) = match goal {
            Goal::Balanced { .. } => (0.25, 0.07),
            Goal::Capped { .. } if parts < MANY_GROUPS || effort == Effort::Fast => (0.35, 0.08),
            Goal::Capped { .. } => (0.55, 0.075),
        };
        let plan =
            Self { parts, runs: 1, bisections: None, cycles, sweeps, hot, cold, reheat: 1.0 };
        let is_melted = parts >= MANY_GROUPS && matches!(goal, Goal::Capped { .. });
        match effort {
            _ if graph.cell_count() <= FEW_CELLS => {
                Self { runs: 16, cycles: cycles / 4, reheat: 1.2, ..plan }
            }
            _ if is_melted => plan,
            Effort::Fast => Self { bisections: Some(Effort::Fast), ..plan },
            Effort::Default | Effort::Best => {
                let (runs, bisections) =
                    if effort == Effort::Best { (8, Effort::Default) } else { (4, Effort::Fast) };
                let runs = runs.min(cycles / 6);
                Self { runs, bisections: Some(bisections), cycles: cycles / runs, ..plan }
            }
        }
    }
}

/// Each pin looks at the groups of its net, of which a region seldom has more than 64.
fn sweep_cost(graph: &Hypergraph) -> usize {
    let sizes = graph.all_nets().map(|net| graph.pins(net).len());
    graph.size() + sizes.map(|size| size * size.min(64)).sum::<usize>()
}
