//! The draft as it is built and shown, and which of its points and parameters is active.

use super::picture::Picture;
use crate::feature::authoring::{Mirrors, PointTable};
use crate::feature::{Definition, Form};
use crate::geometry::Vec3;
use crate::{FeatureType, Parameter};

pub struct Bench {
    /// The parameter whose effect a drag shows. Without one, a drag redraws the basic configuration.
    parameter: Option<usize>,
    /// The value that the parameter is shown at.
    shown: f64,
    pub selected: Vec<usize>,
    pub mirrors: Mirrors,
    /// What the last tool had to say.
    pub remark: Option<String>,
    /// The last draft that could be built.
    pub built: Option<Built>,
    /// Why the present one cannot.
    fault: Option<String>,
    /// The slower checks wait until a drag has ended.
    verdict: Option<Result<FeatureType, String>>,
    pub preview: Picture,
}

pub struct Built {
    pub feature_type: FeatureType,
    pub layout: PointTable,
    pub surface: Picture,
    /// The control points with the parameter at its shown value and at rest, and their weights at the first.
    pub points: Vec<Vec3>,
    pub resting: Vec<Vec3>,
    pub weights: Vec<f64>,
}

impl Bench {
    pub fn new(draft: &Definition) -> Self {
        let mirrors = Mirrors { radial: draft.derives.is_none(), ..Mirrors::default() };
        let mut bench = Self {
            parameter: None,
            shown: 0.0,
            selected: Vec::new(),
            mirrors,
            remark: None,
            built: None,
            fault: None,
            verdict: None,
            preview: Picture::default(),
        };
        bench.take_up(draft, draft.parameters.iter().position(|parameter| parameter.name == "height"));
        bench
    }

    pub fn parameter(&self) -> Option<usize> {
        self.parameter
    }

    pub fn shown(&self) -> f64 {
        self.shown
    }

    /// Chooses a parameter, and shows it well away from rest, where a drag can tell what it does.
    pub fn take_up(&mut self, draft: &Definition, parameter: Option<usize>) {
        let away = |parameter: &Parameter| match parameter.range {
            _ if parameter.resting() != parameter.default && parameter.name == "height" => parameter.default,
            Some((low, high)) => {
                if parameter.resting() - low > high - parameter.resting() {
                    low
                } else {
                    high
                }
            }
            None => 1.25 * parameter.default + f64::from(parameter.default == 0.0),
        };
        self.parameter = parameter;
        self.show_at(draft, parameter.and_then(|index| draft.parameters.get(index)).map_or(0.0, away));
    }

    pub fn show_at(&mut self, draft: &Definition, value: f64) {
        self.shown = value;
        self.rebuild(draft);
    }

    pub fn rebuild(&mut self, draft: &Definition) {
        self.parameter = self.parameter.filter(|&index| index < draft.parameters.len());
        self.verdict = None;
        let built = FeatureType::unfinished(draft.clone()).and_then(|feature_type| Ok((draft.layout()?, feature_type)));
        self.fault = built.as_ref().err().cloned();
        let Ok((layout, feature_type)) = built else { return };
        let form_at = |value: Option<f64>| {
            let mut values = feature_type.defaults();
            self.parameter
                .into_iter()
                .for_each(|index| values[index] = value.unwrap_or(draft.parameters[index].resting()));
            feature_type.in_editor(&values)
        };
        let (form, count) = (form_at(Some(self.shown)), layout.first_of(layout.nets.len()));
        let controls = |form: &Form| {
            form.nets
                .iter()
                .flat_map(|net| &net.points)
                .take(count)
                .map(|point| (point.xyz() / point.w, point.w))
                .unzip()
        };
        let ((points, weights), (resting, _)): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) =
            (controls(&form), controls(&form_at(None)));
        self.selected.retain(|&point| point < count);
        self.built = Some(Built { surface: Picture::of_form(&form), feature_type, layout, points, resting, weights });
    }

    /// The present draft as built, unless it has a fault.
    pub fn current(&self) -> Option<&Built> {
        self.built.as_ref().filter(|_| self.fault.is_none())
    }

    /// Checks the draft and renews its preview, if that is still to do. Returns whether it was.
    pub fn inspect(&mut self) -> bool {
        let Some(built) = self.current().filter(|_| self.verdict.is_none()) else { return false };
        let finished = FeatureType::try_from(built.feature_type.definition().clone());
        self.preview = finished.as_ref().ok().and_then(Picture::on_curved_base).unwrap_or_default();
        self.verdict = Some(finished.and_then(|finished| finished.check_validity().map(|()| finished)));
        true
    }

    pub fn finished(&self) -> Option<&FeatureType> {
        self.verdict.as_ref()?.as_ref().ok()
    }

    pub fn complaint(&self) -> Option<&String> {
        self.fault.as_ref().or(self.verdict.as_ref().and_then(|verdict| verdict.as_ref().err()))
    }

    /// The selected points and those that the mirrors add to them.
    pub fn in_hand(&self) -> Vec<usize> {
        let dragged = self
            .current()
            .zip(self.selected.first())
            .map(|(built, &first)| built.layout.dragged(&self.selected, first, Vec3::zeros(), self.mirrors));
        dragged.into_iter().flatten().map(|(point, _)| point).collect()
    }

    pub fn report(&mut self, outcome: Result<(), String>) {
        self.remark = outcome.err().map(|cause| crate::app::notice::sentence(&cause));
    }
}
