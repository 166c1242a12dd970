//! A swept feature's scan detail, which stays with its place along and across the curve wherever that goes.

use super::Ribbon;
use crate::geometry::{Moves, SurfaceView, Triangle, TriangleIndex, Vec2, Vec3, blend, corners};
use crate::model::Instance;
use crate::model::data::scanned::scan_detail::standing;
use crate::model::evaluation::at_home::{Displacements, Home};
use crate::model::evaluation::placed_feature::VertexDisplacement;
use crate::model::kinds::curve::CurveKind;

/// The site of a swept feature's tie: along it and across it, both in half-widths as it was scanned.
pub fn tie_place(along: f64, across: f64, beyond: f64, slenderness: f64) -> Vec2 {
    Vec2::new(along * slenderness + beyond, across)
}

impl Ribbon {
    /// What a feature that still covers its own `vertices` does to them: its scanned lift, grown with its height
    /// and spread with its width.
    pub fn at_home(
        &self,
        curve: &CurveKind,
        feature: &Instance,
        view: SurfaceView<'_>,
        home: &Home<'_>,
    ) -> Option<Displacements> {
        let Home { patch, vertices, .. } = home;
        let (scan, hidden, values_along) =
            (feature.scan.as_ref()?, 1.0 - feature.options.detail, curve.values_along(feature));
        let scanned = feature.feature_type.size(&scan.values).z;
        let (widening, mut steps) = (feature.size().y / feature.feature_type.size(&scan.values).y - 1.0, Moves::new());
        let displacement = |k: usize| {
            let (lift, at) = (patch.lifts[k], self.track.coordinates_of(view.point(vertices[k])));
            let along = at.filter(|_| !curve.variations.is_empty()).map(|at| at.along / self.track.length());
            let growth =
                along.map_or(feature.size(), |along| feature.feature_type.size(&values_along(along))).z / scanned;
            let up = at.map_or_else(|| view.normal(vertices[k]), |at| at.up);
            let (rise, misfit) = (up * lift.dot(&up), scan.ties[k].misfit.z * at.map_or(0.0, |at| self.height(&at)));
            let vector = lift + rise * (growth - 1.0) + (lift - rise) * (standing(growth) - 1.0)
                - (up * misfit + patch.textures[k]) * hidden;
            let step = at.filter(|_| home.is_warped).map_or(Vec3::zeros(), |at| {
                // Its length is not its to change, so round its ends it only widens.
                at.left * ((at.across + lift.dot(&at.left)) * widening)
            });
            steps.insert(vertices[k], step);
            (vertices[k], VertexDisplacement::by(vector + view.glide(vertices[k], step), up))
        };
        let all = (0..vertices.len()).filter(|&k| patch.lifts[k] != Vec3::zeros()).map(displacement).collect();
        home.finished(scan, view, feature.size().z / scanned, all, &steps)
    }
}

#[derive(Debug)]
pub struct SweptDetail {
    index: TriangleIndex,
    /// For each of its points: the slide along and across in half-widths, and the misfit in heights.
    offsets: Vec<Vec3>,
    /// The scanned length in half-widths.
    slenderness: f64,
    /// How far across it goes, in half-widths.
    pub reach: f64,
}

impl SweptDetail {
    pub fn of(feature: &Instance, is_closed: bool) -> Option<Self> {
        let (fraction, scan) =
            (feature.options.detail, feature.scan.as_ref().filter(|_| feature.options.detail > 0.0)?);
        let size = feature.feature_type.size(&scan.values);
        let slenderness = 2.0 * size.x / size.y;
        let mut places: Vec<Vec2> = scan.ties.iter().map(|tie| tie.site.uv).collect();
        let mut offsets: Vec<Vec3> = scan.ties.iter().map(|tie| tie.slide.push(tie.misfit.z) * fraction).collect();
        // It must not end in a cliff where the scan did.
        let surface = crate::geometry::MeshTopology::from_triangles(places.len(), scan.triangles.clone());
        surface.open_edges().for_each(|[vertex, _]| offsets[vertex as usize] = Vec3::zeros());
        let mut triangles: Vec<Triangle> = Vec::with_capacity(scan.triangles.len());
        for &triangle in &scan.triangles {
            let alongs = Vec3::from(corners(&places, triangle).map(|place| place.x));
            if !is_closed || alongs.max() - alongs.min() < 0.5 * slenderness {
                triangles.push(triangle);
                continue;
            }
            // It spans the start of a ring, and so is needed at both ends.
            for turns in [0.0, 1.0] {
                triangles.push(triangle.map(|corner| {
                    let place = places[corner as usize];
                    places.push(place + Vec2::x() * slenderness * (turns - f64::from(place.x > 0.5 * slenderness)));
                    offsets.push(offsets[corner as usize]);
                    places.len() as u32 - 1
                }));
            }
        }
        let moved = places.iter().zip(&offsets).filter(|(_, offset)| offset.amax() > 1e-3 * fraction);
        let reach = moved.map(|(place, _)| place.y.abs()).fold(0.0, f64::max).min(1.5);
        Some(Self { index: TriangleIndex::new(places, triangles), offsets, slenderness, reach })
    }

    /// The slide and the misfit at a fraction of the way `along`. They fade where it ends.
    pub fn at(&self, along: f64, across: f64, beyond: f64) -> (Vec2, f64) {
        let found = self.index.locate(tie_place(along, across, beyond, self.slenderness));
        let offset =
            found.map_or(Vec3::zeros(), |(triangle, weights)| blend(corners(&self.offsets, triangle), weights));
        let fade = crate::geometry::smoothstep((self.reach.max(1.0) - across.hypot(beyond)) / 0.15);
        (offset.xy() * fade, offset.z * fade)
    }
}
