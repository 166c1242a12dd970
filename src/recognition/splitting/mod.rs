//! Telling overlapping features apart, by the hybrid template that Song, Vergeest and Horváth propose (§6): the major
//! feature first, then one more for as long as that explains enough.
//!
//! The first feature was fitted to all of them at once, so its type is no more certain than the next one's. Teams
//! therefore evolve whole: any part may change its type, and the multi-fit its rule.

mod apportioning;
mod ensemble;
mod multi_fit;
mod proposals;

use std::ops::Range;

use rayon::prelude::*;

use self::proposals::{Lineup, Miss, PLAIN_TYPES};
use super::search::objective::{Objective, Scratch};
use super::search::population::Individual;
use super::search::template::Template;
use crate::feature::Overlap;
pub use apportioning::apportion;
pub use ensemble::Ensemble;
pub use multi_fit::MultiFit;

const MOST_PARTS: usize = 5;
/// Another part is sought if the multi-fit misses by this fraction of its height.
const NOTICEABLE_FRACTION: f64 = 0.07;
/// The miss must also be this many times the margin's roughness.
const NOTICEABLE_ROUGHNESSES: f64 = 3.0;
/// Where nobody asked for a split, by this fraction: a type whose outline is a little off misses by a tenth.
const GLARING: f64 = 0.16;
/// It stays if it lowers the cost by this much beyond the price of its genes: about half the squared misfit in all.
const WORTHWHILE: f64 = 0.35;
/// Every part must show by this fraction of the multi-fit's height.
const VISIBLE_HEIGHT: f64 = 0.1;
/// And with this fraction of its own volume.
const VISIBLE_VOLUME: f64 = 0.15;
/// Parts whose heights agree to this share may be one feature whose outline is not quite its type's.
const TWIN_HEIGHTS: f64 = 0.15;
/// So each must show with this fraction of its volume.
const TWIN_VOLUME: f64 = 0.6;
/// The multi-fits that live through each generation. From the fifth generation on, they breed.
const SURVIVORS: [usize; 5] = [64, 36, 20, 12, 8];
const PARENTS: usize = 2;
const MOST_GENERATIONS: usize = 12;

/// The search for one more part.
#[derive(Debug)]
pub struct Splitting {
    /// The best multi-fit so far that has earned its parts.
    pub settled: MultiFit,
    /// That, or a multi-fit with one more part that has yet to earn it. Where two features are missing, neither gains much alone.
    leader: MultiFit,
    /// Teams with one part more than the leader, the fittest first.
    pub multi_fits: Vec<MultiFit>,
    /// Those that have bred.
    parents: Vec<MultiFit>,
    /// The species that can be parts.
    kinds: Vec<usize>,
    roughness: f64,
    is_unprompted: bool,
    generation: usize,
}

impl Splitting {
    /// From the best single feature of every type, the fittest first.
    pub fn new(standings: &[Individual], objective: &Objective, roughness: f64, is_unprompted: bool) -> Self {
        let kinds: Vec<usize> =
            (0..objective.species.len()).filter(|&k| objective.species[k].feature_type.stacking().is_none()).collect();
        let alone =
            |part: &Individual| MultiFit::new(vec![part.clone()], Overlap::Sum, objective, &mut Scratch::default());
        let is_promising = |(rank, one): &(usize, &Individual)| {
            kinds
                .iter()
                .position(|&template| template == one.species)
                .is_some_and(|place| *rank < 3 || place < PLAIN_TYPES)
        };
        let starts: Vec<MultiFit> =
            standings.iter().enumerate().filter(is_promising).map(|(_, one)| alone(one)).collect();
        let mut splitting = Self {
            settled: alone(&standings[0]),
            leader: alone(&standings[0]),
            multi_fits: Vec::new(),
            parents: Vec::new(),
            kinds,
            roughness,
            is_unprompted,
            generation: 0,
        };
        splitting.recruit(&starts, objective);
        splitting
    }

    pub fn is_finished(&self) -> bool {
        self.multi_fits.is_empty()
    }

    fn recruit(&mut self, starts: &[MultiFit], objective: &Objective) {
        let scratch = &mut Scratch::default();
        let noticeable = if self.is_unprompted { GLARING } else { NOTICEABLE_FRACTION };
        let least = (noticeable * height_of(&self.leader, objective)).max(NOTICEABLE_ROUGHNESSES * self.roughness);
        let is_missing = Miss::both_ways(&self.leader, objective, scratch).iter().any(|miss| miss.peak.abs() > least);
        let plain = &self.kinds[..self.kinds.len().min(PLAIN_TYPES)];
        let mut lineups = Vec::new();
        for (rank, start) in starts.iter().enumerate().filter(|_| is_missing && self.leader.parts.len() < MOST_PARTS) {
            lineups.extend(proposals::reinforced(start, plain, objective, scratch));
            lineups.extend((rank < 2).then(|| proposals::divided(start, plain, objective)).into_iter().flatten());
        }
        (self.multi_fits, self.generation) = (raised(lineups, 1, objective), 0);
        self.multi_fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.parents.clear();
    }

