//! Keeps a part of a value unique while it is updated, so that nested updates copy nothing.
//!
//! In `g=lst g i (lst (at g i) j v)` the row is held twice: by `g`, and by the register that is about
//! to be changed. Since `g` is only waiting to be given the new row, it can let go of the old one.

use super::draft::{Draft, Flow, Step};
use super::registers::masked;
use super::{Instruction, Opcode, Register, Role, flag};
use crate::value::{Value, loose_name};

/// Steps that one search looks at, so that the pass takes linear time.
const HORIZON: usize = 96;

/// Without `vacates_items` it does only what the first release did.
pub fn keep_parts_unique(draft: &mut Draft, vacates_items: bool) {
    let flow = Flow::of(draft);
    let mut additions = Vec::new();
    // Backwards, so that an outer value lets go before the value inside it does.
    for at in (0..draft.steps.len()).rev() {
        if draft.steps[at].instruction.has(flag::SCALAR) {
            continue;
        }
        match draft.steps[at].instruction.opcode {
            Opcode::Field => {
                let flags = stealing(&draft.steps, &flow, at);
                draft.steps[at].instruction.flags |= flags.unwrap_or_default();
            }
            Opcode::Position | Opcode::Index | Opcode::At if vacates_items => {
                additions.extend(spent_item(&draft.steps, at))
            }
            Opcode::SetItem | Opcode::SetIndex | Opcode::MapSet | Opcode::SetField => {
                additions.extend(vacancy(&draft.steps[..=at]))
            }
            _ => {}
        }
    }
    draft.insert(additions);
}

/// The flags of a field that may be moved out: on every path the record dies, or has this field replaced, before anything can read it.
fn stealing(steps: &[Step], flow: &Flow, at: usize) -> Option<u8> {
    let read = &steps[at].instruction;
    if read.has(flag::LAST_B) || steps[at].site.handler.is_some() {
        return None;
    }
    let (mut pending, mut visited, mut flags) = (vec![(at + 1, read.b)], Vec::new(), flag::STEALS);
    let loosely = |it: &Instruction| it.constant.as_text().map(loose_name);
    while let Some((at, mut record)) = pending.pop() {
        if visited.contains(&(at, record)) {
            continue;
        }
        visited.push((at, record));
        let Step { instruction, site, .. } = &steps[at];
        if visited.len() > HORIZON || site.handler.is_some() {
            return None;
        }
        let is_same_field = instruction.constant == read.constant;
        if instruction.opcode == Opcode::Field
            && !is_same_field
            && loosely(instruction) == loosely(read)
        {
            flags |= flag::RESPELLED;
        }
        match instruction.opcode {
            Opcode::Drop
                if masked(instruction.a, instruction.b).any(|dropped| dropped == record) =>
            {
                continue;
            }
            _ if is_in_window(instruction, record) => return None,
            _ if instruction.reads().all(|other| other != record) => {}
            Opcode::Field if !is_same_field && instruction.has(flag::LAST_B) => continue,
            Opcode::Field if !is_same_field => {}
            Opcode::SetField if instruction.b != record && is_same_field => continue,
            Opcode::SetField if instruction.b != record => {}
            Opcode::Move if instruction.has(flag::LAST_B) => record = instruction.a,
            _ => return None,
        }
        pending.extend(flow.successors(steps, at).map(|next| (next, record)));
    }
    Some(flags)
}

/// For a read of an item that is then updated, a step that vacates its place, if only other items of
/// the whole are read before that dies. So `[mset p.0 k v,p.1]` copies no map.
fn spent_item(steps: &[Step], at: usize) -> Option<(usize, Step)> {
    let (read, key) = (&steps[at].instruction, constant_key(steps, at)?);
    if read.has(flag::LAST_B) || read.a == read.b {
        return None;
    }
    let (whole, mut part, mut is_updated) = (read.b, read.a, false);
    let loosely = |key: &Value| key.as_text().map_or(key.clone(), |name| loose_name(name).into());
    for (later, Step { instruction: it, site, .. }) in
        steps.iter().enumerate().skip(at).take(HORIZON)
    {
        if site.handler.is_some() {
            return None;
        }
        if it.reads().any(|read| read == whole) && later > at {
            constant_key(steps, later)
                .filter(|other| it.b == whole && loosely(other) != loosely(key))?;
            if it.has(flag::LAST_B) {
                let vacate = Instruction::new(Opcode::VacateK, whole, 0, 0);
                let vacate = steps[at].beside(Instruction { constant: key.clone(), ..vacate });
                return is_updated.then_some((at + 1, vacate));
            }
        }
        if it.target().is_some() || !it.opcode.falls_through() || is_in_window(it, whole) {
            return None;
        }
        if it.opcode == Opcode::Move && it.b == part {
            part = it.a;
        }
        let is_passed = it.opcode.waits() && !it.has(flag::SCALAR) && is_in_window(it, part);
        is_updated |= is_passed || it.opcode.updates() && it.a == part;
    }
    None
}

