//! The first legal layout: each cell takes the nearest free length of row.
//!
//! Space is handed out like a liquid, so a cell may take several slivers of one segment, and
//! settling the lane later pushes them together. Narrow cells go first. That leaves the long trips
//! out of crowds to wide cells, of which one clears as much space as many narrow ones.

use std::cmp::Reverse;

use nudge_abacus::{Rows, Wish};
use nudge_model::{Point, Rect};
use nudge_toolkit::Dice;

use crate::cut::Cut;
use crate::lane::{Lane, Slot};
use crate::layout::Layout;
use crate::segments::Segments;
use crate::task::Task;

/// Designs of up to this many cells are also started from random places, since which cells share
/// a lane is then much of the problem, and packing a full one may take luck.
const FEW_CELLS: usize = 40;
const RANDOM_STARTS: usize = 50;

/// How to begin a layout.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    NarrowFirst,
    /// Costs more, but packs more tightly.
    WideFirst,
    Random,
}

/// A legal layout that mostly keeps to `cut`, unless the cells could not be packed. The layouts
/// of odd `number` start at random if the design is tiny.
pub(crate) fn legalize(task: &Task, cut: &Cut, number: usize, dice: &mut Dice) -> Option<Layout> {
    let mut order: Vec<usize> = (0..task.cells.len()).collect();
    let mut starts = vec![Start::NarrowFirst, Start::WideFirst];
    if order.len() <= FEW_CELLS {
        starts.extend([Start::Random; RANDOM_STARTS]);
        starts.rotate_left(2 * (number % 2));
    }
    starts.into_iter().find_map(|start| {
        dice.shuffle(&mut order);
        let width = |&cell: &usize| task.cells[cell].size().width;
        match start {
            Start::NarrowFirst => order.sort_by_key(width),
            Start::WideFirst => order.sort_by_key(|cell| Reverse(width(cell))),
            Start::Random => {}
        }
        let mut berths = pour(task, &order, cut.clone(), start == Start::Random, dice);
        if berths.len() < order.len() {
            berths = squeeze(task, &berths, &order[berths.len()..])?;
        }
        Some(settle(task, berths))
    })
}

/// Where a cell goes: a lane, and roughly where in it.
#[derive(Clone, Copy)]
struct Berth {
    cell: usize,
    lane: usize,
    centre: i64,
}

/// Places the cells in `order`, up to the first that finds no room. With `scatter`, each aims at
/// a random segment instead of its home.
fn pour(task: &Task, order: &[usize], mut cut: Cut, scatter: bool, dice: &mut Dice) -> Vec<Berth> {
    let segments = &task.segments;
    let mut spaces: Vec<Space> =
        segments.twice().map(|it| Space { gaps: vec![(it.x1, it.x2)], room: it.width() }).collect();
    // The offset is not known yet: guess that each cell moves by its own size.
    let rate = f64::from(task.grain) * order.len() as f64 / task.overlap(&cut.dies).max(1.0);
    let place = |&cell: &usize| {
        let mut aim = task.cells[cell];
        if scatter {
            let segment = segments.all[dice.below(segments.all.len())];
            aim = Rect::at(Point::new(segment.x1, segment.y), aim.size());
        }
        let mut tolls = [0.0; 2];
        tolls[usize::from(cut.dies[cell] ^ 1)] = rate * f64::from(cut.loss(cell).max(0.0));
        let lane = cheapest_lane(segments, &spaces, aim, tolls)?;
        if usize::from(cut.dies[cell]) != lane % 2 {
            cut.flip(cell);
        }
        Some(Berth { cell, lane, centre: spaces[lane].take(aim) })
    };
    order.iter().map_while(place).collect()
}

/// The lane with room for `aim` whose distance, plus the toll of its die, is least.
fn cheapest_lane(
    segments: &Segments,
    spaces: &[Space],
    aim: Rect,
    tolls: [f64; 2],
) -> Option<usize> {
    let (mut least, mut best) = (f64::INFINITY, None);
    for (row, rise) in rows_by_distance(segments, aim.y1) {
        if rise as f64 >= least {
            break;
        }
        for index in segments.in_rows(row..row + 1) {
            let segment = segments.all[index];
            let run = (segment.x1 - aim.x1).max(aim.x2 - segment.x2).max(0);
            for (lane, toll) in (2 * index..).zip(tolls) {
                if spaces[lane].room >= aim.size().width && (rise + run) as f64 + toll < least {
                    let cost = spaces[lane].offer(aim).cost + rise as f64 + toll;
                    if cost < least {
                        (least, best) = (cost, Some(lane));
                    }
                }
            }
        }
    }
    best
}

