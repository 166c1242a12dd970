//! The footprints at a click, within a selection, or all over a surface.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::Footprint;
use super::cell_graph::CellGraph;
use super::cores::{Core, cores};
use super::relief::Relief;
use super::settling::{Given, Settled, settle};
use crate::geometry::{Aabb3, Hit, SurfaceView, Vec3};

/// Scales, as fractions of the model's diagonal. Walls that are wider than the last are the object's own form.
const SCALES: (f64, f64) = (1.0 / 130.0, 1.0 / 7.0);
const SCALE_STEP: f64 = 1.6;
/// The cells at a scale are this fraction of it across.
const GRAIN: f64 = 1.0 / 3.0;
/// A click looks so many scales far.
const SIGHT: f64 = 11.0;
/// No detail covers more than this fraction of the square of the model's diagonal.
const LARGEST: f64 = 0.2;
/// Cores or footprints that have this much in common are one.
const SAME: f64 = 0.7;
/// A further reading of a click has less than this in common with each earlier one.
const ANOTHER: f64 = 0.5;
/// A click counts less for what has the volume of a cube of more than so many of the finest scales.
const BULKY: f64 = 6.0;
/// And for what is lower than this fraction of one.
const FAINT: f64 = 0.05;
/// With the volume of so many cubed, it is a limb of the object.
const BULKIEST: f64 = 30.0;
/// What a detail beside the click keeps of its rank.
const NEIGHBOUR: f64 = 0.15;
/// What ranks lower is the surface's own unevenness. Without a click to say that something is there, it takes the second.
const LEAST_RANK: f64 = 0.08;
const LISTED_RANK: f64 = 0.15;
/// Nor is anything listed that is lower than this fraction of the finest scale, and has fewer triangles than this.
const GRAIN_HEIGHT: f64 = 0.12;
const GRAIN_SAMPLES: usize = 40;
/// Unless there are so many like it, which cover this fraction of the surface, as the dimples of a golf ball do.
const REPEATS: (usize, f64) = (30, 0.08);
/// So many of the clearest footprints have their cores revised, each at most twice.
const REVISED: usize = 5;
/// A detail that spans this fraction of a selection is surely large enough to be meant.
const FILLS: f64 = 0.6;
/// One whose middle lies this many radii from the selection's counts about a third.
const ASIDE: f64 = 0.7;
/// So much of a detail lies within a selection that means it; the rest is a tip that was nicked.
const HELD: f64 = 0.8;

#[derive(Debug)]
pub struct Finder {
    fine: CellGraph,
    scales: Vec<f64>,
    largest: f64,
}

/// A core or a footprint, with the number of reliefs that showed it.
struct Voted<T>(T, usize);

impl Voted<Settled> {
    /// What shows at only one scale is more often chance.
    fn rank(&self) -> f64 {
        self.0.clarity.overall() * (self.1 as f64 / (self.1 as f64 + 1.0)).sqrt()
    }
}

impl Finder {
    /// For a whole surface.
    pub fn new(view: SurfaceView<'_>, diagonal: f64) -> Self {
        let all = Vec::from_iter(0..view.surface.triangles.len() as u32);
        Self::of(view, &all, [SCALES.0, SCALES.1].map(|scale| scale * diagonal), LARGEST * diagonal * diagonal)
    }

    /// For what lies within `radius` of `centre`, where the triangles `seeds` are.
    pub fn near(view: SurfaceView<'_>, seeds: &[u32], centre: Vec3, radius: f64) -> Self {
        let is_near = |triangle: u32| view.corners(triangle).iter().any(|own| (own - centre).norm() < 2.0 * radius);
        let mut near = view.surface.flood_triangles(seeds, is_near);
        near.sort_unstable();
        Self::of(view, &near, [radius / 9.0, 1.3 * radius], 12.0 * radius * radius)
    }

