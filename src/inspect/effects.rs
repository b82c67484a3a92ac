//! What a program can touch, found without running it. It errs on the side of saying too much:
//! every function counts, whether or not it is called.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};

use crate::builtins::primitive::Primitive;
use crate::builtins::{Builtin, Effect, Trait};
use crate::host::{Access, Output, is_plain_word, server_of};
use crate::ir::{Callable, Const, Node, Op, Program};
use crate::runtime::stack::descend;

#[derive(Default)]
pub struct Effects(BTreeMap<Effect, Targets>);

/// The paths, servers, programs or names that one kind of effect reaches.
#[derive(Default)]
struct Targets {
    known: BTreeSet<String>,
    /// Some are only known once the program runs.
    has_computed: bool,
}

impl Effects {
    pub fn of(program: &Program) -> Effects {
        let mut effects = Effects::default();
        program.functions.iter().for_each(|function| effects.visit(&function.body));
        effects
    }

    fn visit(&mut self, node: &Node) {
        if let Op::Native(callable, arguments) = &node.op {
            let literal = |position: usize| match &arguments.get(position)?.op {
                Op::Const(Const::Text(text)) => Some(text.as_str()),
                _ => None,
            };
            match *callable {
                Callable::Primitive(Primitive::CallTool) => self.note(Effect::Tools, literal(0)),
                Callable::Primitive(_) | Callable::Object(_) => {}
                Callable::Builtin(id, _) => self.note_call(id.row(), literal),
            }
        }
        descend(|| node.op.for_each_child(&mut |child| self.visit(child)));
    }

    /// A builtin's first argument is what it touches, unless its row says otherwise.
    fn note_call<'n>(&mut self, row: &Builtin, literal: impl Fn(usize) -> Option<&'n str>) {
        let mut effects = Vec::new();
        for it in row.traits {
            match *it {
                Trait::EffectOn(effect, target) => self.note(effect, target),
                Trait::EffectAt(effect, position) => self.note(effect, literal(position)),
                _ => effects.extend(it.effect()),
            }
        }
        let literal = literal(0);
        let server = literal.and_then(server_of);
        // Where a builtin has two effects, its argument chooses between them.
        let is_either = effects.len() > 1;
        for effect in effects {
            match (effect, literal) {
                (Effect::Read | Effect::Write, Some("-")) if is_either => {}
                (Effect::Stdin | Effect::Print, Some(path)) if is_either && path != "-" => {}
                (Effect::Net, Some(_)) if server.is_none() => {}
                (Effect::Run, Some(_)) if is_either && server.is_some() => {}
                (Effect::Write, Some(path)) if Output::named(path.as_ref()).is_some() => {
                    self.note(Effect::Print, None);
                }
                (Effect::Net, _) => self.note(effect, server.as_deref()),
                _ => self.note(effect, literal),
            }
        }
    }

    fn note(&mut self, effect: Effect, target: Option<&str>) {
        let targets = self.0.entry(effect).or_default();
        if access(effect).is_some() {
            targets.known.extend(target.map(str::to_owned));
            targets.has_computed |= target.is_none();
        }
    }

    /// The narrowest flags under which the program is denied nothing, redirects and imports aside.
    pub fn flags(&self) -> Vec<String> {
        let flag = |(effect, targets): (&Effect, &Targets)| {
            let flag = access(*effect)?.flag();
            let names: Vec<&str> = targets.known.iter().map(String::as_str).collect();
            let can_list = !targets.has_computed && names.iter().all(|name| is_plain_word(name));
            Some(if can_list { format!("{flag}={}", names.join(",")) } else { flag.to_owned() })
        };
        let flags: Vec<String> = self.0.iter().filter_map(flag).collect();
        if flags.is_empty() { vec!["--sandbox".to_owned()] } else { flags }
    }

    pub fn to_text(&self) -> String {
        let line = |(effect, targets): (&Effect, &Targets)| {
            let known = targets.known.iter().map(|target| format!(" {target:?}"));
            let computed = targets.has_computed.then(|| " (computed)".to_owned());
            format!("{}{}\n", name(*effect), known.chain(computed).collect::<String>())
        };
        format!("{}flags: {}", self.0.iter().map(line).collect::<String>(), self.flags().join(" "))
    }

    pub fn to_json(&self) -> Json {
        let entry = |(effect, targets): (&Effect, &Targets)| {
            (name(*effect), json!({"targets": targets.known, "computed": targets.has_computed}))
        };
        json!({"effects": Json::Object(self.0.iter().map(entry).collect()), "flags": self.flags()})
    }
}

fn name(effect: Effect) -> String {
    format!("{effect:?}").to_lowercase()
}

/// The permission that an effect needs, if it needs one.
fn access(effect: Effect) -> Option<Access> {
    match effect {
        Effect::Read => Some(Access::Read),
        Effect::Write => Some(Access::Write),
        Effect::Net => Some(Access::Net),
        Effect::Run => Some(Access::Run),
        Effect::Env => Some(Access::Env),
        Effect::Tools => Some(Access::Tools),
        Effect::Print | Effect::Stdin | Effect::Clock | Effect::Random => None,
    }
}
