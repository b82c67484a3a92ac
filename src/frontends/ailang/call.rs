//! What a name means, and calls of functions, constructors and variables.

use super::expression::starts_atom;
use super::library::{self, Function, Takes, result_of};
use super::types::Ty;
use super::{Global, Parser, Sort, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, SEARCHES, Span, counted, did_you_mean};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, LambdaParams, Name};

impl Parser {
    /// A name, or an enum's and then one of its variants'.
    pub(super) fn callee(&mut self) -> Parsed<Name> {
        let mut name = self.reader().name("a name")?;
        if self.is_enum(&name.text) && self.reader().eat(".") {
            let variant = self.reader().name("a variant")?;
            name = Name {
                text: format!("{}.{}", name.text, variant.text),
                span: name.span.to(variant.span),
            };
        }
        Ok(name)
    }

    fn is_enum(&self, name: &str) -> bool {
        self.file().types.get(name).is_some_and(|&index| self.globals[index].sort == Sort::Enum)
    }

    /// The global that a name means. A variant and a record may share one, and `want` then decides.
    pub(super) fn global(&self, name: &str, want: &Ty) -> Option<usize> {
        let file = self.file();
        let variant = |owner: usize, name: &str| {
            Some(&self.globals[owner])
                .filter(|it| it.sort == Sort::Enum)?
                .members
                .get(name)
                .copied()
        };
        if let Some((owner, name)) = name.split_once('.') {
            return variant(*file.types.get(owner)?, name);
        }
        let wanted = if let Ty::Named(owner, _) = want.success().plain() {
            variant(*owner, name)
        } else {
            None
        };
        let record =
            file.types.get(name).copied().filter(|&index| self.globals[index].sort == Sort::Record);
        let value = file.values.get(name).copied().filter(|_| !file.ambiguous.contains(name));
        let is_bare = |&index: &usize| self.globals[index].params.is_empty() && !self.starts_atom();
        wanted.or(value.filter(is_bare)).or(record).or(value)
    }

    /// How many arguments a call without `call` takes, if that is fixed.
    fn arity(&self, name: &str, want: &Ty) -> Option<usize> {
        match self.global(name, want) {
            _ if self.variables.get(name).is_some() => None,
            Some(index) => Some(self.globals[index].params.len()),
            None => library::rows(name).next().map(|row| row.takes.len()),
        }
    }

    /// Whether a function's name and an argument are next.
    pub(super) fn starts_bare_call(&self) -> bool {
        let (reader, word) = (self.peek(), self.peek().text());
        let is_qualified = self.is_enum(word) && reader.text_ahead(1) == ".";
        let name = if is_qualified { &format!("{word}.{}", reader.text_ahead(2)) } else { word };
        let after = if is_qualified { 3 } else { 1 };
        let takes_values = match self.global(name, &Ty::Any) {
            Some(index) => !self.globals[index].params.is_empty(),
            None => library::has(word) || self.file().ambiguous.contains(word),
        };
        reader.kind() == Lexeme::Word
            && self.variables.get(word).is_none()
            && takes_values
            && starts_atom(reader.kind_ahead(after), reader.text_ahead(after))
    }

    pub(super) fn bare_call(&mut self, want: &Ty) -> Parsed<Typed> {
        let name = self.callee()?;
        let most = self.arity(&name.text, want).unwrap_or(usize::MAX);
        self.call_with_rest(&name, name.span, most, want)
    }

    pub(super) fn call(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let name = self.callee()?;
        self.call_with_rest(&name, start, usize::MAX, want)
    }

    fn call_with_rest(
        &mut self,
        name: &Name,
        start: Span,
        most: usize,
        want: &Ty,
    ) -> Parsed<Typed> {
        let global =
            self.global(&name.text, want).filter(|_| self.variables.get(&name.text).is_none());
        let is_own = global.is_some() || self.variables.get(&name.text).is_some();
        if !is_own && !library::has(&name.text) {
            return Err(self.unknown(name, Code::T005, "function"));
        }
        // A pipeline's value is the list of these, not their function.
        let list = self
            .piped
            .take_if(|_| !is_own && ["map", "filter", "flatmap"].contains(&name.text.as_str()));
        let mut args = Vec::new();
        while args.len() + usize::from(list.is_some()) < most && self.starts_atom() {
            let param = global.and_then(|index| self.globals[index].params.get(args.len()));
            let want = param.map_or(Ty::Any, |(_, ty)| ty.clone());
            args.push(self.argument(&want)?);
        }
        args.extend(list);
        self.apply(name, global, args, want, self.since(start))
    }

