//! What the type editor begins with.

use crate::feature::definition::FORMAT_VERSION;
use crate::feature::definition::effect::{Effect, Motion};
use crate::feature::definition::loft::LoftSection;
use crate::feature::definition::net::NetDefinition;
use crate::feature::{Definition, Parameter, ParameterKind, Unit, rounded};

/// What a new type, or a further net, begins as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Round,
    Square,
    Sections,
    Profile,
    Compound,
}

impl Start {
    pub(in crate::feature) fn net(self) -> NetDefinition {
        let circle = |count: u32| (0..count).map(move |k| 360.0 * f64::from(k) / f64::from(count));
        let section = |height: f64, radius: f64| LoftSection {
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
        definition.follows = (start == Start::Profile).then_some(crate::feature::Follows::Curve);
        definition.follow_sections();
        definition
    }

    /// Gives a lofted type the height, length and width that its sections have (Nyirenda, §5.3).
    pub fn follow_sections(&mut self) {
        let [net @ NetDefinition::Sections(_)] = &self.nets[..] else { return };
        let Ok(net) = net.build(&[]) else { return };
        let peak = net.points.iter().map(|point| point.z).fold(0.0, f64::max);
        let size = crate::feature::Form { nets: vec![net], stacking: None }
            .measure()
            .map(|extent| (extent * 1e3).round() / 1e3);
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
}

impl Effect {
    pub(in crate::feature) fn on_all(does: Motion) -> Self {
        Self { nets: Vec::new(), rows: Vec::new(), columns: Vec::new(), does }
    }
}
