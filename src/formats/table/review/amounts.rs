//! A column of text that the program uses as numbers, where text gives a wrong answer and no error.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use crate::formats::table::Rules;
use crate::formats::table::column::Witness;
use crate::formats::table::number::{Decimal, Mark, is_missing, is_number};

const SAMPLE_CELLS: usize = 1000;

/// What the first cells of a column are.
#[derive(Default)]
pub struct Amounts {
    numbers: usize,
    /// Such as `$1,200.50`, `12%` and `5 kg`.
    amounts: usize,
    texts: usize,
    /// What the amounts have besides a number.
    trimmings: BTreeSet<char>,
    /// Some would change their value if that were only taken out.
    needs_care: bool,
}

impl Amounts {
    pub fn wants_more(&self) -> bool {
        self.numbers + self.amounts + self.texts < SAMPLE_CELLS
    }

    #[inline]
    pub fn observe(&mut self, cell: &str) {
        if self.wants_more() {
            self.classify(cell.trim());
        }
    }

    fn classify(&mut self, cell: &str) {
        if Decimal::parse(cell).is_some_and(|number| number.mark != Mark::Comma) {
            self.numbers += 1;
        } else if let Some((digits, unit)) = split_amount(cell) {
            self.amounts += 1;
            let is_trimming = |it: &char| !it.is_ascii_digit() && !".-+".contains(*it);
            self.trimmings.extend(cell.chars().filter(is_trimming));
            let fraction = digits.rsplit_once(',').map(|(_, after)| after);
            let has_decimal_comma = fraction.is_some_and(|it| it.len() != 3 && !it.contains('.'));
            self.needs_care |= has_decimal_comma
                || digits.matches('.').count() > 1
                || cell.contains(['(', '−'])
                || unit.contains(char::is_alphabetic);
        } else if !cell.is_ascii() && is_number(&cell.nfkc().collect::<String>()) {
            (self.amounts, self.needs_care) = (self.amounts + 1, true);
        } else if !cell.is_empty() {
            self.texts += 1;
        }
    }

    /// How to get numbers, if at least half of the cells are meant as such.
    pub fn advice(&self, spoiler: &Witness, rules: Rules) -> Option<String> {
        let is_gap = spoiler.cell.as_text().is_some_and(|cell| is_missing(cell.trim()));
        (self.numbers + self.amounts >= self.texts.max(1)).then(|| match self.amounts {
            0 if is_gap && rules == Rules::Rows => "`load` reads such a cell as nil".to_owned(),
            0 => "convert each cell with `num cell??nil`, and leave out the nils".to_owned(),
            _ if self.needs_care => {
                "rewrite each cell as a plain decimal, minding its sign, unit and decimal mark, \
                 and convert it with `num`"
                    .to_owned()
            }
            _ => {
                let class: String = self.trimmings.iter().collect();
                format!("convert each cell: `num rgxsub \"[{class}]\" \"\" cell`")
            }
        })
    }
}

/// The digits of an amount, and what follows them. Dates, times, versions and codes are none.
fn split_amount(cell: &str) -> Option<(&str, &str)> {
    let is_digit = |character: char| character.is_ascii_digit();
    let (start, end) = (cell.find(is_digit)?, cell.rfind(is_digit)? + 1);
    let (before, digits, after) = (&cell[..start], &cell[start..end], &cell[end..]);
    let mut groups = digits.split([',', '.', ' ', '\'', '’', '\u{A0}', '\u{202F}']);
    let (first, last) = (groups.next()?, groups.next_back());
    let is_grouped = [first].into_iter().chain(last).all(|group| group.chars().all(is_digit))
        && groups.clone().all(|group| matches!(group.len(), 2 | 3) && group.chars().all(is_digit))
        && groups
            .next_back()
            .is_none_or(|group| group.len() == 3 || last.is_some_and(|it| it.len() == 3))
        && !(first.len() > 1 && first.starts_with('0'));
    let sign = |character: char| "-−+() \u{A0}".contains(character);
    let (currency, unit) = (before.trim_matches(sign), after.trim_matches(sign));
    let is_code = currency.len() == 3
        && currency.bytes().all(|byte| byte.is_ascii_uppercase())
        && before.ends_with(' ');
    let is_currency = currency.chars().count() <= 3
        && (currency.is_empty() || is_code || currency.ends_with(|it| "$€£¥₹₩₽₺₪₱₫".contains(it)));
    let is_unit = unit.chars().count() <= 3
        && (after.starts_with([' ', '\u{A0}'])
            || !unit.contains(char::is_alphabetic)
            || is_suffix(unit));
    let is_dressed =
        last.is_some() || !currency.is_empty() || !unit.is_empty() || cell.contains(['(', '−']);
    (is_grouped && is_currency && is_unit && is_dressed).then_some((digits, unit))
}

/// The units that are written against their number, where other letters would make a code.
fn is_suffix(unit: &str) -> bool {
    ["k", "m", "g", "s", "h", "kg", "km", "cm", "mm", "ms", "kb", "mb", "gb", "tb", "kr"]
        .iter()
        .any(|known| known.eq_ignore_ascii_case(unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_told_from_other_texts_with_digits() {
        let amounts =
            ["$5", "-$1,200.50", "1.200,50 €", "12%", "(40.00)", "USD 7", "5 kg", "1,20,000"];
        for cell in amounts {
            assert!(split_amount(cell).is_some(), "{cell}");
        }
        let others = ["2024-01-05", "05.03.2024", "12:30", "1.2.3", "007", "A12", "12b", "INV-204"];
        for cell in others.into_iter().chain(["10.0.0.1", "4000123412341234", "12 High Street"]) {
            assert!(split_amount(cell).is_none(), "{cell}");
        }
    }
}