/// Repacks lanes until the `homeless` cells fit too.
fn squeeze(task: &Task, berths: &[Berth], homeless: &[usize]) -> Option<Vec<Berth>> {
    let lanes: Vec<_> = task.segments.twice().collect();
    let mut rows = Rows::new(lanes.iter().map(|it| nudge_abacus::Segment {
        y: it.y,
        x1: it.x1,
        x2: it.x2,
        pitch: 1,
    }));
    let width = |cell: usize| task.cells[cell].size().width;
    let mut aims: Vec<Point> = task.cells.iter().map(|cell| cell.corner()).collect();
    let mut berths = berths.to_vec();
    berths.sort_by_key(|berth| berth.centre);
    for Berth { cell, lane, centre } in berths {
        aims[cell] = Point::new(centre - width(cell) / 2, lanes[lane].y);
        let wish = Wish::new(aims[cell].x, width(cell));
        let offer = rows.cheapest(aims[cell], Wish::ANYWHERE, |it| (it == lane).then_some(wish))?;
        rows.accept(cell as u32, offer);
    }
    let homeless: Vec<u32> = homeless.iter().map(|&cell| cell as u32).collect();
    let left_over = rows.squeeze_in(
        &homeless,
        |cell| aims[cell as usize],
        |cell, _| Some(width(cell as usize)),
    );
    let berths_in = |lane| {
        let cells = rows.cells(lane).map(|(cell, x)| (cell as usize, x));
        cells.map(move |(cell, x)| Berth { cell, lane, centre: x + width(cell) / 2 })
    };
    left_over.is_empty().then(|| (0..lanes.len()).flat_map(berths_in).collect())
}

fn settle(task: &Task, mut berths: Vec<Berth>) -> Layout {
    let mut lanes: Vec<Lane> =
        task.segments.twice().map(|segment| Lane { segment, slots: Vec::new() }).collect();
    berths.sort_by_key(|berth| berth.centre);
    for Berth { cell, lane, .. } in berths {
        let Rect { x1, y1, x2, .. } = task.cells[cell];
        let [home_x, home_y, width] = [x1, y1, x2 - x1].map(|length| length as i32);
        lanes[lane].slots.push(Slot { cell: cell as u32, width, home_x, home_y, x: 0 });
    }
    lanes.iter_mut().for_each(Lane::settle);
    Layout::new(task, lanes)
}

/// Every row with its distance from `y`, the nearest first.
fn rows_by_distance(segments: &Segments, y: i64) -> impl Iterator<Item = (usize, i64)> {
    let (rows, height) = (segments.rows(), segments.row_height);
    let split = (y.div_euclid(height) + 1).clamp(0, rows as i64) as usize;
    let with_distance = move |row: usize| (row, (row as i64 * height - y).abs());
    let mut below = (0..split).rev().map(with_distance).peekable();
    let mut above = (split..rows).map(with_distance).peekable();
    std::iter::from_fn(move || match (below.peek(), above.peek()) {
        (Some(down), Some(up)) if up.1 < down.1 => above.next(),
        _ => below.next().or_else(|| above.next()),
    })
}

/// The free stretches of a lane, from left to right, and their total length.
struct Space {
    gaps: Vec<(i64, i64)>,
    room: i64,
}

/// All the free length between `x1` and `x2`.
struct Offer {
    x1: i64,
    x2: i64,
    /// About how far the cell, or those that it pushes, would move.
    cost: f64,
}

impl Space {
    /// The free length, as much as `aim` is wide, that is nearest to it. There must be room.
    fn offer(&self, aim: Rect) -> Offer {
        let (centre, width) = (aim.x1.midpoint(aim.x2), aim.size().width);
        let mut right = self.gaps.partition_point(|gap| gap.1 <= centre);
        let mut left = right + usize::from(self.gaps.get(right).is_some_and(|gap| gap.0 < centre));
        let (mut x1, mut x2, mut wanted, mut moment) = (centre, centre, width, 0);
        while wanted > 0 {
            // The distance to the next free stretch on each side, and its length.
            let none = (i64::MAX, 0);
            let leftward = left.checked_sub(1).map_or(none, |index| {
                let (start, end) = self.gaps[index];
                (centre - end.min(x1), end.min(x1) - start)
            });
            let rightward = self
                .gaps
                .get(right)
                .map_or(none, |&(start, end)| (start.max(x2) - centre, end - start.max(x2)));
            let (near, far) = (leftward.min(rightward), leftward.max(rightward));
            let lead = (far.0 - near.0).min(wanted);
            let length = near.1.min(lead + (wanted - lead + 1) / 2);
            if near == leftward {
                x1 = centre - near.0 - length;
                left -= usize::from(length == near.1);
            } else {
                x2 = centre + near.0 + length;
                right += usize::from(length == near.1);
            }
            wanted -= length;
            moment += length * (near.0 + length / 2);
        }
        Offer { x1, x2, cost: (moment / width - width / 4) as f64 }
    }

    /// Takes up the offer, and returns the middle of what was taken.
    fn take(&mut self, aim: Rect) -> i64 {
        let (Offer { x1, x2, .. }, width) = (self.offer(aim), aim.size().width);
        let first = self.gaps.partition_point(|gap| gap.1 <= x1);
        let end = self.gaps.partition_point(|gap| gap.0 < x2);
        let taken = self.gaps[first..end].iter().map(|gap| (gap.0.max(x1), gap.1.min(x2)));
        let moment: i64 = taken.map(|(start, end)| (end - start) * (start + end)).sum();
        let rests = [(self.gaps[first].0, x1), (x2, self.gaps[end - 1].1)];
        self.gaps.splice(first..end, rests.into_iter().filter(|gap| gap.0 < gap.1));
        self.room -= width;
        moment / (2 * width)
    }
}
