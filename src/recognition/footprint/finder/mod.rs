//! From the cores at all scales to ranked footprints: at a click, in a selection, or all over a surface.

mod all_over;
mod at_click;
mod in_selection;

use rayon::prelude::*;

use super::cell_graph::CellGraph;
use super::cores::{Core, cores};
use super::relief::Relief;
use super::settling::{Given, Settled, settle};
use crate::geometry::{SurfaceView, Vec3};

/// Scales, as fractions of the model's diagonal. Walls that are wider than the last are the object's own form.
const SCALES: (f64, f64) = (1.0 / 130.0, 1.0 / 7.0);
const SCALE_STEP: f64 = 1.6;
/// The cells at a scale are this fraction of it across.
const GRAIN: f64 = 1.0 / 3.0;
/// No detail covers more than this fraction of the square of the model's diagonal.
const LARGEST: f64 = 0.2;
/// Cores or footprints that have this much in common are one.
const SAME: f64 = 0.7;
/// What is lower than this fraction of the finest scale counts half.
const FAINT: f64 = 0.05;
/// What has the volume of a cube of the first number of the finest scales counts less, and at the second it is a limb.
const BULKY: f64 = 6.0;
const BULKIEST: f64 = 30.0;
/// So many further votes count as much as the first. A real detail has 6 to 13, and a spot of noise seldom over 4.
const AGREEING: f64 = 6.0;
/// So many of the clearest footprints have their cores revised, each at most twice.
const REVISED: usize = 5;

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

    /// How sure it is that something is there. The surface's unevenness is different at each scale, so what is faint but
    /// closed, and the same in most reliefs, is as real as what is clear in one.
    fn evidence(&self) -> f64 {
        self.0.clarity.overall() * (1.0 + self.0.clarity.closure.powi(4) * (self.1 as f64 - 1.0) / AGREEING)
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

    /// From 0 to 1. The surface's grain is seldom meant.
    fn boldness(&self, own: &Settled) -> f64 {
        own.depth() / (own.depth() + FAINT * self.scales[0])
    }

    /// From 0 to 1. Nor are the object's larger forms.
    fn slightness(&self, own: &Settled) -> f64 {
        1.0 / (own.bulk() / (BULKY * self.scales[0])).hypot(1.0)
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
        aim: impl Fn(&Voted<Settled>) -> f64 + Sync,
    ) -> Vec<Voted<Settled>> {
        let one =
            |Voted(core, votes): Voted<Core>| Some(Voted(settle(&self.fine, &core, spot, &Given::default())?, votes));
        let rank = |own: &Voted<Settled>| own.rank() * aim(own);
        let mut all = self.merged(cores.into_par_iter().filter_map(one).collect(), rank);
        all.par_iter_mut().take(REVISED).for_each(|first| {
            // The revised one is the more complete, even where that brings in a rougher border.
            if let Some(second) = self.revised(first, spot).filter(|own| rank(own) > 0.8 * rank(first)) {
                *first = second;
            }
        });
        let all = self.merged(all, rank);
        for own in all.iter().take(REVISED) {
            let (height, votes, rank) = (own.0.sign * own.0.depth(), own.1, rank(own));
            log::debug!("a footprint {height:.2e} high has {votes} votes and ranks at {rank:.2}");
        }
        all
    }

    fn revised(&self, first: &Voted<Settled>, spot: Option<Vec3>) -> Option<Voted<Settled>> {
        let next = |last: &Settled| settle(&self.fine, last.better.as_ref()?, spot, &Given::default());
        let second = Voted(next(&first.0)?, first.1);
        let third = next(&second.0).map(|own| Voted(own, first.1));
        Some(third.filter(|third| third.rank() > 0.8 * second.rank()).unwrap_or(second))
    }
}
