//! Every cell of the layout: in a slab, found by name or by area.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::OnceLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use nudge_model::{Illegal, Rect, Resident};
use slab::Slab;

use crate::tree::Tree;

/// A cell's place in the slab. Keys are reused, so they never leave the engine or decide a tie.
pub(crate) type Key = u32;

pub(crate) struct Store {
    slab: Slab<Resident>,
    names: HashTable<Key>,
    hasher: RandomState,
    /// Built for the first question about an area. A stream of plain ops never asks one, and
    /// need not pay for it.
    tree: OnceLock<Tree>,
    die: Rect,
    serials: Serials,
}

impl Store {
    pub(crate) fn new(
        die: Rect,
        residents: impl ExactSizeIterator<Item = Resident>,
    ) -> Result<Self, Illegal> {
        let mut serials = Serials::default();
        let mut slab = Slab::with_capacity(residents.len() + residents.len() / 8);
        let (mut hashes, hasher) = (Vec::with_capacity(residents.len()), RandomState::default());
        for resident in residents {
            serials.insert(resident.serial);
            hashes.push(hasher.hash_one(resident.cell.name.as_str()));
            slab.insert(resident);
        }
        // In a loop of its own, the table's cache misses overlap.
        let mut names = HashTable::with_capacity(hashes.len());
        let name = |key: Key| &slab[key as usize].cell.name;
        for (&hash, key) in hashes.iter().zip(0..) {
            let is_same = |&other: &Key| hashes[other as usize] == hash && name(other) == name(key);
            match names.entry(hash, is_same, |&other| hashes[other as usize]) {
                Entry::Occupied(_) => {
                    return Err(Illegal(format!("the name {} is used twice", name(key))));
                }
                Entry::Vacant(entry) => entry.insert(key),
            };
        }
        Ok(Self { slab, names, hasher, tree: OnceLock::new(), die, serials })
    }

    pub(crate) fn len(&self) -> usize {
        self.slab.len()
    }

    /// The least serial above that of every cell.
    pub(crate) fn next_serial(&self) -> u64 {
        self.serials.next()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Key, &Resident)> {
        self.slab.iter().map(|(key, resident)| (key as Key, resident))
    }

    pub(crate) fn find(&self, name: &str) -> Option<Key> {
        self.names.find(self.hasher.hash_one(name), |&key| self[key].cell.name == name).copied()
    }

    pub(crate) fn overlapping(&self, area: Rect) -> impl Iterator<Item = &Resident> {
        self.tree()
            .near(area)
            .map(|key| &self[key])
            .filter(move |resident| resident.cell.rect().overlaps(area))
    }

    /// The name must be free.
    pub(crate) fn insert(&mut self, resident: Resident) -> Key {
        self.serials.insert(resident.serial);
        let rect = resident.cell.rect();
        let key = self.slab.insert(resident) as Key;
        let hash = |key: &Key| self.hasher.hash_one(self.slab[*key as usize].cell.name.as_str());
        self.names.insert_unique(hash(&key), key, hash);
        if let Some(tree) = self.tree.get_mut() {
            tree.insert(key, rect);
        }
        key
    }

    pub(crate) fn remove(&mut self, key: Key) -> Resident {
        let resident = self.slab.remove(key as usize);
        if let Ok(entry) = self
            .names
            .find_entry(self.hasher.hash_one(resident.cell.name.as_str()), |&other| other == key)
        {
            entry.remove();
        }
        if let Some(tree) = self.tree.get_mut() {
            tree.remove(key, resident.cell.rect());
        }
        self.serials.remove(resident.serial);
        resident
    }

    /// Proves that the slab, the names and the tree hold the same cells.
    pub(crate) fn check(&self) -> Result<(), String> {
        let tree = self.tree();
        if (self.names.len(), tree.len()) != (self.len(), self.len()) {
            return Err(format!(
                "{} cells, but {} names and {} boxes",
                self.len(),
                self.names.len(),
                tree.len()
            ));
        }
        let is_lost = |&(key, resident): &(Key, &Resident)| {
            self.find(&resident.cell.name) != Some(key) || !tree.holds(key, resident.cell.rect())
        };
        self.iter()
            .find(is_lost)
            .map_or(Ok(()), |(_, resident)| Err(format!("{} is not indexed", resident.cell.name)))
    }

    fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| {
            Tree::new(self.die, self.iter().map(|(key, resident)| (key, resident.cell.rect())))
        })
    }
}

impl Index<Key> for Store {
    type Output = Resident;

    fn index(&self, key: Key) -> &Resident {
        &self.slab[key as usize]
    }
}

/// The serials in use, as a sparse bit set of 64 to a word.
#[derive(Default)]
struct Serials(BTreeMap<u64, u64>);

impl Serials {
    fn insert(&mut self, serial: u64) {
        let bit = 1 << (serial % 64);
        match self.0.last_entry().filter(|last| *last.key() == serial / 64) {
            Some(last) => *last.into_mut() |= bit,
            None => *self.0.entry(serial / 64).or_default() |= bit,
        }
    }

    fn remove(&mut self, serial: u64) {
        let word = self.0.entry(serial / 64).or_default();
        *word &= !(1 << (serial % 64));
        if *word == 0 {
            self.0.remove(&(serial / 64));
        }
    }

    fn next(&self) -> u64 {
        self.0.last_key_value().map_or(0, |(word, bits)| word * 64 + u64::from(bits.ilog2()) + 1)
    }
}
