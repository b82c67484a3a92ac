//! The Python that a program needs beside its own, and which function of it does what.
//!
//! In the files under `runtime/`, two blank lines part the definitions, and each is included only if
//! something names it. The builtin `mget-or` is `_b_mget_or`, or `_s_mget_or` for its row in script
//! code; a walk's last step has `_by` after that, and its first `_items`.

use std::ptr::fn_addr_eq;
use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use crate::builtins::primitive::{access, control, template, tool};
use crate::builtins::{self, Native, Reach, Run};
use crate::check::core::Callable;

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

const PRIMITIVES: &[(Native, &str)] = &[
    (access::position, "_position"),
    (access::position_or_nil, "_position_or_nil"),
    (access::function_index, "_function_index"),
    (access::script_index, "_script_index"),
    (access::slice, "_slice"),
    (access::unpacked, "_unpacked"),
    (access::map_literal, "_map_literal"),
    (control::variant, "_Variant"),
    (control::has_tag, "_has_tag"),
    (control::as_list, "_as_list"),
    (control::as_text, "_as_text"),
    (control::as_list_or_text, "_as_list_or_text"),
    (control::require_list, "_list"),
    (control::require_function, "_function"),
    (control::require_bool, "_bool"),
    (control::require_result, "_result"),
    (control::panic_unwrap, "_panic_unwrap"),
    (control::script_failure, "_script_failure"),
    (tool::call, "_call_tool"),
    (template::formatted, "_formatted"),
    (template::joined, "_joined"),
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
pub fn function(callable: &Callable) -> Option<&'static str> {
    let is_it = |run: Native| fn_addr_eq(run, callable.run);
    if let Some((_, name)) = PRIMITIVES.iter().find(|(run, _)| is_it(*run)) {
        return Some(name);
    }
    let rows = builtins::find(callable.name, true).filter(|row| row.name == callable.name);
    let mut names = rows.flat_map(|row| {
        row.forms.iter().filter_map(move |form| {
            let step = match form.run {
                Run::Native(run) | Run::Fast(_, run) if is_it(run) => "",
                Run::Walk(walk) if walk.finish.is_some_and(is_it) => "_by",
                Run::Walk(walk) if walk.items.is_some_and(is_it) => "_items",
                _ => return None,
            };
            let reach = if row.reach == Reach::Script { "s" } else { "b" };
            Some(format!("_{reach}_{}{step}", row.name.replace('-', "_")))
        })
    });
    static DEFINED: LazyLock<HashSet<&str>> =
        LazyLock::new(|| definitions().map(|(name, _)| name).collect());
    names.find_map(|name| DEFINED.get(name.as_str()).copied())
}
