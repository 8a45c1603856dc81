//! Hashes the sources of the stock solvers into `SOURCE_HASH`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

const SOURCES: [&str; 8] = [
    "../abacus/src",
    "../btree/src",
    "../dies/src",
    "../fm/src",
    "../toolkit/src",
    "../../protocol/abi/src",
    "../../protocol/model/src",
    "../../Cargo.lock",
];

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        hash(Path::new(source), &mut hasher)?;
    }
    println!("cargo::rustc-env=SOURCE_HASH={:08x}", hasher.finish() as u32);
    Ok(())
}

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| hash(entry, hasher))?;
    } else if path.extension().is_some_and(|extension| extension == "rs" || extension == "lock") {
        fs::read(path)?.hash(hasher);
    }
    Ok(())
}
