//! Giving the cap of a hole the shape of the feature that the hole cuts through.

use super::height_samples::HeightSamples;
use super::separation::Parts;
use crate::geometry::{Vec2, Vec3, inverse_distance_weighting};
use crate::recognition::search::placed_candidate::PlacedCandidate;
use crate::recognition::search::template::Template;

/// Puts the selected vertices that were never scanned onto the fitted relief. Returns how far each has moved in the model.
pub fn restore_unseen(
    height_samples: &mut HeightSamples,
    template: &dyn Template,
    genes: &[f64],
    parts: &Parts,
) -> Vec<(u32, Vec3)> {
    let patch = &height_samples.patch;
    let unseen: Vec<u32> =
        (0..patch.points.len() as u32).filter(|&v| !patch.is_seen(v) && patch.is_selected(v)).collect();
    if unseen.is_empty() || height_samples.margin.is_crest {
        return Vec::new();
    }
    let form = template.form(genes);
    let placed = PlacedCandidate::new(&form, template, genes);
    let fitted = |vertex: u32| {
        let place = height_samples.flat[vertex as usize].xy();
        let reach = placed.reach(place, height_samples.room(patch.insets[vertex as usize]));
        parts.base(place) + placed.height(place) + parts.morphology(place, reach)
    };
    let mut rim: Vec<u32> = unseen.iter().flat_map(|&vertex| patch.surface.neighbours(vertex)).collect();
    rim.sort_unstable();
    rim.dedup();
    rim.retain(|vertex| unseen.binary_search(vertex).is_err());
    let misses: Vec<Vec3> =
        rim.iter().map(|&vertex| height_samples.flat[vertex as usize] - Vec3::z() * fitted(vertex)).collect();
    let restored = |&vertex: &u32| {
        let place: Vec2 = height_samples.flat[vertex as usize].xy();
        place.push(fitted(vertex) + inverse_distance_weighting(&misses, place))
    };
    let flats: Vec<Vec3> = unseen.iter().map(restored).collect();
    let apply = |(vertex, flat): (u32, Vec3)| {
        let (slot, point) = (vertex as usize, height_samples.reference.lift(flat));
        let offset = point - std::mem::replace(&mut height_samples.patch.points[slot], point);
        (height_samples.flat[slot], height_samples.trust[slot]) = (flat, 1.0);
        (
            height_samples.patch.vertices[slot],
            height_samples.patch.frame.world_vector(offset * height_samples.patch.radius),
        )
    };
    unseen.into_iter().zip(flats).map(apply).collect()
}
