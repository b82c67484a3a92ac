//! The Python that a program needs beside its own, and which function of it does what.
//!
//! In the files under `runtime/`, two blank lines part the definitions, and each is included only if
//! something names it. The builtin `mget-or` is `_b_mget_or`, or `_s_mget_or` for its row in script
//! code; an iteration's last step has `_by` after that, and its first `_items`.

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use crate::builtins::primitive::Primitive;
use crate::builtins::{Reach, Run};
use crate::ir::{Callable, Stage};

const IMPORTS: &str = "from __future__ import annotations\n\n\
    import json as _json\nimport math as _math\nimport re as _re\nimport sys as _sys\n\
    import threading as _threading\nimport time as _time\nfrom decimal import Decimal\n\
    from typing import Any, Callable, Iterator, NoReturn\n\n\n";

const FILES: [&str; 8] = [
    include_str!("runtime/values.py"),
    include_str!("runtime/primitives.py"),
    include_str!("runtime/formats.py"),
    include_str!("runtime/numbers.py"),
    include_str!("runtime/collections.py"),
    include_str!("runtime/text.py"),
    include_str!("runtime/json.py"),
    include_str!("runtime/entry.py"),
];

/// Each definition's name and text, in order. A file's first is its docstring.
fn definitions() -> impl Iterator<Item = (&'static str, &'static str)> {
    let texts = FILES.iter().flat_map(|file| file.trim_end().split("\n\n\n").skip(1));
    texts.filter_map(|text| Some((own_words(text).next()?, text)))
}

/// The words that may be the runtime's.
fn own_words(code: &str) -> impl Iterator<Item = &str> {
    let words = code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with('_'))
}

/// The definitions that `code` needs.
pub fn for_code(code: &str) -> String {
    let texts: HashMap<_, _> = definitions().collect();
    let (mut needed, mut unread) = (HashSet::default(), vec![code]);
    while let Some(text) = unread.pop() {
        let new = own_words(text).filter(|word| needed.insert(*word));
        unread.extend(new.filter_map(|word| texts.get(word)));
    }
    let used = definitions().filter(|(name, _)| needed.contains(name));
    [IMPORTS].into_iter().chain(used.flat_map(|(_, text)| [text, "\n\n\n"])).collect()
}

/// The runtime's function for a builtin or primitive, if it has one.
pub fn function(callable: Callable) -> Option<&'static str> {
    let name = match callable {
        Callable::Primitive(it) | Callable::Builtin(_, Stage::Check(it)) => {
            return primitive(it);
        }
        Callable::Object(_) => return None,
        Callable::Builtin(id, _) if id.is_long() => return None,
        Callable::Builtin(id, stage) => {
            let step = match (stage, id.form().run) {
                (Stage::Whole, Run::Native(_) | Run::Fast(..)) => "",
                (Stage::Published, _) => "_published",
                (Stage::Before, Run::Iterate(_)) => "_items",
                (Stage::After, Run::Iterate(_)) => "_by",
                _ => return None,
            };
            let reach = if id.row().reach == Reach::Script { "s" } else { "b" };
            format!("_{reach}_{}{step}", id.name.replace('-', "_"))
        }
    };
    static DEFINED: LazyLock<HashSet<&str>> =
        LazyLock::new(|| definitions().map(|(name, _)| name).collect());
    DEFINED.get(name.as_str()).copied()
}

fn primitive(primitive: Primitive) -> Option<&'static str> {
    Some(match primitive {
        Primitive::Position => "_position",
        Primitive::PositionOrNil => "_position_or_nil",
        Primitive::IndexFloored => "_function_index",
        Primitive::IndexExact => "_script_index",
        Primitive::Stride => "_stride",
        Primitive::Slice => "_slice",
        Primitive::Unpacked => "_unpacked",
        Primitive::MapLiteral => "_map_literal",
        Primitive::Variant => "_Variant",
        Primitive::HasTag => "_has_tag",
        Primitive::AsList => "_as_list",
        Primitive::AsCharacters => "_as_characters",
        Primitive::AsPairs => "_as_pairs",
        Primitive::IsFunction => "_is_function",
        Primitive::PastEnd => "_past_end",
        Primitive::AsText => "_as_text",
        Primitive::AsListOrText => "_as_list_or_text",
        Primitive::RequireList => "_list",
        Primitive::RequireFunction => "_function",
        Primitive::RequireBool => "_bool",
        Primitive::RequireResult => "_result",
        Primitive::PanicUnwrap => "_panic_unwrap",
        Primitive::ScriptFailure => "_script_failure",
        Primitive::Caught => "_caught",
        Primitive::CallTool => "_call_tool",
        Primitive::Formatted => "_formatted",
        Primitive::Joined => "_joined",
        Primitive::TraceStatement | Primitive::TraceExpression => return None,
        // Only optimised code has these.
        Primitive::BeginPass
        | Primitive::NextBatch
        | Primitive::EndPass
        | Primitive::StartCount
        | Primitive::StartList
        | Primitive::Accumulate
        | Primitive::Total
        | Primitive::GroupNumber
        | Primitive::TotalledGroups
        | Primitive::RequireMap
        | Primitive::HasKey
        | Primitive::TakesKey
        | Primitive::HasPosition
        | Primitive::RangeLength
        | Primitive::LeastLength => return None,
    })
}