/// The text, or position from the start, that the step reads a part at.
fn constant_key(steps: &[Step], at: usize) -> Option<&Value> {
    let it = &steps[at].instruction;
    let holder = match it.opcode {
        Opcode::Position | Opcode::Field => it,
        Opcode::Index | Opcode::At => Some(&steps.get(at.checked_sub(1)?)?.instruction)
            .filter(|before| before.opcode == Opcode::Const && before.a == it.c)?,
        _ => return None,
    };
    Some(&holder.constant).filter(|key| key.is_text() || key.as_natural().is_some())
}

/// A value that is called lies just below its window.
fn is_in_window(instruction: &Instruction, register: Register) -> bool {
    let below = matches!(instruction.opcode, Opcode::CallValue | Opcode::TailCallValue);
    instruction.opcode.roles()[1] == Role::Window && register + u32::from(below) >= instruction.b
}

/// The key that a store is to, as it can be had before the store.
enum Key {
    Register(Register),
    Constant(Value),
}

/// For code that ends in a store, a step that vacates its place before the new value is computed.
fn vacancy(steps: &[Step]) -> Option<(usize, Step)> {
    let (last, earlier) = steps.split_last()?;
    let store = &last.instruction;
    let mut whole = store.a;
    let mut key = if store.opcode == Opcode::SetField {
        Key::Constant(store.constant.clone())
    } else {
        Key::Register(store.b)
    };
    let mut found: Vec<(usize, Step)> = Vec::new();
    if store.reads().skip(1).any(|read| read == whole) {
        return None;
    }
    for (at, step) in earlier.iter().enumerate().rev().take(HORIZON) {
        let instruction = &step.instruction;
        if instruction.opcode == Opcode::Label
            || instruction.target().is_some()
            || step.site.handler.is_some()
        {
            break;
        }
        if instruction.opcode == Opcode::Move
            && instruction.a == whole
            && instruction.has(flag::LAST_B)
        {
            whole = instruction.b;
            continue;
        }
        if matches!(key, Key::Register(key) if instruction.writes() == Some(key)) {
            let Opcode::Const = instruction.opcode else { break };
            key = Key::Constant(instruction.constant.clone());
        }
        if instruction.reads().chain(instruction.writes()).any(|used| used == whole)
            || is_in_window(instruction, whole)
        {
            // While a call has a copy of the whole as an argument, the whole is not unique.
            let takes_copy = |at: &usize| is_in_window(&steps[*at].instruction, instruction.a);
            if instruction.opcode == Opcode::Move
                && let Some(call) = (at..earlier.len()).find(takes_copy)
            {
                found.retain(|(place, _)| *place > call);
            }
            break;
        }
        if may_update_in_place(instruction) {
            let vacate = match &key {
                Key::Register(key) => Instruction::new(Opcode::Vacate, whole, *key, 0),
                Key::Constant(key) => Instruction {
                    constant: key.clone(),
                    ..Instruction::new(Opcode::VacateK, whole, 0, 0)
                },
            };
            found.push((at, step.beside(vacate)));
        }
    }
    found.pop()
}

fn may_update_in_place(instruction: &Instruction) -> bool {
    use Opcode::*;
    match instruction.opcode {
        Add => instruction.has(flag::LAST_B) && !instruction.has(flag::SCALAR),
        Call | CallValue | Native => !instruction.has(flag::SCALAR),
        opcode => opcode.updates(),
    }
}
