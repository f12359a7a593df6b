//! What a figure calls a flow, a grid or a variable.

use crate::law::Variable;

/// The built-in cases, by the names that the literature has for them.
const CASES: &[(&str, &str)] = &[
    ("alfven-wave", "Alfvén wave"),
    ("alfven-wave-3d", "Alfvén wave in 3D"),
    ("brio-wu", "Brio and Wu's shock tube"),
    ("cylinder", "Bow shock of a cylinder"),
    ("double-mach", "Double Mach reflection"),
    ("double-rarefaction", "Double rarefaction"),
    ("explosion", "Spherical explosion"),
    ("implosion", "Implosion"),
    ("kelvin-helmholtz", "Kelvin-Helmholtz instability"),
    ("lax", "Lax's shock tube"),
    ("manufactured", "Manufactured solution"),
    ("mhd-blast", "Magnetised blast"),
    ("mhd-shock", "Oblique MHD shock"),
    ("orszag-tang", "Orszag-Tang vortex"),
    ("plane-shock", "Oblique plane shock"),
    ("quadrants", "Four-quadrant Riemann problem"),
    ("race-explosion", "Cylindrical explosion"),
    ("race-ripples", "Cylindrical shock in rippled gas"),
    ("rayleigh-taylor", "Rayleigh-Taylor instability"),
    ("ryu-jones", "Ryu and Jones's shock tube"),
    ("sedov", "Sedov's blast"),
    ("shock-bubble", "Shock-bubble interaction"),
    ("shock-reflection", "Shock reflection"),
    ("shu-osher", "Shu and Osher's problem"),
    ("sod", "Sod's shock tube"),
    ("step", "Forward-facing step"),
    ("strong-blast", "Strong blast"),
    ("vortex", "Isentropic vortex"),
    ("wave", "Density wave"),
    ("wave-3d", "Density wave in 3D"),
    ("wedge", "Supersonic wedge"),
];

/// The title of the built-in case of this name, or else the name.
pub(crate) fn case_title(name: &str) -> &str {
    CASES.iter().find(|(known, _)| *known == name).map_or(name, |(_, title)| title)
}

pub(crate) fn variable_title(variable: Variable) -> &'static str {
    match variable {
        Variable::Rho => "density",
        Variable::U => "velocity along x",
        Variable::V => "velocity along y",
        Variable::W => "velocity along z",
        Variable::P => "pressure",
        Variable::Bx => "magnetic field along x",
        Variable::By => "magnetic field along y",
        Variable::Bz => "magnetic field along z",
    }
}

/// A grid that is written like `200x50`.
pub(crate) fn grid_title(cells: &str) -> String {
    format!("{} cells", cells.trim_end_matches("x1").replace('x', " × "))
}

/// The data of a benchmark, which is written like `vortex-200x200` or `vortex-800-triangles`.
pub(crate) fn data_title(data: &str) -> String {
    let on_triangles = data.strip_suffix("-triangles");
    let Some((case, size)) = on_triangles.unwrap_or(data).rsplit_once('-') else { return data.into() };
    if !size.split('x').all(|count| count.parse::<usize>().is_ok()) {
        return data.into();
    }
    let size = if on_triangles.is_some() { format!("{size} triangles") } else { grid_title(size) };
    format!("{}, {size}", case_title(case))
}

/// An instruction set, from its [label](crate::Isa::label).
pub(crate) fn isa_title(label: &str) -> String {
    label.to_uppercase().replace("AVX512", "AVX-512")
}
