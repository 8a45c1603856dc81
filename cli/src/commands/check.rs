//! `nudge check`: is a layout or a result legal, and what does it cost?

use std::io::{self, Write};

use nudge_model::{Design, Floor, Illegal, Problem, Rule, Status, Violation, partition};
use serde_json::{Value, json};

use super::inputs::{FORMS, Inputs, Stream, Subject, check_legalized};
use super::{dies, eco, floorplan, legalize};
use crate::Failure;
use crate::summary::{Summary, SummaryFlags};

/// Check a layout or any result, and print its cost or each violation
#[derive(clap::Args)]
#[command(after_help = format!("{FORMS}\n\nFor a floorplan, --alpha is the weight of area.\n\nExample:\n  nudge check chip.lg chip.opt chip_post.lg"))]
pub(crate) struct Args {
    #[command(flatten)]
    summary: SummaryFlags,
    #[command(flatten)]
    inputs: Inputs,
}

/// A violation, and the number of the op that caused it.
type Finding = (Option<usize>, Violation);

enum Verdict {
    Legal(Summary),
    Violations(Vec<Finding>),
}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self.inputs.load().and_then(judge) {
            Ok(Verdict::Legal(summary)) => summary.with("legal", true).print(self.summary),
            Ok(Verdict::Violations(findings)) => {
                // The verdict stands even if nobody reads the whole list.
                let _ = print_findings(&findings, self.summary);
                let plural = if findings.len() == 1 { "" } else { "s" };
                Err(Illegal(format!("{} violation{plural}", findings.len())).into())
            }
            Err(Failure::NoLegalResult(cause)) if self.summary.json => {
                Summary::default()
                    .with("legal", false)
                    .with("cause", cause.as_str())
                    .print(self.summary)?;
                Err(Failure::NoLegalResult(cause))
            }
            Err(failure) => Err(failure),
        }
    }
}

fn judge(subject: Subject) -> Result<Verdict, Failure> {
    let summary = match subject {
        Subject::Layout(design) => return unless_violated(&design, || Ok(census(&design))),
        Subject::Legalized { before, after } => {
            return unless_violated(&after, || {
                Ok(legalize::summary(&before, &check_legalized(&before, &after)?))
            });
        }
        Subject::Stream(stream) => return judge_stream(stream),
        Subject::Partition(problem, Some((solution, claimed))) => {
            let score: partition::Score = problem.check(&solution)?;
            if let Some(claimed) = claimed.filter(|&claimed| claimed != score.cost) {
                return Err(Illegal(format!(
                    "the file claims a cost of {claimed}, but it is {}",
                    score.cost
                ))
                .into());
            }
            super::partition::summary(&problem, &score)
        }
        Subject::Floorplan(circuit, Some(report)) => {
            let score = circuit.check(&report.floorplan)?;
            report.confirm(&score)?;
            floorplan::summary(&circuit, &score)
        }
        Subject::Dies(stack, Some(placement)) => dies::summary(&stack, &stack.check(&placement)?),
        Subject::Partition(_, None) | Subject::Floorplan(_, None) | Subject::Dies(_, None) => {
            return Err(Failure::BadInput(format!(
                "the design is well formed, but there is no result to check\n{FORMS}"
            )));
        }
    };
    Ok(Verdict::Legal(summary))
}

fn judge_stream(stream: Stream) -> Result<Verdict, Failure> {
    let Stream { first, mut last, changes, violations, bill, largest_displacement } = stream;
    let at_start = first.violations()?.into_iter().map(|violation| (None, violation));
    let findings: Vec<Finding> = at_start
        .chain(violations.into_iter().map(|(op, violation)| (Some(op), violation)))
        .collect();
    if !findings.is_empty() {
        return Ok(Verdict::Violations(findings));
    }
    // A result does not say what became of the fillers.
    last.cells.retain(|cell| cell.status != Status::Filler);
    unless_violated(&last, || {
        Ok(eco::cost_table(&first, changes.len(), bill, largest_displacement))
    })
}

fn unless_violated(
    design: &Design,
    summary: impl FnOnce() -> Result<Summary, Illegal>,
) -> Result<Verdict, Failure> {
    let floor = Floor::new(design)?;
    let buried = design.buried_fillers(&floor).into_iter().map(|filler| Violation {
        rule: Rule::Overlap,
        cell: filler.name.clone(),
        other: None,
    });
    let violations = design.violations_among(&floor, &design.cells).into_iter().chain(buried);
    let findings: Vec<Finding> = violations.map(|violation| (None, violation)).collect();
    Ok(if findings.is_empty() { Verdict::Legal(summary()?) } else { Verdict::Violations(findings) })
}

fn census(design: &Design) -> Summary {
    let summary = Summary::default()
        .with("cells", design.cells.len())
        .with("movable", design.cells.iter().filter(|cell| cell.status.is_movable()).count())
        .with("rows", design.rows.len());
    match design.wirelength() {
        Some(length) => summary.with("hpwl", design.scale.to_file(length)),
        None => summary,
    }
}

fn print_findings(findings: &[Finding], flags: SummaryFlags) -> Result<(), Failure> {
    if flags.json {
        let to_json = |(op, Violation { rule, cell, other }): &Finding| json!({"rule": rule, "cell": cell, "other": other, "op": op});
        let violations: Vec<Value> = findings.iter().map(to_json).collect();
        return Summary::default().with("legal", false).with("violations", violations).print(flags);
    }
    let mut out = io::BufWriter::new(io::stdout().lock());
    for (op, violation) in findings {
        let when = op.map_or(String::new(), |op| format!("after op {op}, "));
        writeln!(out, "{}: {when}{violation}", violation.rule.name())?;
    }
    Ok(out.flush()?)
}
