//! Generated netlists to partition.

use nudge_model::partition::Netlist;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A netlist shaped like a circuit: one net for each cell, most of them small and local, with the
/// cells in no telling order.
pub fn circuit(cells: u32, seed: u64) -> Netlist {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut ids: Vec<u32> = (0..cells).collect();
    ids.shuffle(random);
    let mut netlist = Netlist::new((0..cells).map(|_| random.random_range(1..=8)).collect());
    for driver in 0..cells {
        let sinks =
            (random.random::<f64>().powf(-0.7) as usize).min(60) + random.random_range(0..2);
        // Modules nest by halves, and as in Rent's rule ever fewer nets leave the larger ones.
        let mut module = 8;
        while module < cells && random.random_bool(0.62) {
            module *= 2;
        }
        let first = driver - driver % module;
        let sinks = (0..sinks).map(|_| random.random_range(first..cells.min(first + module)));
        netlist.add_net(1, sinks.chain([driver]).map(|cell| ids[cell as usize]));
    }
    netlist
}

/// A netlist with no structure and every oddity: zero areas, weights from zero up, nets with no
/// pin or one, and repeated pins and nets.
pub fn tangle(cells: u32, seed: u64) -> Netlist {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut netlist = Netlist::new((0..cells).map(|_| random.random_range(0..10)).collect());
    for _ in 0..cells * 3 / 2 {
        let most = if random.random_bool(0.1) { cells } else { 4 };
        let size = random.random_range(0..=most);
        let pins: Vec<u32> = (0..size).map(|_| random.random_range(0..cells)).collect();
        for _ in 0..if random.random_bool(0.1) { 2 } else { 1 } {
            netlist.add_net(random.random_range(0..4), pins.iter().copied());
        }
    }
    netlist
}

/// Cells of area 1, row by row, each joined to its four neighbours. Its best cuts are known.
pub fn grid(columns: u32, rows: u32) -> Netlist {
    let mut netlist = Netlist::new(vec![1; (columns * rows) as usize]);
    for cell in 0..columns * rows {
        if cell % columns > 0 {
            netlist.add_net(1, [cell - 1, cell]);
        }
        if cell >= columns {
            netlist.add_net(1, [cell - columns, cell]);
        }
    }
    netlist
}
