//! The active tool, and what it places.

use super::panels::measure::Measure;
use super::panels::sketch::Sketch;
use super::panels::text::Lettering;
use crate::app::finding::region::Mark;
use crate::app::view::camera::Orbit;
use crate::geometry::Frame;
use crate::model::ShapeHit;
use crate::{Command, Error, Feature, FeatureId, FeatureType, Follows, Library, Model, Stamp, Units};

/// A new feature is at most this fraction of the view's height long.
const IN_VIEW: f64 = 0.2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    Select,
    Measure,
    #[default]
    Lasso,
    Box,
    Brush,
    Trace,
    Sketch,
    Place,
}

pub struct Brush {
    /// In points of the screen.
    pub radius: f32,
}

impl Brush {
    pub const RADII: std::ops::RangeInclusive<f32> = 6.0..=200.0;

    pub fn scale(&mut self, factor: f32) {
        self.radius = (self.radius * factor).clamp(*Self::RADII.start(), *Self::RADII.end());
    }
}

impl Default for Brush {
    fn default() -> Self {
        Self { radius: 26.0 }
    }
}

impl Tool {
    pub fn selects_region(self) -> bool {
        matches!(self, Self::Lasso | Self::Box | Self::Brush)
    }

    pub fn purpose(self) -> &'static str {
        match self {
            Self::Select => "Click a feature to select it, and drag it to move it. Shift-click selects several",
            Self::Measure => "Click a point, an edge or a face, and then another",
            Self::Lasso => "Drag a loop round a feature, or click on one. Shift adds, Ctrl subtracts",
            Self::Box => "Drag a box round a feature, or click on one. Shift adds, Ctrl subtracts",
            Self::Brush => "Paint over a feature and its margin, then press Enter. Ctrl subtracts",
            Self::Trace => "Drag a short stroke across a groove, rib, step, crease or fillet",
            Self::Sketch => "Click points of a curve and press Enter, or draw it in one drag",
            Self::Place => "Choose a type in the library, and click on the surface",
        }
    }
}

pub struct Copied {
    stamp: Stamp,
    /// Those in which it was shown. It is pasted at the size that it was seen to have.
    units: Units,
}

#[derive(Default)]
pub struct Tools {
    pub chosen: Tool,
    /// It outlives the model that it was copied from, so it can be pasted onto another.
    pub clipboard: Option<Copied>,
    /// The name of the type to place. If the library has none such, it is the first.
    type_name: String,
    pub is_pasting: bool,
    pub brush: Brush,
    /// What a brush says of the surface, while a result is being put right.
    pub marking: Option<Mark>,
    pub sketch: Sketch,
    pub measure: Measure,
    pub lettering: Lettering,
    /// The outline whose points are shown, as those of a curve always are.
    pub reshaped: Option<FeatureId>,
    /// The point that was last touched, and its feature.
    pub point: Option<(FeatureId, usize)>,
    /// The feature that the next click dimensions.
    pub dimensioned: Option<FeatureId>,
}

impl Tools {
    pub fn take(&mut self, tool: Tool) {
        (self.chosen, self.is_pasting, self.dimensioned, self.marking) = (tool, false, None, None);
        self.measure = Measure::default();
        self.sketch.clear();
    }

    /// Drops what names places or features of a model that has gone.
    pub fn forget_model(&mut self) {
        self.sketch.clear();
        self.measure = Measure::default();
        (self.reshaped, self.point, self.dimensioned) = (None, None, None);
    }

    /// The next click says which wall or edge a feature keeps its distance from.
    pub fn dimension(&mut self, id: FeatureId) {
        self.take(Tool::Select);
        self.dimensioned = Some(id);
    }

    pub fn copy(&mut self, feature: Feature<'_>) {
        self.clipboard = Some(Copied { stamp: feature.stamp(), units: feature.model.units() });
    }

    /// Like [`take`](Self::take), but to place what the library's types are and not text.
    pub fn take_plain(&mut self, tool: Tool, library: &Library) {
        self.take(tool);
        if tool == Tool::Place && self.active_type(library).is_some_and(|feature_type| feature_type.follows().is_some())
        {
            self.type_name.clear();
        }
    }

