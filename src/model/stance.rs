//! Where a feature stands on its ground, and the chart that it needs there.

use super::ground::Ground;
use super::laying::Laid;
use super::{Attachment, BasePatch, Displacement, Instance};
use crate::geometry::{Along, Bounds, Chart, Frame, Hit, Spot, Vec2, Vec3};

/// A feature's anchor on its ground, before its pose.
#[derive(Clone, Copy, Debug)]
pub struct Stance {
    pub anchor: Frame,
    pub seat: Hit,
}

/// All that decides a feature's chart on one ground. While it stays the same, so does the chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChartPlan {
    pub frame: Frame,
    extent: Bounds,
    along: Along,
}

impl Stance {
    /// Whether a fixed direction lies within about 15° of the ground, where no chart can be projected along it.
    pub fn is_grazed_by(&self, displacement: Displacement) -> bool {
        matches!(displacement, Displacement::Direction(way) if self.anchor.z.dot(&Vec3::from(way).normalize()).abs() < 0.27)
    }

    /// The one direction along which a feature rises, on the side that the ground faces; or `None` if it follows the normals.
    pub fn way(&self, displacement: Displacement) -> Option<Vec3> {
        let up = self.anchor.z;
        match displacement {
            Displacement::Normal => None,
            Displacement::Direction(way) if !self.is_grazed_by(displacement) => {
                Some(Vec3::from(way).normalize() * up.dot(&Vec3::from(way)).signum())
            }
            Displacement::Straight | Displacement::Direction(_) => Some(up),
        }
    }

    /// Where a feature stands on `ground`. A nested one needs its `parent`, laid on the ground below.
    pub fn of(feature: &Instance, ground: &Ground, parent: Option<&Laid>) -> Option<Self> {
        let view = ground.view();
        match feature.attachment {
            Attachment::Base { anchor, vertex } => {
                Some(Self { anchor, seat: view.nearest_from(*view.surface.fan(vertex).first()?, anchor.origin) })
            }
            Attachment::Nested { place, heading, .. } => {
                let (below, foot) = parent?.beneath(place);
                let hit = ground.flattened().nearest(foot)?;
                let seat = Hit { point: Spot::below(ground.flattened(), hit.triangle, hit.point).point(view), ..hit };
                let heading = if parent?.placing.is_mirrored { -heading } else { heading };
                let normal = view.normal_about(seat, 0.4 * feature.size().xy().min());
                Some(Self { anchor: below.turned(heading).carried(seat.point, normal), seat })
            }
        }
    }
}

impl ChartPlan {
    /// That on which a feature was recognised.
    pub fn at_home(stance: Stance, patch: &BasePatch) -> Self {
        let frame = Frame { origin: stance.anchor.origin, ..patch.anchor };
        Self { frame, extent: reaching_back(patch.extent), along: patch.along }
    }

    /// One that holds `bounds`, turned by so many degrees.
    pub fn around(feature: &Instance, stance: Stance, bounds: Bounds, turn: f64) -> Self {
        let (anchor, way) = (stance.anchor, stance.way(feature.manner.displacement).filter(|_| !feature.is_swept()));
        let frame =
            way.filter(|up| *up != anchor.z).map_or(anchor, |up| anchor.carried(anchor.origin, up)).turned(turn);
        let wraps = way.is_none() && !feature.cannot_nest();
        Self {
            frame,
            extent: rounded_up(reaching_back(bounds)),
            along: if wraps { Along::Normal } else { Along::Direction },
        }
    }

    pub fn chart(&self, ground: &Ground, stance: Stance) -> Chart {
        Chart::new(ground.view(), self.frame, stance.seat.triangle, self.extent, self.along, ground.longest_sample())
    }
}

/// A chart grows from its anchor, so it must reach back there.
fn reaching_back(bounds: Bounds) -> Bounds {
    Bounds::of([bounds.low, bounds.high, Vec2::zeros()])
}

/// Extents come in steps of an eighth of an octave, so that most steps of a size slider keep their chart.
fn rounded_up(extent: Bounds) -> Bounds {
    let stepped = |reach: f64| ((reach.abs().log2() * 8.0).ceil() / 8.0).exp2().copysign(reach);
    Bounds { low: extent.low.map(stepped), high: extent.high.map(stepped) }
}
