//! A flow that is seen from a moving frame, is turned by an angle, or falls freely is the same flow.

use crate::support::{TO_THE_END, fast, solve};
use proptest::prelude::*;
use rcd_weno::{Boundary, Grid, Primitive, Problem};
use std::array::from_fn;
use std::f64::consts::TAU;

/// An ellipsoid of other gas in the middle of a periodic unit box. Around it, density and the speed of
/// sound are 1.
#[derive(Clone, Copy, Debug)]
struct Blob {
    density: f64,
    /// Over that of the gas around it.
    pressure: f64,
    /// By which it is turned about z.
    angle: f64,
}

#[derive(Clone, Copy, Debug)]
struct Observer {
    /// The Mach number that the gas has at the end, and its direction.
    mach: f64,
    azimuth: f64,
    elevation: f64,
    /// Whether the gas gains that speed by falling from rest.
    falls: bool,
}

const AT_REST: Observer = Observer { mach: 0.0, azimuth: 0.0, elevation: 0.0, falls: false };

/// What does not depend on the observer.
#[derive(Debug)]
struct Invariants {
    density: [f64; 2],
    /// Over the pressure of the gas around.
    pressure: [f64; 2],
    /// That of the motion relative to the frame in which the gas began at rest.
    kinetic_energy: f64,
    /// How many cells the blob lies from where that frame has taken it.
    offset: f64,
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, 0.0], |[low, high], value| [low.min(value), high.max(value)])
}

fn observe<const D: usize>(cells: usize, blob: Blob, observer: Observer, time: f64) -> Invariants {
    let Observer { mach, azimuth, elevation, falls } = observer;
    let level = if D == 3 { elevation.cos() } else { 1.0 };
    let direction = [level * azimuth.cos(), level * azimuth.sin(), elevation.sin()];
    let velocity: [f64; D] = from_fn(|a| mach * direction[a]);
    let grid = Grid::new([[-0.5, 0.5]; D], [cells; D]).unwrap();
    let mut problem = Problem::new(grid, time, Boundary::Periodic, move |x| {
        let (sin, cos) = blob.angle.sin_cos();
        let along = (cos * x[0] + sin * x[1]) / 0.3;
        let across = (cos * x[1] - sin * x[0]) / 0.22;
        let above = x.get(2).map_or(0.0, |z| z / 0.26);
        let is_inside = along * along + across * across + above * above < 1.0;
        Primitive {
            rho: if is_inside { blob.density } else { 1.0 },
            velocity: if falls { [0.0; D] } else { velocity },
            p: if is_inside { blob.pressure / 1.4 } else { 1.0 / 1.4 },
        }
    });
    if falls {
        problem.gravity = velocity.map(|part| part / time);
    }
    let solver = solve(&problem, &fast(), TO_THE_END);
    let states: Vec<_> =
        grid.indices().map(|cell| (grid.centre(cell), solver.field().primitive(cell))).collect();

    // The phase of the longest wave in the density tells where the blob is.
    let offset = |a: usize| {
        let travelled = velocity[a] * time * if falls { 0.5 } else { 1.0 };
        let part = |wave: fn(f64) -> f64| -> f64 {
            states.iter().map(|(x, w)| (w.rho - 1.0) * wave(TAU * (x[a] - travelled))).sum()
        };
        (part(f64::sin) / part(f64::cos)).atan().abs() / TAU * cells as f64
    };
    let kinetic = |w: &Primitive<f64, D>| {
        (0..D).map(|a| 0.5 * w.rho * (w.velocity[a] - velocity[a]).powi(2)).sum::<f64>()
    };
    Invariants {
        density: range(states.iter().map(|(_, w)| w.rho)),
        pressure: range(states.iter().map(|(_, w)| 1.4 * w.p)),
        kinetic_energy: states.iter().map(|(_, w)| kinetic(w)).sum::<f64>() / states.len() as f64,
        offset: (0..D).map(offset).fold(0.0, f64::max),
    }
}

