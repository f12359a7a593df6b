//! Launchers, limits on memory, and how work is cut for processes and threads.

use rcd_weno::internals::load_balance::{Share, cut, learn};
use rcd_weno::internals::{Partition, Throttle, cgroup_limit, launched};
use std::time::Duration;
#[test]
fn a_launch_is_told_from_a_batch_script() {
    let seen = |set: &[(&str, usize)]| {
        launched(|name| set.iter().find(|own| own.0 == name).map(|own| own.1), || false)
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

#[test]
fn an_interactive_shell_is_one_process_until_it_starts_a_launcher() {
    let shell = [
        ("SLURM_PTY_PORT", 40_000),
        ("SLURM_STEP_ID", 0),
        ("SLURM_STEP_NUM_TASKS", 4),
        ("SLURM_NTASKS", 4),
        ("SLURM_PROCID", 0),
        ("PMI_SIZE", 4),
    ];
    let seen = |more: &[(&str, usize)], is_task| {
        launched(|name| more.iter().chain(&shell).find(|own| own.0 == name).map(|own| own.1), || is_task)
    };
    assert_eq!(seen(&[], false), None);
    assert_eq!(seen(&[], true), Some((0, 4)));
    assert_eq!(seen(&[("OMPI_COMM_WORLD_SIZE", 2)], false), Some((0, 2)));
    assert_eq!(seen(&[("MPI_LOCALNRANKS", 3), ("PMI_SIZE", 3), ("PMI_RANK", 1)], false), Some((1, 3)));
}

#[test]
fn a_jobs_limit_is_found_above_its_own_cgroup() {
    let read = |path: &std::path::Path| match path.to_str()? {
        "/sys/fs/cgroup/slurm/job_7/step_0/memory.max" => Some("max\n".into()),
        "/sys/fs/cgroup/slurm/job_7/memory.max" => Some("4000\n".into()),
        "/sys/fs/cgroup/slurm/memory.max" => Some("9000\n".into()),
        "/sys/fs/cgroup/memory/slurm/memory.limit_in_bytes" => Some("2000\n".into()),
        _ => None,
    };
    assert_eq!(cgroup_limit("0::/slurm/job_7/step_0\n", read), Some(4000));
    assert_eq!(cgroup_limit("5:cpu:/a\n4:memory:/slurm/job_7\n", read), Some(2000));
    assert_eq!(cgroup_limit("0::/\n", read), None);
}

#[test]
fn blocks_are_compact_and_cover_the_grid() {
    let splits = |cells: &[usize], blocks| Partition::new(cells, blocks).map(|partition| partition.splits);
    assert_eq!(splits(&[1024; 3], 1000), Some([5, 10, 20]));
    assert_eq!(splits(&[1920, 480], 8), Some([4, 2, 1]));
    assert_eq!(splits(&[400, 1], 7), Some([7, 1, 1]));
    assert_eq!(splits(&[16, 16], 7), None);
    assert_eq!(
        crate::support::Sandbox::new().ok("block --cells 1024x1024x1024 --ranks 1000"),
        "205x103x52\n"
    );
    let partition = Partition::new(&[37, 23, 11], 12).unwrap();
    let size = |block| (0..3).map(|a| partition.range(a, partition.place(block)[a]).len()).product::<usize>();
    assert_eq!((0..12).map(size).sum::<usize>(), 37 * 23 * 11);
}

#[test]
fn costly_layers_and_a_slow_core_move_the_cut() {
    let workers = &mut [Share::default(); 2];
    cut(workers, 0, (0..100).map(|layer| if layer < 20 { 4.0 } else { 1.0 }));
    assert_eq!(workers[1].first, 20);
    for _ in 0..100 {
        cut(workers, 0, [1.0; 100].into_iter());
        workers
            .iter_mut()
            .zip([3e-6, 1e-6])
            .for_each(|(worker, seconds)| worker.spent = Duration::from_secs_f64(worker.cost * seconds));
        learn(workers);
    }
    assert_eq!(workers[1].first, 25);
}

/// The share of 10,000 stages that two threads get, if they then take this long for 1 ms of work each.
fn share_of_two(throttle: &mut Throttle, micros: u64) -> f64 {
    let stages = (0..10_000).filter(|_| {
        let is_shared = throttle.threads == 2;
        let [spent, ideal] = if is_shared { [micros, 1000] } else { [2000; 2] }.map(Duration::from_micros);
        throttle.record(spent, ideal);
        is_shared
    });
    stages.count() as f64 / 1e4
}

#[test]
fn a_thread_rests_while_it_does_not_pay_and_then_comes_back() {
    let mut throttle = Throttle::new(2);
    assert_eq!(share_of_two(&mut throttle, 1200), 1.0);
    assert!(share_of_two(&mut throttle, 3000) < 0.03);
    assert!(share_of_two(&mut throttle, 1200) > 0.85);
}
