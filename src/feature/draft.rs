//! The changes that the type editor makes to a definition.

use nalgebra::Rotation2;

use super::compound::Part;
use super::definition::FORMAT_VERSION;
use super::effect::{Effect, Motion};
use super::layout::Layout;
use super::mapping::{Axis, Cell, Mapping};
use super::net_definition::NetDefinition;
use super::sections::Section;
use super::{Definition, FeatureType, Parameter, ParameterKind, Unit, rounded};
use crate::geometry::{Vec2, Vec3};

/// Points closer than this are in one place.
const SAME: f64 = 1e-4;

/// What a new type, or a further net, begins as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Round,
    Square,
    Sections,
    Profile,
    Compound,
}

/// The symmetries that a drag keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mirrors {
    pub end_to_end: bool,
    pub side_to_side: bool,
    pub radial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    Translate,
    Scale,
    Rotate,
    Helix,
    Roundness,
}

impl Preset {
    /// Its motions for a parameter of this kind, over one unit. There are none if the kind does not allow it.
    pub fn motions(self, kind: ParameterKind) -> Vec<Motion> {
        match (self, kind) {
            (Self::Roundness, ParameterKind::Weight) => vec![Motion::Weigh(3.0)],
            (Self::Roundness, _) | (_, ParameterKind::Weight) | (Self::Helix, ParameterKind::Area) => Vec::new(),
            (Self::Translate, ParameterKind::Area) => vec![Motion::Move(0.25, 0.0, 0.0)],
            (Self::Translate, _) => vec![Motion::Move(0.0, 0.0, 1.0)],
            (Self::Scale, _) => vec![Motion::Scale(0.5, 0.5, 0.0)],
            (Self::Rotate, _) => vec![Motion::Turn(30.0)],
            (Self::Helix, _) => vec![Motion::Turn(30.0), Motion::Move(0.0, 0.0, 0.5)],
        }
    }
}

impl Start {
    fn net(self) -> NetDefinition {
        let circle = |count: u32| (0..count).map(move |k| 360.0 * f64::from(k) / f64::from(count));
        let section = |height: f64, radius: f64| Section {
            height,
            anchor: (0.0, 0.0),
            points: circle(6).filter(|_| radius > 0.0).map(|angle| (radius, angle)).collect(),
        };
        let steps = [-1.0, -0.75, -0.3, 0.3, 0.75, 1.0];
        match self {
            Self::Square => NetDefinition::Grid { rows: steps.map(|x| steps.map(|y| (x, y)).into()).into() },
            Self::Sections => NetDefinition::Sections(vec![section(0.6, 0.0), section(0.35, 0.5), section(0.0, 1.0)]),
            Self::Profile => NetDefinition::Profile {
                points: vec![(-1.0, 0.0), (-0.75, 0.0), (-0.4, 1.0), (0.0, 1.0), (0.4, 1.0), (0.75, 0.0), (1.0, 0.0)],
                knots: Vec::new(),
            },
            Self::Round | Self::Compound => NetDefinition::Rings {
                outline: circle(8)
                    .map(|angle| (rounded(angle.to_radians().cos()), rounded(angle.to_radians().sin())))
                    .collect(),
                weights: Vec::new(),
                spine: 0.0,
                rings: vec![0.0, 0.25, 0.5, 0.75, 1.0],
                knots: Vec::new(),
            },
        }
    }
}

impl Definition {
    /// A type with the three dimensions and nothing else. Unless it has sections or parts, it lies flat.
    pub fn new(start: Start) -> Self {
        let dimension = |name: &str, about: &str, kind, default, does: Option<Motion>| Parameter {
            about: about.into(),
            unit: Unit::Length,
            default,
            range: None,
            effects: does.into_iter().filter(|_| start != Start::Compound).map(Effect::on_all).collect(),
            ..Parameter::new(name, kind)
        };
        let loft = matches!(start, Start::Sections | Start::Profile).then_some(Motion::Loft(1.0));
        let height =
            dimension("height", "From the base to the peak; negative sinks it.", ParameterKind::Deformation, 0.5, loft);
        let length = if start == Start::Profile { 6.0 } else { 2.0 };
        let parameters = vec![
            Parameter { rest: Some(0.0), ..height },
            dimension(
                "length",
                "From end to end.",
                ParameterKind::Area,
                length,
                Some(Motion::Scale(rounded(1.0 / length), 0.0, 0.0)),
            ),
            dimension("width", "From side to side.", ParameterKind::Area, 2.0, Some(Motion::Scale(0.0, 0.5, 0.0))),
        ];
        let nets = Some(start.net()).filter(|_| start != Start::Compound).into_iter().collect();
        let mut definition =
            Self { version: FORMAT_VERSION, name: "untitled".into(), nets, parameters, ..Self::default() };
        definition.follows = (start == Start::Profile).then_some(super::Follows::Curve);
        definition.follow_sections();
        definition
    }

