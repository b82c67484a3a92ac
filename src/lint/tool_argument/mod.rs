//! `find-orders "Lyon" state:"shiped"`: an argument that cannot fit the tool's input schema.

mod misfit;

use foldhash::HashMap;
use serde_json::Value as Json;

use super::Context;
use crate::diagnostic::{Diagnostic, Span, closest, listed};
use crate::host::tools::{Form, Member, Param, Schema};
use crate::resolve::{Role, Type, VariableId};
use crate::syntax::ast::{Expr, ExprKind, Unary};
use misfit::{Misfit, wanted};

pub(super) fn check(cx: &mut Context) {
    if cx.program.tools.iter().all(|tool| tool.input.form == Form::Any) {
        return;
    }
    let mut constants = HashMap::default();
    cx.each(|cx, expr| constants.extend(constant(cx, expr)));
    cx.each(|cx, expr| {
        let misfits = Judge { cx, constants: &constants }.call(expr).unwrap_or_default();
        misfits.into_iter().for_each(|misfit| cx.report(misfit));
    });
}

/// A variable that this statement gives a literal as its only value, and that literal.
fn constant<'a>(cx: &Context, statement: &'a Expr) -> Option<(VariableId, &'a Expr)> {
    let ExprKind::Bind { targets, values } = &statement.kind else { return None };
    let ([target], [value]) = (&targets[..], &values[..]) else { return None };
    let id = cx.program.names.uses.get(&target.root)?.variable;
    let variable = cx.program.names.variable(id);
    let value = Some(value.ungrouped()).filter(|it| {
        matches!(it.kind, ExprKind::List(_) | ExprKind::Map(_) | ExprKind::Record { .. })
            || literal(it).is_some()
    })?;
    (variable.role == Role::Local && !variable.varies() && !variable.is_updated)
        .then_some((id, value))
}

/// What is known of a value: its type, and perhaps the expression that makes it.
#[derive(Clone, Copy)]
struct Given<'e> {
    kind: &'e Type,
    expr: Option<&'e Expr>,
    span: Span,
}

struct Judge<'j, 'a, 'b> {
    cx: &'j Context<'a, 'b>,
    constants: &'j HashMap<VariableId, &'a Expr>,
}

impl<'j, 'a: 'j, 'b: 'j> Judge<'j, 'a, 'b> {
    fn call(&self, expr: &'a Expr) -> Option<Vec<Diagnostic>> {
        if let Some((tool, record)) = self.cx.whole_call(expr) {
            return Some(vec![
                self.misfit(self.given(record), &tool.input, tool.params())?.warning(tool, ""),
            ]);
        }
        let (tool, arguments) = match self.cx.tool_arguments(expr) {
            Some((tool, arguments)) => {
                // What the verifier refuses, and a reply that is still wrapped, have their own messages.
                let is_new = |(param, arg): &(&Param, &Expr)| {
                    let kind = Type::from(&param.kind);
                    self.cx.types.of(arg).plain().fits(kind.plain())
                        && self
                            .cx
                            .wrapped(arg)
                            .is_none_or(|inner| kind.is_open() || !inner.fits(&kind))
                };
                (tool, arguments.into_iter().filter(is_new).collect::<Vec<_>>())
            }
            None => return self.call_for_each(expr).map(|misfit| vec![misfit]),
        };
        let judged = arguments.into_iter().filter_map(|(param, arg)| {
            let given =
                Some(self.given(arg)).filter(|it| param.is_required || *it.kind != Type::Nil)?;
            Some(self.misfit(given, tool.schema_of(param)?, &[])?.warning(tool, &param.name))
        });
        Some(judged.collect())
    }

    /// `map notify names`
    fn call_for_each(&self, expr: &'a Expr) -> Option<Diagnostic> {
        let (overloads, args) = self.cx.builtin_call(expr)?;
        let ([function, list], Some(0)) = (&args[..], overloads.callback()) else { return None };
        let tool = self.cx.offered(function).filter(|_| function.as_call().is_none())?;
        let param = tool.params().first()?;
        let Type::List(item) = self.cx.likely(list).plain() else { return None };
        let given = Given { kind: item, expr: None, span: list.span };
        Some(self.misfit(given, tool.schema_of(param)?, &[])?.warning(tool, &param.name))
    }

