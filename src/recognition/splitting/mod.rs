//! Telling overlapping features apart, by the hybrid template that Song, Vergeest and Horváth propose (§6): the major
//! feature first, then one more for as long as that explains enough.
//!
//! The first feature was fitted to all of them at once, so its type is no more certain than the next one's. Teams
//! therefore evolve whole: any part may change its type, and the team its rule.

mod apportioning;
mod ensemble;
mod recruits;
mod team;

use rayon::prelude::*;

pub use apportioning::apportion;
pub use ensemble::Ensemble;
use recruits::{Lineup, Miss, PLAIN_TYPES};
pub use team::Team;

use super::fitness::{Arena, Scratch};
use super::population::Individual;
use super::template::Template;
use crate::feature::Overlap;

const MOST_PARTS: usize = 5;
/// Another part is sought if the team misses by this share of its height.
const NOTICEABLE_SHARE: f64 = 0.07;
/// The miss must also be this many times the margin's roughness.
const NOTICEABLE_ROUGHNESSES: f64 = 3.0;
/// Where nobody asked for a split, by this share: a type whose outline is a little off misses by a tenth.
const GLARING: f64 = 0.16;
/// It stays if it lowers the cost by this much beyond the price of its genes: about half the squared misfit in all.
const WORTHWHILE: f64 = 0.35;
/// Every part must show by this share of the team's height.
const VISIBLE_HEIGHT: f64 = 0.1;
/// And with this share of its own volume.
const VISIBLE_VOLUME: f64 = 0.15;
/// Parts whose heights agree to this share may be one feature whose outline is not quite its type's.
const TWIN_HEIGHTS: f64 = 0.15;
/// So each must show with this share of its volume.
const TWIN_VOLUME: f64 = 0.6;
/// The teams that live through each generation. From the fifth generation on, they breed.
const SURVIVORS: [usize; 5] = [64, 36, 20, 12, 8];
const PARENTS: usize = 2;
const MOST_GENERATIONS: usize = 12;

/// The search for one more part.
#[derive(Debug)]
pub struct Splitting {
    /// The best team so far that has earned its parts.
    pub settled: Team,
    /// That, or a team with one more part that has yet to earn it. Where two features are missing, neither gains much alone.
    leader: Team,
    /// Teams with one part more than the leader, the fittest first.
    pub teams: Vec<Team>,
    /// Those that have bred.
    parents: Vec<Team>,
    /// The species that can be parts.
    kinds: Vec<usize>,
    roughness: f64,
    noticeable: f64,
    generation: usize,
}

impl Splitting {
    /// From the best single feature of every type, the fittest first.
    pub fn new(standings: &[Individual], arena: &Arena, roughness: f64, is_unprompted: bool) -> Self {
        let kinds: Vec<usize> =
            (0..arena.species.len()).filter(|&k| arena.species[k].feature_type.stacking().is_none()).collect();
        let alone = |part: &Individual| Team::new(vec![part.clone()], Overlap::Sum, arena, &mut Scratch::default());
        let is_promising = |(rank, one): &(usize, &Individual)| {
            kinds.iter().position(|&kind| kind == one.species).is_some_and(|place| *rank < 3 || place < PLAIN_TYPES)
        };
        let starts: Vec<Team> = standings.iter().enumerate().filter(is_promising).map(|(_, one)| alone(one)).collect();
        let mut splitting = Self {
            settled: alone(&standings[0]),
            leader: alone(&standings[0]),
            teams: Vec::new(),
            parents: Vec::new(),
            kinds,
            roughness,
            noticeable: if is_unprompted { GLARING } else { NOTICEABLE_SHARE },
            generation: 0,
        };
        splitting.recruit(&starts, arena);
        splitting
    }

    pub fn is_finished(&self) -> bool {
        self.teams.is_empty()
    }

    fn recruit(&mut self, starts: &[Team], arena: &Arena) {
        let scratch = &mut Scratch::default();
        let least = (self.noticeable * height_of(&self.leader, arena)).max(NOTICEABLE_ROUGHNESSES * self.roughness);
        let is_missing = Miss::both_ways(&self.leader, arena, scratch).iter().any(|miss| miss.peak.abs() > least);
        let plain = &self.kinds[..self.kinds.len().min(PLAIN_TYPES)];
        let mut lineups = Vec::new();
        for (rank, start) in starts.iter().enumerate().filter(|_| is_missing && self.leader.parts.len() < MOST_PARTS) {
            lineups.extend(recruits::reinforced(start, plain, arena, scratch));
            lineups.extend((rank < 2).then(|| recruits::divided(start, plain, arena)).into_iter().flatten());
        }
        (self.teams, self.generation) = (raised(lineups, 1, arena), 0);
        self.teams.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.parents.clear();
    }

