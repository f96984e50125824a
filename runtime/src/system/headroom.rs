//! How much more memory Linux will give, in bytes. Each is absent where nothing sets a limit.

use std::fs;
use std::path::Path;

/// Where one version of control groups keeps its figures for memory.
struct Hierarchy {
    /// As `/proc/self/cgroup` names it.
    controller: &'static str,
    root: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// In `memory.stat`: cached files, which count as used, but are given up on demand.
    caches: [&'static str; 2],
}

const HIERARCHIES: [Hierarchy; 2] = [
    Hierarchy {
        controller: "memory",
        root: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        usage: "memory.usage_in_bytes",
        caches: ["total_active_file ", "total_inactive_file "],
    },
    Hierarchy {
        controller: "",
        root: "/sys/fs/cgroup",
        limit: "memory.max",
        usage: "memory.current",
        caches: ["active_file ", "inactive_file "],
    },
];

/// The least that the machine and the control groups leave. They count a page only once it is written to.
pub fn physical() -> Option<u64> {
    let machine =
        kib("/proc/meminfo", "MemAvailable:").map(|free| free + kib("/proc/meminfo", "SwapFree:").unwrap_or(0));
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    HIERARCHIES.iter().filter_map(|hierarchy| hierarchy.left(&memberships)).chain(machine).min()
}

/// What the process's own limits leave. They count a page as soon as it is allocated.
pub fn addressable() -> Option<u64> {
    let left =
        |limit, used| Some(number_after("/proc/self/limits", limit)?.saturating_sub(kib("/proc/self/status", used)?));
    [left("Max address space", "VmSize:"), left("Max data size", "VmData:")].into_iter().flatten().min()
}

/// What this process has written to.
pub fn touched() -> u64 {
    let status = |label| kib("/proc/self/status", label);
    // Old kernels give only the sum with mapped files.
    status("RssAnon:").or_else(|| status("VmRSS:")).unwrap_or(0) + status("VmSwap:").unwrap_or(0)
}

impl Hierarchy {
    /// Any group above the process's own may be the tightest. In a container, the root is the container's group.
    fn left(&self, memberships: &str) -> Option<u64> {
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == self.controller).then_some(group)
        })?;
        let left_in = |group: &Path| {
            let read = |file: &str, label| number_after(&format!("{}{}/{file}", self.root, group.display()), label);
            let limit = read(self.limit, "")?;
            let cached = self.caches.iter().filter_map(|label| read("memory.stat", label)).sum();
            Some(limit.saturating_sub(read(self.usage, "").unwrap_or(0).saturating_sub(cached)))
        };
        Path::new(own).ancestors().filter_map(left_in).min()
    }
}

fn kib(file: &str, label: &str) -> Option<u64> {
    number_after(file, label).map(|kib| kib * 1024)
}

fn number_after(file: &str, label: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
