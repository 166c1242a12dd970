//! Curves, surfaces and meshes. Nothing here knows what a feature is.

mod area;
mod basis;
mod box_tree;
mod carving;
mod chart;
mod cloud;
mod condition;
mod extras;
mod filling;
mod frame;
mod grid;
mod mending;
mod mesh;
mod normal_field;
mod nurbs;
mod planar;
mod query;
mod remesh;
mod repair;
mod sample;
mod section;
mod segments;
mod splice;
mod spline;
mod spot;
mod spread;
mod strokes;
mod surface;
mod tessellation;
mod track;
mod transect;
mod triangulate;
mod tunnels;
mod units;
mod unrolling;
mod weld;

pub(crate) use area::{Area, Depths, Winding};
pub(crate) use basis::{Basis, Influence};
pub(crate) use box_tree::{BoxTree, Cuboid};
pub(crate) use carving::{Birth, Convex, Rank, carve, tidy};
pub(crate) use chart::{Along, Chart, FACET};
pub use condition::Condition;
pub(crate) use extras::{Cloud, Companion, Extras};
pub(crate) use filling::{fill, fill_evenly, loops_of, signed_area};
pub(crate) use frame::Frame;
pub(crate) use grid::Grid;
pub(crate) use mending::{Mended, Plug};
pub use mesh::Mesh;
pub(crate) use mesh::{Precision, Section, SectionKind};
pub(crate) use nurbs::{Net, NetSampling};
pub(crate) use planar::{Bounds, TriangleIndex, cross, distance_to_polygon, polygon_contains, spread_inwards};
pub(crate) use query::{Hit, SurfaceView, nearest_on_segment, pierce};
pub(crate) use remesh::{Cutter, Edge, Editable, Thinning};
pub(crate) use section::Ring;
pub(crate) use splice::{Graft, Splice};
pub(crate) use spline::{Cubic, Node, Spline};
pub(crate) use spot::{Spot, weights_in};
pub(crate) use spread::spread_walls;
pub(crate) use surface::Surface;
pub(crate) use track::{Abreast, Track};
pub(crate) use transect::Transect;
pub(crate) use tunnels::paths_through_tunnels;
pub use units::Units;

pub(crate) type Vec2 = nalgebra::Vector2<f64>;
pub(crate) type Vec3 = nalgebra::Vector3<f64>;
pub(crate) type Vec4 = nalgebra::Vector4<f64>;

/// Indices of three corners, anticlockwise seen from the front.
pub(crate) type Triangle = [u32; 3];

/// The values that `triangle` picks from `values`.
#[inline(always)]
pub(crate) fn corners<T: Copy>(values: &[T], [a, b, c]: Triangle) -> [T; 3] {
    [values[a as usize], values[b as usize], values[c as usize]]
}

/// `f64::min` takes several times as long, for its care of NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// Whether two of its corners are one vertex.
pub(crate) fn is_collapsed([a, b, c]: Triangle) -> bool {
    a == b || b == c || c == a
}

pub(crate) fn reversed([a, b, c]: Triangle) -> Triangle {
    [a, c, b]
}

pub(crate) fn edges_of([a, b, c]: Triangle) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The triangle's normal, as long as its area.
pub(crate) fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    0.5 * (b - a).cross(&(c - a))
}

/// The point with barycentric coordinates `weights`.
pub(crate) fn blend<T>([a, b, c]: [T; 3], weights: [f64; 3]) -> T
where
    T: std::ops::Mul<f64, Output = T> + std::ops::Add<Output = T>,
{
    a * weights[0] + b * weights[1] + c * weights[2]
}

/// Rises from 0 to 1 as `t` does, with level ends.
pub(crate) fn smoothstep(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

#[cfg(test)]
pub(crate) mod fixtures {
    use super::*;

    /// `cells` × `cells` squares over [-1, 1]², each point placed by `place`.
    pub fn sheet(cells: u32, place: impl Fn(f64, f64) -> Vec3) -> Mesh {
        let at = |i: u32| 2.0 * f64::from(i) / f64::from(cells) - 1.0;
        let row = cells + 1;
        let positions = (0..row * row).map(|i| place(at(i % row), at(i / row))).collect();
        let squares = (0..cells * cells).map(|i| i / cells * row + i % cells);
        Mesh::from_parts(positions, squares.flat_map(|a| [[a, a + 1, a + row + 1], [a, a + row + 1, a + row]]))
    }

    /// A profile of (radius, z) turned about the z-axis. Ends on the axis are welded shut.
    pub fn lathe(profile: &[(f64, f64)], sides: u32) -> Mesh {
        let around = |k: u32| std::f64::consts::TAU * f64::from(k) / f64::from(sides);
        let ring =
            |&(r, z): &(f64, f64)| (0..sides).map(move |k| Vec3::new(r * around(k).cos(), r * around(k).sin(), z));
        let quads = (0..(profile.len() as u32 - 1) * sides).map(|a| (a, a / sides * sides + (a + 1) % sides));
        let triangles = quads.flat_map(|(a, b)| [[a, a + sides, b + sides], [a, b + sides, b]]);
        Mesh::from_parts(profile.iter().flat_map(ring).collect(), triangles)
    }
}
