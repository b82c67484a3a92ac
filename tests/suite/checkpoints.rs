//! A run may be saved anywhere, and taken up by a machine whose compiler chose otherwise.

use std::sync::{Arc, Mutex};

use ilo::internals::builtins::Context;
use ilo::internals::check::{Options, check};
use ilo::internals::compile::{Style, compile_in};
use ilo::internals::engine::{Engine, Machine, Mover};
use ilo::internals::host::{Host, Layer, System};
use ilo::internals::ir::{FunctionId, Program};
use ilo::internals::value::{Outcome, Value};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::generator;

const PROGRAMS: [&str; 18] = [
    "x=pow 3 40;@i 0..4{y=x-i;@j 0..2{j>i{x+=y}}};x",
    "fib={n>n<2{n}{fib(n-1)+fib(n-2)}};map{[_,fib _]}range 0 7",
    "mk={c=0;f={k>c+=1;k>0{f(k-1)}{c}};f};g=mk();h=g;[g 3,h 2]",
    "seed 3;m={};@i 0..20{m[rnd 1 4]+=1};sort{-_[1]}m",
    "r={a:[1],b:{c:2}};was=r;@i 0..5{r.a+=i;r.b.c*=2;r.d=i};[r,was]",
    "bad={k>@i 0..k{i>2{num \"x\"}};k};map{bad(_)??-1}range 0 6",
    "k=0;retry 9 0 {@c \"héllo\"{k+=1};assert k>20;k}",
    "down k:n>R n t;=k 0 ~0;v=down! (-k 1);~+v k\nsum map{down _}[3,9]",
    "f={k>@i 0..2{print i};k};s=\"a long text\";t=[s];[2*f(3),s+f(\"b\"),t+[f 1],{p:f 1,q:s,r:f 2}]",
    "even k:n>b;=k 0 true;odd (-k 1)\nodd k:n>b;=k 0 false;even (-k 1)\n[even 7,odd 7]",
    "s=\"\";f={k>print k;str k};@i 0..3{s=s+f(i)+f(i+1)};g={s};g()",
    "f={print _;_+1};g=[[0,0],[0,0]];@i 0..2{@j 0..2{g[i][j]=f(g[i][j]+j)}};g",
    "say k:n>n;@i 0..k{prnt i};k\nrisk k:n>n;defer say 2;defer prnt \"last\";/1 k\nprint (risk 1);risk 0",
    "xs=[];k=0;wh k<3{wh len(xs)<k*2{xs+=[print k]};k+=1};xs",
    "c=chan 1;t=async{@i 0..4{send c [i]};c};xs=map{i>recv c}range 0 4;[xs,await t==c]",
    "fib={n>n<2{n}{sum await[async{fib(n-1)},async{fib(n-2)}]}};async{print 1};fib 4",
    "t=async{defer print await async{1};num \"x\"};print par-map{await _}[t];async{[][0]};2",
    "a=chan 0;b=chan 0;async{sleep 1;print recv a;send b 1};@i 0..2{send a i*2};recv a",
];

/// Keeps what is printed.
#[derive(Default)]
struct Console {
    system: System,
    printed: Mutex<String>,
}

impl Layer for Console {
    fn below(&self) -> &dyn Host {
        &self.system
    }

    fn print(&self, text: &str) -> Outcome<()> {
        *self.printed.lock().unwrap() += text;
        Ok(())
    }
}

impl Console {
    fn told(&self, outcome: Outcome) -> String {
        let ending = outcome.map_or_else(|fault| format!("{:?}", fault.0), |it| it.to_string());
        self.printed.lock().unwrap().clone() + &ending
    }
}

fn lowered(source: &str, options: Options) -> Option<Arc<Program>> {
    check(source.to_owned(), None, &System::default(), options).program.map(Arc::new)
}

fn entry(program: &Program) -> (FunctionId, Vec<Value>) {
    match program.script {
        Some(script) => (script, vec![Vec::new().into()]),
        None => (program.entry("main").unwrap().function, Vec::new()),
    }
}

fn start(program: &Arc<Program>, style: Style, host: Arc<dyn Host>) -> Mover {
    let (function, arguments) = entry(program);
    Mover::start(program, style, Context::new(host), function, arguments).unwrap()
}

/// Moves the run to a compiler of a random style at each of its first stops. Gives how many they were.
fn assert_moves(source: &str, program: &Arc<Program>, seed: u64, most: usize) -> usize {
    let whole = Arc::new(Console::default());
    let mut machine = Machine::new(program.clone(), Engine::Vm, Context::new(whole.clone()));
    let (function, arguments) = entry(program);
    let expected = whole.told(machine.call(function, arguments));

    let host = Arc::new(Console::default());
    let mut random = StdRng::seed_from_u64(seed);
    let (mut mover, mut moves) = (start(program, Style::Best, host.clone()), 0);
    let outcome = loop {
        if let Some(outcome) = mover.advance(if moves < most { 1 } else { u32::MAX }, moves < most)
        {
            break outcome;
        }
        if moves < most {
            let style = if random.random() { Style::Best } else { Style::Plain };
            let (bytes, context) = (mover.save().unwrap(), Context::new(host.clone()));
            let moved = Mover::restore(program, style, context, &bytes);
            (mover, moves) = (moved.unwrap_or_else(|why| panic!("{why}\n{source}")), moves + 1);
        }
    };
    assert_eq!(host.told(outcome), expected, "{source}");
    moves
}

