//! Writes a generated netlist. `netlist FILE CELLS GROUPS` gives an `.in` whose cap is a tenth more
//! than an even share of GROUPS, and `netlist FILE CELLS` an `.hgr`.

use std::error::Error;
use std::num::NonZeroU64;
use std::path::Path;

use nudge_formats::partition::{self, Input};
use nudge_formats::write_whole;
use nudge_testcases::partition::circuit;

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (file, cells, groups) = match args.as_slice() {
        [file, cells] => (file, cells, None),
        [file, cells, groups] => (file, cells, Some(groups.parse::<NonZeroU64>()?)),
        _ => return Err("usage: netlist FILE CELLS [GROUPS]".into()),
    };
    let netlist = circuit(cells.parse()?, 0);
    let cap = groups.map(|groups| netlist.total_area() * 11 / 10 / groups);
    Ok(write_whole(Path::new(file), |out| partition::write(&Input { netlist, cap }, out))?)
}
