//! The controls of the clipping plane.

use bevy_egui::egui::{self, Ui};

use crate::app::probe::Named;
use crate::app::ui::UiContext;
use crate::app::view::viewing::Clip;
use crate::geometry::Vec3 as Point;

/// Through the selected feature or else the middle of the model, with the side that faces the eye taken away.
fn across(ui_context: &UiContext<'_>, axis: usize) -> Option<Clip> {
    let middle =
        ui_context.overview.selected.map(|own| own.at().into()).or(ui_context.overview.surface.map(|own| own.centre));
    Some(Clip {
        axis,
        position: middle.map(|own: Point| own[axis])?,
        hides_higher: ui_context.orbit.frame().z[axis] > 0.0,
    })
}

/// A new plane runs along the selected feature's axis, or else stands upright, and faces the eye as well as it can.
pub fn toggle(ui_context: &mut UiContext<'_>) {
    let entity = ui_context.overview.selected.and_then(|own| ui_context.overview.entity(own.id()));
    let (up, back) =
        (entity.map_or(ui_context.orbit.model_from_upright(Point::z()), |own| own.up), ui_context.orbit.frame().z);
    let axis = (0..3).filter(|&axis| axis != up.iamax()).max_by(|&a, &b| back[a].abs().total_cmp(&back[b].abs()));
    ui_context.viewing.clip =
        axis.filter(|_| ui_context.viewing.clip.is_none()).and_then(|axis| across(ui_context, axis));
}

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    let Some((mut clip, surface)) = ui_context.viewing.clip.zip(ui_context.overview.surface) else { return };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.label(" Clip ");
        for (axis, title) in ["X", "Y", "Z"].into_iter().enumerate() {
            if ui.selectable_label(clip.axis == axis, title).named(&format!("clip {title}")).clicked() {
                clip = across(ui_context, axis).unwrap_or(clip);
            }
        }
        let (middle, half) = (surface.centre[clip.axis], 0.51 * surface.size[clip.axis]);
        ui.spacing_mut().slider_width = 150.0;
        let slider =
            egui::Slider::new(&mut clip.position, middle - half..=middle + half).clamping(egui::SliderClamping::Never);
        ui.add(slider.smart_aim(false).show_value(false)).named("clip position");
        ui.add_sized([80.0, 20.0], ui_context.overview.ruler.field(&mut clip.position, 0.1 * half)).named("clip field");
        clip.hides_higher ^= ui.button("Flip").on_hover_text("Shows the other side.").named("clip flip").clicked();
    });
    ui_context.viewing.clip = Some(clip);
}
