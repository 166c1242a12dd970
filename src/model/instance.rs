//! One feature of a model, as it is stored.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Attachment, Displacement, MOUTH_PARAMETERS, Manner, Mouth, Pose, ScanDetail};
use crate::feature::{Family, FeatureType, Figure, Follows, Form, Guide, Morphology};
use crate::geometry::{Vec2, Vec3};
use crate::{Error, Result};

/// Names a feature for as long as its model exists. A deleted feature's id is not used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FeatureId(pub u32);

impl fmt::Display for FeatureId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// All that is stored of a feature. It carries its own type, so a model needs no library.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub feature_type: Arc<FeatureType>,
    pub values: Vec<f64>,
    pub pose: Pose,
    pub attachment: Attachment,
    pub manner: Manner,
    /// `None` if it came from the library and not from a scan.
    pub scan: Option<Arc<ScanDetail>>,
    /// Whether it is attached where it was recognised.
    pub is_unmoved: bool,
    /// The parameters that follow other features, with their formulas.
    #[serde(default)]
    pub links: BTreeMap<String, String>,
    /// Features with the same number here are siblings, and share their sliders.
    #[serde(default)]
    pub group: Option<u32>,
    /// The near and far ends of a hole.
    #[serde(default)]
    pub mouths: [Mouth; 2],
    /// What it follows, if its type follows anything.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guide: Option<Arc<Guide>>,
    /// Where along its curve a parameter differs from its overall value, and by how much.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub variations: BTreeMap<String, f64>,
}

impl Instance {
    /// A feature from the library, as its type draws it.
    pub fn placed(feature_type: Arc<FeatureType>, attachment: Attachment) -> Self {
        let (values, pose, manner) = (feature_type.example(), Pose::default(), Manner::default());
        let (links, group, mouths, variations) = Default::default();
        let guide = feature_type.follows().map(|follows| Arc::new(Guide::plain(follows)));
        Self {
            feature_type,
            values,
            pose,
            attachment,
            manner,
            scan: None,
            is_unmoved: false,
            links,
            group,
            mouths,
            guide,
            variations,
        }
    }

    /// A feature as it was recognised.
    pub fn scanned(feature_type: Arc<FeatureType>, attachment: Attachment, manner: Manner, scan: ScanDetail) -> Self {
        let (values, guide, scan) = (scan.values.clone(), scan.guide.clone(), Some(Arc::new(scan)));
        Self { values, manner, scan, guide, is_unmoved: true, ..Self::placed(feature_type, attachment) }
    }

    /// With the values that it was recognised with, if it was.
    pub fn as_scanned(&self) -> Self {
        Self { values: self.scan.as_ref().map_or(&self.values, |scan| &scan.values).clone(), ..self.clone() }
    }

    pub fn has_scanned_values(&self) -> bool {
        self.scan.as_ref().is_some_and(|scan| scan.values == self.values)
    }

    /// Whether it lies as it was recognised, when it was given this `displacement`.
    pub fn is_in_place(&self, displacement: Displacement) -> bool {
        self.is_unmoved
            && self.pose == Pose::default()
            && !self.manner.is_mirrored
            && self.manner.displacement == displacement
    }

    /// Whether what it follows is closed.
    pub fn is_ring(&self) -> bool {
        self.guide.as_ref().is_some_and(|guide| guide.curves[0].is_closed)
    }

