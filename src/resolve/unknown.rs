//! Names that mean nothing, and what was probably meant.

use foldhash::HashSet;

use super::body::Resolver;
use super::variables::bound_names;
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::syntax::ast::Name;
use crate::syntax::foreign;

#[derive(Default)]
pub(super) struct Unknowns<'a> {
    /// Variables whose block has ended.
    pub ended: HashSet<&'a str>,
    reported: HashSet<String>,
}

impl Resolver<'_, '_> {
    /// Reports a name once in each function, unless it may be declared in text that could not be read.
    pub fn report_unknown(&mut self, code: Code, what: &str, name: &Name) {
        if self.body.module.incomplete || !self.unknowns.reported.insert(name.text.clone()) {
            return;
        }
        let message = format!("unknown {what} `{}`", self.reporter.name(&name.text));
        let error = Diagnostic::error(code, name.span, message);
        if !self.reporter.may_search() {
            return self.reporter.report(error);
        }
        if let Some(advice) = self.hyphenated_key(name).or_else(|| self.out_of_reach(&name.text)) {
            return self.reporter.report(error.suggest(advice));
        }
        let namespace = &self.declarations.namespaces[self.body.unit];
        let declared = namespace.values.keys().chain(namespace.types.keys()).map(String::as_str);
        let own = self
            .reporter
            .did_you_mean(&name.text, self.scopes.names().map(|it| it as &str).chain(declared));
        match foreign::equivalent(&name.text).filter(|_| own.is_none() && code == Code::T005) {
            Some(advice) => self.reporter.report(error.suggest(advice)),
            None => {
                let near = own.or_else(|| self.near_builtin(&name.text, code));
                let by_meaning =
                    (near.is_none() && code == Code::T005 && name.text.contains(['_', '-']))
                        .then(|| foreign::advice_by_meaning(&name.text));
                self.reporter.advise(error.maybe_suggest(by_meaning.flatten()), near);
            }
        }
    }

    /// In a script, `d.user-id` subtracts `id`.
    fn hyphenated_key(&self, name: &Name) -> Option<String> {
        let file = self.loaded.sources.file_of(name.span).filter(|_| self.body.is_script())?;
        let (before, after) = file.text.split_at(file.range(name.span).start);
        let is_in_key = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        let base = before.trim_end_matches(is_in_key);
        let (start, end) = (&before[base.len()..], after.split(|c| !is_in_key(c)).next()?);
        (base.ends_with('.') && start.ends_with('-') && start.starts_with(char::is_alphabetic)).then(|| {
            format!("a hyphen after a field's name subtracts; for one key, write `[\"{start}{end}\"]`")
        })
    }

    /// Why a name that the program does have cannot be used here.
    fn out_of_reach(&self, name: &str) -> Option<String> {
        if let Some(record) = self.declarations.record(self.body.unit, name) {
            let fields = self.declarations.records[record.index].fields.iter();
            let fields = listed(fields.map(|(field, _)| format!("{field}:..")), " ");
            return Some(format!("`{name}` is a record type: build one with `{name} {fields}`"));
        }
        if self.unknowns.ended.contains(name) {
            return Some(format!(
                "`{name}` ended with its block or lambda; to keep a value, bind a name before that"
            ));
        }
        let script = self.loaded.modules.last().filter(|_| !self.body.is_script())?.statements();
        bound_names(script).iter().any(|bound| bound.text == name).then(|| {
            "a declared function does not see the script's variables; pass it as an argument"
                .to_owned()
        })
    }

    /// A short name is near some builtin by chance, and an operand is rarely meant as one.
    fn near_builtin(&self, name: &str, code: Code) -> Option<String> {
        let names = builtins::all().flat_map(|row| row.aliases.iter().copied().chain([row.name]));
        let names =
            names.filter(|name| builtins::find(name, self.body.is_script()).next().is_some());
        self.reporter.did_you_mean(name, names).filter(|_| code == Code::T005 || name.len() > 4)
    }
}
