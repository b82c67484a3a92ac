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
