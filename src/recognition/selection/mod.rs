//! The ways to point at a feature.

mod enclosure;
mod meaning;
pub mod preparation;
pub mod region;

use std::sync::Arc;

use self::region::Region;
use super::footprint::Footprint;
use super::kinds::curves::Stroke;
use crate::geometry::{
    Aabb2, Aabb3, Frame, Grid, SegmentGrid, SurfaceView, Vec2, Vec3, blend, loop_area_vector, polygon_contains,
};
use crate::{Error, Result};

/// A part of the surface that holds one feature and a margin of base round it, or one cross-section of a long one.
#[derive(Clone, Debug)]
pub struct Selection(SelectionShape);

#[derive(Clone, Debug)]
enum SelectionShape {
    Ball {
        at: Vec3,
        radius: f64,
    },
    Loop(Vec<Vec3>),
    Across(Stroke),
    Drawn {
        eye: Vec3,
        through: Vec<Vec3>,
    },
    Painted {
        path: Vec<Vec3>,
        radius: f64,
    },
    /// One of the readings of a click on a CAD mesh, with its triangles and a ball round those.
    Faces {
        at: Vec3,
        number: usize,
        triangles: Arc<[[Vec3; 3]]>,
        around: Box<Selection>,
    },
    /// One of the readings of a click on a scan, with its triangles and a loop round those.
    Footprint {
        footprint: Arc<Footprint>,
        #[cfg(feature = "app")]
        triangles: Arc<[[Vec3; 3]]>,
        around: Box<Selection>,
    },
    /// Where the feature itself ends.
    Outline(Vec<Vec3>),
    /// The first, and each change to it in turn.
    Changed(Box<Selection>, Vec<Change>),
}

#[derive(Clone, Debug)]
enum Change {
    Add(Selection),
    Subtract(Selection),
    Grow(f64),
    MarkFeature(Selection),
    MarkBase(Selection),
}

/// The margin round an outline, as a fraction of its diagonal.
const OUTLINE_MARGIN: f64 = 0.1;
/// A vertex turned this far from the viewer, as a cosine, is on the far side unless the visible side encloses it.
const AVERTED: f64 = -0.2;

impl Selection {
    /// The connected surface within `radius` of the surface point nearest to `at`, with whatever it encloses.
    pub fn ball(at: [f64; 3], radius: f64) -> Self {
        Self(SelectionShape::Ball { at: at.into(), radius })
    }

    /// What a closed loop of points on the surface encloses, hidden walls included.
    pub fn lasso(points: &[[f64; 3]]) -> Self {
        Self(SelectionShape::Loop(points.iter().map(|&point| point.into()).collect()))
    }

    /// A feature that ends at this closed loop of points on the surface. Unlike a lasso, it has no margin.
    pub fn outline(points: &[[f64; 3]]) -> Self {
        Self(SelectionShape::Outline(points.iter().map(|&point| point.into()).collect()))
    }

    /// What a loop drawn on a screen encloses on the visible surface, hidden walls included.
    /// Each of `through` is any point on the line of sight from `eye` through a point of the loop.
    pub fn drawn(eye: [f64; 3], through: &[[f64; 3]]) -> Self {
        Self(SelectionShape::Drawn { eye: eye.into(), through: through.iter().map(|&point| point.into()).collect() })
    }

    /// A stroke across a groove, rib, step, crease or fillet, which is then followed from there. `along` is roughly the
    /// way that it runs, and `radius` takes in some plain surface on either side of it.
    pub fn across(at: [f64; 3], along: [f64; 3], radius: f64) -> Self {
        Self(SelectionShape::Across(Stroke { at: at.into(), along: along.into(), radius }))
    }

    /// What a brush of this `radius` covers along a `path` on the surface, with whatever that encloses.
    pub fn painted(path: &[[f64; 3]], radius: f64) -> Self {
        Self(SelectionShape::Painted { path: path.iter().map(|&point| point.into()).collect(), radius })
    }

    /// This and `other`. If they do not touch, the larger is searched.
    pub fn with(self, other: Self) -> Self {
        self.changed(Change::Add(other))
    }

    /// This without `other`. That cuts no hole: what is enclosed stays selected.
    pub fn without(self, other: Self) -> Self {
        self.changed(Change::Subtract(other))
    }