    pub fn take_type(&mut self, feature_type: &FeatureType, library: &Library) {
        // A solid's outline is sketched, unless text or a drawing is being placed.
        let is_lettering =
            self.chosen == Tool::Place && self.active_type(library).is_some_and(|own| own.follows().is_some());
        let is_sketched = feature_type.follows() == Some(Follows::Curve)
            || feature_type.follows().is_some()
                && (self.chosen == Tool::Sketch || feature_type.is_solid() && !is_lettering);
        self.sketch.next_is_corner |= is_sketched && feature_type.is_solid();
        if !is_sketched || self.chosen != Tool::Sketch {
            self.take(if is_sketched { Tool::Sketch } else { Tool::Place });
        }
        *(if is_sketched { &mut self.sketch.type_name } else { &mut self.type_name }) = feature_type.name().into();
    }

    /// Takes up the type that text and drawings are placed as, unless one like it is active.
    pub fn take_outline(&mut self, library: &Library) {
        let is_outline = |feature_type: &&FeatureType| feature_type.follows() == Some(Follows::Outline);
        if let Some(feature_type) = self.active_type(library).filter(is_outline).or(library.types().find(is_outline)) {
            self.take(Tool::Place);
            (self.type_name, self.lettering.wants_keys) = (feature_type.name().into(), true);
        }
    }

    pub fn take_clipboard(&mut self) {
        self.take(Tool::Place);
        self.is_pasting = true;
    }

    /// The type that a click would place, or a sketch become.
    pub fn active_type<'a>(&self, library: &'a Library) -> Option<&'a FeatureType> {
        let (name, is_sketched) = match self.chosen {
            Tool::Place if !self.is_pasting => (&self.type_name, false),
            Tool::Sketch => (&self.sketch.type_name, true),
            _ => return None,
        };
        let first = library.types().find(|feature_type| feature_type.follows().is_some() == is_sketched);
        library.types().find(|feature_type| feature_type.name() == name).or(first)
    }

    pub fn hint(&self) -> String {
        match self.chosen {
            _ if self.dimensioned.is_some() => "Click a wall, or near an edge, to dimension the feature from".into(),
            _ if self.marking == Some(Mark::Feature) => "Brush over what belongs to the feature".into(),
            _ if self.marking == Some(Mark::Base) => "Brush over what is base".into(),
            Tool::Place if self.is_pasting => "Click on the surface to paste the copy".into(),
            Tool::Place => "Click on the surface to place the chosen type".into(),
            tool => tool.purpose().into(),
        }
    }

    /// Puts the active type or the copy at `touch`, and takes up the tool that adjusts it.
    pub fn place(
        &mut self,
        model: &Model,
        library: &Library,
        touch: ShapeHit,
        orbit: &Orbit,
    ) -> crate::Result<Command> {
        let in_view = f64::from(orbit.viewport.height()) * orbit.units_per_point(touch.foot);
        let carrier = touch.origin.owner.and_then(|owner| model.feature(owner));
        let room = carrier.map_or(f64::MAX, |carrier| 0.4 * carrier.instance.size().xy().min());
        let length = model.usual_length(room.min(IN_VIEW * in_view));
        let stamp = match (self.active_type(library), &self.clipboard) {
            (Some(feature_type), _) if feature_type.follows() == Some(Follows::Outline) => {
                let outline = self.lettering.outline()?;
                let [long, wide] = outline.size();
                // It reads as it is seen.
                let is_on_solid = carrier.is_some_and(|own| own.instance.kind.is_rigid());
                let facing = if is_on_solid { touch.facing } else { model.base().facing(touch.origin.base_triangle) };
                let upright = Frame::new(touch.foot, facing, orbit.frame().x);
                Stamp::outlined(feature_type, &outline, length * (long / wide).sqrt().min(2.0))?.lying_as(upright)
            }
            (Some(feature_type), _) => Stamp::new(feature_type, length),
            (None, Some(Copied { stamp, units })) => stamp.converted(*units, model.units()),
            (None, None) => return Err(Error::Invalid("there is nothing to place".into())),
        };
        let [length, width, _] = stamp.size();
        let at = model.location_for(touch, [length, width])?;
        self.chosen = Tool::Select;
        Ok(Command::Place { stamp: Box::new(stamp), at })
    }
}
