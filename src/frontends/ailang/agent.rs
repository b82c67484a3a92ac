//! Calls of tools and of a model.

use foldhash::HashMap;

use super::call::check_count;
use super::recipe::{duplicate, folded};
use super::text::placeholders;
use super::types::Ty;
use super::{Parser, Sort, Typed, left_out};
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::frontends::translation::build::At;
use crate::host::tools::spelled;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, Item, ItemKind, Name, Param, Signature, Step, Type};

/// Builtins that the translation calls without a recipe.
const NEEDED: [&str; 9] =
    ["assert", "int-cast", "int-op", "join", "log-at", "mod", "prompt", "prompt-json", "retry"];

/// A tool that the program calls. It is declared with every key that some call gives it.
pub struct Tool {
    name: Name,
    keys: Vec<String>,
    positions: HashMap<String, usize>,
}

impl Parser {
    /// The host knows a tool by its name, so tools choose theirs before functions do.
    pub(super) fn reserve_tool_names(&mut self) {
        let names: Vec<String> = self.peek().texts_after("tool").map(spelled).collect();
        names.into_iter().for_each(|name| self.names.reserve(name));
    }

    /// The keys of a map that is written out, or of a variable that was bound to one.
    pub(super) fn keys_of(&self, map: &Expr) -> Option<Vec<String>> {
        let key = |(key, _): &(Expr, Expr)| {
            if let ExprKind::Text(key) = &key.kind { Some(key.clone()) } else { None }
        };
        match &map.kind {
            ExprKind::Map(entries) => entries.iter().map(key).collect(),
            ExprKind::Variable(name) => {
                self.variables.get(self.peek().file.slice(name.span))?.keys.clone()
            }
            _ => None,
        }
    }

    pub(super) fn tool(&mut self, mut args: Vec<Typed>, at: At) -> Parsed<Typed> {
        check_count("tool", 2, args.len(), at)?;
        let (params, name) = (args.remove(1).value(), args.remove(0).value());
        let (ExprKind::Text(text), Some(keys)) = (&name.kind, self.keys_of(&params)) else {
            let what = "`tool` with a computed name or computed keys";
            return Err(left_out(
                at.0,
                what,
                "write them out, so that they can be verified: `tool \"name\" {\"key\" value}`",
            ));
        };
        let (name, mut before) = (At(name.span).name(&spelled(text)), Vec::new());
        let params = self.kept(params, &mut before);
        let position =
            self.tools.iter().position(|tool| tool.name.text == name.text).unwrap_or_else(|| {
                self.tools.push(Tool {
                    name: name.clone(),
                    keys: Vec::new(),
                    positions: HashMap::default(),
                });
                self.tools.len() - 1
            });
        let (tool, mut values) = (&mut self.tools[position], Vec::new());
        for key in keys {
            let position = *tool.positions.entry(key.clone()).or_insert(tool.keys.len());
            tool.keys.extend((position == tool.keys.len()).then(|| key.clone()));
            values.resize_with(values.len().max(position + 1), || at.nil());
            values[position] = at.access(
                duplicate(&params).unwrap_or_else(|| at.nil()),
                Step::Key(Box::new(at.text(key))),
            );
        }
        before.push(at.call_with(name, false, values.into_iter().map(|value| (None, value))));
        Ok(Typed { expr: folded(before, at), ty: Ty::Any, can_fail: true })
    }

    pub(super) fn declare_tools(&mut self) {
        for Tool { name, keys, .. } in std::mem::take(&mut self.tools) {
            let mut words = self
                .recipes
                .keys()
                .flat_map(|recipe| recipe.split(|c: char| !c.is_alphanumeric() && c != '-'));
            if NEEDED.contains(&name.text.as_str())
                || (crate::builtins::named(&name.text).general.is_some()
                    && words.any(|word| word == name.text))
            {
                let message = format!(
                    "a tool named `{}` would hide the builtin that this program needs",
                    name.text
                );
                self.errors.push(
                    Diagnostic::error(Code::T002, name.span, message)
                        .suggest("give the tool another name"),
                );
            }
            let (at, any) = (At(name.span), || Box::new(Type::Any));
            let params = keys
                .iter()
                .map(|key| Param { name: at.name(&spelled(key)), kind: Type::Optional(any()) })
                .collect();
            let signature = Signature { params, returns: Type::Result(any(), any()) };
            let kind = ItemKind::Tool {
                name,
                description: String::new(),
                signature,
                timeout: None,
                retry: None,
            };
            self.items.insert(0, Item { kind, span: at.0 });
        }
    }

    pub(super) fn prompt(&mut self, args: Vec<Typed>, at: At) -> Parsed<Typed> {
        Ok(Typed {
            expr: at.call("prompt", vec![self.filled(args, at)?]),
            ty: Ty::Text,
            can_fail: true,
        })
    }

    /// The reply is checked against the type that is wanted of it. A last value that the template has
    /// no place for is a schema, which is shown to the model; or it names a `#type`, which is then that type.
    pub(super) fn prompt_json(&mut self, mut args: Vec<Typed>, want: &Ty, at: At) -> Parsed<Typed> {
        let filled = match args.first().map(|template| &template.expr.kind) {
            Some(ExprKind::Text(text)) => placeholders(text)
                .0
                .iter()
                .map(|(_, slot)| slot.saturating_add(1))
                .max()
                .unwrap_or(0),
            _ => 0,
        };
        let has_schema = args.len().saturating_sub(1) > filled;
        let mut schema = args.pop_if(|_| has_schema);
        let named = schema
            .take_if(|it| matches!(it.ty, Ty::Function(..)))
            .map(|it| super::library::result_of(&it.ty));
        let ty = named.unwrap_or_else(|| want.success().clone());
        let mut pieces = vec![self.filled(args, at)?];
        let fields = match &ty {
            Ty::Named(index, _) if self.globals[*index].is_kept_as_map() => {
                Some(&self.globals[*index].params)
            }
            _ => None,
        };
        let fields = fields
            .map(|it| listed(it.iter().map(|(name, ty)| format!("{} ({ty})", name.text)), ", "));
        pieces.extend(
            fields.map(|fields| at.text(format!("\n\nGive an object with these keys: {fields}"))),
        );
        if let Some(schema) = schema {
            pieces.extend([
                at.text("\n\nFollow this schema: "),
                self.cook("jdmp a", vec![schema.value()], at)?,
            ]);
        }
        let expr = at.call("prompt-json", vec![at.joined(pieces), at.text(self.type_text(&ty))]);
        Ok(Typed { expr, ty, can_fail: true })
    }

    /// A type as `prompt-json` is given it.
    fn type_text(&self, ty: &Ty) -> String {
        match ty {
            Ty::Bool => "b".to_owned(),
            Ty::Text => "t".to_owned(),
            Ty::Digits | Ty::Int(_) | Ty::Float(_) => "n".to_owned(),
            Ty::List(item) => format!("L ({})", self.type_text(item)),
            Ty::Optional(inner) => format!("O ({})", self.type_text(inner)),
            Ty::Map(_, value) => format!("M t ({})", self.type_text(value)),
            Ty::Named(index, _) if self.globals[*index].is_kept_as_map() => "M t _".to_owned(),
            Ty::Named(index, _)
                if matches!(self.globals[*index].sort, Sort::Record | Sort::Enum) =>
            {
                self.globals[*index].name.clone()
            }
            _ => "_".to_owned(),
        }
    }
}