    /// With its border moved out by `distance`, or in if that is negative.
    pub fn grown(self, distance: f64) -> Self {
        self.changed(Change::Grow(distance))
    }

    /// This, where all of `part` belongs to the feature.
    pub fn marking_feature(self, part: Self) -> Self {
        self.changed(Change::MarkFeature(part))
    }

    /// This, where all of `part` is base. Of two marks in one place, the later counts.
    pub fn marking_base(self, part: Self) -> Self {
        self.changed(Change::MarkBase(part))
    }

    fn changed(self, change: Change) -> Self {
        let (first, mut changes) = match self.0 {
            SelectionShape::Changed(first, changes) => (first, changes),
            _ => (Box::new(self), Vec::new()),
        };
        changes.push(change);
        Self(SelectionShape::Changed(first, changes))
    }

    pub(super) fn of_faces(at: Vec3, number: usize, triangles: Vec<[Vec3; 3]>) -> Self {
        let aabb = Aabb3::of(triangles.iter().flatten().copied());
        let around = Box::new(Self::ball(aabb.centre().into(), 0.75 * aabb.diagonal()));
        Self(SelectionShape::Faces { at, number, triangles: triangles.into(), around })
    }

    #[cfg_attr(not(feature = "app"), expect(unused_variables, reason = "only the window shows the triangles"))]
    pub(super) fn of_footprint(view: SurfaceView<'_>, footprint: Arc<Footprint>) -> Self {
        let around = Box::new(Self(SelectionShape::Loop(footprint.surround())));
        Self(SelectionShape::Footprint {
            #[cfg(feature = "app")]
            triangles: footprint.triangles(view).into(),
            around,
            footprint,
        })
    }

    /// The click that it is a reading of, and which reading.
    pub(crate) fn clicked(&self) -> Option<(Vec3, usize)> {
        if let SelectionShape::Faces { at, number, .. } = self.0 { Some((at, number)) } else { None }
    }

    /// The triangles of that reading.
    #[cfg(feature = "app")]
    pub(crate) fn triangles(&self) -> Option<&[[Vec3; 3]]> {
        if let SelectionShape::Faces { triangles, .. } | SelectionShape::Footprint { triangles, .. } = &self.0 {
            Some(triangles)
        } else {
            None
        }
    }

    pub(crate) fn stroke(&self) -> Option<Stroke> {
        if let SelectionShape::Across(stroke) = self.0 { Some(stroke) } else { None }
    }

    /// Its middle and its radius. A ball's is as it was given: snapped, the middle of a hole would lie on its wall.
    pub(crate) fn extent(&self, view: SurfaceView<'_>, region: &Region) -> (Vec3, f64) {
        let aabb = region.span(view);
        match self.0 {
            SelectionShape::Ball { at, radius } => (at, radius),
            SelectionShape::Faces { ref around, .. } => around.extent(view, region),
            _ => (aabb.centre(), 0.5 * (aabb.high - aabb.low).max()),
        }
    }

    /// What is searched.
    pub(crate) fn region(&self, view: SurfaceView<'_>) -> Result<Region> {
        let all = self.pieces(view)?;
        Ok(if matches!(self.0, SelectionShape::Changed(..) | SelectionShape::Painted { .. }) {
            all.main_piece(view)
        } else {
            all
        })
    }

    /// All that is selected.
    pub(crate) fn pieces(&self, view: SurfaceView<'_>) -> Result<Region> {
        if view.surface.triangles.is_empty() {
            return Err(Error::Invalid("this file has too few points to make a surface to select".into()));
        }
        let finite = |points: &[Vec3]| points.iter().all(|point| point.sum().is_finite());
        let region = match &self.0 {
            SelectionShape::Ball { at, radius } if finite(&[*at]) && *radius > 0.0 && radius.is_finite() => {
                ball(view, *at, *radius)
            }
            SelectionShape::Painted { path, radius } if finite(path) && *radius > 0.0 && radius.is_finite() => {
                painted(view, path, *radius)
            }
            SelectionShape::Faces { around, .. } | SelectionShape::Footprint { around, .. } => {
                return around.pieces(view);
            }
            SelectionShape::Outline(points) if points.len() >= 3 && finite(points) => {
                Some(looped(view, points)?.grown(OUTLINE_MARGIN * Aabb3::of(points.iter().copied()).diagonal(), view))
            }
            SelectionShape::Changed(first, changes) => {
                changes.iter().try_fold(first.if_any(view)?, |region, change| change.made(region, view))?
            }
            SelectionShape::Ball { .. } | SelectionShape::Painted { .. } => {
                return Err(Error::Invalid("a selection needs a finite point and a radius above zero".into()));
            }
            SelectionShape::Loop(points) if points.len() >= 3 && finite(points) => Some(looped(view, points)?),
            SelectionShape::Drawn { eye, through } if through.len() >= 3 && finite(through) => {
                drawn(view, *eye, through)
            }
            SelectionShape::Across(_) => return Err(Error::Invalid("a stroke cannot be combined or grown".into())),
            _ => return Err(Error::Invalid("a lasso needs at least 3 finite points".into())),
        };
        region
            .filter(|region| !region.vertices.is_empty())
            .ok_or(Error::NothingFound("the selection holds no vertex of the mesh".into()))
    }

