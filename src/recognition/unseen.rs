//! Giving the cap of a hole the shape of the feature that the hole cuts through.

use super::separation::{Parts, Reach};
use super::species::Species;
use super::survey::Survey;
use super::template::Template;
use crate::feature::FormIndex;
use crate::geometry::{Vec2, Vec3, spread_inwards};

/// Puts the selected vertices that were never scanned onto the fitted relief. Returns how far each has moved in the model.
pub fn restore_unseen(survey: &mut Survey, kind: &dyn Template, genes: &[f64], parts: &Parts) -> Vec<(u32, Vec3)> {
    let patch = &survey.patch;
    let unseen: Vec<u32> =
        (0..patch.points.len() as u32).filter(|&v| !patch.is_seen(v) && patch.is_selected(v)).collect();
    if unseen.is_empty() || survey.margin.is_crest {
        return Vec::new();
    }
    let (form, half_width) = (kind.form(genes), 0.5 * kind.size(genes).xy().min());
    let (index, feature_from_chart) = (FormIndex::new(&form), Species::pose(genes).feature_from_chart());
    let fitted = |vertex: u32| {
        let flat = survey.flat[vertex as usize];
        let place = feature_from_chart(flat).xy();
        let reach = Reach {
            outside: index.distance_outside(place) / half_width,
            inset: survey.room(patch.insets[vertex as usize]),
        };
        parts.base(flat.xy()) + index.height(place) + parts.morphology(flat.xy(), reach)
    };
    let mut rim: Vec<u32> = unseen.iter().flat_map(|&vertex| patch.surface.neighbours(vertex)).collect();
    rim.sort_unstable();
    rim.dedup();
    rim.retain(|vertex| unseen.binary_search(vertex).is_err());
    let misses: Vec<Vec3> =
        rim.iter().map(|&vertex| survey.flat[vertex as usize] - Vec3::z() * fitted(vertex)).collect();
    let restored = |&vertex: &u32| {
        let place: Vec2 = survey.flat[vertex as usize].xy();
        place.push(fitted(vertex) + spread_inwards(&misses, place))
    };
    let flats: Vec<Vec3> = unseen.iter().map(restored).collect();
    let apply = |(vertex, flat): (u32, Vec3)| {
        let (slot, point) = (vertex as usize, survey.reference.lift(flat));
        let offset = point - std::mem::replace(&mut survey.patch.points[slot], point);
        (survey.flat[slot], survey.trust[slot]) = (flat, 1.0);
        (survey.patch.vertices[slot], survey.patch.frame.world_vector(offset * survey.patch.radius))
    };
    unseen.into_iter().zip(flats).map(apply).collect()
}