    /// Gives a lofted type the height, length and width that its sections have (Nyirenda, §5.3).
    pub fn follow_sections(&mut self) {
        let [net @ NetDefinition::Sections(_)] = &self.nets[..] else { return };
        let Ok(net) = net.build(&[]) else { return };
        let peak = net.points.iter().map(|point| point.z).fold(0.0, f64::max);
        let size = super::Form { nets: vec![net], stacking: None }.measure().map(|extent| (extent * 1e3).round() / 1e3);
        let motions = [
            Motion::Scale(rounded(1.0 / size.x), 0.0, 0.0),
            Motion::Scale(0.0, rounded(1.0 / size.y), 0.0),
            Motion::Loft(rounded(peak / size.z)),
        ];
        for ((name, extent), does) in
            ["length", "width", "height"].into_iter().zip(&size).zip(motions).filter(|_| size.min() > 0.0)
        {
            if let Some(parameter) = self.parameters.iter_mut().find(|parameter| parameter.name == name) {
                (parameter.default, parameter.range, parameter.effects) = (*extent, None, vec![Effect::on_all(does)]);
            }
        }
    }

    /// A ratio from 0 to 1 under a name that is still free.
    pub fn add_parameter(&mut self) {
        let names = (1..).map(|number| format!("shape{number}"));
        let name =
            names.into_iter().find(|name| self.parameters.iter().all(|other| other.name != *name)).unwrap_or_default();
        self.parameters.push(Parameter::new(&name, ParameterKind::Deformation));
    }

    /// A part half the compound's size, which follows its dimensions.
    pub fn add_part(&mut self, of: &FeatureType) {
        let offset = if self.parts.is_empty() { "-0.2 * length" } else { "0.2 * length" };
        let set = [("length", "0.6 * length"), ("width", "width"), ("height", "height"), ("x", offset)];
        let set = set.map(|(name, formula)| (name.to_string(), formula.to_string())).into();
        self.parts.push(Part {
            of: of.name().into(),
            set,
            definition: Some(Box::new(of.definition().clone())),
            ..Part::default()
        });
    }

    /// A further net beside the others, which only `length` and `width` move so far.
    pub fn add_net(&mut self, start: Start) -> Result<(), String> {
        let (mut layout, mut net) = (self.layout()?, start.net().build(&[])?);
        let edge = layout.nets.iter().flat_map(|net| &net.points).map(|point| point.x / point.w).fold(0.0, f64::max);
        net.points.iter_mut().for_each(|point| *point = (0.5 * point.xy() + Vec2::x() * edge).push(0.0).push(1.0));
        for (mappings, parameter) in layout.mappings.iter_mut().zip(&self.parameters) {
            let like = mappings.last().filter(|_| parameter.is_size()).cloned().unwrap_or_default();
            mappings.extend(std::iter::repeat_n(like, net.points.len()));
        }
        layout.nets.push(net);
        layout.store(self);
        Ok(())
    }

    pub fn remove_net(&mut self, net: usize) -> Result<(), String> {
        let mut layout = self.layout()?;
        let points = layout.first_of(net)..layout.first_of(net + 1);
        layout.mappings.iter_mut().for_each(|mappings| _ = mappings.drain(points.clone()));
        layout.nets.remove(net);
        layout.store(self);
        Ok(())
    }

    /// Adds a row (`way` 0) or a column (1) next to a control point, and leaves the shape as it is.
    /// Returns the parameters whose effect is now a little different.
    pub fn add_line(&mut self, point: usize, way: usize) -> Result<Vec<String>, String> {
        let mut layout = self.layout()?;
        let (net, position) = layout.position_of(point);
        let bases = [&layout.nets[net].rows, &layout.nets[net].columns];
        let finer = [0, 1].map(|k| if k == way { bases[k].refined_near(position[k]) } else { bases[k].refined(1) });
        let inexact = layout.refine(net, finer);
        layout.store(self);
        Ok(inexact.into_iter().map(|parameter| self.parameters[parameter].name.clone()).collect())
    }