    fn if_any(&self, view: SurfaceView<'_>) -> Result<Option<Region>> {
        match self.pieces(view) {
            Err(Error::NothingFound(_)) => Ok(None),
            region => region.map(Some),
        }
    }
}

impl Change {
    fn made(&self, region: Option<Region>, view: SurfaceView<'_>) -> Result<Option<Region>> {
        Ok(match (self, region) {
            (Self::Add(other) | Self::MarkFeature(other), None) => other.if_any(view)?,
            (Self::Grow(distance), _) if !distance.is_finite() => {
                return Err(Error::Invalid("a selection grows by a finite distance".into()));
            }
            (_, None) => None,
            (Self::MarkBase(_), own) => own,
            (Self::Add(other) | Self::MarkFeature(other), Some(own)) => {
                other.if_any(view)?.map(|other| own.joined(&other, view)).or(Some(own))
            }
            (Self::Subtract(other), Some(own)) => {
                other.if_any(view)?.map(|other| own.without(&other, view)).or(Some(own))
            }
            (Self::Grow(distance), Some(own)) => Some(own.grown(*distance, view)),
        })
    }
}

fn painted(view: SurfaceView<'_>, path: &[Vec3], radius: f64) -> Option<Region> {
    let segments: Vec<[Vec3; 2]> =
        path.iter().zip(path.iter().skip(1).chain(path.last())).map(|(&a, &b)| [a, b]).collect();
    let stroke = SegmentGrid::new(segments, radius);
    let is_covered = |point: Vec3| stroke.nearest(point).is_some();
    let follow = |last: &mut u32, &point: &Vec3| {
        let near = Some(view.nearest_from(*last, point)).filter(|hit| hit.distance < 0.5 * radius);
        *last = near.or_else(|| view.nearest(point))?.triangle;
        Some(view.triangle(*last))
    };
    let start = view.nearest(*path.first()?)?.triangle;
    Some(Region::grow(view, path.iter().scan(start, follow).flatten(), is_covered, |_| true))
}

fn ball(view: SurfaceView<'_>, at: Vec3, radius: f64) -> Option<Region> {
    let centre = view.nearest(at)?;
    Some(Region::grow(view, view.triangle(centre.triangle), |point| (point - centre.point).norm() <= radius, |_| true))
}

fn looped(view: SurfaceView<'_>, points: &[Vec3]) -> Result<Region> {
    let centre = points.iter().sum::<Vec3>() / points.len() as f64;
    let reach = points.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
    let nearby = view.triangles_meeting(&Aabb3::of([centre]).grown(1.5 * reach));
    let probes: [Vec3; 8] = std::array::from_fn(|k| points[k * points.len() / 8]);
    let beneath = view.nearest_to_each(nearby, probes).into_iter().flatten();
    let beneath: Vec<u32> = beneath.filter(|hit| hit.distance < 0.5 * reach).map(|hit| hit.triangle).collect();
    if beneath.is_empty() {
        return Err(Error::Invalid("the lasso does not lie on the surface; is it in the mesh's units?".into()));
    }

    let spanned = loop_area_vector(points.iter().copied());
    let outward: Vec3 = beneath.iter().map(|&triangle| view.facing(triangle)).sum();
    let plane = Frame::facing(centre, spanned * spanned.dot(&outward).signum());
    let polygon: Vec<Vec2> = points.iter().map(|&point| plane.local(point).xy()).collect();
    let seeds = beneath.iter().flat_map(|&triangle| view.triangle(triangle));
    let inside = |point: Vec3| polygon_contains(&polygon, plane.local(point).xy());
    Ok(Region::grow(view, seeds, inside, |vertex| view.normal(vertex).dot(&plane.z) > AVERTED))
}

