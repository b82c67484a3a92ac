//! The table of what translated code can ask of the heap. Like primitives, these have no rows.

use super::display::wrong_kind;
use super::{Object, iterate, number, operators, outside, taken};
use crate::builtins::{Intrinsic, Native, Waits};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::Value;

/// Each action of the first group is given the heap, and its arguments by a pattern.
macro_rules! actions {
    ({$($name:ident => |$heap:pat_param, $args:pat_param| $work:expr,)*} {$($other:ident => $run:path,)*}) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Action { $($name,)* $($other,)* }

        impl Action {
            pub fn named(name: &str) -> Option<Action> {
                match name {
                    $(stringify!($name) => Some(Action::$name),)*
                    $(stringify!($other) => Some(Action::$other),)*
                    _ => None,
                }
            }

            #[allow(irrefutable_let_patterns, reason = "some take any number of arguments")]
            pub fn run(self) -> Native {
                match self {
                    $(Action::$name => |context, args| {
                        let $args = args else { unreachable!("the translator counts arguments") };
                        let $heap = &mut context.objects;
                        let outcome = $work;
                        outside::wake(context);
                        outcome
                    },)*
                    $(Action::$other => $run,)*
                }
            }
        }
    };
}

actions! {{
    Link => |heap, [uuid, version, constants, variables]| {
        heap.link([uuid, version, constants, variables].map(Value::take))
    },
    Loaded => |heap, [path, text]| heap.loaded(path, text),
    Variable => |heap, [at]| Ok(heap.variable(number(at))),
    OwnVariable => |heap, [at]| Ok(heap.own_variable(number(at)).into()),
    SetVariable => |heap, [value, at]| Ok(heap.set_variable(number(at), value.take())),

    NewFunction => |heap, [code, signature, captures @ ..]| {
        Ok(heap.new_function(code.take(), number(signature), captures))
    },
    Captured => |heap, [function, at]| Ok(heap.captured(function, number(at))),
    Code => |heap, [callee, count]| Ok(heap.code(callee, number(count))),
    Call => |heap, [callee, count, args @ ..]| heap.call(callee, number(count), args),
    Curry => |heap, [callee, count, args @ ..]| heap.curry(callee, number(count), args),
    Index => |heap, [callee, key]| heap.index(callee, key),
    Frames => |heap, [registers]| heap.frames(registers.list()?),
    RequireFunction => |heap, [value]| match heap.is_function(value) {
        true => Ok(value.take()),
        false => Err(wrong_kind("`spawn` needs a function", value)),
    },

    DeclareType => |heap, [existing, name, summary, details, supertypes @ ..]| {
        heap.declare_type(existing, [name, summary, details].map(Value::take), taken(supertypes))
    },
    DeclareField => |heap, [of, mode, name, default]| {
        heap.declare_field([of, mode, name, default].map(Value::take))
    },
    Field => |heap, [base, name]| heap.field(base, number(name)),
    FieldIfAny => |heap, [base, name]| heap.field_if_any(base, number(name)),
    DefaultIfAny => |heap, [of, name]| heap.default_if_any(of, number(name)),
    SetField => |heap, [value, base, name]| {
        heap.set_field(base, number(name), value.clone()).map(|()| value.take())
    },

    NewList => |heap, items| Ok(heap.new_list(taken(items))),
    NewTuple => |heap, items| Ok(heap.intern(Object::Tuple(taken(items)))),
    NewMap => |heap, parts| heap.new_map(parts),
    NewSet => |heap, members| heap.new_set(members),
    Freeze => |heap, [whole]| Ok(heap.freeze(whole)),
    SetItem => |heap, [value, whole, key]| {
        heap.set_item(whole, key, value.clone()).map(|()| value.take())
    },
    Insert => |heap, [map, key, value]| heap.set_item(map, key, value.take()).map(|()| Value::NIL),
    Append => |heap, [whole, item]| heap.append(whole, item.take()),
    Truncate => |heap, [list, len]| heap.truncate(list, len),
    FirstItems => |heap, [list, len]| heap.first_items(list, len),
    Length => |heap, [whole]| heap.length(whole),
    Reversed => |heap, [list]| {
        let items = heap.take_items(list).into_iter().rev().collect();
        Ok(heap.new_list(items))
    },

    Iterate => |heap, [items]| heap.iterate(items, false),
    IteratePairs => |heap, [items]| heap.iterate(items, true),
    Next => |heap, [iterator]| heap.next(iterator),
    LastKey => |heap, [iterator]| Ok(heap.last_key(iterator)),
    Exhausted => |_, []| Err(Fault::new(Code::R007, "the iterator has no more items")),
    RequireBound => |_, [given]| iterate::bound(given.take()),
    RequireIterator => |heap, [value]| match heap.find(value) {
        Some((_, Object::Iterator(_))) => Ok(value.take()),
        _ => Err(wrong_kind("`resume` needs an iterator", value).suggest("make one with `iter`")),
    },

    IsStale => |heap, [watch]| Ok(heap.watch(watch).is_stale.into()),
    LastResult => |heap, [watch]| Ok(heap.watch(watch).last.clone()),
    BeginTracking => |heap, [watch]| Ok(heap.begin_tracking(watch)),
    EndTracking => |heap, [watch, result]| Ok(heap.end_tracking(watch, result.take()).into()),
    StopTracking => |heap, [watch]| Ok(heap.stop_tracking(watch).len().into()),
    MayWait => |heap, []| heap.check_may_wait().map(|()| Value::NIL),

    Quotient => |_, [left, right]| operators::quotient(left, right),
    Power => |_, [left, right]| operators::power(left, right),
    Negate => |_, [value]| operators::negate(value),
    NotBoolean => |_, [value]| Err(operators::not_boolean(value)),
    IsTruthy => |heap, [value]| heap.is_truthy(value).map(Value::from),
    Contains => |heap, [item, whole]| heap.contains(item, whole).map(Value::from),
    HasSameContent => |heap, [a, b]| heap.has_same_content(a, b).map(Value::from),

    Format => |heap, parts| heap.joined(parts, ""),
    Indented => |heap, [value, indent]| heap.indented(value, indent),
    Join => |heap, [list, separator]| {
        let parts = heap.take_items(list);
        let text = separator.as_text().ok_or_else(|| wrong_kind("a separator is text", separator));
        heap.joined(&parts, text?)
    },
    Lines => |heap, [text]| Ok(heap.new_list(text.text()?.lines().map(Value::from).collect())),
    Quote => |heap, [value]| Ok(heap.quoted(value).into()),
    Outline => |heap, [value]| heap.outline(value),
    Json => |heap, [value]| heap.json(value),
} {
    Isolate => outside::isolate,
    Spawn => outside::spawn,
    Park => outside::park,
    Sleep => outside::sleep,
    Load => outside::load,
    FirstRegisters => outside::first_registers,
    Print => outside::print,
    Ask => outside::ask,
    Raise => outside::raise,
    ReadFile => outside::read_file,
    FormatTime => outside::format_time,
}}

impl Action {
    pub fn intrinsic(self) -> Option<Intrinsic> {
        Some(match self {
            Action::Variable => Intrinsic::GetVariable,
            Action::SetVariable => Intrinsic::SetVariable,
            Action::Code => Intrinsic::GetCode,
            Action::Field => Intrinsic::GetMember,
            Action::SetField => Intrinsic::SetMember,
            Action::Index => Intrinsic::GetEntry,
            Action::SetItem => Intrinsic::SetEntry,
            Action::Next => Intrinsic::NextEntry,
            _ => return None,
        })
    }

    pub fn waits(self) -> Waits {
        use Action::*;
        match self {
            Ask => Waits::OnThread,
            Park | Sleep | Load | FirstRegisters => Waits::Itself,
            _ => Waits::Never,
        }
    }
}
