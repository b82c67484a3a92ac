//! Ending a server and all that it started, even if ilo is killed.

use std::process::{Child, Command};

/// A process group, led by a shell that outlives ilo only to end it. Dropping it kills them all.
/// Where there is no such shell, it does nothing.
pub struct Group(Option<Child>);

impl Group {
    pub fn around(member: &mut Command) -> Group {
        Group(warden(member))
    }

    pub fn ask_to_end(&self) {
        self.0.iter().for_each(|warden| signal(warden, false));
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(warden) = &mut self.0 {
            signal(warden, true);
            drop(warden.wait());
        }
    }
}

/// The shell waits for the end of its input, which comes however ilo ends.
#[cfg(unix)]
fn warden(member: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    let script = "trap '' TERM; read -r line; kill -TERM 0; sleep 1; kill -KILL 0";
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", script]).process_group(0);
    let warden =
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    member.process_group(warden.id() as i32);
    Some(warden)
}

#[cfg(unix)]
fn signal(warden: &Child, kills: bool) {
    use rustix::process::{Pid, Signal, kill_process_group};

    // It fails only if they have all ended.
    let _ = kill_process_group(
        Pid::from_child(warden),
        if kills { Signal::KILL } else { Signal::TERM },
    );
}

#[cfg(not(unix))]
fn warden(_: &mut Command) -> Option<Child> {
    None
}

#[cfg(not(unix))]
fn signal(_: &Child, _: bool) {}
