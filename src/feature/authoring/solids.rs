//! Types that are made from solid features.

use crate::feature::definition::FORMAT_VERSION;
use crate::feature::definition::solid::{Run, Section, Side};
use crate::feature::{Definition, FeatureType, Follows, Guide, Nature, rounded};
use crate::geometry::{Spline, Vec2, Vec3};

impl FeatureType {
    /// A type whose defaults are `values`, and which holds the outline `guide` as its own.
    pub(crate) fn frozen(&self, name: &str, values: &[f64], guide: Option<&Guide>) -> Result<Self, String> {
        let (version, name, size) = (FORMAT_VERSION, name.into(), self.size(values));
        let mut definition = Definition { version, name, derives: None, follows: None, ..self.definition().clone() };
        definition.parameters.iter_mut().zip(values).for_each(|(parameter, &value)| parameter.default = value);
        definition.parameters[self.dimensions()[2]].default = size.z.abs();
        definition.nature = if size.z < 0.0 { Some(Nature::Subtractive) } else { definition.nature };
        let loops = guide.map(|guide| guide.sized(Follows::Outline, Vec2::repeat(1.0)).united_area(1e-3).loops());
        let pairs = |own: &Vec<Vec2>| own.iter().map(|point| (rounded(point.x), rounded(point.y))).collect();
        for solid in definition.solids.iter_mut().filter(|solid| solid.outline == Section::Sketched) {
            solid.outline =
                loops.as_ref().map_or(Section::Sketched, |loops| Section::Loops(loops.iter().map(pairs).collect()));
        }
        definition.try_into()
    }

    /// Whether it cuts a step, which is open on its left alone.
    pub(crate) fn opens_to_left(&self) -> bool {
        let is_step = |opens: &[Side]| opens.contains(&Side::Left) && !opens.contains(&Side::Right);
        self.definition().solids.iter().any(|own| matches!(&own.runs, Run::Straight { opens, .. } if is_step(opens)))
    }

    /// The path of what it sweeps, in feature space.
    pub(crate) fn path(&self, height: f64) -> Option<Spline> {
        let point = |&(x, y, z): &(f64, f64, f64)| Vec3::new(x * height.abs(), y * height.abs(), z * height);
        self.definition().solids.iter().find_map(|solid| match &solid.runs {
            Run::Swept { path, straight } => Some(Spline::new(path.iter().map(point), false, *straight)),
            _ => None,
        })
    }

    /// The same type with another path for what it sweeps, and the `height` that gives that path its size.
    pub(crate) fn with_path(&self, path: &Spline) -> Result<(Self, f64), String> {
        let leaves =
            Some(path).filter(|own| own.is_valid()).map(|own| (own.nodes[1].at - own.nodes[0].at).normalize().z);
        let leaves = leaves.ok_or("a path needs two different points, and all must be finite")?;
        if leaves.abs() < 0.1 {
            return Err("a path must lead away from the plane of its outline".into());
        }
        let height = path.points().map(|point| point.z * leaves.signum()).fold(1e-3 * path.perimeter(), f64::max);
        let point = |own: Vec3| (own.x / height, own.y / height, own.z / height * leaves.signum());
        let swept = Run::Swept {
            path: path.points().map(point).collect(),
            straight: path.nodes.iter().all(|node| node.is_corner),
        };
        let mut definition = self.definition().clone();
        let mut runs = definition.solids.iter_mut().map(|solid| &mut solid.runs);
        *runs
            .find(|run| matches!(run, Run::Swept { .. }))
            .ok_or(format!("{} follows no path", self.with_article()))? = swept;
        Ok((definition.try_into()?, height.copysign(leaves)))
    }
}
