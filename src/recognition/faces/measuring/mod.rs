//! The dimensions of a reading, each with the faces that it moves.

mod depth;
mod naming;
mod outline;
mod special;
mod survey;

use self::outline::Figure;
use self::survey::{Part, Survey};
use super::reading::{Assembly, Reader, Reading};
use crate::geometry::{Frame, Motion, Vec3};
use crate::model::{Alias, Control, Effect};

/// What is measured. Faces are numbered as the part has them.
pub struct Sheet {
    pub name: &'static str,
    pub is_hole: bool,
    pub frame: Frame,
    pub axis: Vec3,
    pub controls: Vec<Control>,
    pub aliases: Vec<Alias>,
    pub widening: f64,
    pub sides: Option<u32>,
    tolerance: f64,
}

/// Where a reading was asked for.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    /// The face that was clicked, if one was.
    pub face: Option<u32>,
    pub point: Vec3,
}

fn moves(faces: Vec<u32>, motion: Motion, rate: f64) -> Effect {
    Effect::Moves { faces, motion, rate }
}

impl Sheet {
    fn new(name: &'static str, frame: Frame, axis: Vec3, tolerance: f64) -> Self {
        Self {
            name,
            is_hole: false,
            frame,
            axis,
            controls: Vec::new(),
            aliases: Vec::new(),
            widening: 0.0,
            sides: None,
            tolerance,
        }
    }

    fn add(&mut self, name: &str, value: f64, effect: Effect) {
        self.controls.push(Control { name: name.into(), value: self.as_typed(value), effect });
    }

    fn alias(&mut self, name: &str, of: &str, factor: f64, offset: f64) {
        self.aliases.push(Alias { name: name.into(), of: of.into(), factor, offset: self.as_typed(offset) });
    }

    fn value(&self, name: &str) -> f64 {
        self.controls.iter().find(|own| own.name == name).map_or(0.0, |own| own.value)
    }

    /// The number with the fewest digits that the file cannot tell from `value`.
    fn as_typed(&self, value: f64) -> f64 {
        let rounded = (0..12).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
        rounded.into_iter().find(|own| (own - value).abs() < 0.25 * self.tolerance).unwrap_or(value)
    }

    pub fn of(reader: &Reader<'_>, reading: &Reading, aim: Aim) -> Option<Self> {
        match reading {
            Reading::Blend(faces) => special::blend(reader, faces, aim.point),
            Reading::Volume(own) if own.main.mouths[0].is_ring() => {
                special::ring(reader, &own.main, aim.point, aim.face)
            }
            Reading::Volume(own) => Some(Self::of_volume(reader, own, aim)),
        }
    }

    fn of_volume(reader: &Reader<'_>, assembly: &Assembly, aim: Aim) -> Self {
        let (survey, main) = (Survey::new(reader, &assembly.main, aim.point), &*assembly.main);
        let clicked = aim.face.filter(|&face| main.has(face));
        let wall = survey.wall_at(clicked.unwrap_or(main.faces[0])).filter(|_| clicked.is_some());
        let wall = wall.or_else(|| survey.all(Part::Wall).max_by_key(|&own| reader.brep[own].area.to_bits()));
        let level = wall.map(|wall| {
            let [low, high] = survey.heights(&[wall]);
            let inset = 0.01 * (high - low);
            if Some(wall) == clicked {
                aim.point.dot(&survey.axis).clamp(low + inset, high - inset)
            } else {
                0.5 * (low + high)
            }
        });
        let sides = || main.faces.iter().copied().filter(|&face| !survey.is(face, Part::Floor)).collect();
        let walls = level.map_or_else(sides, |level| survey.walls_at(level));
        let walls = if walls.is_empty() { main.faces.clone() } else { walls };
        let is_several =
            main.mouths.iter().filter(|own| own.facing.dot(&survey.axis) > 0.3).count() > 1 && !main.runs_out;
        let here = if is_several {
            survey.boxed(&walls)
        } else {
            survey.outline(&walls, wall.filter(|own| Some(*own) == clicked))
        };

        // A round hole is measured at its bore, wherever it was clicked.
        let steps = if survey.is_through() && here.figure == Figure::Round { survey.round_steps() } else { Vec::new() };
        let outline = steps.first().filter(|bore| bore.size.y < 0.99 * here.size.y).unwrap_or(&here);
        let origin = survey.dropped(outline.frame.origin, &survey.front.surface, survey.front.centre);
        let frame = Frame::new(origin, survey.front.surface.normal(origin), outline.frame.x);
        let frame = if assembly.is_text { survey.upright(frame) } else { frame };
        let mut sheet = Self::new("", frame, survey.axis, reader.brep.tolerance);
        survey.measure_outline(outline, &walls, is_several, &mut sheet);
        survey.measure_height(
            outline,
            if level.is_some() { &walls } else { &[] },
            origin,
            !steps.is_empty(),
            &mut sheet,
        );

        let hollows = assembly.segments.iter().filter(|own| assembly.is_whole && own.is_cut && !main.has(own.faces[0]));
        let is_side = |&face: &u32| survey::lean(reader.brep, face, survey.axis) < 0.9;
        let loose = if level.is_some() && (clicked.is_none() || assembly.is_whole) {
            survey.all(Part::Wall).collect()
        } else {
            walls.clone()
        };
        if let Effect::Moves { mut faces, motion, rate } = survey.offset(&here, &loose, -1.0) {
            faces.extend(hollows.flat_map(|own| &own.faces).copied().filter(is_side));
            sheet.add("clearance", 0.0, moves(faces, motion, rate));
        }
        if !is_several {
            let is_finish = |&face: &u32| match survey.parts[&face] {
                Part::Wall => {
                    reader.brep[face].surface.revolved().and_then(|own| own.radius()).is_some()
                        && here.figure == Figure::Other
                }
                Part::Slope => {
                    level.is_some()
                        && !survey.is_sink(face)
                        && (!main.runs_out
                            || !reader.brep[face].surface.is_plane()
                            || survey.all(Part::Floor).next().is_some())
                }
                Part::Floor => false,
            };
            special::measure_blends(
                reader,
                &Vec::from_iter(main.faces.iter().copied().filter(is_finish)),
                clicked,
                &mut sheet,
            );
        }
        (!steps.is_empty()).then(|| survey.measure_mouths(outline, &steps, origin, &mut sheet));
        let is_deep = sheet.value("height").abs() > 0.2 * outline.size.y;
        let is_socket = is_deep
            && (outline.figure != Figure::Other || !main.openings.is_empty() && outline.size.x < 0.2 * reader.size);
        let is_hole = main.is_cut && !is_several && (survey.is_through() && !main.has_corner || is_socket);
        Self { name: survey.name(assembly, outline, &sheet), is_hole, ..sheet }
    }
}
