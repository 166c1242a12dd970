//! A feature's name, and whether it is hidden or locked.

use std::borrow::Cow;

use crate::model::{Content, FeatureId, Instance};
use crate::{Error, Result};

const LONGEST_NAME: usize = 200;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label {
    pub name: String,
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
            return Err(Error::Invalid(format!("a name is one line of at most {LONGEST_NAME} characters")));
        }
        self.name = name.trim().into();
        Ok(())
    }
}

impl Content {
    pub(in crate::model) fn label_mut(&mut self, id: FeatureId) -> Result<&mut Label> {
        self.feature(id)?;
        Ok(self.labels.entry(id).or_default())
    }

    /// Whether it, or what it is nested on, is hidden.
    pub fn is_hidden(&self, id: FeatureId) -> bool {
        self.lineage(id).any(|id| self.labels.get(&id).is_some_and(|label| label.is_hidden))
    }

    pub fn is_locked(&self, id: FeatureId) -> bool {
        self.labels.get(&id).is_some_and(|label| label.is_locked)
    }

    pub(in crate::model) fn hides_any(&self) -> bool {
        self.labels.values().any(|label| label.is_hidden)
    }

    /// With nothing hidden. A hidden direct edit stays away, since everything else lies where it does without that.
    pub(in crate::model) fn revealed(&self) -> Cow<'_, Self> {
        match self.hides_any() {
            true => {
                let mut revealed = Self { labels: Default::default(), ..self.clone() };
                revealed.features.retain(|&id, feature| !(feature.kind.moves_base() && self.is_hidden(id)));
                Cow::Owned(revealed)
            }
            false => Cow::Borrowed(self),
        }
    }

    /// Without what is hidden.
    pub(in crate::model) fn shown(&self) -> Self {
        let mut shown = self.revealed().into_owned();
        shown.features.retain(|&id, _| !self.is_hidden(id));
        shown
    }

    /// What was locked `before`, and still is, must be as it was.
    pub(in crate::model) fn check_locks(&self, before: &Self) -> Result<()> {
        let is_same = |a: &Instance, b: &Instance| {
            (&a.values, a.pose, a.attachment, a.options, &a.kind, &a.links, &a.dimensions)
                == (&b.values, b.pose, b.attachment, b.options, &b.kind, &b.links, &b.dimensions)
        };
        let mut locked = before.features.iter().filter(|(id, _)| before.is_locked(**id) && self.is_locked(**id));
        match locked.find(|(id, was)| !self.features.get(id).is_some_and(|now| is_same(was, now))) {
            Some((id, _)) => Err(Error::Invalid(format!("feature {id} is locked; unlock it first"))),
            None => Ok(()),
        }
    }
}
