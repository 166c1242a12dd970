//! From a gap in the mesh to a feature and its plug.

use std::sync::Arc;

use super::capping::add_cap;
use super::crossed_features::span_holes;
use super::rim_fit::RimFit;
use super::{Gap, mouth};
use crate::feature::{FeatureType, Morphology};
use crate::geometry::{
    AtMost, Frame, Plug, SurfaceView, Vec2, Vec3, area_vector, edges_of, fill, loop_area_vector, pierce,
};
use crate::model::{
    Attachment, Beneath, Deviation, Displacement, Finding, HoleCap, Instance, Model, Mouth, NewFeature, Options,
    ScanDetail,
};
use crate::model::{HoleKind, Kind};
use crate::recognition::found::{HoleMark, IRREGULAR_HOLE};
use crate::recognition::{Contender, Found, Settings, Stage};
use crate::{Error, Result};

/// An edge that strays from its outline by this fraction of the width is no hole of that type.
const SHAPELESS: f64 = 0.2;
/// From this fraction on, that is worth a warning.
const IRREGULAR: f64 = 0.08;
/// Below this fraction, a crisp edge differs from its outline only by its facets.
const EXACT: f64 = 0.02;
/// A hole within this cosine of its face's normal, about 3°, is square to it.
const SQUARE: f64 = 0.9986;

/// A recognised hole. Its plug's vertices are numbered as if it were the only one.
#[derive(Clone, Debug)]
pub struct Hole {
    instance: Instance,
    hole_cap: HoleCap,
    contenders: Vec<Contender>,
    misfit: f64,
    /// The vertices, the middle and the radius of its near mouth.
    pub rim: Vec<u32>,
    pub centre: Vec3,
    pub radius: f64,
    /// Its outline at each end, in the model.
    curves: Vec<Vec<Vec3>>,
}

impl Hole {
    /// # Errors
    /// [`Error::NothingFound`] if none of `types` has anything like its outline.
    pub fn of(view: SurfaceView<'_>, gap: &Gap, types: &[Arc<FeatureType>], settings: &Settings) -> Result<Self> {
        let outlines = RimFit::contenders(&gap.marks, types, settings)?;
        let best = outlines.first().filter(|best| best.misfit(&gap.outline) < SHAPELESS);
        let best = best.ok_or(Error::NothingFound("no type has the outline of that hole".into()))?;
        let axis = Frame { origin: gap.frame.world(best.pose.shift.push(0.0)), ..gap.frame }.turned(best.pose.turn);
        let plug =
            plug(view, gap).ok_or(Error::NothingFound("the mouth of that hole is too tangled to close".into()))?;
        let point = |vertex: u32| {
            view.points
                .get(vertex as usize)
                .copied()
                .unwrap_or_else(|| plug.points[vertex as usize - view.points.len()])
        };
        let (far_off, mouths) = (1e3 * gap.mouth(view, 0).1, 0..gap.rims.len().min(2));
        let face = |end: usize| {
            let up = axis.z * [1.0, -1.0][end];
            let facing = plug.caps.iter().map(|cap| cap.map(point)).filter(|&cap| area_vector(cap).dot(&up) > 0.0);
            let hit = facing.filter_map(|cap| pierce(cap, axis.origin + up * far_off, -up)).reduce(f64::min);
            hit.map_or_else(
                || axis.local(gap.mouth(view, end).0).z,
                |travelled| (far_off - travelled) * [1.0, -1.0][end],
            )
        };
        let faces: Vec<f64> = mouths.map(face).collect();

        let (feature_type, mut values) = (best.feature_type.clone(), best.values.clone());
        values[feature_type.dimensions()[2]] = faces[faces.len() - 1] - faces[0];
        feature_type.settle(&mut values);
        if let Some(breach) = feature_type.breach(&values) {
            return Err(Error::NothingFound(format!(
                "the hole is a {}, but that must {}",
                feature_type.name(),
                breach.demand
            )));
        }
        let (mouths, deviation) = mouths_of(view, gap, best, &faces);
        let anchor = Frame { origin: axis.world(Vec3::z() * faces[0]), ..axis };
        let is_square = spanned(view, &gap.rims[0]).normalize().dot(&axis.z) > SQUARE;
        let displacement = if is_square { Displacement::Straight } else { Displacement::Direction(axis.z.into()) };
        let unit = feature_type.unit_form(&values);
        let scan = ScanDetail::new(values, Morphology::between(&unit, &unit), deviation, Vec::new(), Vec::new());
        // A drawn hole is its type's outline, and is drilled afresh exactly.
        let is_drawn = gap.is_crisp && best.misfit(&gap.outline) < EXACT;
        let scan = ScanDetail { warps: !is_drawn, ..scan };
        let (attachment, options) =
            (Attachment::Base { anchor, vertex: gap.rims[0][0] }, Options { displacement, ..Options::default() });
        let contender = |outline: &RimFit| Contender {
            feature_type: outline.feature_type.name().into(),
            score: score(outline.misfit(&gap.outline)),
        };
        let curve = |&z: &f64| {
            best.polygon.iter().chain(best.polygon.first()).map(|place| gap.frame.world(place.push(z))).collect()
        };
        Ok(Self {
            instance: Instance {
                kind: Kind::Hole(HoleKind { mouths }),
                ..Instance::scanned(feature_type, attachment, options, scan)
            },
            contenders: outlines.iter().map(contender).collect(),
            misfit: best.misfit(&gap.outline),
            curves: faces.iter().map(curve).collect(),
            hole_cap: HoleCap { plug, mouths, displacement },
            rim: gap.rims[0].clone(),
            centre: anchor.origin,
            radius: gap.mouth(view, 0).1,
        })
    }