    pub fn advance(&mut self, objective: &Objective) {
        self.multi_fits.truncate(SURVIVORS[self.generation.min(SURVIVORS.len() - 1)]);
        self.multi_fits
            .par_iter_mut()
            .with_max_len(1)
            .for_each_init(Scratch::default, |scratch, multi_fit| multi_fit.lm_step(objective, scratch));
        self.multi_fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.generation += 1;
        if self.generation < SURVIVORS.len() - 1 {
            return;
        }
        let has_bred = |multi_fit: &&MultiFit| {
            self.parents.iter().any(|parent| parent.has_types_of(multi_fit) && parent.cost < multi_fit.cost + 0.3)
        };
        let is_hopeful = self.multi_fits[0].cost < self.leader.cost && self.generation < MOST_GENERATIONS;
        let parent = self.multi_fits.iter().take(PARENTS).find(|multi_fit| is_hopeful && !has_bred(multi_fit)).cloned();
        if let Some(parent) = parent {
            self.multi_fits.extend(raised(
                proposals::mutated(&parent, &self.kinds, objective, &mut Scratch::default()),
                4,
                objective,
            ));
            self.multi_fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            self.parents.push(parent);
            let mut kept: Vec<MultiFit> = Vec::new();
            self.multi_fits.retain(|multi_fit| {
                kept.iter().all(|other| !other.has_types_of(multi_fit)).then(|| kept.push(multi_fit.clone())).is_some()
            });
        } else if self.generation >= SURVIVORS.len() + 2 || !is_hopeful {
            self.conclude(objective);
        }
    }

    fn conclude(&mut self, objective: &Objective) {
        let is_better =
            |multi_fit: &MultiFit| multi_fit.cost < self.leader.cost && shows_all_parts(multi_fit, objective);
        let Some(best) = std::mem::take(&mut self.multi_fits).into_iter().find(is_better) else { return };
        // The misfit then lies in an outline, which the lesser teams would only patch in other ways.
        if self.is_unprompted && only_trims(&best, objective) {
            return;
        }
        let unearned = best.parts.len() - self.settled.parts.len();
        if best.cost < self.settled.cost - WORTHWHILE * unearned as f64 {
            self.settled = best.clone();
        } else if unearned > 1 {
            return;
        }
        self.leader = best.clone();
        self.recruit(&[best], objective);
    }
}

/// Teams that have had so many steps of least squares.
fn raised(lineups: Vec<Lineup>, steps: usize, objective: &Objective) -> Vec<MultiFit> {
    let raise = |scratch: &mut Scratch, (parts, rule): Lineup| {
        let mut multi_fit = MultiFit::new(parts, rule, objective, scratch);
        (0..steps).for_each(|_| multi_fit.lm_step(objective, scratch));
        multi_fit
    };
    lineups.into_par_iter().with_max_len(1).map_init(Scratch::default, raise).collect()
}

fn peak(field: impl IntoIterator<Item = f64>) -> f64 {
    field.into_iter().fold(0.0, |most, height| height.abs().max(most))
}

fn height_of(multi_fit: &MultiFit, objective: &Objective) -> f64 {
    peak(multi_fit.field(objective, &mut Scratch::default()))
}

/// Whether the relief would be plainly different without any one part, and no two parts are only each other's undoing.
fn shows_all_parts(multi_fit: &MultiFit, objective: &Objective) -> bool {
    let fields = multi_fit.fields(objective, &mut Scratch::default());
    let whole = multi_fit::combined(multi_fit.rule, &fields);
    let height = peak(whole.iter().copied());
    (0..fields.len()).all(|part| {
        let others = multi_fit::combined(multi_fit.rule, &[&fields[..part], &fields[part + 1..]].concat());
        let height_of = |k: usize| objective.species[multi_fit.parts[k].species].size(&multi_fit.parts[k].genes).z;
        let is_twin = |other: usize| other != part && (height_of(other) / height_of(part) - 1.0).abs() < TWIN_HEIGHTS;
        let (own, least) =
            (height_of(part).abs(), if (0..fields.len()).any(is_twin) { TWIN_VOLUME } else { VISIBLE_VOLUME });
        let shown = || whole.iter().zip(&others).map(|(with, without)| (with - without).abs());
        let volume: f64 = fields[part].iter().map(|height| height.abs()).sum();
        peak(shown()) > VISIBLE_HEIGHT * height && shown().sum::<f64>() > least * volume && own < 2.5 * height
    })
}

/// Whether some part runs against the others and leaves no hollow or peak of its own. It then only shaves their flank,
/// which is how a type with the wrong outline is best mended.
fn only_trims(multi_fit: &MultiFit, objective: &Objective) -> bool {
    let fields = multi_fit.fields(objective, &mut Scratch::default());
    let whole = multi_fit::combined(multi_fit.rule, &fields);
    fields.iter().any(|field| {
        let top = field.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        // How far the whole relief goes the part's way, where the part has these fractions of its height.
        let farthest = |shares: Range<f64>| {
            let nodes = field.iter().zip(&whole).filter(|(own, _)| shares.contains(&(**own / top)));
            nodes.map(|(_, height)| height / top).fold(f64::MIN, f64::max)
        };
        let is_against = field.iter().zip(&whole).map(|(own, all)| own * (all - own)).sum::<f64>() < 0.0;
        is_against && farthest(0.5..f64::MAX) < farthest(0.01..0.2) + VISIBLE_HEIGHT
    })
}
