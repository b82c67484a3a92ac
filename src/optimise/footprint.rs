//! Whether code can be run early, twice or in vain with nobody knowing, and which variables it uses.

use foldhash::HashSet;

use crate::builtins::is_pure;
use crate::builtins::primitive::Primitive;
use crate::ir::{Callable, FunctionId, Label, Node, Op, Program, Var};
use crate::runtime::stack::descend;

/// Of code that is sure to end, and has no effect but faults and writes to variables.
pub struct Footprint<'a> {
    program: &'a Program,
    reads: HashSet<Var>,
    writes: HashSet<Var>,
    /// The variables that start their lives in it.
    own: HashSet<Var>,
    /// Those that it may exit to.
    pub labels: Vec<Label>,
    /// The functions that are being looked into, and those that have been.
    calling: Vec<FunctionId>,
    called: HashSet<FunctionId>,
}

impl<'a> Footprint<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (reads, writes, own, labels, calling, called) = Default::default();
        Footprint { program, reads, writes, own, labels, calling, called }
    }

    pub fn bind(&mut self, var: Var) {
        self.own.insert(var);
    }

    /// Takes in a node, unless it is not such code.
    pub fn add(&mut self, node: &Node) -> Option<()> {
        let (labels, mut added) = (self.labels.len(), Some(()));
        self.add_operation(&node.op)?;
        descend(|| {
            node.op.for_each_child(&mut |child| added = added.and_then(|()| self.add(child)))
        });
        self.labels.truncate(labels);
        added
    }

    /// The variables from outside that it uses.
    pub fn used(&self) -> impl Iterator<Item = Var> {
        self.reads.union(&self.writes).copied().filter(|var| !self.own.contains(var))
    }

    /// Those of them that it changes, in order.
    pub fn changed(&self) -> Vec<Var> {
        let mut changed: Vec<Var> = self.writes.difference(&self.own).copied().collect();
        changed.sort_unstable_by_key(|var| var.0);
        changed
    }

    fn add_operation(&mut self, op: &Op) -> Option<()> {
        use Op::*;
        match *op {
            Get(var) | GetChecked(var) => _ = self.reads.insert(var),
            Set(var, _) if self.program.is_temporary(var) => self.bind(var),
            Set(var, _) | Update { var, .. } => _ = self.writes.insert(var),
            Declare(var) | Range { var, .. } | Each { var, .. } | Unwrap { failure: var, .. } => {
                self.bind(var)
            }
            Labelled(label, _) => self.labels.push(label),
            Exit(label, _) if self.labels.contains(&label) => {}
            Return(_) if !self.calling.is_empty() => {}
            Call(function, _) => self.add_call(function)?,
            Native(Callable::Builtin(form, _), _) if is_pure(form.row()) => {}
            Native(Callable::Primitive(primitive), _) if only_computes(primitive) => {}
            Const(_) | Block(_) | If(..) | Catch(..) | And(..) | Or(..) | Coalesce(..) => {}
            Not(_) | Negate(_) | Binary(..) | Test(..) | Payload(_) | Ok(_) | Err(_) => {}
            List(_) | Record(..) | Field(..) | With(..) => {}
            _ => return None,
        }
        Some(())
    }

    fn add_call(&mut self, id: FunctionId) -> Option<()> {
        if self.called.insert(id) {
            let function = self.program.function(id);
            self.own.extend(&function.params);
            self.calling.push(id);
            self.add(&function.body)?;
            self.calling.pop();
        }
        (!self.calling.contains(&id)).then_some(())
    }
}

fn only_computes(primitive: Primitive) -> bool {
    use Primitive::*;
    let reads = [Position, PositionOrNil, IndexFloored, IndexExact, Slice, Stride, Unpacked];
    let makes = [MapLiteral, Variant, HasTag, IsFunction, PastEnd, Formatted, Joined];
    let converts = [AsList, AsCharacters, AsPairs, AsText, AsListOrText];
    let checks = [RequireList, RequireBool, RequireResult, PanicUnwrap, ScriptFailure];
    [&reads[..], &makes, &converts, &checks].iter().any(|some| some.contains(&primitive))
}
