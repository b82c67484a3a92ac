//! What a program does never depends on inference, or on text that it does not use.

use std::sync::Arc;

use ilo::internals::builtins::Context;
use ilo::internals::check::{Depth, Options, check};
use ilo::internals::diagnostic::Code;
use ilo::internals::engine::{Engine, Machine};
use ilo::internals::host::{Output, System};
use ilo::internals::inspect::effects::Effects;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use regex::Regex;

use crate::conformance::cases;
use crate::generator;

const PRELUDE: &str = "type light=red|green
type cell{size:n;b:n}
half x:n>R n t;=(mod x 2) 0 ~/x 2;^\"odd\"
halves xs:L n>L (R n t);map half xs
boxed x:n>_;[half x]
same v:_>_;v
peek v:_ size:_>_;v.size
poke v:_ size:_>_;v.size=9;v
shade v:_>t;?v{red:\"stop\";_:\"go\"}
apply len:_ xs:L n>_;len xs
";

/// Statements whose meaning turns on the kind of a value. `#` makes their variables their own.
const FRAGMENTS: &[&str] = &[
    "v#=par-map{_*2}[1];f#={_[0]};print f#(v#)",
    "v#=halves [2,4];print hd v#",
    "v#=halves [2,4];print map{_}v#",
    "v#=boxed 2;f#={_[0]};print f#(v#)",
    "v#=[~1];print at v# 0",
    "f#=\"half\";print map f# [4]",
    "f#={-_};v#=[1,3,2];print max(f#,v#)",
    "f#=same({-_});print min(f#,[1,3,2])",
    "f#={k v#>min(k,v#)};print [f#({len _},[\"cc\",\"a\"]),f#(4,2)]",
    "f#={upper _};print rgxsub \"a\" f# \"banana\"",
    "v#=\"x\";print rgxsub \"a\" v# \"banana\"",
    "print [peek [5,6] 1,peek \"ab\" 0,peek {size:7} 0]",
    "print [poke [5,6] 1,poke {size:7} 0]",
    "print [shade \"red\",shade red,shade 1]",
    "v#=\"red\";print ?v#{red:\"stop\";_:\"go\"}",
    "print [apply({_[0]},[7]),apply(1,[7])]",
    "v#=12;print [upper v#,rev v#,len v#]",
    "v#=\"abc\";print [map{_+_}v#,take 2 v#]",
    "v#={b:1,a:2};print [map{_[0]}v#,rev v#,len v#]",
    "v#=1;f#={v#+=10;_};v#+=f# 1;print v#",
    "v#={k:1};f#={v#.k+=10;_};v#.k+=f# 1;print v#",
    "v#=\"{}\";print fmt \"{v#} {}\" 1",
    "v#=5;print v#.port??80",
    "f#={floor(pi*_)};print f# 2",
    "g#={[f# 1 2]};f#={a b>a+b};print g#()",
    "@v# [1]{f#={v#};v#=5;print f#()}",
    "f#={k>k<1{0}{f#(k-1)}};print f# 50",
];

/// Text that nothing uses. `#` is the number of a fragment, whose names it may have as its own.
const UNUSED: &[&str] = &[
    "unused=~1",
    "unused=[^1]",
    "unused={pi=3;pi}",
    "unused={f#={_*2};f# 3}",
    "unused={v#=[];v#+=1;f#=0;f#+=1;[v#,f#]}",
    "unused=map{e=_;len=2;e+len}[1]",
    "unused=[half,len]",
    "type unused{size:t;v0:n;a:n}",
    "type idle=blue|amber(n)",
    "idle x:n>_;[half x]",
];

fn fragments(seed: u64) -> String {
    let mut random = StdRng::seed_from_u64(seed);
    let fragment = |at: usize| FRAGMENTS.choose(&mut random).unwrap().replace('#', &at.to_string());
    (0..3).map(fragment).fold(PRELUDE.to_owned(), |all, line| all + &line + "\n") + "nil\n"
}

fn programs() -> impl Iterator<Item = (u64, String)> {
    (0..200).map(|seed| {
        (seed, if seed % 5 == 0 { generator::program(seed / 5) } else { fragments(seed) })
    })
}

/// What it prints, and its value or the code of its fault.
fn outcome(source: &str, uses_inference: bool) -> (String, Result<String, Code>) {
    outcome_under(source, Options { uses_inference, ..Options::default() })
}

fn outcome_under(source: &str, options: Options) -> (String, Result<String, Code>) {
    let host = Arc::new(System::default().with_output(Output::Kept));
    let checked = check(source.to_owned(), None, &*host, options);
    let program = checked.program.unwrap_or_else(|| panic!("{:?}\n{source}", checked.diagnostics));
    let (entry, args) = match program.script {
        Some(script) => (script, vec![Vec::new().into()]),
        None => (program.entry("main").unwrap().function, Vec::new()),
    };
    let ending =
        Machine::new(Arc::new(program), Engine::Vm, Context::new(host.clone())).call(entry, args);
    (host.take_printed(), ending.map(|value| value.to_string()).map_err(|fault| fault.code()))
}

#[test]
fn every_fragment_runs_to_its_end() {
    for fragment in FRAGMENTS {
        let (printed, ending) = outcome(&(PRELUDE.to_owned() + &fragment.replace('#', "0")), true);
        assert!(!printed.is_empty() && ending.is_ok(), "{fragment}: {ending:?}");
    }
}

#[test]
fn generated_programs_do_the_same_without_inference() {
    for (_, source) in programs() {
        assert_eq!(outcome(&source, true), outcome(&source, false), "{source}");
    }
}

#[test]
fn generated_programs_do_the_same_when_they_are_traced() {
    let mut traced = Options::default();
    traced.mode.trace = Some(Depth::Expressions);
    for (_, source) in programs().take(60) {
        assert_eq!(outcome(&source, true), outcome_under(&source, traced), "{source}");
    }
}

#[test]
fn cases_do_the_same_without_inference() {
    let mut compared = 0;
    for case in ["builtins", "core", "later", "scripts"].into_iter().flat_map(cases) {
        let Some(source) = case.src.filter(|_| case.argv.is_none() && case.args.is_empty()) else {
            continue;
        };
        let checked = check(source.clone(), None, &System::default(), Options::default());
        let is_contained = checked.program.is_some_and(|program| {
            let takes_nothing = program.script.is_some()
                || program.entry("main").is_some_and(|it| it.params.is_empty());
            takes_nothing
                && Effects::of(&program)
                    .to_text()
                    .lines()
                    .all(|it| it == "print" || it.starts_with("flags"))
        });
        if is_contained && !source.contains("000000") {
            assert_eq!(outcome(&source, true), outcome(&source, false), "{source}");
            compared += 1;
        }
    }
    assert!(compared > 700, "only {compared} cases were compared");
}

#[test]
fn unused_text_changes_nothing() {
    for (seed, source) in programs() {
        let mut random = StdRng::seed_from_u64(seed);
        let is_script = !source.contains("\nmain>");
        let choices: Vec<_> =
            UNUSED.iter().filter(|it| is_script || !it.starts_with("unused=")).collect();
        let unused = choices
            .choose(&mut random)
            .unwrap()
            .replace('#', &random.random_range(0..3).to_string());
        let mut lines: Vec<&str> = source.lines().collect();
        lines.insert(random.random_range(0..lines.len()), &unused);
        let longer = lines.join("\n");
        assert_eq!(outcome(&source, true), outcome(&longer, true), "{longer}");
    }
}

#[test]
fn renaming_a_variable_changes_nothing() {
    let variable = Regex::new(r"\b[vfgntlmr][0-2]\b").unwrap();
    for (seed, source) in programs() {
        let mut random = StdRng::seed_from_u64(seed);
        let names: Vec<&str> = variable.find_iter(&source).map(|it| it.as_str()).collect();
        let Some(old) = names.choose(&mut random) else { continue };
        // A field of a declared type, a variable of a declared function, and a later builtin.
        let new = ["other", "size", "table"].choose(&mut random).unwrap();
        let renamed = Regex::new(&format!(r"\b{old}\b")).unwrap().replace_all(&source, *new);
        assert_eq!(outcome(&source, true), outcome(&renamed, true), "{renamed}");
    }
}
