//! What face features make of the base.
//!
//! First each one's faces are moved to its dimensions. Then those that were deleted are healed. Last, one that has been
//! moved, or whose faces could not be, is cut out as volumes and its place is healed too.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::tools::Outcome;
use super::{Anatomy, Step};
use crate::geometry::{Brep, Plug, Segmentation, Vec3, chain_loops, reversed};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::{Content, FaceHome, FeatureId};

const CANNOT_CLOSE: &str = "the faces round it cannot close over its place";
pub const CANNOT_FOLLOW: &str = "its faces cannot follow that far";

/// What is asked of the faces of one home.
#[derive(Clone, Debug)]
pub struct Order {
    home: Arc<FaceHome>,
    /// `None` if its feature is gone.
    wish: Option<Wish>,
}

#[derive(Clone, Debug)]
struct Wish {
    anatomy: Arc<Anatomy>,
    values: Vec<f64>,
    is_away: bool,
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        let key =
            |own: &Self| (Arc::as_ptr(&own.home), own.wish.as_ref().map(|wish| (wish.values.clone(), wish.is_away)));
        key(self) == key(other)
    }
}

/// Those of the homes that are no longer as they were scanned.
pub fn orders_of(content: &Content) -> BTreeMap<FeatureId, Order> {
    let order = |(&id, home): (&FeatureId, &Arc<FaceHome>)| {
        let feature = content.features.get(&id).filter(|_| !content.is_hidden(id));
        let wish = feature.and_then(|feature| {
            let (anatomy, values) = (feature.kind.faces()?.anatomy.clone(), feature.values.clone());
            let is_away = !feature.is_at_home() || anatomy.is_redrilled(&values) || anatomy.deepening(&values) > 0.0;
            Some(Wish { anatomy, values, is_away })
        });
        let is_idle = wish.as_ref().is_some_and(|wish| !wish.is_away && wish.anatomy.steps(&wish.values).is_empty());
        (!is_idle).then(|| (id, Order { home: home.clone(), wish }))
    };
    content.face_homes.iter().filter_map(order).collect()
}

/// The faces of the base with all orders carried out.
#[derive(Debug, Default)]
pub struct Reworked {
    /// `None` while there are no orders.
    pub brep: Option<Brep>,
    pub outcomes: BTreeMap<FeatureId, Arc<Outcome>>,
    /// What turns the base into those faces.
    pub plug: Plug,
}

/// One order on the faces that it has claimed.
struct Job<'a> {
    order: &'a Order,
    /// For each face of the home, those of the part.
    faces: Vec<Vec<u32>>,
    outcome: Outcome,
    is_shaped: bool,
}

impl Reworked {
    pub fn new(base: &HostSurface, orders: &BTreeMap<FeatureId, Order>) -> Self {
        if orders.is_empty() {
            return Self::default();
        }
        let mut scanned = Segmentation::clone(base.segmentation());
        let mut claim = |own: &Vec<_>| scanned.claim(&FaceHome::triangles_in(own, &base.surface));
        let mut jobs = Vec::from_iter(orders.values().map(|order| Job {
            order,
            faces: order.home.faces.iter().map(&mut claim).collect(),
            outcome: Outcome::default(),
            is_shaped: false,
        }));
        let mut brep = scanned.brep.clone();
        jobs.iter_mut().for_each(|job| job.reshape(&mut brep));
        jobs.iter_mut().for_each(|job| job.delete(&mut brep));
        jobs.iter_mut().for_each(|job| job.take_out(&mut brep));

        let mut plug = Plug { points: brep.points[base.points.len()..].into(), ..Plug::default() };
        for face in brep.ids().filter(|&face| {
            scanned.brep.faces.get(face as usize).is_none_or(|own| own.triangles != brep[face].triangles)
        }) {
            let new =
                brep[face].triangles.iter().map(|&own| if base.scan.is_inside_out() { reversed(own) } else { own });
            let old = Vec::from_iter(scanned.triangles_of(face).into_iter().map(|own| base.view().triangle(own)));
            // A triangle that has come through stays the scan's own.
            let lowest_first = |[a, b, c]: [u32; 3]| [a, b, c].min([b, c, a]).min([c, a, b]);
            let [before, after] =
                [old.clone(), new.clone().collect()].map(|all| FxHashSet::from_iter(all.into_iter().map(lowest_first)));
            plug.walls.extend(old.into_iter().filter(|&own| !after.contains(&lowest_first(own))));
            plug.caps.extend(new.filter(|&own| !before.contains(&lowest_first(own))));
        }
        let outcomes = orders.keys().copied().zip(jobs.into_iter().map(|job| Arc::new(job.outcome))).collect();
        Self { brep: Some(brep), outcomes, plug }
    }
}

