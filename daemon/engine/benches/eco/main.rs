//! Cost, time and latency of each effort, beside a plain scan of all rows for the nearest gap.
//!
//! `cargo bench -p nudge-engine` runs generated cases. After `--`, name folders or `.opt` files to
//! run real ones: each `.opt` goes with the `.lg` of the same stem, or with a `.lg` named before it.

mod scan;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nudge_engine::Layout;
use nudge_formats::{Dialect, Text, lg, opt};
use nudge_model::{Design, Effort, Limits, Op, Weights};
use nudge_testcases::eco::{Bank, Recipe};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let (efforts, paths): (Vec<_>, Vec<_>) =
        arguments.iter().partition(|word| word.starts_with("--"));
    let wanted = |name: &str| efforts.is_empty() || efforts.iter().any(|flag| flag[2..] == *name);
    println!(
        "| case | method | cost | refused | moves | seconds | p50 µs | p99 µs | slowest µs |\n|{}",
        "---|".repeat(9)
    );
    let run = |name: &str, design: &Design, ops: &[Op]| -> Outcome<()> {
        if wanted("scan") {
            let mut scan = scan::Scan::new(design)?;
            measure(name, "scan", ops, |op| {
                scan.bank(op)
                    .map(|distance| (design.weights.beta * design.scale.to_file(distance), 0))
            });
        }
        for effort in Effort::ALL.into_iter().filter(|effort| wanted(effort.name())) {
            let mut layout = Layout::new(design.clone())?;
            measure(name, effort.name(), ops, |op| {
                let change = layout.plan(op, Limits::default(), effort).ok()?;
                layout.commit(&change).ok()?;
                Some((change.bill.cost(design), change.bill.moves))
            });
            layout.check()?;
        }
        Ok(())
    };
    if paths.is_empty() {
        for (name, recipe) in recipes() {
            let (design, ops) = recipe.generate();
            run(name, &design, &ops)?;
        }
    }
    for (layout, stream) in real_cases(paths.into_iter().map(Path::new))? {
        let (design, text) = (lg::read(&Text::read(&layout)?)?, Text::read(&stream)?);
        let ops: Result<Vec<Op>, _> = text
            .lines(Dialect::Plain)
            .map(|mut line| opt::read_op(&mut line, design.scale))
            .collect();
        run(&stream.file_stem().unwrap_or_default().to_string_lossy(), &design, &ops?)?;
    }
    Ok(())
}

fn recipes() -> Vec<(&'static str, Recipe)> {
    let base = Recipe { rows: 240, spare_rows: 80, ops: 2400, ..Recipe::default() };
    let weights = |alpha, beta| Weights { alpha, beta };
    let odd_shapes = vec![
        Bank::new(2, 6.3, 2.7),
        Bank::new(2, 19.0, 1.0),
        Bank::new(4, 7.0, 4.5),
        Bank::new(6, 9.0, 6.0),
    ];
    // With no gap as wide as a flip-flop, a bank can take no more rows than its sources free.
    let lean = vec![Bank::new(2, 10.0, 2.0), Bank::new(3, 9.0, 2.7), Bank::new(4, 9.0, 4.0)];
    vec![
        ("base", base.clone()),
        ("cheap moves", Recipe { weights: weights(1.0, 5.0), ..base.clone() }),
        ("dear moves", Recipe { weights: weights(500.0, 1.0), ..base.clone() }),
        ("odd shapes", Recipe { banks: odd_shapes, ops: 1600, ..base.clone() }),
        ("low rows", Recipe { rows: 400, spare_rows: 130, row_height: 15, ..base.clone() }),
        ("coarse sites", Recipe { site_width: 10, ..base.clone() }),
        (
            "95% full",
            Recipe { spare_rows: 0, utilization: 0.95, fixed_share: 0.1, banks: lean, ..base },
        ),
    ]
}

/// Each layout with its stream.
fn real_cases<'a>(paths: impl Iterator<Item = &'a Path>) -> Outcome<Vec<(PathBuf, PathBuf)>> {
    let (mut cases, mut named_layout) = (Vec::new(), None);
    for path in paths {
        if path.is_dir() {
            let mut files =
                path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
            files.retain(|file| {
                file.extension() == Some("opt".as_ref()) && file.with_extension("lg").exists()
            });
            files.sort();
            cases.extend(files.into_iter().map(|stream| (stream.with_extension("lg"), stream)));
        } else if path.extension() == Some("lg".as_ref()) {
            named_layout = Some(path.to_owned());
        } else {
            cases.push((
                named_layout.take().unwrap_or_else(|| path.with_extension("lg")),
                path.to_owned(),
            ));
        }
    }
    Ok(cases)
}

/// Prints one row. `apply` gives an op's cost and moves, or nothing if it refuses the op.
fn measure(case: &str, method: &str, ops: &[Op], mut apply: impl FnMut(&Op) -> Option<(f64, i64)>) {
    let (mut cost, mut moves, mut refused, mut latencies) =
        (0.0, 0, 0, Vec::with_capacity(ops.len()));
    for op in ops {
        let start = Instant::now();
        match apply(op) {
            Some((own_cost, own_moves)) => (cost, moves) = (cost + own_cost, moves + own_moves),
            None => refused += 1,
        }
        latencies.push(start.elapsed());
    }
    latencies.sort_unstable();
    let seconds = latencies.iter().sum::<Duration>().as_secs_f64();
    let percentile = |percent: usize| {
        latencies
            .get(latencies.len().saturating_sub(1) * percent / 100)
            .map_or(0, Duration::as_micros)
    };
    let [p50, p99, slowest] = [50, 99, 100].map(percentile);
    println!(
        "| {case} | {method} | {cost:.3e} | {refused} | {moves} | {seconds:.2} | {p50} | {p99} | {slowest} |"
    );
}
