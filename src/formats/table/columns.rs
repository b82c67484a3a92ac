//! Deciding whether a column holds numbers. What would not survive as a number stays text.

/// Any decimal with this many digits reads back from a float as it was written.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

pub struct Decimal {
    pub value: f64,
    pub mark: Mark,
}

/// What parts the whole number from the fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    None,
    Point,
    /// A point as in `1.234`, where it might also part thousands.
    DoubtfulPoint,
    Comma,
}

impl Decimal {
    /// A plain decimal: no leading zero, plus sign or exponent, and not too many digits.
    #[inline]
    pub fn parse(cell: &str) -> Option<Decimal> {
        let unsigned = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
        if unsigned.len() > EXACT_DIGITS + 1 {
            return None;
        }
        let (mut digits, mut whole) = (0_i64, unsigned.len());
        for (at, &byte) in unsigned.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' | b',' if whole == unsigned.len() && at + 1 < whole => whole = at,
                _ => return None,
            }
        }
        let starts_with_zero = *unsigned.first()? == b'0';
        if !(1..=EXACT_DIGITS).contains(&whole) || (starts_with_zero && whole > 1) {
            return None;
        }
        let places = unsigned.len().saturating_sub(whole + 1);
        let mark = match unsigned.get(whole) {
            None => Mark::None,
            Some(b',') => Mark::Comma,
            Some(_) if places == 3 && whole <= 3 && !starts_with_zero => Mark::DoubtfulPoint,
            Some(_) => Mark::Point,
        };
        // Both are exact, so the quotient is the nearest float.
        let size = digits as f64 / POWERS_OF_TEN[places];
        Some(Decimal { value: if unsigned.len() < cell.len() { -size } else { size }, mark })
    }
}

/// What has been seen in a column so far.
#[derive(Clone, Default)]
pub struct Column {
    has_text: bool,
    /// One flag for each [`Mark`].
    marks: [bool; 4],
}

impl Column {
    /// Whether this is the cell that makes text of what has been a column of numbers.
    #[inline]
    pub fn observe(&mut self, cell: &str) -> bool {
        if self.has_text {
            return false;
        }
        let cell = cell.trim_ascii();
        match Decimal::parse(cell) {
            Some(decimal) => self.marks[decimal.mark as usize] = true,
            None => self.has_text = !cell.is_empty(),
        }
        self.has_text && self.marks.contains(&true)
    }

    pub fn is_empty(&self) -> bool {
        !self.has_text && !self.marks.contains(&true)
    }

    /// Whether it has only numbers, and some of them with this mark.
    pub fn has(&self, mark: Mark) -> bool {
        !self.has_text && self.marks[mark as usize]
    }

    pub fn is_numeric(&self, allows_commas: bool) -> bool {
        let has_points = self.has(Mark::Point) || self.has(Mark::DoubtfulPoint);
        let is_mixed = self.has(Mark::Comma) && (has_points || !allows_commas);
        !self.has_text && !self.is_empty() && !is_mixed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_decimals_read_as_the_standard_library_reads_them() {
        for cell in ["0", "-0.5", "0.1", "12.50", "999999999999999", "0.00000000000007", "8.41"] {
            assert_eq!(Decimal::parse(cell).map(|decimal| decimal.value), cell.parse().ok());
        }
    }

    #[test]
    fn nothing_else_is_a_number() {
        let cells = ["", "-", "007", "-01", "1.", ".5", "+1", "1e3", "1.2.3", "1,2.3", "NaN"];
        for cell in cells.into_iter().chain(["1234567890123456", "1.234567890123456"]) {
            assert!(Decimal::parse(cell).is_none(), "{cell}");
        }
    }
}
