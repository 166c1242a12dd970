//! Curves, surfaces and meshes. Nothing here knows what a feature is.

mod boolean;
mod brep;
mod cloud;
mod faces;
#[cfg(any(test, feature = "app"))]
pub(crate) mod fixtures;
mod frame;
mod mesh;
mod parameterization;
mod planar;
mod predicates;
mod project;
mod remesh;
mod samples;
mod solid;
mod spatial;
mod spline;
mod triangle;
mod units;

pub(crate) use boolean::{Birth, Convex, Operation, OrientedBox, Rank, Splicing, Stock, Tolerances, subtract, tidy};
pub use brep::FaceKind;
pub(crate) use brep::{
    Accuracy, Body as ExactBody, Brep, Carrier, Closure, Coedge, EdgeBlend, ExactBrep, Generatrix, Link, Motion,
    Opening, Path as EdgePath, Revolved, Segmentation, Surface, Tip, Volume, is_drawn, rounding_of,
};
pub(crate) use faces::{FaceGraph, Pull, Stretch};
pub(crate) use frame::Frame;
pub use mesh::Mesh;
pub(crate) use mesh::attributes::{Attributes, Cloud, SidecarFile};
pub(crate) use mesh::capped::{CappedMesh, Plug};
pub use mesh::condition::Condition;
pub(crate) use mesh::corner_values::CornerValues;
pub(crate) use mesh::defects::{FOLD, has_no_area, intersect, is_doubled};
pub(crate) use mesh::edge_loops::{border_of, chain_loops, simple_loops};
pub(crate) use mesh::splice::{Graft, Splice};
pub(crate) use mesh::surface_point::{SurfacePoint, weights_in};
pub(crate) use mesh::topology::MeshTopology;
pub(crate) use mesh::tunnels::paths_through_tunnels;
pub(crate) use mesh::{FaceGroup, FaceGroupKind, Precision};
pub(crate) use parameterization::chart::{Along, Chart, FACET};
pub(crate) use parameterization::curve_coordinates::{CurveCoordinates, FramedCurve};
pub(crate) use parameterization::evening::even_out;
pub(crate) use parameterization::flatten_walls::spread_walls;
pub(crate) use planar::arcs::{Bend, with_arcs};
pub(crate) use planar::cdt::{triangulate_around, triangulate_within};
pub(crate) use planar::fill::{fill, fill_evenly};
pub(crate) use planar::offset::offset_loop;
pub(crate) use planar::polygon::{
    cross, distance_to_polygon, inverse_distance_weighting, polygon_contains, signed_area,
};
pub(crate) use planar::polygon_set::{DistanceField, PolygonSet, Winding};
pub(crate) use predicates::orientation;
pub(crate) use project::{Body, Descent, Helper, Project, Role};
pub(crate) use remesh::{
    ChartCdt, EdgeKind, HalfEdgeMesh, MARGIN, Moves, Replacement, SliverCollapse, count_new_defects, iron, mend,
    stitch, within_loops,
};
pub(crate) use solid::Solid;
pub(crate) use solid::blend::{Blend, chords};
pub(crate) use solid::edge_chain::EdgeChain;
pub(crate) use solid::extrusion::Extrusion;
pub(crate) use solid::sweep::{revolved, rings_along};
pub(crate) use spatial::aabb::{Aabb2, Aabb3};
pub(crate) use spatial::bvh::Bvh;
pub(crate) use spatial::grid::Grid;
pub(crate) use spatial::hash_grid::{HashGrid, Lattice};
pub(crate) use spatial::plane_section::{PlaneSection, cut_by};
pub(crate) use spatial::query::{Hit, SurfaceView, nearest_in_triangle, nearest_on_segment, pierce};
pub(crate) use spatial::segment_grid::SegmentGrid;
pub(crate) use spatial::transect::Transect;
pub(crate) use spatial::triangle_index::TriangleIndex;
pub(crate) use spline::basis::{Basis, Influence};
pub(crate) use spline::nurbs::{Net, NetSampling};
pub(crate) use spline::{Cubic, Node, Spline};
pub(crate) use triangle::{
    Triangle, area_vector, blend, centroid, corners, crossed_edges, edges_of, is_collapsed, longest_edge,
    loop_area_vector, renumbered, reversed, unit_normal,
};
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
