//! A still picture: the title, the legend and the panels with their axes, laid out once for both
//! PNG and SVG. Sizes are in pixels, and y runs down.

mod legend;
mod pane;
mod raster;
mod vector;

use std::io::{self, Write};

use self::legend::Legend;
use self::pane::Pane;
use crate::Scene;
use crate::palette::{Colour, FAINT_INK, INK};
use crate::scene::{Anchor, Area, Xy, show, ticks};

const MARGIN: f64 = 28.0;
/// The room for the figures along an axis: left of a panel, and under it.
const AXIS: Xy = [76.0, 26.0];
/// The most room for the panels together.
const ROOM: Xy = [1400.0, 1300.0];
/// A narrow design still leaves room for its caption.
const LEAST_WIDTH: f64 = 1000.0;
const LINE: f64 = 28.0;

pub(crate) fn png(scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let sheet = Sheet::new(scene);
    let mut canvas = raster::Raster::new(sheet.size);
    sheet.draw(&mut canvas);
    canvas.write(out)
}

pub(crate) fn svg(scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let sheet = Sheet::new(scene);
    let mut canvas = vector::Vector::new(sheet.size, out);
    sheet.draw(&mut canvas);
    canvas.finish()
}

trait Canvas {
    /// The edge is one pixel wide, inside `area`. A viewer may show `name` under the pointer.
    fn rect(&mut self, area: Area, fill: Colour, edge: Option<Colour>, name: &str);
    fn line(&mut self, from: Xy, to: Xy, width: f64, colour: Colour);
    fn polygon(&mut self, corners: &[Xy], fill: Colour);
    fn text(&mut self, at: Xy, anchor: Anchor, font: Font, colour: Colour, text: &str);
}

#[derive(Clone, Copy, Debug)]
enum Font {
    Small,
    Normal,
    Title,
}

struct Sheet<'a> {
    scene: &'a Scene,
    panes: Vec<Pane<'a>>,
    legend: Legend,
    size: Xy,
}

impl<'a> Sheet<'a> {
    fn new(scene: &'a Scene) -> Self {
        let (window, count) = (scene.window, scene.panels.len() as f64);
        let axis = if scene.is_chart { [0.0; 2] } else { AXIS };
        let room = if count > 1.0 { 1.3 * ROOM[0] / count } else { ROOM[0] };
        let zoom = (room / window.width()).min(ROOM[1] / window.height());
        let size = [window.width(), window.height()].map(|side| (side * zoom).round().max(1.0));
        let pitch = axis[0] + size[0] + MARGIN;
        let width = (MARGIN + count * pitch).max(LEAST_WIDTH);

        let top = MARGIN + if count > 1.0 { 3.3 } else { 2.3 } * LINE;
        let largest = pane::largest_displacement(scene);
        let panes: Vec<Pane> = (scene.panels.iter().zip(0..))
            .map(|(panel, index)| {
                let frame = Area::at([MARGIN + axis[0] + f64::from(index) * pitch, top], size);
                Pane::new(panel, window, frame, largest)
            })
            .collect();
        let corner = [MARGIN + axis[0], (top + size[1] + axis[1] + LINE).round()];
        let legend = Legend::new(&panes, largest, corner, width - MARGIN);
        Self { scene, panes, size: [width, legend.bottom() + MARGIN], legend }
    }

    fn draw(&self, canvas: &mut impl Canvas) {
        let left = self.panes[0].frame.x1;
        let room = self.size[0] - MARGIN - left;
        let lines =
            [(Font::Title, INK, &self.scene.title), (Font::Normal, FAINT_INK, &self.scene.caption)];
        for ((font, colour, text), line) in lines.into_iter().zip([0.3, 1.4]) {
            let at = [left, MARGIN + line * LINE];
            canvas.text(at, Anchor::Start, font, colour, &font.shorten(text, room));
        }
        for pane in &self.panes {
            let above = [pane.frame.x1, pane.frame.y1 - 0.6 * LINE];
            canvas.text(above, Anchor::Start, Font::Normal, INK, &pane.panel.title);
            pane.draw(canvas, !self.scene.is_chart);
            if !self.scene.is_chart {
                draw_axes(pane, canvas);
            }
        }
        self.legend.draw(canvas);
    }
}

fn draw_axes(pane: &Pane, canvas: &mut impl Canvas) {
    const TICK: f64 = 5.0;
    const TICK_PITCH: f64 = 110.0;
    let (window, frame) = (pane.window, pane.frame);
    for x in ticks(window.x1, window.x2, frame.width() / TICK_PITCH) {
        let [at, _] = pane.pixel([x, window.y1]).map(|it| it.floor() + 0.5);
        canvas.line([at, frame.y2], [at, frame.y2 + TICK], 1.0, FAINT_INK);
        canvas.text([at, frame.y2 + 3.2 * TICK], Anchor::Center, Font::Small, FAINT_INK, &show(x));
    }
    for y in ticks(window.y1, window.y2, frame.height() / TICK_PITCH) {
        let [_, at] = pane.pixel([window.x1, y]).map(|it| it.floor() + 0.5);
        canvas.line([frame.x1 - TICK, at], [frame.x1, at], 1.0, FAINT_INK);
        canvas.text([frame.x1 - 2.0 * TICK, at], Anchor::End, Font::Small, FAINT_INK, &show(y));
    }
}

impl Font {
    /// All letters have the same width.
    fn width(self, text: &str) -> f64 {
        (text.chars().count() * raster::letter_width(self)) as f64
    }

    fn shorten(self, text: &str, room: f64) -> String {
        if self.width(text) <= room {
            return text.into();
        }
        let letters = (room / self.width(".")) as usize;
        text.chars().take(letters.saturating_sub(3)).chain("...".chars()).collect()
    }
}
