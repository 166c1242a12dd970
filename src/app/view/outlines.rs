//! The outlines of the model's features and of what Find all has found. The renderer draws them, so the model hides them.

use bevy::prelude::*;

use super::camera::Orbit;
use super::materials::colour;
use super::picture::Posing;
use super::viewing::Viewing;
use crate::app::document::EmbeddingSurface;
use crate::app::features::FeatureEntity;
use crate::app::finding::find_all::FindAll;
use crate::app::ui::widgets::theme;
use crate::app::{Phase, Types};
use crate::geometry::Vec3 as Point;

/// A line is drawn this many points of the screen nearer to the eye than it is, or the surface would hide half of it.
const LIFT: f64 = 4.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, draw.after(Phase::Follow));
}

fn draw(
    mut gizmos: Gizmos,
    surface: Single<&EmbeddingSurface>,
    features: Query<&FeatureEntity>,
    searches: Query<&FindAll>,
    poses: Query<&Posing>,
    (orbit, viewing, types): (Res<Orbit>, Res<Viewing>, Res<Types>),
) {
    let (eye, scene_from_model) = (orbit.eye(), surface.scene_from_model());
    let mut line = |points: &[Point], tint: Color| {
        for run in points.split(|&point| viewing.clip.is_some_and(|clip| clip.hides(point))).filter(|run| run.len() > 1)
        {
            let lifted = |&point: &Point| point + (eye - point).normalize() * (LIFT * orbit.units_per_point(point));
            gizmos.linestrip(run.iter().map(lifted).map(scene_from_model), tint);
        }
    };
    for rim in features.iter().filter(|_| poses.is_empty()).flat_map(|feature| &feature.outline) {
        line(&Vec::from_iter(rim.iter().map(|mark| mark.at)), colour(theme::SELECTION).with_alpha(0.7));
    }
    for (_, found) in searches.iter().flat_map(|own| own.waiting(&surface.model)) {
        let tint = colour(theme::colour_of(&types.0, found.feature.parts[0].instance.feature_type.name()));
        found.outlines.iter().for_each(|curve| line(curve, tint));
    }
}
