//! The surface round one point of a trajectory as a height map, from which any cross-section can be read.

use super::section::CrossSection;
use crate::geometry::{Aabb2, Frame, Grid, SurfaceView, Vec2, Vec3, blend, crossed_edges};
use crate::recognition::numeric::statistics::median;

const CELLS: usize = 128 * 128;
/// What is turned further than this cosine, 120°, from the way up is the other side of the object.
const FAR_SIDE: f64 = -0.5;

#[derive(Debug)]
pub struct Snapshot {
    /// Its origin lies on the surface.
    pub frame: Frame,
    pub seat: u32,
    /// The usual length of an edge across its middle.
    coarseness: f64,
    /// Its exact cross-section at x = 0, as pieces from right to left. The grid would blur a sheer wall.
    cut: Vec<[Vec2; 2]>,
    extent: f64,
    grid: Grid,
    /// NaN where there is no surface.
    heights: Vec<f64>,
}

/// The unit vector at an angle from a snapshot's x-axis.
pub fn bearing(angle: f64) -> Vec2 {
    Vec2::new(angle.cos(), angle.sin())
}

/// A cross-section's plane, seen from above.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub place: Vec2,
    /// The unit vector along the feature.
    pub heading: Vec2,
}

impl Plane {
    pub const MIDDLE: Self = Self { place: Vec2::new(0.0, 0.0), heading: Vec2::new(1.0, 0.0) };

    pub fn at(&self, ahead: f64, left: f64) -> Vec2 {
        self.place + self.heading * ahead + Vec2::new(-self.heading.y, self.heading.x) * left
    }

    pub fn advanced(&self, by: f64) -> Self {
        Self { place: self.at(by, 0.0), ..*self }
    }
}

impl Snapshot {
    /// Of what is connected to the surface at `frame`, which lies near the triangle `near`.
    pub fn new(view: SurfaceView<'_>, frame: Frame, near: u32, extent: f64) -> Self {
        let (seat, square) = (view.nearest_from(near, frame.origin).triangle, Aabb2::of([Vec2::zeros()]).grown(extent));
        let (grid, local) =
            (Grid::covering(square, CELLS), |triangle: u32| view.corners(triangle).map(|corner| frame.local(corner)));
        let is_in_view = |triangle: u32| {
            let corners = local(triangle);
            square.meets(&Aabb2::of(corners.map(|corner| corner.xy())))
                && corners.iter().any(|corner| corner.z < 3.0 * extent)
                && corners.iter().any(|corner| corner.z > -3.0 * extent)
                && view.facing(triangle).dot(&frame.z) > FAR_SIDE
        };
        let (mut heights, mut widths, mut cut) = (vec![f64::NAN; grid.len()], Vec::new(), Vec::new());
        for triangle in view.surface.flood_triangles(&[seat], is_in_view) {
            let corners = local(triangle);
            if view.facing(triangle).dot(&frame.z) > 0.05 {
                cut.extend(crossing(corners));
                let own = Aabb2::of(corners.map(|corner| corner.xy()));
                widths.extend(own.meets(&square.grown(-0.8 * extent)).then(|| own.size().y));
            }
            // Sheer walls too, or they would leave slits at which a march ends.
            grid.draw(corners.map(|corner| grid.in_cells(corner.xy())), |cell, weights| {
                heights[cell] = heights[cell].max(blend(corners.map(|corner| corner.z), weights));
            });
        }
        Self { frame, seat, coarseness: median(widths), cut, extent, grid, heights }
    }

    pub fn moved(&self, view: SurfaceView<'_>, to: Frame) -> Self {
        Self::new(view, to, self.seat, self.extent)
    }

    /// The fraction of it that the surface covers.
    pub fn coverage(&self) -> f64 {
        self.heights.iter().filter(|height| height.is_finite()).count() as f64 / self.heights.len() as f64
    }

    pub fn height(&self, place: Vec2) -> f64 {
        let height = || self.grid.bilinear(place).iter().map(|&(cell, fraction)| self.heights[cell] * fraction).sum();
        if place.amax() < self.extent { height() } else { f64::NAN }
    }

