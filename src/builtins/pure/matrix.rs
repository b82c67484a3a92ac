//! Dense matrices of numbers, and their LU decomposition.

use super::bounded::check_items;
use crate::builtins::argument::check_same_length;
use crate::runtime::{Fault, checkpoint};
use crate::value::{Outcome, Value};

/// The rows of a list of lists, and the one width that they must all have.
pub fn grid(value: &Value) -> Outcome<(Vec<&[Value]>, usize)> {
    let rows = value.list()?.iter().map(Value::list).collect::<Outcome<Vec<_>>>()?;
    let width = rows.first().map_or(0, |row| row.len());
    rows.iter().try_for_each(|row| check_same_length(width, row.len()))?;
    // Rows may be one list many times over, so a copy can be far larger than the original.
    check_items(rows.len() * width)?;
    Ok((rows, width))
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

pub struct Matrix {
    pub rows: Vec<Vec<f64>>,
    pub width: usize,
}

impl Matrix {
    pub fn read(value: &Value) -> Outcome<Matrix> {
        let (_, width) = grid(value)?;
        let rows = value.list()?.iter().map(Value::numbers).collect::<Outcome<_>>()?;
        Ok(Matrix { rows, width })
    }

    pub fn read_filled(value: &Value) -> Outcome<Matrix> {
        let matrix = Some(Matrix::read(value)?).filter(|matrix| matrix.width > 0);
        matrix.ok_or_else(|| Fault::expected("a matrix that is not empty", value))
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn shape(&self) -> String {
        format!("{} by {}", self.height(), self.width)
    }

    pub fn transposed(&self) -> Matrix {
        let column = |index| self.rows.iter().map(|row: &Vec<f64>| row[index]).collect();
        Matrix { rows: (0..self.width).map(column).collect(), width: self.height() }
    }

    pub fn times(&self, other: &Matrix) -> Outcome<Matrix> {
        if self.width != other.height() {
            let (left, right) = (self.shape(), other.shape());
            return Err(Fault::argument(format!(
                "cannot multiply a {left} matrix and a {right} one"
            )));
        }
        check_items(self.height() * other.width)?;
        let mut rows = vec![vec![0.0; other.width]; self.height()];
        // Whole rows are scaled and added, which reads memory in order.
        for (sums, factors) in rows.iter_mut().zip(&self.rows) {
            checkpoint()?;
            for (factor, row) in factors.iter().zip(&other.rows) {
                sums.iter_mut().zip(row).for_each(|(sum, cell)| *sum += factor * cell);
            }
        }
        Ok(Matrix { rows, width: other.width })
    }

    pub fn times_vector(&self, vector: &[f64]) -> Outcome<Vec<f64>> {
        check_same_length(self.width, vector.len())?;
        Ok(self.rows.iter().map(|row| dot(row, vector)).collect())
    }

    /// The factors of a square matrix, by elimination with partial pivoting; `None` if it is singular.
    ///
    /// A cell counts as zero once it is within rounding error of the terms that made it. So neither the
    /// scale of the matrix nor that of one row or column decides what is singular.
    pub fn factors(self) -> Outcome<Option<Factors>> {
        let size = self.width;
        if size != self.height() {
            return Err(Fault::argument(format!("expected a square matrix, got {}", self.shape())));
        }
        let rounding = 16.0 * size as f64 * f64::EPSILON;
        check_items(size * size)?;
        let mut errors = vec![vec![0.0; size]; size];
        let mut lu = Factors { rows: self.rows, origins: (0..size).collect(), sign: 1.0 };
        for step in 0..size {
            checkpoint()?;
            lu.raise_largest(step);
            let (done, below) = lu.rows.split_at_mut(step + 1);
            let pivot = &done[step];
            if pivot[step] == 0.0 {
                return Ok(None);
            }
            for (row, &origin) in below.iter_mut().zip(&lu.origins[step + 1..]) {
                let factor = row[step] / pivot[step];
                row[step] = factor;
                let cells = row.iter_mut().zip(&mut errors[origin]).zip(pivot);
                for ((cell, error), above) in cells.skip(step + 1) {
                    *error += rounding * (factor * above).abs();
                    let rest = *cell - factor * above;
                    *cell = if rest.abs() < *error { 0.0 } else { rest };
                }
            }
        }
        Ok(Some(lu))
    }
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        matrix.rows.into_iter().map(Value::from_iter).collect()
    }
}

pub struct Factors {
    /// U on and above the diagonal, and L below it.
    rows: Vec<Vec<f64>>,
    /// Which row of the matrix each one was.
    origins: Vec<usize>,
    /// Negative after an odd number of swaps.
    sign: f64,
}

impl Factors {
    /// Swaps the row with the largest cell in this column, the first of equals, up to the diagonal.
    fn raise_largest(&mut self, step: usize) {
        let size_at = |row: &usize| self.rows[*row][step].abs();
        let largest = (step..self.rows.len()).min_by(|a, b| size_at(b).total_cmp(&size_at(a)));
        if let Some(row) = largest.filter(|&row| row != step) {
            self.rows.swap(step, row);
            self.origins.swap(step, row);
            self.sign = -self.sign;
        }
    }

    pub fn determinant(&self) -> f64 {
        self.rows.iter().enumerate().fold(self.sign, |product, (index, row)| product * row[index])
    }

    /// The vector that the matrix takes to `target`.
    pub fn solve(&self, target: &[f64]) -> Outcome<Vec<f64>> {
        check_same_length(self.rows.len(), target.len())?;
        checkpoint()?;
        let less = |start: f64, cells: &[f64], known: &[f64]| {
            cells.iter().zip(known).fold(start, |rest, (cell, known)| rest - cell * known)
        };
        let mut x: Vec<f64> = self.origins.iter().map(|&origin| target[origin]).collect();
        for (index, row) in self.rows.iter().enumerate() {
            x[index] = less(x[index], row, &x[..index]);
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            x[index] = less(x[index], &row[index + 1..], &x[index + 1..]) / row[index];
        }
        Ok(x)
    }

    pub fn inverse(&self) -> Outcome<Matrix> {
        let size = self.rows.len();
        let unit = |one| (0..size).map(|index| f64::from(index == one)).collect::<Vec<_>>();
        let columns = (0..size).map(|index| self.solve(&unit(index))).collect::<Outcome<_>>()?;
        Ok(Matrix { rows: columns, width: size }.transposed())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn determinant<const SIZE: usize>(rows: [[f64; SIZE]; SIZE]) -> Option<f64> {
        let matrix = Matrix { rows: rows.map(Vec::from).into(), width: SIZE };
        matrix.factors().unwrap().map(|factors| factors.determinant())
    }

    #[test]
    fn rows_of_very_different_scale_are_not_singular() {
        assert_eq!(determinant([[1e20, 0.0], [0.0, 1.0]]), Some(1e20));
    }

    #[test]
    fn rounding_left_by_dependent_rows_is_singular() {
        assert_eq!(determinant([[0.3, 0.9, 0.0], [0.1, 0.3, 0.0], [0.2, 5.0, 7.0]]), None);
        assert_eq!(determinant([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]), None);
    }
}
