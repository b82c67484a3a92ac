//! Formatting a checked program.

use crate::check::Checked;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::require_tree;
use crate::frontends::translation::PASSED;
use crate::invoke::envelope::Phase;
use crate::syntax::Test;
use crate::syntax::format::{self, Comments, Style};

/// The file that was checked, laid out, or the errors that stand in the way.
///
/// A wrong type does not. An unknown name does: how a call is parsed depends on what it calls.
pub fn format(
    checked: &Checked,
    style: Style,
    comments: Comments,
) -> Result<String, Vec<Diagnostic>> {
    require_tree(&checked.sources, "formatting").map_err(|refusal| vec![*refusal])?;
    // The checks of another language are lost in ilo, so there every error stands in the way.
    let translation = checked.modules.last().and_then(|module| module.translation.as_ref());
    let is_obstacle = |found: &&Diagnostic| {
        found.is_error()
            && (translation.is_some()
                || Phase::of(found) != Phase::Verify
                || matches!(found.code, Code::T004 | Code::T005))
    };
    let obstacles: Vec<_> = checked.diagnostics.iter().filter(is_obstacle).cloned().collect();
    match (checked.modules.last(), checked.sources.file_of(Span::default())) {
        (Some(module), Some(file)) if obstacles.is_empty() => {
            let text = match translation {
                None => format::format(module, file, &checked.vocabulary, style, comments),
                Some(translation) => {
                    format::print(module, &checked.vocabulary, style).map(|text| {
                        let kept = translation.tests.iter().filter(|_| comments == Comments::Keep);
                        text + &kept.map(annotation).collect::<String>()
                    })
                }
            };
            text.map_err(|refusal| vec![*refusal])
        }
        _ => Err(obstacles),
    }
}

/// What makes `ilo test` run a translated test.
fn annotation(test: &Test) -> String {
    format!("-- run: {}\n-- out: {PASSED}\n", test.function)
}
