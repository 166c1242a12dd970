//! The footprint that a selection means, or that the designer has given.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::{Finder, Voted};
use crate::geometry::{Aabb3, SurfaceView, Vec3};
use crate::recognition::footprint::settling::{Given, Settled, settle};
use crate::recognition::footprint::{Core, Footprint};

/// A detail that spans this fraction of a selection is surely large enough to be meant.
const FILLS: f64 = 0.6;
/// One whose middle lies this many radii from the selection's counts about a third.
const ASIDE: f64 = 0.7;
/// So much of a detail lies within a selection that means it; the rest is a tip that was nicked.
const HELD: f64 = 0.8;
/// With less, what a selection holds is the surface's own unevenness.
const LEAST_EVIDENCE: f64 = 0.17;

impl Finder {
    /// What a selection of these `triangles` means.
    pub fn within(&self, view: SurfaceView<'_>, triangles: &[u32]) -> Option<Footprint> {
        let (fine, everywhere) = (&self.fine, Vec::from_iter(self.fine.numbers()));
        let selected = fine.filled(fine.owners_of(triangles));
        let held = |cells: &[u32]| fine.shared_area(cells, &selected) / fine.area_of(cells);
        let at_scale = |&scale: &f64| {
            let mut all = self.cores(&everywhere, scale, |_, _| true);
            all.retain(|core| held(&core.cells) > HELD);
            all.extend([1.0, -1.0].map(|sign| self.lettering(&all, sign)).into_iter().flatten());
            all
        };
        let (centre, radius) = self.circle_round(&selected);
        let aim = |cells: &[u32]| {
            let (own_centre, own_radius) = self.circle_round(cells);
            let covered = (fine.shadow_of(cells).norm() / (PI * radius * radius)).sqrt();
            let span = (own_radius / radius).min(2.0 * covered);
            // The border of a selection that runs on down the object's sides lies far below the detail.
            let aside = (own_centre - centre).cross(&fine.shadow_of(cells).try_normalize(0.0).unwrap_or_default());
            (span / FILLS).min(1.0) * (-(aside.norm() / (ASIDE * radius)).powi(2)).exp()
        };
        let mut cores = Vec::from_par_iter(self.scales.par_iter().flat_map_iter(at_scale));
        cores.retain(|core| aim(&core.cells) > 0.1);
        let mut cores = self.distinct(cores);
        cores.extend(self.middles(&selected).into_iter().map(|core| Voted(core, 1)));
        let aim = |own: &Settled| aim(&own.cells) * (held(&own.cells) / HELD).min(1.0).powi(4);
        // A ring round a recess, or the recess with its surroundings, can be as clear at one scale as the recess is at all.
        let best =
            self.settled(cores, None, |Voted(own, votes)| aim(own) * (*votes as f64).sqrt()).into_iter().next()?;
        (aim(&best.0) > 0.4 && best.evidence() > LEAST_EVIDENCE).then(|| best.0.footprint(&self.fine, view))
    }

    /// The footprint that has the triangles `own`, and none of those that are `base`. Unless they are the `whole` of it,
    /// it spreads over the walls that they lead to.
    pub fn given(
        &self,
        view: SurfaceView<'_>,
        [own, base]: [&[u32]; 2],
        is_whole: bool,
        degree: Option<usize>,
    ) -> Option<Footprint> {
        let (cells, given) = (self.fine.owners_of(own), Given { base: self.fine.owners_of(base), is_whole, degree });
        let half_width = Some(self.fine.half_width(&cells)).filter(|own| *own > 0.0)?;
        let with =
            |sign: f64, given: &Given| settle(&self.fine, &Core::soft(cells.clone(), sign, half_width), None, given);
        // A base of the wrong shape could turn a recess into a boss.
        let free = Given { degree: None, base: given.base.clone(), is_whole };
        let best = [1.0, -1.0]
            .into_iter()
            .filter_map(|sign| with(sign, &free))
            .max_by(|a, b| a.clarity.overall().total_cmp(&b.clarity.overall()))?;
        Some(if degree.is_some() { with(best.sign, &given)? } else { best }.footprint(&self.fine, view))
    }

    /// The strong cores of one sign as one, if none of them is the main thing.
    fn lettering(&self, cores: &[Core], sign: f64) -> Option<Core> {
        let best = cores.iter().filter(|own| own.sign == sign).max_by(|a, b| a.merit.total_cmp(&b.merit))?;
        let parts = cores.iter().filter(|own| own.sign == sign && own.merit > 0.4 * best.merit);
        let mut cells = Vec::from_iter(parts.clone().flat_map(|own| &own.cells).copied());
        cells.sort_unstable();
        cells.dedup();
        let largest = parts.map(|own| self.fine.area_of(&own.cells)).fold(0.0, f64::max);
        (largest < 0.6 * self.fine.area_of(&cells)).then_some(Core { cells, ..*best })
    }

    /// The middle of a selection as a core of each sign, for a detail that is too soft to have walls.
    fn middles(&self, selected: &[u32]) -> Vec<Core> {
        let paths = self.fine.paths_into(selected);
        let deepest = paths.last().map_or(0.0, |path| path.length);
        let mut cells = Vec::from_iter(paths.iter().filter(|own| own.length > 0.45 * deepest).map(|own| own.cell));
        cells.sort_unstable();
        let core = |sign: f64| Core::soft(cells.clone(), sign, 0.5 * deepest);
        [1.0, -1.0].into_iter().filter(|_| !cells.is_empty()).map(core).collect()
    }

    /// The middle of the border of `cells`, and how far that reaches from it.
    fn circle_round(&self, cells: &[u32]) -> (Vec3, f64) {
        let mask = self.fine.mask_of(cells);
        let aabb = Aabb3::of(self.fine.border(cells, &mask).map(|(_, link)| link.middle));
        let reach = self.fine.border(cells, &mask).map(|(_, link)| (link.middle - aabb.centre()).norm());
        (aabb.centre(), reach.fold(0.0, f64::max))
    }
}