impl Job<'_> {
    /// Those of the part that these faces of the home still are.
    fn present(&self, brep: &Brep, own: &[u32]) -> Vec<u32> {
        let all = own.iter().filter_map(|&own| self.faces.get(own as usize)).flatten().copied();
        all.filter(|&face| !brep[face].triangles.is_empty()).collect()
    }

    fn reshape(&mut self, brep: &mut Brep) {
        let Some(Wish { anatomy, values, .. }) =
            self.order.wish.as_ref().filter(|own| !own.anatomy.is_redrilled(&own.values))
        else {
            return;
        };
        let steps = anatomy.steps(values);
        let before = (steps.len() > 1).then(|| brep.clone());
        let take = |Step { faces, motion, amount }: &Step<'_>| {
            let change = brep.tweaked(&self.present(brep, faces), motion, *amount, anatomy.axis)?;
            brep.commit(change);
            Some(())
        };
        self.is_shaped = steps.iter().try_for_each(take).is_some();
        if let Some(before) = before.filter(|_| !self.is_shaped) {
            *brep = before;
        }
    }

    fn delete(&mut self, brep: &mut Brep) {
        let home = &self.order.home;
        let own = self.present(brep, &home.removed);
        if self.order.wish.is_none() && !own.is_empty() {
            let is_blend = home.segments.is_empty();
            let change = if is_blend { brep.sharpened(&own) } else { brep.healed(&own, home.axis) };
            self.outcome.fault = change.map(|change| brep.commit(change)).is_none().then_some(CANNOT_CLOSE);
        }
    }

    fn take_out(&mut self, brep: &mut Brep) {
        let (home, Some(wish)) = (&self.order.home, &self.order.wish) else { return };
        if wish.is_away || !self.is_shaped {
            self.outcome =
                self.cut_out(brep, wish).unwrap_or_else(|fault| Outcome { fault: Some(fault), ..Outcome::default() });
            return;
        }
        let border = brep.border_round(&self.present(brep, &home.own));
        let rings = chain_loops(&Vec::from_iter(border.into_iter().map(|own| own.0)));
        self.outcome.rims = rings.iter().map(|ring| ring.iter().map(|&vertex| brep.point(vertex)).collect()).collect();
    }

    fn cut_out(&self, brep: &mut Brep, Wish { anatomy, values, is_away }: &Wish) -> Result<Outcome, &'static str> {
        let home = &self.order.home;
        let number = |face: u32| self.faces.iter().position(|own| own.contains(&face)).unwrap_or_default() as u32;
        let segments =
            Vec::from_iter(home.segments.iter().map(|own| self.present(brep, own)).filter(|own| !own.is_empty()));
        if segments.is_empty() {
            return Err(match home.segments.is_empty() {
                true if *is_away => "it follows its edge, so it cannot be put anywhere else",
                true => CANNOT_FOLLOW,
                false => "its faces have gone with another feature",
            });
        }
        let volume = |own: &Vec<u32>| {
            let closure = brep.closure(own, None).ok_or(CANNOT_CLOSE)?;
            let volume = closure.volume(number).ok_or(CANNOT_CLOSE)?;
            let is_carried = |face: &u32| segments.iter().any(|own| own.contains(face));
            let plugs = volume.size() > 0.0 && !closure.openings.iter().all(|own| own.beyond.iter().any(is_carried));
            if plugs { Err("that would close an opening in it, which cannot be taken along") } else { Ok(volume) }
        };
        let volumes = segments.iter().map(volume).collect::<Result<_, _>>()?;
        let mut outcome = Outcome::of(anatomy, volumes, values, self.is_shaped)?;
        // The face that it stands on may have been moved by another feature.
        let seat = brep.closure(&segments[0], None).and_then(|own| {
            let gaps = own.caps.iter().map(|cap| cap.surface.gauge(anatomy.frame.origin));
            gaps.filter(|(_, normal)| normal.dot(&anatomy.frame.z) > 0.99)
                .min_by_key(|(distance, _)| distance.abs().to_bits())
        });
        outcome.drop = seat
            .filter(|own| own.0.abs() > anatomy.tolerance)
            .map_or(Vec3::zeros(), |(distance, normal)| -normal * distance);
        let mut all = [segments.concat(), self.present(brep, &home.removed)].concat();
        all.sort_unstable();
        all.dedup();
        let change = brep.healed(&all, home.axis).ok_or(CANNOT_CLOSE)?;
        brep.commit(change);
        Ok(outcome)
    }
}
