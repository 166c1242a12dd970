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
const CLEAR: f64 = 0.45;
/// A result lies on another if the footprint of that has nearly all of its claim, and at least twice as much.
const ON: (f64, f64) = (0.9, 0.5);
/// A type with this score explains all that lies on it.
const COMPLETE: f64 = 0.9;
/// With this one it explains what lies in its middle, as a crater does.
const TYPED: f64 = 0.7;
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
    /// The same with the details that lie on it.
    Nest(Proposal),
    /// It has left its place to the details that lie on it.
    Withdrawn,
}

/// Compared field by field, in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_measured: bool,
    is_nest: bool,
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
                    let has_middle = part.instance.kind.guide().is_none();
                    let is_claimed = |((_, lift), tie): &((&u32, &Vec3), &Tie)| {
                        lift.norm() > least || has_middle && tie.site.uv.x < CORE
                    };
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
        let is_free = usize::from(self.found.feature.parts[0].instance.kind.guide().is_some());
        let score = self.found.contenders.get(is_free).map_or(1.0, |best| best.score);
        self.region().filter(|region| {
            score < SURE
                && region.strength > CLEAR
                && region.footprint.as_ref().is_none_or(|own| own.course.is_none() && own.has_plain_ring())
        })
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
            is_nest: matches!(self.source, Source::Nest(_)),
            has_hole,
            is_relief_with_hole: has_hole && self.region().is_some(),
            is_cad: matches!(self.source, Source::CadFace),
            score: merit.to_bits(),
        }
    }

    fn lies_on(&self, host: &Self) -> bool {
        let (Source::Proposed(proposal) | Source::Nest(proposal)) = &host.source else { return false };
        let is_complete =
            host.found.contenders.first().is_none_or(|best| {
                best.score > COMPLETE && host.found.feature.parts[0].instance.kind.guide().is_none()
            });
        let is_typed = |own: &Self| own.found.contenders.first().is_some_and(|best| best.score > TYPED);
        let is_middle = (self.aabb.centre() - host.aabb.centre()).norm() < 0.1 * host.aabb.diagonal()
            && is_typed(host)
            && is_typed(self);
        proposal.footprint.as_ref().filter(|own| own.course.is_none() && !is_complete && !is_middle).is_some_and(
            |own| {
                let held = || self.claim.iter().filter(|vertex| own.own.binary_search(vertex).is_ok()).count() as f64;
                matches!(self.source, Source::Proposed(_) | Source::Nest(_))
                    && (self.claim.len() as f64) < ON.1 * own.own.len() as f64
                    && held() > ON.0 * self.claim.len() as f64
            },
        )
    }

    fn is_rival_of(&self, other: &Self) -> bool {
        let shared = || self.claim.iter().filter(|vertex| other.claim.binary_search(vertex).is_ok()).count() as f64;
        let reach = 0.25 * self.aabb.diagonal().max(other.aabb.diagonal());
        self.aabb.grown(reach).meets(&other.aabb) && shared() > SHARED * self.claim.len().min(other.claim.len()) as f64
    }
}

/// Whether nearly all that stands out in a proposal belongs to certain results that are not much larger than it.
pub fn is_explained(proposal: &Proposal, candidates: &[Candidate]) -> bool {
    if let Some(footprint) = &proposal.footprint {
        // A long detail is proposed many times, a stretch at a time.
        let is_traced = |one: &Candidate| {
            let claimed = footprint.own.iter().filter(|vertex| one.claim.binary_search(vertex).is_ok());
            one.found.traced.is_some() && one.found.confidence > CERTAIN && 2 * claimed.count() > footprint.own.len()
        };
        return candidates.iter().any(is_traced);
    }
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
    best_of(candidates.iter(), Candidate::is_rival_of)
}

/// The winners among those that lie on `host`.
pub fn winners_on<'a>(host: &Candidate, candidates: &'a [Candidate]) -> Vec<&'a Candidate> {
    best_of(candidates.iter().filter(|own| own.lies_on(host) && own.found.confidence > CERTAIN), Candidate::is_rival_of)
}

/// The places of those that would win but for the details that lie on them, the smallest first.
pub fn hosts(candidates: &[Candidate]) -> Vec<usize> {
    let is_rival = |a: &Candidate, b: &Candidate| a.is_rival_of(b) && !a.lies_on(b) && !b.lies_on(a);
    let mut hosts = best_of(candidates.iter(), is_rival);
    hosts.retain(|host| !winners_on(host, candidates).is_empty());
    hosts.sort_by_key(|host| host.claim.len());
    hosts.into_iter().filter_map(|host| candidates.element_offset(host)).collect()
}

fn best_of<'a>(
    candidates: impl Iterator<Item = &'a Candidate>,
    is_rival: impl Fn(&Candidate, &Candidate) -> bool,
) -> Vec<&'a Candidate> {
    let mut ranked = Vec::from_iter(candidates.filter(|own| !matches!(own.source, Source::Withdrawn)));
    ranked.sort_by_key(|candidate| std::cmp::Reverse(candidate.merit()));
    let mut winners: Vec<&Candidate> = Vec::new();
    for next in ranked {
        if matches!(next.source, Source::Faces) || !winners.iter().any(|winner| is_rival(winner, next)) {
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
        let regions = candidates
            .iter()
            .filter(is_other)
            .filter_map(|loser| loser.region())
            .filter(|own| own.selection.stroke().is_none());
        let widest = |a: &&Proposal, b: &&Proposal| a.radius().total_cmp(&b.radius());
        if matches!(winner.source, Source::Hole) {
            // A hole may have cut what it crosses in two.
            return regions.cloned().reduce(Proposal::joined);
        }
        let region = regions.chain(winner.doubt()).max_by(widest)?;
        winner.region().into_iter().chain([region]).max_by(widest).cloned()
    };
    doubts.retain(|region| !is_explained(region, candidates));
    let doubts = Proposal::distinct(doubts).into_iter().take(MOST_DOUBTS);
    let mut all = Proposal::distinct(winners(candidates).into_iter().filter_map(tangle).chain(doubts).collect());
    all.truncate(2 * MOST_DOUBTS);
    all
}
