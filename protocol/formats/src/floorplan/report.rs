//! The `.rpt` file: a floorplan under the figures that it claims.

use std::io::{self, Write};
use std::time::Duration;

use foldhash::HashMap;
use nudge_model::floorplan::{Circuit, Floorplan, Score};
use nudge_model::{Illegal, Rect, Scale};

use crate::error::excerpt;
use crate::{Dialect, Format, ReadError, Text};

const FIGURES: [&str; 5] = ["cost", "wirelength", "area", "width", "height"];

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub floorplan: Floorplan,
    claims: [f64; FIGURES.len()],
}

impl Report {
    /// Fails if a figure in the file is not the true one, rounded to a whole number or to six digits.
    pub fn confirm(&self, score: &Score) -> Result<(), Illegal> {
        let truths = [
            score.cost,
            score.wirelength,
            score.area as f64,
            score.size.width as f64,
            score.size.height as f64,
        ];
        for ((figure, claim), truth) in FIGURES.iter().zip(self.claims).zip(truths) {
            if (claim - truth).abs() > (truth * 5e-6).max(0.5) {
                return Err(Illegal(format!(
                    "the report gives the {figure} as {claim}, but it is {truth}"
                )));
            }
        }
        Ok(())
    }
}

/// Blocks may come in any order, each exactly once.
pub fn read(text: &Text, circuit: &Circuit) -> Result<Report, ReadError> {
    Format::expect(text, &[], "a floorplan report")?;
    let mut words = text.words(Dialect::Plain);
    let mut claims = [0.0; FIGURES.len()];
    for (claim, figure) in claims.iter_mut().zip(FIGURES) {
        *claim = words.real(&format!("the {figure}"))?;
    }
    words.real("the run time")?;
    let index: HashMap<&str, usize> =
        circuit.blocks.iter().map(|block| block.name.as_str()).zip(0..).collect();
    let mut placed = vec![None; circuit.blocks.len()];
    while let Some(name) = words.next() {
        let block = *index
            .get(name)
            .ok_or_else(|| words.error(format!("no block is named {}", excerpt(name))))?;
        let (low, high) = (words.point(Scale::WHOLE)?, words.point(Scale::WHOLE)?);
        if placed[block].replace(Rect::new(low.x, low.y, high.x, high.y)).is_some() {
            return Err(words.error(format!("block {} is placed twice", excerpt(name))));
        }
    }
    let blocks = placed.into_iter().zip(&circuit.blocks).map(|(rect, block)| {
        rect.ok_or_else(|| {
            text.error_at_end(format!("the report ends without block {}", excerpt(&block.name)))
        })
    });
    Ok(Report { floorplan: Floorplan { blocks: blocks.collect::<Result<_, _>>()? }, claims })
}

pub fn write(
    circuit: &Circuit,
    floorplan: &Floorplan,
    score: &Score,
    run_time: Duration,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Score { cost, wirelength, area, size } = score;
    let cost = format!("{cost:.6}");
    writeln!(out, "{}\n{wirelength}\n{area}", cost.trim_end_matches('0').trim_end_matches('.'))?;
    writeln!(out, "{} {}\n{:.3}", size.width, size.height, run_time.as_secs_f64())?;
    for (block, Rect { x1, y1, x2, y2 }) in circuit.blocks.iter().zip(&floorplan.blocks) {
        writeln!(out, "{} {x1} {y1} {x2} {y2}", block.name)?;
    }
    Ok(())
}