    /// The stored parameters that go by a name: first the one that it shows, then the one that it scales too.
    pub fn stored_as<'a>(&self, name: &'a str) -> [&'a str; 2] {
        match name {
            "diameter" if self.is_cut() => ["width", "length"],
            "size" if self.has_size() => ["length", "width"],
            _ => [name; 2],
        }
    }

    /// Whether a parameter is shown as it turns out on the mesh, and not as it is stored.
    pub fn is_measured(&self, name: &str) -> bool {
        self.is_cut() && name == "height" || self.feature_type.is_fillet() && matches!(name, "height" | "width")
    }

    pub fn is_cut(&self) -> bool {
        self.feature_type.family() == Family::Cut
    }

    pub fn is_swept(&self) -> bool {
        self.feature_type.follows() == Some(Follows::Curve)
    }

    /// Whether it can neither ride on another feature nor carry one.
    pub fn cannot_nest(&self) -> bool {
        self.is_cut() || self.is_swept()
    }

    /// Its raised area, if it follows an outline.
    pub fn figure(&self) -> Option<Figure> {
        let guide = self.guide.as_ref().filter(|_| !self.is_swept())?;
        Some(self.feature_type.figure(&self.values, guide, 0.5 * self.manner.tolerance))
    }

    /// Whether `size` is the name for its length and width together.
    fn has_size(&self) -> bool {
        self.feature_type.follows() == Some(Follows::Outline) && self.feature_type.position_of("size").is_none()
    }

    pub fn form(&self) -> Form {
        self.feature_type.form(&self.values, self.morphology())
    }

    pub fn morphology(&self) -> Option<&Morphology> {
        self.scan.as_ref().map(|scan| &scan.morphology)
    }

    pub fn size(&self) -> Vec3 {
        self.feature_type.size(&self.values)
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let own = self.feature_type.parameters().iter().map(|parameter| parameter.name.as_str());
        let basic = [("x", self.pose.shift.x), ("y", self.pose.shift.y), ("rotation", self.pose.turn)];
        let detail = self.scan.as_ref().map(|_| ("detail", self.manner.detail));
        let mouths = MOUTH_PARAMETERS.into_iter().flatten().zip(self.mouths.iter().flat_map(Mouth::values));
        let of_hole = [("diameter", self.size().y)].into_iter().chain(mouths).filter(|_| self.is_cut());
        own.zip(self.values.iter().copied())
            .chain(of_hole)
            .chain(self.has_size().then(|| ("size", self.size().x)))
            .chain(self.keys())
            .chain(basic)
            .chain(detail)
            .chain([("tolerance", self.manner.tolerance)])
    }

    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let anything = (f64::MIN, f64::MAX);
        let of_mouth =
            MOUTH_PARAMETERS.as_flattened().iter().position(|known| *known == name).filter(|_| self.is_cut());
        let (slot, (low, high)) = match name {
            _ if self.stored_as(name)[0] != name => return self.set_in_proportion(name, value),
            _ if name.contains('@') => return self.vary(name, value),
            _ if let Some(k) = of_mouth => {
                let Mouth { width, depth, taper } = &mut self.mouths[k / 3];
                if value < 0.0 {
                    return Err(Error::Invalid(format!("`{name}` cannot be negative")));
                }
                ([width, depth, taper].into_iter().nth(k % 3).expect("a mouth has three values"), anything)
            }
            "x" => (&mut self.pose.shift.x, anything),
            "y" => (&mut self.pose.shift.y, anything),
            "rotation" => (&mut self.pose.turn, anything),
            "detail" if self.scan.is_none() => {
                return Err(Error::Invalid("only a recognised feature has scan `detail`".into()));
            }
            "detail" => (&mut self.manner.detail, Manner::DETAILS),
            "tolerance" => (&mut self.manner.tolerance, Manner::TOLERANCES),
            _ => (&mut self.values[self.feature_type.check(name, value)?], anything),
        };
        if !value.is_finite() {
            return Err(Error::Invalid(format!("`{name}` must be a finite number")));
        } else if value < low || value > high {
            return Err(Error::Invalid(format!("`{name}` must lie between {low} and {high}, not {value}")));
        }
        *slot = value;
        self.feature_type.settle(&mut self.values);
        self.feature_type.computed_objection(&self.values).map_or(Ok(()), |objection| Err(Error::Invalid(objection)))
    }

    fn set_in_proportion(&mut self, name: &str, value: f64) -> Result<()> {
        if value <= 0.0 {
            return Err(Error::Invalid(format!("`{name}` must be above zero")));
        }
        let ([shown, scaled], size) = (self.stored_as(name), self.size());
        let proportion = if shown == "width" { size.x / size.y } else { size.y / size.x };
        // A type may compute one of the two from the other.
        let is_free = |own: &str| self.feature_type.relation(own).is_none();
        let (sets_shown, sets_scaled) = (is_free(shown) || !is_free(scaled), is_free(scaled));
        sets_shown.then(|| self.set(shown, value)).transpose()?;
        sets_scaled.then(|| self.set(scaled, value * proportion)).transpose().map(drop)
    }

    /// The same feature in other units, of which there are `factor` to each of the old.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        self.feature_type.scale_lengths(&mut scaled.values, factor);
        scaled.pose.shift *= factor;
        for Mouth { width, depth, taper } in &mut scaled.mouths {
            [width, depth, taper].into_iter().for_each(|length| *length *= factor);
        }
        let course = |guide: &mut Arc<Guide>| *guide = Arc::new(guide.mapped(|point| point * factor));
        scaled.guide.iter_mut().filter(|_| self.is_swept()).for_each(course);
        if let Some(scan) = scaled.scan.as_mut().map(Arc::make_mut) {
            self.feature_type.scale_lengths(&mut scan.values, factor);
            (scan.deviation.mean, scan.deviation.max) = (scan.deviation.mean * factor, scan.deviation.max * factor);
            scan.guide.iter_mut().filter(|_| self.is_swept()).for_each(course);
        }
        scaled
    }

    /// Its mirror image in the y-axis of its anchor.
    pub fn reflected(&self) -> Self {
        let pose = Pose { shift: Vec2::new(0.0 - self.pose.shift.x, self.pose.shift.y), turn: 0.0 - self.pose.turn };
        Self { pose, manner: Manner { is_mirrored: !self.manner.is_mirrored, ..self.manner }, ..self.clone() }
    }

    /// Whether something of this length and width, set down on it, is taken to ride on it and not to overlap it.
    pub fn has_room_for(&self, size: Vec2) -> bool {
        !self.cannot_nest() && size.product() < 0.5 * self.size().xy().product() && size.max() < self.size().xy().max()
    }

    /// How far from its anchor it reaches, at most: half its diagonal, and a little for walls that were spread.
    pub fn reach(&self) -> f64 {
        self.pose.shift.norm() + 0.6 * self.size().xy().norm()
    }

    /// How far the mesh may stray from its exact shape. A shallow feature need not be finer than its outline,
    /// nor a scanned one than its scan.
    pub fn tolerance(&self) -> f64 {
        let size = self.size();
        let varied = self.keys().filter(|(key, _)| key.starts_with("height@")).map(|(_, height)| height.abs());
        let scale = varied.fold(size.z.abs(), f64::max).max(0.01 * size.xy().min());
        let noise = self.scan.as_ref().filter(|scan| !scan.is_drawn).map_or(0.0, |scan| {
            self.manner.detail * scan.deviation.mean * (size.z / self.feature_type.size(&scan.values).z).abs()
        });
        (self.manner.tolerance * scale).max(noise)
    }

    /// The share of the usual liberties that may be taken with its vertices to save slivers. Drawn corners must stay
    /// where they are, but for rounding.
    pub fn leeway(&self) -> f64 {
        let is_drawn = self.manner.detail > 0.0 && self.scan.as_ref().is_some_and(|scan| scan.is_drawn);
        if is_drawn { 1e-4 } else { 1.0 }
    }

    /// Whether its parts agree with one another, as they may not in a damaged file or a foreign command.
    pub fn is_consistent(&self) -> bool {
        let (parameters, nets) = (self.feature_type.parameters(), self.feature_type.basic_nets());
        let allowed = |values: &[f64]| {
            values.len() == parameters.len()
                && parameters.iter().zip(values).all(|(p, &value)| p.objection(value).is_none())
        };
        let can_follow = |guide: &Option<Arc<Guide>>| match (guide, self.feature_type.follows()) {
            (Some(guide), Some(follows)) => guide.objection(follows).is_none(),
            (guide, follows) => guide.is_none() && follows.is_none(),
        };
        allowed(&self.values)
            && self.manner.is_sound()
            && (self.pose.shift.sum() + self.pose.turn).is_finite()
            && can_follow(&self.guide)
            && self.scan.as_ref().is_none_or(|scan| can_follow(&scan.guide))
            && self.has_sound_keys()
            && self.mouths.iter().flat_map(Mouth::values).all(|value| value >= 0.0 && value.is_finite())
            && self.scan.as_ref().is_none_or(|scan| allowed(&scan.values) && scan.suits(nets))
    }
}
