//! The tool in hand, and what it places.

use crate::model::Touch;
use crate::{Command, FeatureType, Library, Model, Stamp};

/// A new feature is at most this share of the view's height long.
const IN_VIEW: f64 = 0.2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    Select,
    #[default]
    Lasso,
    Place,
}

impl Tool {
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Select => "Click a feature to select it, and then drag it to move it. Drag elsewhere to orbit",
            Self::Lasso => "Drag a loop round a feature. Right-drag to orbit",
            Self::Place => "Choose a type in the library, and click on the surface",
        }
    }
}

#[derive(Default)]
pub struct Tools {
    pub chosen: Tool,
    /// It outlives the model that it was copied from, so it can be pasted onto another.
    pub clipboard: Option<Stamp>,
    /// The name of the type to place. If the library has none such, it is the first.
    type_name: String,
    pub is_pasting: bool,
}

impl Tools {
    pub fn take_type(&mut self, name: &str) {
        (self.chosen, self.type_name, self.is_pasting) = (Tool::Place, name.into(), false);
    }

    pub fn take_clipboard(&mut self) {
        (self.chosen, self.is_pasting) = (Tool::Place, true);
    }

    /// The type that a click would place.
    pub fn type_in_hand<'a>(&self, library: &'a Library) -> Option<&'a FeatureType> {
        let named = library.types().find(|kind| kind.name() == self.type_name).or(library.types().next());
        named.filter(|_| self.chosen == Tool::Place && !self.is_pasting)
    }

    pub fn hint(&self) -> String {
        match self.chosen {
            Tool::Place if self.is_pasting => "Click on the surface to paste the copy. Drag to orbit".into(),
            Tool::Place => "Click on the surface to place the chosen type. Drag to orbit".into(),
            tool => tool.purpose().into(),
        }
    }

    /// Puts what is in hand at `touch`, and takes up the tool that adjusts it. `in_view` is the view's height there.
    pub fn place(&mut self, model: &Model, library: &Library, touch: Touch, in_view: f64) -> Option<Command> {
        let carrier = touch.origin.owner.and_then(|owner| model.feature(owner));
        let room = carrier.map_or(f64::MAX, |carrier| 0.4 * carrier.instance.size().xy().min());
        let stamp = match self.clipboard.as_ref().filter(|_| self.is_pasting) {
            Some(copied) => copied.clone(),
            None => Stamp::new(self.type_in_hand(library)?, model.usual_length(room.min(IN_VIEW * in_view))),
        };
        let [length, width, _] = stamp.size();
        let at = model.location_for(touch, [length, width]).ok()?;
        self.chosen = Tool::Select;
        Some(Command::Place { stamp: Box::new(stamp), at })
    }
}
