//! Writing files, streams and child processes, on a real system.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::support::{Folder, ILO, finish, wait_until_gone};

/// Without a sandbox, and through the open folder of one.
const ROUTES: [&str; 2] = ["--no-hints", "--allow-write=."];

#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_contents() {
    for route in ROUTES {
        // Past the limit on a file's size, a write fails if the signal is ignored, and else is killed.
        for (trap, status) in [("trap '' XFSZ;", Some(1)), ("", None)] {
            let folder = Folder::new();
            folder.write("data", "old");
            let shell = format!("{trap} ulimit -c 0; ulimit -f 1; exec \"$0\" \"$@\"");
            let mut command = Command::new("sh");
            command.args(["-c", &shell, ILO, route, r#"write "data"("x"*99999)"#]);
            let ran = finish(command.current_dir(folder.path("")), "");
            assert_eq!((ran.status, folder.read("data").unwrap()), (status, "old".into()));
            if status.is_some() {
                assert!(ran.err.contains("File too large"), "{ran:?}");
                assert_eq!(folder.prints(&[r#"lsd ".""#]), "data");
            }
        }
    }
}

#[test]
fn a_write_keeps_permissions_and_follows_a_link() {
    for route in ROUTES {
        let folder = Folder::new();
        folder.write("in/real", "old");
        fs::set_permissions(folder.path("in/real"), Permissions::from_mode(0o750)).unwrap();
        symlink("in/real", folder.path("link")).unwrap();
        symlink("in/new", folder.path("dangling")).unwrap();
        folder.prints(&[route, r#"write "link" "a";write "dangling" "b""#]);
        assert!(folder.path("link").is_symlink() && folder.path("dangling").is_symlink());
        assert_eq!(folder.read("in/real").unwrap() + &folder.read("in/new").unwrap(), "ab");
        assert_eq!(fs::metadata(folder.path("in/real")).unwrap().permissions().mode(), 0o100750);
    }
}

#[test]
fn a_full_disk_is_an_err() {
    let script = r#"?(write "/dev/full" "x"){~v:"written";^e:e}"#;
    assert!(Folder::new().prints(&[script]).contains("No space left"));
}

#[test]
fn writes_to_standard_output_keep_their_place() {
    let script = r#"print 1;write "/dev/stdout" "2\n";write "-" [3];4"#;
    assert_eq!(Folder::new().prints(&[script]), "1\n2\n3\n4");
}

#[test]
fn a_named_pipe_can_be_written_and_read() {
    let script = r#"run "mkfifo"["p"];run-bg "sh"["-c","x=$(cat p); printf 'n\n%s' $x >q"]
write "p" "7";wh !(fsize "q"??0){sleep 5};run-bg "cp"["q","p"];rows "p""#;
    assert_eq!(Folder::new().prints(&[script]), "{n: 7}");
}

/// Each answer is awaited before the next line is sent.
#[test]
fn a_loop_answers_each_line_as_it_arrives() {
    for script in [r#"@l lines "-"{print len l}"#, r#"@r rows "-"{print r.n}"#] {
        let folder = Folder::new();
        let mut command = folder.command(&["--max-runtime", "100", script]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for (line, answer) in [("{\"n\":7}\n", "7"), ("{\"n\": 8}\n", "8")] {
            child.stdin.as_ref().unwrap().write_all(line.as_bytes()).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), answer);
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_loop_over_a_file_holds_little_of_it() {
    let folder = Folder::new();
    let cell = "x".repeat(1000);
    folder.write("a.jsonl", format!("{{\"n\":1,\"t\":\"{cell}\"}}\n").repeat(8000));
    folder.write("a.csv", "n,t\n".to_owned() + &format!("1,{cell}\n").repeat(8000));
    let script =
        r#"n=0;@r rows "a.jsonl"{n+=r.n};@r rows "a.csv"{n+=r.n};@l lines "a.csv"{n+=1};n"#;
    assert_eq!(folder.prints(&["--max-memory", "2M", script]), "24001");
}

#[test]
fn arguments_reach_a_child_as_they_are() {
    let script = r#"run("printf",["%s|",'$HOME',"a b","*",";ls",2]).stdout"#;
    assert_eq!(Folder::new().prints(&[script]), "$HOME|a b|*|;ls|2|");
}

#[test]
fn full_pipes_hold_nothing_up() {
    let script = r#"r=run "sh"["-c","head -c 300000 /dev/zero >&2; cat"]("x"*500000)
[len r.stdout,len r.stderr,r.code]"#;
    assert_eq!(Folder::new().prints(&[script]), "500000\n300000\n0");
}

#[test]
fn a_child_past_the_output_cap_is_killed_with_its_family() {
    let folder = Folder::new();
    let script = r#"?(run "sh"["-c","sleep 300 & echo $! >id; yes"]){~v:"ended";^e:e}"#;
    assert!(folder.prints(&[script]).contains("10 MiB"));
    wait_until_gone(&folder.read("id").unwrap());
}

#[test]
fn a_size_that_the_system_cannot_give_is_an_error() {
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -v 1000000; exec \"$0\" 'len zeros 2e8'", ILO]);
    let ran = finish(&mut command, "");
    assert!(ran.status == Some(1) && ran.err.contains("cannot give 1525 MiB"), "{ran:?}");
}
