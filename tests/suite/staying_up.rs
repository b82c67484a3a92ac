//! No one request ends or freezes a server or an embedding. A freeze shows as a hang.

use std::cell::Cell;
use std::process::Command;
use std::time::Duration;

use ilo::internals::diagnostic::{Code, Diagnostic};
use ilo::internals::runtime::sorting::sort_costly_by;
use ilo::internals::runtime::{Budget, Interrupt};
use ilo::{Compiler, Error, Limits};
use serde_json::{Value as Json, json};

use crate::support::{Folder, finish};

#[derive(Clone, Copy, Debug)]
enum Protocol {
    Serv,
    Mcp,
}

impl Protocol {
    const BOTH: [Protocol; 2] = [Protocol::Serv, Protocol::Mcp];

    fn command(self) -> &'static str {
        match self {
            Protocol::Serv => "serv",
            Protocol::Mcp => "mcp",
        }
    }

    fn request(self, id: usize, program: &str) -> Json {
        let call = json!({"name": "run", "arguments": {"program": program}});
        match self {
            Protocol::Serv => json!({"program": program}),
            Protocol::Mcp => {
                json!({"jsonrpc": "2.0", "id": id, "method": "tools/call", "params": call})
            }
        }
    }

    /// The reply to each program, from a server that then still answers another.
    fn replies(self, mut server: Command, programs: &[&str]) -> Vec<String> {
        let requests = programs.iter().chain(&["12000+345"]).enumerate();
        let input: String =
            requests.map(|(id, it)| format!("{}\n", self.request(id, it))).collect();
        let ran = finish(&mut server, &input);
        assert_eq!(ran.status, Some(0), "{self:?}: {ran:?}");
        let mut replies: Vec<_> =
            ran.out.lines().filter(|it| !it.contains("\"ready\"")).map(str::to_owned).collect();
        assert!(replies.pop().unwrap().contains("12345") && replies.len() == programs.len());
        replies
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_server_outlives_requests_that_take_all_the_memory() {
    let hogs = [
        r#"xs=[];@i 0..20000{xs+="{i}"+"x"*100000};len xs"#,
        r#"s="ab";wh true{s=s+s}"#,
        r#"xs=[];wh true{xs+="x"*5e6}"#,
        r#"s="x"*6e7;@c s{}"#,
        r#"parse("["+"1,"*2e7+"1]","yaml")"#,
        r#"par-map{xs=[];wh true{xs+="x"*(50000+_)}}[1,2]"#,
    ];
    let folder = Folder::new();
    for protocol in Protocol::BOTH {
        let server = folder.limited_command("-d 600000", &[protocol.command()]);
        for reply in protocol.replies(server, &hogs) {
            assert!(reply.contains("ILO-R019"), "{protocol:?}: {reply}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_server_refuses_a_program_that_it_has_not_the_memory_to_verify() {
    let folder = Folder::new();
    let programs =
        [format!("len[{}]", "1,".repeat(1_000_000)), format!("len \"{}\"", "1,".repeat(1_000_000))];
    let replies = Protocol::Serv
        .replies(folder.limited_command("-d 600000", &["serv"]), &[&programs[0], &programs[1]]);
    assert!(replies[0].contains("ILO-P103") && replies[1].contains("2000000"), "{replies:?}");
}

#[test]
fn a_server_keeps_its_time_limit_whatever_the_regex() {
    let programs = [
        (r#"len rgx ("(?i)"+'\p{Any}'*50000) "a""#, "too long to compile"),
        (r#"len rgx ("(?i)["+'[\s\S]'*50000+"]") "a""#, "too long to compile"),
        (
            r#"seed 1;s=join map{"ab"[rnd 0 1]}range 0 9000 "";rgx '[ab]*a[ab]{5000}c' (s*2000)"#,
            "ILO-R016",
        ),
        (r#"rgxsub('(a?)'*2000+'\b$',"$1","é"+"a"*1e7)"#, "ILO-R016"),
    ];
    for protocol in Protocol::BOTH {
        let folder = Folder::new();
        let server = folder.command(&[protocol.command(), "--max-runtime=2"]);
        for (reply, (_, part)) in
            protocol.replies(server, &programs.map(|it| it.0)).iter().zip(programs)
        {
            assert!(reply.contains(part), "{protocol:?}: {reply}");
        }
    }
}

#[test]
fn a_sort_in_pieces_is_stable_and_soon_gives_up() {
    let shuffled: Vec<_> = (0..50_000_usize).map(|at| (at * 7919 % 1000, at)).collect();
    let (interrupt, comparisons) = (Interrupt::default(), Cell::new(0));
    Budget::new(interrupt.clone(), None, None).enter(|| {
        let mut items = shuffled.clone();
        sort_costly_by(&mut items, |a, b| a.0.cmp(&b.0));
        assert!(items.is_sorted());
        sort_costly_by(&mut shuffled.clone(), |a, b| {
            if comparisons.replace(comparisons.get() + 1) == 10_000 {
                interrupt.raise(Diagnostic::unplaced(Code::R016, "time"));
            }
            a.cmp(b)
        });
    });
    assert!(comparisons.get() < 11_000);
}

const LOUD: [&str; 4] = [
    r#""x"*1000000"#,
    r#"panic("x"*1000000)"#,
    "fail>R n t;^*\"x\" 1000000\nfail()+1",
    "fail>R n t;^*\"x\" 1000000",
];

#[test]
fn the_output_limit_covers_results_and_errors() {
    let (folder, limit) = (Folder::new(), "--max-output-bytes=1000");
    for program in LOUD.into_iter().chain(["tool t\"\" x:t>R _ t\nwh true{t \"xx\"}"]) {
        for style in ["--text", "--json"] {
            let ran = folder.ilo(&[limit, style, program]);
            assert!(ran.status == Some(1) && ran.out.len() + ran.err.len() < 10_000, "{program}");
        }
    }
    for protocol in Protocol::BOTH {
        for reply in protocol.replies(folder.command(&[protocol.command(), limit]), &LOUD) {
            assert!(reply.contains("limit") && reply.len() < 3000, "{protocol:?}: {}", reply.len());
        }
    }
}

#[test]
fn an_embedding_keeps_its_limits_on_output_and_time() {
    let limits =
        Limits { output_bytes: Some(1000), runtime: Some(Duration::from_secs(1)), memory: None };
    let endless_search = r#"rgxtest '\b[ab]*a[ab]{5000}c' ("é "+"ab"*1e7)"#;
    for program in [LOUD[0], LOUD[1], LOUD[2], endless_search] {
        let outcome = Compiler::default().limits(limits).compile(program).unwrap().run(&[]);
        let Err(Error::Stopped(report)) = outcome else { panic!("{program} was not stopped") };
        assert!(report.message.contains("limit") && report.text.len() < 3000, "{program}");
    }
}

#[test]
fn a_server_keeps_its_time_limit_in_any_long_builtin() {
    let programs = [
        "a=[1];@i 0..60{a=[a,a]};rank{a}{x:1,y:2}",
        r#"commonprefix(rep 100000("x"*1e7))"#,
        r#"s="x"*1e7;max([s+"a",s+"b"]*100000)"#,
        r#"s="x"*1e7;starts(s+"a",rep 100000(s+"b"))"#,
        r#"unescape("&\0"*2e7)"#,
        "a=range 0 200000;diff a (shuffle a)",
        r#"sql ":memory:" "select printf('%.*c',3e7,'a') like '%'||printf('%.*c',4e4,'a')||'b'""#,
    ];
    let folder = Folder::new();
    let server = folder.command(&["serv", "--max-runtime=0.5"]);
    for (reply, program) in Protocol::Serv.replies(server, &programs).iter().zip(programs) {
        assert!(reply.contains("ILO-R016"), "{program}: {reply}");
    }
}

#[test]
fn a_thread_ends_with_its_request() {
    let programs = [
        r#"spawn{k>store-wait "go";store-set k 1}"late""#,
        r#"store-set "go" 1;store-wait("late",nil,1000)??"never""#,
    ];
    let folder = Folder::new();
    let replies = Protocol::Serv.replies(folder.command(&["serv"]), &programs);
    assert!(replies[0].contains(r#""ok":null"#) && replies[1].contains("never"), "{replies:?}");
}