fn drawn(view: SurfaceView<'_>, eye: Vec3, through: &[Vec3]) -> Option<Region> {
    let camera = Frame::facing(eye, through.iter().filter_map(|point| (point - eye).try_normalize(0.0)).sum());
    // x and y on a screen at distance one, and nearness, which varies linearly across that screen.
    let project = |point: Vec3| Some(camera.local(point)).filter(|p| p.z > 0.0).map(|p| p.xy().push(1.0) / p.z);
    let polygon: Vec<Vec2> = through.iter().filter_map(|&point| Some(project(point)?.xy())).collect();

    let grid = Grid::covering(Aabb2::of(polygon.iter().copied()), 1024);
    let mut front: Vec<Option<(f64, u32)>> = vec![None; grid.len()];
    for triangle in 0..view.surface.triangles.len() as u32 {
        if let [Some(a), Some(b), Some(c)] = view.corners(triangle).map(project) {
            grid.draw([a, b, c].map(|corner| grid.in_cells(corner.xy())), |cell, weights| {
                let nearness = blend([a.z, b.z, c.z], weights);
                if front[cell].is_none_or(|(nearest, _)| nearness > nearest) {
                    front[cell] = Some((nearness, triangle));
                }
            });
        }
    }
    let enclosed = (0..grid.len()).filter(|&cell| polygon_contains(&polygon, grid.node(cell)));
    let mut visible: Vec<u32> = enclosed.filter_map(|cell| Some(front[cell]?.1)).collect();

    // An open scan may be seen from behind; the side that shows is then the near one.
    let towards_eye = |vertex: u32| view.normal(vertex).dot(&(eye - view.point(vertex)).normalize());
    let side = visible.iter().map(|&triangle| towards_eye(view.triangle(triangle)[0])).sum::<f64>().signum();
    let inside = |point: Vec3| project(point).is_some_and(|p| polygon_contains(&polygon, p.xy()));
    // The loop may also catch parts in front or behind. The piece that fills most of it is the one meant.
    let mut best: Option<(usize, Region)> = None;
    while let Some(seed) = visible.pop().filter(|_| best.as_ref().is_none_or(|(filled, _)| *filled <= visible.len())) {
        let region = Region::grow(view, view.triangle(seed), inside, |vertex| side * towards_eye(vertex) > AVERTED);
        let before = visible.len();
        visible.retain(|&triangle| !view.triangle(triangle).iter().any(|&vertex| region.contains(vertex)));
        if best.as_ref().is_none_or(|(filled, _)| before - visible.len() > *filled) {
            best = Some((before - visible.len(), region));
        }
    }
    best.map(|(_, region)| region.as_seen(view, -camera.z * side))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::MeshTopology;
    use crate::geometry::fixtures::lathe;

    /// A puck with a blind hole that widens beneath its mouth, farther than the lasso reaches.
    #[test]
    fn a_lasso_takes_hidden_walls_but_not_the_far_side() {
        let hole = [(0.0, -2.0), (1.0, -2.0), (2.2, -2.0), (2.2, -1.0), (1.0, -0.9), (1.0, 0.0)];
        let outside = [(1.5, 0.0), (2.5, 0.0), (4.0, 0.0), (4.0, -3.0), (1.5, -3.0), (0.0, -3.0)];
        let mesh = lathe(&[hole, outside].concat(), 24);
        let view = SurfaceView { surface: &MeshTopology::of(&mesh), points: &mesh.positions };
        let circle: Vec<[f64; 3]> =
            (0..40).map(|k| f64::from(k) * 0.157).map(|a| [2.0 * a.cos(), 2.0 * a.sin(), 0.0]).collect();
        let expected: Vec<u32> = [0].into_iter().chain(24..7 * 24).collect();
        for selection in [Selection::lasso(&circle), Selection::drawn([3.0, 1.0, 30.0], &circle)] {
            assert_eq!(selection.region(view).unwrap().vertices, expected);
        }
    }
}
