//! The ways to point at a feature.

mod enclosure;
mod meaning;
pub mod preparation;
pub mod region;
mod strokes;

use std::sync::Arc;

use self::region::Region;
use self::strokes::{ball, drawn, looped, painted};
use super::footprint::Footprint;
use super::kinds::curves::Stroke;
use crate::geometry::{Aabb3, SurfaceView, Vec3};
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

impl Selection {
    /// The connected surface within `radius` of the surface point nearest to `at`, with whatever it encloses. If that
    /// point is on the wall of a pocket or a hole, what lies within `radius` of `at` itself is taken too.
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
