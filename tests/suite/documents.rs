//! Every example in `README.md`, `SPEC.md` and `docs/` does what its page says.
//!
//! The word after a block's opening fence says how it is tested:
//!
//! - `ilo`: a program with `-- out:` or `-- err:` lines, as for `ilo test`. The first needs no `-- run:`.
//! - `console`: each `$ ` line is run by `sh`, and prints the lines under it. Its folder has an
//!   `mcp.json` that names the test server.
//! - another language: it is not ilo, and is not run here.
//!
//! Either runs in a folder that has `examples`.
#![cfg(unix)]

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::json;

use crate::mcp_client::{folder_with, server};
use crate::support::{Folder, ILO, files_in, finish, project};

/// Each fenced block of a page, with its language.
fn blocks(page: &Path) -> Vec<(String, String)> {
    let text = fs::read_to_string(page).unwrap();
    let fenced = text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

fn program_fault(program: &str) -> Option<String> {
    let first =
        ["\n-- run:", "\n-- out:", "\n-- err:"].iter().filter_map(|it| program.find(it)).min();
    let (code, tests) = program.split_at(first.unwrap_or_default());
    let run = if tests.starts_with("\n-- run:") { "" } else { "\n-- run:" };
    let folder = Folder::new();
    symlink(project("examples"), folder.path("examples")).unwrap();
    let ran = folder.write("a.ilo", [code, run, tests].concat()).ilo(&["test", "a.ilo"]);
    (ran.status != Some(0)).then(|| format!("{program}\n{}{}", ran.out, ran.err))
}

fn transcript_fault(transcript: &str) -> Option<String> {
    let binaries = Path::new(ILO).parent().unwrap().display();
    let path = format!("{binaries}:{}", env::var("PATH").unwrap());
    let folder = folder_with(json!({"shop": server(&[])}));
    symlink(project("examples"), folder.path("examples")).unwrap();
    format!("\n{transcript}").split("\n$ ").skip(1).find_map(|exchange| {
        let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let mut shell = Command::new("sh");
        let ran =
            finish(shell.args(["-c", line]).current_dir(folder.path("")).env("PATH", &path), "");
        let printed = ran.out + &ran.err;
        (printed.trim_end() != shown.trim_end()).then(|| format!("$ {line}\n{printed}"))
    })
}

#[test]
fn every_example_does_what_its_page_says() {
    let mut pages: Vec<PathBuf> = files_in(&project("docs"), "md");
    pages.retain(|page| !page.ends_with("guide.md"));
    pages.extend(["README.md", "SPEC.md"].map(project));
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in &pages {
        for (language, body) in blocks(page) {
            let runs_ilo = |line: &str| line.trim_start_matches("$ ").starts_with("ilo ");
            let fault = match language.as_str() {
                "ilo" => program_fault(&body),
                "console" => transcript_fault(&body),
                _ if language.is_empty() || body.lines().any(runs_ilo) => {
                    Some(format!("{body}\nis not run: mark it `ilo` or `console`"))
                }
                _ => continue,
            };
            count += 1;
            faults.extend(fault.map(|fault| format!("{}:\n{fault}", page.display())));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(count > 20, "only {count} examples");
}

/// The guide spends no tokens on showing its example's output.
#[test]
fn the_example_in_the_guide_runs() {
    let [(_, program)] = &blocks(&project("docs/guide.md"))[..] else { panic!("test the new one") };
    let orders = "city,paid,total\nYork,yes,2\nBath,no,9\nYork,yes,1.5\n";
    assert_eq!(Folder::new().write("orders.csv", orders).ilo(&[program]).out, "York: 3.50\n");
}
