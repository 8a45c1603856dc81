//! The area shared by each pair of boxes, summed without listing the pairs.
//!
//! A line sweeps across x and keeps the total length that pairs of boxes share on it. A Fenwick
//! tree tells how much a box adds to that, so the cost is O(n log n) time and O(n) memory.

use crate::Rect;

/// The sum, over all pairs of `boxes`, of the area that the two share. No box may be empty.
pub fn pairwise_overlap(boxes: &[Rect]) -> i128 {
    let mut heights: Vec<i64> = boxes.iter().flat_map(|it| [it.y1, it.y2]).collect();
    heights.sort_unstable();
    heights.dedup();
    let rank = |y| heights.partition_point(|&other| other < y);
    let mut edges = Vec::with_capacity(2 * boxes.len());
    for rect in boxes {
        let span = [rank(rect.y1), rank(rect.y2)];
        edges.extend([(rect.x1, true, span), (rect.x2, false, span)]);
    }
    edges.sort_unstable_by_key(|&(x, ..)| x);

    let mut cover = Cover { heights: &heights, tree: vec![(0, 0); heights.len() + 1] };
    let (mut total, mut shared_length, mut last_x) = (0, 0, 0);
    for (x, opens, span) in edges {
        total += shared_length * i128::from(x - last_x);
        last_x = x;
        if opens {
            shared_length += i128::from(cover.length_in(span));
            cover.add(span, 1);
        } else {
            cover.add(span, -1);
            shared_length -= i128::from(cover.length_in(span));
        }
    }
    total
}

/// Spans on the sweep line, each given by the ranks of its ends in `heights`.
struct Cover<'a> {
    heights: &'a [i64],
    /// Partial sums of the steps in depth, and of each step times its height.
    tree: Vec<(i64, i64)>,
}

impl Cover<'_> {
    fn add(&mut self, [low, high]: [usize; 2], depth: i64) {
        for (rank, step) in [(low, depth), (high, -depth)] {
            let mut node = rank + 1;
            while let Some((steps, moments)) = self.tree.get_mut(node) {
                *steps += step;
                *moments += step * self.heights[rank];
                node += 1 << node.trailing_zeros();
            }
        }
    }

    /// The length of all the spans' parts between two heights.
    fn length_in(&self, [low, high]: [usize; 2]) -> i64 {
        self.length_below(high) - self.length_below(low)
    }

    fn length_below(&self, rank: usize) -> i64 {
        let (mut node, mut length) = (rank, 0);
        while node > 0 {
            let (steps, moments) = self.tree[node];
            length += steps * self.heights[rank] - moments;
            node &= node - 1;
        }
        length
    }
}
