//! Choosing among results that claim the same surface.

use super::proposals::Proposal;
use crate::geometry::{Cuboid, Vec3};
use crate::model::{Beneath, Finding};
use crate::recognition::Found;

/// A feature claims the vertices that it lifts by this share of its highest lift.
const CLAIMED: f64 = 0.1;
/// Two results are rivals if they share this much of the smaller claim.
const SHARED: f64 = 0.15;
/// A loser as certain as this may be a feature of its own, on or beside the winner.
const CERTAIN: f64 = 0.75;

#[derive(Debug)]
pub struct Candidate {
    pub found: Found,
    /// `None` for a hole.
    region: Option<Proposal>,
    /// Ascending.
    claim: Vec<u32>,
    space: Cuboid,
}

impl Candidate {
    pub fn new(found: Found, region: Option<Proposal>) -> Self {
        let claimed = |part: &Finding| -> Vec<u32> {
            match &part.beneath {
                Beneath::Plug(closure) => closure.plug.caps.iter().flatten().copied().collect(),
                Beneath::Patch(patch) => {
                    let least = CLAIMED * patch.lifts.iter().map(Vec3::norm).fold(0.0, f64::max);
                    patch
                        .vertices
                        .iter()
                        .zip(&patch.lifts)
                        .filter(|(_, lift)| lift.norm() > least)
                        .map(|(&vertex, _)| vertex)
                        .collect()
                }
            }
        };
        let mut claim: Vec<u32> = found
            .feature
            .parts
            .iter()
            .flat_map(claimed)
            .filter(|&vertex| vertex < found.feature.vertex_count)
            .collect();
        claim.sort_unstable();
        claim.dedup();
        Self { space: Cuboid::of(found.outlines.iter().flatten().copied()), found, region, claim }
    }

    /// Of two that are about as certain, the larger explains more: a crater beats the dent in its middle.
    /// A hole yields only to a result that includes it.
    fn merit(&self) -> (bool, bool, u64) {
        let has_hole = self.found.feature.parts.iter().any(|part| part.instance.is_cut());
        let merit = self.found.confidence
            * self.space.diagonal().powf(0.25)
            * (1.0 + 0.05 * self.found.feature.parts.len() as f64);
        (has_hole, has_hole && self.region.is_some(), merit.to_bits())
    }

    fn is_rival_of(&self, other: &Self) -> bool {
        let shared = || self.claim.iter().filter(|vertex| other.claim.binary_search(vertex).is_ok()).count() as f64;
        let reach = 0.25 * self.space.diagonal();
        self.space.grown(reach).meets(&other.space)
            && shared() > SHARED * self.claim.len().min(other.claim.len()) as f64
    }
}

pub fn winners(candidates: &[Candidate]) -> Vec<&Candidate> {
    let (mut ranked, mut winners): (Vec<&Candidate>, Vec<&Candidate>) = (candidates.iter().collect(), Vec::new());
    ranked.sort_by_key(|candidate| std::cmp::Reverse(candidate.merit()));
    for next in ranked {
        if !winners.iter().any(|winner| winner.is_rival_of(next)) {
            winners.push(next);
        }
    }
    winners
}

/// The regions in which a winner has put down something else than another view of itself.
pub fn tangles(candidates: &[Candidate]) -> Vec<Proposal> {
    let tangle = |winner: &Candidate| {
        let is_other = |loser: &&Candidate| {
            let (own, theirs) = (winner.space.diagonal(), loser.space.diagonal());
            let is_apart = (winner.space.centre() - loser.space.centre()).norm() > 0.2 * own
                || !(0.6..1.7).contains(&(own / theirs));
            (winner.region.is_none() || is_apart && loser.found.confidence > CERTAIN) && winner.is_rival_of(loser)
        };
        let regions = candidates.iter().filter(is_other).filter_map(|loser| loser.region.as_ref());
        let widest = |a: &&Proposal, b: &&Proposal| a.radius.total_cmp(&b.radius);
        regions
            .max_by(widest)
            .map(|region| winner.region.iter().chain([region]).max_by(widest).unwrap_or(region).clone())
    };
    Proposal::distinct(winners(candidates).into_iter().filter_map(tangle).collect())
}
