//! The processes that a launcher such as `mpirun` or `srun` has started together with this one.

#[cfg(feature = "mpi")]
mod mpi;

use crate::error::{Error, Result};
use crate::solver::ranks::World;
use std::sync::OnceLock;

/// Lets each process of a launch do a job of its own.
const APART: &str = "RCD_APART";

static WORLD: OnceLock<(World, usize)> = OnceLock::new();

/// This process alone, unless [`join`] has found others.
pub(crate) fn world() -> World {
    WORLD.get().map_or_else(World::default, |joined| joined.0)
}

/// How many of them share this machine's cores and memory.
pub(crate) fn on_this_machine() -> usize {
    WORLD.get().map_or(1, |joined| joined.1)
}

/// This process's number and the count of all, by the launcher's variables, if it started several.
fn launched(variable: impl Fn(&str) -> Option<usize>) -> Option<(usize, usize)> {
    let launchers = [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ];
    // A batch script has SLURM_NTASKS too, and is one process; only a step has a number.
    let step = || {
        variable("SLURM_STEP_ID")
            .or(variable("SLURM_PROCID").filter(|&rank| rank > 0))
            .and(Some(("SLURM_PROCID", "SLURM_NTASKS")))
    };
    let found = launchers
        .into_iter()
        .chain(step())
        .find_map(|(rank, size)| Some((variable(rank).unwrap_or(0), variable(size)?)));
    found.filter(|&(_, size)| size > 1)
}

/// Ends a process's part in a run: given its status and whether it has an error to tell, `speak` is
/// called in just one process. Returns the status of all.
pub(crate) type Leave = Box<dyn FnOnce(u8, bool, &dyn Fn()) -> u8>;

/// Joins the other processes, if there are any.
pub(crate) fn join() -> (Result<()>, Leave) {
    let alone = |speaks: bool| -> Leave {
        Box::new(move |status, _, speak| {
            // The launcher stops all when one ends, so those with nothing to say wait for the one that has.
            if speaks {
                speak()
            } else {
                std::thread::sleep(std::time::Duration::from_secs(1))
            }
            status
        })
    };
    let found = launched(|name| std::env::var(name).ok()?.trim().parse().ok());
    let Some((rank, size)) = found.filter(|_| std::env::var_os(APART).is_none_or(|value| value.is_empty()))
    else {
        return (Ok(()), alone(true));
    };
    #[cfg(feature = "mpi")]
    let why = match mpi::join() {
        Ok((world, sharers, leave)) => {
            WORLD.get_or_init(|| (world, sharers));
            return (Ok(()), leave);
        }
        Err(why) => why,
    };
    #[cfg(not(feature = "mpi"))]
    let why = "this rcd was built without MPI; install it with `--features mpi`";
    let problem = format!(
        "{size} processes were started, and each would do the whole job: {why}. If each has a job and a folder of its own, set {APART}=1"
    );
    (Err(Error::Input(problem)), alone(rank == 0))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_launch_is_told_from_a_batch_script() {
        let seen = |set: &[(&str, usize)]| {
            super::launched(|name| set.iter().find(|own| own.0 == name).map(|own| own.1))
        };
        let script = [("SLURM_NTASKS", 8), ("SLURM_PROCID", 0)];
        let within = |more: &[(&str, usize)]| seen(&[more, &script].concat());
        assert_eq!(
            [seen(&[]), within(&[]), within(&[("SLURM_STEP_ID", 0), ("SLURM_STEP_NUM_TASKS", 1)])],
            [None; 3]
        );
        assert_eq!(within(&[("SLURM_STEP_NUM_TASKS", 4), ("SLURM_PROCID", 3)]), Some((3, 4)));
        assert_eq!(within(&[("OMPI_COMM_WORLD_SIZE", 2), ("OMPI_COMM_WORLD_RANK", 1)]), Some((1, 2)));
    }
}
