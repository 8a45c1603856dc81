//! The first k-way partition: halve every block, then every half, until each is one group.
//!
//! Each bisection prices a net by the blocks that it spans already. Each of the log k depths
//! costs as much as one bisection of the whole netlist.

use nudge_model::Effort;
use nudge_toolkit::Dice;

use super::piece::Piece;
use crate::hypergraph::Hypergraph;
use crate::packing::Bounds;
use crate::search::Search;
use crate::two_way::{self, Breeder};

/// The group of each cell. Groups may be somewhat out of `bounds`. With no `effort`, the
/// bisections are only sketched.
pub(super) fn partition(
    graph: &Hypergraph,
    parts: usize,
    bounds: Bounds,
    effort: Option<Effort>,
    search: &Search,
    dice: &mut Dice,
) -> Vec<u32> {
    let mut blocks = vec![0; graph.cell_count()];
    // The number of groups that each block is to become.
    let mut shares = vec![parts];
    while shares.len() < parts {
        let each_alone: Vec<u32> = (0..shares.len() as u32).collect();
        let pieces = Piece::split(graph, &blocks, &each_alone);
        let jobs = pieces.iter().zip(shares.iter().copied()).enumerate().filter(|job| job.1.1 > 1);
        let halved = search.map(jobs, dice, |(block, (piece, share)), dice| {
            let graph = piece.graph();
            let halves = [share - share / 2, share / 2];
            let caps = caps(graph.total_area(), halves, bounds);
            let sides = match effort {
                _ if search.must_stop() => in_order(&graph, halves),
                Some(effort) => {
                    Breeder { graph: &graph, caps, effort, search }.evolve(dice, |_, _| {})
                }
                None => two_way::sketch(&graph, caps, dice),
            };
            (block, halves, sides)
        });
        for (block, halves, sides) in halved {
            for (&cell, _) in pieces[block].cells.iter().zip(sides).filter(|&(_, side)| side == 1) {
                blocks[cell] = shares.len() as u32;
            }
            shares[block] = halves[0];
            shares.push(halves[1]);
        }
    }
    blocks
}

/// Lets each half use a part of its slack, and leaves the rest to the bisections below it.
fn caps(total: i64, halves: [usize; 2], bounds: Bounds) -> [i64; 2] {
    let share = (halves[0] + halves[1]) as f64;
    let mean = total as f64 / share;
    let slack = |room: f64| room.max(0.0) / share.log2().ceil();
    let (above, below) = (slack(bounds.max as f64 - mean), slack(mean - bounds.min as f64));
    [0, 1].map(|side| {
        let (own, other) = (halves[side] as f64, halves[1 - side] as f64);
        (own * mean + (own * above).min(other * below)).ceil() as i64
    })
}

/// A split by area alone, for when time is up.
fn in_order(graph: &Hypergraph, halves: [usize; 2]) -> Vec<u32> {
    let mut left = graph.total_area() / (halves[0] + halves[1]) as i64 * halves[0] as i64;
    let side = |area: &i64| {
        left -= area;
        u32::from(left < 0)
    };
    graph.areas().iter().map(side).collect()
}
