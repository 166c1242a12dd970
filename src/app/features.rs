//! An entity for each feature of the model.

use std::sync::Arc;

use bevy::prelude::*;

use super::Phase;
use super::action::Action;
use super::finding::find_all::Request;
use crate::geometry::{Aabb3, Vec3 as Point};
use crate::model::{Piece, PlacedFeature};
use crate::{Feature, FeatureId, Flaw, Model};

/// What the interface shows of a feature and is too slow to work out in every frame.
#[derive(Component)]
pub struct FeatureEntity {
    pub id: FeatureId,
    /// Its rims in the model.
    pub outline: Vec<Vec<Mark>>,
    /// The points of what it follows, each with whether it is a corner.
    pub points: Vec<(Mark, bool)>,
    pub middle: Point,
    /// The unit vector that it rises along.
    pub up: Point,
    pub flaws: Vec<Flaw>,
    pub interference: f64,
}

/// A point on the surface, with the way that it faces.
#[derive(Clone, Copy)]
pub struct Mark {
    pub at: Point,
    pub up: Point,
}

impl Mark {
    pub fn faces(&self, eye: Point) -> bool {
        (eye - self.at).dot(&self.up) > 0.0
    }
}

/// Marks the features that the inspector shows.
#[derive(Component)]
pub struct Selected;

impl FeatureEntity {
    /// Those of `model` that may differ from what they were `before`. This also readies it for picking.
    pub fn changed(model: &Model, before: Option<&Model>) -> Vec<Self> {
        model.shape().base.tree();
        let [now, then] =
            [Some(model), before].map(|own| Vec::from_iter(own.into_iter().flat_map(|own| own.shape().clusters())));
        let unmatched = |these: &[&Arc<Piece>], those: &[&Arc<Piece>]| -> Vec<Aabb3> {
            let is_new = |piece: &&&Arc<Piece>| !those.iter().any(|other| Arc::ptr_eq(piece, other));
            these.iter().filter(is_new).map(|piece| piece.changed()).collect()
        };
        let changed = [unmatched(&then, &now), unmatched(&now, &then)].concat();
        // A change on the other side of a wall may make or mend a flaw.
        let is_affected = |feature: &Feature<'_>| {
            model.shape().piece_of(feature.id()).is_none_or(|piece| {
                let own = piece.changed();
                !then.iter().any(|other| Arc::ptr_eq(piece, other)) || changed.iter().any(|aabb| aabb.meets(&own))
            })
        };
        model.features().filter(is_affected).map(Self::of).collect()
    }

    /// The middle and the radius of a ball round it.
    pub fn extent(&self) -> Option<(Point, f64)> {
        let aabb = Aabb3::of(self.outline.iter().flatten().map(|mark| mark.at));
        (!self.outline.is_empty()).then(|| (aabb.centre(), 0.5 * aabb.diagonal()))
    }

    fn of(feature: Feature<'_>) -> Self {
        let (middle, width) = (Point::from(feature.at()), feature.instance.size().y);
        let up = (feature.model_from_feature(Point::z() * width) - middle) / width;
        let up_at = |at: Point| feature.placed().and_then(|placed| feature.instance.kind.up_at(placed, at));
        let mark = |at: Point| Mark { at, up: up_at(at).unwrap_or(up) };
        let rims = match feature.text() {
            // Lines round each letter would hide it.
            Some(_) if !feature.is_hidden() => vec![feature.frame_round()],
            _ => feature.placed().map(PlacedFeature::rims).unwrap_or_default(),
        };
        let nodes = feature.curves().into_iter().flat_map(|curve| curve.nodes);
        Self {
            id: feature.id(),
            outline: rims.into_iter().map(|rim| rim.into_iter().map(mark).collect()).collect(),
            points: nodes.map(|node| (mark(node.at), node.is_corner)).collect(),
            middle,
            up,
            flaws: feature.flaws(),
            interference: feature.interference(),
        }
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, select.in_set(Phase::Follow));
}

fn select(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    features: Query<(Entity, &FeatureEntity, Has<Selected>)>,
) {
    for action in actions.read() {
        for (entity, feature, was_selected) in &features {
            let is_selected = match *action {
                Action::Select(id) => id == Some(feature.id),
                Action::Toggle(id) if id == feature.id => !was_selected,
                Action::SelectAll => true,
                Action::Region(_) | Action::FindAll(Request::Start(_)) => false,
                _ => continue,
            };
            commands.entity(entity).remove::<Selected>().insert_if(Selected, || is_selected);
        }
    }
}
