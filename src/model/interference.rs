//! How much of one feature another takes (Song, Vergeest and Horváth, equation 17).

use super::laying::Laid;
use crate::feature::FormIndex;
use crate::geometry::{AtMost, Vec2, Vec3};

/// The most points of a rim that are compared.
const MOST_POINTS: usize = 400;

impl Laid {
    /// Its borders in the model, each ending where it began.
    pub fn rims(&self) -> Vec<Vec<Vec3>> {
        let in_model = |rim: Vec<Vec2>| {
            rim.iter().chain(rim.first()).map(|place| self.model_from_feature(place.push(0.0))).collect()
        };
        let rims =
            || self.instance.figure().map_or_else(|| self.instance.form().rims(96), |figure| figure.area.loops());
        self.ribbon.as_ref().map_or_else(|| rims().into_iter().map(in_model).collect(), |ribbon| ribbon.rims())
    }

    /// The points of the rims of `other` that lie within its own.
    fn part_of(&self, other: &[Vec3]) -> Vec<Vec3> {
        let (form, figure) = (self.instance.form(), self.instance.figure());
        let index = FormIndex::new(&form);
        let covers = |point: &Vec3| match (&self.ribbon, &figure) {
            (Some(ribbon), _) => ribbon.covers(*point),
            (_, Some(figure)) => figure.depth(self.place_of(*point)) >= 0.0,
            _ => index.distance_outside(self.place_of(*point)) <= 0.0,
        };
        other.iter().copied().filter(covers).collect()
    }
}

/// The diameter of the part of `other` that lies within the outline of `main`, over the diameter of `main`.
pub fn interference(main: &Laid, other: &Laid) -> f64 {
    let [own, others] = [main, other].map(|laid| {
        let all = laid.rims().concat();
        all.iter().copied().at_most(MOST_POINTS).collect::<Vec<Vec3>>()
    });
    // The border of their common part consists of each one's rim within the other.
    diameter(&[main.part_of(&others), other.part_of(&own)].concat()) / diameter(&own).max(f64::MIN_POSITIVE)
}

fn diameter(points: &[Vec3]) -> f64 {
    points.iter().flat_map(|a| points.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max)
}
