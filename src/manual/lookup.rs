//! Short answers about the library, several at once.

use super::{find_code, missing, page};
use crate::builtins::{self, Builtin, Form};
use crate::syntax::foreign;

/// Builtins that one search shows in full. It only names the rest.
const SHOWN: usize = 4;

/// About 45 tokens.
const LINE_BYTES: usize = 140;

/// The page with this name; or else a line for each name in the query, ilo's or another language's,
/// and the builtins that its other words describe. It fails if it has nothing to show.
pub fn look_up(query: &str) -> Result<String, String> {
    if let Ok(page) = page(query) {
        return Ok(page);
    }
    if let Some(line) = answer(&query.replace(' ', "_")).filter(|_| !query.contains('.')) {
        return Ok(line);
    }
    let (mut lines, mut unknown) = (Vec::new(), Vec::new());
    for word in query.split([' ', ',']).filter(|word| !word.is_empty()) {
        match answer(word) {
            Some(line) => lines.push(line),
            None => unknown.push(word),
        }
    }
    // Among names each word stands alone; with fewer, the query is a phrase.
    let phrases =
        if lines.len() > unknown.len() || unknown.is_empty() { unknown } else { vec![query] };
    for phrase in phrases {
        match search(phrase) {
            found if !found.is_empty() => lines.extend(found),
            _ if lines.is_empty() => return Err(missing(phrase)),
            _ => lines.push(missing(phrase)),
        }
    }
    let lines: indexmap::IndexSet<_> = lines.into_iter().collect();
    Ok(Vec::from_iter(lines).join("\n"))
}

fn answer(word: &str) -> Option<String> {
    let own = word.rsplit('.').next().and_then(brief);
    own.or_else(|| foreign::equivalent(word).map(|advice| format!("{word}: {advice}")))
        .or_else(|| foreign::keyword(word).map(|(advice, _)| format!("{word}: {advice}")))
        .or_else(|| find_code(word).map(|code| format!("{}: {}", code.name(), code.summary())))
}

fn search(phrase: &str) -> Vec<String> {
    let names: indexmap::IndexSet<_> =
        foreign::described_by(phrase).into_iter().map(usual_name).collect();
    let mut lines: Vec<_> = names.iter().take(SHOWN).filter_map(|name| brief(name)).collect();
    let rest = Vec::from_iter(names.into_iter().skip(SHOWN));
    lines.extend((!rest.is_empty()).then(|| format!("also: {}", rest.join(" "))));
    lines
}

/// The longer name of a row that has a terse one.
fn usual_name(row: &Builtin) -> &'static str {
    row.aliases.first().filter(|alias| row.name.len() == 3 && alias.len() > 3).unwrap_or(&row.name)
}

/// How a script calls a builtin, what it does and, if the line has room, an example.
fn brief(name: &str) -> Option<String> {
    let row = builtins::find(name, true).next()?;
    let params = |form: &Form| form.params().map(|(param, _)| param).collect::<Vec<_>>();
    let usual = row.forms.iter().map(params).filter(|params| !params.contains(&"ctx"));
    let mut calls: Vec<_> = usual.map(|params| [&[name], &params[..]].concat().join(" ")).collect();
    calls.extend(row.long_forms.iter().map(|form| format!("{name}({})", params(form).join(","))));
    calls.dedup();
    let line = format!("{}: {}", calls.join(" | "), row.doc);
    let (example, value) = (row.example.0.replace("!!", ""), row.example.1.trim_start_matches('~'));
    let with_example = format!("{line} {example} -- {value}");
    let fits = with_example.len() <= LINE_BYTES && !with_example.contains('\n');
    Some(if fits { with_example } else { line })
}
