//! Pipelines over files do the same whether or not they are optimised, and hold little if they are.

mod programs;
mod tables;

use std::env;
use std::sync::Arc;

use ilo::internals::builtins::Context;
use ilo::internals::check::{Options, check};
use ilo::internals::engine::{Engine, Machine};
use ilo::internals::formats::json;
use ilo::internals::host::{Host, Layer, Output, System};
use ilo::internals::optimise::optimise;
use ilo::internals::value::census;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::engines::ENGINES;
use crate::support::{Folder, finish};

/// Prints warnings among the output, so that their order counts too.
struct Transcript(System);

impl Layer for Transcript {
    fn below(&self) -> &dyn Host {
        &self.0
    }

    fn log(&self, line: &str) {
        Host::print(&self.0, line).unwrap();
    }
}

/// What a script prints and warns of, and its value or fault. It must leak no value.
fn run(source: &str, engine: Engine, optimises: bool) -> (String, Result<String, String>) {
    let checked = check(source.to_owned(), None, &System::default(), Options::default());
    let Some(program) = checked.program else {
        return (String::new(), Err(format!("{:?}", checked.diagnostics)));
    };
    let program = Arc::new(if optimises { optimise(program) } else { program });
    let host = Arc::new(Transcript(System::default().with_output(Output::Kept)));
    json::forget_shapes();
    let before = census::of_this_thread().live;
    let mut machine = Machine::new(program.clone(), engine, Context::new(host.clone()));
    let outcome = machine.call(program.script.unwrap(), vec![Vec::new().into()]);
    let ending = outcome.map(|value| value.to_string()).map_err(|fault| format!("{:?}", fault.0));
    drop(machine);
    json::forget_shapes();
    assert_eq!(census::of_this_thread().live, before, "values leaked on {engine:?}: {source}");
    (host.0.take_printed(), ending)
}

