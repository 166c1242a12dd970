//! What features on the same ground do together (Langerak, Algorithm 4.1).

use std::sync::Arc;

use super::laying::{Laid, Push};
use super::{FeatureId, Overlap};
use crate::feature::SMOOTHNESS;
use crate::geometry::{Cuboid, Spot, Vec3};

/// A feature is taken to end where it is lower than this share of its height.
const NOTICEABLE: f64 = 0.005;

/// The share of a tolerance that tidying the mesh may use.
const SLACK: f64 = 0.25;

/// The features that stand on one ground, in an order that does not depend on their ids.
#[derive(Debug)]
pub struct Level(Vec<Arc<Laid>>);

/// What they do to one point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Combined {
    pub vector: Vec3,
    /// The feature that displaces it most.
    pub owner: Option<FeatureId>,
    /// Differs on the two sides of a crease between features, or between the sheets of one.
    pub side: Option<(Option<FeatureId>, usize)>,
    /// Whether several features displace it.
    pub is_contested: bool,
}

impl Level {
    pub fn new(mut features: Vec<Arc<Laid>>) -> Self {
        let key = |laid: &Arc<Laid>| {
            let numbers =
                laid.stance.anchor.origin.iter().copied().chain(laid.instance.parameters().map(|(_, value)| value));
            (numbers.map(f64::to_bits).collect::<Vec<_>>(), laid.instance.feature_type.name().to_string(), laid.id)
        };
        features.sort_by_cached_key(key);
        Self(features)
    }

    pub fn features(&self) -> &[Arc<Laid>] {
        &self.0
    }

    /// How far the surface may move near a point to be rid of slivers. Beyond the features, that is next to nothing.
    pub fn slack(&self, at: &Combined) -> f64 {
        match self.0.iter().find(|laid| Some(laid.id) == at.owner) {
            Some(owner) => SLACK * owner.instance.leeway() * owner.instance.tolerance(),
            None => self.0.first().map_or(0.0, |laid| 1e-3 * laid.instance.tolerance()),
        }
    }

    fn pushes(&self, spot: Spot) -> impl Iterator<Item = (&Laid, Push)> {
        let point = Cuboid::of(self.0.first().map(|laid| spot.point(laid.ground.view())));
        self.0
            .iter()
            .filter(move |laid| laid.space.meets(&point))
            .filter_map(move |laid| Some((laid.as_ref(), laid.push(spot)?)))
    }

    /// A feature that displaces a point, however little.
    pub fn any_at(&self, spot: Spot) -> Option<FeatureId> {
        self.pushes(spot).find(|(_, push)| push.vector != Vec3::zeros()).map(|(laid, _)| laid.id)
    }

    /// The features that noticeably displace a point.
    pub fn present_at(&self, spot: Spot) -> impl Iterator<Item = FeatureId> {
        self.pushes(spot).filter(|(laid, push)| is_noticeable(laid, push)).map(|(laid, _)| laid.id)
    }

    pub fn at(&self, spot: Spot) -> Combined {
        let mut pushes = self.pushes(spot);
        match (pushes.next(), pushes.next()) {
            (None, _) => Combined::default(),
            (Some((laid, push)), None) => {
                let owner = is_noticeable(laid, &push).then_some(laid.id);
                let winner = owner.filter(|_| laid.overlap == Overlap::Maximum);
                Combined { vector: push.vector, owner, side: owner.map(|_| (winner, push.sheet)), is_contested: false }
            }
            (Some(first), Some(second)) => combined(&[first, second].into_iter().chain(pushes).collect::<Vec<_>>()),
        }
    }
}

fn is_noticeable(laid: &Laid, push: &Push) -> bool {
    push.height.abs() > NOTICEABLE * laid.instance.size().z.abs()
}

fn combined(pushes: &[(&Laid, Push)]) -> Combined {
    let with = |rule: Overlap| pushes.iter().filter(move |(laid, _)| laid.overlap == rule);
    let sum = with(Overlap::Sum)
        .fold((0.0, Vec3::zeros()), |(height, rise), (_, push)| (height + push.height, rise + push.rise));
    // Sliding along the ground always adds, or walls would tear. Only the rises obey the rules.
    let mut vector: Vec3 = pushes.iter().map(|(_, push)| push.vector).sum();
    let mut winners = [None; 2];
    for (sign, winner) in [1.0, -1.0].into_iter().zip(&mut winners) {
        let this_way = |rule: Overlap| {
            with(rule).map(move |(laid, push)| (push.height * sign, push.rise, laid.id)).filter(|one| one.0 > 0.0)
        };
        let tallest = this_way(Overlap::Maximum).max_by(|a, b| a.0.total_cmp(&b.0)).filter(|one| one.0 > sum.0 * sign);
        *winner = tallest.map(|(.., id)| id);
        let rivals =
            this_way(Overlap::Maximum).chain(this_way(Overlap::Smooth)).map(|(height, rise, _)| (height, rise));
        let Some(unit) = rivals.clone().map(|(height, _)| height).reduce(f64::max).map(|most| most.max(sum.0 * sign))
        else {
            continue;
        };
        let power = |height: f64| (height.max(0.0) / unit).powi(SMOOTHNESS);
        let powers = this_way(Overlap::Smooth).map(|one| power(one.0)).sum::<f64>()
            + power(tallest.map_or(sum.0 * sign, |one| one.0));
        // Features need not rise the same way, so the direction passes gradually from one to the next, crease or none.
        let operands = rivals.chain(Some((sum.0 * sign, sum.1)).filter(|(height, _)| *height > 0.0));
        let way = operands.clone().map(|(height, rise)| rise * (power(height) / height)).sum::<Vec3>()
            / operands.clone().map(|(height, _)| power(height)).sum::<f64>();
        vector +=
            way * (unit * powers.powf(1.0 / f64::from(SMOOTHNESS))) - operands.map(|(_, rise)| rise).sum::<Vec3>();
    }
    let noticeable = pushes.iter().filter(|(laid, push)| is_noticeable(laid, push));
    let leader = noticeable.clone().max_by(|a, b| a.1.height.abs().total_cmp(&b.1.height.abs()));
    let side = leader.map(|(_, push)| (winners[usize::from(push.height < 0.0)], push.sheet));
    Combined { vector, owner: leader.map(|(laid, _)| laid.id), side, is_contested: noticeable.count() > 1 }
}
