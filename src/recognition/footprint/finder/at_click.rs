//! The footprints that a click can mean.

use rayon::prelude::*;

use super::{Finder, Voted};
use crate::geometry::{Hit, SurfaceView};
use crate::recognition::footprint::Footprint;
use crate::recognition::footprint::settling::Settled;

/// A click looks so many scales far.
const SIGHT: f64 = 11.0;
/// A further reading of a click has less than this in common with each earlier one.
const ANOTHER: f64 = 0.5;
/// What a detail beside the click keeps of its rank.
const NEIGHBOUR: f64 = 0.15;
/// What has less is the surface's own unevenness.
const LEAST_EVIDENCE: f64 = 0.11;

impl Finder {
    /// What a click can mean, the likeliest first. `view` is the surface that it was made from.
    pub fn at(&self, view: SurfaceView<'_>, Hit { triangle, point, .. }: Hit) -> Vec<Footprint> {
        let Some(hit) = self.fine.owner_of(triangle) else { return Vec::new() };
        let beside = Vec::from_iter(self.fine.links(hit).iter().map(|link| link.to).chain([hit]));
        let at_scale = |&scale: &f64| {
            let near = self.fine.flood(&[hit], |_, to| (self.fine.cell(to).point - point).norm() < SIGHT * scale);
            // The lowest cell of a core lies on its border, and no core is longer than it is large.
            let mut all =
                self.cores(&near, scale, |own, area| (own - point).norm() < 1.5 * (area.sqrt() + area / scale));
            // A click on the foot of a wall misses the core.
            let reach = self.fine.paths_from(&beside, 0.3 * scale).into_iter().map(|path| path.cell);
            let touched = Vec::from_iter(reach.chain(beside.iter().copied()));
            all.retain(|core| touched.iter().any(|cell| core.cells.binary_search(cell).is_ok()));
            all
        };
        let cores = self.distinct(self.scales.par_iter().flat_map_iter(at_scale).collect());
        let is_hit = |own: &Settled| own.cells.binary_search(&hit).is_ok();
        // Whatever is clicked lies on the object's larger forms too.
        let aim = |Voted(own, _): &Voted<Settled>| {
            self.boldness(own) * self.slightness(own) * if is_hit(own) { 1.0 } else { NEIGHBOUR }
        };
        let mut readings: Vec<Voted<Settled>> = Vec::new();
        for next in self.settled(cores, Some(point), aim) {
            let is_new = |known: &Voted<Settled>| self.fine.likeness(&known.0.cells, &next.0.cells) < ANOTHER;
            if next.evidence() > LEAST_EVIDENCE && self.is_detail(&next.0) && readings.iter().all(is_new) {
                readings.push(next);
            }
        }
        // A neighbour is only an alternative: a click beside a detail is a click on nothing.
        readings.retain({
            let is_on_any = readings.iter().any(|own| is_hit(&own.0));
            move |_| is_on_any
        });
        readings.into_iter().map(|own| own.0.footprint(&self.fine, view)).collect()
    }
}
