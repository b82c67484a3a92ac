//! Builtins that only compute.

mod bits;
mod bounded;
mod encodings;
mod failure;
mod format;
mod fourier;
mod higher_order;
mod integers;
mod linear;
mod lists;
mod maps;
mod matrix;
mod numbers;
mod paths;
mod patterns;
mod random;
mod reshaping;
mod series;
mod sets;
mod sorting;
mod statistics;
#[cfg(test)]
mod tests;
mod text;

pub use format::{fixed, fmt_has_placeholder};
pub use integers::exact_integer;
pub use numbers::floored_remainder;

use super::Family;

pub static FAMILIES: &[Family] = &[
    Family { title: "Numbers", rows: numbers::ROWS },
    Family { title: "Text", rows: text::ROWS },
    Family { title: "Conversion and formatting", rows: format::ROWS },
    Family { title: "Regular expressions", rows: patterns::ROWS },
    Family { title: "Items and parts of lists", rows: lists::ROWS },
    Family { title: "Building and reshaping lists", rows: reshaping::ROWS },
    Family { title: "Higher-order functions", rows: higher_order::ROWS },
    Family { title: "Sorting and extremes", rows: sorting::ROWS },
    Family { title: "Duplicates and sets", rows: sets::ROWS },
    Family { title: "Maps", rows: maps::ROWS },
    Family { title: "Statistics", rows: statistics::ROWS },
    Family { title: "Series", rows: series::ROWS },
    Family { title: "Linear algebra", rows: linear::ROWS },
    Family { title: "Complex numbers and signals", rows: fourier::ROWS },
    Family { title: "Random numbers", rows: random::ROWS },
    Family { title: "Bits", rows: bits::ROWS },
    Family { title: "Exact integers", rows: integers::ROWS },
    Family { title: "Hashes and encodings", rows: encodings::ROWS },
    Family { title: "Paths", rows: paths::ROWS },
    Family { title: "Failure", rows: failure::ROWS },
];
