//! The region with a collar round it, copied out of the mesh into a frame of its own.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::geometry::{Aabb2, Frame, MeshTopology, SurfaceView, Vec2, Vec3, cross, renumbered};
use crate::recognition::footprint::Footprint;
use crate::recognition::kinds::cad_pocket::Inset;
use crate::recognition::numeric::simd::widened;
use crate::recognition::selection::region::Region;
use crate::{Error, Result};

/// How far beyond the selection the surface is consulted, in radii. It is never moved there.
pub const COLLAR: f64 = 0.22;
const RIM_POINTS: usize = 200;

/// Everything that recognition looks at. The region is centred on the origin, faces +z and has a radius
/// of one, so nothing downstream depends on units, position or the size of the rest of the mesh.
#[derive(Debug)]
pub struct Patch {
    pub frame: Frame,
    pub radius: f64,
    /// For each vertex, its number in the whole mesh. Ascending.
    pub vertices: Vec<u32>,
    pub points: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub surface: MeshTopology,
    /// How far inside the rim each vertex lies, seen from above. Negative on the collar.
    pub insets: Vec<f64>,
    /// Evenly spaced round the selection's border.
    pub rim: Vec<Vec3>,
    /// The rim seen from above.
    outline: Vec<Vec2>,
    /// The way that the rim runs at each of its points, with the selection on the left.
    headings: Vec<Vec2>,
    /// The mesh's vertices from this number on close holes, and were never scanned.
    pub first_unseen: u32,
}

impl Patch {
    pub fn new(view: SurfaceView<'_>, region: &Region) -> Result<Self> {
        let (rim, headings): (Vec<Vec3>, Vec<Vec3>) = evenly_spaced(&region.rim(view)).into_iter().unzip();
        let (frame, radius) = frame_of(&rim, region.area_vector(view)).ok_or(Error::Invalid(
            "the selection covers the whole object; select one feature and a margin round it".into(),
        ))?;
        let local = |point: Vec3| frame.local(point) / radius;
        let rim: Vec<Vec3> = rim.into_iter().map(local).collect();

        let outline: Vec<Vec2> = rim.iter().map(|point| point.xy()).collect();

        let on_collar = |vertex: u32| {
            let point = local(view.point(vertex));
            (rim[nearest(&outline, point.xy()).0] - point).norm() < COLLAR
        };
        let inner =
            view.surface.flood(region.vertices.iter().copied(), |vertex| region.contains(vertex) || on_collar(vertex));
        let (vertices, surface) = copied(view, &view.surface.triangles_touching(inner));
        let points: Vec<Vec3> = vertices.iter().map(|&vertex| local(view.point(vertex))).collect();
        let inset = |(&vertex, point): (&u32, &Vec3)| {
            nearest(&outline, point.xy()).1 * if region.contains(vertex) { 1.0 } else { -1.0 }
        };
        Ok(Self {
            first_unseen: u32::MAX,
            frame,
            radius,
            normals: vertices.iter().map(|&vertex| frame.local_vector(view.normal(vertex))).collect(),
            surface,
            insets: vertices.par_iter().zip(&points).with_min_len(256).map(inset).collect(),
            vertices,
            points,
            rim,
            outline,
            headings: headings.into_iter().map(|heading| frame.local_vector(heading).xy()).collect(),
        })
    }

