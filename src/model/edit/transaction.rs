//! A change of content in progress, and attaching a feature at a location, turned as a designer expects.

use std::sync::Arc;

use crate::geometry::{Frame, Vec2, Vec3};
use crate::model::data::attachment::Locus;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::shape::Shape;
use crate::model::{Attachment, Content, FeatureId, Instance, Location, Stamp};
use crate::{Error, Result};

/// Carried farther than this cosine, 120°, a feature has gone round the object, and which way is anyone's guess.
const FAR_SIDE: f64 = -0.5;

/// An anchor's normal is averaged over this many edges, whatever the feature's size, so that resizing and moving
/// may come in either order.
const NORMAL_REACH: f64 = 8.0;
/// A slide of this fraction of a feature's width shows.
const DRIFT: f64 = 0.05;

/// A change of content, with the shape from before it.
pub struct Transaction<'a> {
    pub content: &'a mut Content,
    pub shape: &'a Shape,
    /// Unevenness wider than this is the object's own shape.
    pub largest_texture: f64,
}

impl<'a> Transaction<'a> {
    /// A feature as it lay before the change.
    pub fn placed(&self, id: FeatureId) -> Result<&'a PlacedFeature> {
        self.shape.placed(id).ok_or(Error::Invalid(format!("feature {id} lies on no surface")))
    }

    pub fn place(&mut self, stamp: &Stamp, at: Location) -> Result<FeatureId> {
        let is_reflected = stamp.anchor.is_some() && self.content.is_reflected(at.parent());
        let mut feature = if is_reflected { stamp.feature.reflected() } else { stamp.feature.clone() };
        if !feature.is_consistent() {
            return Err(Error::Invalid(
                "a feature needs a finite length and width above zero, and values that its type allows".into(),
            ));
        }
        feature.attachment = self.attachment(self.open_to(&feature, at, stamp.anchor)?, stamp.anchor)?;
        let id = self.add(feature, &stamp.nested)?;
        stamp.sibling.map(|sibling| self.content.link_all(&[sibling, id])).transpose()?;
        Ok(id)
    }

    /// A hole or a swept feature stands on the base, beneath whatever it was put on.
    fn open_to(&self, feature: &Instance, at: Location, former: Option<Frame>) -> Result<Location> {
        let (base, Location { locus, meant }) = (&self.shape.base, at);
        let start = match locus {
            _ if feature.kind.faces().is_some() => return self.seat_on_faces(former, meant),
            _ if feature.kind.is_rigid() => return self.seat_for(feature, at),
            _ if feature.can_stand_on_relief() => None,
            Locus::Base { .. } if !feature.kind.is_cut() => None,
            _ => self.triangle_beneath(locus),
        };
        start.map_or(Ok(at), |start| self.shape.location(base.touch(base.view().nearest_from(start, meant)), None))
    }

    fn add(&mut self, mut feature: Instance, nested: &[Stamp]) -> Result<FeatureId> {
        if feature.kind.precedence().is_some() {
            let last = self.content.features.values().filter_map(|other| other.kind.precedence()).max();
            feature.set("precedence", f64::from(last.unwrap_or(0)) + 1.0)?;
        }
        let id = self.content.add(Arc::new(Instance { is_unmoved: false, ..feature }))?;
        for child in nested {
            let mut feature = child.feature.clone();
            if let Attachment::Nested { parent, .. } | Attachment::OnSolid { parent, .. } = &mut feature.attachment {
                *parent = id;
                self.add(feature, &child.nested)?;
            }
        }
        Ok(id)
    }

    pub fn move_to(&mut self, id: FeatureId, to: Location) -> Result<()> {
        // A face feature may move by less than its own width, onto a part of the face that is there only once it has left.
        let mut rest = self.content.clone();
        let healed = self.content.face_homes.contains_key(&id).then(|| {
            rest.features.remove(&id);
            self.shape.updated(&rest)
        });
        let there = Transaction {
            content: &mut rest,
            shape: healed.as_ref().unwrap_or(self.shape),
            largest_texture: self.largest_texture,
        };
        self.attach(id, there.open_to(self.content.feature(id)?, to, None)?)?;
        let feature = self.content.feature_mut(id)?;
        (feature.pose.shift, feature.is_unmoved) = (Vec2::zeros(), false);
        Ok(())
    }

    /// Nests a feature on another or on the base, where it is.
    pub fn nest(&mut self, id: FeatureId, parent: Option<FeatureId>) -> Result<()> {
        let present = self.content.feature(id)?.attachment.parent();
        parent.map(|parent| self.content.feature(parent)).transpose()?;
        let placed = self.placed(id)?;
        if present == parent {
            return Ok(());
        }
        if placed.instance.kind.is_rigid() {
            let (frame, vertex) = (placed.anchor.frame, self.shape.base.view().triangle(placed.anchor.hit.triangle)[0]);
            let seat = |parent: FeatureId| {
                Some(Locus::OnSolid { parent, seat: self.content.solid_space(parent)?.seat_of(frame) })
            };
            let locus = parent.map_or(Some(Locus::Plane { frame, vertex }), seat);
            let locus =
                locus.ok_or(Error::Invalid(format!("feature {id} is a solid, so it can be nested only on another")))?;
            return self.attach(id, Location { locus, meant: frame.origin });
        }
        let has_been_carried = present.is_some_and(|parent| self.content.home(parent).is_none());
        let location = self.shape.location(placed.host.touch(placed.anchor.hit), parent);
        let beside =
            |_| Error::Invalid(format!("the middle of feature {id} is not on feature {}", parent.unwrap_or(id)));
        self.attach(id, location.map_err(beside)?)?;
        self.content.feature_mut(id)?.is_unmoved &= !has_been_carried;
        Ok(())
    }

    /// The same for a feature whose parent is going. Spreading that one's walls has drawn together the surface
    /// between them, so a feature found there cannot stay on its vertices and keep its size.
    pub fn settle(&mut self, id: FeatureId, onto: Option<FeatureId>) -> Result<()> {
        if let (Attachment::OnSolid { parent, .. }, Some(anchor)) =
            (self.content.feature(id)?.attachment, self.content.anchor_of(id))
        {
            let mut rest = self.content.revealed().into_owned();
            rest.remove_with_nested(parent);
            let shape = self.shape.updated(&rest);
            let touch =
                shape.nearest(anchor.origin).ok_or(Error::Invalid(format!("feature {id} lies on no surface")))?;
            let at = shape.location(touch, touch.origin.owner.filter(|&owner| rest.solid_space(owner).is_some()))?;
            // The edge that it followed goes with the solid.
            if self.content.feature(id)?.feature_type.follows_edge() {
                self.content.remove_with_nested(id);
                return Ok(());
            }
            return self.attach(id, self.open_to(self.content.feature(id)?, at, None)?);
        }
        let drift = |placed: &PlacedFeature| {
            let below = self.shape.placed(placed.instance.attachment.parent()?)?;
            let slides = below.moved_vertices()?.values().map(|own| (own.vector - own.rise).norm());
            let is_drawn_together = slides.fold(0.0, f64::max) > DRIFT * placed.instance.size().xy().min();
            let hit = below.host.view().nearest_from(below.anchor.hit.triangle, placed.anchor.hit.point);
            is_drawn_together.then(|| below.host.touch(hit))
        };
        let Some(touch) = self.shape.placed(id).and_then(drift) else { return self.nest(id, onto) };
        self.attach(id, self.shape.location(touch, onto)?)?;
        self.content.feature_mut(id).map(|feature| feature.is_unmoved = false)
    }

    pub fn attach(&mut self, id: FeatureId, to: Location) -> Result<()> {
        let mut feature = Instance::clone(self.content.feature(id)?);
        if self.content.is_reflected(feature.attachment.parent()) != self.content.is_reflected(to.parent()) {
            feature = feature.reflected();
        }
        feature.attachment = match (feature.attachment, to.locus) {
            (Attachment::Nested { parent: present, heading, .. }, Locus::Nested { parent, place })
                if parent == present =>
            {
                Attachment::Nested { parent, place, heading }
            }
            _ => self.attachment(to, self.shape.placed(id).map(|placed| placed.anchor.frame))?,
        };
        *self.content.feature_mut(id)? = feature;
        Ok(())
    }

    /// It keeps the heading of its `former` anchor. Without one it lies level, or along its parent.
    pub fn attachment(&self, at: Location, former: Option<Frame>) -> Result<Attachment> {
        let foreign = || Error::Invalid("that location is on another model".into());
        match at.locus {
            Locus::Base { point, vertex } => {
                let view = self.shape.base.view();
                let fan = ((vertex as usize) < view.points.len()).then(|| view.surface.fan(vertex));
                let seat = view.nearest_from(*fan.and_then(<[u32]>::first).ok_or_else(foreign)?, point);
                let radius = (NORMAL_REACH * view.shortest_edge(vertex)).min(self.largest_texture);
                let normal = view.normal_about(seat, radius);
                Ok(Attachment::Base { anchor: headed(level(seat.point, normal), former), vertex })
            }
            Locus::Plane { frame, vertex } => Ok(Attachment::Base { anchor: headed(frame, former), vertex }),
            Locus::OnSolid { parent, seat } => {
                self.content.feature(parent)?;
                let space = self.content.solid_space(parent).ok_or_else(foreign)?;
                Ok(Attachment::OnSolid {
                    parent,
                    seat: former.map_or(seat, |_| space.seat_of(headed(space.frame_at(seat), former))),
                })
            }
            Locus::Nested { parent, place } => {
                self.content.feature(parent)?;
                let placed = self.shape.placed(parent).ok_or_else(foreign)?;
                let frame = placed.beneath(place).0;
                let ahead = frame.local_vector(headed(frame, former).x);
                let heading = former.map_or(0.0, |_| ahead.y.atan2(ahead.x).to_degrees());
                Ok(Attachment::Nested {
                    parent,
                    place,
                    heading: if placed.placement.is_mirrored { -heading } else { heading },
                })
            }
        }
    }
}

/// A frame whose x-axis is horizontal, or the model's own on a face that is.
pub fn level(origin: Vec3, normal: Vec3) -> Frame {
    Frame::new(origin, normal, if normal.z.abs() < 0.95 { Vec3::z().cross(&normal) } else { Vec3::x() })
}

/// `frame` turned as `former` would be if it slid there.
fn headed(frame: Frame, former: Option<Frame>) -> Frame {
    match former {
        Some(former) if former.z.dot(&frame.z) < FAR_SIDE => {
            let heading = level(former.origin, former.z).local_vector(former.x);
            Frame { x: level(frame.origin, frame.z).world_vector(heading), ..frame }
        }
        Some(former) => former.carried(frame.origin, frame.z),
        None => frame,
    }
}