    /// Changes what a parameter does to some control points.
    fn remap<T>(
        &mut self,
        parameter: usize,
        points: &[(usize, T)],
        change: impl Fn(&mut Mapping, &T) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut layout = self.layout()?;
        points.iter().try_for_each(|(point, how)| change(&mut layout.mappings[parameter][*point], how))?;
        self.parameters[parameter].effects = layout.effects(parameter);
        Ok(())
    }

    /// Makes a parameter take points further by (x, y, z, weight) for each unit. This is what derives δ and φ from a drag.
    pub fn shift_points(&mut self, parameter: usize, shifts: &[(usize, [f64; 4])]) -> Result<(), String> {
        self.remap(parameter, shifts, |mapping, speeds| {
            let moved =
                [Axis::X, Axis::Y, Axis::Z, Axis::Weight].into_iter().zip(speeds).filter(|(_, speed)| **speed != 0.0);
            moved.for_each(|(row, speed)| mapping.shift(row, *speed));
            Ok(())
        })
    }

    /// Makes a parameter do this to the points, and nothing else.
    pub fn set_motions(&mut self, parameter: usize, points: &[usize], motions: &[Motion]) -> Result<(), String> {
        self.remap(parameter, &points.iter().map(|&point| (point, ())).collect::<Vec<_>>(), |mapping, ()| {
            *mapping = Mapping::default();
            motions.iter().flat_map(|motion| motion.cells(Vec2::zeros(), 0.0)).try_for_each(|cell| mapping.add(cell))
        })
    }

    pub fn set_cell(&mut self, parameter: usize, points: &[usize], cell: Cell) -> Result<(), String> {
        Mapping::default().add(cell)?;
        let is_identity = cell == Mapping::default().cell(cell.row, cell.column);
        let cell = if is_identity { Cell { mask: super::mapping::Mask::Var, direction: 0.0, ..cell } } else { cell };
        self.remap(parameter, &points.iter().map(|&point| (point, cell)).collect::<Vec<_>>(), |mapping, cell| {
            mapping.set(*cell);
            Ok(())
        })
    }

    /// Moves points of the basic configuration by (x, y), and adds to their weights. The third number is not used.
    pub fn redraw_points(&mut self, shifts: &[(usize, [f64; 4])]) -> Result<(), String> {
        let mut layout = self.layout()?;
        let mut points: Vec<_> = layout.nets.iter_mut().flat_map(|net| &mut net.points).collect();
        for &(point, [x, y, _, weight]) in shifts {
            let old = *points[point];
            *points[point] = (old.xy() / old.w + Vec2::new(x, y)).push(0.0).push(1.0) * (old.w + weight).max(0.01);
        }
        layout.store(self);
        Ok(())
    }
}

impl Effect {
    fn on_all(does: Motion) -> Self {
        Self { nets: Vec::new(), rows: Vec::new(), columns: Vec::new(), does }
    }
}

impl Layout {
    /// A control point's net, and its row and column there.
    pub fn position_of(&self, point: usize) -> (usize, [usize; 2]) {
        let net = (0..self.nets.len()).rfind(|&net| self.first_of(net) <= point).unwrap_or(0);
        let (index, width) = (point - self.first_of(net), self.nets[net].columns.count());
        (net, [index / width, index % width])
    }

