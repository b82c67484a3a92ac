//! How two texts differ.

use std::borrow::Cow;
use std::time::Duration;

use similar::TextDiff;

use super::bounded::{append, text_of};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::host::abandonable;
use crate::runtime::{Fault, check_size, checkpoint, limits};
use crate::value::{Outcome, Value};

const USUAL_CONTEXT: usize = 3;

/// Texts of this many lines are compared in a fraction of a second.
const QUICK_LINES: usize = 5000;

pub static ROWS: &[Builtin] = &[
    open("diff", &[native("old:_ new:_>t", |context, args| unified(context, args, USUAL_CONTEXT))])
        .long_forms(&[native("old:_ new:_ context:n>t", |context, args| unified(context, args, args[2].size()?))])
        .doc("The unified diff of two texts or lists of lines, from its first `@@`; empty if they are equal.")
        .example(r#"diff "a\nb\n" "a\nc\n""#, "@@ -1,2 +1,2 @@\n a\n-b\n+c"),
    open("editdist", &[native("a:t b:t>n", edit_distance)])
        .doc("The Levenshtein edit distance: how many characters must be added, dropped or changed.")
        .example(r#"editdist "kitten" "sitting""#, "3"),
    open("commonprefix", &[native("texts:L t>t", common_prefix)])
        .doc("The longest start that all the texts share.")
        .example(r#"commonprefix ["flower" "flow" "flight"]"#, "fl"),
];

fn common_prefix(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut texts = args[0].list()?.iter().map(Value::text);
    let mut prefix = texts.next().transpose()?.unwrap_or_default();
    for text in texts {
        checkpoint()?;
        let shared = prefix.bytes().zip(text?.bytes()).take_while(|(a, b)| a == b).count();
        prefix = &prefix[..prefix.floor_char_boundary(shared)];
    }
    Ok(prefix.into())
}

fn lines(value: &Value) -> Outcome<Cow<'_, str>> {
    let Some(items) = value.as_list() else {
        let text = value.as_text().map(Cow::from);
        return text.ok_or_else(|| Fault::expected("text or a list of lines", value));
    };
    let mut text = String::new();
    for item in items {
        item.print_to(&mut text)?;
        append(&mut text, "\n")?;
    }
    Ok(text.into())
}

fn unified(context: &Context, args: &[Value], radius: usize) -> Outcome {
    let (old, new) = (lines(&args[0])?, lines(&args[1])?);
    let (longest, most) = (old.lines().count().max(new.lines().count()), limits::DIFF_LINES);
    if longest > most {
        return Err(Fault::argument(format!("a text may have {most} lines, not {longest}")));
    }
    // The search takes a few hundred bytes for each line, and cannot be stopped.
    check_size(longest, 256)?;
    let (old, new) = (old.into_owned(), new.into_owned());
    let search = move || {
        Ok(TextDiff::from_lines(&old, &new)
            .unified_diff()
            .context_radius(radius.min(most))
            .to_string())
    };
    let found = match longest > QUICK_LINES {
        true => abandonable(context.host.interrupt(), Duration::ZERO, search)?,
        false => search(),
    };
    let mut hunks = found.map_err(|error| Fault::argument(error.to_string()))?;
    hunks.pop();
    text_of(hunks)
}

fn edit_distance(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (a, b, most) = (args[0].text()?, args[1].text()?, limits::EDIT_DISTANCE_CHARS);
    if args[0].char_count().max(args[1].char_count()) > most {
        return Err(Fault::argument(format!("a text may have {most} characters")));
    }
    Ok(strsim::levenshtein(a, b).into())
}
