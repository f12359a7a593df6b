//! The signals that stop a run at a checkpoint.

use crate::harness::error::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// Notes the number of an interrupting signal. Signals often come in pairs (`timeout` sends two),
/// so a second one changes nothing.
pub(super) fn catch() -> Result<Arc<AtomicUsize>> {
    let caught = Arc::<AtomicUsize>::default();
    for signal in [SIGINT, SIGTERM].into_iter().chain(others()) {
        signal_hook::flag::register_usize(signal, caught.clone(), signal as usize)
            .map_err(|e| Error::Failed(format!("cannot catch signals: {e}")))?;
    }
    Ok(caught)
}

/// A closed terminal and the warnings of batch schedulers, unless they are ignored, as under `nohup`.
#[cfg(unix)]
#[allow(unsafe_code)]
fn others() -> impl Iterator<Item = i32> {
    [libc::SIGHUP, libc::SIGUSR1, libc::SIGUSR2, libc::SIGXCPU].into_iter().filter(|&signal| {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction != libc::SIG_IGN
        }
    })
}

#[cfg(not(unix))]
fn others() -> impl Iterator<Item = i32> {
    std::iter::empty()
}
