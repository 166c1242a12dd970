//! What features on the same ground do together (Langerak, Algorithm 4.1).

use std::sync::Arc;

use super::laying::{Laid, Push};
use super::{FeatureId, Overlap};
use crate::geometry::{Cuboid, Spot, Vec3};

/// Smooth overlap is the norm of the heights with this exponent. Two equal heights give 1.19 times one.
const SMOOTHNESS: i32 = 4;
/// A feature is taken to end where it is lower than this share of its height.
const NOTICEABLE: f64 = 0.005;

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

    fn pushes(&self, spot: Spot) -> impl Iterator<Item = (&Laid, Push)> {
        let point = Cuboid::of(self.0.first().map(|laid| spot.point(laid.ground.view())));
        self.0
            .iter()
            .filter(move |laid| laid.space.meets(&point))
            .filter_map(move |laid| Some((laid.as_ref(), laid.push(spot)?)))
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
                let winner = owner.filter(|_| laid.instance.manner.overlap == Overlap::Maximum);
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
    let rule = |k: usize| pushes[k].0.instance.manner.overlap;
    let height = |k: usize| pushes[k].1.height;
    let with = |wanted: Overlap| (0..pushes.len()).filter(move |&k| rule(k) == wanted);
    let (mut vector, sum) =
        (pushes.iter().map(|(_, push)| push.vector).sum::<Vec3>(), with(Overlap::Sum).map(height).sum::<f64>());

    // Sliding along the ground always adds, or walls would tear. Rises lose what the rule takes from them.
    let mut winners = [None; 2];
    for (sign, winner) in [1.0, -1.0].into_iter().zip(&mut winners) {
        let is_this_way = |k: &usize| height(*k) * sign > 0.0;
        let tallest =
            with(Overlap::Maximum).filter(is_this_way).max_by(|&a, &b| height(a).abs().total_cmp(&height(b).abs()));
        *winner = tallest.filter(|&k| height(k) * sign > sum * sign);
        let most = winner.map_or(sum * sign, |k| height(k).abs()).max(0.0);
        let smooth = with(Overlap::Smooth).filter(is_this_way).map(|k| height(k).powi(SMOOTHNESS)).sum::<f64>();
        let total =
            if smooth > 0.0 { (most.powi(SMOOTHNESS) + smooth).powf(1.0 / f64::from(SMOOTHNESS)) } else { most };
        let share = |height: f64| (height.abs() / total.max(f64::MIN_POSITIVE)).min(1.0).powi(SMOOTHNESS - 1);
        for (k, (_, push)) in pushes.iter().enumerate() {
            let kept = match rule(k) {
                Overlap::Sum if sum * sign > 0.0 => f64::from(winner.is_none()) * share(most),
                Overlap::Maximum if is_this_way(&k) => f64::from(*winner == Some(k)) * share(most),
                Overlap::Smooth if is_this_way(&k) => share(push.height),
                _ => 1.0,
            };
            vector -= push.rise * (1.0 - kept);
        }
    }
    let noticeable = pushes.iter().filter(|(laid, push)| is_noticeable(laid, push));
    let leader = noticeable.clone().max_by(|a, b| a.1.height.abs().total_cmp(&b.1.height.abs()));
    let side = leader.map(|(_, push)| (winners[usize::from(push.height < 0.0)].map(|k| pushes[k].0.id), push.sheet));
    Combined { vector, owner: leader.map(|(laid, _)| laid.id), side, is_contested: noticeable.count() > 1 }
}
