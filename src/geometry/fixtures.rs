//! Plain meshes, for tests and previews.

use super::{Mesh, Vec3};

/// `cells` × `cells` squares over [-1, 1]², each point placed by `place`.
pub fn sheet(cells: u32, place: impl Fn(f64, f64) -> Vec3) -> Mesh {
    let at = |i: u32| 2.0 * f64::from(i) / f64::from(cells) - 1.0;
    let row = cells + 1;
    let positions = (0..row * row).map(|i| place(at(i % row), at(i / row))).collect();
    let squares = (0..cells * cells).map(|i| i / cells * row + i % cells);
    Mesh::from_parts(positions, squares.flat_map(|a| [[a, a + 1, a + row + 1], [a, a + row + 1, a + row]]))
}

/// A profile of (radius, z) turned about the z-axis. Ends on the axis are welded shut.
#[cfg(test)]
pub fn lathe(profile: &[(f64, f64)], sides: u32) -> Mesh {
    let around = |k: u32| std::f64::consts::TAU * f64::from(k) / f64::from(sides);
    let ring = |&(r, z): &(f64, f64)| (0..sides).map(move |k| Vec3::new(r * around(k).cos(), r * around(k).sin(), z));
    let quads = (0..(profile.len() as u32 - 1) * sides).map(|a| (a, a / sides * sides + (a + 1) % sides));
    let triangles = quads.flat_map(|(a, b)| [[a, a + sides, b + sides], [a, b + sides, b]]);
    Mesh::from_parts(profile.iter().flat_map(ring).collect(), triangles)
}
