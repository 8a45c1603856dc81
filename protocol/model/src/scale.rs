//! The exact link between a file's decimal numbers and integer database units.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::MAX_COORDINATE;

/// One unit of the file is `10^decimals` database units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scale {
    decimals: u8,
}

impl Scale {
    /// For files that hold whole numbers only.
    pub const WHOLE: Self = Self { decimals: 0 };
    /// For files that may hold decimals. A live layout cannot learn its scale from its file, as
    /// an op yet to come may be finer.
    pub const MILLIONTHS: Self = Self { decimals: 6 };

    /// The scale with this many decimals, of which there can be nine.
    pub const fn new(decimals: u8) -> Option<Self> {
        if decimals <= 9 { Some(Self { decimals }) } else { None }
    }

    pub const fn decimals(self) -> u8 {
        self.decimals
    }

    /// Database units in one unit of the file.
    pub const fn factor(self) -> i64 {
        const POWERS: [i64; 10] =
            [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
        POWERS[if self.decimals < 9 { self.decimals as usize } else { 9 }]
    }

    /// A database length in the file's units.
    pub fn to_file(self, value: impl Into<i128>) -> f64 {
        value.into() as f64 / self.factor() as f64
    }

    /// The database length nearest to `value`, unless that is not finite or out of range.
    pub fn to_database(self, value: f64) -> Option<i64> {
        let scaled = (value * self.factor() as f64).round();
        (scaled.abs() <= MAX_COORDINATE as f64).then_some(scaled as i64)
    }

    /// A database length as exact text in the file's units; a whole number has no decimal point.
    pub fn show(self, value: i64) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let (whole, mut fraction) = (value / self.factor(), (value % self.factor()).abs());
            if fraction == 0 {
                return write!(out, "{whole}");
            }
            let mut places = usize::from(self.decimals);
            while fraction % 10 == 0 {
                fraction /= 10;
                places -= 1;
            }
            write!(out, "{}{}.{fraction:0places$}", if value < 0 { "-" } else { "" }, whole.abs())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_the_shortest_exact_decimal() {
        let shown =
            [12_000_000, -500_000, 1_050_000, 1, 0].map(|n| Scale::MILLIONTHS.show(n).to_string());
        assert_eq!(shown, ["12", "-0.5", "1.05", "0.000001", "0"]);
    }

    #[test]
    fn converts_only_finite_numbers_in_range() {
        assert_eq!(Scale::MILLIONTHS.to_database(0.1 + 0.2), Some(300_000));
        for bad in [f64::NAN, f64::INFINITY, -2e9] {
            assert_eq!(Scale::MILLIONTHS.to_database(bad), None);
        }
    }
}
