//! Damages a text word by word, which reaches deeper into a reader than damaging bytes.

use proptest::prelude::*;
use proptest::sample::{Index, select};

const ODD_WORDS: [&str; 12] =
    ["", "0", "-1", "999999999999", "-999999999", "1e30", "0.5", ";", "+", "(", "END", "é"];

/// `clean` with a few words replaced: by an odd one, or by another of its own.
pub(crate) fn with_typos(clean: &'static str) -> impl Strategy<Value = String> {
    let words: Vec<&str> = clean.split_inclusive([' ', '\n']).collect();
    let stranger = prop_oneof![select(&ODD_WORDS[..]), select(words.clone())];
    prop::collection::vec((any::<Index>(), stranger), 1..4).prop_map(move |typos| {
        let mut words: Vec<String> = words.iter().map(|&word| word.to_owned()).collect();
        for (at, stranger) in typos {
            let word = at.get_mut(&mut words);
            word.replace_range(..word.trim_end().len(), stranger.trim_end());
        }
        words.concat()
    })
}

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = prop::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}
