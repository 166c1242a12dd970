//! Choosing among results that claim the same surface.

use super::proposals::Proposal;
use crate::geometry::{Aabb3, Vec3};
use crate::model::{Beneath, Finding, Tie};
use crate::recognition::Found;

/// A feature claims the vertices that it lifts by this fraction of its highest lift, and those that lie less than this fraction
/// of the way from its middle to its rim, as the floor of a crater does.
const CLAIMED: f64 = 0.1;
const CORE: f64 = 0.5;
/// Two results are rivals if they share this much of the smaller claim.
const SHARED: f64 = 0.15;
/// A loser as certain as this may be a feature of its own, on or beside the winner.
const CERTAIN: f64 = 0.75;
/// A result as certain as this needs no second opinion.
pub const SURE: f64 = 0.85;
/// In a proposal as strong as this, a poor fit is not down to noise.
const CLEAR: f64 = 8.0;
const MOST_DOUBTS: usize = 8;

#[derive(Debug)]
pub struct Candidate {
    pub found: Found,
    pub source: Source,
    /// Ascending.
    claim: Vec<u32>,
    aabb: Aabb3,
}

#[derive(Debug)]
pub enum Source {
    Hole,
    /// The faces of a CAD mesh, among which there are no rivals.
    Faces,
    /// An inset of a CAD face.
    CadFace,
    Proposed(Proposal),
}

/// Compared field by field, in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_measured: bool,
    has_hole: bool,
    is_relief_with_hole: bool,
    is_cad: bool,
    score: u64,
}

impl Candidate {
    pub fn new(found: Found, source: Source) -> Self {
        let claimed = |part: &Finding| -> Vec<u32> {
            match &part.beneath {
                Beneath::Plug(hole_cap) => hole_cap.plug.caps.iter().flatten().copied().collect(),
                Beneath::Faces(home) => {
                    home.own.iter().flat_map(|&face| &home.faces[face as usize]).flatten().copied().collect()
                }
                Beneath::Patch(patch) => {
                    let least = CLAIMED * patch.lifts.iter().map(Vec3::norm).fold(0.0, f64::max);
                    let ties = part.instance.scan.iter().flat_map(|scan| &scan.ties);
                    let all = patch.vertices.iter().zip(&patch.lifts).zip(ties);
                    let is_claimed =
                        |((_, lift), tie): &((&u32, &Vec3), &Tie)| lift.norm() > least || tie.site.uv.x < CORE;
                    all.filter(is_claimed).map(|((&vertex, _), _)| vertex).collect()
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
        Self { aabb: Aabb3::of(found.outlines.iter().flatten().copied()), found, source, claim }
    }

    fn region(&self) -> Option<&Proposal> {
        if let Source::Proposed(region) = &self.source { Some(region) } else { None }
    }

    /// Its region, if that plainly holds more than it explains.
    pub fn doubt(&self) -> Option<&Proposal> {
        self.region().filter(|region| self.found.confidence < SURE && region.strength > CLEAR)
    }

    /// Of two that are about as certain, the larger explains more: a crater beats the dent in its middle.
    /// A hole yields only to a result that includes it, and what is known by its edges yields to no guess.
    fn merit(&self) -> Merit {
        let has_hole = self.found.feature.parts.iter().any(|part| part.instance.kind.is_cut());
        let merit = self.found.confidence
            * self.aabb.diagonal().powf(0.25)
            * (1.0 + 0.05 * self.found.feature.parts.len() as f64);
        Merit {
            is_measured: matches!(self.source, Source::Faces),
            has_hole,
            is_relief_with_hole: has_hole && self.region().is_some(),
            is_cad: matches!(self.source, Source::CadFace),
            score: merit.to_bits(),
        }
    }

    fn is_rival_of(&self, other: &Self) -> bool {
        let shared = || self.claim.iter().filter(|vertex| other.claim.binary_search(vertex).is_ok()).count() as f64;
        let reach = 0.25 * self.aabb.diagonal().max(other.aabb.diagonal());
        self.aabb.grown(reach).meets(&other.aabb) && shared() > SHARED * self.claim.len().min(other.claim.len()) as f64
    }
}

/// Whether nearly all that stands out in a proposal belongs to certain results that are not much larger than it.
pub fn is_explained(proposal: &Proposal, candidates: &[Candidate]) -> bool {
    let radius = |candidate: &Candidate| 0.5 * (candidate.aabb.high - candidate.aabb.low).max();
    let counts = |candidate: &&Candidate| {
        let is_sure = matches!(candidate.source, Source::CadFace | Source::Faces) || candidate.found.confidence > SURE;
        is_sure && (candidate.region().is_none() || radius(candidate) < 1.7 * proposal.radius())
    };
    let sure: Vec<&Candidate> = candidates.iter().filter(counts).collect();
    let is_taken =
        |point: &&Vec3| sure.iter().any(|one| one.aabb.grown(0.25 * radius(one)).distance_to(**point) == 0.0);
    proposal.peaks.iter().filter(is_taken).count() as f64 > 0.8 * proposal.peaks.len() as f64
}

pub fn winners(candidates: &[Candidate]) -> Vec<&Candidate> {
    let (mut ranked, mut winners): (Vec<&Candidate>, Vec<&Candidate>) = (candidates.iter().collect(), Vec::new());
    ranked.sort_by_key(|candidate| std::cmp::Reverse(candidate.merit()));
    for next in ranked {
        if matches!(next.source, Source::Faces) || !winners.iter().any(|winner| winner.is_rival_of(next)) {
            winners.push(next);
        }
    }
    winners
}

/// The regions in which a winner fits poorly, or has put down something else than another view of itself; and the
/// strongest `doubts`, in which no one feature was good enough.
pub fn tangles(candidates: &[Candidate], mut doubts: Vec<Proposal>) -> Vec<Proposal> {
    let tangle = |winner: &Candidate| {
        let is_other = |loser: &&Candidate| {
            let (own, theirs) = (winner.aabb.diagonal(), loser.aabb.diagonal());
            let is_apart = (winner.aabb.centre() - loser.aabb.centre()).norm() > 0.2 * own
                || !(0.6..1.7).contains(&(own / theirs));
            (matches!(winner.source, Source::Hole)
                || winner.region().is_some() && is_apart && loser.found.confidence > CERTAIN)
                && winner.is_rival_of(loser)
        };
        let regions = candidates.iter().filter(is_other).filter_map(|loser| loser.region());
        let widest = |a: &&Proposal, b: &&Proposal| a.radius().total_cmp(&b.radius());
        let region = regions.chain(winner.doubt()).max_by(widest)?;
        winner.region().into_iter().chain([region]).max_by(widest).cloned()
    };
    doubts.retain(|region| !is_explained(region, candidates));
    let doubts = Proposal::distinct(doubts).into_iter().take(MOST_DOUBTS);
    Proposal::distinct(winners(candidates).into_iter().filter_map(tangle).chain(doubts).collect())
}
