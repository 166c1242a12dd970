//! One feature of a model, as it is stored.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::feature::{FeatureType, Form, Guide, Morphology, NamedSize, Tool};
use crate::geometry::{Units, Vec2, Vec3};
use crate::model::data::dimension::{DISTANCES, Dimension};
use crate::model::kinds::Kind;
use crate::model::{Attachment, Displacement, Options, Pose, ScanDetail};
use crate::{Error, Result};

const DIAMETER: &str = "diameter";

/// Names a feature for as long as its model exists. No id is given out twice, even after a delete or an undo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FeatureId(pub u32);

impl fmt::Display for FeatureId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// All that is stored of a feature. It carries its own type, so a model needs no library.
#[derive(Clone, Debug)]
pub struct Instance {
    pub feature_type: Arc<FeatureType>,
    pub values: Vec<f64>,
    pub pose: Pose,
    pub attachment: Attachment,
    pub options: Options,
    /// `None` if it came from the library and not from a scan.
    pub scan: Option<Arc<ScanDetail>>,
    /// Whether it is attached where it was recognised.
    pub is_unmoved: bool,
    /// The parameters that follow other features, with their formulas.
    pub links: BTreeMap<String, String>,
    /// Features with the same number here are siblings, and share their sliders.
    pub group: Option<u32>,
    /// At most two, which its `x` and `y` follow.
    pub dimensions: Vec<Dimension>,
    pub kind: Kind,
}

/// Whether every feature, or every recognised one, has a parameter of this name.
pub fn is_common_parameter(name: &str) -> bool {
    matches!(name, "x" | "y" | "rotation" | "detail" | "tolerance")
}

impl Instance {
    /// A feature from the library, as its type draws it.
    pub fn new(feature_type: Arc<FeatureType>, attachment: Attachment) -> Self {
        Self {
            values: feature_type.example(),
            kind: Kind::of(&feature_type, None),
            feature_type,
            pose: Pose::default(),
            attachment,
            options: Options::default(),
            scan: None,
            is_unmoved: false,
            links: BTreeMap::new(),
            group: None,
            dimensions: Vec::new(),
        }
    }

    /// A feature as it was recognised.
    pub fn scanned(feature_type: Arc<FeatureType>, attachment: Attachment, options: Options, scan: ScanDetail) -> Self {
        let (values, kind) = (scan.values.clone(), Kind::of(&feature_type, scan.guide.clone()));
        Self {
            values,
            kind,
            options,
            scan: Some(Arc::new(scan)),
            is_unmoved: true,
            ..Self::new(feature_type, attachment)
        }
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
            && !self.options.is_mirrored
            && self.options.displacement == displacement
    }

    /// Whether it stands just where it was recognised, and the same way.
    pub fn is_at_home(&self) -> bool {
        self.is_in_place(Displacement::Normal) || self.is_in_place(Displacement::Straight)
    }

