//! Where a feature stands on its host surface, and the chart that it needs there.

use super::host_surface::HostSurface;
use super::placed_feature::PlacedFeature;
use crate::geometry::{Aabb2, Along, Chart, Frame, Hit, SurfacePoint, Vec2, Vec3};
use crate::model::{Attachment, BasePatch, Instance};

/// A feature's anchor on its host surface, before its pose.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub frame: Frame,
    /// The point of the host surface beneath it.
    pub hit: Hit,
}

/// All that decides a feature's chart on one host surface. While it stays the same, so does the chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChartPlan {
    pub frame: Frame,
    extent: Aabb2,
    along: Along,
}

impl Anchor {
    /// Where a feature stands on `host`. A nested one needs its `parent`, laid on the host surface below.
    pub fn of(feature: &Instance, host: &HostSurface, parent: Option<&PlacedFeature>) -> Option<Self> {
        let view = host.view();
        match feature.attachment {
            Attachment::Base { anchor, vertex } => Some(Self { frame: anchor, hit: host.seat(vertex, anchor.origin)? }),
            Attachment::OnSolid { seat, .. } => {
                let frame = parent?.space?.frame_at(seat);
                if feature.kind.is_rigid() {
                    return Some(Self { frame, hit: view.nearest_from(parent?.anchor.hit.triangle, frame.origin) });
                }
                let hit = view.nearest(frame.origin)?;
                Some(Self {
                    frame: frame.carried(hit.point, view.normal_about(hit, 0.4 * feature.size().xy().min())),
                    hit,
                })
            }
            Attachment::Nested { place, heading, .. } => {
                let (below, foot) = parent?.beneath(place);
                let hit = host.flattened().nearest(foot)?;
                let seat =
                    Hit { point: SurfacePoint::below(host.flattened(), hit.triangle, hit.point).point(view), ..hit };
                let heading = if parent?.placement.is_mirrored { -heading } else { heading };
                let normal = view.normal_about(seat, 0.4 * feature.size().xy().min());
                Some(Self { frame: below.turned(heading).carried(seat.point, normal), hit: seat })
            }
        }
    }
}

impl ChartPlan {
    /// That on which a feature was recognised, with room for it to be `growth` times as large.
    pub fn at_home(anchor: Anchor, patch: &BasePatch, growth: f64) -> Self {
        let frame = Frame { origin: anchor.frame.origin, ..patch.anchor };
        let room = ((growth.log2() * 4.0).ceil() / 4.0).exp2();
        let extent = Aabb2 { low: patch.extent.low * room, high: patch.extent.high * room };
        Self { frame, extent: reaching_back(extent), along: patch.along }
    }

    /// One that holds `bounds`, faces along `way` if that is given, and is turned by so many degrees.
    pub fn around(anchor: Anchor, way: Option<Vec3>, along: Along, bounds: Aabb2, turn: f64) -> Self {
        let own = anchor.frame;
        let frame = way.filter(|up| *up != own.z).map_or(own, |up| own.carried(own.origin, up)).turned(turn);
        Self { frame, extent: rounded_up(reaching_back(bounds)), along }
    }

    pub fn chart(&self, host: &HostSurface, anchor: Anchor) -> Chart {
        Chart::new(host.view(), self.frame, anchor.hit.triangle, self.extent, self.along, host.longest_sample())
    }
}

/// A chart grows from its anchor, so it must reach back there.
fn reaching_back(bounds: Aabb2) -> Aabb2 {
    Aabb2::of([bounds.low, bounds.high, Vec2::zeros()])
}

/// Extents come in steps of an eighth of an octave, so that most steps of a size slider keep their chart.
fn rounded_up(extent: Aabb2) -> Aabb2 {
    let stepped = |reach: f64| ((reach.abs().log2() * 8.0).ceil() / 8.0).exp2().copysign(reach);
    Aabb2 { low: extent.low.map(stepped), high: extent.high.map(stepped) }
}
