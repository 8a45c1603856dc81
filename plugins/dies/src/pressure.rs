//! What a fixed order of cells costs, in a form that can be cut and joined in a few instructions.
//!
//! The least displacement of the first cells of a lane, if they must end by `x`, is a convex broken
//! line: `cost + Σ max(0, kink − x)`. Each kink passed adds one to the pressure on that end.
//! Appending a cell is one merge step on the sorted kinks, and joining the lines of a lane's two
//! ends is one sum. So a change in the middle is priced with all its pushing and pulling, however
//! long the run, in O(depth). The depth is the number of kinks kept, and the price is exact while
//! no pressure in the lane exceeds it.

/// Kinks are handled this many at a time, which the compiler turns into vector instructions.
pub(crate) const BLOCK: usize = 8;

/// A cell as seen from one end of its lane: from the right end, x is mirrored.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) target: f32,
    pub(crate) width: f32,
}

/// The broken lines of the first 0, 1, 2... cells from one end of a lane.
#[derive(Clone, Default)]
pub(crate) struct Fronts {
    costs: Vec<f64>,
    /// For each line, its kinks in falling order between +∞ and −∞.
    kinks: Vec<f32>,
    stride: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Front<'a> {
    cost: f64,
    kinks: &'a [f32],
}

impl Fronts {
    /// With the line of no cells, which must not end before `wall`. `depth` is whole blocks.
    pub(crate) fn new(wall: f32, depth: usize) -> Self {
        let mut kinks = vec![wall; depth + 2];
        (kinks[0], kinks[depth + 1]) = (f32::INFINITY, f32::NEG_INFINITY);
        Self { costs: vec![0.0], kinks, stride: depth + 2 }
    }

    /// The most cells that there is a line for.
    pub(crate) fn known(&self) -> usize {
        self.costs.len() - 1
    }

    /// Forgets the lines of more than `cells` cells.
    pub(crate) fn truncate(&mut self, cells: usize) {
        self.costs.truncate(cells + 1);
    }

    pub(crate) fn get(&self, cells: usize) -> Front<'_> {
        Front { cost: self.costs[cells], kinks: &self.kinks[cells * self.stride..][..self.stride] }
    }

    pub(crate) fn push(&mut self, piece: Piece) {
        let (last, end) = (self.known(), self.costs.len() * self.stride);
        if self.kinks.len() == end {
            self.kinks.extend_from_within(..self.stride);
        }
        let (old, new) = self.kinks.split_at_mut(end);
        let front = Front { cost: self.costs[last], kinks: &old[end - self.stride..] };
        self.costs.push(front.append(piece, &mut new[..self.stride]).cost);
    }
}

impl Front<'_> {
    /// The line with one more cell, written between the two ends of `buffer`.
    #[inline]
    pub(crate) fn append<'b>(self, piece: Piece, buffer: &'b mut [f32]) -> Front<'b> {
        let buffer = &mut buffer[..self.kinks.len()];
        for (index, block) in buffer[1..].as_chunks_mut().0.iter_mut().enumerate() {
            *block = self.merged(index, piece);
        }
        (buffer[0], buffer[self.kinks.len() - 1]) = (f32::INFINITY, f32::NEG_INFINITY);
        Front { cost: self.cost + self.shove(piece), kinks: buffer }
    }

    /// The cost of a whole lane: these cells, then those of a line from the other end.
    #[inline]
    pub(crate) fn join(self, other: Front) -> f64 {
        let blocks = self.kinks[1..].as_chunks().0;
        self.cost + other.meet(|index| blocks[index])
    }

    /// As `append`, then `join`, but it stops at the last kink that matters.
    #[inline]
    pub(crate) fn join_through(self, piece: Piece, other: Front) -> f64 {
        self.cost + self.shove(piece) + other.meet(|index| self.merged(index, piece))
    }

    #[inline]
    fn meet(self, facing: impl Fn(usize) -> [f32; BLOCK]) -> f64 {
        let mut sums = [0.0; BLOCK];
        for (index, own) in self.kinks[1..].as_chunks::<BLOCK>().0.iter().enumerate() {
            let other = facing(index);
            let crossings: [f32; BLOCK] = std::array::from_fn(|k| max(own[k] + other[k], 0.0));
            sums = std::array::from_fn(|k| sums[k] + crossings[k]);
            if crossings[BLOCK - 1] == 0.0 {
                break;
            }
        }
        let [a, b, c, d] = std::array::from_fn(|k| sums[k] + sums[k + BLOCK / 2]);
        self.cost + f64::from((a + c) + (b + d))
    }

    /// What `piece` adds to the least cost.
    #[inline]
    fn shove(self, piece: Piece) -> f64 {
        max(self.kinks[1] - piece.target, 0.0).into()
    }

    /// One block of the kinks after the target goes in twice and the highest comes out.
    #[inline]
    fn merged(self, index: usize, Piece { target, width }: Piece) -> [f32; BLOCK] {
        let old = &self.kinks[index * BLOCK..][..BLOCK + 2];
        std::array::from_fn(|k| max(old[k + 2], min(old[k], target)) + width)
    }
}

// `f32::max` and `f32::min` spend instructions on NaN, which cannot occur here.
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
