//! A type's solids for one set of values.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::feature::constraints::rules::look_up;
use crate::feature::definition::solid::{Moves, Run, Section, Side, SolidDefinition};
use crate::feature::{Family, FeatureType, Follows, Formula, Guide};
use crate::geometry::{
    Aabb2, Blend, Extrusion, Frame, Operation, PolygonSet, Solid, Spline, Vec2, Vec3, Winding, chords, revolved,
    rings_along,
};

/// A chord strays from its arc by the feature's `tolerance` times this fraction of the arc's size. The usual tolerance
/// then gives a circle 52 sides.
const SAG: f64 = 0.1;
const MOST_SIDES: f64 = 64.0;
const STEEPEST_DRAFT: f64 = 80.0;

/// A closed volume in feature space, before it is fitted to a surface.
#[derive(Clone, Debug)]
pub struct Tool {
    pub operation: Operation,
    /// Its section, with the area on their left.
    pub loops: Vec<Vec<Vec2>>,
    pub course: Course,
    pub sag: f64,
    /// Where in feature space its own coordinates lie. Only a compound's parts have any other than the origin.
    pub seat: Frame,
    /// How high the feature's own relief may stand over its start.
    pub cover: f64,
}

/// A [`Run`] with its numbers.
#[derive(Clone, Debug)]
pub enum Course {
    Straight { from: f64, to: f64, is_through: bool, draft: f64, start: Blend, end: Blend, opens: Vec<Side> },
    Revolved { angle: f64, offset: f64, is_upright: bool },
    Swept(Vec<Vec3>),
    Edge { blend: Blend, turns_corners: bool },
}

/// How much farther a tool goes than its numbers say, to suit the surface that it meets.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrun {
    pub start: f64,
    pub end: f64,
    /// In the order of [`Side`].
    pub sides: [f64; 4],
}

impl Side {
    pub fn way(self) -> Vec2 {
        [Vec2::x(), -Vec2::x(), Vec2::y(), -Vec2::y()][self as usize]
    }
}

impl Tool {
    fn new(operation: Operation, loops: Vec<Vec<Vec2>>, course: Course, sag: f64) -> Self {
        Self { operation, loops, course, sag, seat: Frame::new(Vec3::zeros(), Vec3::z(), Vec3::x()), cover: 0.0 }
    }

    /// Its section in feature space.
    pub fn outline(&self) -> Vec<Vec<Vec2>> {
        self.loops.iter().map(|own| own.iter().map(|point| self.seat.world(point.push(0.0)).xy()).collect()).collect()
    }

    pub fn bounds(&self) -> Aabb2 {
        Aabb2::of(self.loops.iter().flatten().copied())
    }

    /// Its section, drawn out on the sides on which it is open.
    pub fn opened(&self, overrun: &Overrun) -> Vec<Vec<Vec2>> {
        let (middle, sides) = (self.bounds().centre(), [Side::Front, Side::Back, Side::Left, Side::Right]);
        let drawn_out = |point: &Vec2| {
            let beyond = sides.into_iter().filter(|side| (point - middle).dot(&side.way()) > 0.0);
            point + beyond.map(|side| side.way() * overrun.sides[side as usize]).sum::<Vec2>()
        };
        self.loops.iter().map(|own| own.iter().map(drawn_out).collect()).collect()
    }

