//! What each effort spends. A unit of work is about one tile surveyed or one free spot sought.

use nudge_model::Effort;

pub(super) struct Profile {
    /// How widely to look for one of the op's own pieces.
    pub(super) own: Breadth,
    /// For a piece that one of its own size has evicted.
    pub(super) peer: Breadth,
    /// For a piece that a larger one has evicted.
    pub(super) lesser: Breadth,
    /// Around a hole, for a stray that is drawn to it.
    pub(super) pull: Breadth,
    /// How many evictions long a chain may grow. The last piece takes the nearest free spot.
    pub(super) depth: usize,
    /// How many strays of each size are tried for a hole.
    pub(super) suitors: usize,
    /// The most pieces that one shove may push.
    pub(super) longest_shove: usize,
    /// An offer whose estimate is worse than another's by this share is dropped.
    pub(super) tolerance: f64,
    pub(super) seating_work: i64,
    pub(super) pulling_work: i64,
    /// No stray is pulled once the op has moved this many pieces.
    pub(super) pulling_moves: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Breadth {
    /// How many tiles to survey among the nearest, whatever stands in them.
    pub(super) nearest: usize,
    /// How many more for each grade of tile that has only lesser pieces in the way.
    pub(super) graded: usize,
    /// How many strays to ask for their place.
    pub(super) swaps: usize,
    /// How many of the best offers to try out.
    pub(super) trials: usize,
}

impl Breadth {
    /// Only the nearest free spot.
    pub(super) const NONE: Self = Self::new(0, 0, 0, 0);

    const fn new(nearest: usize, graded: usize, swaps: usize, trials: usize) -> Self {
        Self { nearest, graded, swaps, trials }
    }
}

impl Profile {
    pub(super) fn of(effort: Effort) -> &'static Self {
        match effort {
            Effort::Fast => &FAST,
            Effort::Default => &DEFAULT,
            Effort::Best => &BEST,
        }
    }

    /// This profile, and then the wider ones to try for a piece that has no free spot.
    pub(super) fn and_wider(&'static self) -> impl Iterator<Item = &'static Self> {
        let wider = [&BEST, &LAST_RESORT]
            .into_iter()
            .filter(|wider| wider.seating_work > self.seating_work);
        std::iter::once(self).chain(wider)
    }
}

static FAST: Profile = Profile {
    own: Breadth::new(1, 0, 0, 1),
    peer: Breadth::NONE,
    lesser: Breadth::NONE,
    pull: Breadth::NONE,
    depth: 1,
    suitors: 0,
    longest_shove: 8,
    tolerance: 0.2,
    seating_work: 50,
    pulling_work: 0,
    pulling_moves: 0,
};

static DEFAULT: Profile = Profile {
    own: Breadth::new(12, 2, 0, 6),
    peer: Breadth::new(3, 0, 0, 1),
    lesser: Breadth::NONE,
    pull: Breadth::new(2, 0, 0, 1),
    depth: 2,
    suitors: 1,
    longest_shove: 16,
    tolerance: 0.3,
    seating_work: 160,
    pulling_work: 24,
    pulling_moves: 16,
};

static BEST: Profile = Profile {
    own: Breadth::new(80, 16, 12, 12),
    peer: Breadth::new(12, 4, 4, 2),
    lesser: Breadth::new(6, 0, 2, 1),
    pull: Breadth::new(12, 0, 0, 2),
    depth: 4,
    suitors: 3,
    longest_shove: 32,
    tolerance: 0.5,
    seating_work: 12_000,
    pulling_work: 2500,
    pulling_moves: 48,
};

static LAST_RESORT: Profile = Profile {
    own: Breadth::new(4000, 200, 0, 400),
    peer: Breadth::new(32, 4, 0, 1),
    lesser: Breadth::new(32, 4, 0, 1),
    pull: Breadth::NONE,
    depth: 4,
    suitors: 0,
    longest_shove: 64,
    tolerance: 1000.0,
    seating_work: 100_000,
    pulling_work: 0,
    pulling_moves: 0,
};
