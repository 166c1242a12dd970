//! The first cross-section: squared to the feature, centred on it and cut to its width.

use std::sync::Arc;

use super::fitting::Fit;
use super::march::Arm;
use super::matcher::{Matcher, SAMPLES};
use super::refining::smoothed;
use super::section::CrossSection;
use super::snapshot::{Plane, Snapshot};
use crate::feature::FeatureType;
use crate::geometry::{Frame, Hit, SurfaceView, Vec2, Vec3};
use crate::recognition::Settings;
use crate::{Error, Result};

/// The first section must be explained at least this well.
const LEAST_EXPLAINED: f64 = 0.5;
/// And be this high, in radii.
const LEAST_HEIGHT: f64 = 2e-3;

/// However narrow a feature is, its direction shows only over this many edges of the mesh.
const FEWEST_EDGES: f64 = 3.0;

/// Across a feature.
#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub at: Vec3,
    /// Roughly the way that the feature runs.
    pub along: Vec3,
    /// Half its length.
    pub radius: f64,
}

/// A stroke that ends on a rib or a groove sees a fillet, a step, one facet or nothing. So it is also tried this many times as long.
const LONGER: [f64; 3] = [1.5, 2.2, 3.2];

/// What a stroke shows.
struct Look {
    snapshot: Snapshot,
    section: CrossSection,
    fit: Fit,
}

impl Look {
    fn at(view: SurfaceView<'_>, hit: Hit, stroke: Stroke, types: &[Arc<FeatureType>]) -> Option<Self> {
        let Stroke { along, radius, .. } = stroke;
        let frame = Frame::new(hit.point, facing_about(view, hit, radius), along);
        let mut snapshot = Snapshot::new(view, frame, hit.triangle, 1.5 * radius);
        // Each is judged best from the frame that the one before has given.
        for heading in [None, None, Some(0.7 * radius), None] {
            let heading = heading.and_then(|within| snapshot.detail_field(within)).filter(|way| way.x > 0.5);
            let plane = Plane { heading: heading.unwrap_or(Vec2::x()), ..Plane::MIDDLE };
            snapshot = snapshot.moved(view, snapshot.frame_at(plane, 0.9 * radius)?);
        }
        let section = snapshot.own_section(radius, 129, 0.12 * radius);
        let is_clear = |fit: &Fit| fit.explained > LEAST_EXPLAINED && fit.height.abs() > LEAST_HEIGHT * radius;
        let fit = section.contenders_in_any_window(types).into_iter().next().filter(is_clear)?;
        Some(Self { snapshot, section, fit })
    }

    /// Whether it has a rib or a groove in its middle that a stroke of `radius` has missed. That stroke saw nothing, or
    /// `seen`, which is far lower than this and too short to span it.
    fn shows_more_than(&self, radius: f64, seen: Option<&Self>) -> bool {
        let (aside, half_width) = (self.fit.centre.abs(), self.fit.half_width);
        let is_larger =
            |seen: &Self| aside + half_width > 0.9 * radius && self.fit.height.abs() > 1.5 * seen.fit.height.abs();
        self.fit.is_flush() && aside < half_width && seen.is_none_or(is_larger)
    }
}

/// The two arms, and the fit to the first section.
pub fn arms(
    view: SurfaceView<'_>,
    stroke: Stroke,
    types: &[Arc<FeatureType>],
    settings: &Settings,
) -> Result<([Arm; 2], Fit)> {
    let Stroke { at, along, radius } = stroke;
    if !(at.sum().is_finite() && along.norm().is_normal() && radius.is_normal() && radius > 0.0) {
        return Err(Error::Invalid("a stroke needs a finite point, a direction and a radius above zero".into()));
    }
    let hit =
        view.nearest(at).ok_or(Error::Invalid("this file has too few points to make a surface to trace".into()))?;
    if facing_about(view, hit, radius).dot(&along.normalize()).abs() > 0.95 {
        return Err(Error::Invalid("that direction stands on the surface; it must run along the feature".into()));
    }
    let plain = || {
        Error::NothingFound(
            "the stroke crosses no groove, rib, step, crease or fillet; it needs some plain surface on either side, and skips features that the model has already"
                .into(),
        )
    };
    let own = Look::at(view, hit, stroke, types);

    let wider = || {
        let look = |times: f64| Look::at(view, hit, Stroke { radius: times * radius, ..stroke }, types);
        LONGER.into_iter().filter_map(look).find(|look| look.shows_more_than(radius, own.as_ref()))
    };
    let is_whole =
        own.as_ref().is_some_and(|own| own.fit.is_flush() && 2.0 * radius > FEWEST_EDGES * own.section.coarseness);
    let Look { snapshot, section, fit } = (!is_whole).then(wider).flatten().or(own).ok_or_else(plain)?;

    let room = (fit.window - fit.landmark().abs()).max(0.5 * fit.window);
    let (reach, span) = if fit.is_flush() {
        (room.clamp(1.1 * fit.half_width, 1.5 * fit.half_width), 2.0 * fit.half_width)
    } else {
        (0.9 * room, room)
    };
    let span = span.max(FEWEST_EDGES * section.coarseness).min(2.0 * span);
    let window = if fit.is_flush() { room.clamp(1.25 * fit.half_width, 2.5 * fit.half_width) } else { fit.window };
    let centred = Plane { place: Vec2::y() * fit.landmark(), ..Plane::MIDDLE };
    let snapshot = snapshot.moved(view, snapshot.frame_at(centred, reach).ok_or_else(plain)?);
    let template = smoothed(&snapshot.section(Plane::MIDDLE, reach, SAMPLES, 0.2 * span), settings.control_points)
        .ok_or_else(plain)?;
    let (matcher, frame) = (Matcher::new(&template, reach, span), snapshot.frame);
    if settings.step_length.is_some_and(|step| !(0.02 * span..=4.0 * span).contains(&step)) {
        return Err(Error::Invalid(format!(
            "for a feature this wide, a step is from {:.3e} to {:.3e} long",
            0.02 * span,
            4.0 * span
        )));
    }
    let arm =
        |frame: Frame, matcher: Matcher| Arm::new(view, (frame, snapshot.seat), matcher, window, settings.step_length);
    Ok(([arm(frame, matcher.clone()), arm(frame.turned(180.0), matcher.reversed())], Fit { window, ..fit }))
}

/// On an edge, this lies between its two faces, however large they are.
fn facing_about(view: SurfaceView<'_>, hit: Hit, radius: f64) -> Vec3 {
    let (own, near) = (view.normal_about(hit, radius), view.triangles_near(hit.triangle, hit.point, 0.1 * radius));
    let sharpest =
        near.into_iter().map(|triangle| view.facing(triangle)).min_by(|a, b| a.dot(&own).total_cmp(&b.dot(&own)));
    let seen = |up: Vec3| Snapshot::new(view, Frame::facing(hit.point, up), hit.triangle, 0.5 * radius).coverage();
    let between = sharpest.and_then(|other| (other + own).try_normalize(0.0));
    between.filter(|&between| seen(between) > seen(own) + 0.1).unwrap_or(own)
}