    pub(super) fn invoke(
        &mut self,
        name: &Name,
        args: Vec<Typed>,
        want: &Ty,
        at: At,
    ) -> Parsed<Typed> {
        let global =
            self.global(&name.text, want).filter(|_| self.variables.get(&name.text).is_none());
        self.apply(name, global, args, want, at)
    }

    fn apply(
        &mut self,
        name: &Name,
        global: Option<usize>,
        args: Vec<Typed>,
        want: &Ty,
        at: At,
    ) -> Parsed<Typed> {
        if let Some(variable) = self.variables.get(&name.text) {
            return self.call_value(At(name.span).name(&variable.name), &variable.ty, args, at);
        }
        match (global, name.text.as_str()) {
            (Some(index), _) => self.call_global(&self.globals[index], name.span, args, at),
            (_, "print") => self.print(args, at),
            (_, "to_text") => self.text_of(args, at),
            (_, "fmt") => Ok(typed(self.filled(args, at)?, Ty::Text)),
            (_, "log") => self.log(args, at),
            (_, "observe") => self.observe(args, at),
            (_, "tool") => self.tool(args, at),
            (_, "prompt") => self.prompt(args, at),
            (_, "prompt_json") => self.prompt_json(args, want, at),
            _ => self.call_library(name, args, at),
        }
    }

    pub(super) fn call_value(
        &self,
        callee: Name,
        ty: &Ty,
        args: Vec<Typed>,
        at: At,
    ) -> Parsed<Typed> {
        let takes = match ty.plain() {
            Ty::Function(takes, _) => takes.to_vec(),
            Ty::Any => vec![Ty::Any; args.len()],
            _ => {
                return Err(Diagnostic::error(
                    Code::T005,
                    callee.span,
                    format!("this is `{ty}`, not a function"),
                )
                .into());
            }
        };
        check_count(self.peek().file.slice(callee.span), takes.len(), args.len(), at)?;
        let args = args
            .into_iter()
            .zip(&takes)
            .map(|(arg, ty)| arg.fitted(ty, Code::T007, "the function takes"));
        let args = args.map(|arg| Ok((None, arg?))).collect::<Parsed<Vec<_>>>()?;
        Ok(typed(at.call_with(callee, true, args.into_iter()), result_of(ty)))
    }

    fn call_global(&self, global: &Global, span: Span, args: Vec<Typed>, at: At) -> Parsed<Typed> {
        let Global { written, params, gives, .. } = global;
        check_count(&written.text, params.len(), args.len(), at)?;
        let fitted = |(arg, (param, ty)): (Typed, &(Name, Ty))| {
            arg.fitted(ty, Code::T007, &format!("`{}` of `{}` is", param.text, written.text))
        };
        let mut values: Vec<Expr> =
            args.into_iter().zip(params).map(fitted).collect::<Parsed<_>>()?;
        let (name, fields) =
            (At(span).name(&global.name), params.iter().map(|(field, _)| field.text.as_str()));
        let expr = match global.sort {
            _ if global.is_kept_as_map() => {
                at.expr(ExprKind::Map(fields.map(|it| at.text(it)).zip(values).collect()))
            }
            Sort::Record => at.expr(ExprKind::Record {
                name: Some(name),
                fields: fields.map(|it| at.name(it)).zip(values).collect(),
            }),
            sort => {
                if sort == Sort::Variant && values.len() > 1 {
                    values = vec![at.list(values)];
                }
                at.call_with(name, false, values.into_iter().map(|value| (None, value)))
            }
        };
        Ok(typed(expr, gives.clone()))
    }

    fn call_library(&mut self, name: &Name, args: Vec<Typed>, at: At) -> Parsed<Typed> {
        let types: Vec<Ty> = args.iter().map(|arg| arg.ty.clone()).collect();
        let is_sure = |row: &&Function| {
            row.takes.iter().zip(&types).all(|(takes, ty)| {
                matches!(takes, Takes::Any)
                    || (*ty.plain() != Ty::Any && ty.fits(&takes.widest(ty)))
            })
        };
        let row =
            library::rows(&name.text).find(is_sure).or_else(|| library::rows(&name.text).last());
        let row = row.ok_or_else(|| self.unknown(name, Code::T005, "function"))?;
        check_count(row.name, row.takes.len(), args.len(), at)?;
        let place = format!("here `{}` takes", row.name);
        let fitted = |(arg, takes): (Typed, &Takes)| {
            let wanted = match takes.widest(&arg.ty) {
                Ty::Function(_, gives) => {
                    Ty::Function(given_to_function(row, &types).into(), gives)
                }
                widest => widest,
            };
            arg.fitted(&wanted, Code::T013, &place)
        };
        let values = args.into_iter().zip(row.takes).map(fitted).collect::<Parsed<_>>()?;
        Ok(Typed {
            expr: self.cook(row.recipe, values, at)?,
            ty: (row.gives)(&types),
            can_fail: row.can_fail,
        })
    }