    pub fn point(&self, place: Vec2) -> Option<Vec3> {
        Some(self.height(place)).filter(|height| height.is_finite()).map(|height| self.frame.world(place.push(height)))
    }

    /// Heights at even steps from right to left, as far as `reach` each way. Each is the mean of three, so much apart along
    /// the feature, where the surface has all three.
    pub fn section(&self, plane: Plane, reach: f64, count: usize, apart: f64) -> Vec<f64> {
        let height = |k: usize| {
            let left = reach * (2.0 * k as f64 / (count - 1) as f64 - 1.0);
            let own = self.height(plane.at(0.0, left));
            let beside = if apart > 0.0 {
                self.height(plane.at(apart, left)) + self.height(plane.at(-apart, left))
            } else {
                f64::NAN
            };
            if beside.is_finite() { (own + beside) / 3.0 } else { own }
        };
        (0..count).map(height).collect()
    }

    /// The same through its middle.
    pub fn own_section(&self, reach: f64, count: usize, apart: f64) -> CrossSection {
        let exact = |k: usize| {
            let left = reach * (2.0 * k as f64 / (count - 1) as f64 - 1.0);
            let over = self.cut.iter().filter(|[from, to]| from.x <= left && left < to.x);
            over.map(|[from, to]| from.y + (to.y - from.y) * (left - from.x) / (to.x - from.x)).fold(f64::NAN, f64::max)
        };
        let heights = if apart > 0.0 {
            self.section(Plane::MIDDLE, reach, count, apart)
        } else {
            (0..count).map(exact).collect()
        };
        CrossSection { reach, heights, coarseness: self.coarseness, is_crowded: false }
    }

    /// The frame on the surface at `plane` that is level with the surface `reach` to either side.
    pub fn frame_at(&self, plane: Plane, reach: f64) -> Option<Frame> {
        let (origin, ahead) = (self.point(plane.place)?, 0.3 * reach);
        let chord = |from: Vec2, to: Vec2| Some(self.point(to)? - self.point(from)?);
        let across =
            [-ahead, 0.0, ahead].into_iter().filter_map(|ahead| chord(plane.at(ahead, -reach), plane.at(ahead, reach)));
        let along = [-reach, reach].into_iter().filter_map(|left| chord(plane.at(-ahead, left), plane.at(ahead, left)));
        let heading =
            along.sum::<Vec3>().try_normalize(0.0).unwrap_or(self.frame.world_vector(plane.heading.push(0.0)));
        let up = heading.cross(&across.sum::<Vec3>()).try_normalize(0.0).unwrap_or(self.frame.z);
        Some(Frame::new(origin, up, heading))
    }

    /// The way in which the relief within `radius` changes least, if one stands out.
    pub fn detail_field(&self, radius: f64) -> Option<Vec2> {
        let (lattice, step) = (Grid::covering(Aabb2::of([Vec2::zeros()]).grown(radius), 900), radius / 12.0);
        let slope = |place: Vec2| {
            Vec2::from_fn(|axis, _| {
                self.height(place + Vec2::ith(axis, step)) - self.height(place - Vec2::ith(axis, step))
            })
        };
        let places = (0..lattice.len()).map(|cell| lattice.node(cell)).filter(|place| place.norm() < radius);
        let slopes: Vec<Vec2> = places.map(slope).filter(|slope| slope.sum().is_finite()).collect();
        let mean = slopes.iter().sum::<Vec2>() / slopes.len() as f64;
        let spread: nalgebra::Matrix2<f64> =
            slopes.iter().map(|slope| (slope - mean) * (slope - mean).transpose()).sum();
        let principal = spread.symmetric_eigen();
        let way: Vec2 = principal.eigenvectors.column(principal.eigenvalues.imin()).into();
        (principal.eigenvalues.max() > 3.0 * principal.eigenvalues.min()).then(|| way * way.x.signum())
    }
}

/// Where a triangle that faces up meets the plane x = 0, as y and z.
fn crossing(triangle: [Vec3; 3]) -> Option<[Vec2; 2]> {
    let edges = crossed_edges(triangle, |corner| corner.x <= 0.0)?;
    Some(edges.map(|[from, to]| from.lerp(&to, from.x / (from.x - to.x)).yz()))
}
