//! Writes a seeded two-die design to stdout: `dies CELLS [UTILIZATION [TERMINALS [PILED]]]`.

use std::error::Error;
use std::io::{self, BufWriter, Write};

use nudge_testcases::dies::Recipe;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut args, usual) = (std::env::args().skip(1), Recipe::default());
    let recipe = Recipe {
        cells: args.next().ok_or("usage: dies CELLS [UTILIZATION [TERMINALS [PILED]]]")?.parse()?,
        utilization: args.next().map_or(Ok(usual.utilization), |word| word.parse())?,
        terminals: args.next().map_or(Ok(usual.terminals), |word| word.parse())?,
        piled: args.next().map_or(Ok(usual.piled), |word| word.parse())?,
        ..usual
    };
    let mut out = BufWriter::new(io::stdout().lock());
    nudge_formats::dies::write(&recipe.build(), &mut out)?;
    Ok(out.flush()?)
}
