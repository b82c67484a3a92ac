//! Scanning many rows at once, a column at a time. It takes only rows that show nothing new about
//! their columns, so a table is judged in one place and in order, however many threads scan it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::column::Spellings;
use super::grid::{Grid, Place};
use super::number::{Mark, short_whole};
use super::records::Row;
use crate::formats::text::Scan;
use crate::value::same_bytes;

/// How many different texts of a column are remembered at once.
const TEXT_SLOTS: usize = 1024;

/// What is to be found out about each column.
#[derive(PartialEq)]
pub struct Plan {
    pub separator: u8,
    pub columns: Vec<Need>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Need {
    /// Its numbers, for as long as they are spelled in these ways.
    pub numbers: Option<Spellings>,
    pub texts: bool,
}

/// What a [`Plan`] finds in a text.
pub struct Scanned {
    grid: Grid,
    columns: Vec<Cells>,
}

/// As much of a column as its [`Need`] asked for. There may be more than the grid has rows.
#[derive(Default)]
struct Cells {
    /// NaN for a cell that has none.
    numbers: Vec<f64>,
    /// The rows that bring a text which is new, or has been forgotten.
    firsts: Vec<u32>,
    /// For each row, the one of `firsts` that has its text.
    codes: Vec<u32>,
}

impl Scan for Plan {
    type Found = Scanned;

    fn scan(&self, text: &str) -> Scanned {
        let mut grid = Grid::split(text, self.separator, self.columns.len());
        let mut columns: Vec<Cells> = self.columns.iter().map(|_| Cells::default()).collect();
        for (position, need) in self.columns.iter().enumerate() {
            if let Some(spellings) = need.numbers {
                columns[position].read_numbers(&grid, text, position, spellings);
                grid.rows.truncate(columns[position].numbers.len());
            }
        }
        for (position, _) in self.columns.iter().enumerate().filter(|(_, need)| need.texts) {
            columns[position].code_texts(&grid, text, position);
        }
        Scanned { grid, columns }
    }
}

impl Cells {
    /// Stops at a cell that is spelled in another way.
    fn read_numbers(&mut self, grid: &Grid, text: &str, position: usize, spellings: Spellings) {
        let has_wholes = spellings.has(Mark::None);
        let number = |row| {
            let (bytes, length) = grid.bytes_from(text, row, position);
            let whole = short_whole(bytes, length).filter(|_| has_wholes);
            whole.or_else(|| spellings.read(grid.cell(text, row, position)))
        };
        self.numbers.reserve_exact(grid.rows.len());
        self.numbers.extend((0..grid.rows.len()).map_while(number));
    }

    fn code_texts(&mut self, grid: &Grid, text: &str, position: usize) {
        let mut slots: [Option<(&str, u32)>; TEXT_SLOTS] = [None; TEXT_SLOTS];
        self.codes.extend((0..grid.rows.len()).map(|row| {
            let cell = grid.cell(text, row, position);
            let slot = &mut slots[FixedState::default().hash_one(cell) as usize % TEXT_SLOTS];
            match *slot {
                Some((known, code)) if same_bytes(known.as_bytes(), cell.as_bytes()) => code,
                _ => {
                    let code = self.firsts.len() as u32;
                    self.firsts.push(row as u32);
                    *slot = Some((cell, code));
                    code
                }
            }
        }));
    }
}

impl Scanned {
    pub fn last_place(&self) -> Option<Place> {
        self.grid.rows.last().copied()
    }

    pub fn len(&self) -> usize {
        self.grid.rows.len()
    }
}

/// Rows that were scanned at once.
pub struct Batch<'a> {
    pub scanned: Scanned,
    /// What was scanned, and the line on which that starts.
    pub text: &'a str,
    pub line: usize,
    pub last: &'a Row,
}

impl Batch<'_> {
    pub fn len(&self) -> usize {
        self.scanned.len()
    }

    #[inline]
    pub fn cell(&self, row: usize, position: usize) -> &str {
        self.scanned.grid.cell(self.text, row, position)
    }

    /// A column's numbers, with NaN where there is none. It is empty if they were not asked for.
    pub fn numbers(&self, position: usize) -> &[f64] {
        self.scanned.columns[position].numbers.get(..self.len()).unwrap_or_default()
    }

    /// Each text of a column at least once, in order and with its line, if they were asked for.
    pub fn texts(&self, position: usize) -> impl Iterator<Item = (&str, usize)> {
        self.scanned.columns[position].firsts.iter().map(move |&row| {
            let Place { lines, .. } = self.scanned.grid.rows[row as usize];
            (self.cell(row as usize, position), self.line + lines as usize)
        })
    }

    /// For each row, which of [`Batch::texts`] it has.
    pub fn codes(&self, position: usize) -> &[u32] {
        &self.scanned.columns[position].codes
    }
}
