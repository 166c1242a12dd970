//! A new solid within loops that were sketched on a model.

use crate::feature::{FeatureType, Follows, Guide};
use crate::geometry::{Frame, Spline, Vec3, loop_area_vector};
use crate::model::data::attachment::Locus;
use crate::model::edit::sketch::checked;
use crate::model::edit::transaction::level;
use crate::model::{Location, Model, Outline, Stamp};
use crate::{Error, Result};

/// The loops are flattened on the plane that fits them, which is dropped onto the surface (Yang, §5.2.2).
pub fn sketched(
    model: &Model,
    feature_type: &FeatureType,
    guide: &Guide,
    path: Option<&Spline>,
) -> Result<(Stamp, Location)> {
    let nothing = || Error::Invalid("that outline encloses nothing".into());
    let area = |curve: &&Spline| loop_area_vector(curve.points());
    let outer = guide
        .curves
        .iter()
        .max_by_key(|curve| area(curve).norm().to_bits())
        .filter(|own| own.is_valid())
        .ok_or_else(nothing)?;
    let (middle, normal) =
        (outer.points().sum::<Vec3>() / outer.nodes.len() as f64, area(&outer).try_normalize(0.0).ok_or_else(nothing)?);
    // A point on an edge belongs to the face that the outline lies on, so look a little way in.
    let some = outer.points().step_by(outer.nodes.len().div_ceil(16)).map(|point| point.lerp(&middle, 1e-3));
    let touches = some.map(|point| Ok((point, model.touch(point.into())?))).collect::<Result<Vec<_>>>()?;
    let up = normal * touches.iter().map(|(_, touch)| touch.facing.dot(&normal)).sum::<f64>().signum();
    let (point, nearest) = *touches.iter().min_by(|a, b| a.1.distance.total_cmp(&b.1.distance)).ok_or_else(nothing)?;
    let drop = up * (nearest.point - point).dot(&up);

    // A straight first side gives its length a direction, and a revolution its axis, with the outline on the left.
    let side = outer.nodes[1].at - outer.nodes[0].at;
    let is_straight = outer.nodes[..2].iter().all(|node| node.is_corner);
    let plane = if is_straight { Frame::new(middle, up, side * up.dot(&normal).signum()) } else { level(middle, up) };
    let flat = checked(guide.mapped(|point| plane.local(point).xy().push(0.0)), Follows::Outline)?;
    let frame = Frame { origin: plane.world(flat.bounds().centre().push(0.0)) + drop, ..plane };

    let path = path
        .map(|path| feature_type.with_path(&path.mapped(|point| frame.local(point + drop))).map_err(Error::Invalid));
    let (outline, path) = (Outline(flat), path.transpose()?);
    let mut stamp = Stamp::outlined(path.as_ref().map_or(feature_type, |(own, _)| own), &outline, outline.size()[0])?;
    path.map(|(_, height)| stamp.set("height", height)).transpose()?;

    let is_on = |owner: &_| touches.iter().all(|(_, touch)| touch.origin.owner == Some(*owner));
    let parent =
        nearest.origin.owner.filter(is_on).and_then(|owner| Some((owner, model.content().solid_space(owner)?)));
    let locus = match parent {
        Some((parent, space)) => Locus::OnSolid { parent, seat: space.seat_of(frame) },
        None => {
            let beneath = model.base().nearest_from(nearest.origin.base_triangle, frame.origin);
            Locus::Plane { frame, vertex: model.base().triangle(beneath.triangle)[0] }
        }
    };
    Ok((stamp, Location { locus, meant: frame.origin }))
}
