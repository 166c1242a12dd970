//! The library as a tree that can be searched, with a picture of each type.

use std::sync::Arc;

use bevy_egui::egui::{self, Color32, RichText, TextureHandle, Ui};

use crate::app::probe::Named;
use crate::app::ui::widgets;
use crate::app::ui::widgets::theme;
use crate::feature::{FormIndex, OutlineRelief};
use crate::geometry::{Vec2, Vec3};
use crate::model::capitalised;
use crate::{Family, FeatureType, Follows, Font, Library, Outline};

/// A thumbnail's side, in pixels and as it is shown.
const PIXELS: usize = 52;
const SIDE: f32 = 26.0;

#[derive(Default)]
pub struct LibraryPanel {
    sought: String,
    thumbnails: Vec<(Arc<FeatureType>, TextureHandle)>,
}

/// What was asked of a type.
pub enum Pick {
    Choose(Arc<FeatureType>),
    Edit(Arc<FeatureType>),
    Derive(Arc<FeatureType>),
    Export(Arc<FeatureType>),
    Remove(Arc<FeatureType>),
}

/// How the tree is used in one workspace.
pub struct Offer<'a> {
    pub library: &'a Library,
    pub chosen: Option<&'a str>,
    /// What a click does, for the tip.
    pub click: &'a str,
}

impl LibraryPanel {
    pub fn show(&mut self, ui: &mut Ui, offer: &Offer<'_>) -> Option<Pick> {
        widgets::caption(ui, "Library");
        ui.add(egui::TextEdit::singleline(&mut self.sought).hint_text("Search").desired_width(f32::INFINITY))
            .named("search types");
        let types = offer.library.shared_types();
        self.thumbnails.retain(|(known, _)| types.iter().any(|feature_type| Arc::ptr_eq(feature_type, known)));
        let mut pick = None;
        // What deforms along a curve or within an outline is sketched or typed, so it stands apart from the rest.
        let group_of = |feature_type: &FeatureType| {
            (feature_type.family(), feature_type.family() == Family::Deform && feature_type.follows().is_some())
        };
        let mut groups = Family::ALL.map(|family| (format!("{family:?}"), (family, false))).to_vec();
        groups.insert(2, ("Curves and outlines".into(), (Family::Deform, true)));
        for (name, group) in groups {
            let members: Vec<&Arc<FeatureType>> = types
                .iter()
                .filter(|feature_type| group_of(feature_type) == group && self.matches(feature_type))
                .collect();
            let colour = if members.is_empty() { theme::of(ui).faint } else { theme::of(ui).text };
            let title = RichText::new(format!("{name} ({})", members.len())).color(colour);
            let header = egui::CollapsingHeader::new(title).id_salt(name).default_open(true);
            header.open((!self.sought.is_empty()).then_some(true)).show_unindented(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                for (feature_type, depth) in in_tree_order(&members) {
                    pick = self.row(ui, offer, feature_type, depth).or(pick.take());
                }
            });
        }
        for problem in offer.library.problems() {
            ui.add(
                egui::Label::new(
                    RichText::new(crate::app::notice::sentence(&problem.to_string()))
                        .small()
                        .color(theme::of(ui).warning),
                )
                .wrap(),
            );
        }
        pick
    }

    fn matches(&self, feature_type: &FeatureType) -> bool {
        let texts = [feature_type.name(), feature_type.about()]
            .into_iter()
            .chain(feature_type.notes().iter().map(String::as_str));
        let all = texts.collect::<Vec<_>>().join(" ").to_lowercase();
        self.sought.to_lowercase().split_whitespace().all(|word| all.contains(word))
    }

    fn row(&mut self, ui: &mut Ui, offer: &Offer<'_>, feature_type: &Arc<FeatureType>, depth: usize) -> Option<Pick> {
        let known =
            self.thumbnails.iter().position(|(known, _)| Arc::ptr_eq(feature_type, known)).unwrap_or_else(|| {
                let texture =
                    ui.ctx().load_texture(feature_type.name(), thumbnail(feature_type), egui::TextureOptions::LINEAR);
                self.thumbnails.push((feature_type.clone(), texture));
                self.thumbnails.len() - 1
            });
        let picture = egui::Image::new((self.thumbnails[known].1.id(), egui::Vec2::splat(SIDE))).corner_radius(4);
        let button = egui::Button::selectable(
            offer.chosen == Some(feature_type.name()),
            (picture, capitalised(feature_type.name())),
        )
        .right_text("");
        let row = ui.horizontal(|ui| {
            ui.spacing_mut().button_padding = egui::vec2(3.0, 1.0);
            ui.add_space(10.0 + 14.0 * depth.min(3) as f32);
            ui.add(button.truncate().min_size(egui::vec2(ui.available_width(), 0.0)))
        });
        let lines = [feature_type.about()]
            .into_iter()
            .chain(feature_type.notes().iter().map(String::as_str))
            .chain([offer.click, "Right-click for more."]);
        let response = row
            .inner
            .on_hover_text(lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"))
            .named(&format!("type {}", feature_type.name()));
        let mut pick = response.clicked().then(|| Pick::Choose(feature_type.clone()));
        response.context_menu(|ui| {
            let is_own = offer.library.file_of(feature_type.name()).is_some();
            for (title, is_enabled, choice) in [
                ("Edit", is_own, Pick::Edit(feature_type.clone())),
                ("Derive a new type", true, Pick::Derive(feature_type.clone())),
                ("Export…", true, Pick::Export(feature_type.clone())),
                ("Remove", is_own, Pick::Remove(feature_type.clone())),
            ] {
                if ui.add_enabled(is_enabled, egui::Button::new(title)).clicked() {
                    pick = Some(choice);
                }
            }
        });
        pick
    }
}

