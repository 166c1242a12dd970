//! Colours and sizes.

use bevy_egui::egui::{self, Color32, FontId, Margin, Stroke, TextStyle};

use crate::geometry::Vec3;

/// The colours that differ between the dark theme and the light one.
pub struct Palette {
    pub backdrop: Color32,
    pub panel: Color32,
    pub bar: Color32,
    pub text: Color32,
    pub faint: Color32,
    /// For text and thin lines on a panel.
    pub accent: Color32,
    pub warning: Color32,
    pub problem: Color32,
    /// Behind what is chosen.
    chosen: Color32,
    button: Color32,
    rail: Color32,
}

const DARK: Palette = Palette {
    backdrop: Color32::from_rgb(44, 48, 56),
    panel: Color32::from_rgb(29, 32, 38),
    bar: Color32::from_rgb(22, 24, 29),
    text: Color32::from_rgb(222, 226, 232),
    faint: Color32::from_rgb(150, 157, 169),
    accent: ACCENT,
    warning: Color32::from_rgb(255, 204, 92),
    problem: Color32::from_rgb(255, 128, 120),
    chosen: Color32::from_rgb(140, 76, 24),
    button: Color32::from_rgb(52, 57, 67),
    rail: Color32::from_rgb(66, 72, 85),
};

const LIGHT: Palette = Palette {
    backdrop: Color32::from_rgb(196, 203, 213),
    panel: Color32::from_rgb(244, 245, 247),
    bar: Color32::from_rgb(255, 255, 255),
    text: Color32::from_rgb(14, 17, 22),
    faint: Color32::from_rgb(78, 85, 98),
    accent: Color32::from_rgb(186, 80, 0),
    warning: Color32::from_rgb(138, 90, 0),
    problem: Color32::from_rgb(186, 24, 24),
    chosen: Color32::from_rgb(255, 208, 164),
    button: Color32::from_rgb(224, 227, 233),
    rail: Color32::from_rgb(204, 209, 218),
};

pub const ACCENT: Color32 = Color32::from_rgb(255, 146, 56);
pub const SELECTION: Color32 = Color32::from_rgb(38, 132, 255);
/// Edges and lettering on the pale model.
pub const INK: Color32 = DARK.bar;
/// Handles, and the halo round lines on the model.
pub const PAPER: Color32 = Color32::WHITE;
/// Thin lines that must show on the model and on either backdrop.
pub const LEADER: Color32 = Color32::from_gray(120);
/// What a search's candidates are drawn on.
pub const STAGE: Color32 = Color32::from_rgb(10, 18, 40);
/// A map's colours for low, level and high.
pub const MAP: [Color32; 3] = [Color32::from_rgb(16, 84, 214), Color32::from_gray(237), Color32::from_rgb(214, 40, 24)];
pub const AXES: [Color32; 3] =
    [Color32::from_rgb(236, 84, 88), Color32::from_rgb(112, 190, 64), Color32::from_rgb(72, 146, 250)];

/// A problem on the pale model.
pub const FLAW: Color32 = Color32::from_rgb(222, 36, 36);

/// What a parameter does to a control point, or an edit to a section.
pub const CHANGE: Color32 = Color32::from_rgb(40, 190, 110);

/// They show on the pale model and on the dark panels alike.
const TYPE_COLOURS: [Color32; 12] = [
    Color32::from_rgb(240, 110, 20),
    Color32::from_rgb(30, 136, 229),
    Color32::from_rgb(30, 160, 80),
    Color32::from_rgb(226, 60, 120),
    Color32::from_rgb(150, 100, 235),
    Color32::from_rgb(0, 165, 175),
    Color32::from_rgb(200, 160, 0),
    Color32::from_rgb(165, 110, 80),
    Color32::from_rgb(220, 60, 50),
    Color32::from_rgb(120, 160, 30),
    Color32::from_rgb(90, 110, 240),
    Color32::from_rgb(200, 80, 200),
];

pub fn colour_of(library: &crate::Library, feature_type: &str) -> Color32 {
    let by_letters = feature_type.bytes().map(usize::from).sum();
    TYPE_COLOURS
        [library.types().position(|known| known.name() == feature_type).unwrap_or(by_letters) % TYPE_COLOURS.len()]
}

