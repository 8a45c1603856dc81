//! Random ops on a design that is filled to the last site.

use nudge_engine::Layout;
use nudge_model::{
    Cell, Design, Effort, Form, Limits, Master, Name, NewCell, Op, Point, Rails, Rect, Row, Rules,
    Shape, Size, Status,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const SITE: Size = Size::new(10, 100);
const SITES: i64 = 40;
const ROWS: i64 = 6;
/// Name, sites and rows.
const MASTERS: [(&str, i64, i64); 6] = [
    ("FILL1", 1, 1),
    ("FILL3", 3, 1),
    ("FILL8", 8, 1),
    ("SMALL", 2, 1),
    ("WIDE", 5, 1),
    ("TALL", 3, 2),
];

#[test]
fn every_site_stays_covered_once_and_only_fillers_in_the_way_go() {
    for (seed, padding) in [(0, 0), (1, SITE.width)] {
        let random = &mut Random::seed_from_u64(seed);
        let mut layout = Layout::new(filled_design(padding)).unwrap();
        let (mut changes, start) = (Vec::new(), layout.design());
        for step in 0..400 {
            let op =
                Op::Transaction { ops: (0..1 + step % 2).map(|_| random_op(random)).collect() };
            let Ok(change) = layout.plan(&op, Limits::default(), Effort::Default) else { continue };
            layout.commit(&change).unwrap();
            layout.check().unwrap();
            assert_covered_once(&layout);
            for gone in change.removed.iter().filter(|gone| gone.cell.status == Status::Filler) {
                let now = layout.window(gone.cell.rect());
                assert!(now.iter().any(|resident| resident.cell.status == Status::Movable));
            }
            changes.push(change);
        }
        assert!(changes.len() > 100, "only {} ops were done", changes.len());
        for change in changes.iter().rev() {
            layout.commit(&change.inverse()).unwrap();
        }
        assert_eq!(layout.design(), start);
    }
}

fn filled_design(padding: i64) -> Design {
    let master = |(name, sites, rows): (&str, i64, i64)| {
        let size = Size::new(sites * SITE.width, rows * SITE.height);
        let rails = if rows == 1 { Rails::GroundPower } else { Rails::GroundGround };
        let shape = Shape { rails, ..Shape::plain(size) };
        Master { name: name.into(), shape, filler: name.starts_with("FILL"), pins: Vec::new() }
    };
    let mut design = Design {
        die: Rect::new(0, 0, SITES * SITE.width, ROWS * SITE.height),
        masters: MASTERS.map(master).into(),
        rules: Rules { padding, ..Rules::default() },
        ..Design::default()
    };
    let size = design.masters[2].shape.size;
    for level in 0..ROWS {
        let row = Row::new(Point::new(0, level * SITE.height), SITE.width, SITE.height, SITES);
        design.rows.push(Row { flipped: level % 2 == 1, ..row });
        for x in (0..design.die.x2).step_by(size.width as usize) {
            let name = format!("FILLER_{x}_{}", row.y);
            design.cells.push(Cell::new(name, Point::new(x, row.y), size, Status::Filler));
        }
    }
    design
}

fn random_op(random: &mut Random) -> Op {
    let name = Name::from(format!("c{}", random.random_range(0..30)));
    let form = Form::Master(MASTERS[random.random_range(3..MASTERS.len())].0.into());
    let wish = Point::new(
        random.random_range(0..SITES * SITE.width),
        random.random_range(0..ROWS * SITE.height),
    );
    match random.random_range(0..6) {
        0 => Op::Remove { names: vec![name], disconnect: Vec::new() },
        1 => Op::Move { name, to: wish },
        2 => Op::Resize { name, form },
        _ => Op::Insert { cell: NewCell { name, wish, form, fence: None, pins: Vec::new() } },
    }
}

fn assert_covered_once(layout: &Layout) {
    let mut covers = [[0; SITES as usize]; ROWS as usize];
    for rect in layout.cells().map(|resident| resident.cell.rect()) {
        for row in rect.y1 / SITE.height..rect.y2 / SITE.height {
            for site in rect.x1 / SITE.width..rect.x2 / SITE.width {
                covers[row as usize][site as usize] += 1;
            }
        }
    }
    assert_eq!(covers, [[1; SITES as usize]; ROWS as usize]);
}