    pub fn advance(&mut self, arena: &Arena) {
        self.teams.truncate(SURVIVORS[self.generation.min(SURVIVORS.len() - 1)]);
        self.teams
            .par_iter_mut()
            .with_max_len(1)
            .for_each_init(Scratch::default, |scratch, team| team.polish(arena, scratch));
        self.teams.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.generation += 1;
        if self.generation < SURVIVORS.len() - 1 {
            return;
        }
        let has_bred =
            |team: &&Team| self.parents.iter().any(|parent| parent.is_kin_of(team) && parent.cost < team.cost + 0.3);
        let is_hopeful = self.teams[0].cost < self.leader.cost && self.generation < MOST_GENERATIONS;
        let parent = self.teams.iter().take(PARENTS).find(|team| is_hopeful && !has_bred(team)).cloned();
        if let Some(parent) = parent {
            self.teams.extend(raised(
                recruits::mutated(&parent, &self.kinds, arena, &mut Scratch::default()),
                4,
                arena,
            ));
            self.teams.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            self.parents.push(parent);
            let mut kept: Vec<Team> = Vec::new();
            self.teams.retain(|team| {
                kept.iter().all(|other| !other.is_kin_of(team)).then(|| kept.push(team.clone())).is_some()
            });
        } else if self.generation >= SURVIVORS.len() + 2 || !is_hopeful {
            self.conclude(arena);
        }
    }

    fn conclude(&mut self, arena: &Arena) {
        let is_better = |team: &Team| team.cost < self.leader.cost && shows_all_parts(team, arena);
        let Some(best) = std::mem::take(&mut self.teams).into_iter().find(is_better) else { return };
        let unearned = best.parts.len() - self.settled.parts.len();
        if best.cost < self.settled.cost - WORTHWHILE * unearned as f64 {
            self.settled = best.clone();
        } else if unearned > 1 {
            return;
        }
        self.leader = best.clone();
        self.recruit(&[best], arena);
    }
}

/// Teams that have had so many steps of least squares.
fn raised(lineups: Vec<Lineup>, steps: usize, arena: &Arena) -> Vec<Team> {
    let raise = |scratch: &mut Scratch, (parts, rule): Lineup| {
        let mut team = Team::new(parts, rule, arena, scratch);
        (0..steps).for_each(|_| team.polish(arena, scratch));
        team
    };
    lineups.into_par_iter().with_max_len(1).map_init(Scratch::default, raise).collect()
}

fn peak(field: impl IntoIterator<Item = f64>) -> f64 {
    field.into_iter().fold(0.0, |most, height| height.abs().max(most))
}

fn height_of(team: &Team, arena: &Arena) -> f64 {
    peak(team.field(arena, &mut Scratch::default()))
}

/// Whether the relief would be plainly different without any one part, and no two parts are only each other's undoing.
fn shows_all_parts(team: &Team, arena: &Arena) -> bool {
    let fields = team.fields(arena, &mut Scratch::default());
    let whole = team::combined(team.rule, &fields);
    let height = peak(whole.iter().copied());
    (0..fields.len()).all(|part| {
        let others = team::combined(team.rule, &[&fields[..part], &fields[part + 1..]].concat());
        let height_of = |k: usize| arena.species[team.parts[k].species].size(&team.parts[k].genes).z;
        let is_twin = |other: usize| other != part && (height_of(other) / height_of(part) - 1.0).abs() < TWIN_HEIGHTS;
        let (own, least) =
            (height_of(part).abs(), if (0..fields.len()).any(is_twin) { TWIN_VOLUME } else { VISIBLE_VOLUME });
        let shown = || whole.iter().zip(&others).map(|(with, without)| (with - without).abs());
        let volume: f64 = fields[part].iter().map(|height| height.abs()).sum();
        peak(shown()) > VISIBLE_HEIGHT * height && shown().sum::<f64>() > least * volume && own < 2.5 * height
    })
}
