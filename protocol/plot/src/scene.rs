//! What a picture shows, before it has a size or a format. `web/types.js` describes the same for
//! the page, which gets it as JSON.

use nudge_model::{Name, Point, Rect, Scale};
use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use crate::history::History;
use crate::palette::Role;

#[derive(Clone, Debug, Serialize)]
pub struct Scene {
    pub title: String,
    /// The figures, in one line.
    pub(crate) caption: String,
    /// What every panel shows at first.
    pub(crate) window: Area,
    /// Whether this is a chart, whose coordinates mean nothing to the reader.
    pub(crate) is_chart: bool,
    pub(crate) panels: Vec<Panel>,
    /// What happens next to the items of the first panel.
    pub(crate) history: Option<History>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Panel {
    pub(crate) title: String,
    pub(crate) under: Vec<Mark>,
    pub(crate) items: Vec<Item>,
    /// The items that each net joins.
    pub(crate) nets: Vec<Vec<u32>>,
    pub(crate) over: Vec<Mark>,
}

/// Something with a name: a cell, a block, a terminal or a bar.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub(crate) name: Name,
    pub(crate) at: Xy,
    pub(crate) size: Xy,
    pub(crate) home: Xy,
    pub(crate) role: Role,
    /// One more line for its details.
    pub(crate) note: Name,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "mark", rename_all = "snake_case")]
pub(crate) enum Mark {
    Box { area: Area, role: Role },
    Line { from: Xy, to: Xy, role: Role },
    Text { at: Xy, text: String, anchor: Anchor },
}

/// Which part of a line of text is at its position. It is always centred in height.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Anchor {
    Start,
    Center,
    End,
}

pub(crate) type Xy = [f64; 2];

/// A box in the units of the design's file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Area {
    pub x1: f64,
    pub y1: f64,
    pub x2: f64,
    pub y2: f64,
}

impl Scene {
    /// A scene whose window holds all that is in `panels`.
    pub(crate) fn new(title: &str, caption: String, panels: Vec<Panel>) -> Self {
        let marks = panels.iter().flat_map(|panel| panel.under.iter().chain(&panel.over));
        let boxes = marks.filter_map(|mark| match mark {
            Mark::Box { area, .. } => Some(*area),
            _ => None,
        });
        let items = panels.iter().flat_map(|panel| &panel.items).map(Item::area);
        let all = boxes.chain(items).reduce(Area::union).unwrap_or_default();
        let side = all.width().max(all.height());
        let window = all.grown(if side > 0.0 { side / 100.0 } else { 1.0 });
        Self { title: title.into(), caption, window, is_chart: false, panels, history: None }
    }

    /// Shows only `window`, or says why not.
    pub fn zoom(&mut self, window: Area) -> Result<(), String> {
        let Area { x1, y1, x2, y2 } = self.window;
        if self.is_chart {
            return Err("a chart has no coordinates".into());
        }
        if window.intersection(self.window).is_empty() {
            let [x1, y1, x2, y2] = [x1, y1, x2, y2].map(show);
            return Err(format!("it misses the design, which lies within {x1} {y1} {x2} {y2}"));
        }
        self.window = window;
        Ok(())
    }
}

impl Item {
    /// An item that is at home and has no note.
    pub(crate) fn new(name: &Name, rect: Rect, scale: Scale, role: Role) -> Self {
        let (at, size) = (xy(rect.corner(), scale), rect.size());
        let size = xy(Point::new(size.width, size.height), scale);
        Self { name: name.clone(), at, size, home: at, role, note: Name::default() }
    }

    pub(crate) fn area(&self) -> Area {
        Area::at(self.at, self.size)
    }

    pub(crate) fn displacement(&self) -> f64 {
        (self.at[0] - self.home[0]).abs() + (self.at[1] - self.home[1]).abs()
    }

    /// Its role, except that a movable cell away from home has moved.
    pub(crate) fn shown_role(&self) -> Role {
        if self.role == Role::Movable && self.at != self.home { Role::Moved } else { self.role }
    }
}

/// `[name, role, x, y, width, height]`, then the home and the note if they say anything. A page
/// may hold a million of these.
impl Serialize for Item {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_note = !self.note.is_empty();
        let home = Some(self.home).filter(|&home| home != self.at || has_note);
        let mut row = serializer.serialize_seq(None)?;
        row.serialize_element(&self.name)?;
        row.serialize_element(&(self.role as u8))?;
        for number in [self.at, self.size].into_iter().chain(home).flatten() {
            if number.fract() == 0.0 {
                row.serialize_element(&(number as i64))?;
            } else {
                row.serialize_element(&number)?;
            }
        }
        if has_note {
            row.serialize_element(&self.note)?;
        }
        row.end()
    }
}

impl Mark {
    pub(crate) fn of(rect: Rect, scale: Scale, role: Role) -> Self {
        let [x1, y1, x2, y2] = [rect.x1, rect.y1, rect.x2, rect.y2].map(|it| scale.to_file(it));
        Self::Box { area: Area { x1, y1, x2, y2 }, role }
    }
}

impl Area {
    pub(crate) fn at([x, y]: Xy, [width, height]: Xy) -> Self {
        Self { x1: x, y1: y, x2: x + width, y2: y + height }
    }

    pub(crate) fn width(self) -> f64 {
        self.x2 - self.x1
    }

    pub(crate) fn height(self) -> f64 {
        self.y2 - self.y1
    }

    pub(crate) fn centre(self) -> Xy {
        [self.x1.midpoint(self.x2), self.y1.midpoint(self.y2)]
    }

    pub(crate) fn is_empty(self) -> bool {
        self.x1 >= self.x2 || self.y1 >= self.y2
    }

    pub(crate) fn holds(self, [x, y]: Xy) -> bool {
        (self.x1..=self.x2).contains(&x) && (self.y1..=self.y2).contains(&y)
    }

    pub(crate) fn grown(self, by: f64) -> Self {
        Self { x1: self.x1 - by, y1: self.y1 - by, x2: self.x2 + by, y2: self.y2 + by }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        let (x1, y1) = (self.x1.max(other.x1), self.y1.max(other.y1));
        Self { x1, y1, x2: self.x2.min(other.x2), y2: self.y2.min(other.y2) }
    }

    fn union(self, other: Self) -> Self {
        let (x1, y1) = (self.x1.min(other.x1), self.y1.min(other.y1));
        Self { x1, y1, x2: self.x2.max(other.x2), y2: self.y2.max(other.y2) }
    }
}

pub(crate) fn xy(point: Point, scale: Scale) -> Xy {
    [scale.to_file(point.x), scale.to_file(point.y)]
}

/// A number for people: at most four decimals, and fewer the larger it is.
pub(crate) fn show(number: f64) -> String {
    let decimals = if number.abs() >= 1000.0 { 1 } else { 4 };
    let text = format!("{:.decimals$}", number + 0.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Round numbers from `low` to `high`, at most `most` steps apart.
pub(crate) fn ticks(low: f64, high: f64, most: f64) -> impl Iterator<Item = f64> {
    let least = (high - low) / most.max(1.0);
    let power = 10_f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&step| step >= least);
    let step = step.unwrap_or(10.0 * power);
    let first = (low / step).ceil();
    (0..=most as u32).map(move |n| (first + f64::from(n)) * step).filter(move |&it| it <= high)
}