    /// One that follows an edge has no shape of its own.
    pub fn solid(&self, overrun: &Overrun) -> Solid {
        match self.course {
            Course::Straight { from, to, is_through, draft, start, end, .. } => {
                let (depth, end) = ((to - from).abs() + overrun.end, if is_through { Blend::NONE } else { end });
                let extrusion = Extrusion { depth, draft, start, end, lead: overrun.start, sag: self.sag };
                extrusion.of(&self.opened(overrun)).mapped(|own| own.xy().push(from + own.z * (to - from).signum()))
            }
            Course::Revolved { angle, offset, is_upright } => {
                let axis = self.bounds().low - Vec2::y() * offset;
                // The corners of a sketch lie on its axis only to within rounding.
                let snapped = |own: &Vec2| (own - axis).map(|part| if part < 1e-2 * self.sag { 0.0 } else { part });
                let loops = Vec::from_iter(self.loops.iter().map(|own| own.iter().map(snapped).collect()));
                let sign = if self.operation == Operation::Add { 1.0 } else { -1.0 };
                revolved(&loops, angle, self.sag).mapped(|own| match is_upright {
                    true => own.yz().push(sign * if own.x == 0.0 { -overrun.start } else { own.x }),
                    false => (own.xy() + axis).push(sign * own.z),
                })
            }
            Course::Swept(ref path) => {
                let (mut rings, last) = (rings_along(&self.loops, path), path.len() - 1);
                for (end, inner, by) in [(0, 1, overrun.start), (last, last - 1, overrun.end)] {
                    let step = (path[end] - path[inner]).normalize() * by;
                    rings[end].iter_mut().flatten().for_each(|point| *point += step);
                }
                Solid::lofted(&rings, false)
            }
            Course::Edge { .. } => Solid::default(),
        }
    }
}

/// What a type's formulas are worked out for.
struct Values<'a> {
    feature_type: &'a FeatureType,
    values: &'a [f64],
    guide: Option<&'a Guide>,
    tolerance: f64,
    /// The parameters that have been read.
    read: std::cell::RefCell<Vec<usize>>,
}

impl FeatureType {
    /// Whether it has solids and no relief.
    pub(crate) fn is_solid(&self) -> bool {
        !self.has_relief() && self.has_solids()
    }

    /// Whether it has any, of its own or among its parts.
    pub(crate) fn has_solids(&self) -> bool {
        !self.definition().solids.is_empty() || self.compound.as_ref().is_some_and(|own| own.has_volumes())
    }

    /// Whether it has a relief, which is all that a search can fit.
    pub(crate) fn has_relief(&self) -> bool {
        !self.basic_nets().is_empty()
    }

    pub(crate) fn follows_edge(&self) -> bool {
        self.definition().solids.iter().any(|solid| matches!(solid.runs, Run::Edge { .. }))
    }

    /// Its solids, in the order in which they are applied, without those that have no volume.
    pub(crate) fn tools(&self, values: &[f64], guide: Option<&Guide>, tolerance: f64) -> Vec<Tool> {
        let mut tools = Vec::new();
        for part in self.compound.iter().flat_map(|own| own.volumes(values)) {
            let seat = part.seat();
            let own = match part.feature_type.family() {
                Family::Cut => vec![part.feature_type.drill(&part.values, tolerance)],
                _ => part.feature_type.tools(&part.values, None, tolerance),
            };
            tools.extend(own.into_iter().map(|tool| Tool { seat, ..tool }));
        }
        let cover = if self.has_relief() { self.size(values).z.abs() } else { 0.0 };
        let values = Values { feature_type: self, values, guide, tolerance, read: Default::default() };
        tools.extend(self.definition().solids.iter().filter_map(|solid| values.tool(solid).ok()?));
        tools.into_iter().map(|tool| Tool { cover, ..tool }).collect()
    }

    /// What a hole cuts when it is part of a compound.
    fn drill(&self, values: &[f64], tolerance: f64) -> Tool {
        let (size, outline) = (self.size(values), self.form(values, None).convex_outline(SAG * tolerance));
        let (to, start, end) = (-size.z.abs().max(SAG * size.y), Blend::NONE, Blend::NONE);
        let course = Course::Straight { from: 0.0, to, is_through: true, draft: 0.0, start, end, opens: Vec::new() };
        Tool::new(Operation::Subtract, vec![outline], course, SAG * tolerance * size.xy().min())
    }

    /// How far it moves a part of the base.
    pub(crate) fn distance_moved(&self, values: &[f64]) -> f64 {
        let values = Values { feature_type: self, values, guide: None, tolerance: 0.0, read: Default::default() };
        values.distance_moved().unwrap_or(0.0)
    }

