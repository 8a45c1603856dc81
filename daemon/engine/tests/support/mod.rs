//! Small random designs with every rule, random ops on them, and a brute-force judge that shares
//! no code with the product: it paints each unit of each row.

use nudge_model::*;
use rand::{RngExt, SeedableRng};
pub(crate) use rand_xoshiro::Xoshiro256PlusPlus as Random;

pub(crate) const ROW: i64 = 10;
pub(crate) const WIDTH: i64 = 96;
const LEVELS: i64 = 9;

pub(crate) fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub(crate) fn random_design(random: &mut Random) -> Design {
    let site = random.random_range(1..=3);
    let mut design = Design { die: Rect::new(0, 0, WIDTH, LEVELS * ROW), ..Design::default() };
    design.weights = Weights { alpha: [0.0, 3.0, 40.0][random.random_range(0..3)], beta: 1.0 };
    design.rules.padding = if random.random_bool(0.2) { site } else { 0 };
    design.rules.no_one_site_gaps = random.random_bool(0.3);
    for level in 0..LEVELS {
        let row = |x: i64, site: i64, end: i64| Row {
            flipped: level % 2 == 1,
            ..Row::new(Point::new(x, level * ROW), site, ROW, (end - x) / site)
        };
        match random.random_range(0..12) {
            0 => {}
            1 => design.rows.extend([row(0, site, 42), row(54, site, WIDTH)]),
            2 => design.rows.push(row(1, site + 1, WIDTH)),
            _ => design.rows.push(row(0, site, WIDTH)),
        }
    }
    if random.random_bool(0.3) {
        design.blockages.push(Rect::at(random_point(random), Size::new(13, 14)));
    }
    if random.random_bool(0.3) {
        design.fences.push(Fence {
            name: "pen".into(),
            rects: vec![Rect::new(60, 2 * ROW, WIDTH, 6 * ROW + 5)],
        });
    }
    for index in 0..random.random_range(0..14) {
        let size = Size::new(random.random_range(1..12), random.random_range(4..25));
        design.cells.push(Cell::new(
            format!("wall{index}"),
            random_point(random),
            size,
            Status::Fixed,
        ));
    }
    if random.random_bool(0.4) {
        let master = |index: i64| {
            let (rows, rails) = [
                (1, Rails::GroundPower),
                (2, Rails::GroundGround),
                (2, Rails::PowerPower),
                (3, Rails::GroundPower),
            ][(index % 6 - 2).max(0) as usize];
            let shape =
                Shape { rails, ..Shape::plain(Size::new((1 + index % 5) * site, rows * ROW)) };
            Master { name: format!("m{index}").into(), shape, filler: false, pins: Vec::new() }
        };
        design.masters = (0..12).map(master).collect();
    }
    for index in 0..random.random_range(20..400) {
        let mut cell =
            design.instantiate(&random_cell(&design, format!("c{index}"), random), &[]).unwrap();
        cell.position = Point::new(cell.position.x / site * site, cell.position.y / ROW * ROW);
        cell.orient = cell.shape.rails.orient(cell.position.y / ROW % 2 == 1, Orient::N);
        design.cells.push(cell);
        if judge(&design).is_err() {
            design.cells.pop();
        }
    }
    design
}

pub(crate) fn random_point(random: &mut Random) -> Point {
    Point::new(random.random_range(-5..WIDTH), random.random_range(-5..LEVELS * ROW))
}

pub(crate) fn random_form(design: &Design, random: &mut Random) -> Form {
    if design.masters.is_empty() {
        Form::Size(Size::new(
            random.random_range(1..14),
            [10, 10, 10, 7, 20, 25, 40][random.random_range(0..7)],
        ))
    } else {
        Form::Master(design.masters[random.random_range(0..design.masters.len())].name.clone())
    }
}

fn random_cell(design: &Design, name: String, random: &mut Random) -> NewCell {
    NewCell {
        name: name.into(),
        wish: random_point(random),
        form: random_form(design, random),
        fence: None,
        pins: Vec::new(),
    }
}

