//! The memory that this process may use. Only Linux says; other systems page rather than refuse.

use std::fs;
use std::path::Path;

/// A number of bytes, and what sets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    pub bytes: u64,
    pub source: &'static str,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Allowance {
    /// What no run can exceed, swap included.
    pub most: Option<Limit>,
    /// What runs side by side may share, with no swapping and nothing taken from other programs.
    pub free: Option<u64>,
}

impl Allowance {
    pub fn of_this_process() -> Self {
        Self::read(|path| fs::read_to_string(path).ok())
    }

    fn read(read: impl Fn(&Path) -> Option<String>) -> Self {
        let [limits, machine, groups] = ["/proc/self/limits", "/proc/meminfo", "/proc/self/cgroup"]
            .map(|path| read(Path::new(path)).unwrap_or_default());
        let [total, available, swap] = ["MemTotal:", "MemAvailable:", "SwapTotal:"]
            .map(|label| number_after(label, &machine).map(|kibibytes| kibibytes.saturating_mul(1024)));
        let [address_space, data] = ["Max address space", "Max data size"].map(|label| number_after(label, &limits));
        let group = groups.lines().filter_map(|line| group_limit(line, &read)).min();
        let with_swap = |bytes: Option<u64>| Some(bytes?.saturating_add(swap.unwrap_or(0)));
        let limits = [
            (address_space, "`ulimit -v`"),
            (data, "`ulimit -d`"),
            (with_swap(group), "the memory limit of this job or container"),
            (with_swap(total), "this machine"),
        ];
        Self {
            most: limits.into_iter().filter_map(|(bytes, source)| Some(Limit { bytes: bytes?, source })).min(),
            free: [address_space, data, group, available].into_iter().flatten().min(),
        }
    }
}

fn number_after(label: &str, text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The least limit of a control group and those above it, from a line of `/proc/self/cgroup`.
fn group_limit(line: &str, read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (mount, file) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max"),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let limit = |group: &Path| read(&Path::new(mount).join(group).join(file))?.trim().parse().ok();
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal:  900 kB\nMemAvailable:  500 kB\nSwapTotal:  100 kB\n");

    fn bytes(files: &[(&str, &str)]) -> (Option<u64>, Option<u64>) {
        let read =
            |path: &Path| files.iter().find(|(name, _)| path == Path::new(name)).map(|(_, text)| (*text).to_owned());
        let Allowance { most, free } = Allowance::read(read);
        (most.map(|limit| limit.bytes), free)
    }

    #[test]
    fn the_tightest_limit_holds() {
        assert_eq!(bytes(&[]), (None, None));
        assert_eq!(bytes(&[MACHINE]), (Some(1_024_000), Some(512_000)));
        let limits = "Max data size   unlimited   unlimited   bytes\nMax address space   4000   unlimited   bytes\n";
        assert_eq!(bytes(&[MACHINE, ("/proc/self/limits", limits)]), (Some(4000), Some(4000)));
    }

    #[test]
    fn a_control_group_is_bound_by_those_above_it() {
        let unified = [
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "7000\n"),
            MACHINE,
        ];
        assert_eq!(bytes(&unified), (Some(7000 + 102_400), Some(7000)));
        let container = [
            ("/proc/self/cgroup", "5:cpu:/a\n4:memory:/docker/a\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "6000\n"),
        ];
        assert_eq!(bytes(&container), (Some(6000), Some(6000)));
    }
}