    /// The same on a surface that faces the other way.
    pub fn reversed(mut self) -> Self {
        self.hole_cap.plug.reverse();
        if let Attachment::Base { anchor, .. } = &mut self.instance.attachment {
            anchor.z = -anchor.z;
        }
        self
    }

    /// That of its near mouth.
    pub fn frame(&self) -> Option<Frame> {
        self.instance.attachment.anchor()
    }

    /// With its mouths.
    pub fn half_size(&self) -> Vec2 {
        0.5 * self.instance.kind.outer_size(&self.instance)
    }

    pub fn is_tunnel(&self) -> bool {
        !self.hole_cap.plug.walls.is_empty()
    }

    pub fn is_regular(&self) -> bool {
        self.misfit < IRREGULAR
    }
}

fn score(misfit: f64) -> f64 {
    (1.0 - misfit / SHAPELESS).max(0.0)
}

fn spanned(view: SurfaceView<'_>, rim: &[u32]) -> Vec3 {
    loop_area_vector(rim.iter().map(|&vertex| view.point(vertex)))
}

/// `None` if a cap would have an edge that the mesh has elsewhere.
fn plug(view: SurfaceView<'_>, gap: &Gap) -> Option<Plug> {
    let mut plug = Plug { walls: gap.walls.iter().map(|&wall| view.triangle(wall)).collect(), ..Plug::default() };
    for (rim, sign) in gap.rims.iter().zip([1.0, -1.0]) {
        add_cap(view, rim, Frame { z: gap.frame.z * sign, ..gap.frame }, view.points.len() as u32, &mut plug);
    }
    for rim in gap.rims.iter().skip(2) {
        let plane = Frame::facing(view.point(rim[0]), spanned(view, rim));
        plug.caps.extend(fill(std::slice::from_ref(rim), |vertex| plane.local(view.point(vertex)).xy()));
    }
    let is_taken = |[from, to]: [u32; 2]| {
        let present = ((from as usize) < view.points.len()).then(|| view.surface.triangle_along(from, to)).flatten();
        present.is_some_and(|triangle| gap.walls.binary_search(&triangle).is_err())
    };
    (!plug.caps.iter().any(|&cap| edges_of(cap).into_iter().any(is_taken))).then_some(plug)
}

/// `faces` are the heights of the hole's ends above its throat.
fn mouths_of(view: SurfaceView<'_>, gap: &Gap, outline: &RimFit, faces: &[f64]) -> ([Mouth; 2], Deviation) {
    if !gap.is_tunnel() {
        return (Default::default(), Deviation::of(gap.outline.iter().map(|&place| outline.offset(place).abs())));
    }
    let on_profile = |point: Vec3| Vec2::new(outline.offset(gap.frame.local(point).xy()), gap.frame.local(point).z);
    let walls: Vec<[Vec2; 3]> =
        gap.walls.iter().at_most(1000).map(|&wall| view.corners(wall).map(on_profile)).collect();
    let [near, far] = [(0, 1.0), (1, -1.0)].map(|(end, sign)| {
        let below_face =
            |point: Vec2| (point.y * sign > 0.0).then(|| Vec2::new(point.x, (faces[end] - point.y) * sign));
        let corners: Vec<Vec2> = walls.iter().flatten().copied().filter_map(below_face).collect();
        let middles: Vec<Vec2> =
            walls.iter().map(|wall| wall.iter().sum::<Vec2>() / 3.0).filter_map(below_face).collect();
        mouth::fit(&corners, &middles, outline.feature_type.size(&outline.values).y)
    });
    ([near.0, far.0], Deviation::of(near.1.into_iter().chain(far.1)))
}

/// Several holes of `model` as one result, and the model with them closed.
pub fn joined(model: &Model, holes: &[&Hole]) -> Result<(Found, Model)> {
    let vertex_count = model.base().points.len() as u32;
    let (mut feature, mut earlier) = (NewFeature { vertex_count, ..NewFeature::default() }, 0);
    for hole in holes {
        let mut hole_cap = hole.hole_cap.clone();
        hole_cap
            .plug
            .caps
            .iter_mut()
            .flatten()
            .filter(|vertex| **vertex >= vertex_count)
            .for_each(|vertex| *vertex += earlier);
        earlier += hole_cap.plug.points.len() as u32;
        let (instance, beneath) = (Arc::new(hole.instance.clone()), Beneath::Plug(Arc::new(hole_cap)));
        feature.parts.push(Finding { instance, beneath, nested_on: None });
    }
    let closed = |feature: &NewFeature| {
        let mut closed = model.clone();
        closed.apply(&crate::model::Command::Add(feature.clone())).map(|_| closed)
    };
    let mut closed_model = closed(&feature)?;
    span_holes(&closed_model, &mut feature);
    if !feature.revisions.is_empty() {
        closed_model = closed(&feature)?;
    }
    let found = Found {
        contenders: holes.first().filter(|_| holes.len() == 1).map(|hole| hole.contenders.clone()).unwrap_or_default(),
        warnings: holes.iter().any(|hole| !hole.is_regular()).then(|| IRREGULAR_HOLE.into()).into_iter().collect(),
        stages: holes.first().map(|hole| (Stage::Refit, hole.misfit * hole.instance.size().y)).into_iter().collect(),
        confidence: holes.iter().map(|hole| score(hole.misfit)).fold(1.0, f64::min),
        traced: None,
        outlines: holes.iter().flat_map(|hole| hole.curves.clone()).collect(),
        holes: holes
            .iter()
            .map(|hole| HoleMark { centre: hole.centre, outlines: hole.curves.clone(), is_regular: hole.is_regular() })
            .collect(),
        feature,
    };
    Ok((found, closed_model))
}
