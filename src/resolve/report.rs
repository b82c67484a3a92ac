//! Gathering diagnostics, in the terms of the file that they are about.

use super::Type;
use crate::diagnostic::{Code, Diagnostic, SEARCHES, Severity, closest};
use crate::syntax::Translation;
use crate::syntax::ast::{Module, Name};

#[derive(Default)]
pub struct Reporter<'a> {
    found: Vec<Diagnostic>,
    translation: Option<&'a Translation>,
    function: Option<&'a Name>,
    searches: usize,
}

impl<'a> Reporter<'a> {
    /// Says which file, and which function of it, the next diagnostics are about.
    pub fn enter(&mut self, module: &'a Module, function: Option<&'a Name>) {
        (self.translation, self.function) = (module.translation.as_ref(), function);
    }

    /// Its suggestion and repair spell out ilo, so a file in another language does not get them.
    pub fn report(&mut self, found: Diagnostic) {
        self.advise(found, None);
    }

    /// The same, with advice that holds in any language.
    pub fn advise(&mut self, mut found: Diagnostic, advice: Option<String>) {
        if self.translation.is_some() {
            (found.suggestion, found.fix) = (None, None);
            // Only ilo's own programs may return a wrong type early.
            if found.code == Code::T008 {
                found.severity = Severity::Error;
            }
        }
        let place = self.function.map(|name| format!("in function `{}`", self.name(&name.text)));
        found.notes.extend(place);
        self.found.push(found.maybe_suggest(advice));
    }

    pub fn is_ilo(&self) -> bool {
        self.translation.is_none()
    }

    /// A name as the source spells it.
    pub fn name<'n>(&self, name: &'n str) -> &'n str
    where
        'a: 'n,
    {
        self.translation.map_or(name, |translation| translation.written(name))
    }

    /// A type as a reader of the source would say it.
    pub fn kind(&self, kind: &Type) -> String {
        kind.spelled(self.translation).to_string()
    }

    /// Whether there is time for another look at every name.
    pub fn may_search(&mut self) -> bool {
        self.searches += 1;
        self.searches <= SEARCHES
    }

    pub fn did_you_mean<'n>(
        &self,
        name: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<String> {
        closest(name, candidates).map(|near| format!("did you mean `{}`?", self.name(near)))
    }

    pub fn count(&self) -> usize {
        self.found.len()
    }

    /// Whether there has been an error since there were `count` diagnostics, and no warning after it.
    pub fn has_failed_since(&self, count: usize) -> bool {
        self.found[count..].last().is_some_and(Diagnostic::is_error)
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.found
    }
}
