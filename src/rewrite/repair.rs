//! Applying the repairs that diagnostics carry.

use crate::check::Checked;
use crate::diagnostic::Span;
use crate::runtime::limits;

pub struct Repaired {
    /// The program after the last repair.
    pub checked: Checked,
    pub repairs: usize,
}

/// Repairs the main file until nothing certain is left. One repair often uncovers the next, since
/// the parser stops at a declaration's first error.
pub fn repair(text: String, check: impl Fn(String) -> Checked) -> Repaired {
    let mut done = Repaired { checked: check(text), repairs: 0 };
    for _ in 0..limits::REPAIR_ROUNDS {
        let Some((text, repairs)) = apply_fixes(&done.checked) else { break };
        done = Repaired { checked: check(text), repairs: done.repairs + repairs };
    }
    done
}

/// The main file with every fix that overlaps no earlier one, and how many those are.
fn apply_fixes(checked: &Checked) -> Option<(String, usize)> {
    let file = checked.sources.file_of(Span::default())?;
    let fixes = checked.diagnostics.iter().filter_map(|found| found.fix.as_deref());
    let mut fixes: Vec<_> = fixes.filter(|fix| fix.span.end as usize <= file.text.len()).collect();
    fixes.sort_by_key(|fix| fix.span.start);
    fixes.dedup();
    let (mut text, mut copied, mut count) = (String::new(), 0, 0);
    for fix in fixes {
        let range = file.range(fix.span);
        if range.start >= copied {
            text.extend([&file.text[copied..range.start], &fix.replacement]);
            (copied, count) = (range.end, count + 1);
        }
    }
    text += &file.text[copied..];
    (text != file.text).then_some((text, count))
}
