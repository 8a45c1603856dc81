//! Seeded random designs and op streams, held against brute force.

mod support;

use nudge_engine::Layout;
use nudge_model::replay::{Entry, Replay};
use nudge_model::*;
use rand::RngExt;
use support::*;

fn random_limits(random: &mut Random) -> Limits {
    Limits {
        max_moves: random.random_bool(0.2).then(|| random.random_range(0..3)),
        max_displacement: random.random_bool(0.2).then(|| random.random_range(0..40)),
    }
}

fn entry_of(change: &ChangeSet) -> Entry {
    let own = change.added.iter().chain(change.updated.iter().map(|update| &update.after));
    Entry {
        placed: own.map(|resident| resident.cell.position).collect(),
        moved: change.moved.iter().map(|step| (step.name.clone(), step.to)).collect(),
    }
}

/// The nearest legal position for a new cell with nothing moved, by trying every one.
fn exhaustive_nearest(design: &Design, wanted: &NewCell) -> Option<Point> {
    let mut trial = design.clone();
    trial.cells.push(design.instantiate(wanted, &[]).unwrap());
    let mut corners: Vec<Point> =
        design.rows.iter().flat_map(|row| (0..WIDTH).map(|x| Point::new(x, row.y))).collect();
    corners.sort_by_key(|at| (at.distance(wanted.wish), at.y, at.x));
    corners.into_iter().find(|&at| {
        let cell = trial.cells.last_mut().unwrap();
        (cell.position, cell.orient) =
            (at, cell.shape.rails.orient(at.y / ROW % 2 == 1, Orient::N));
        let rect = cell.rect();
        design.cells.iter().all(|other| !other.rect().overlaps(rect)) && judge(&trial).is_ok()
    })
}

#[test]
fn every_op_leaves_a_legal_layout_and_undoing_all_restores_the_first() {
    let (mut done, mut made_way) = (0, 0);
    for seed in 0..120 {
        let random = &mut seeded(seed);
        let design = random_design(random);
        let mut replay = Replay::new(design.clone()).unwrap();
        let mut layout = Layout::new(design).unwrap();
        let (first, mut history) = (layout.snapshot(), Vec::new());
        for _ in 0..60 {
            let (before, limits) = (layout.snapshot(), random_limits(random));
            let op = random_op(&layout.design(), random);
            let planned = layout.plan(&op, limits, Effort::ALL[seed as usize % 3]);
            assert_eq!(layout.snapshot(), before, "planning left a trace");
            let Ok(change) = planned else { continue };
            layout.commit(&change).unwrap();
            assert_eq!(
                (judge(&layout.design()), layout.check()),
                (Ok(()), Ok(())),
                "seed {seed}: {op:?}"
            );

            let reach = limits.max_displacement.unwrap_or(i64::MAX);
            assert!(change.moved.len() <= limits.max_moves.unwrap_or(usize::MAX));
            assert!(change.moved.iter().all(|step| step.from.distance(step.to) <= reach));
            assert!(
                matches!(op, Op::Transaction { .. })
                    || change.added.iter().all(|cell| cell.displacement() <= reach)
            );
            let (replayed, violations) = replay.step(&op, &entry_of(&change)).unwrap();
            assert_eq!(
                (replayed.bill, violations),
                (change.bill, Vec::new()),
                "seed {seed}: {op:?}"
            );
            (done, made_way) = (done + 1, made_way + change.moved.len());
            history.push(change);
        }
        for change in history.iter().rev() {
            layout.commit(&change.inverse()).unwrap();
        }
        assert_eq!((layout.snapshot(), layout.check()), (first, Ok(())));
    }
    assert!(done > 2500 && made_way > 1000, "too tame to prove much: {done} ops, {made_way} moves");
}

