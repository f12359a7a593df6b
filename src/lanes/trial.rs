//! A build for tuning, which compiles the passes of one law on one backend.
//!
//! The variable `RCD_TRIAL` asks for one, as docs/architecture.md shows. It refuses to run anything else.

/// A law on grids of so many dimensions.
#[derive(Clone, Copy)]
pub(crate) enum TrialLaw {
    Euler(usize),
    Mhd(usize),
}

/// What `RCD_TRIAL` named when the crate was compiled; `None` in a whole build.
pub(crate) const TRIAL: Option<TrialLaw> = match option_env!("RCD_TRIAL") {
    None => None,
    Some(name) => match name.as_bytes() {
        b"" => None,
        b"euler-2d" => Some(TrialLaw::Euler(2)),
        b"euler-3d" => Some(TrialLaw::Euler(3)),
        b"mhd-2d" => Some(TrialLaw::Mhd(2)),
        b"mhd-3d" => Some(TrialLaw::Mhd(3)),
        _ => panic!("RCD_TRIAL must be euler-2d, euler-3d, mhd-2d or mhd-3d"),
    },
};

#[cold]
pub(crate) fn left_out() -> ! {
    panic!(
        "this build was made with RCD_TRIAL={}, so it runs only that law on such a grid, \
         with the widest vectors",
        option_env!("RCD_TRIAL").unwrap_or_default()
    )
}