    /// A name that is not called: a variable, a constant, a bare variant, or a function as a value.
    pub(super) fn named_value(&mut self, name: &Name, want: &Ty) -> Parsed<Typed> {
        let at = At(name.span);
        if let Some(variable) = self.variables.get(&name.text) {
            return Ok(typed(at.variable(&variable.name), variable.ty.clone()));
        }
        let is_variant = |&index: &usize| {
            self.globals[index].sort == Sort::Variant && !self.file().ambiguous.contains(&name.text)
        };
        let variant = self.file().values.get(&name.text).copied().filter(is_variant);
        let global = self.global(&name.text, want);
        let global = variant
            .filter(|_| global.is_some_and(|it| self.globals[it].sort == Sort::Record))
            .or(global);
        let takes: Vec<Ty> = match global.map(|index| &self.globals[index]) {
            Some(Global { sort: Sort::Function, name, params, gives, .. })
                if !params.is_empty() =>
            {
                let ty = Ty::Function(
                    params.iter().map(|(_, ty)| ty.clone()).collect(),
                    gives.clone().into(),
                );
                return Ok(typed(at.expr(ExprKind::Reference(at.name(name))), ty));
            }
            Some(global) => global.params.iter().map(|(_, ty)| ty.clone()).collect(),
            None if library::has(&name.text) => {
                vec![Ty::Any; self.arity(&name.text, want).unwrap_or(1)]
            }
            None => return Err(self.unknown(name, Code::T004, "name")),
        };
        let params: Vec<Name> = takes.iter().map(|_| at.name(&self.names.fresh("it"))).collect();
        let args = params
            .iter()
            .zip(&takes)
            .map(|(param, ty)| typed(at.variable(&param.text), ty.clone()));
        let body = self.apply(name, global, args.collect(), &Ty::Any, at)?;
        if takes.is_empty() && !matches!(want, Ty::Function(..)) {
            return Ok(body);
        }
        let ty = Ty::Function(takes.into(), body.ty.clone().into());
        Ok(typed(
            if params.is_empty() {
                at.thunk(vec![body.value()])
            } else {
                at.lambda(LambdaParams::Named(params), vec![body.value()])
            },
            ty,
        ))
    }

    pub(super) fn unknown(&self, name: &Name, code: Code, what: &str) -> Box<Diagnostic> {
        let Name { text, span } = name;
        if self.file().ambiguous.contains(text) {
            let error = Diagnostic::error(
                code,
                *span,
                format!("more than one enum has a variant `{text}`"),
            );
            return error.suggest(format!("put the name of its enum first: `Name.{text}`")).into();
        }
        let known = self.variables.names().chain(self.file().values.keys().map(String::as_str));
        let searched = if self.errors.len() < SEARCHES { usize::MAX } else { 0 };
        let near = did_you_mean(text, known.chain(library::names()).take(searched));
        Diagnostic::error(code, *span, format!("unknown {what} `{text}`"))
            .maybe_suggest(near)
            .into()
    }
}

/// What `map` and its kin pass to their function: any starting value, and then an item.
fn given_to_function(row: &Function, types: &[Ty]) -> Vec<Ty> {
    let of =
        |is_wanted: fn(&Takes) -> bool| row.takes.iter().position(is_wanted).map(|at| &types[at]);
    let (start, list) = (of(|it| matches!(it, Takes::Any)), of(|it| matches!(it, Takes::List)));
    start.cloned().into_iter().chain(list.map(Ty::item)).collect()
}

pub fn check_count(name: &str, wanted: usize, given: usize, at: At) -> Parsed<()> {
    if wanted == given {
        return Ok(());
    }
    let message = format!("`{name}` takes {}, but is given {given}", counted(wanted, "argument"));
    let advice =
        "a `call` takes all the values after it; inside another expression, put it in parentheses";
    Err(Diagnostic::error(Code::T006, at.0, message)
        .maybe_suggest((given > wanted).then(|| advice.to_owned()))
        .into())
}
