//! How much memory this process may use.

use std::fs::read_to_string;
use std::path::Path;

const WHEN_UNKNOWN: u64 = 4 << 30;
const MOST: u64 = 7_000_000_000;

/// Half of what the machine or the tightest enclosing cgroup has, and at most 7 GB.
pub fn default_budget() -> u64 {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = cgroup_limit(Path::new("/sys/fs/cgroup"), &groups).unwrap_or(u64::MAX);
    (machine_memory().unwrap_or(WHEN_UNKNOWN).min(limit) / 2).min(MOST)
}

fn machine_memory() -> Option<u64> {
    let text = read_to_string("/proc/meminfo").ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (base, file) = match controllers {
            "" => (root.to_path_buf(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |folder: &Path| read_to_string(base.join(folder).join(file)).ok()?.trim().parse::<u64>().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tightest_enclosing_group_counts() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("job/step")).unwrap();
        std::fs::write(root.path().join("job/memory.max"), "1000000\n").unwrap();
        std::fs::write(root.path().join("job/step/memory.max"), "max\n").unwrap();
        assert_eq!(super::cgroup_limit(root.path(), "0::/job/step\n"), Some(1_000_000));
        assert_eq!(super::cgroup_limit(root.path(), "0::/\n"), None);
    }
}
