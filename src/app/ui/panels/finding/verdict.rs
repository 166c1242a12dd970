//! How far a result can be trusted, in words and colours.

use bevy_egui::egui::{Color32, Ui};

use crate::Found;
use crate::app::ui::widgets::theme;

/// On real scans nearly nine results in ten are right above the first of these, and about half of the others.
const SURE: f64 = 0.8;
const LIKELY: f64 = 0.5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Sure,
    Unsure,
    Doubtful,
}

impl Verdict {
    pub fn of(found: &Found) -> Self {
        match found.confidence {
            _ if !found.warnings.is_empty() => Self::Doubtful,
            SURE.. => Self::Sure,
            LIKELY.. => Self::Unsure,
            _ => Self::Doubtful,
        }
    }

    pub fn colour(self, ui: &Ui) -> Color32 {
        if self == Self::Sure { theme::of(ui).text } else { theme::of(ui).warning }
    }

    pub fn heading(self, found: &Found) -> String {
        let what = match &found.feature.parts[..] {
            [only] => match only.instance.everyday_name() {
                "text" => "text".into(),
                name if name.ends_with('s') && !name.ends_with("ss") => name.into(),
                name => format!("{} {name}", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" }),
            },
            several => format!("{} features", several.len()),
        };
        match self {
            Self::Sure => format!("Found {what}"),
            Self::Unsure => format!("Perhaps {what}"),
            Self::Doubtful => format!("⚠ Doubtful: {what}"),
        }
    }

    pub fn advice(self) -> Option<&'static str> {
        (self != Self::Sure)
            .then_some("Check that the outline and the height are those of your detail before you accept it.")
    }
}
