//! What each effort spends, counted in work and never in time.

use nudge_model::Effort;

pub(super) struct Profile {
    /// How widely to look for a piece that is this many evictions away from the op's own. Beyond
    /// the last, pieces take the nearest free spot.
    pub(super) depths: Vec<Breadth>,
    /// How widely to look for a lesser piece that was evicted.
    pub(super) lesser: Breadth,
    /// How widely to look around a hole for a stray that is drawn to it.
    pub(super) pull: Breadth,
    /// How many strays are tried for each hole.
    pub(super) suitors: usize,
    pub(super) k: [f64; 12],
    /// The most pieces that one shove may push.
    pub(super) longest_shove: usize,
    pub(super) seating_work: i64,
    pub(super) pulling_work: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Breadth {
    /// How many tiles to survey among the nearest, whatever stands in them.
    pub(super) nearest: usize,
    /// How many among those with any number of lesser pieces in the way, with two, and with one.
    pub(super) lesser: [usize; 3],
    /// How many strays to ask for their place.
    pub(super) swaps: usize,
    /// How many of the best offers to try out.
    pub(super) trials: usize,
}

pub(super) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}
fn breadth(name: &str, d: [usize; 6]) -> Breadth {
    let v: Vec<usize> = std::env::var(name)
        .map_or(d.to_vec(), |v| v.split(',').map(|x| x.parse().unwrap()).collect());
    Breadth { nearest: v[0], lesser: [v[1], v[2], v[3]], swaps: v[4], trials: v[5] }
}

impl Profile {
    pub(super) fn of(_effort: Effort) -> &'static Self {
        static P: std::sync::OnceLock<Profile> = std::sync::OnceLock::new();
        P.get_or_init(|| {
            let mut depths = vec![breadth("ROOT", [8, 8, 8, 8, 8, 3])];
            depths.extend(vec![breadth("CHAIN", [0, 4, 4, 4, 4, 1]); knob("DEPTH", 3.0) as usize]);
            Profile {
                depths,
                lesser: breadth("LESSER", [0, 0, 0, 0, 0, 0]),
                pull: breadth("PULL", [4, 0, 0, 0, 0, 1]),
                k: [
                    ("SLOT", 0.0),
                    ("AREA", 0.0),
                    ("MEAN", 1.0),
                    ("KA", 0.0),
                    ("CAP", 10.0),
                    ("SMALL", 0.0),
                    ("SS", 0.0),
                    ("ALL", 0.0),
                    ("SLACK",0.3),
                    ("MEMO", 0.0),
                    ("X",1.0),
                    ("Y", 0.0),
                ]
                .map(|(n, d)| knob(n, d)),
                suitors: knob("SUITORS", 2.0) as usize,
                longest_shove: knob("SHOVE", 8.0) as usize,
                seating_work: knob("SW", 2000.0) as i64,
                pulling_work: knob("PW", 500.0) as i64,
            }
        })
    }

    /// For a piece that has no free spot, and for which the usual search made none.
    pub(super) fn last_resort() -> &'static Self {
        static P: std::sync::OnceLock<Profile> = std::sync::OnceLock::new();
        P.get_or_init(|| {
            let wide = Breadth { nearest: 4000, lesser: [500, 100, 100], swaps: 0, trials: 64 };
            let narrow = Breadth { nearest: 64, lesser: [16, 8, 8], swaps: 0, trials: 2 };
            Profile {
                depths: vec![wide, narrow, narrow],
                lesser: narrow,
                pull: narrow,
                k: [0.0; 12],
                suitors: 0,
                longest_shove: 64,
                seating_work: 400_000,
                pulling_work: 0,
            }
        })
    }
}
