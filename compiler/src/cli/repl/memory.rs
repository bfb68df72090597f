//! How much memory there is, and how much a process takes. All in megabytes.

use rustix::process::Pid;
use std::fs::read_to_string;
use std::path::Path;

/// What the machine has left, or a control group around camplc if that is less.
pub fn available() -> Option<u64> {
    let machine = field(&read_to_string("/proc/meminfo").ok()?, "MemAvailable:")? >> 10;
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/"));
    let around = Path::new(own.unwrap_or_default()).ancestors();
    Some(around.filter_map(left_in_group).fold(machine, u64::min))
}

/// Cached files are not counted as taken, since they give way.
fn left_in_group(group: &Path) -> Option<u64> {
    let read = |name| read_to_string(Path::new("/sys/fs/cgroup").join(group).join(name)).ok();
    let limit = field(&read("memory.max")?, "")?;
    Some(limit.saturating_sub(field(&read("memory.stat")?, "anon ")?) >> 20)
}

pub fn taken_by(process: Pid) -> Option<u64> {
    let status = read_to_string(format!("/proc/{}/status", process.as_raw_pid())).ok()?;
    Some((field(&status, "VmRSS:")? + field(&status, "VmSwap:").unwrap_or(0)) >> 10)
}

/// The number after a name, at the start of a line.
fn field(text: &str, name: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(name))?;
    rest.split_whitespace().next()?.parse().ok()
}
