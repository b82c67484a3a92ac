//! Names that mean nothing, and what was probably meant.

use foldhash::HashSet;

use super::Lowerer;
use crate::builtins;
use crate::check::declarations::TypeName;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, SEARCHES, did_you_mean, listed};
use crate::syntax::ast::Name;
use crate::syntax::foreign;

#[derive(Default)]
pub struct Unknowns<'a> {
    /// Variables of the script, which declared functions do not see.
    pub of_script: HashSet<&'a str>,
    /// Variables of the current function whose block has ended.
    pub ended: HashSet<&'a str>,
    /// Names that the current function has had an error for.
    reported: HashSet<String>,
    searches: usize,
}

impl Unknowns<'_> {
    pub fn start_function(&mut self) {
        (self.ended, self.reported) = Default::default();
    }
}

impl Lowerer<'_> {
    /// The error for a name that means nothing, unless it has had one, or may be declared in text that
    /// could not be read.
    pub(super) fn unknown(
        &mut self,
        code: Code,
        what: &str,
        name: &Name,
    ) -> Option<Box<Diagnostic>> {
        if self.is_incomplete || !self.unknowns.reported.insert(name.text.clone()) {
            return None;
        }
        let error = Diagnostic::error(code, name.span, format!("unknown {what} `{}`", name.text));
        let advice = self
            .may_search()
            .then(|| self.hyphenated_key(name).or_else(|| self.advice_for(&name.text, code)));
        Some(error.maybe_suggest(advice.flatten()).into())
    }

    /// In a script, `d.user-id` subtracts `id`.
    fn hyphenated_key(&self, name: &Name) -> Option<String> {
        let file = self.sources.file_of(name.span).filter(|_| self.in_script())?;
        let (before, after) = file.text.split_at(file.range(name.span).start);
        let is_in_key = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        let base = before.trim_end_matches(is_in_key);
        let (start, end) = (&before[base.len()..], after.split(|c| !is_in_key(c)).next()?);
        (base.ends_with('.') && start.ends_with('-') && start.starts_with(char::is_alphabetic)).then(|| {
            format!("a hyphen after a field's name subtracts; for one key, write `[\"{start}{end}\"]`")
        })
    }

    fn may_search(&mut self) -> bool {
        self.unknowns.searches += 1;
        self.unknowns.searches <= SEARCHES
    }

    pub(super) fn no_such_field(&mut self, code: Code, owner: &Type, name: &Name) -> Diagnostic {
        let may_search = self.may_search();
        let names =
            self.fields_of(owner).unwrap_or_default().iter().map(|(field, _)| field.as_str());
        let near = may_search.then(|| did_you_mean(&name.text, names.clone())).flatten();
        Diagnostic::error(code, name.span, format!("`{owner}` has no field `{}`", name.text))
            .suggest(near.unwrap_or_else(|| format!("its fields are {}", listed(names, ", "))))
    }

    fn advice_for(&self, name: &str, code: Code) -> Option<String> {
        if let Some(TypeName::Record(record)) = self.namespace().types.get(name) {
            let fields = self.declarations.records[record.index].fields.iter();
            let fields = listed(fields.map(|(field, _)| format!("{field}:..")), " ");
            return Some(format!("`{name}` is a record type: build one with `{name} {fields}`"));
        }
        if self.unknowns.ended.contains(name) {
            return Some(format!(
                "`{name}` ended with its block or lambda; to keep a value, bind a name before that"
            ));
        }
        if !self.in_script() && self.unknowns.of_script.contains(name) {
            return Some(
                "a declared function does not see the script's variables; pass it as an argument"
                    .to_owned(),
            );
        }
        let variables =
            self.bindings.iter().filter(|(_, stack)| !stack.is_empty()).map(|(name, _)| *name);
        let declared = self.namespace().values.keys().chain(self.namespace().types.keys()).copied();
        let builtins =
            builtins::all().flat_map(|row| row.aliases.iter().copied().chain([row.name]));
        let builtins =
            builtins.filter(|name| builtins::find(name, self.in_script()).next().is_some());
        // A short name is near some builtin by chance, and an operand is rarely meant as one.
        let may_be_builtin = code == Code::T005 || name.len() > 4;
        did_you_mean(name, variables.chain(declared))
            .or_else(|| foreign::library_advice(name).filter(|_| code == Code::T005))
            .or_else(|| did_you_mean(name, builtins).filter(|_| may_be_builtin))
    }
}