    /// An inset, as if it had been selected with a wide margin. Only the vertices within its rim count as selected.
    pub fn of_inset(view: SurfaceView<'_>, inset: &Inset) -> Self {
        let own: FxHashSet<u32> = inset.triangles.iter().flat_map(|&triangle| view.triangle(triangle)).collect();
        let (vertices, surface) = copied(view, &view.surface.triangles_touching(own.iter().copied()));
        let (frame, half) = (inset.frame, inset.half.add_scalar(0.3 * inset.half.min()));
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]
            .map(|(x, y)| Vec3::new(x * half.x, y * half.y, 0.0) / half.norm());
        let (rim, headings): (Vec<Vec3>, Vec<Vec3>) =
            evenly_spaced(&[0, 1, 2, 3].map(|k| [corners[k], corners[(k + 1) % 4]])).into_iter().unzip();
        Self {
            frame,
            radius: half.norm(),
            points: vertices.iter().map(|&vertex| frame.local(view.point(vertex)) / half.norm()).collect(),
            normals: vertices.iter().map(|&vertex| frame.local_vector(view.normal(vertex))).collect(),
            insets: vertices
                .iter()
                .map(|vertex| if own.contains(vertex) && !inset.rim.contains(vertex) { 1.0 } else { -1.0 })
                .collect(),
            outline: rim.iter().map(|point| point.xy()).collect(),
            headings: headings.iter().map(|heading| heading.xy()).collect(),
            first_unseen: u32::MAX,
            vertices,
            surface,
            rim,
        }
    }

    /// A footprint with all that was looked at round it, facing along its axis. Its rim is a convex loop, which may
    /// run through the air beyond an edge.
    pub fn of_footprint(view: SurfaceView<'_>, footprint: &Footprint) -> Option<Self> {
        let corners = footprint.surround();
        let sides = Vec::from_iter((0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]));
        let (rim, headings): (Vec<Vec3>, Vec<Vec3>) = evenly_spaced(&sides).into_iter().unzip();
        let (frame, radius) = frame_of(&rim, footprint.axis)?;
        let is_cap = |vertex: u32| {
            (vertex > footprint.around[footprint.around.len() - 1])
                && (view.point(vertex) - frame.origin).norm() < radius
        };
        let inner = view
            .surface
            .flood(footprint.around.iter().copied(), |own| footprint.around.binary_search(&own).is_ok() || is_cap(own));
        let (vertices, surface) = copied(view, &view.surface.triangles_touching(inner));
        let rim = Vec::from_iter(rim.into_iter().map(|point| frame.local(point) / radius));
        let mut patch = Self {
            points: vertices.iter().map(|&vertex| frame.local(view.point(vertex)) / radius).collect(),
            normals: vertices.iter().map(|&vertex| frame.local_vector(view.normal(vertex))).collect(),
            outline: rim.iter().map(|point| point.xy()).collect(),
            headings: headings.into_iter().map(|heading| frame.local_vector(heading).xy()).collect(),
            insets: Vec::new(),
            first_unseen: u32::MAX,
            frame,
            radius,
            vertices,
            surface,
            rim,
        };
        patch.insets = patch.points.iter().map(|point| patch.inset_at(point.xy())).collect();
        Some(patch)
    }

    /// The part of the selection that can be reached from `centre` while `inside`, in a frame of its own.
    pub fn narrowed(&self, centre: Vec3, inside: impl Fn(Vec3) -> bool) -> Option<Self> {
        let view = self.view();
        let seeds = view.triangle(view.nearest(centre)?.triangle);
        let inner = Self::new(view, &Region::grow(view, seeds, inside, |vertex| self.is_selected(vertex))).ok()?;
        let Frame { origin, x, z } = inner.frame;
        Some(Self {
            frame: Frame {
                origin: self.model_point(origin),
                x: self.frame.world_vector(x),
                z: self.frame.world_vector(z),
            },
            radius: self.radius * inner.radius,
            first_unseen: self.first_unseen,
            vertices: inner.vertices.iter().map(|&vertex| self.vertices[vertex as usize]).collect(),
            ..inner
        })
    }

    pub fn view(&self) -> SurfaceView<'_> {
        SurfaceView { surface: &self.surface, points: &self.points }
    }

    pub fn is_selected(&self, vertex: u32) -> bool {
        self.insets[vertex as usize] > 0.0
    }

    pub fn is_seen(&self, vertex: u32) -> bool {
        self.vertices[vertex as usize] < self.first_unseen
    }

    pub fn bounds(&self) -> Aabb2 {
        Aabb2::of(self.rim.iter().map(|point| point.xy()))
    }

    /// How far inside the rim `place` lies; negative outside it.
    pub fn inset_at(&self, place: Vec2) -> f64 {
        let (slot, distance) = nearest(&self.outline, place);
        if cross(self.headings[slot], place - self.rim[slot].xy()) > 0.0 { distance } else { -distance }
    }

    /// The way into the selection from the rim nearest to `place`.
    pub fn inward_at(&self, place: Vec2) -> Vec2 {
        let (slot, _) = nearest(&self.outline, place);
        Vec2::new(-self.headings[slot].y, self.headings[slot].x).try_normalize(0.0).unwrap_or_default()
    }

    /// The sine of the slope at which the surface climbs into the selection.
    pub fn rise_at(&self, vertex: usize) -> f64 {
        -self.normals[vertex].xy().dot(&self.inward_at(self.points[vertex].xy()))
    }

    pub fn model_point(&self, point: Vec3) -> Vec3 {
        self.frame.world(point * self.radius)
    }
}

