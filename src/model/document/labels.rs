//! A feature's name, and whether it is hidden or locked.

use crate::model::Feature;
use crate::model::data::label::capitalised;

impl<'a> Feature<'a> {
    /// The name that it was [given](crate::Command::Rename), if any.
    pub fn name(&self) -> Option<&'a str> {
        self.model.content().labels.get(&self.id).map(|label| label.name.as_str()).filter(|name| !name.is_empty())
    }

    /// Its name, or else what it spells, or else its type and id.
    pub(crate) fn title(&self) -> String {
        let spelt = || Some(format!("“{}”", self.text()?.split_whitespace().collect::<Vec<_>>().join(" ")));
        spelt().filter(|_| self.name().is_none()).unwrap_or_else(|| self.plain_title())
    }

    /// The same in the window, which calls a recognised feature what it looks like.
    #[cfg(feature = "app")]
    pub(crate) fn caption(&self) -> String {
        match self.name().or(self.text()) {
            Some(_) => self.title(),
            None => format!("{} {}", capitalised(self.instance.everyday_name()), self.id),
        }
    }

    /// Its name, or else its type and id.
    pub(crate) fn plain_title(&self) -> String {
        self.name().map_or_else(|| format!("{} {}", capitalised(self.feature_type().name()), self.id), String::from)
    }

    /// Whether it, or what it is nested on, is [left out](crate::Command::Hide) of the shape.
    pub fn is_hidden(&self) -> bool {
        self.model.content().is_hidden(self.id)
    }

    /// Whether it is [kept from changing](crate::Command::Lock).
    pub fn is_locked(&self) -> bool {
        self.model.content().is_locked(self.id)
    }
}