/// An op on any cells of `design`, so not always a sound one.
pub(crate) fn random_op(design: &Design, random: &mut Random) -> Op {
    let name = |random: &mut Random| {
        design
            .cells
            .get(random.random_range(0..=design.cells.len()))
            .map_or("nobody".into(), |cell| cell.name.clone())
    };
    let cell =
        |random: &mut Random| random_cell(design, format!("n{}", random.random::<u32>()), random);
    let disconnect = Vec::new();
    match random.random_range(0..14) {
        0..=2 => {
            Op::Bank { remove: vec![name(random), name(random)], cell: cell(random), disconnect }
        }
        3 => {
            Op::Debank { remove: name(random), cells: vec![cell(random), cell(random)], disconnect }
        }
        4..=6 => Op::Insert { cell: cell(random) },
        7 => Op::Remove { names: vec![name(random)], disconnect },
        8 => Op::Move { name: name(random), to: random_point(random) },
        9 => Op::Resize { name: name(random), form: random_form(design, random) },
        10 => Op::Lock { names: vec![name(random)] },
        11 => Op::Unlock { names: vec![name(random), name(random)] },
        _ => Op::Transaction { ops: (0..3).map(|_| random_op(design, random)).collect() },
    }
}

pub(crate) fn judge(design: &Design) -> Result<(), String> {
    for level in 0..LEVELS {
        let strip = Rect::new(-100, level * ROW, 200, (level + 1) * ROW);
        let here: Vec<&Cell> =
            design.cells.iter().filter(|cell| cell.rect().overlaps(strip)).collect();
        let covers = |cell: &Cell, x: i64, padding: i64| {
            cell.position.x - padding <= x && x < cell.rect().x2 + padding
        };
        for &cell in here.iter().filter(|cell| cell.status != Status::Fixed) {
            let fail = |what: &str| Err(format!("{} {what}: {cell:?}", cell.name));
            let Rect { x1, x2, y1, y2 } = cell.rect().widened(design.rules.padding);
            let Some(row) = design
                .rows
                .iter()
                .find(|row| row.y == strip.y1 && row.x <= x1 && x2 <= row.rect().x2)
            else {
                return fail("is off the rows");
            };
            if y1 % ROW != 0
                || y1 < 0
                || y2 > LEVELS * ROW
                || (cell.position.x - row.x) % row.site_width != 0
            {
                return fail("is off the grid");
            }
            let on_right_rail = match cell.shape.rails {
                Rails::GroundPower => cell.orient.is_upside_down() == row.flipped,
                Rails::GroundGround => !row.flipped,
                Rails::PowerPower => row.flipped,
                _ => true,
            };
            if y1 == row.y && !on_right_rail {
                return fail("is on the wrong rail");
            }
            for x in x1..x2 {
                let unit = Rect::new(x, strip.y1, x + 1, strip.y2);
                let padding = |other: &Cell| {
                    if other.status == Status::Fixed { 0 } else { design.rules.padding }
                };
                if here
                    .iter()
                    .any(|other| other.name != cell.name && covers(other, x, padding(other)))
                {
                    return fail("overlaps");
                }
                let pen = design.fences.first().map(|fence| fence.rects[0]);
                let is_fenced_well = pen.is_none_or(|pen| {
                    if cell.shape.fence.is_some() {
                        pen.contains(unit)
                    } else {
                        !pen.overlaps(unit)
                    }
                });
                if !is_fenced_well
                    || design.blockages.iter().any(|blockage| blockage.overlaps(unit))
                {
                    return fail("is in a closed area");
                }
            }
            let is_free = |x: &i64| {
                row.x <= *x && *x < row.rect().x2 && !here.iter().any(|other| covers(other, *x, 0))
            };
            let gaps = [
                (-100..cell.position.x).rev().take_while(is_free).count(),
                (cell.rect().x2..).take_while(is_free).count(),
            ];
            if design.rules.no_one_site_gaps && gaps.contains(&(row.site_width as usize)) {
                return fail("leaves a one-site gap");
            }
        }
    }
    let is_outside =
        |cell: &&Cell| cell.status != Status::Fixed && !design.die.contains(cell.rect());
    design
        .cells
        .iter()
        .find(is_outside)
        .map_or(Ok(()), |cell| Err(format!("{} is outside", cell.name)))
}