fn rounds(usual: u64) -> u64 {
    env::var("ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

/// Enough for a guess to be wrong, and now and then for several blocks.
fn any_size(random: &mut StdRng) -> usize {
    if random.random_bool(0.03) { 4000 } else { *[0, 1, 5, 90, 400, 400].choose(random).unwrap() }
}

/// For a long run, set `ROUNDS`.
#[test]
fn generated_pipelines_do_the_same_when_optimised() {
    let (folder, rounds, mut finished) = (Folder::new(), rounds(100), 0);
    for seed in 0..rounds {
        let random = &mut StdRng::seed_from_u64(seed);
        let rows = any_size(random);
        let (name, text) = match random.random_range(0..6) {
            0 | 1 => ("t.jsonl", tables::json_lines(random, rows)),
            2 => ("t.tsv", tables::table(random, rows, "\t")),
            3 => ("t.csv", tables::table(random, rows, ";")),
            _ => ("t.csv", tables::table(random, rows, ",")),
        };
        folder.write(name, text);
        let source = format!("path={:?}\n{}", folder.path(name), programs::pipeline(random));
        let wanted = run(&source, Engine::Vm, false);
        for engine in ENGINES {
            assert_eq!(run(&source, engine, true), wanted, "seed {seed}, {engine:?}:\n{source}");
        }
        finished += u64::from(wanted.1.is_ok());
    }
    assert!(finished * 2 > rounds, "only {finished} of {rounds} ran to their end");
}

/// No batch is made of a table with an unusual separator, so that shows what each row should give.
#[test]
fn a_batch_reads_as_its_rows_do_one_by_one() {
    let folder = Folder::new();
    let read = |text: &str, separator: &str, reader: &str| {
        folder.write("t.csv", format!("sep=|\n{text}").replace('|', separator));
        let uses = "print(map{[_.city,_.note,_.price*1]}rs)";
        let source = format!("rs={reader} {:?};print(jdmp rs);{uses}", folder.path("t.csv"));
        format!("{:?}", run(&source, Engine::Vm, false)).replace('~', "|")
    };
    for seed in 0..rounds(40) {
        let random = &mut StdRng::seed_from_u64(seed);
        let (rows, reader) = (any_size(random), ["rows", "load"].choose(random).unwrap());
        let text = tables::table(random, rows, "|");
        let wanted = read(&text, "~", reader);
        assert!(!wanted.contains("code: P") && !wanted.contains("code: T"), "{wanted}");
        assert_eq!(read(&text, "|", reader), wanted, "seed {seed}");
    }
}

const LARGE_ROWS: usize = 60_000;

/// Files that are large enough to be shared between cores. Only its end shows that `code` is text.
fn large_files() -> Folder {
    let row = |id: usize| {
        let note = if id.is_multiple_of(3) { "\"two\nlines, \"\"quoted\"\"\"" } else { "plain" };
        let code = if id == LARGE_ROWS - 9 { "007" } else { "7" };
        format!("{id},city {},{},{note},{code}\n", id % 4, id % 10)
    };
    let line = |id| format!("{{\"id\":{id},\"user\":{{\"age\":{}}},\"tags\":[\"a\"]}}\n", id % 10);
    let folder = Folder::new();
    let rows: String = (0..LARGE_ROWS).map(row).collect();
    folder.write("t.csv", format!("id,city,qty,note,code\n{rows}"));
    folder.write("t.jsonl", (0..LARGE_ROWS).map(line).collect::<String>());
    folder
}

#[test]
fn large_files_are_totalled_in_less_memory_than_their_rows_take() {
    let folder = large_files();
    let limit = "--max-memory=2M";
    assert!(folder.ilo(&["len rows \"t.csv\"", limit, "--no-optimise"]).err.contains("ILO-R019"));
    for (source, wanted) in [
        (r#"rs=load "t.csv";xs=filter{_.qty>7}rs;sum{_.qty}xs"#, "102000"),
        (r#"rs=rows "t.csv";print len rs;max map{_.id}rs"#, "60000\n59999"),
        (r#"mapvals{sum{len _.note}_}group{_.id<3}rows "t.csv""#, "{false: 579971; true: 29}"),
        (r#"map{_.id}take 2 sort{[-_.qty,_.city]}rows "t.csv""#, "9\n29"),
        (r#"freq map{_.code}rows "t.csv""#, "{007: 1; 7: 59999}"),
        (r#"n=0;@r filter{_.qty<1}rows "t.csv"{n+=len r.code};n"#, "6000"),
        (r#"avg{_.user.age}rows "t.jsonl""#, "4.5"),
        (r#"count{split(_,",")[1]=="city 1"}filter{has _ "city"}lines "t.csv""#, "15000"),
    ] {
        assert_eq!(folder.prints(&[source, limit]), wanted, "{source}");
        assert_eq!(folder.prints(&[source]), wanted, "{source}");
    }
}

#[test]
fn a_bad_row_fails_first_however_late_it_is() {
    let folder = large_files();
    folder.write("t.csv", folder.read("t.csv").unwrap() + "1,2,3,4,5,6\n");
    for source in [r#"sum{_.qty/_.id}rows "t.csv""#, r#"find{_.id>0}rows "t.csv""#] {
        let error = folder.ilo(&[source]).err;
        assert!(error.contains("line 80002: the row has 6 cells"), "{error}");
    }
}

#[test]
fn standard_input_is_read_once() {
    let mut command = Folder::new().command(&[r#"(sum{_.a/_.b}rows "-")??"lost""#]);
    let ran = finish(command.current_dir(env::temp_dir()), "a,b\n4,2\n1,0\n");
    assert!(ran.err.contains("division by zero"), "{ran:?}");
}

#[test]
fn a_script_may_read_more_files_than_are_optimised() {
    let folder = Folder::new();
    folder.write("t.csv", "a,b\n1,x\n2,y\n");
    let reads: String = (0..90)
        .map(|at| {
            format!(
                "r{at}=rows \"t.csv\";n+=len r{at};n+=sum{{_.a}}r{at};n+=r{at}[0].a%{}\n",
                at % 2 + 1
            )
        })
        .collect();
    assert_eq!(folder.prints(&[&format!("n=0\n{reads}n+count{{_.a>1}}rows \"t.csv\"")]), "496");
}

#[test]
fn a_group_that_is_passed_over_costs_nothing() {
    let folder = Folder::new();
    folder.write("t.csv", "k,n\na,3\nb,200000000000\n");
    for size in
        [r#"len("x"*div _.n 100)+3"#, "t=0;@i 0.._.n{t+=i%7};t", "len(rep(div _.n 100,0))+3"]
    {
        let source = format!(r#"@k,g group{{_.k}}load "t.csv"{{k=="a"{{print sum{{{size}}}g}}}}"#);
        assert_eq!(folder.prints(&[&source, "--max-memory=100M"]), "3", "{source}");
    }
}

#[test]
fn a_count_is_read_before_the_keys_of_its_sort_can_change_it() {
    let source = "n=3;c=chan 0;async{n-=2;send c 1};take n sort{_==0{recv c};-_}(0..100)";
    assert_eq!(Folder::new().prints(&[source]), "99\n98\n97");
}