    /// For each parameter, whether its solids or its move depend on it; or else what is wrong with their formulas.
    pub(in crate::feature) fn check_solids(&self) -> Result<Vec<bool>, String> {
        let (values, guide) = (&self.example(), self.follows().map(Guide::plain));
        let values =
            Values { feature_type: self, values, guide: guide.as_ref(), tolerance: 0.1, read: Default::default() };
        values.distance_moved()?;
        let tools = self.definition().solids.iter().map(|solid| values.tool(solid)).collect::<Result<Vec<_>, _>>()?;
        if self.is_solid() && self.compound.is_none() && tools.iter().all(Option::is_none) {
            return Err("at its defaults none of its `solids` has a volume".into());
        }
        for fit in self.fits() {
            fit.sizes()?;
            fit.set.keys().try_for_each(|name| look_up(self.parameters(), name).map(drop))?;
        }
        Ok((0..values.values.len()).map(|index| values.read.borrow().contains(&index)).collect())
    }
}

impl Values<'_> {
    fn of(&self, term: &str) -> Result<f64, String> {
        if term.is_empty() {
            return Ok(0.0);
        }
        let formula = Formula::new(term, |name| look_up(self.feature_type.parameters(), name))?;
        self.read.borrow_mut().extend(formula.inputs());
        let (value, size) = (formula.of(self.values), self.feature_type.size(self.values).amax());
        Some(value).filter(|own| own.abs() <= 1e9 * size.max(1.0)).ok_or(format!("`{term}` gives {value}"))
    }

    fn distance_moved(&self) -> Result<f64, String> {
        self.feature_type
            .definition()
            .moves
            .as_ref()
            .map_or(Ok(0.0), |(Moves::Face(by) | Moves::Ahead(by))| self.of(by))
    }

    fn blend(&self, chamfer: &str, fillet: &str) -> Result<Blend, String> {
        Ok(Blend { chamfer: self.of(chamfer)?.max(0.0), fillet: self.of(fillet)?.max(0.0) })
    }

    fn tool(&self, solid: &SolidDefinition) -> Result<Option<Tool>, String> {
        if let Run::Edge { chamfer, fillet, corners } = &solid.runs {
            let blend = self.blend(chamfer, fillet)?;
            let course = Course::Edge { blend, turns_corners: self.of(corners)? >= 0.5 };
            let sag = 2.0 * SAG * self.tolerance * blend.fillet;
            return Ok((blend != Blend::NONE).then(|| Tool::new(Operation::Subtract, Vec::new(), course, sag)));
        }
        let adds = self.of(if solid.adds.is_empty() { "height" } else { &solid.adds })?;
        let (mut loops, at) = (self.section(&solid.outline)?, Vec2::new(self.of(&solid.at.0)?, self.of(&solid.at.1)?));
        loops.iter_mut().flatten().for_each(|point| *point += at);
        let sag = SAG * self.tolerance * Aabb2::of(loops.iter().flatten().copied()).size().min();
        let (course, operation) =
            (self.course(&solid.runs, sag)?, if adds > 0.0 { Operation::Add } else { Operation::Subtract });
        Ok(course.filter(|_| adds != 0.0 && !loops.is_empty()).map(|course| Tool::new(operation, loops, course, sag)))
    }

    fn course(&self, run: &Run, sag: f64) -> Result<Option<Course>, String> {
        Ok(match run {
            Run::Straight { from, to, through, draft, start, end, opens } => {
                let (from, to, is_through) = (self.of(from)?, self.of(to)?, self.of(through)? >= 0.5);
                let draft = self.of(draft)?.clamp(-STEEPEST_DRAFT, STEEPEST_DRAFT).to_radians();
                let (start, end) = (self.blend(&start.0, &start.1)?, self.blend(&end.0, &end.1)?);
                (from != to).then(|| Course::Straight { from, to, is_through, draft, start, end, opens: opens.clone() })
            }
            Run::Revolved { angle, offset, upright } => {
                let (angle, offset) = (self.of(angle)?.to_radians().min(TAU), self.of(offset)?.max(0.0));
                Some(Course::Revolved { angle, offset, is_upright: self.of(upright)? >= 0.5 }).filter(|_| angle > 0.0)
            }
            Run::Swept { path, straight } => {
                let height = self.of("height")?;
                let points = path.iter().map(|&(x, y, z)| Vec3::new(x * height.abs(), y * height.abs(), z * height));
                let path = Some(Spline::new(points, false, *straight)).filter(|own| own.is_valid() && sag > 0.0);
                let path = path
                    .map(|own| Vec::from_iter(own.flattened(sag.max(1e-5 * own.perimeter()), f64::INFINITY).points()));
                path.filter(|own| own[1].z != own[0].z).map(Course::Swept)
            }
            Run::Edge { .. } => None,
        })
    }

    fn section(&self, section: &Section) -> Result<Vec<Vec<Vec2>>, String> {
        let quarter = |radius: f64, size: f64| chords(radius, FRAC_PI_2, SAG * self.tolerance * size).max(2);
        let on_circle = |angle: f64| Vec2::new(angle.cos(), angle.sin());
        let pair = |x: &str, y: &str| Ok::<_, String>(Vec2::new(self.of(x)?, self.of(y)?));
        let (size, mut polygon): (Vec2, Vec<Vec2>) = match section {
            Section::Sketched => {
                let guide = self.guide.ok_or("a solid without an `outline` needs `follows: Outline`")?;
                let size = pair("length", "width")?;
                return Ok(guide.sized(Follows::Outline, size).united_area(SAG * self.tolerance * size.min()).loops());
            }
            Section::Loops(loops) => {
                let size = pair("length", "width")?;
                if !loops.iter().flatten().all(|(x, y)| x.abs() + y.abs() < 1e3) {
                    return Err("the points of `Loops` are fractions of its length and width".into());
                }
                let sized =
                    |own: &Vec<(f64, f64)>| own.iter().map(|&(x, y)| Vec2::new(x * size.x, y * size.y)).collect();
                return Ok(PolygonSet::within(loops.iter().map(sized), Winding::Odd).loops());
            }
            Section::Ellipse(length, width) => {
                let (size, steps) = (pair(length, width)?, 4 * quarter(0.5, 1.0));
                (
                    size,
                    (0..steps).map(|k| on_circle(TAU * k as f64 / steps as f64).component_mul(&size) / 2.0).collect(),
                )
            }
            Section::Rectangle(length, width, radius) => {
                let size = pair(length, width)?;
                let radius = self.of(radius)?.min(0.5 * size.min()).max(0.0);
                let steps = if radius > 0.0 { quarter(0.5, 1.0) } else { 0 };
                let corner = |(turn, (x, y)): (u8, (f64, f64))| {
                    let centre = (size / 2.0).add_scalar(-radius).component_mul(&Vec2::new(x, y));
                    (0..=steps).map(move |k| {
                        centre + on_circle(FRAC_PI_2 * (f64::from(turn) + k as f64 / steps.max(1) as f64)) * radius
                    })
                };
                (size, (0..).zip([(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]).flat_map(corner).collect())
            }
            Section::Polygon(sides, flats) => {
                let (sides, flats) = (self.of(sides)?.round().clamp(3.0, MOST_SIDES), self.of(flats)?);
                let corner = |k: u8| on_circle(TAU * f64::from(k) / sides) * (0.5 * flats / (PI / sides).cos());
                (Vec2::repeat(flats), (0..sides as u8).map(corner).collect())
            }
        };
        let (is_same, first) = (|a: Vec2, b: Vec2| (a - b).norm() < 1e-6 * size.min(), polygon[0]);
        polygon.dedup_by(|next, kept| is_same(*next, *kept));
        polygon.pop_if(|last| is_same(*last, first));
        Ok(Vec::from_iter((size.min() > 0.0).then_some(polygon)))
    }
}

/// The height over a place of a flat base to which `tools` have been done, each with its solid.
pub fn height_after(tools: &[(Operation, Solid)], place: Vec2) -> f64 {
    tools.iter().fold(0.0, |height, (operation, solid)| {
        let below = solid.aabb().low.z - solid.aabb().diagonal();
        let met =
            solid.corners().filter_map(|own| Some(below + crate::geometry::pierce(own, place.push(below), Vec3::z())?));
        let (low, high) = met.fold((f64::MAX, f64::MIN), |(low, high), own| (own.min(low), own.max(high)));
        match operation {
            Operation::Add => height.max(high),
            Operation::Subtract if high >= height - 1e-9 * below.abs() => height.min(low),
            Operation::Subtract => height,
        }
    })
}
