//! The cells that are numbers. What would not survive as a number stays text.

/// Any whole number with this many digits reads back from a float as it was written.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

/// A plus sign and this many digits are taken for a telephone number.
const TELEPHONE_DIGITS: usize = 8;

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

pub fn is_number(cell: &str) -> bool {
    Decimal::parse(cell.trim()).is_some()
}

/// Whether a cell is how programs write that a number is missing.
pub fn is_missing(cell: &str) -> bool {
    ["NA", "N/A", "NaN", "null"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// The commonest kind of number, read with no loop: the first `length` of these bytes, if they are
/// up to eight digits.
#[inline(always)]
pub fn short_whole(bytes: &[u8], length: usize) -> Option<f64> {
    const ONES: u64 = u64::MAX / 0xFF;
    let word = u64::from_le_bytes(*bytes.first_chunk().filter(|_| (1..=8).contains(&length))?);
    // The shift drops what follows the cell, and brings in zeros before it.
    let digits = (word ^ (ONES * u64::from(b'0'))) << (8 * (8 - length));
    let is_past_nine = (digits | digits.wrapping_add(ONES * 0x76)) & (ONES * 0x80) != 0;
    if is_past_nine || (length > 1 && bytes[0] == b'0') {
        return None;
    }
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    Some(f64::from((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32))
}

impl Decimal {
    /// Anything but an id: a number with a leading zero, or a whole one with too many digits.
    #[inline]
    pub fn parse(cell: &str) -> Option<Decimal> {
        Decimal::parse_plain(cell).or_else(|| Decimal::parse_any(cell))
    }

    /// The usual kind: short, with digits on both sides of any mark, and no plus sign or exponent.
    #[inline]
    fn parse_plain(cell: &str) -> Option<Decimal> {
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

    fn parse_any(cell: &str) -> Option<Decimal> {
        let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
        let rest = unsigned.trim_start_matches(|character: char| character.is_ascii_digit());
        let whole = unsigned.len() - rest.len();
        let most_digits = if cell.starts_with('+') { TELEPHONE_DIGITS - 1 } else { EXACT_DIGITS };
        let mark = match rest.as_bytes() {
            _ if whole > 1 && unsigned.starts_with('0') => return None,
            [] if whole <= most_digits => Mark::None,
            [b'.'] | [b'e' | b'E', ..] => Mark::None,
            [b'.', ..] if cell.starts_with('+') => {
                Decimal::parse_plain(unsigned).map_or(Mark::Point, |it| it.mark)
            }
            [b'.', ..] => Mark::Point,
            [b',', b'0'..=b'9', ..] if whole > 0 => Mark::Comma,
            _ => return None,
        };
        let value: f64 = match mark {
            Mark::Comma => cell.replacen(',', ".", 1).parse().ok()?,
            _ => cell.parse().ok()?,
        };
        value.is_finite().then_some(Decimal { value, mark })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_read_as_the_standard_library_reads_them() {
        let plain = ["0", "-0.5", "0.1", "12.50", "999999999999999", "0.00000000000007", "8.41"];
        let others = ["5.", "-.25", "+12", "1e-05", "2.5E+3", "0.30000000000000004", "+1.500"];
        for cell in plain.into_iter().chain(others) {
            assert_eq!(Decimal::parse(cell).map(|it| it.value), Some(cell.parse().unwrap()));
        }
    }

    #[test]
    fn a_short_whole_number_reads_as_any_decimal_does() {
        for cell in ["0", "7", "10", "90210", "99999999", "12345678"] {
            let wanted = Decimal::parse(cell).map(|it| it.value);
            assert_eq!(short_whole(format!("{cell},9,99999").as_bytes(), cell.len()), wanted);
        }
        for cell in ["", "01", "1:", "/1", "1.5", "-1", "1é", "123456789"] {
            assert_eq!(short_whole(format!("{cell},9,999999").as_bytes(), cell.len()), None);
        }
    }

    #[test]
    fn nothing_else_is_a_number() {
        let broken =
            ["", "-", ".", "e5", "1e", "1.2.3", "1,2.3", ",5", "+-1", "NaN", "inf", "1e999"];
        let ids = ["007", "-01", "00.5", "1234567890123456", "+4712345678"];
        for cell in broken.into_iter().chain(ids) {
            assert!(Decimal::parse(cell).is_none(), "{cell}");
        }
    }
}
