//! The written types of a function's parameters and result.

use std::sync::{LazyLock, Mutex, PoisonError};

use foldhash::HashMap;

use super::{INFERRED_PARTS, Type};
use crate::builtins::Form;
use crate::diagnostic::listed;
use crate::syntax::ast::{self, Bound, Name};
use crate::syntax::parse_signature;

#[derive(Default)]
pub struct Signature {
    pub params: Vec<(String, Type)>,
    pub returns: Type,
}

impl Signature {
    /// `named` says what each name of a type means.
    pub(super) fn new(written: &ast::Signature, named: &mut dyn FnMut(&Name) -> Type) -> Signature {
        let param = |param: &ast::Param| (param.name.text.clone(), Type::new(&param.kind, named));
        let params = written.params.iter().map(param).collect();
        Signature { params, returns: Type::new(&written.returns, named) }
    }

    /// A builtin's, in which every letter but `n`, `t` and `b` is a type parameter, and a `task`
    /// gives an `a`.
    pub(super) fn generic(written: &ast::Signature) -> Signature {
        Signature::new(written, &mut |name| {
            Type::builtin(&name.text)
                .or_else(|| Type::handle(&name.text, Type::Letter('a', Bound::Any)))
                .unwrap_or_else(|| Type::letter(name, Bound::Any))
        })
    }

    /// Each is parsed once, when a program first needs it.
    pub fn of_form(form: &'static Form) -> &'static Signature {
        static PARSED: LazyLock<Mutex<HashMap<&str, &Signature>>> = LazyLock::new(Mutex::default);
        let mut parsed = PARSED.lock().unwrap_or_else(PoisonError::into_inner);
        parsed.entry(form.signature).or_insert_with(|| {
            let written = parse_signature(form.signature).expect("a test parses every signature");
            Box::leak(Box::new(Signature::generic(&written)))
        })
    }

    /// The parameter that takes the argument at this position. The last may take many.
    pub fn param(&self, position: usize) -> &(String, Type) {
        &self.params[position.min(self.params.len() - 1)]
    }

    pub fn position_of(&self, name: &str) -> Option<usize> {
        self.params.iter().position(|(param, _)| param == name)
    }

    pub fn as_type(&self) -> Type {
        if self.params.len() > INFERRED_PARTS {
            return Type::Function(None);
        }
        let params = self.params.iter().map(|(_, kind)| kind.erased());
        Type::function(params.collect(), self.returns.erased())
    }

    /// As a header would spell it.
    pub fn header(&self, name: &str) -> String {
        let params = listed(self.params.iter().map(|(name, kind)| format!(" {name}:{kind}")), "");
        format!("{name}{params}>{}", self.returns)
    }
}
