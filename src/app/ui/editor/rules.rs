//! What a type is for, and its relations and constraints.

use bevy_egui::egui::{self, Ui};

use super::bench::Bench;
use super::{number, removable, text_row, widgets};
use crate::app::probe::Named;
use crate::feature::authoring::{Continuity, Symmetry, continuity};
use crate::feature::{Constraint, Definition, Extent, Sides, Topology};
use crate::model::capitalised;
use crate::{Family, Follows, Nature};

pub fn show(ui: &mut Ui, draft: &mut Definition, inherited: &Definition, bench: &Bench) {
    text_row(ui, "About", &mut draft.about, "What it looks like, in a sentence");
    if draft.parts.is_empty() {
        let families = [
            ("Deform", "It raises or sinks the surface.", Family::Deform),
            ("Cut", "It makes a hole right through, in the shape of its rim with any bays filled in.", Family::Cut),
            ("Transition", "It joins two surfaces.", Family::Transition),
        ];
        draft.family = widgets::choice(ui, "Family", draft.family.unwrap_or_default(), families).or(draft.family);
    }
    if draft.follows == Some(Follows::Curve) {
        let sides = [
            ("Flush", "One surface runs on beneath it.", Sides::Flush),
            ("Stepped", "The surface on its left is level with its peak.", Sides::Stepped),
            ("Angled", "The surfaces on either side meet at an angle at its peak.", Sides::Angled),
        ];
        draft.sides = widgets::choice(ui, "Sides", draft.sides.unwrap_or_default(), sides).or(draft.sides);
    }
    let natures = [
        ("Additive", "It is only ever raised.", Nature::Additive),
        ("Subtractive", "It is only ever sunk.", Nature::Subtractive),
        ("Substitutive", "It may be either.", Nature::Substitutive),
    ];
    draft.nature = widgets::choice(ui, "Nature", draft.nature.unwrap_or_default(), natures).or(draft.nature);

    for (title, lines, kept, first) in [
        ("note", &mut draft.notes, inherited.notes.len(), ""),
        ("relation", &mut draft.relations, inherited.relations.len(), "width = 0.5 * length"),
    ] {
        widgets::caption(ui, &format!("{title}s"));
        ui.push_id(title, |ui| removable(ui, lines, kept, line));
        lines
            .extend(ui.button(format!("Add a {title}")).named(&format!("add {title}")).clicked().then(|| first.into()));
    }

    widgets::caption(ui, "It must");
    removable(ui, &mut draft.constraints, inherited.constraints.len(), |ui, constraint| match constraint {
        Constraint::Holds(text) => {
            ui.label("keep");
            line(ui, text);
        }
        Constraint::PassesThrough(x, y, z) => {
            ui.label("pass through")
                .on_hover_text("In fractions of its length, width and height, from the middle of its base.");
            [x, y, z].into_iter().for_each(|fraction| _ = number(ui, fraction, 0.005));
        }
        other => _ = ui.add(egui::Label::new(other.to_string()).wrap()),
    });
    ui.menu_button("Add a constraint", |ui| {
        for constraint in
            offered().into_iter().filter(|constraint| !draft.constraints.contains(constraint)).collect::<Vec<_>>()
        {
            draft.constraints.extend(
                ui.button(capitalised(&constraint.to_string().replace('`', ""))).clicked().then_some(constraint),
            );
        }
    });
    if let Some(order) =
        bench.finished().and_then(|finished| continuity(&finished.unit_shape(&finished.example(), None)))
    {
        ui.weak(format!("At its defaults it meets its base with {order:?} continuity."));
    }
}

fn line(ui: &mut Ui, text: &mut String) {
    ui.add(egui::TextEdit::singleline(text).desired_width(f32::INFINITY));
}

fn offered() -> Vec<Constraint> {
    let mut all = vec![Constraint::Holds("abs(height) < 0.5 * width".into()), Constraint::PassesThrough(0.0, 0.0, 1.0)];
    all.extend([Symmetry::EndToEnd, Symmetry::SideToSide, Symmetry::HalfTurn].map(Constraint::Symmetric));
    all.extend([Continuity::G0, Continuity::G1, Continuity::G2].map(Constraint::Continuity));
    all.extend([Topology::Internal, Topology::Border, Topology::Channel, Topology::Isolated].map(Constraint::Topology));
    all.extend([Extent::Completely, Extent::Partially].map(Constraint::OnModel));
    all.extend([Constraint::NoOverlap, Constraint::NoSplit]);
    all
}
