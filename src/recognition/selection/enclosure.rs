//! A selection as a part of space. A CAD mesh has too few vertices for a region of them to say what is meant.

use super::{Change, Selection, SelectionShape};
use crate::geometry::{Aabb3, Frame, Vec2, Vec3, loop_area_vector, nearest_on_segment, polygon_contains};
use crate::model::Model;

type Test<'a> = Box<dyn Fn(Vec3) -> bool + Sync + 'a>;

pub struct Enclosure<'a> {
    pub holds: Test<'a>,
    /// On the surface, or in the mouth of what it is round.
    pub centre: Vec3,
    pub radius: f64,
    /// The way that the surface faces there.
    pub facing: Vec3,
}

impl Selection {
    /// `None` if it makes no sense, or misses the model.
    pub(in crate::recognition) fn enclosure<'a>(&'a self, model: &'a Model) -> Option<Enclosure<'a>> {
        self.enclosure_grown(model, 0.0).filter(|own| own.radius > 0.0 && (own.radius + own.centre.sum()).is_finite())
    }

    fn enclosure_grown<'a>(&'a self, model: &'a Model, margin: f64) -> Option<Enclosure<'a>> {
        let touch = |point: Vec3| model.touch(point.into()).ok();
        let round = |points: &[Vec3], holds: Test<'a>| {
            let (aabb, facing) = (Aabb3::of(points.iter().copied()), touch(*points.first()?)?.facing);
            let radius = points.iter().map(|point| (point - aabb.centre()).norm()).fold(0.0, f64::max) + margin;
            Some(Enclosure { holds, centre: aabb.centre(), radius, facing })
        };
        match &self.0 {
            &SelectionShape::Ball { at, radius } => {
                let hit = touch(at)?;
                let (centre, radius) = (if hit.distance < radius { at } else { hit.point }, radius + margin);
                Some(Enclosure {
                    holds: Box::new(move |point| (point - centre).norm() <= radius),
                    centre,
                    radius,
                    facing: hit.facing,
                })
            }
            SelectionShape::Loop(points) => {
                let (aabb, normal) = (Aabb3::of(points.iter().copied()), loop_area_vector(points.iter().copied()));
                let plane = Frame::facing(aabb.centre(), normal.try_normalize(0.0)?);
                let polygon = grown(points.iter().map(|&point| plane.local(point).xy()), margin);
                round(
                    points,
                    Box::new(move |point| {
                        plane.local(point).z.abs() < 0.3 * aabb.diagonal()
                            && polygon_contains(&polygon, plane.local(point).xy())
                    }),
                )
            }
            &SelectionShape::Drawn { eye, ref through } => {
                let base = &model.shape().base;
                let seen = move |point: Vec3| base.cast(eye, point - eye, |_| true);
                let points = Vec::from_iter(through.iter().filter_map(|&point| Some(seen(point)?.point)));
                let camera =
                    Frame::facing(eye, through.iter().filter_map(|point| (point - eye).try_normalize(0.0)).sum());
                let on_screen = move |point: Vec3| camera.local(point).xy() / camera.local(point).z;
                let polygon =
                    grown(through.iter().map(|&point| on_screen(point)), margin / camera.local(*points.first()?).z);
                let is_seen = move |point: Vec3| {
                    seen(point).is_none_or(|hit| (1.0 - hit.distance) * (point - eye).norm() < 0.02 * base.diagonal)
                };
                let all = round(
                    &points,
                    Box::new(move |point| polygon_contains(&polygon, on_screen(point)) && is_seen(point)),
                )?;
                Some(Enclosure { facing: -camera.z, ..all })
            }
            &SelectionShape::Painted { ref path, radius } => {
                let sides = || path.iter().zip(path.iter().skip(1).chain(path.last()));
                let holds = move |point: Vec3| {
                    sides().any(|(&a, &b)| (nearest_on_segment([a, b], point) - point).norm() <= radius + margin)
                };
                round(path, Box::new(holds)).map(|own| Enclosure { radius: own.radius + radius, ..own })
            }
            SelectionShape::Faces { triangles, .. } => {
                let points = triangles.as_flattened();
                round(points, Box::new(move |point| points.iter().any(|own| (own - point).norm() <= margin.max(0.0))))
            }
            SelectionShape::Changed(..) if self.is_corrected() => None,
            SelectionShape::Changed(first, changes) => {
                let margin =
                    margin + changes.iter().map(|own| if let Change::Grow(by) = own { *by } else { 0.0 }).sum::<f64>();
                changes.iter().try_fold(first.enclosure_grown(model, margin)?, |all, change| {
                    let (Change::Add(other) | Change::Subtract(other)) = change else { return Some(all) };
                    let (other, before) = (other.enclosure_grown(model, margin)?, all.holds);
                    if matches!(change, Change::Subtract(_)) {
                        return Some(Enclosure {
                            holds: Box::new(move |point| before(point) && !(other.holds)(point)),
                            ..all
                        });
                    }
                    let radius =
                        0.5 * ((other.centre - all.centre).norm() + other.radius + all.radius).max(2.0 * all.radius);
                    let centre = all.centre + (other.centre - all.centre).cap_magnitude(radius - all.radius);
                    Some(Enclosure {
                        holds: Box::new(move |point| before(point) || (other.holds)(point)),
                        centre,
                        radius,
                        facing: all.facing,
                    })
                })
            }
            SelectionShape::Across(_) | SelectionShape::Footprint { .. } | SelectionShape::Outline(_) => None,
        }
    }
}

/// A loop with its points moved away from its middle.
fn grown(points: impl Iterator<Item = Vec2> + Clone, margin: f64) -> Vec<Vec2> {
    let middle = points.clone().sum::<Vec2>() / points.clone().count() as f64;
    points.map(|point| point + (point - middle).try_normalize(0.0).unwrap_or_default() * margin).collect()
}
