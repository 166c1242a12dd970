//! Giving the cap of a hole the shape of the feature that the hole cuts through.

use super::placed::Placed;
use super::separation::Parts;
use super::survey::Survey;
use super::template::Template;
use crate::geometry::{Vec2, Vec3, spread_inwards};

/// Puts the selected vertices that were never scanned onto the fitted relief. Returns how far each has moved in the model.
pub fn restore_unseen(survey: &mut Survey, kind: &dyn Template, genes: &[f64], parts: &Parts) -> Vec<(u32, Vec3)> {
    let patch = &survey.patch;
    let unseen: Vec<u32> =
        (0..patch.points.len() as u32).filter(|&v| !patch.is_seen(v) && patch.is_selected(v)).collect();
    if unseen.is_empty() || survey.margin.is_crest {
        return Vec::new();
    }
    let form = kind.form(genes);
    let placed = Placed::new(&form, kind, genes);
    let fitted = |vertex: u32| {
        let place = survey.flat[vertex as usize].xy();
        let reach = placed.reach(place, survey.room(patch.insets[vertex as usize]));
        parts.base(place) + placed.height(place) + parts.morphology(place, reach)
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
