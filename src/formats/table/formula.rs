//! Text that a spreadsheet would run, and the `'` that stops it.

use super::number::is_number;

pub fn is_formula(text: &str) -> bool {
    let is_digits =
        |rest: &str| rest.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    match text.trim_start_matches(['\t', '\r']).split_at_checked(1) {
        Some(("=" | "@", rest)) => !rest.is_empty(),
        Some(("+" | "-", rest)) => !is_digits(rest) && !is_number(text),
        _ => false,
    }
}

/// A text that already looks guarded gets one more `'`, so that it loads back as it was.
pub fn needs_guard(text: &str) -> bool {
    is_formula(text.trim_start_matches('\''))
}

#[inline]
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}