/// None is the orange of one's own selection.
pub fn of_designer(id: crate::DesignerId) -> Color32 {
    const ORDER: [usize; 8] = [3, 2, 4, 5, 11, 6, 10, 9];
    TYPE_COLOURS[ORDER[(id.0 % 8) as usize]]
}

pub fn palette(is_light: bool) -> &'static Palette {
    if is_light { &LIGHT } else { &DARK }
}

pub fn of(context: &egui::Context) -> &'static Palette {
    palette(context.theme() == egui::Theme::Light)
}

pub fn apply(context: &egui::Context) {
    let mut fonts = egui::FontDefinitions::default();
    egui_phosphor::add_to_fonts(&mut fonts, egui_phosphor::Variant::Regular);
    context.set_fonts(fonts);
    context.all_styles_mut(|style| {
        for (text, size) in
            [(TextStyle::Body, 14.0), (TextStyle::Button, 14.0), (TextStyle::Small, 12.0), (TextStyle::Heading, 20.0)]
        {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        style.spacing.item_spacing = egui::vec2(8.0, 6.0);
        style.spacing.button_padding = egui::vec2(9.0, 3.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        // The renderer blends in linear light, which makes a fade grey and dark text thin.
        style.spacing.scroll.fade.strength = 0.0;
        if !style.visuals.dark_mode {
            style.visuals.text_options.color_transfer_function = egui::epaint::FontColorTransferFunction::Gamma(0.45);
        }
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
        let (own, visuals) = (palette(!style.visuals.dark_mode), &mut style.visuals);
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (own.panel, own.panel, own.bar);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (own.chosen, Stroke::new(1.0, own.text));
        (visuals.weak_text_color, visuals.hyperlink_color) = (Some(own.faint), own.accent);
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        (widgets.noninteractive.fg_stroke.color, widgets.inactive.fg_stroke.color) = (own.text, own.text);
        widgets.noninteractive.bg_stroke.color = own.button;
        (widgets.inactive.weak_bg_fill, widgets.inactive.bg_fill) = (own.button, own.rail);
        (widgets.hovered.weak_bg_fill, widgets.open.weak_bg_fill) = (own.rail, own.rail);
        for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open] {
            state.corner_radius = 4.into();
        }
    });
}

pub fn bar(context: &egui::Context) -> egui::Frame {
    egui::Frame::new().fill(of(context).bar).inner_margin(Margin::symmetric(10, 6))
}

pub fn panel(context: &egui::Context) -> egui::Frame {
    egui::Frame::new().fill(of(context).panel).inner_margin(14)
}

/// For what floats over the model.
pub fn card(context: &egui::Context) -> egui::Frame {
    panel(context).inner_margin(4).corner_radius(7)
}

/// The model's material for pictures that the interface draws itself. `normal` is as the viewer sees it.
pub fn clay(normal: Vec3) -> Color32 {
    let light = 0.3 + 0.62 * normal.dot(&Vec3::new(-0.55, 0.6, 0.58)).max(0.0) + 0.1 * normal.z.abs();
    let [red, green, blue] = [222.0, 218.0, 210.0].map(|full: f64| (full * light) as u8);
    Color32::from_rgb(red, green, blue)
}

/// That of a helper volume, near to what slicers use.
pub fn of_face(kind: crate::FaceKind) -> Color32 {
    use crate::FaceKind::*;
    match kind {
        Plane => Color32::from_rgb(150, 160, 170),
        Cylinder => SELECTION,
        Cone => Color32::from_rgb(30, 190, 210),
        Sphere => Color32::from_rgb(150, 100, 240),
        Torus => CHANGE,
        Extrusion => Color32::from_rgb(220, 200, 40),
        Spline => ACCENT,
        Facet => FLAW,
    }
}

pub fn of_role(role: crate::geometry::Role) -> Color32 {
    use crate::geometry::Role;
    match role {
        Role::Negative => Color32::from_rgb(150, 90, 220),
        Role::Modifier => Color32::from_rgb(235, 205, 40),
        Role::SupportBlocker => Color32::from_rgb(235, 70, 70),
        Role::SupportEnforcer | Role::Support => Color32::from_rgb(70, 120, 250),
        Role::Unprinted => Color32::from_rgb(140, 140, 140),
    }
}
