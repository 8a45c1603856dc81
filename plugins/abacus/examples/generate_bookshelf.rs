//! Writes a generated design as `FOLDER/design.aux` and the files that it lists.
//!
//! `cargo run --release -p nudge-abacus --example generate_bookshelf -- FOLDER CELLS`

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;
use std::{env, fs};

use nudge_formats::bookshelf::{self, Terminals};
use nudge_model::Design;
use nudge_testcases::legalize::Recipe;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [folder, cells] = arguments.as_slice() else {
        return Err("usage: generate_bookshelf FOLDER CELLS".into());
    };
    let recipe = Recipe { cells: cells.parse()?, tall: 0.02, macros: 40, ..Recipe::default() };
    let design = recipe.generate();

    let folder = Path::new(folder);
    fs::create_dir_all(folder)?;
    let save = |name: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let mut text = Vec::new();
        write(&mut text)?;
        fs::write(folder.join(name), text)
    };
    save("design.nodes", &|out| write_nodes(&design, out))?;
    save("design.scl", &|out| write_rows(&design, out))?;
    save("design.pl", &|out| bookshelf::write(&design, &Terminals::default(), out))?;
    save("design.aux", &|out| {
        writeln!(out, "RowBasedPlacement : design.nodes design.pl design.scl")
    })?;
    Ok(())
}

fn write_nodes(design: &Design, out: &mut dyn Write) -> io::Result<()> {
    let terminals = design.cells.iter().filter(|cell| !cell.status.is_movable()).count();
    writeln!(out, "UCLA nodes 1.0\nNumNodes : {}\nNumTerminals : {terminals}", design.cells.len())?;
    for cell in &design.cells {
        let (size, flag) =
            (cell.shape.size, if cell.status.is_movable() { "" } else { " terminal" });
        writeln!(out, "{} {} {}{flag}", cell.name, size.width, size.height)?;
    }
    Ok(())
}

fn write_rows(design: &Design, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "UCLA scl 1.0\nNumRows : {}", design.rows.len())?;
    for row in &design.rows {
        writeln!(out, "CoreRow Horizontal\n  Coordinate : {}\n  Height : {}", row.y, row.height)?;
        writeln!(out, "  Sitespacing : {}", row.site_width)?;
        writeln!(out, "  SubrowOrigin : {} NumSites : {}\nEnd", row.x, row.sites)?;
    }
    Ok(())
}
