//! What has no outline round an axis: edge blends, and grooves and collars that go all the way round a turned part.

use super::survey::{lean, span};
use super::{Sheet, moves};
use crate::geometry::{EdgeBlend, Frame, Motion, Vec3};
use crate::model::Effect;
use crate::recognition::faces::reading::{Reader, Segment};

fn name_of(blend: EdgeBlend) -> &'static str {
    if blend.is_round { "radius" } else { "distance" }
}

/// A fillet or a chamfer by itself, which was clicked at `aim`.
pub fn blend(reader: &Reader<'_>, faces: &[u32], aim: Vec3) -> Option<Sheet> {
    let (brep, blend) = (reader.brep, faces.iter().find_map(|&face| reader.blend(face))?);
    let on = |&face: &u32| brep.corners_of(face).map(move |own| (face, crate::geometry::nearest_in_triangle(own, aim)));
    let (face, origin) = faces.iter().flat_map(on).min_by_key(|(_, point)| (point - aim).norm().to_bits())?;
    let along = |&face: &u32| {
        reader
            .links(face)
            .iter()
            .filter(move |link| reader.blend(face).is_some_and(|own| own.supports.contains(&link.face)))
    };
    let heading = along(&face).next().map_or(Vec3::x(), |link| brep.point(link.edge[1]) - brep.point(link.edge[0]));
    let frame = Frame::new(origin, brep[face].surface.normal(origin), heading);
    let mut sheet = Sheet::new(if blend.is_round { "fillet" } else { "chamfer" }, frame, frame.z, brep.tolerance);
    sheet.add("length", 0.5 * faces.iter().flat_map(along).map(|link| link.length).sum::<f64>(), Effect::Fixed);
    sheet.add("width", blend.size, moves(faces.into(), Motion::Blend, 1.0 / blend.size));
    sheet.add("height", if blend.is_convex { -blend.size } else { blend.size }, Effect::Fixed);
    sheet.alias(name_of(blend), "width", 1.0, 0.0);
    Some(sheet)
}

/// Adds the size of one chamfer and one fillet among `faces`: the one that was `clicked`, or else the largest.
pub fn measure_blends(reader: &Reader<'_>, faces: &[u32], clicked: Option<u32>, sheet: &mut Sheet) {
    let all = Vec::from_iter(faces.iter().filter_map(|&face| Some((face, reader.blend(face)?))));
    for is_round in [false, true] {
        let these = all.iter().filter(|own| own.1.is_round == is_round);
        let Some(&(first, blend)) =
            these.clone().max_by_key(|own| (Some(own.0) == clicked, reader.brep[own.0].area.to_bits()))
        else {
            continue;
        };
        // The corners of an outline are one dimension, although they do not touch.
        let is_corner = |face: u32| lean(reader.brep, face, sheet.axis) < 0.35;
        let goes_with = |own: &&(u32, EdgeBlend)| {
            reader.are_alike(blend, own.1)
                && is_corner(own.0) == is_corner(first)
                && (own.0 == first || Some(first) != clicked || is_corner(first))
        };
        let mut moving =
            Vec::from_iter(these.filter(goes_with).flat_map(|own| reader.chain(own.0).unwrap_or(vec![own.0])));
        moving.sort_unstable();
        moving.dedup();
        sheet.add(name_of(blend), blend.size, moves(moving, Motion::Blend, 1.0 / blend.size));
    }
}

/// A groove or a collar round a cylinder or in a bore. It is anchored beside `aim`.
pub fn ring(reader: &Reader<'_>, own: &Segment, aim: Vec3, clicked: Option<u32>) -> Option<Sheet> {
    let (brep, host) = (reader.brep, own.mouths[0].surface);
    let (turned, sense) = (*host.ruled()?, if own.is_cut { -1.0 } else { 1.0 });
    let (way, points) = (turned.axis, |face: u32| brep.corners_of(face).flatten());
    let sides = Vec::from_iter(own.faces.iter().copied().filter(|&face| lean(brep, face, way) > 0.94));
    let measured = if sides.len() > 1 { &sides } else { &own.faces };
    let [low, high] = span(measured.iter().flat_map(|&face| points(face)).map(|point| point.dot(&way)));
    let height =
        span(own.faces.iter().flat_map(|&face| points(face)).map(|point| host.distance(point) * sense))[1] * sense;
    let outward = Some(turned.meridian(aim).1).filter(|own| own.norm() > 0.5).unwrap_or(Frame::facing(aim, way).x);
    let middle = turned.origin + way * (0.5 * (low + high) - turned.origin.dot(&way));
    let origin = host.foot(middle + outward * turned.meridian(own.mouths[0].rim[0]).0.x);
    let (radius, frame) = ((origin - middle).norm(), Frame::new(origin, host.normal(origin), way.cross(&outward)));
    let mut sheet = Sheet::new(if own.is_cut { "groove" } else { "collar" }, frame, frame.z, brep.tolerance);

    let touches_host = |face: u32| reader.links(face).iter().any(|link| own.hosts().any(|host| host == link.face));
    let floor = Vec::from_iter(own.faces.iter().copied().filter(|&face| !sides.contains(&face) && !touches_host(face)));
    let lifted = if floor.is_empty() { own.faces.clone() } else { floor.clone() };
    let across = Vec::from_iter(own.faces.iter().copied().filter(|&face| lean(brep, face, way) > 0.02));
    let flat = floor
        .iter()
        .find(|&&face| lean(brep, face, way) < 0.02)
        .map(|&face| span(points(face).map(|point| point.dot(&way))));
    let [from, to] = flat.unwrap_or([low, high]);
    let stretch = moves(across, Motion::Stretch { way, knots: vec![(from, -0.5), (to, 0.5)] }, 1.0);
    sheet.add("length", 2.0 * radius, Effect::Fixed);
    sheet.add("width", high - low, stretch.clone());
    sheet.add("height", height, moves(lifted, Motion::Lift(host), 1.0));
    sheet.alias("diameter", "height", 2.0 * turned.sense, 2.0 * radius);
    if let Effect::Moves { faces, motion, .. } = stretch {
        sheet.add("clearance", 0.0, moves(faces, motion, -2.0 * sense));
    }
    measure_blends(reader, &own.faces, clicked, &mut sheet);
    Some(sheet)
}