    fn of(view: SurfaceView<'_>, triangles: &[u32], [least, most]: [f64; 2], largest: f64) -> Self {
        let scales = std::iter::successors(Some(least), |scale| Some(scale * SCALE_STEP));
        let scales = scales.take_while(|scale| scale.is_normal() && *scale < most).collect();
        Self { fine: CellGraph::of(view, triangles, 0.8 * GRAIN * least), scales, largest }
    }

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
        let aim = |own: &Settled| self.prior(own) * if is_hit(own) { 1.0 } else { NEIGHBOUR };
        let mut readings: Vec<Voted<Settled>> = Vec::new();
        for next in self.settled(cores, Some(point), aim) {
            let is_new = |known: &Voted<Settled>| self.fine.likeness(&known.0.cells, &next.0.cells) < ANOTHER;
            if next.rank() > LEAST_RANK && self.is_detail(&next.0) && readings.iter().all(is_new) {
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
            (span / FILLS).min(1.0) * (-((own_centre - centre).norm() / (ASIDE * radius)).powi(2)).exp()
        };
        let mut cores = Vec::from_par_iter(self.scales.par_iter().flat_map_iter(at_scale));
        cores.retain(|core| aim(&core.cells) > 0.1);
        let mut cores = self.distinct(cores);
        cores.extend(self.middles(&selected).into_iter().map(|core| Voted(core, 1)));
        let aim = |own: &Settled| aim(&own.cells) * (held(&own.cells) / HELD).min(1.0).powi(4);
        let all = self.settled(cores, None, aim);
        all.into_iter().next().filter(|best| aim(&best.0) > 0.4).map(|best| best.0.footprint(&self.fine, view))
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

    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The cores that show all over the surface at one scale.
    pub fn cores_at(&self, scale: f64) -> Vec<Core> {
        self.cores(&Vec::from_iter(self.fine.numbers()), scale, |_, _| true)
    }

    /// The footprints of those of `cores` that show more than once, the clearest first.
    pub fn all(&self, view: SurfaceView<'_>, cores: Vec<Core>) -> Vec<Footprint> {
        let mut cores = self.distinct(cores);
        cores.retain(|core| core.1 > 1);
        let one = |Voted(core, votes): Voted<Core>| {
            let deepest = self.fine.paths_into(&core.cells).pop().map(|path| self.fine.cell(path.cell).point);
            let first = Voted(settle(&self.fine, &core, deepest, &Given::default())?, votes);
            let second = (first.rank() * votes as f64 > 0.2).then(|| self.revised(&first, deepest)).flatten();
            Some(second.filter(|second| second.rank() > 0.8 * first.rank()).unwrap_or(first))
        };
        let mut all = self.merged(cores.into_par_iter().filter_map(one).collect(), Voted::rank);
        self.note_repeats(&mut all);
        let is_grain =
            |own: &Settled| own.depth() < GRAIN_HEIGHT * self.scales[0] && own.clarity.samples < GRAIN_SAMPLES;
        all.retain(|own| {
            let is_clear = own.rank() * self.prior(&own.0).sqrt() > LISTED_RANK && !is_grain(&own.0);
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
            let alike = sizes.iter().filter(|other| (0.5..2.0).contains(&(*other / size)));
            own.0.clarity.is_repeated =
                alike.clone().count() > REPEATS.0 && alike.sum::<f64>().abs() > REPEATS.1 * total;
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
            |k: usize, other: usize| areas[other] < 0.6 * areas[k] && ranked[other].rank() > 0.8 * ranked[k].rank();
        let mut is_kept = Vec::from_iter((0..ranked.len()).map(|k| covered(k, &|other| is_part(k, other)) < 0.6));
        for k in 0..ranked.len() {
            is_kept[k] &= covered(k, &|other| other < k && is_kept[other] && areas[other] < 4.0 * areas[k]) < 0.4;
        }
        ranked.into_iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(own, _)| own).collect()
    }

    /// From 0 to 1. Neither the object's larger forms nor its grain are often meant.
    fn prior(&self, own: &Settled) -> f64 {
        let (bulk, depth) = (own.bulk() / self.scales[0], own.depth() / self.scales[0]);
        depth / (depth + FAINT) / (bulk / BULKY).hypot(1.0)
    }

    fn is_detail(&self, own: &Settled) -> bool {
        own.bulk() < BULKIEST * self.scales[0]
    }

    /// Those in the graph of some `cells` that `may_serve`, given a point of their border and their area.
    fn cores(&self, cells: &[u32], scale: f64, may_serve: impl Fn(Vec3, f64) -> bool) -> Vec<Core> {
        let (graph, mut all) = (self.fine.coarsened(cells, GRAIN * scale), Vec::new());
        let is_wanted = |cell: u32, area: f64| area < self.largest && may_serve(graph.cell(cell).point, area);
        for relief in Relief::of(&graph, scale) {
            all.extend([1.0, -1.0].into_iter().flat_map(|sign| cores(&graph, &relief, sign, scale, is_wanted)));
        }
        all.into_iter().map(|core| Core { cells: graph.parts_of(core.cells), ..core }).collect()
    }

    /// The best of each group of cores that are one.
    fn distinct(&self, mut cores: Vec<Core>) -> Vec<Voted<Core>> {
        cores.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        let votes = self.grouped(cores.iter().map(|core| (&core.cells[..], core.sign, 1)));
        cores.into_iter().zip(votes).filter(|(_, votes)| *votes > 0).map(|(core, votes)| Voted(core, votes)).collect()
    }

    /// The same for footprints, the best first.
    fn merged(&self, mut all: Vec<Voted<Settled>>, rank: impl Fn(&Voted<Settled>) -> f64) -> Vec<Voted<Settled>> {
        let best_first = |all: &mut Vec<_>| all.sort_by_cached_key(|own| std::cmp::Reverse(rank(own).to_bits()));
        all.retain(|own| rank(own) > 0.0);
        best_first(&mut all);
        let votes = self.grouped(all.iter().map(|own| (&own.0.cells[..], own.0.sign, own.1)));
        all.iter_mut().zip(votes).for_each(|(own, votes)| own.1 = votes);
        all.retain(|own| own.1 > 0);
        best_first(&mut all);
        all
    }

    /// For sets of cells with their signs and votes: the votes of its whole group for the first of each, and else none.
    fn grouped<'a>(&self, sets: impl Iterator<Item = (&'a [u32], f64, usize)>) -> Vec<usize> {
        let (mut firsts, mut totals) = (Vec::<(usize, &[u32], f64, f64, Vec3)>::new(), Vec::new());
        for (number, (cells, sign, votes)) in sets.enumerate() {
            let (area, middle) = (self.fine.area_of(cells), self.fine.middle_of(cells));
            let known = firsts.iter().find(|&&(_, other, its_sign, its_area, its_middle)| {
                its_sign == sign
                    && (SAME..1.0 / SAME).contains(&(area / its_area))
                    && (middle - its_middle).norm_squared() < 4.0 * area
                    && self.fine.likeness(cells, other) > SAME
            });
            totals.push(0);
            totals[known.map_or(number, |first| first.0)] += votes;
            firsts.extend(known.is_none().then_some((number, cells, sign, area, middle)));
        }
        totals
    }

