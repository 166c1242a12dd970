//! An entity for each feature of the model.

use bevy::prelude::*;

use super::Phase;
use super::action::Action;
use super::document::EmbeddingSurface;
use crate::FeatureId;
use crate::geometry::Vec3 as Point;

#[derive(Component)]
pub struct FeatureEntity {
    pub id: FeatureId,
    /// The rims of its nets, in the model.
    pub outline: Vec<Vec<Point>>,
    /// The way that its base faces.
    pub facing: Point,
}

/// Marks the feature that the inspector shows.
#[derive(Component)]
pub struct Selected;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (mirror_model, select).chain().in_set(Phase::Follow));
}

fn mirror_model(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface), Changed<EmbeddingSurface>>,
    entities: Query<(Entity, &FeatureEntity)>,
) {
    let (parent, model) = (surface.0, &surface.1.model);
    for (entity, _) in entities.iter().filter(|(_, feature)| model.feature(feature.id).is_none()) {
        commands.entity(entity).despawn();
    }
    for feature in model.features() {
        let id = feature.id();
        let in_model =
            |wire: Vec<Point>| wire.into_iter().filter_map(|point| model.model_from_feature(id, point)).collect();
        let outline = feature.instance.form().wires(0, 0).into_iter().map(in_model).collect();
        let above = model.model_from_feature(id, Point::z() * feature.instance.size().y);
        let component = FeatureEntity { id, outline, facing: above.unwrap_or(feature.at) - feature.at };
        match entities.iter().find(|(_, known)| known.id == id) {
            Some((entity, _)) => _ = commands.entity(entity).insert(component),
            None => _ = commands.spawn((component, ChildOf(parent))),
        }
    }
}

fn select(mut commands: Commands, mut actions: MessageReader<Action>, features: Query<(Entity, &FeatureEntity)>) {
    for action in actions.read() {
        let chosen = match action {
            Action::Select(id) => *id,
            Action::Recognize(_) => None,
            _ => continue,
        };
        for (entity, feature) in &features {
            commands.entity(entity).remove::<Selected>().insert_if(Selected, || Some(feature.id) == chosen);
        }
    }
}
