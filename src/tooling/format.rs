//! Formatting a checked program.

use super::envelope::Phase;
use crate::check::Checked;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::format::{self, Comments, Style};

/// The file that was checked, laid out, or the errors that stand in the way.
///
/// A wrong type does not. An unknown name does: how a call is parsed depends on what it calls.
pub fn format(
    checked: &Checked,
    style: Style,
    comments: Comments,
) -> Result<String, Vec<Diagnostic>> {
    let is_obstacle = |found: &&Diagnostic| {
        found.is_error()
            && (Phase::of(found) != Phase::Verify || matches!(found.code, Code::T004 | Code::T005))
    };
    let obstacles: Vec<_> = checked.diagnostics.iter().filter(is_obstacle).cloned().collect();
    match (checked.modules.last(), checked.sources.file_of(Span::default())) {
        (Some(module), Some(file)) if obstacles.is_empty() => {
            format::format(module, file, &checked.vocabulary, style, comments)
                .map_err(|refusal| vec![*refusal])
        }
        _ => Err(obstacles),
    }
}
