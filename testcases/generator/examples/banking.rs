//! Writes a generated banking case: `banking STEM [ROWS OPS]` gives `STEM.lg` and `STEM.opt`.
//! Without a size, it is the demo.

use std::error::Error;
use std::path::Path;

use nudge_formats::{lg, opt, write_whole};
use nudge_testcases::eco::Recipe;

fn main() -> Result<(), Box<dyn Error>> {
    let (stem, recipe) = match std::env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [stem] => (stem.clone(), Recipe::default()),
        [stem, rows, ops] => {
            (stem.clone(), Recipe { rows: rows.parse()?, ops: ops.parse()?, ..Recipe::default() })
        }
        _ => return Err("usage: banking STEM [ROWS OPS]".into()),
    };
    let (design, ops) = recipe.generate();
    write_whole(Path::new(&format!("{stem}.lg")), |out| lg::write(&design, out))?;
    write_whole(Path::new(&format!("{stem}.opt")), |out| {
        ops.iter().try_for_each(|op| opt::write_op(op, design.scale, out))
    })?;
    Ok(())
}
