//! The changes that the type editor makes to a definition.

use super::starting_shapes::Start;
use crate::feature::definition::compound::Part;
use crate::feature::definition::effect::Motion;
use crate::feature::definition::mapping::{Axis, Cell, Mapping};
use crate::feature::{Definition, FeatureType, Parameter, ParameterKind};
use crate::geometry::Vec2;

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

impl Definition {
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

    /// What was nested on it then stands on the base.
    pub fn remove_part(&mut self, index: usize) {
        self.parts.remove(index);
        for part in &mut self.parts {
            part.on = part.on.filter(|&on| on != index).map(|on| on - usize::from(on > index));
        }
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
        let (net, position) = layout.place_of(point);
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
        let cell = if is_identity {
            Cell { mask: crate::feature::definition::mapping::Mask::Var, direction: 0.0, ..cell }
        } else {
            cell
        };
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::feature::authoring::dragging::Mirrors;
    use crate::feature::definition::effect::Effect;
    use crate::feature::definition::mapping::Mask;
    use crate::feature::{Library, Site};
    use crate::geometry::Vec3;

    fn greatest_change(old: &FeatureType, new: Definition, values: &[f64]) -> f64 {
        let (old, new) = (old.in_editor(values), FeatureType::try_from(new).unwrap().in_editor(values));
        let sites =
            (0..100).map(|k| Site { net: 0, uv: Vec2::new(f64::from(k) / 99.0, (f64::from(k) * 0.618).fract()) });
        sites.map(|site| (old.point(site) - new.point(site)).norm()).fold(0.0, f64::max)
    }

    #[test]
    fn a_new_row_or_column_leaves_the_shape_as_it_is() {
        for (old, way) in
            Library::built_in().types().filter(|own| own.has_relief()).flat_map(|old| [(old, 0), (old, 1)])
        {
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
            size.z == 0.6 && size.x == 2.0 && (lofted.in_editor(&lofted.defaults()).measure() - size).amax() < 1e-3
        );
        assert_eq!(lofted.check_validity(), Ok(()));
    }
}