    fn given(&self, written: &'j Expr) -> Given<'j> {
        let constant = match &written.ungrouped().kind {
            ExprKind::Variable(name) => self.cx.program.names.uses.get(name),
            _ => None,
        };
        let expr =
            constant.and_then(|it| self.constants.get(&it.variable)).map_or(written, |it| it);
        Given { kind: self.cx.likely(written), expr: Some(expr.ungrouped()), span: expr.span }
    }

    /// `params` give the members of a record their other spellings.
    fn misfit(&self, given: Given<'j>, schema: &Schema, params: &[Param]) -> Option<Misfit> {
        let literal = given.expr.and_then(literal);
        let wrong = |found: &dyn std::fmt::Display| {
            Misfit::new(given.span, format!("should be {}, but this is {found}", wanted(schema)))
        };
        match (&schema.form, &literal) {
            (Form::Any, None) => None,
            (Form::Any | Form::Null, Some(Json::Null)) => None,
            (_, Some(Json::Null)) => (!schema.is_nullable).then(|| wrong(&"nil")),
            (Form::Either(choices), _) => {
                // If only one choice is of the right kind, its complaint says the most.
                let mut misfits = Vec::new();
                for choice in choices.iter().filter(|it| is_of_kind(given.kind, &it.form)) {
                    misfits.push(self.misfit(given, choice, params)?);
                }
                Some(misfits.pop().filter(|_| misfits.is_empty()).unwrap_or_else(
                    || match &literal {
                        Some(value) => wrong(value),
                        None => wrong(&format!("`{}`", given.kind)),
                    },
                ))
            }
            (form, _) if !is_of_kind(given.kind, form) => {
                let advice =
                    given.kind.plain().conversion_to(Type::from(&schema.declarable()).plain());
                Some(wrong(&format!("`{}`", given.kind)).advised(advice))
            }
            (Form::Integer, Some(value)) if value.as_f64().is_some_and(|it| it.fract() != 0.0) => {
                Some(wrong(value))
            }
            (_, Some(value))
                if !schema.values.is_empty()
                    && !schema.values.iter().any(|it| is_same(it, value)) =>
            {
                Some(
                    value
                        .as_str()
                        .into_iter()
                        .fold(wrong(value), |it, word| it.respelled(word, schema)),
                )
            }
            (Form::Text, Some(Json::String(text))) => {
                of_length(text.chars().count(), given, schema)
            }
            (Form::Any | Form::Number | Form::Integer, Some(value)) => (!schema
                .bounds
                .admit(value.as_f64()?))
            .then(|| {
                Misfit::new(given.span, format!("should be {}, but this is {value}", schema.bounds))
            }),
            (Form::List(item), _) => self.in_list(given, schema, item),
            (Form::Object { members, is_closed }, _) => {
                self.in_record(given, members, *is_closed, params)
            }
            _ => None,
        }
    }

    fn in_list(&self, given: Given<'j>, schema: &Schema, item: &Schema) -> Option<Misfit> {
        let inside = match (given.expr.map(|it| &it.kind), given.kind.plain()) {
            (Some(ExprKind::List(items)), _)
                if let Some(misfit) = of_length(items.len(), given, schema) =>
            {
                return Some(misfit);
            }
            (Some(ExprKind::List(items)), _) => {
                items.iter().find_map(|it| self.misfit(self.given(it), item, &[]))
            }
            (_, Type::List(kind)) => self.misfit(Given { kind, expr: None, ..given }, item, &[]),
            _ => None,
        };
        inside.map(|misfit| misfit.under("[]"))
    }

    fn in_record(
        &self,
        given: Given<'j>,
        members: &[Member],
        is_closed: bool,
        params: &[Param],
    ) -> Option<Misfit> {
        let (fields, is_complete) = self.fields(given)?;
        let member_for = |name: &str| {
            let respelled =
                || params.iter().find(|param| param.name == name).map(|param| &param.key);
            let keyed = |key: &str| members.iter().find(|member| member.key == key);
            keyed(name).or_else(|| keyed(respelled()?))
        };
        let mut absent: Vec<&Member> = members.iter().collect();
        absent.retain(|member| {
            !fields.iter().any(|it| member_for(it.0).is_some_and(|it| it.key == member.key))
        });
        let stray = |&(name, field): &(&str, Given<'j>)| match member_for(name) {
            Some(member) => {
                Some(self.misfit(field, &member.schema, &[])?.under(&format!(".{name}")))
            }
            None if !is_closed || matches!(field.kind, Type::Optional(_)) => None,
            None => {
                let near = closest(name, absent.iter().map(|it| it.key.as_str()));
                let advice = Some(match near {
                    Some(key) => format!("did you mean `{}`?", key.escape_debug()),
                    None => format!(
                        "it takes {}",
                        listed(members.iter().map(|it| it.key.escape_debug()), ", ")
                    ),
                });
                Some(
                    Misfit::new(given.span, format!("has no member `{}`", name.escape_debug()))
                        .advised(advice),
                )
            }
        };
        fields.iter().find_map(stray).or_else(|| {
            let needed: Vec<_> = absent.iter().filter(|it| it.is_required && is_complete).collect();
            (!needed.is_empty())
                .then(|| Misfit::new(given.span, format!("also needs `{}`", listed(needed, ","))))
        })
    }

    /// The fields of a record, and whether it has no others.
    fn fields(&self, given: Given<'j>) -> Option<(Vec<(&'j str, Given<'j>)>, bool)> {
        let typed = |fields: &'j [(String, Type)]| {
            fields
                .iter()
                .map(|(name, kind)| (name.as_str(), Given { kind, expr: None, ..given }))
                .collect()
        };
        Some(match (given.expr.map(|it| &it.kind), given.kind.plain()) {
            (Some(ExprKind::Record { fields, .. }), _) => (
                fields
                    .iter()
                    .map(|(name, value)| (name.text.as_str(), self.given(value)))
                    .collect(),
                true,
            ),
            (Some(ExprKind::Map(entries)), _) => {
                let named = entries
                    .iter()
                    .filter_map(|(key, value)| Some((key.as_text()?, self.given(value))));
                (named.collect(), entries.iter().all(|(key, _)| key.as_text().is_some()))
            }
            (_, Type::Shaped(shape)) => (typed(&shape.fields), shape.is_closed),
            (_, Type::Anonymous(fields)) => (typed(fields), true),
            _ => return None,
        })
    }
}