/// The vertices of `triangles`, ascending, and the surface that they make when numbered in that order.
fn copied(view: SurfaceView<'_>, triangles: &[u32]) -> (Vec<u32>, MeshTopology) {
    let (vertices, triangles) = renumbered(triangles.iter().map(|&triangle| view.triangle(triangle)));
    let surface = MeshTopology::from_triangles(vertices.len(), triangles);
    (vertices, surface)
}

/// The rim point nearest to `place` as seen from above, and its distance.
fn nearest(rim: &[Vec2], place: Vec2) -> (usize, f64) {
    // A point's number rides in the last bits of its distance, which lets the loop be one vector minimum.
    const SLOT: u64 = RIM_POINTS.next_power_of_two() as u64 - 1;
    let key = |(slot, point): (usize, &Vec2)| (point - place).norm_squared().to_bits() & !SLOT | slot as u64;
    let least = widened(
        #[inline(always)]
        || rim.iter().enumerate().map(key).fold(u64::MAX, u64::min),
    );
    ((least & SLOT) as usize, f64::from_bits(least).sqrt())
}

/// Points along `segments`, each with its segment's direction.
fn evenly_spaced(segments: &[[Vec3; 2]]) -> Vec<(Vec3, Vec3)> {
    let spacing = segments.iter().map(|[a, b]| (b - a).norm()).sum::<f64>() / RIM_POINTS as f64;
    let (mut points, mut ahead) = (Vec::new(), 0.5 * spacing);
    for [a, b] in segments {
        let length = (b - a).norm();
        while ahead < length && points.len() < RIM_POINTS {
            points.push((a.lerp(b, ahead / length), b - a));
            ahead += spacing;
        }
        ahead -= length;
    }
    points
}

/// The frame at the rim's centre, with x along its longer axis, and the rim's radius.
fn frame_of(rim: &[Vec3], up: Vec3) -> Option<(Frame, f64)> {
    let plane = Frame::facing(rim.iter().sum::<Vec3>() / rim.len() as f64, up);
    let places = || rim.iter().map(|&point| plane.local(point).xy());
    let radius = places().map(|place| place.norm()).fold(0.0, f64::max);
    let (angle, _) = principal_axes(places().map(|place| (place / radius, 1.0)));
    let heading = plane.world_vector(Vec3::new(angle.cos(), angle.sin(), 0.0));
    (radius > 0.0).then(|| (Frame::new(plane.origin, up, heading), radius))
}

/// For weighted points: the angle of their longer axis, and their centroid.
pub fn principal_axes(points: impl Iterator<Item = (Vec2, f64)> + Clone) -> (f64, Vec2) {
    let total: f64 = points.clone().map(|(_, weight)| weight).sum();
    let centre = points.clone().map(|(point, weight)| point * weight).sum::<Vec2>() / total;
    let doubled = |(point, weight): (Vec2, f64)| {
        let p = point - centre;
        Vec2::new(p.x * p.x - p.y * p.y, 2.0 * p.x * p.y) * weight
    };
    let moments: Vec2 = points.map(doubled).sum();
    (0.5 * moments.y.atan2(moments.x), centre)
}
