//! The machine that this process runs on.

use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

pub(crate) fn cpu() -> String {
    let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let brand = system.cpus().first().map_or("", |cpu| cpu.brand().trim());
    let brand = if brand.is_empty() { std::env::consts::ARCH } else { brand };
    // Virtual machines often give one brand to several generations.
    let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        details.lines().filter_map(|l| l.split_once(':')).find(|f| f.0.trim() == name).map(|f| f.1.trim())
    };
    match (field("cpu family"), field("model")) {
        (Some(family), Some(model)) => format!("{brand} (family {family}, model {model})"),
        _ => brand.into(),
    }
}

/// The bytes of memory that this process may use, if known.
pub(crate) fn memory() -> Option<u64> {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    let total = Some(system.total_memory()).filter(|&total| total > 0)?;
    Some(system.cgroup_limits().map_or(total, |limits| limits.total_memory.min(total)))
}