fn literal(expr: &Expr) -> Option<Json> {
    let number =
        |it: f64| if it.fract() == 0.0 && it.abs() < 1e15 { (it as i64).into() } else { it.into() };
    match &expr.kind {
        ExprKind::Nil => Some(Json::Null),
        ExprKind::Bool(truth) => Some((*truth).into()),
        ExprKind::Number(value) if value.is_finite() => Some(number(*value)),
        ExprKind::Unary(Unary::Negate, operand) if let ExprKind::Number(value) = operand.kind => {
            Some(number(-value))
        }
        _ => expr.as_text().map(Json::from),
    }
}

fn is_same(a: &Json, b: &Json) -> bool {
    a == b || a.as_f64().is_some_and(|number| Some(number) == b.as_f64())
}

/// Whether a value of this type may be of this form, going by no more than its outside.
fn is_of_kind(kind: &Type, form: &Form) -> bool {
    match (kind.plain(), form) {
        (_, Form::Any | Form::Either(_)) => true,
        (Type::Number, _) => matches!(form, Form::Number | Form::Integer),
        (Type::Text, _) => *form == Form::Text,
        (Type::Bool, _) => *form == Form::Bool,
        (Type::List(_) | Type::Positions(_), _) => matches!(form, Form::List(_)),
        (Type::Map(_) | Type::Record(_) | Type::Anonymous(_) | Type::Shaped(_), _) => {
            matches!(form, Form::Object { .. })
        }
        _ => true,
    }
}

fn of_length(length: usize, given: Given, schema: &Schema) -> Option<Misfit> {
    let cause = || format!("should have a length of {}, but this has {length}", schema.bounds);
    (!schema.bounds.admit(length as f64)).then(|| Misfit::new(given.span, cause()))
}