#[test]
fn a_layout_restored_from_a_snapshot_gives_the_same_answers() {
    for seed in 200..260 {
        let random = &mut seeded(seed);
        let mut layout = Layout::new(random_design(random)).unwrap();
        for _ in 0..60 {
            let (op, effort) =
                (random_op(&layout.design(), random), Effort::ALL[seed as usize % 3]);
            let planned = layout.plan(&op, Limits::default(), effort);
            let mut restored = Layout::restore(layout.snapshot()).unwrap();
            assert_eq!(restored.plan(&op, Limits::default(), effort), planned, "seed {seed}");
            if let Ok(change) = planned {
                layout.commit(&change).unwrap();
            }
        }
    }
}

#[test]
fn the_nearest_gap_is_that_of_exhaustive_search_and_bounds_the_cost() {
    for seed in 300..360 {
        let random = &mut seeded(seed);
        let mut layout = Layout::new(random_design(random)).unwrap();
        for index in 0..25 {
            let design = layout.design();
            let (form, wish) = (random_form(&design, random), random_point(random));
            let cell = NewCell {
                name: format!("x{index}").into(),
                wish,
                form,
                fence: None,
                pins: Vec::new(),
            };
            let nearest = exhaustive_nearest(&design, &cell);
            assert_eq!(
                layout.nearest_free(&cell.form, wish).ok(),
                nearest,
                "seed {seed}: {cell:?}"
            );

            let insert = Op::Insert { cell };
            let alone = layout.plan(
                &insert,
                Limits { max_moves: Some(0), ..Limits::default() },
                Effort::Fast,
            );
            assert_eq!(alone.ok().map(|change| change.added[0].cell.position), nearest);
            if let Some(at) = nearest {
                let change = layout.plan(&insert, Limits::default(), Effort::Fast).unwrap();
                assert!(change.bill.cost(&design) <= at.distance(wish) as f64);
            }
            if let Ok(change) =
                layout.plan(&random_op(&design, random), Limits::default(), Effort::Default)
            {
                layout.commit(&change).unwrap();
            }
        }
    }
}

#[test]
fn the_checker_agrees_with_brute_force_on_disturbed_designs() {
    let mut illegal = 0;
    for seed in 400..500 {
        let random = &mut seeded(seed);
        let legal = random_design(random);
        for _ in 0..20 {
            let mut design = legal.clone();
            let cell = &mut design.cells[random.random_range(0..legal.cells.len())];
            cell.position.x += random.random_range(-3..=3);
            cell.position.y += [0, 0, 0, ROW, -ROW, 1][random.random_range(0..6)];
            let verdict = judge(&design);
            assert_eq!(
                design.violations().unwrap().is_empty(),
                verdict.is_ok(),
                "seed {seed}: {verdict:?}"
            );
            illegal += usize::from(verdict.is_err());
        }
    }
    assert!((500..1800).contains(&illegal), "{illegal}");
}

#[test]
fn a_window_holds_exactly_the_cells_that_overlap_it() {
    let random = &mut seeded(7);
    let mut layout = Layout::new(random_design(random)).unwrap();
    for _ in 0..300 {
        let (design, window) = (layout.design(), Rect::at(random_point(random), Size::new(20, 20)));
        let expected: Vec<_> =
            design.cells.iter().filter(|cell| cell.rect().overlaps(window)).collect();
        assert_eq!(
            layout.window(window).iter().map(|resident| &resident.cell).collect::<Vec<_>>(),
            expected
        );
        if let Ok(change) =
            layout.plan(&random_op(&design, random), Limits::default(), Effort::Fast)
        {
            layout.commit(&change).unwrap();
        }
    }
}

#[test]
fn warm_caches_change_no_answer_in_a_crowded_stream() {
    let (design, ops) = nudge_testcases::eco::Recipe::default().generate();
    let mut layout = Layout::new(design).unwrap();
    for (index, op) in ops.iter().enumerate() {
        let effort = Effort::ALL[index % 3];
        let change = layout.plan(op, Limits::default(), effort).unwrap();
        let mut cold = Layout::restore(layout.snapshot()).unwrap();
        assert_eq!(cold.plan(op, Limits::default(), effort).as_ref(), Ok(&change), "op {index}");
        layout.commit(&change).unwrap();
    }
    assert_eq!(layout.check(), Ok(()));
}
