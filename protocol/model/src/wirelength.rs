//! Where pins are, and the half-perimeter wirelength (HPWL) of the nets between them.
//!
//! Each question takes one pass over the pins.

use foldhash::HashMap;

use crate::{Cell, Design, Master, MasterPin, Name, Orient, Point, Rect, Row, Status};

impl Design {
    /// The sum over nets of the width and height of the box around their pins, in database units.
    /// Power, ground and unplaced cells do not count. `None` for a format without a netlist.
    pub fn wirelength(&self) -> Option<i128> {
        let half_perimeter = |rect: Rect| i128::from(rect.size().width + rect.size().height);
        (!self.masters.is_empty()).then(|| self.net_boxes().into_values().map(half_perimeter).sum())
    }

    /// Sets the position of each unplaced cell, which is only a hint, amid the placed pins of its
    /// nets. With no such pin, that is the middle of its fence or of the rows.
    pub fn hint_unplaced(&mut self) {
        let boxes = self.net_boxes();
        let core = self.rows.iter().map(Row::rect).reduce(Rect::union).unwrap_or(self.die);
        let hint = |cell: &Cell| {
            let fence =
                cell.shape.fence.and_then(|id| self.fences.get(usize::from(id))?.rects.first());
            let nets = cell.pins.iter().filter_map(|connection| boxes.get(&connection.net));
            // The smallest net says most about where the cell belongs; a clock says least.
            let around = nets.min_by_key(|net| net.size().width + net.size().height);
            let Rect { x1, y1, x2, y2 } = *around.or(fence).unwrap_or(&core);
            let size = cell.shape.size;
            Point::new(x1.midpoint(x2 - size.width), y1.midpoint(y2 - size.height))
        };
        let is_unplaced = |cell: &Cell| cell.status == Status::Unplaced;
        let hints: Vec<Point> =
            self.cells.iter().filter(|cell| is_unplaced(cell)).map(hint).collect();
        for (cell, hint) in self.cells.iter_mut().filter(|cell| is_unplaced(cell)).zip(hints) {
            cell.position = hint;
        }
    }

    pub fn master_of(&self, cell: &Cell) -> Option<&Master> {
        self.masters.get(cell.master? as usize)
    }

    /// The pin of this name on the master of `cell`.
    pub fn master_pin(&self, cell: &Cell, name: &str) -> Option<&MasterPin> {
        self.master_of(cell)?.pins.iter().find(|pin| pin.name == name)
    }

    fn net_boxes(&self) -> HashMap<&Name, Rect> {
        let placed = self.cells.iter().filter(|cell| cell.status != Status::Unplaced);
        let cell_pins = placed.flat_map(|cell| {
            cell.pins.iter().filter_map(move |connection| {
                let pin = self.master_pin(cell, &connection.pin).filter(|pin| !pin.supply)?;
                Some((&connection.net, cell.locate(pin.offset)))
            })
        });
        let mut boxes: HashMap<&Name, Rect> = HashMap::default();
        for (net, at) in cell_pins.chain(self.ports.iter().map(|port| (&port.net, port.position))) {
            let dot = Rect::new(at.x, at.y, at.x, at.y);
            boxes.entry(net).and_modify(|rect| *rect = rect.union(dot)).or_insert(dot);
        }
        boxes
    }
}

impl Cell {
    /// Where a point of the upright master lies, with the cell oriented and placed as it is.
    pub const fn locate(&self, Point { x, y }: Point) -> Point {
        let (width, height) = (self.shape.size.width, self.shape.size.height);
        let (x, y) = match self.orient {
            Orient::N => (x, y),
            Orient::S => (width - x, height - y),
            Orient::FN => (width - x, y),
            Orient::FS => (x, height - y),
            Orient::W => (width - y, x),
            Orient::E => (y, height - x),
            Orient::FW => (y, x),
            Orient::FE => (width - y, height - x),
        };
        Point::new(self.position.x + x, self.position.y + y)
    }
}