#[test]
fn a_run_moves_with_its_object_heap() {
    let source = String::from_utf8(crate::largo_durable::fixture("job.largo")).unwrap();
    let source = source.replace("ask_root('Who buys?')", "'Ada'").replace("0..20", "0..1");
    // An object prints as the number of its slot.
    let source = source + "print([])";
    let moves =
        assert_moves(&source, &lowered(&source, Options::default()).unwrap(), 1, usize::MAX);
    assert!(moves > 100);
}

#[test]
fn a_run_moves_between_compilers_at_every_call_turn_and_builtin() {
    for source in PROGRAMS {
        let program = lowered(source, Options::default()).expect(source);
        let [best, plain] = [Style::Best, Style::Plain].map(|it| compile_in(it, &program));
        assert_ne!(best.fingerprint(), plain.fingerprint(), "{source}");
        for seed in 0..3 {
            assert!(assert_moves(source, &program, seed, usize::MAX) > 1, "{source}");
        }
    }
}

#[test]
fn variables_past_those_that_are_followed_move_too() {
    let names: Vec<_> = (0..300).map(|at| format!("v{at}")).collect();
    let source = format!(
        "{};s=\"\";@i 0..3{{@c [\"a long text\",i]{{s=s+str(c)+str(print v7)}}}};[s,{}]",
        names.iter().map(|name| format!("{name}=[\"{name}\"]")).collect::<Vec<_>>().join(";"),
        names.join(",")
    );
    let program = lowered(&source, Options::default()).unwrap();
    assert!(assert_moves(&source, &program, 1, usize::MAX) > 10);
}

#[test]
fn generated_programs_move_between_compilers() {
    let rounds = std::env::var("ROUNDS").map_or(20, |rounds| rounds.parse().unwrap());
    let moves = (0..rounds).filter_map(|seed| {
        let source = generator::program(seed);
        Some(assert_moves(&source, &lowered(&source, Options::default())?, seed, 25))
    });
    assert!(moves.sum::<usize>() > rounds as usize);
}

#[test]
fn a_run_moves_to_a_program_that_was_lowered_without_inference() {
    let source = "f={k>k*2};xs=[];t=0;@i 0..9{xs+=f i;t+=len xs};[t,sum xs]";
    let hinted = lowered(source, Options::default()).unwrap();
    let plain = lowered(source, Options { uses_inference: false, ..Options::default() }).unwrap();
    assert_ne!(hinted.to_string(), plain.to_string());
    let host = Arc::new(System::default());
    for fuel in 1..15 {
        let mut mover = start(&hinted, Style::Best, host.clone());
        assert!(mover.advance(fuel, false).is_none());
        let (bytes, context) = (mover.save().unwrap(), Context::new(host.clone()));
        let mut moved = Mover::restore(&plain, Style::Plain, context, &bytes).unwrap();
        assert_eq!(moved.advance(u32::MAX, false).unwrap().unwrap().to_string(), "[45, 72]");
    }
}

fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn damaged_or_foreign_bytes_are_refused_and_forged_ones_do_no_harm() {
    let source = "mk={c=[0];{k>c+=k;k>0{@i 0..2{c+=i}};c}};g=mk();map{[_,g _]}range 0 4";
    let (program, host) =
        (lowered(source, Options::default()).unwrap(), Arc::new(Console::default()));
    let restore = |program, bytes: &[u8]| {
        Mover::restore(program, Style::Best, Context::new(host.clone()), bytes)
    };
    let mut mover = start(&program, Style::Best, host.clone());
    assert!(mover.advance(7, false).is_none());
    let good = mover.save().unwrap();
    let changed = |at: usize, byte| [&good[..at], &[byte], &good[at + 1..]].concat();
    assert_eq!(restore(&program, &changed(90, 0)).err().unwrap(), "it is damaged");
    assert_eq!(restore(&program, &good[..3]).err().unwrap(), "it is damaged");
    assert!(restore(&program, &resealed(changed(4, 9))).err().unwrap().contains("later ilo"));
    let other = lowered(PROGRAMS[0], Options::default()).unwrap();
    assert!(restore(&other, &good).err().unwrap().contains("differ in"));

    let head = good.iter().position(|&byte| byte == b'\n').unwrap();
    let (mut random, mut accepted) = (StdRng::seed_from_u64(2), 0);
    for at in (5..good.len() - 4).filter(|&at| at > head || good[at].is_ascii_digit()) {
        for _ in 0..4 {
            let byte = random.random_range(if at > head { 0..22 } else { b'0'..b'9' + 1 });
            if let Ok(mut forged) = restore(&program, &resealed(changed(at, byte))) {
                drop(forged.advance(200, false));
                accepted += 1;
            }
        }
    }
    assert!(accepted > 0);
}
