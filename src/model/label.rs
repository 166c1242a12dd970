//! A feature's name, and whether it is hidden or locked.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Content, Feature, FeatureId, Instance};
use crate::{Error, Result};

const LONGEST_NAME: usize = 200;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Label {
    name: String,
    pub is_hidden: bool,
    pub is_locked: bool,
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Label {
    pub fn rename(&mut self, name: &str) -> Result<()> {
        if name.chars().count() > LONGEST_NAME || name.trim().contains(char::is_control) {
            return Err(Error::Invalid(format!("a name is one line of at most {LONGEST_NAME} letters")));
        }
        self.name = name.trim().into();
        Ok(())
    }
}

impl Content {
    pub(super) fn label_mut(&mut self, id: FeatureId) -> Result<&mut Label> {
        self.feature(id)?;
        Ok(self.labels.entry(id).or_default())
    }

    /// Whether it, or what it rides on, is hidden.
    pub fn is_hidden(&self, id: FeatureId) -> bool {
        self.lineage(id).any(|id| self.labels.get(&id).is_some_and(|label| label.is_hidden))
    }

    pub fn is_locked(&self, id: FeatureId) -> bool {
        self.labels.get(&id).is_some_and(|label| label.is_locked)
    }

    pub(super) fn hides_any(&self) -> bool {
        self.labels.values().any(|label| label.is_hidden)
    }

    /// With nothing hidden.
    pub(super) fn revealed(&self) -> Cow<'_, Self> {
        match self.hides_any() {
            true => Cow::Owned(Self { labels: Default::default(), ..self.clone() }),
            false => Cow::Borrowed(self),
        }
    }

    /// Without what is hidden.
    pub(super) fn shown(&self) -> Self {
        let mut shown = self.revealed().into_owned();
        shown.features.retain(|&id, _| !self.is_hidden(id));
        shown
    }

    /// What was locked `before`, and still is, must be as it was.
    pub(super) fn check_locks(&self, before: &Self) -> Result<()> {
        let is_same = |a: &Instance, b: &Instance| {
            (&a.values, a.pose, a.attachment, a.manner, a.mouths)
                == (&b.values, b.pose, b.attachment, b.manner, b.mouths)
                && (&a.guide, &a.variations, &a.links) == (&b.guide, &b.variations, &b.links)
        };
        let mut locked = before.features.iter().filter(|(id, _)| before.is_locked(**id) && self.is_locked(**id));
        match locked.find(|(id, was)| !self.features.get(id).is_some_and(|now| is_same(was, now))) {
            Some((id, _)) => Err(Error::Invalid(format!("feature {id} is locked; unlock it first"))),
            None => Ok(()),
        }
    }
}

impl<'a> Feature<'a> {
    /// The name that it was [given](crate::Command::Rename), if any.
    pub fn name(&self) -> Option<&'a str> {
        self.model.content().labels.get(&self.id).map(|label| label.name.as_str()).filter(|name| !name.is_empty())
    }

    /// Its name, or else what it spells, or else its type and id.
    #[cfg(feature = "app")]
    pub(crate) fn title(&self) -> String {
        let spelt = || Some(format!("“{}”", self.text()?.split_whitespace().collect::<Vec<_>>().join(" ")));
        spelt().filter(|_| self.name().is_none()).unwrap_or_else(|| self.plain_title())
    }

    /// Its name, or else its type and id.
    pub(crate) fn plain_title(&self) -> String {
        self.name().map_or_else(|| format!("{} {}", capitalised(self.feature_type().name()), self.id), String::from)
    }

    /// Whether it, or what it rides on, is [left out](crate::Command::Hide) of the shape.
    pub fn is_hidden(&self) -> bool {
        self.model.content().is_hidden(self.id)
    }

    /// Whether it is [kept from changing](crate::Command::Lock).
    pub fn is_locked(&self) -> bool {
        self.model.content().is_locked(self.id)
    }
}
