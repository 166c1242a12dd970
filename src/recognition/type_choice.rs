//! The types that a search may choose from.

use std::sync::Arc;

use super::search::species::limits_of;
use super::{Method, Settings};
use crate::feature::{Family, FeatureType, Follows, Library};
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct TypeChoice {
    pub cuts: Vec<Arc<FeatureType>>,
    pub reliefs: Vec<Arc<FeatureType>>,
    /// For what has none of their outlines.
    pub outline: Option<Arc<FeatureType>>,
    pub profiles: Vec<Arc<FeatureType>>,
    /// Whether a relief was asked for by name, so that holes are only in its way.
    pub wants_relief: bool,
}

impl TypeChoice {
    pub fn new(library: &Library, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let named = settings.feature_type.as_ref().map(|name| library.find(name)).transpose()?;
        let is_searchable = |own: &&Arc<FeatureType>| own.has_relief() && !own.has_solids();
        if let Some(solid) = named.filter(|own| !is_searchable(own)) {
            return Err(Error::Invalid(format!(
                "{} is a solid, which is placed and not recognised",
                solid.with_article()
            )));
        }
        let types = &Vec::from_iter(
            named.map_or(library.shared_types(), std::slice::from_ref).iter().filter(is_searchable).cloned(),
        );
        check_limits(types, settings)?;
        let is_cut = |feature_type: &Arc<FeatureType>| feature_type.family() == Family::Cut;
        let following = |follows: Option<Follows>| {
            types.iter().filter(move |feature_type| feature_type.follows() == follows).cloned()
        };
        let (mut cuts, reliefs): (Vec<_>, Vec<_>) = following(None).partition(is_cut);
        let is_free =
            named.is_some() || settings.method == Method::Hybrid && !settings.split && settings.limits.is_empty();
        let (outline, profiles) =
            (following(Some(Follows::Outline)).find(|_| is_free), following(Some(Follows::Curve)).collect());
        let wants_relief = cuts.is_empty();
        cuts.extend(library.shared_types().iter().filter(|feature_type| wants_relief && is_cut(feature_type)).cloned());
        Ok(Self { cuts, reliefs, outline, profiles, wants_relief })
    }

    pub fn only(feature_type: Arc<FeatureType>, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let (mut cuts, mut reliefs) = (Vec::new(), vec![feature_type]);
        check_limits(&reliefs, settings)?;
        cuts.extend(reliefs.pop_if(|feature_type| feature_type.family() == Family::Cut));
        Ok(Self { cuts, reliefs, outline: None, profiles: Vec::new(), wants_relief: true })
    }

    pub fn has_relief(&self) -> bool {
        !self.reliefs.is_empty() || self.outline.is_some()
    }

    /// Bounds that were meant for a relief would not suit its holes.
    pub fn for_holes(&self, settings: &Settings) -> Settings {
        if self.has_relief() { Settings::default() } else { settings.clone() }
    }

    /// That there is a type for a stroke, or else for a region.
    pub fn check(&self, is_stroke: bool) -> Result<()> {
        let cause = match self.profiles.first() {
            None if is_stroke => "only a type that follows a curve can be traced".into(),
            Some(profile) if !is_stroke && self.wants_relief && !self.has_relief() => {
                format!("a {} follows a curve, so it is traced from a stroke across it", profile.name())
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(cause))
    }
}

/// Each must be one that some type can keep, since a search skips a region that fails.
fn check_limits(types: &[Arc<FeatureType>], settings: &Settings) -> Result<()> {
    for name in settings.limits.iter().map(|limit| limit.parameter.as_str()) {
        let owners = types.iter().filter_map(|feature_type| {
            Some((feature_type, &feature_type.parameters()[feature_type.position_of(name)?]))
        });
        let is_searched = |feature_type: &FeatureType| {
            feature_type.follows().is_none()
                && feature_type.relation(name).is_none()
                && !(feature_type.family() == Family::Cut && name == "height")
        };
        let mut searched = owners.clone().filter(|(feature_type, _)| is_searched(feature_type)).peekable();
        if owners.count() == 0 {
            return Err(Error::Invalid(format!("no type in the search has a parameter `{name}`")));
        } else if searched.peek().is_none() {
            return Err(Error::Invalid(format!("`{name}` is measured or computed, so it cannot be locked or bounded")));
        }
        searched.try_for_each(|(_, parameter)| limits_of(parameter, 1.0, settings).map(drop))?;
    }
    Ok(())
}
