//! How much memory the runs of a long-lived process may hold.

use std::sync::LazyLock;

/// Half of what the system lets this process have, where that is known. A failed allocation ends a
/// process, and the other half is for the step that crosses the limit and for the allocator's waste.
pub fn spare_memory() -> Option<usize> {
    static SPARE: LazyLock<Option<usize>> = LazyLock::new(|| Some(allowance()? as usize / 2));
    *SPARE
}

#[cfg(target_os = "linux")]
use linux::allowance;

#[cfg(not(target_os = "linux"))]
fn allowance() -> Option<u64> {
    None
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs;
    use std::path::Path;

    use rustix::process::{Resource, getrlimit};

    /// The least of the machine's memory, the control group's, and half of what the process's limits
    /// leave. Those count addresses, which the allocator sets aside and never gives back.
    pub fn allowance() -> Option<u64> {
        let [machine, status] = ["/proc/meminfo", "/proc/self/status"].map(read);
        let used = bytes(&status, "VmRSS:").unwrap_or(0);
        let left = |resource| Some(getrlimit(resource).current?.saturating_sub(used) / 2);
        let physical = bytes(&machine, "MemTotal:")
            .map(|main| main + bytes(&machine, "SwapTotal:").unwrap_or(0));
        let bounds = [physical, of_control_group(), left(Resource::Data), left(Resource::As)];
        bounds.into_iter().flatten().min()
    }

    fn read(path: impl AsRef<Path>) -> String {
        fs::read_to_string(path).unwrap_or_default()
    }

    /// The size on a line such as `MemTotal:  512 kB`.
    fn bytes(table: &str, label: &str) -> Option<u64> {
        let size = table.lines().find_map(|line| line.strip_prefix(label))?;
        Some(size.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    }

    /// A group is also held to the limits of those around it. Both versions of the interface count.
    fn of_control_group() -> Option<u64> {
        let limit = |line: &str| {
            let (root, file, group) = match line.split_once(':')?.1.split_once(":/")? {
                ("", group) => ("/sys/fs/cgroup", "memory.max", group),
                ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
                _ => return None,
            };
            let files = Path::new(group).ancestors().map(|it| Path::new(root).join(it).join(file));
            files.filter_map(|file| read(file).trim().parse().ok()).min()
        };
        read("/proc/self/cgroup").lines().filter_map(limit).min()
    }
}
