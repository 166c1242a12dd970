//! Undo is one's own.

use super::*;
use crate::solids::{block, extrude};

#[test]
fn undo_takes_back_a_whole_drag_and_leaves_what_others_did_meanwhile() {
    let (model, [own, theirs]) = bumps([[-10.0, 0.0], [10.0, 0.0]]);
    let team = Team::new(model);
    let [a, b] = team.guests();
    for height in [1.5, 2.0, 2.5] {
        a.amend(&set(own, "height", height)).and(b.apply(&set(theirs, "height", -height))).unwrap();
    }
    let heights = || [own, theirs].map(|id| value(&team.agreed(&[&a, &b]), id, "height"));
    assert!(a.undo().unwrap() && !a.undo().unwrap());
    assert_eq!(heights(), [1.0, -2.5]);
    assert!(b.undo().unwrap() && a.redo().unwrap() && !a.redo().unwrap());
    assert_eq!(heights(), [2.5, -2.0]);
}

#[test]
fn a_step_that_another_has_built_on_is_skipped() {
    let (model, [first]) = bumps([[-10.0, 0.0]]);
    let team = Team::new(model.clone());
    let [a, b] = team.guests();
    a.apply(&set(first, "height", 2.0)).unwrap();
    let [changed, followed] = [0.0, 10.0].map(|x| a.apply(&bump(&model, [x, 10.0])).unwrap());
    let follower = b.apply(&bump(&model, [0.0, -10.0])).unwrap();
    b.apply(&set(changed, "width", 4.0)).unwrap();
    b.apply(&Command::Link {
        feature: follower,
        parameter: "height".into(),
        formula: Some(format!("f{followed}.height")),
    })
    .unwrap();
    assert!(a.undo().unwrap_err().to_string().ends_with("feature 4 depends on feature 3, which would be missing"));
    assert!(a.undo().unwrap_err().to_string().ends_with("another designer has changed feature 2 since"));
    // A lock only puts it off.
    b.hold(&[first]).unwrap();
    assert_eq!(conflict(a.undo()), "B holds feature 1");
    b.hold(&[]).unwrap();
    assert!(a.undo().unwrap());
    let model = team.agreed(&[&a, &b]);
    assert_eq!(
        (model.features().count(), value(&model, first, "height"), value(&model, changed, "width")),
        (4, 1.0, 4.0)
    );
}

#[test]
fn undoing_a_pull_takes_along_what_another_has_put_on_its_face() {
    let model = block();
    let (pull, team) = (placing(&model, stamp("pull", &[("height", 3.0)]), [0.0; 3], None), Team::new(model));
    let [a, b] = team.guests();
    a.apply(&pull).unwrap();
    let pulled = team.agreed(&[&a, &b]);
    let id = b.apply(&placing(&pulled, stamp("bump", &size(6.0, 6.0, 1.0)), [10.0, 10.0, 3.0], None)).unwrap();
    team.agreed(&[&a, &b]);
    assert!(a.undo().unwrap());
    let model = team.agreed(&[&a, &b]);
    assert!(model.feature(id).unwrap().at()[2].abs() < 1e-9 && model.feature(id).unwrap().flaws().is_empty());
}

#[test]
fn undo_joins_no_group_that_has_come_about_since() {
    let mut model = block();
    let ids = [-15.0, -5.0, 5.0, 15.0].map(|x| extrude(&mut model, [x, 0.0, 0.0], [4.0, 4.0, 2.0]));
    model.apply(&Command::LinkAll(ids[..2].into())).unwrap();
    let team = Team::new(model);
    let [a, b] = team.guests();
    a.apply_all(&[Command::Detach(ids[0]), Command::Detach(ids[1])]).unwrap();
    b.apply(&Command::LinkAll(ids[2..].into())).unwrap();
    assert!(a.undo().unwrap_err().to_string().contains("would be linked with feature 3"));
    assert!(b.undo().unwrap() && team.agreed(&[&a, &b]).features().all(|own| own.siblings().is_empty()));
}

/// The points that close a hole are numbered in the order of the holes.
#[test]
fn no_hole_is_redone_onto_the_points_of_another() {
    use crate::support::sheets::{Place, outside_slot, punched};
    let outside = |place: Place| outside_slot(Place::new(place.x.abs() - 9.0, place.y), 5.0, 5.0);
    let model = Model::new(punched(91, 18.0, outside, |place| 0.01 * place.norm_squared()));
    let hole = |x: f64| {
        let selection = relievo::Selection::ball([x, 0.0, 0.8], 6.0);
        model.recognize(&selection, &relievo::Library::built_in(), &Default::default()).unwrap().command()
    };
    let team = Team::new(model.clone());
    let [a, b] = team.guests();
    for (guest, x) in [(&a, -9.0), (&b, 9.0)] {
        assert!(guest.apply(&hole(x)).is_ok() && guest.undo().unwrap());
    }
    assert!(a.redo().unwrap() && b.redo().unwrap_err().to_string().contains("has recognised a hole since"));
    b.apply(&hole(9.0)).unwrap();
    assert!(a.undo().unwrap_err().to_string().contains("depends on that hole"));
    assert!(mesh_of(&team.agreed(&[&a, &b])) == mesh_of(&model));
}
