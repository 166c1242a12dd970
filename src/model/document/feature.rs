//! A feature as its users see it.

use std::sync::Arc;

use crate::feature::FeatureType;
use crate::feature::Overlap;
use crate::geometry::{Chart, Spline, Vec3};
use crate::model::analysis::interference::interference;
use crate::model::evaluation::piece::Cut;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::{
    Command, Deviation, Displacement, FeatureId, Flaw, FlawKind, Instance, Instantiation, Model, Stamp,
};

/// A feature of a model, as it stands.
#[derive(Clone, Copy)]
pub struct Feature<'a> {
    pub(in crate::model) id: FeatureId,
    pub(crate) instance: &'a Instance,
    pub(crate) model: &'a Model,
}

impl std::fmt::Debug for Feature<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {} {:?}", self.feature_type().name(), self.id, self.parameters().collect::<Vec<_>>())
    }
}

impl<'a> Feature<'a> {
    /// Its id, by which commands name it.
    pub fn id(&self) -> FeatureId {
        self.id
    }

    /// Its type.
    pub fn feature_type(&self) -> &'a FeatureType {
        &self.instance.feature_type
    }

    /// Its middle, on the surface that it stands on.
    pub fn at(&self) -> [f64; 3] {
        self.model_from_feature(Vec3::zeros()).into()
    }

    /// Names and values: its type's parameters; `x`, `y` and `rotation`, which shift and turn it; `detail`, the fraction
    /// of its scan detail that shows, if it was recognised; and `tolerance`, as a fraction of its height.
    ///
    /// A hole also has `diameter`, which is its width and scales its length too, and the `counterbore`,
    /// `counterbore_depth` and `countersink_depth` of its near end and, with `far_`, of the other. An outline has
    /// `size`, which is its length and scales its width too. What varies along a curve is listed as in `height@25`.
    pub fn parameters(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        let (feature, instance) = (*self, self.instance);
        let measured = move |name: &str| {
            let placed = instance.kind.is_measured(&instance.feature_type, name).then(|| feature.placed())??;
            instance.kind.measured(placed, feature.cut(), name)
        };
        instance.parameters().map(move |(name, value)| (name, measured(name).unwrap_or(value)))
    }

    /// The same without the counterbores, fillets and so on that it does not have.
    pub(crate) fn active_parameters(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        let (kind, feature_type) = (&self.instance.kind, self.feature_type());
        let is_unset = |name: &str| feature_type.parameters().iter().any(|own| own.name == name && own.default == 0.0);
        let is_idle =
            move |name: &str, value: f64| !feature_type.uses(name) || kind.is_rigid() && value == 0.0 && is_unset(name);
        self.parameters().filter(move |&(name, value)| kind.is_in_use(name, value) && !is_idle(name, value))
    }

    /// What it is in a few words. One from the faces of a CAD mesh has its sizes too, as in "blind hole, 4.2 × 6, chamfer 0.3".
    pub fn summary(&self) -> String {
        self.instance.summary(self.model.units())
    }

    /// The sizes that it can be given by name, such as "M3 clearance".
    pub fn sizes(&self) -> Vec<String> {
        self.instance.named_sizes().into_iter().map(|(name, _)| name).collect()
    }

    /// The commands that give it one of those. A thread alone, such as "M3", means its first size.
    ///
    /// # Errors
    /// If it has no such size.
    pub fn resize(&self, size: &str) -> crate::Result<Vec<Command>> {
        let set = |(parameter, value)| Command::Set { feature: self.id, parameter, value };
        Ok(self.instance.values_for_size(size, self.model.units())?.into_iter().map(set).collect())
    }

    /// For each of its dimensions, the feature that it is measured from, or `None` for the base.
    pub fn dimensioned_from(&self) -> Vec<Option<FeatureId>> {
        self.instance.dimensions.iter().map(|dimension| dimension.from).collect()
    }

    /// The curve or the loops that it follows, each as its points on the base, which [`Reshape`](crate::Reshape) changes.
    /// A hidden feature lies nowhere, and has none.
    pub fn points(&self) -> Vec<Vec<[f64; 3]>> {
        self.curves().iter().map(|curve| curve.points().map(Into::into).collect()).collect()
    }

    /// The path of a sweep, in the model's coordinates.
    pub(crate) fn path(&self) -> Option<Spline> {
        let (path, space) =
            (self.feature_type().path(self.instance.size().z)?, self.model.content().solid_space(self.id)?);
        Some(path.mapped(|point| space.world(point)))
    }

    pub(crate) fn curves(&self) -> Vec<Spline> {
        self.placed().map(|placed| self.instance.kind.guide_curves(placed)).unwrap_or_default()
    }

    /// Whether what it follows is closed.
    pub fn is_closed(&self) -> bool {
        self.instance.kind.guide().is_some_and(|guide| guide.curves[0].is_closed)
    }

    /// What its outline spells, if that was typed and has not been changed since.
    pub fn text(&self) -> Option<&'a str> {
        self.instance.kind.guide()?.text.as_deref()
    }

    fn cut(&self) -> Option<&'a Cut> {
        let piece = self.instance.kind.is_cut().then(|| self.model.shape().piece_of(self.id))??;
        piece.cuts.iter().find(|cut| cut.id == self.id)
    }

    /// Which of the inspector's choices and buttons apply to it.
    #[cfg(feature = "app")]
    pub(crate) fn choices(&self) -> crate::model::offers::Choices {
        self.instance.kind.choices(self.feature_type())
    }

    /// The features that its sliders drive as well.
    pub fn siblings(&self) -> Vec<FeatureId> {
        self.model.content().siblings(self.id).collect()
    }

    /// The value of one parameter.
    pub fn value(&self, parameter: &str) -> Option<f64> {
        self.parameters().find(|(name, _)| *name == parameter).map(|(_, value)| value)
    }

    /// How far the scan was from the ideal feature when it was recognised. Zero for one from the library.
    pub fn deviation(&self) -> Deviation {
        self.instance.scan.as_ref().map(|scan| scan.deviation).unwrap_or_default()
    }

    /// The feature that it is nested on.
    pub fn parent(&self) -> Option<FeatureId> {
        self.instance.attachment.parent()
    }

    /// The features that displace or cut some of the same surface, in the order of their ids.
    pub fn overlapping(&self) -> Vec<FeatureId> {
        let pairs = self.model.shape().piece_of(self.id).into_iter().flat_map(|piece| &piece.overlaps);
        pairs.filter(|(one, _)| *one == self.id).map(|(_, other)| *other).collect()
    }

    /// Song's measure of interference, ψ: the diameters of the parts of other features that lie within its outline, added
    /// up, over its own diameter. It is zero for a feature that meets no other, and solids do not count.
    pub fn interference(&self) -> f64 {
        let others = self.overlapping().into_iter().chain(self.model.content().children(self.id)).chain(self.parent());
        let is_soft = |placed: &&PlacedFeature| !placed.instance.kind.is_rigid();
        let others = others.filter_map(|other| self.model.shape().placed(other)).filter(is_soft);
        self.placed()
            .filter(is_soft)
            .map_or(0.0, |placed| others.fold(0.0, |sum, other| sum + interference(placed, other)))
    }

    /// What it does where it overlaps other features.
    pub fn overlap(&self) -> Overlap {
        self.instance.options.overlap
    }

    /// Which way it rises.
    pub fn displacement(&self) -> Displacement {
        self.instance.options.displacement
    }

    /// The instantiation that was asked for.
    pub fn instantiation(&self) -> Instantiation {
        self.instance.options.instantiation
    }

    /// Whether it has triangles of its own in the mesh.
    pub fn is_embedded(&self) -> bool {
        self.placed().is_some_and(|placed| placed.is_embedded()) || self.cut().is_some_and(|cut| !cut.is_as_scanned)
    }

    /// Whether it is reversed end for end.
    pub fn is_mirrored(&self) -> bool {
        self.instance.options.is_mirrored
    }

    /// Where it folds the surface or breaks through another part of it. This is worked out on each call.
    pub fn flaws(&self) -> Vec<Flaw> {
        let is_scan = |other: &Feature<'_>| {
            let (instance, content) = (other.instance, self.model.content());
            content.home(other.id).is_some()
                && instance.options.detail == 1.0
                && !instance.kind.varies()
                && instance.has_scanned_values()
        };
        // What is just as it was scanned exists, whatever its base suggests.
        if is_scan(self)
            && !self.is_embedded()
            && self.overlapping().into_iter().filter_map(|id| self.model.feature(id)).all(|other| is_scan(&other))
        {
            return Vec::new();
        }
        let is_lost = self.placed().is_none() && !self.is_hidden();
        let is_lost = is_lost
            || self.model.shape().foundation.motions.get(&self.id).is_some_and(|own| own.why_impossible().is_some());
        let lost = is_lost.then(|| Flaw { kind: FlawKind::Vanishes, at: self.at(), from_height: None });
        lost.into_iter().chain(self.model.shape().flaws(self.id)).collect()
    }

    /// The formula that a parameter follows, if it is linked to other features.
    pub fn link(&self, parameter: &str) -> Option<&'a str> {
        self.instance.links.get(parameter).map(String::as_str)
    }

    /// What a parameter follows, by a link or by a relation of its type. It cannot then be set.
    #[cfg(feature = "app")]
    pub(crate) fn formula(&self, parameter: &str) -> Option<&'a str> {
        let related = || Some(self.feature_type().relation(parameter)?.split_once('=')?.1.trim());
        self.instance.link_against(parameter).map(|(_, formula)| formula.as_str()).or_else(related)
    }

    /// A new type whose default shape is this feature's ideal one, as it was adapted to the scan and before any
    /// mirroring. With `towards`, it
    /// has a further parameter of that name, which leads from this feature at 0 to the other's shape at 1.
    ///
    /// # Errors
    /// If it is a compound or an outline, the two features are too unlike, or a name is not allowed.
    pub fn learn(&self, name: &str, towards: Option<(&str, Feature<'_>)>) -> crate::Result<FeatureType> {
        if !self.feature_type().has_relief() || self.feature_type().has_solids() {
            let typed = self.instance.kind.as_typed(self.instance)?;
            let frozen = typed.feature_type.frozen(name, &typed.values, typed.kind.guide().map(Arc::as_ref));
            return towards
                .map_or(frozen, |_| Err("a solid cannot lead to another's shape".into()))
                .map_err(crate::Error::Invalid);
        } else if self.feature_type().follows() == Some(crate::Follows::Outline) {
            return Err(crate::Error::Invalid("a type holds no outline of its own; copy the feature instead".into()));
        }
        let unit =
            |other: Feature<'_>| other.feature_type().unit_shape(&other.instance.values, other.instance.morphology());
        let other = towards.map(|(parameter, other)| (parameter, unit(other)));
        let learnt = self.feature_type().learnt(
            name,
            &self.instance.values,
            &unit(*self),
            other.as_ref().map(|(name, form)| (*name, form)),
        );
        learnt.map_err(crate::Error::Invalid)
    }

    /// A copy of it and of what is nested on it, to place on this model or another.
    pub fn stamp(&self) -> Stamp {
        Stamp::copied(self.model.content(), self.model.shape(), self.id)
    }

    /// Its borders in the model, each ending where it began.
    pub(crate) fn rims(&self) -> crate::Result<Vec<Vec<Vec3>>> {
        let rims = self.placed().map(PlacedFeature::rims).filter(|rims| rims.iter().any(|rim| rim.len() > 1));
        rims.ok_or_else(|| {
            crate::Error::Invalid(format!("feature {} is hidden, or lies nowhere on the surface", self.id))
        })
    }

    pub(crate) fn placed(&self) -> Option<&'a PlacedFeature> {
        self.model.shape().placed(self.id)
    }

    pub(crate) fn chart(&self) -> Option<Arc<Chart>> {
        self.placed().map(|placed| placed.chart.clone())
    }

    /// A point of feature space in the model.
    pub(crate) fn model_from_feature(&self, point: Vec3) -> Vec3 {
        match (self.placed(), self.instance.attachment.anchor()) {
            (Some(placed), _) => placed.model_from_feature(point),
            // A hidden feature is not placed, so its place is known only roughly.
            (None, Some(anchor)) => anchor.world(self.instance.pose.chart_from_feature()(point)),
            _ => {
                self.parent().and_then(|id| self.model.feature(id)).map(|parent| parent.at().into()).unwrap_or_default()
            }
        }
    }
}
