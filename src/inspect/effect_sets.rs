//! The errors that each function spells out, beside those that it declares.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::outline::{Declaration, Outline, statements_of};
use crate::check::Checked;
use crate::lint::literal_errors;
use crate::syntax::ast::ItemKind;

pub struct EffectSets<'a>(Vec<Function<'a>>);

#[derive(Serialize)]
struct Function<'a> {
    name: String,
    literals: BTreeSet<&'a str>,
    declared: Option<Vec<&'a str>>,
}

impl<'a> EffectSets<'a> {
    pub fn of(checked: &'a Checked) -> Self {
        let function = |Declaration { label, item, module, .. }: Declaration<'a>| {
            let ItemKind::Function { effects, .. } = &item.kind else { return None };
            let literals = literal_errors(statements_of(item)).into_iter().map(|(text, _)| text);
            Some(Function {
                name: checked.modules[module].written(&label).to_owned(),
                literals: literals.collect(),
                declared: effects.as_ref().map(|set| set.words().collect()),
            })
        };
        EffectSets(Outline::of(checked).declarations.into_iter().filter_map(function).collect())
    }

    pub fn to_text(&self) -> String {
        let line = |Function { name, literals, declared }: &Function| {
            let literals = match literals.is_empty() {
                true => "none".to_owned(),
                false => Vec::from_iter(literals.iter().copied()).join("|"),
            };
            let declared = declared.as_ref().map(|it| format!(" (declared: ^{})", it.join("|")));
            format!("\n  {name}: {literals}{}", declared.unwrap_or_default())
        };
        "Effect sets:".to_owned() + &self.0.iter().map(line).collect::<String>()
    }

    pub fn to_json(&self) -> Json {
        json!({"effectSets": self.0})
    }
}
