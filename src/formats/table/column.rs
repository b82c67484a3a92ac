//! Deciding whether a column holds numbers.

use super::Rules;
use super::number::{Decimal, Mark, is_missing};
use crate::value::Value;

/// What has been seen in a column so far.
#[derive(Clone)]
pub struct Column {
    allows_commas: bool,
    allows_missing: bool,
    has_missing: bool,
    /// For each [`Mark`], the first cell that has it.
    marks: [Option<Witness>; 4],
    /// The first cell that shows it to be text.
    pub spoiler: Option<Witness>,
    pub sum: f64,
}

#[derive(Clone)]
pub struct Witness {
    pub line: usize,
    pub cell: Value,
}

/// The ways in which a column that is not text has been seen to spell a number, or the lack of one.
#[derive(Clone, Copy, PartialEq)]
pub struct Spellings {
    marks: [bool; 4],
    has_missing: bool,
}

impl Spellings {
    pub fn has(self, mark: Mark) -> bool {
        self.marks[mark as usize]
    }

    /// The number in a cell that is spelled in one of these ways, or NaN if it has none.
    #[inline]
    pub fn read(self, cell: &str) -> Option<f64> {
        let cell = cell.trim_ascii();
        match Decimal::parse(cell) {
            Some(number) => self.has(number.mark).then_some(number.value),
            None => (cell.is_empty() || (self.has_missing && is_missing(cell))).then_some(f64::NAN),
        }
    }
}

impl Column {
    pub fn new(separator: u8, rules: Rules) -> Column {
        Column {
            allows_commas: separator == b';',
            allows_missing: rules == Rules::Load,
            has_missing: false,
            marks: Default::default(),
            spoiler: None,
            sum: 0.0,
        }
    }

    #[inline]
    pub fn observe(&mut self, cell: &str, line: usize) {
        if self.spoiler.is_some() {
            return;
        }
        match Decimal::parse(cell.trim_ascii()) {
            Some(number) if self.marks[number.mark as usize].is_some() => self.sum += number.value,
            None if cell.is_empty() => {}
            number => self.observe_novelty(number, cell, line),
        }
    }

    fn observe_novelty(&mut self, number: Option<Decimal>, cell: &str, line: usize) {
        let witness = || Some(Witness { line, cell: cell.into() });
        match number {
            Some(number) if self.admits(number.mark) => {
                self.marks[number.mark as usize] = witness();
                self.sum += number.value;
            }
            None if cell.trim_ascii().is_empty() => {}
            None if self.allows_missing && is_missing(cell.trim_ascii()) => self.has_missing = true,
            _ => self.spoiler = witness(),
        }
    }

    pub fn spellings(&self) -> Option<Spellings> {
        let marks = self.marks.each_ref().map(Option::is_some);
        self.spoiler.is_none().then_some(Spellings { marks, has_missing: self.has_missing })
    }

    /// Takes in cells that [`Spellings::read`] has read.
    pub fn add(&mut self, numbers: &[f64]) {
        self.sum = numbers.iter().filter(|it| !it.is_nan()).fold(self.sum, |sum, it| sum + it);
    }

    fn admits(&self, mark: Mark) -> bool {
        match mark {
            Mark::None => true,
            Mark::Comma => self.allows_commas && !self.has_points(),
            Mark::Point | Mark::DoubtfulPoint => self.first_with(Mark::Comma).is_none(),
        }
    }

    /// The first number with this mark, if the column has only numbers.
    pub fn first_with(&self, mark: Mark) -> Option<&Witness> {
        self.marks[mark as usize].as_ref().filter(|_| self.spoiler.is_none())
    }

    pub fn has_points(&self) -> bool {
        self.first_with(Mark::Point).or(self.first_with(Mark::DoubtfulPoint)).is_some()
    }

    pub fn began_with_numbers(&self) -> bool {
        self.marks.iter().any(Option::is_some)
    }

    pub fn is_numeric(&self) -> bool {
        self.spoiler.is_none() && self.began_with_numbers()
    }

    pub fn is_empty(&self) -> bool {
        self.spoiler.is_none() && !self.began_with_numbers() && !self.has_missing
    }
}
