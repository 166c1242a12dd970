//! How much of one feature another takes (Song, Vergeest and Horváth, equation 17).

use super::laying::Laid;
use crate::feature::FormIndex;
use crate::geometry::Vec2;

/// The diameter of the part of `other` that lies within the outline of `main`, over the diameter of `main`.
pub fn interference(main: &Laid, other: &Laid) -> f64 {
    let (own_form, other_form) = (main.instance.form(), other.instance.form());
    let (own, others) = (own_form.rim_points(96), other_form.rim_points(96));
    let seen_from = |viewer: &Laid, laid: &Laid, place: Vec2| {
        let point = laid.model_from_feature(place.push(0.0));
        viewer.placing.feature_from_chart(viewer.chart.lower_anywhere(point).xy())
    };
    let (own_index, other_index) = (FormIndex::new(&own_form), FormIndex::new(&other_form));
    // The border of their common part consists of each one's rim within the other.
    let theirs = others
        .iter()
        .map(|&place| seen_from(main, other, place))
        .filter(|&place| own_index.distance_outside(place) <= 0.0);
    let ours = own.iter().copied().filter(|&place| other_index.distance_outside(seen_from(other, main, place)) <= 0.0);
    diameter(&theirs.chain(ours).collect::<Vec<_>>()) / diameter(&own)
}

fn diameter(points: &[Vec2]) -> f64 {
    points.iter().flat_map(|a| points.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max)
}
