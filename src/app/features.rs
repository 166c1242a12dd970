//! An entity for each feature of the model.

use std::sync::Arc;

use bevy::prelude::*;

use super::Phase;
use super::action::Action;
use super::document::EmbeddingSurface;
use super::sweep::Request;
use crate::geometry::{Cuboid, Spline, Vec3 as Point};
use crate::model::{Laid, Piece};
use crate::{Feature, FeatureId, Flaw};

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
    piece: Option<Arc<Piece>>,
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

/// Marks the feature that the inspector shows.
#[derive(Component)]
pub struct Selected;

impl FeatureEntity {
    fn of(feature: Feature<'_>, piece: Option<Arc<Piece>>) -> Self {
        let (middle, width) = (Point::from(feature.at()), feature.instance.size().y);
        let up = (feature.model_from_feature(Point::z() * width) - middle) / width;
        let ribbon = feature.laid().and_then(|laid| laid.ribbon.as_ref());
        let mark =
            |at: Point| Mark { at, up: ribbon.and_then(|ribbon| ribbon.track.abreast(at)).map_or(up, |own| own.up) };
        let rims = match feature.text() {
            // Lines round each letter would hide it.
            Some(_) => vec![frame_round(feature)],
            None => feature.laid().map(Laid::rims).unwrap_or_default(),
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
            piece,
        }
    }
}

fn frame_round(feature: Feature<'_>) -> Vec<Point> {
    let half = feature.instance.size().xy().add_scalar(0.2 * feature.instance.size().xy().min()) * 0.5;
    let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (1.0, 1.0)]
        .map(|(x, y)| Point::new(x * half.x, y * half.y, 0.0));
    let sides = Spline::new(corners, false, true).subdivided(0.05 * half.max());
    sides.points().map(|point| feature.model_from_feature(point)).collect()
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (mirror_model, select).chain().in_set(Phase::Follow));
}

fn mirror_model(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface), Changed<EmbeddingSurface>>,
    entities: Query<(Entity, &FeatureEntity)>,
) {
    let (parent, model) = (surface.0, &surface.1.model);
    let before: Vec<&Arc<Piece>> = entities.iter().filter_map(|(_, feature)| feature.piece.as_ref()).collect();
    let after: Vec<&Arc<Piece>> = model.shape().pieces().collect();
    let unmatched = |these: &[&Arc<Piece>], those: &[&Arc<Piece>]| -> Vec<Cuboid> {
        these
            .iter()
            .filter(|piece| !those.iter().any(|other| Arc::ptr_eq(piece, other)))
            .map(|piece| piece.space)
            .collect()
    };
    let changed = [unmatched(&before, &after), unmatched(&after, &before)].concat();

    for (entity, _) in entities.iter().filter(|(_, feature)| model.feature(feature.id).is_none()) {
        commands.entity(entity).despawn();
    }
    for feature in model.features() {
        let piece = model.shape().piece_of(feature.id());
        // A change on the other side of a wall may make or mend a flaw.
        if piece.is_some_and(|piece| !changed.iter().any(|space| space.meets(&piece.space))) {
            continue;
        }
        let component = FeatureEntity::of(feature, piece.cloned());
        match entities.iter().find(|(_, known)| known.id == feature.id()) {
            Some((entity, _)) => _ = commands.entity(entity).insert(component),
            None => _ = commands.spawn((component, ChildOf(parent))),
        }
    }
}

fn select(mut commands: Commands, mut actions: MessageReader<Action>, features: Query<(Entity, &FeatureEntity)>) {
    for action in actions.read() {
        let chosen = match action {
            Action::Select(id) => *id,
            Action::Recognize(_) | Action::Sweep(Request::Start(_)) => None,
            _ => continue,
        };
        for (entity, feature) in &features {
            commands.entity(entity).remove::<Selected>().insert_if(Selected, || Some(feature.id) == chosen);
        }
    }
}
