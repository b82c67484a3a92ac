//! Words from Python, JavaScript and Rust, with what ilo has instead.

mod library;
mod search;

pub use library::{equivalent, library_advice};
pub use search::{advice_by_meaning, described_by};

use crate::diagnostic::{Code, Diagnostic, Span};

/// Keywords: the spellings, the advice, and a replacement that is right wherever the word stands.
const KEYWORDS: &[(&str, &str, Option<&str>)] = &[
    ("if", "write `condition{then}{else}`", None),
    ("else", "put the second block straight after the first: `c{a}{b}`", None),
    ("elif elsif elseif", "put the next condition straight after the block: `a{x}b{y}{z}`", None),
    ("for foreach", "write `@x xs{..}`, or `@i 0..n{..}`", None),
    ("while", "write `wh condition{..}`", Some("wh")),
    ("return", "write `ret value`; the last value needs no word", Some("ret")),
    ("break", "write `brk`", Some("brk")),
    ("continue", "write `cnt`", Some("cnt")),
    ("let var const mut", "write `name=value`", Some("")),
    ("def function func", "declare `name x:n>n;body`, or in a script `name={x>..}`", None),
    ("fn", "declare `name x:n>n;body`; a lambda is `(x:n>n;+x 1)` or `{x>x+1}`", None),
    ("lambda", "a lambda is `{x>x+1}` or `{_+1}`", None),
    ("match switch", "write `?x{1:a;2:b;_:c}`", None),
    (
        "try catch except",
        "in a script write `risky??default`; anywhere, `?risky{~v:..;^e:..}`",
        None,
    ),
    ("raise throw", "give an Err with `^\"why\"`, or stop with `panic \"why\"`", None),
    ("class struct enum", "declare `type pt{x:n;y:n}`, or `type shape=dot|box(n)`", None),
    ("and", "write `&`", Some("&")),
    ("or", "write `|`", Some("|")),
    ("not", "write `!`, with parentheses around a comparison: `!(a==b)`", None),
    ("in", "write `has xs x`", None),
    ("is", "write `==` or `!=`", None),
    ("pass", "leave the braces empty", None),
    ("null undefined", "write `nil`", Some("nil")),
    ("import require", "write `use \"file.ilo\"`; builtins need no import", None),
];

fn spells(spellings: &str, word: &str) -> bool {
    spellings.split(' ').any(|spelling| spelling == word)
}

/// The advice for a keyword that ilo lacks, and its replacement if that is certain.
pub fn keyword(word: &str) -> Option<(&'static str, Option<&'static str>)> {
    let found = KEYWORDS.iter().find(|(spellings, ..)| spells(spellings, word));
    found.map(|&(_, advice, replacement)| (advice, replacement))
}

/// The ilo type that a name from another language means, and whether it means exactly that.
pub fn type_named(word: &str) -> Option<(&'static str, bool)> {
    Some(match word {
        "int" | "float" | "num" | "number" | "f64" | "i32" | "i64" | "usize" | "Float" => {
            ("n", true)
        }
        "str" | "string" | "text" => ("t", true),
        "bool" | "boolean" => ("b", true),
        "any" | "void" => ("_", true),
        "list" | "List" => ("L n", false),
        "map" | "dict" | "Map" => ("M t n", false),
        "Option" | "Optional" => ("O n", false),
        "Result" => ("R n t", false),
        _ => return None,
    })
}

/// The error for a type that does not exist, with ilo's own if it is one of another language.
pub fn unknown_type(word: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(Code::T003, span, format!("unknown type `{word}`"));
    match type_named(word) {
        Some((own, true)) => error.suggest(format!("write `{own}`")).fix(span, own),
        Some((own, false)) => error.suggest(format!("write it like `{own}`")),
        None => error,
    }
}
