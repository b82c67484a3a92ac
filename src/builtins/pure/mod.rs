//! Builtins that only compute.

mod addresses;
mod arithmetic;
mod bits;
mod bounded;
mod characters;
mod combinatorics;
mod differences;
mod digests;
mod digits;
mod encodings;
mod failure;
mod format;
mod fourier;
mod graphs;
mod heap;
mod higher_order;
mod integers;
mod layout;
mod linear;
mod lists;
mod maps;
mod matrix;
mod numbers;
mod paths;
mod patterns;
mod random;
mod ranking;
mod records;
mod reshaping;
mod series;
mod sets;
mod sorting;
mod statistics;
mod summaries;
#[cfg(test)]
mod tests;
mod text;
mod urls;
mod versions;

pub(super) use encodings::bytes;
pub use format::fmt_placeholders;

use super::Family;

pub static FAMILIES: &[Family] = &[
    Family { title: "Numbers", rows: numbers::ROWS },
    Family { title: "Divisors and primes", rows: arithmetic::ROWS },
    Family { title: "Digits and bases", rows: digits::ROWS },
    Family { title: "Text", rows: text::ROWS },
    Family { title: "Characters", rows: characters::ROWS },
    Family { title: "Wrapping and columns", rows: layout::ROWS },
    Family { title: "Differences", rows: differences::ROWS },
    Family { title: "Conversion and formatting", rows: format::ROWS },
    Family { title: "Regular expressions", rows: patterns::ROWS },
    Family { title: "Items and parts of lists", rows: lists::ROWS },
    Family { title: "Building and reshaping lists", rows: reshaping::ROWS },
    Family { title: "Combinatorics", rows: combinatorics::ROWS },
    Family { title: "Higher-order functions", rows: higher_order::ROWS },
    Family { title: "Sorting and extremes", rows: sorting::ROWS },
    Family { title: "Versions and natural order", rows: versions::ROWS },
    Family { title: "Heaps", rows: heap::ROWS },
    Family { title: "Duplicates and sets", rows: sets::ROWS },
    Family { title: "Maps", rows: maps::ROWS },
    Family { title: "Merging and flattening", rows: records::ROWS },
    Family { title: "Totals, ranks and joins", rows: summaries::ROWS },
    Family { title: "Graphs", rows: graphs::ROWS },
    Family { title: "Statistics", rows: statistics::ROWS },
    Family { title: "Series", rows: series::ROWS },
    Family { title: "Linear algebra", rows: linear::ROWS },
    Family { title: "Complex numbers and signals", rows: fourier::ROWS },
    Family { title: "Random numbers", rows: random::ROWS },
    Family { title: "Bits", rows: bits::ROWS },
    Family { title: "Exact integers", rows: integers::ROWS },
    Family { title: "Hashes", rows: digests::ROWS },
    Family { title: "Encodings", rows: encodings::ROWS },
    Family { title: "Paths", rows: paths::ROWS },
    Family { title: "URLs", rows: urls::ROWS },
    Family { title: "IP addresses", rows: addresses::ROWS },
    Family { title: "Failure", rows: failure::ROWS },
];
