//! All the footprints of a surface.

use rayon::prelude::*;

use super::{Finder, Voted};
use crate::geometry::SurfaceView;
use crate::recognition::footprint::settling::{Given, Settled, settle};
use crate::recognition::footprint::{Core, Footprint};

/// Without a click to say that something is there, what ranks lower is taken for the surface's own unevenness.
const LISTED_RANK: f64 = 0.15;
/// Nor is anything listed that is lower than this fraction of the finest scale, and has fewer triangles than this.
const GRAIN_HEIGHT: f64 = 0.12;
const GRAIN_SAMPLES: usize = 40;
/// Unless there are so many like it, which cover this much more of the surface than their opposites, as dimples do.
const REPEATS: (usize, f64) = (60, 0.2);

impl Finder {
    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The cores that show all over the surface at one scale.
    pub fn cores_at(&self, scale: f64) -> Vec<Core> {
        self.cores(&Vec::from_iter(self.fine.numbers()), scale, |_, _| true)
    }

    /// The footprints of those of `cores` that show more than once or are large, the clearest first.
    pub fn all(&self, view: SurfaceView<'_>, cores: Vec<Core>) -> Vec<Footprint> {
        let mut cores = self.distinct(cores);
        // Only the coarsest scales can show what is large.
        cores.retain(|core| core.1 > 1 || self.fine.area_of(&core.0.cells) > 0.05 * self.largest);
        let one = |Voted(core, votes): Voted<Core>| {
            let deepest = self.fine.paths_into(&core.cells).pop().map(|path| self.fine.cell(path.cell).point);
            let first = Voted(settle(&self.fine, &core, deepest, &Given::default())?, votes);
            let second = (first.rank() * votes as f64 > 0.2 || self.fine.area_of(&core.cells) > 0.05 * self.largest)
                .then(|| self.revised(&first, deepest))
                .flatten();
            Some(second.filter(|second| second.rank() > 0.8 * first.rank()).unwrap_or(first))
        };
        let mut all = self.merged(cores.into_par_iter().filter_map(one).collect(), Voted::rank);
        self.note_repeats(&mut all);
        let is_grain =
            |own: &Settled| own.depth() < GRAIN_HEIGHT * self.scales[0] && own.clarity.samples < GRAIN_SAMPLES;
        all.retain(|own| {
            let is_clear = own.rank() * self.boldness(&own.0) * self.slightness(&own.0).powf(0.75) > LISTED_RANK
                && !is_grain(&own.0);
            (is_clear || own.0.clarity.is_repeated) && self.is_detail(&own.0)
        });
        self.apart(all).into_iter().map(|own| own.0.footprint(&self.fine, view)).collect()
    }

    /// Marks those of which there are so many alike that they cannot be chance, however faint each is.
    fn note_repeats(&self, all: &mut [Voted<Settled>]) {
        let is_whole = |own: &Settled| own.clarity.closure * own.clarity.walled > 0.8;
        let sizes = Vec::from_iter(
            all.iter().map(|own| own.0.sign * self.fine.area_of(&own.0.cells) * f64::from(is_whole(&own.0))),
        );
        let total: f64 = self.fine.cells.iter().map(|cell| cell.area).sum();
        for (own, size) in all.iter_mut().zip(&sizes) {
            let alike = |sign: f64| sizes.iter().filter(move |other| (0.5..2.0).contains(&(sign * *other / size)));
            // Noise has as many peaks as pits.
            let excess = (alike(1.0).sum::<f64>() + alike(-1.0).sum::<f64>()) * size.signum();
            own.0.clarity.is_repeated = alike(1.0).count() > REPEATS.0 && excess > REPEATS.1 * total;
        }
    }

    /// `ranked` without those that are only a group of others, or another view of a better one.
    fn apart(&self, ranked: Vec<Voted<Settled>>) -> Vec<Voted<Settled>> {
        let areas = Vec::from_iter(ranked.iter().map(|own| self.fine.area_of(&own.0.cells)));
        let mut covering = vec![Vec::new(); self.fine.len()];
        (0..ranked.len()).for_each(|k| ranked[k].0.cells.iter().for_each(|&cell| covering[cell as usize].push(k)));
        let covered = |k: usize, by: &dyn Fn(usize) -> bool| {
            let counts = |&other: &usize| other != k && ranked[other].0.sign == ranked[k].0.sign && by(other);
            let cells = ranked[k].0.cells.iter().filter(|&&cell| covering[cell as usize].iter().any(counts));
            cells.map(|&cell| self.fine.cell(cell).area).sum::<f64>() / areas[k]
        };
        let is_part =
            |k: usize, other: usize| areas[other] < 0.6 * areas[k] && ranked[other].rank() > 0.6 * ranked[k].rank();
        let mut is_kept = Vec::from_iter((0..ranked.len()).map(|k| covered(k, &|other| is_part(k, other)) < 0.6));
        for k in 0..ranked.len() {
            is_kept[k] &= covered(k, &|other| other < k && is_kept[other] && areas[other] < 4.0 * areas[k]) < 0.4;
        }
        ranked.into_iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(own, _)| own).collect()
    }
}
