//! How fast the core is clocked, and how busy other programs keep the machine.

use cpu_time::ProcessTime;
use std::hint::black_box;
use std::time::Instant;
use sysinfo::System;

/// The core's cycles per nanosecond at this moment, from a chain of integer multiplications. Each takes three
/// cycles on the x86-64 cores of Intel since 2008 and of AMD since Zen. Elsewhere the latency varies.
pub(crate) fn gigahertz() -> Option<f64> {
    const MULTIPLICATIONS: u32 = 10_000;
    const LATENCY: f64 = 3.0;
    let once = || {
        let clock = Instant::now();
        black_box((0..MULTIPLICATIONS).fold(black_box(3_u64), |x, _| x.wrapping_mul(x)));
        LATENCY * f64::from(MULTIPLICATIONS) / (1e9 * clock.elapsed().as_secs_f64())
    };
    // An interrupt seldom meets both.
    cfg!(target_arch = "x86_64").then(|| once().max(once()))
}

/// Watches the CPU time of other processes, from when it is made.
pub(crate) struct OtherWork {
    system: System,
    wall: Instant,
    own: ProcessTime,
}

impl OtherWork {
    pub fn watch() -> Self {
        let mut system = System::new();
        system.refresh_cpu_usage();
        Self { system, wall: Instant::now(), own: ProcessTime::now() }
    }

    /// Whether they have used a tenth of the machine, and at least a third of a core.
    pub fn has_been_heavy(mut self) -> bool {
        let seconds = self.wall.elapsed().as_secs_f64();
        // The system counts in hundredths of a second.
        if seconds < 0.5 {
            return false;
        }
        self.system.refresh_cpu_usage();
        let cores = self.system.cpus().len() as f64;
        let busy_cores = cores * f64::from(self.system.global_cpu_usage()) / 100.0;
        busy_cores - self.own.elapsed().as_secs_f64() / seconds > (0.1 * cores).max(1.0 / 3.0)
    }
}