    /// The footprints of `cores`, ranked by their clarity and by how well they suit the `aim`.
    fn settled(
        &self,
        cores: Vec<Voted<Core>>,
        spot: Option<Vec3>,
        aim: impl Fn(&Settled) -> f64 + Sync,
    ) -> Vec<Voted<Settled>> {
        let one =
            |Voted(core, votes): Voted<Core>| Some(Voted(settle(&self.fine, &core, spot, &Given::default())?, votes));
        let rank = |own: &Voted<Settled>| own.rank() * aim(&own.0);
        let mut all = self.merged(cores.into_par_iter().filter_map(one).collect(), rank);
        all.par_iter_mut().take(REVISED).for_each(|first| {
            // The revised one is the more complete, even where that brings in a rougher border.
            if let Some(second) = self.revised(first, spot).filter(|own| rank(own) > 0.8 * rank(first)) {
                *first = second;
            }
        });
        self.merged(all, rank)
    }

    fn revised(&self, first: &Voted<Settled>, spot: Option<Vec3>) -> Option<Voted<Settled>> {
        let next = |last: &Settled| settle(&self.fine, last.better.as_ref()?, spot, &Given::default());
        let second = Voted(next(&first.0)?, first.1);
        let third = next(&second.0).map(|own| Voted(own, first.1));
        Some(third.filter(|third| third.rank() > 0.8 * second.rank()).unwrap_or(second))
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