/// With an even pressure nothing happens at rest, so the blob must only be carried along.
fn contact_is_carried<const D: usize>(
    cells: usize,
    blob: Blob,
    observer: Observer,
) -> Result<(), TestCaseError> {
    let blob = Blob { pressure: 1.0, ..blob };
    let time = f64::min(1.5 / observer.mach, blob.density.min(1.0).sqrt());
    let rest = observe::<D>(cells, blob, AT_REST, 0.0);
    let seen = observe::<D>(cells, blob, observer, time);
    // In slow gas, the narrow valley between the blob and its periodic image is left to the weights.
    let is_fast = !observer.falls && observer.mach * blob.density.min(1.0).sqrt() > 1.5;
    let valley = if is_fast { 0.0 } else { 0.002 * rest.density[1] };
    prop_assert!(seen.density[0] > 0.99 * rest.density[0] - valley, "{seen:?}");
    prop_assert!(seen.density[1] < 1.01 * rest.density[1], "{seen:?}");
    prop_assert!(
        seen.pressure.iter().all(|p| (p - 1.0).abs() < 1e-6) && seen.kinetic_energy < 1e-15,
        "{seen:?}"
    );
    prop_assert!(seen.offset < 0.5, "{seen:?}");
    Ok(())
}

/// A moving grid smears the blast's waves, which costs them kinetic energy. It must not add any, nor ring.
fn blast_is_alike<const D: usize>(cells: usize, blob: Blob, observer: Observer) -> Result<(), TestCaseError> {
    // The fastest wave gets about a tenth of the way through the box.
    let time = 0.1 / f64::max(blob.pressure / blob.density, blob.pressure.sqrt()).sqrt();
    let rest = observe::<D>(cells, Blob { angle: 0.0, ..blob }, AT_REST, time);
    let turned = observe::<D>(cells, blob, AT_REST, time);
    let seen = observe::<D>(cells, blob, observer, time);
    let share = |other: &Invariants| other.kinetic_energy / rest.kinetic_energy;
    prop_assert!((0.9..1.1).contains(&share(&turned)), "{turned:?} against {rest:?}");
    prop_assert!((0.35..1.1).contains(&share(&seen)), "{seen:?} against {rest:?}");
    let ringing = 0.03 * (blob.pressure - 1.0);
    prop_assert!(seen.pressure[0] > rest.pressure[0] - ringing, "{seen:?} against {rest:?}");
    prop_assert!(
        seen.pressure[1] < rest.pressure[1].max(blob.pressure) + ringing,
        "{seen:?} against {rest:?}"
    );
    prop_assert!(seen.density[0] > 0.8 * rest.density[0], "{seen:?} against {rest:?}");
    Ok(())
}

/// Even in the logarithm, with the greatest value more often than that would give.
fn between(least: f64, most: f64) -> impl Strategy<Value = f64> {
    prop_oneof![3 => (least.ln()..most.ln()).prop_map(f64::exp), 1 => Just(most)]
}

fn blobs() -> impl Strategy<Value = Blob> {
    (between(2.0, 100.0), any::<bool>(), between(2.0, 30.0), 0.0..TAU).prop_map(
        |(jump, is_light, pressure, angle)| Blob {
            density: if is_light { 1.0 / jump } else { jump },
            pressure,
            angle,
        },
    )
}

fn observers() -> impl Strategy<Value = Observer> {
    (between(0.3, 100.0), 0.0..TAU, -1.5..1.5, any::<bool>())
        .prop_map(|(mach, azimuth, elevation, falls)| Observer { mach, azimuth, elevation, falls })
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..super::seeded(48) })]

    #[test]
    fn a_contact_is_carried_in_a_plane(blob in blobs(), observer in observers()) {
        contact_is_carried::<2>(40, blob, observer)?;
    }

    #[test]
    fn a_blast_is_alike_in_a_plane(blob in blobs(), observer in observers()) {
        blast_is_alike::<2>(40, blob, observer)?;
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..super::seeded(8) })]

    #[test]
    fn a_contact_is_carried_in_space(blob in blobs(), observer in observers()) {
        contact_is_carried::<3>(18, blob, observer)?;
    }

    #[test]
    fn a_blast_is_alike_in_space(blob in blobs(), observer in observers()) {
        blast_is_alike::<3>(18, blob, observer)?;
    }
}