/// Each type after the one that it derives from, with its depth beneath those that are listed.
fn in_tree_order<'a>(members: &[&'a Arc<FeatureType>]) -> Vec<(&'a Arc<FeatureType>, usize)> {
    let parent = |&k: &usize| {
        let name = members[k].derives_from()?;
        (0..members.len()).find(|&other| other != k && members[other].name().eq_ignore_ascii_case(name))
    };
    let path = |k: usize| {
        std::iter::successors(Some(k), parent).take(members.len()).collect::<Vec<_>>().into_iter().rev().collect()
    };
    let mut paths: Vec<Vec<usize>> = (0..members.len()).map(path).collect();
    paths.sort();
    paths.iter().filter_map(|path| Some((members[*path.last()?], path.len() - 1))).collect()
}

/// The type's default shape from above, lit from the upper left.
fn thumbnail(feature_type: &FeatureType) -> egui::ColorImage {
    if !feature_type.has_relief() {
        return solid_thumbnail(feature_type);
    }
    let (values, step) = (feature_type.example(), 1.15 / PIXELS as f64);
    let size = feature_type.size(&values);
    let area = size.xy() / size.xy().max();
    let form = feature_type.unit_shape(&values, None).scaled(area.push(0.22 * area.min() * size.z.signum()));
    let (index, row) = (FormIndex::new(&form), PIXELS + 1);
    let place =
        |k: usize| Vec2::new((k % row) as f64 - 0.5 * PIXELS as f64, 0.5 * PIXELS as f64 - (k / row) as f64) * step;
    let (profile, letter) =
        (feature_type.follows().map(|_| feature_type.profile(&values, None)), lettered(feature_type));
    let height = |place: Vec2| match (&letter, &profile) {
        (Some(letter), _) => 0.07 * size.z.signum() * letter.height(place),
        (_, Some(profile)) => {
            0.1 * size.z.signum() * profile.height((0.9 - (place - Vec2::new(0.65, -0.65)).norm()) / 0.25)
        }
        _ => index.height(place),
    };
    let heights: Vec<f64> = (0..row * row).map(|k| height(place(k))).collect();
    let pixel = |k: usize| {
        let at = k / PIXELS * row + k % PIXELS;
        let [a, b, c, d] = [at, at + 1, at + row, at + row + 1].map(|corner| heights[corner]);
        if feature_type.family() == Family::Cut && (a + b + c + d).abs() > 0.3 * area.min() {
            return theme::INK;
        }
        theme::clay(Vec3::new(a + c - b - d, c + d - a - b, 2.0 * step).normalize())
    };
    egui::ColorImage::new([PIXELS; 2], (0..PIXELS * PIXELS).map(pixel).collect::<Vec<Color32>>())
}

/// The same for a solid, with what it cuts in shadow. One that has no outline shows as the edge of a part.
fn solid_thumbnail(feature_type: &FeatureType) -> egui::ColorImage {
    let (size, row) = (feature_type.size(&feature_type.example()), PIXELS + 2);
    let step = 1.4 * size.xy().max() / PIXELS as f64;
    let place =
        |k: usize| [(k % row) as f64 - 0.5 * row as f64, 0.5 * row as f64 - (k / row) as f64].map(|own| own * step);
    let places = Vec::from_iter((0..row * row).map(place));
    let edge = || places.iter().map(|[x, y]| (y - x).clamp(-0.2 * size.x, 0.2 * size.x) - 0.2 * size.x).collect();
    let heights: Vec<f64> = feature_type
        .relief(&[("height", size.z)], &places)
        .or_else(|_| feature_type.relief(&[], &places))
        .ok()
        .filter(|own| own.iter().any(|height| *height != 0.0))
        .unwrap_or_else(edge);
    let pixel = |k: usize| {
        let at = k / PIXELS * row + k % PIXELS;
        let [a, b, c, d] = [at, at + 2, at + 2 * row, at + 2 * row + 2].map(|corner| heights[corner]);
        let slope = Vec2::new(a + c - b - d, c + d - a - b).cap_magnitude(8.0 * step);
        let lit = theme::clay(slope.push(4.0 * step).normalize());
        if a + d < 0.0 { lit.lerp_to_gamma(theme::INK, 0.45) } else { lit }
    };
    egui::ColorImage::new([PIXELS; 2], (0..PIXELS * PIXELS).map(pixel).collect())
}

/// A letter about one high, for a type that follows an outline.
fn lettered(feature_type: &FeatureType) -> Option<OutlineRelief> {
    let blend = feature_type.position_of("blend").filter(|_| feature_type.follows() == Some(Follows::Outline))?;
    let (Outline(letter), mut values) = (Outline::text("R", &Font::default()).ok()?, feature_type.example());
    feature_type.set_size(&mut values, Vec3::new(0.6, 0.8, 1.0));
    values[blend] = 0.12;
    Some(feature_type.outline_relief(&values, &letter.centred(), 0.05))
}
