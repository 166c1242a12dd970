//! Curves, surfaces and meshes. Nothing here knows what a feature is.

mod area;
mod basis;
mod box_tree;
mod carving;
mod chart;
mod cloud;
mod condition;
mod corner_values;
mod extras;
mod filling;
#[cfg(any(test, feature = "app"))]
pub(crate) mod fixtures;
mod frame;
mod grid;
mod mending;
mod mesh;
mod mesh_normals;
mod normal_field;
mod nurbs;
mod planar;
mod query;
mod remesh;
mod repair;
mod ring;
mod sample;
mod segments;
mod splice;
mod spline;
mod spot;
mod spread;
mod springs;
mod strokes;
mod surface;
mod tessellation;
mod track;
mod transect;
mod triangle;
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
pub(crate) use corner_values::CornerValues;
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
pub(crate) use remesh::{Cutter, EdgeKind, Editable, Thinning};
pub(crate) use ring::Ring;
pub(crate) use segments::Segments;
pub(crate) use splice::{Graft, Splice};
pub(crate) use spline::{Cubic, Node, Spline};
pub(crate) use spot::{Spot, weights_in};
pub(crate) use spread::spread_walls;
pub(crate) use surface::Surface;
pub(crate) use track::{Abreast, Track};
pub(crate) use transect::Transect;
pub(crate) use triangle::{
    Triangle, area_vector, blend, centroid, corners, crossed_edges, edges_of, is_collapsed, longest_edge,
    loop_area_vector, renumbered, reversed, unit_normal,
};
pub(crate) use tunnels::paths_through_tunnels;
pub use units::Units;

pub(crate) type Vec2 = nalgebra::Vector2<f64>;
pub(crate) type Vec3 = nalgebra::Vector3<f64>;
pub(crate) type Vec4 = nalgebra::Vector4<f64>;

/// `f64::min` takes several times as long, for its care of NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

pub(crate) trait AtMost: ExactSizeIterator + Sized {
    /// Evenly spread, from the first on.
    fn at_most(self, count: usize) -> std::iter::StepBy<Self> {
        let stride = self.len().div_ceil(count.max(1)).max(1);
        self.step_by(stride)
    }
}

impl<T: ExactSizeIterator> AtMost for T {}

/// Rises from 0 to 1 as `t` does, with level ends.
pub(crate) fn smoothstep(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