    /// What moves when the `selected` points are dragged by `shift` at the one `grabbed`: they, the points drawn in
    /// the same places, and their images in the mirrors. Each comes with its own shift.
    pub fn dragged(&self, selected: &[usize], grabbed: usize, shift: Vec3, mirrors: Mirrors) -> Vec<(usize, Vec3)> {
        let places: Vec<Vec2> =
            self.nets.iter().flat_map(|net| &net.points).map(|point| point.xy() / point.w).collect();
        let angle = |point: usize| places[point].y.atan2(places[point].x);
        let signs = |is_on: bool| [1.0, -1.0].into_iter().take(1 + usize::from(is_on));
        let flips: Vec<Vec2> =
            signs(mirrors.end_to_end).flat_map(|x| signs(mirrors.side_to_side).map(move |y| Vec2::new(x, y))).collect();
        let ring_of = |point: usize| {
            Some(self.position_of(point))
                .filter(|(net, _)| self.nets[*net].columns.is_closed())
                .map(|(net, [row, _])| (net, row))
        };
        let shift_of = |point: usize| {
            let shares_ring = |&other: &usize| match ring_of(point) {
                Some(ring) => ring_of(other) == Some(ring),
                None => (places[other].norm() - places[point].norm()).abs() < SAME,
            };
            if mirrors.radial {
                let is_off_centre = places[point].norm().min(places[grabbed].norm()) > SAME;
                let across = Rotation2::new(angle(point) - angle(grabbed)) * shift.xy() * f64::from(is_off_centre);
                return selected.iter().any(shares_ring).then(|| across.push(shift.z));
            }
            let is_image =
                |flip: &&Vec2, other: usize| (places[other].component_mul(flip) - places[point]).norm() < SAME;
            // With both sides selected, the side that was grabbed leads.
            let leads = |flip: &&Vec2| {
                flips.iter().all(|own| {
                    places[point].component_mul(flip).dot(&(places[grabbed] - places[grabbed].component_mul(own)))
                        > -SAME
                })
            };
            let images: Vec<&Vec2> =
                flips.iter().filter(|flip| selected.iter().any(|&other| is_image(flip, other))).collect();
            let leading: Vec<&Vec2> = images.iter().copied().filter(leads).collect();
            let images = if leading.is_empty() { images } else { leading };
            let across = images.iter().map(|flip| shift.xy().component_mul(flip)).sum::<Vec2>() / images.len() as f64;
            (!images.is_empty()).then(|| across.push(shift.z))
        };
        (0..places.len()).filter_map(|point| Some((point, shift_of(point)?))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::mapping::Mask;
    use super::super::{Library, Site};
    use super::*;

    fn greatest_change(old: &FeatureType, new: Definition, values: &[f64]) -> f64 {
        let (old, new) = (old.on_the_bench(values), FeatureType::try_from(new).unwrap().on_the_bench(values));
        let sites =
            (0..100).map(|k| Site { net: 0, uv: Vec2::new(f64::from(k) / 99.0, (f64::from(k) * 0.618).fract()) });
        sites.map(|site| (old.point(site) - new.point(site)).norm()).fold(0.0, f64::max)
    }

    #[test]
    fn a_new_row_or_column_leaves_the_shape_as_it_is() {
        for (old, way) in Library::built_in().types().flat_map(|old| [(old, 0), (old, 1)]) {
            let mut new = old.definition().clone();
            let inexact = new.add_line(17, way).unwrap();
            assert!(new.layout().unwrap().nets[0].points.len() > old.basic_nets()[0].points.len());
            let off_default = |p: &Parameter| {
                p.range.filter(|_| inexact.is_empty()).map_or(p.default, |(low, high)| 0.3 * low + 0.7 * high)
            };
            let values: Vec<f64> = old.parameters().iter().map(off_default).collect();
            assert!(greatest_change(old, new, &values) < 1e-5, "{} {way}", old.name());
        }
    }

    #[test]
    fn a_drag_becomes_cells_of_both_matrices() {
        let mut definition = Definition::new(Start::Round);
        let layout = definition.layout().unwrap();
        let drag = |mirrors| layout.dragged(&[9], 9, Vec3::new(0.1, 0.2, 0.3), mirrors);
        assert_eq!(drag(Mirrors::default()).len(), 1);
        let mirrored = drag(Mirrors { end_to_end: true, ..Mirrors::default() });
        assert_eq!(mirrored, [(9, Vec3::new(0.1, 0.2, 0.3)), (11, Vec3::new(-0.1, 0.2, 0.3))]);
        let ring = drag(Mirrors { radial: true, ..Mirrors::default() });
        assert!(ring.len() == 8 && (ring[3].1 - Vec3::new(-0.2, 0.1, 0.3)).norm() < 1e-6);

        definition
            .shift_points(0, &ring.iter().map(|(point, _)| (*point, [0.0, 0.0, 0.6, 0.0])).collect::<Vec<_>>())
            .unwrap();
        assert_eq!(
            definition.parameters[0].effects,
            [Effect { rows: vec![1], ..Effect::on_all(Motion::Move(0.0, 0.0, 0.6)) }]
        );
        let cell = definition.layout().unwrap().mappings[0][12].cell(Axis::Z, Axis::One);
        assert_eq!((cell.mask, cell.direction), (Mask::Var, 0.6));
        assert!(definition.set_cell(0, &[12], Cell { mask: Mask::Cos, ..cell }).unwrap_err().contains("at rest"));
    }

    #[test]
    fn sections_give_the_dimensions() {
        let lofted = FeatureType::try_from(Definition::new(Start::Sections)).unwrap();
        let size = lofted.size(&lofted.defaults());
        assert!(
            size.z == 0.6 && size.x == 2.0 && (lofted.on_the_bench(&lofted.defaults()).measure() - size).amax() < 1e-3
        );
        assert_eq!(lofted.check_soundness(), Ok(()));
    }
}
