//! The instruction set: the only list of opcodes.
//!
//! A register that is dead never holds a heap value. So a write need not release what was there, a
//! return need not sweep its frame, and a value that nothing else will read is unique, and can be
//! updated in place. Breaking the rule would leak memory, but could not free any twice.

use std::cell::Cell;

use crate::ir::FunctionId;
use crate::value::Value;

pub type Register = u32;

/// What an instruction does with one of its three operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Unused,
    /// A count, or an index into a table.
    Plain,
    /// A register that is written.
    Out,
    /// A register that is read. At its last use the value is moved out of it.
    In,
    /// A register that is updated.
    Both,
    /// The first of a run of temporaries, which the instruction owns.
    Window,
    /// Where to jump.
    Target,
}

macro_rules! opcodes {
    ($($(#[doc = $doc:literal])+ $name:ident($($role:ident),*),)+) => {
        /// `k` is the instruction's constant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Opcode {
            $($(#[doc = $doc])+ $name,)+
        }

        impl Opcode {
            /// The roles of `a`, `b` and `c`.
            #[inline]
            pub fn roles(self) -> [Role; 3] {
                match self {
                    $(Opcode::$name => const { padded(&[$(Role::$role),*]) },)+
                }
            }
        }
    };
}

const fn padded(given: &[Role]) -> [Role; 3] {
    let mut roles = [Role::Unused; 3];
    roles.split_at_mut(given.len()).0.copy_from_slice(given);
    roles
}

opcodes! {
    /// `a = b`
    Move(Out, In),
    /// `a = k`
    Const(Out),
    /// Releases register `a + i` for each bit `i` of `b`.
    Drop(Plain, Plain),
    /// Sets the registers from `a` up to `b` to nil.
    Clear(Plain, Plain),
    /// Fails if `a` has no value yet.
    Check(In),
    /// `a = global b`
    GetGlobal(Out, Plain),
    /// `global a = b`
    SetGlobal(Plain, In),
    /// `a = a shared variable that holds b`
    NewCell(Out, In),
    /// `a = what the shared variable b holds`
    GetCell(Out, In),
    /// The shared variable `a` now holds `b`.
    SetCell(In, In),

    /// `a = b + c`
    Add(Out, In, In),
    /// `a = b - c`
    Subtract(Out, In, In),
    /// `a = b * c`
    Multiply(Out, In, In),
    /// `a = b / c`
    Divide(Out, In, In),
    /// `a = b % c`, with the sign of `c`
    Modulo(Out, In, In),
    /// `a = mod b c`, with the sign of `b`
    Remainder(Out, In, In),
    /// `a = b + k`
    AddK(Out, In),
    /// `a = b - k`
    SubtractK(Out, In),
    /// `a = b * k`
    MultiplyK(Out, In),
    /// `a = b / k`, where `k` is not zero
    DivideK(Out, In),
    /// `a = b % k`, where `k` is a whole number above zero
    ModuloK(Out, In),
    /// `a = mod b k`, where `k` is a whole number above zero
    RemainderK(Out, In),
    /// `a = -b`
    Negate(Out, In),
    /// `a = flr b`
    Floor(Out, In),
    /// `a = sqrt b`
    Sqrt(Out, In),
    /// `a = abs b`
    Abs(Out, In),
    /// `a = min b c`
    Min(Out, In, In),
    /// `a = max b c`
    Max(Out, In, In),

    /// `a = len b`, with text in bytes
    Len(Out, In),
    /// `a = len b`, with text in characters
    CharLen(Out, In),
    /// `a = ord b`
    Ord(Out, In),
    /// `a = at b c`
    At(Out, In, In),
    /// `a = b[c]`
    Index(Out, In, In),
    /// `a = b.k`, where `k` is a number, and `c` is the same number
    Position(Out, In, Plain),
    /// `a = mget b c`
    MapGet(Out, In, In),
    /// `a = mhas b c`
    MapHas(Out, In, In),
    /// `a = b.k`, where `k` is a name
    Field(Out, In),
    /// `a = what the Result or variant b holds`
    Payload(Out, In),

    /// `a = lst a b c`
    SetItem(Both, In, In),
    /// `a[b] = c`
    SetIndex(Both, In, In),
    /// `a = mset a b c`
    MapSet(Both, In, In),
    /// `a = a with k:b`
    SetField(Both, In),
    /// `a = +=a b`
    Push(Both, In),
    /// `a += b`
    Gain(Both, In),
    /// Updates `a` along a path. The `c` values from `b` are the path, and then the new value.
    Update(Both, Window, Plain),
    /// The same for global `a`.
    UpdateGlobal(Plain, Window, Plain),
    /// The same for the shared variable `a`.
    UpdateCell(In, Window, Plain),
    /// If `a` is unique, releases its part at `b`, which is about to be replaced.
    Vacate(Both, In),
    /// The same for its part at `k`.
    VacateK(Both),

    /// `a = variable c` of a module in the object heap
    GetVariable(Out, Unused, Plain),
    /// `a = variable c = b`
    SetVariable(Out, In, Plain),
    /// `a = the code of the function object b`, if it takes `c` arguments, or else nil
    GetCode(Out, In, Plain),
    /// `a = b.name`, of an object, where `c` and `k` are the number of the name
    GetMember(Out, In, Plain),
    /// `b.name = a`, of an object, where `c` holds the number of the name
    SetMember(Both, In, In),
    /// `a = b[c]`, of an object
    GetEntry(Out, In, In),
    /// `b[c] = a`, of an object
    SetEntry(Both, In, In),
    /// `a = the next item of the iterator b`
    NextEntry(Out, In),

    /// `a = ~b`
    Ok(Out, In),
    /// `a = ^b`
    Err(Out, In),
    /// `a = a list of the c values from b`
    List(Out, Window, Plain),
    /// `a = a record of the c values from b`, in the shape of `k`
    Record(Out, Window, Plain),
    /// `a = a closure that captures the c values from b`
    Closure(Out, Window, Plain),
    /// `a = what a builtin gives for the c values from b`
    Native(Out, Window, Plain),
    /// `a = what par-map gives for the c values from b`
    Parallel(Out, Window, Plain),
    /// `a = nil`, once a thread has been started on the call in the c values from b
    Spawn(Out, Window, Plain),

    /// Jumps forwards.
    Jump(Unused, Unused, Target),
    /// Jumps back to the top of a loop.
    Loop(Unused, Unused, Target),
    /// Tests the truth of `a`. A test jumps if it holds, or with `UNLESS` if it does not.
    IfTrue(In, Unused, Target),
    /// Tests `a < b`.
    IfLess(In, In, Target),
    /// Tests `a <= b`.
    IfLessEqual(In, In, Target),
    /// Tests `a > b`.
    IfGreater(In, In, Target),
    /// Tests `a >= b`.
    IfGreaterEqual(In, In, Target),
    /// Tests `a == b`.
    IfEqual(In, In, Target),
    /// Tests `a < k`.
    IfLessK(In, Unused, Target),
    /// Tests `a <= k`.
    IfLessEqualK(In, Unused, Target),
    /// Tests `a > k`.
    IfGreaterK(In, Unused, Target),
    /// Tests `a >= k`.
    IfGreaterEqualK(In, Unused, Target),
    /// Tests `a == k`, where `k` is a number.
    IfEqualK(In, Unused, Target),
    /// Tests `a == k`, where `k` is nil, a bool or short text.
    IfSameK(In, Unused, Target),
    /// Tests whether `a` is the variant with the tag `k`.
    IfVariant(In, Unused, Target),
    /// Tests the kind of `a`.
    IfKind(In, Unused, Target),
    /// `a = what the Ok b holds`, or `b` if it is no Result, and jumps. A failure stays in `a`.
    Unwrap(Out, In, Target),
    /// The window is a start, an end and a step. Jumps if the range is empty, or else `a = start`.
    RangeStart(Out, Window, Target),
    /// Steps on. Unless that was the last turn, sets `a` and jumps.
    RangeLoop(Out, Window, Target),
    /// The window is what to loop over, and a position. Prepares both, and jumps.
    EachStart(Unused, Window, Target),
    /// Puts the next item in `a` and jumps, or releases the list.
    EachLoop(Out, Window, Target),

    /// `a = function c`, whose frame starts with the arguments at `b`.
    Call(Out, Window, Plain),
    /// The same for the function value just below `b`, with `c` arguments.
    CallValue(Out, Window, Plain),
    /// A `Call` that takes the place of this frame.
    TailCall(Unused, Window, Plain),
    /// A `CallValue` that takes the place of this frame.
    TailCallValue(Unused, Window, Plain),
    /// Returns `a`.
    Return(In),
    /// Returns `~a`, with no allocation if the caller unwraps it at once.
    ReturnOk(In),
    /// Where a fault lands. The registers from `a` on have been cleared.
    Rescue(Plain),
    /// Lets the fault go on that the last cleanup was for.
    Reraise(),
    /// Marks where jumps to label `c` go. It is gone from the finished code.
    Label(Unused, Unused, Plain),
}

impl Opcode {
    /// Whether the next instruction can follow this one.
    pub fn falls_through(self) -> bool {
        use Opcode::*;
        !matches!(
            self,
            Jump | Loop | EachStart | TailCall | TailCallValue | Return | ReturnOk | Reraise
        )
    }

    /// Whether it is a call that control comes back to.
    pub fn waits(self) -> bool {
        matches!(self, Opcode::Call | Opcode::CallValue)
    }

    /// Whether it changes `a` where it is.
    pub fn updates(self) -> bool {
        self.roles()[0] == Role::Both
    }

    /// Whether it may be arithmetic on whole numbers past 2^53.
    #[inline(always)]
    pub fn may_overflow(self) -> bool {
        use Opcode::*;
        matches!(self, Add | Subtract | Multiply | AddK | SubtractK | MultiplyK | Gain | Update)
            || matches!(self, Modulo | ModuloK)
    }

    pub fn can_fault(self) -> bool {
        use Opcode::*;
        !matches!(self, Move | Const | Drop | Clear | Jump | Loop | Label | Return | ReturnOk)
    }
}

/// Bits of [`Instruction::flags`].
pub mod flag {
    /// This is the last use of operand `a`. The next two bits say the same of `b` and `c`.
    pub const LAST_A: u8 = 1;
    pub const LAST_B: u8 = 2;
    pub const LAST_C: u8 = 4;
    /// A test jumps if it fails.
    pub const UNLESS: u8 = 8;
    /// The constant is the left operand.
    pub const SWAPPED: u8 = 8;
    /// `Unwrap` takes nil as a failure.
    pub const NIL_FAILS: u8 = 8;
    /// Nothing will read this field again, so `Field` may move it out of a unique record.
    pub const STEALS: u8 = 8;
    /// But another spelling of its name is read, which in a loose record is the same field. No
    /// fingerprint has this bit.
    pub const RESPELLED: u8 = 32;
    /// The result of this call goes straight to an `Unwrap`.
    pub const UNWRAPPED: u8 = 8;
    /// Its types say that the result, or the value that is stored, is a number or a bool. It only
    /// spares the search for parts to keep unique, so it need not be true, nor the number unboxed.
    pub const SCALAR: u8 = 16;
}

/// Bits of [`Instruction::feedback`]: the types that an instruction has met. Machine code speculates
/// on them, and is deoptimised when it meets others.
pub mod feedback {
    /// A number that is negative, huge or not whole. A first failed guard is put down to one.
    pub const FRACTION: u16 = 1;
    /// Something that only the general path handles.
    pub const OTHER: u16 = 2;
    /// Text, or in a test of equality, nil or a bool.
    pub const TEXT: u16 = 4;
    pub const MAP: u16 = 8;
    /// An update added an item to a list.
    pub const LIST: u16 = 16;
    /// Exact arithmetic on unboxed whole numbers passed 2^53, or a range ended past 2^31.
    pub const OVERFLOW: u16 = 32;
    /// Exact arithmetic passed 2^53, but on floats.
    pub const LARGE_FLOAT: u16 = 64;
    /// It updated a field of a record, whose shape is in the cache.
    pub const RECORD: u16 = 128;
    /// It had to copy the record, list or map that it updated.
    pub const SHARED: u16 = 256;
    /// Machine code has stopped here on a failed guard.
    pub const DEOPTIMISED: u16 = 512;
}

#[repr(C)]
pub struct Instruction {
    pub opcode: Opcode,
    pub flags: u8,
    pub feedback: Cell<u16>,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub constant: Value,
    /// For a field, the last shape that it was found in, and its slot there. For arithmetic, how
    /// often it has met a boxed number. For a call, how often it has run, or if it is through a value,
    /// its callees. For a `RangeLoop`, its step if that is a natural literal.
    pub cache: Cell<u64>,
}

impl Instruction {
    pub fn new(opcode: Opcode, a: u32, b: u32, c: u32) -> Self {
        Instruction {
            opcode,
            flags: 0,
            feedback: Cell::new(0),
            a,
            b,
            c,
            constant: Value::NIL,
            cache: Cell::new(0),
        }
    }

    #[inline(always)]
    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline(always)]
    pub fn note(&self, feedback: u16) {
        self.feedback.set(self.feedback.get() | feedback);
    }

    #[cfg(feature = "jit")]
    pub fn has_feedback(&self, feedback: u16) -> bool {
        self.feedback.get() & feedback != 0
    }

    /// Each operand with its role, and the flag that marks its last use.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = (u32, Role, u8)> + use<> {
        let [a, b, c] = self.opcode.roles();
        [(self.a, a, flag::LAST_A), (self.b, b, flag::LAST_B), (self.c, c, flag::LAST_C)]
            .into_iter()
    }

    /// The registers that it reads, but for a window.
    pub fn reads(&self) -> impl Iterator<Item = Register> + use<> {
        self.operands()
            .filter(|(_, role, _)| matches!(role, Role::In | Role::Both))
            .map(|(register, ..)| register)
    }

    pub fn writes(&self) -> Option<Register> {
        matches!(self.opcode.roles()[0], Role::Out | Role::Both).then_some(self.a)
    }

    pub fn target(&self) -> Option<usize> {
        (self.opcode.roles()[2] == Role::Target).then_some(self.c as usize)
    }

    #[inline(always)]
    pub fn steals(&self) -> bool {
        self.flags & (flag::STEALS | flag::RESPELLED) == flag::STEALS
    }

    /// Whether it unwraps the result of the call, which nothing else sees.
    pub fn unwraps(&self, call: &Instruction) -> bool {
        self.opcode == Opcode::Unwrap && self.b == call.a && self.has(flag::LAST_B)
    }

    /// The shape and slot that a field was last found in.
    #[inline(always)]
    pub fn cached_field(&self) -> (u64, usize) {
        (self.cache.get() >> SLOT_BITS, self.cache.get() as u16 as usize)
    }

    pub fn cache_field(&self, shape: u64, slot: usize) {
        if slot >> SLOT_BITS == 0 {
            self.cache.set(shape << SLOT_BITS | slot as u64);
        }
    }

    #[inline(always)]
    pub fn count_run(&self) {
        self.cache.set(self.cache.get() + 1);
    }

    /// The functions that a call through a value has run, from the first. With more, it has `OTHER`.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> + use<> {
        let cache = self.cache.get();
        let numbers =
            (0..CALLEES).map(move |nth| (cache >> (nth * CALLEE_BITS)) % (1 << CALLEE_BITS));
        numbers.map_while(|number| Some(FunctionId(number.checked_sub(1)? as u32)))
    }

    #[inline(always)]
    pub fn note_callee(&self, callee: FunctionId) {
        let number = u64::from(callee.0) + 1;
        if self.cache.get() == number || self.callees().any(|known| known == callee) {
            return;
        }
        match self.callees().count() as u32 {
            known if known == CALLEES || number >> CALLEE_BITS != 0 => self.note(feedback::OTHER),
            known => self.cache.set(self.cache.get() | number << (known * CALLEE_BITS)),
        }
    }

    #[cfg(feature = "jit")]
    pub fn literal_step(&self) -> Option<u64> {
        Some(self.cache.get()).filter(|step| self.opcode == Opcode::RangeLoop && *step != 0)
    }

    /// A copy for a frame that starts `base` registers further up.
    #[cfg(feature = "jit")]
    pub fn moved_up(&self, base: Register) -> Instruction {
        let is_register = match self.opcode {
            Opcode::Drop | Opcode::Rescue => [true, false, false],
            Opcode::Clear => [true, true, false],
            opcode => opcode
                .roles()
                .map(|role| !matches!(role, Role::Unused | Role::Plain | Role::Target)),
        };
        let [a, b, c] = is_register.map(|is_register| if is_register { base } else { 0 });
        let (feedback, cache) = (self.feedback.clone(), self.cache.clone());
        let constant = self.constant.clone();
        Instruction {
            a: self.a + a,
            b: self.b + b,
            c: self.c + c,
            feedback,
            cache,
            constant,
            ..*self
        }
    }
}

/// How many callees a cache holds, and the bits of each.
const CALLEES: u32 = 4;
const CALLEE_BITS: u32 = 16;

/// The low bits of a field's cache, which hold the slot.
pub const SLOT_BITS: u32 = 16;