    /// The stored parameters that go by a name: first the one that it shows, then the one that it scales too.
    pub fn stored_as<'a>(&self, name: &'a str) -> [&'a str; 2] {
        if name == DIAMETER && self.diameter().is_some() {
            return ["width", "length"];
        }
        let proportional = self.kind.proportional(&self.feature_type).filter(|own| own.name == name);
        proportional.map_or([name; 2], |own| [own.shows, own.scales])
    }

    /// What a calliper reads across a round detail of a scan, unless its type has a parameter of that name.
    pub fn diameter(&self) -> Option<f64> {
        let fraction = self.scan.as_ref()?.diameter.filter(|_| self.feature_type.position_of(DIAMETER).is_none())?;
        Some(fraction * self.size().y)
    }

    pub fn form(&self) -> Form {
        self.feature_type.form(&self.values, self.morphology())
    }

    pub fn tools(&self) -> Vec<Tool> {
        self.feature_type.tools(&self.values, self.kind.guide().map(Arc::as_ref), self.options.tolerance)
    }

    pub fn morphology(&self) -> Option<&Morphology> {
        self.scan.as_ref().map(|scan| &scan.morphology)
    }

    pub fn size(&self) -> Vec3 {
        self.feature_type.size(&self.values)
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let of_type = self.feature_type.parameters().iter().map(|parameter| parameter.name.as_str());
        of_type
            .zip(self.values.iter().copied())
            .chain(self.kind.parameters(self))
            .chain(self.diameter().map(|own| (DIAMETER, own)))
            .chain([("x", self.pose.shift.x), ("y", self.pose.shift.y), ("rotation", self.pose.turn)])
            .chain(DISTANCES.into_iter().zip(self.dimensions.iter().map(|dimension| dimension.distance)))
            .chain(self.scan.as_ref().map(|_| ("detail", self.options.detail)))
            .chain([("tolerance", self.options.tolerance)])
    }

    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        if self.stored_as(name)[0] != name {
            return self.set_in_proportion(name, value);
        } else if let Some(outcome) = self.kind.set(&self.feature_type, &mut self.values, name, value) {
            return outcome;
        }
        let (anything, dimension) =
            ((f64::MIN, f64::MAX), DISTANCES.iter().take(self.dimensions.len()).position(|own| *own == name));
        let (slot, (low, high)) = match name {
            _ if name.contains('@') => {
                let cause = "only a feature that follows a curve varies along it";
                return Err(Error::Invalid(format!("`{name}` cannot be set: {cause}")));
            }
            _ if let Some(index) = dimension => (&mut self.dimensions[index].distance, anything),
            "x" => (&mut self.pose.shift.x, anything),
            "y" => (&mut self.pose.shift.y, anything),
            "rotation" => (&mut self.pose.turn, anything),
            "detail" if self.scan.is_none() => {
                return Err(Error::Invalid("only a recognised feature has scan `detail`".into()));
            }
            "detail" => (&mut self.options.detail, Options::DETAILS),
            "tolerance" => (&mut self.options.tolerance, Options::TOLERANCES),
            _ => (&mut self.values[self.feature_type.check(name, value)?], anything),
        };
        if !value.is_finite() {
            return Err(Error::Invalid(format!("`{name}` must be a finite number")));
        } else if value < low || value > high {
            return Err(Error::Invalid(format!("`{name}` must lie between {low} and {high}, not {value}")));
        }
        *slot = value;
        self.feature_type.settle(&mut self.values);
        self.feature_type
            .why_computed_is_invalid(&self.values)
            .map_or(Ok(()), |why_invalid| Err(Error::Invalid(why_invalid)))
    }

    fn set_in_proportion(&mut self, name: &str, value: f64) -> Result<()> {
        if value <= 0.0 {
            return Err(Error::Invalid(format!("`{name}` must be above zero")));
        }
        let ([shown, scaled], size) = (self.stored_as(name), self.size());
        let value = value * self.diameter().filter(|_| name == DIAMETER).map_or(1.0, |own| size.y / own);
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
        scaled.kind.scale(factor, scaled.scan.as_mut().map(Arc::make_mut));
        if let Some(scan) = scaled.scan.as_mut().map(Arc::make_mut) {
            self.feature_type.scale_lengths(&mut scan.values, factor);
            (scan.deviation.mean, scan.deviation.max) = (scan.deviation.mean * factor, scan.deviation.max * factor);
        }
        scaled
    }

    pub fn summary(&self, units: Units) -> String {
        self.kind.in_words(self, units).unwrap_or_else(|| self.feature_type.name().into())
    }

    /// The sizes that go by a name, such as "M3 clearance".
    pub fn named_sizes(&self) -> Vec<NamedSize> {
        self.kind.fits(&self.feature_type).iter().flat_map(|fit| fit.sizes().unwrap_or_default()).collect()
    }

    /// What one of those sets, in these units. A thread alone, such as "M3", means its first size.
    pub fn values_for_size(&self, name: &str, units: Units) -> Result<Vec<(String, f64)>> {
        let (all, name) = (self.named_sizes(), name.trim());
        let is_it = |own: &str| {
            own.eq_ignore_ascii_case(name) || own.split(' ').next().is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        let (_, values) = all.iter().find(|(own, _)| is_it(own)).ok_or_else(|| {
            let fits = Vec::from_iter(self.kind.fits(&self.feature_type).into_iter().map(|fit| fit.name));
            let known =
                if fits.is_empty() { "none by name".into() } else { format!("M2 to M12, each as {}", fits.join(", ")) };
            Error::Invalid(format!("{} has no size `{name}`; it has {known}", self.feature_type.with_article()))
        })?;
        Ok(values.iter().map(|(parameter, value)| (parameter.clone(), value / units.in_millimetres())).collect())
    }

    /// Whether the two could be copies of one feature, as far as a scan can tell.
    pub fn is_like(&self, other: &Self, factor: f64) -> bool {
        let [own, theirs] =
            [self, other].map(Self::size).map(|size| Vec3::new(size.xy().max(), size.xy().min(), size.z));
        let is_near = |axis: usize| (1.0 / factor..=factor).contains(&(own[axis] / theirs[axis]));
        self.feature_type.name() == other.feature_type.name()
            && is_near(0)
            && is_near(1)
            && (self.kind.is_cut() || is_near(2))
    }

    /// Whether it may be nested on a relief. The triangles that a solid touches must be known before any relief is made.
    pub fn can_stand_on_relief(&self) -> bool {
        self.kind.can_nest() && !self.feature_type.has_solids()
    }

    /// Its mirror image in the y-axis of its anchor.
    pub fn reflected(&self) -> Self {
        Self {
            pose: self.pose.reflected(),
            options: Options { is_mirrored: !self.options.is_mirrored, ..self.options },
            ..self.clone()
        }
    }

    /// Whether something of this length and width, set down on it, is taken to be nested on it and not to overlap it.
    pub fn has_room_for(&self, size: Vec2) -> bool {
        let own = self.size().xy();
        self.kind.can_nest() && (self.kind.is_rigid() || size.product() < 0.5 * own.product() && size.max() < own.max())
    }

    /// How far from its anchor it reaches, at most: half its diagonal, and a little for walls that were spread.
    pub fn reach(&self) -> f64 {
        self.pose.shift.norm() + 0.6 * self.size().xy().norm()
    }

    /// How far the mesh may stray from its exact shape. A shallow feature need not be finer than its outline,
    /// nor a scanned one than its scan.
    pub fn tolerance(&self) -> f64 {
        let size = self.size();
        let scale = self.kind.greatest_height(self).max(0.01 * size.xy().min());
        let noise = self.scan.as_ref().filter(|scan| !scan.is_cad).map_or(0.0, |scan| {
            self.options.detail * scan.deviation.mean * (size.z / self.feature_type.size(&scan.values).z).abs()
        });
        (self.options.tolerance * scale).max(noise)
    }

    /// The fraction of the usual liberties that may be taken with its vertices to save slivers. The corners of a CAD mesh must stay
    /// where they are, but for rounding.
    pub fn snap_factor(&self) -> f64 {
        let is_cad = self.options.detail > 0.0 && self.scan.as_ref().is_some_and(|scan| scan.is_cad);
        if is_cad { 1e-4 } else { 1.0 }
    }

    /// Whether its parts agree with one another, as they may not in a damaged file or a foreign command.
    pub fn is_consistent(&self) -> bool {
        let (parameters, nets) = (self.feature_type.parameters(), self.feature_type.basic_nets());
        let allowed = |values: &[f64]| {
            values.len() == parameters.len()
                && parameters.iter().zip(values).all(|(p, &value)| p.why_invalid(value).is_none())
        };
        let can_follow = |guide: &Option<Arc<Guide>>| match (guide, self.feature_type.follows()) {
            (Some(guide), Some(follows)) => guide.why_invalid(follows).is_none(),
            (guide, follows) => guide.is_none() && follows.is_none(),
        };
        allowed(&self.values)
            && self.options.is_valid()
            && (self.pose.shift.sum() + self.pose.turn).is_finite()
            && self.kind.is_valid(self)
            && self.dimensions.len() <= DISTANCES.len()
            && self.dimensions.iter().all(|own| own.plane.is_valid() && own.distance.is_finite())
            && (self.scan.is_none() || self.feature_type.has_relief())
            && self.scan.as_ref().is_none_or(|scan| can_follow(&scan.guide))
            && self.scan.as_ref().is_none_or(|scan| allowed(&scan.values) && scan.is_valid_for(nets))
    }
}
