//! Limits on time, memory and output. A limit that fails to hold shows as a hang.

use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use ilo::internals::builtins::Context;
use ilo::internals::check::{Options, check};
use ilo::internals::diagnostic::Code;
use ilo::internals::engine::{Engine, Machine};
use ilo::internals::host::{Limits, Output, Permissions, Sandbox, System};

use crate::server::{Server, never_reply};
use crate::support::{Folder, wait_until_gone};

const ENGINES: [Engine; 4] = [Engine::Default, Engine::Vm, Engine::Jit, Engine::Tree];

/// Two equal lists that are small in memory and hold 2^60 numbers each.
const VAST: &str = "a=[1];b=[1];@i 0..60{a=[a,a];b=[b,b]};";

/// In this process, so that nothing but the engine and the builtins can stop the program.
fn outcome(sandbox: &Arc<Sandbox>, engine: Engine, script: &str) -> Result<String, Code> {
    let checked = check(script.to_owned(), None, &**sandbox, Options::default());
    let program = checked.program.unwrap_or_else(|| panic!("{script}: {:?}", checked.diagnostics));
    let entry = program.script.unwrap();
    let mut machine = Machine::new(Arc::new(program), engine, Context::new(sandbox.clone()));
    let value = sandbox.run(|| machine.call(entry, vec![Vec::new().into()]));
    value.map(|value| value.to_string()).map_err(|fault| fault.code())
}

fn sandbox(limits: Limits) -> Arc<Sandbox> {
    let system = Arc::new(System::default().with_output(Output::Discard));
    Arc::new(Sandbox::new(system, Permissions::all(), limits))
}

fn brief() -> Limits {
    Limits { runtime: Some(Duration::from_millis(50)), ..Limits::default() }
}

#[track_caller]
fn all_stop(limits: Limits, engines: &[Engine], code: Code, scripts: &[&str]) {
    let sandbox = sandbox(limits);
    for &engine in engines {
        for script in scripts {
            assert_eq!(outcome(&sandbox, engine, script), Err(code), "{script} on {engine:?}");
        }
    }
}

#[test]
fn endless_programs_run_out_of_time_on_every_engine() {
    let scripts = [
        "wh true{}",
        "n=0;@i 0..1e15{n+=i}",
        "spin n:n>n;spin +n 1\nspin 0",
        "f={n>n<1{1}{f(n-1)+f(n-1)}};f 60",
        "f={wh true{}};f()??1",
        "par-map{wh true{_}}[1,2]",
        "f>n;defer sleep 1e9;wh true{};1\nf()",
    ];
    all_stop(brief(), &ENGINES, Code::R016, &scripts);
}

#[test]
fn waiting_and_long_builtins_run_out_of_time() {
    let scripts = [
        "sleep 1e9",
        "xs=ones 300000;convolve xs xs",
        "m=rep 1500(ones 1500);matmul m m",
        &format!("{VAST}a==b"),
        &format!("{VAST}a<b"),
        &format!("{VAST}unique[a,b]"),
        &format!("{VAST}sort[a,b]"),
        &format!("{VAST}freq[a]"),
        &format!("{VAST}str a"),
        &format!("{VAST}jdmp a"),
    ];
    all_stop(brief(), &[Engine::Default], Code::R016, &scripts);
}

/// A fault with a place in the program shows that the call itself gave up.
#[test]
fn a_request_runs_out_of_time() {
    let server = Server::new(never_reply);
    for script in ["get args[0]", "get-many(args*30)"] {
        let ran = Folder::new().ilo(&["--max-runtime=1", script, &server.url("/")]);
        assert!(ran.err.contains("ILO-R016") && ran.err.contains("\"line\":1"), "{ran:?}");
    }
}

#[test]
fn growing_programs_run_out_of_memory_on_every_engine() {
    let scripts = [
        r#"s="ab";wh true{s=s+s}"#,
        "len range 0 1e8",
        r#"len("x"*1e12)??0"#,
        "xs=[];wh true{xs+=[1,2,3,4,5,6,7,8]}",
        r#"m={};@i 0..1e9{m[i]="x"*500}"#,
        "down n:n>n;+1 down +n 1\ndown 0",
        r#"par-map{xs=[];wh true{xs+="x"*(500+_)}}[1,2]"#,
        "len enumerate zeros 200000",
        r#"len jpar("["+"[[]],"*200000+"1]")"#,
    ];
    all_stop(Limits { memory: Some(4 << 20), ..Limits::default() }, &ENGINES, Code::R019, &scripts);
}

#[test]
fn each_run_has_its_limits_afresh() {
    let sandbox = sandbox(Limits { memory: Some(4 << 20), output_bytes: Some(10), runtime: None });
    for engine in ENGINES {
        let within = r#"print "12345678";@i 0..20{s="x"*1e6};len s"#;
        assert_eq!(outcome(&sandbox, engine, within), Ok("1000000".into()));
        assert_eq!(outcome(&sandbox, engine, "wh true{print 1}"), Err(Code::R017));
        assert_eq!(outcome(&sandbox, engine, "zeros 1e6"), Err(Code::R019));
    }
}

#[test]
fn output_is_cut_at_its_limit_on_either_stream() {
    for script in [r#"wh true{print "abé"}"#, r#"wh true{write "/dev/stdout" "abé\n"}"#] {
        let ran = Folder::new().ilo(&["--max-output-bytes", "8", script]);
        assert_eq!((ran.status, ran.out.as_str()), (Some(1), "abé\nab"));
        assert!(ran.err.contains("ILO-R017"));
    }
    let ran = Folder::new().ilo(&["--max-output-bytes=3", r#"wh true{write "/dev/stderr" "xy"}"#]);
    assert!(ran.err.starts_with("xyx{"), "{ran:?}");
}

#[test]
fn a_sandbox_has_limits_that_flags_change() {
    let folder = Folder::new();
    assert!(folder.ilo(&["--sandbox", "len zeros 1e8"]).err.contains("512 MiB"));
    let loud = r#""x"*11e6"#;
    assert!(folder.ilo(&["--allow-env", loud]).err.contains("ILO-R017"));
    assert_eq!(folder.prints(&["--sandbox", "--max-output-bytes=none", loud]).len(), 11_000_000);
    for flag in
        ["--max-memory=200", "--max-runtime=-1", "--max-runtime=soon", "--max-output-bytes=-1"]
    {
        assert!(folder.ilo(&[flag, "1"]).err.contains("expected"), "{flag}");
    }
}

#[test]
fn a_program_that_waits_for_input_is_ended() {
    let folder = Folder::new();
    let mut command = folder.command(&["--max-runtime=0.05", r#"read "-""#]);
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _kept_open = child.stdin.take();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("ILO-R016"));
}

#[cfg(target_os = "linux")]
#[test]
fn children_end_with_a_program_that_passes_a_limit() {
    let folder = Folder::new();
    let script =
        r#"write "a"(run-bg "sleep"["300"]);run "sh"["-c","sleep 300 & echo $! >b; wait"]"#;
    assert!(folder.ilo(&["--max-runtime=2", script]).err.contains("ILO-R016"));
    ["a", "b"].iter().filter_map(|name| folder.read(name)).for_each(|id| wait_until_gone(&id));
}
