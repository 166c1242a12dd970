//! The cases of chapter 4 and §5.4 of Yang's thesis. A guest that has not looked at the model since another's edit makes
//! its own concurrently with that.

use relievo::Curve;

use super::*;
use crate::solids::{BLOCK, DISC, assert_solid, block, extrude, put, rectangle};

fn extrusion(model: &Model, at: [f64; 3], [length, width, height]: [f64; 3]) -> Command {
    model.sketch(&kind("extrusion"), &[rectangle(at, length, width)], &[("height", height)]).unwrap()
}

fn solid(model: &Model, name: &str, values: &[(&str, f64)], at: [f64; 3]) -> Command {
    let stamp = stamp(name, values);
    Command::Place { at: model.locate_for(at, [stamp.size()[0], stamp.size()[1]]).unwrap(), stamp: Box::new(stamp) }
}

const BLIND: [(&str, f64); 3] = [("diameter", 2.0), ("height", -1.0), ("through", 0.0)];

/// Equation 4.1 and figure 4.1. Descendants count too, since they move with it.
#[test]
fn a_lock_covers_a_feature_its_parent_its_descendants_and_what_is_linked() {
    let mut model = block();
    let step = extrude(&mut model, [-8.0, 0.0, 0.0], [16.0, 30.0, 3.0]);
    let boss = put(&mut model, "boss", &[("diameter", 6.0), ("height", 2.0)], [-8.0, 6.0, 3.0]);
    let hole = put(&mut model, "screw hole", &BLIND, [-8.0, 6.0, 5.0]);
    let [rib, follower, twin, measured] =
        [-12.0, -4.0, 4.0, 12.0].map(|y| extrude(&mut model, [12.0, y, 0.0], [8.0, 2.0, 2.0]));
    let link = Command::Link { feature: follower, parameter: "height".into(), formula: Some(format!("f{rib}.height")) };
    model.apply_all(&[link, Command::LinkAll(vec![twin, measured])]).unwrap();
    let team = Team::new(model);
    let [a, b] = team.guests();
    for (wanted, scope) in [
        (step, vec![step, boss, hole]),
        (boss, vec![step, boss, hole]),
        (hole, vec![boss, hole]),
        (rib, vec![rib, follower]),
        (follower, vec![rib, follower]),
        (twin, vec![twin, measured]),
    ] {
        a.hold(&[wanted]).unwrap();
        assert_eq!(holds(&team, "A"), scope);
    }
    a.hold(&[hole]).unwrap();
    assert_eq!(conflict(b.apply(&set(boss, "height", 3.0))), format!("A holds feature {boss}"));
    assert!(conflict(b.apply(&set(step, "height", 4.0))).starts_with("A holds"));
    b.apply(&set(rib, "height", 3.0)).unwrap();
    assert_eq!(value(&team.agreed(&[&a, &b]), follower, "height"), 3.0);
}

/// §4.2.2 and algorithm 1. The host's order stands for the thesis's order of sites.
#[test]
fn of_two_who_want_one_feature_the_first_gets_it_until_they_let_go_or_leave() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let [a, b] = team.guests();
    a.amend(&set(id, "height", 2.0)).unwrap();
    assert_eq!(conflict(b.amend(&set(id, "height", 3.0))), "A holds feature 1");
    assert_eq!(b.designers()[0].holds, [id]);
    a.release();
    until(|| b.amend(&set(id, "height", 3.0)).ok());
    assert_eq!(conflict(a.apply(&Command::Delete(id))), "B holds feature 1");
    assert_eq!(value(&team.agreed(&[&a, &b]), id, "height"), 3.0);
    drop(b);
    until(|| a.apply(&Command::Delete(id)).ok());
}

/// Algorithm 2.
#[test]
fn a_new_feature_needs_the_one_that_it_stands_on() {
    let mut model = block();
    let step = extrude(&mut model, [0.0; 3], [20.0, 20.0, 3.0]);
    let (hole, team) = (solid(&model, "screw hole", &BLIND, [0.0, 0.0, 3.0]), Team::new(model));
    let [a, b] = team.guests();
    a.hold(&[step]).unwrap();
    assert_eq!(conflict(b.apply(&hole)), "A holds feature 1");
    a.hold(&[]).unwrap();
    assert_eq!(b.apply(&hole).unwrap(), FeatureId(2));
}

/// Figure 4.2. Each of the two wants both features, in the opposite order.
#[test]
fn a_change_never_overtakes_its_feature_and_nobody_waits_for_ever() {
    let (model, [first]) = bumps([[-10.0, 0.0]]);
    let (new, team) = (bump(&model, [10.0, 0.0]), Team::new(model));
    let [a, b, c] = team.guests();
    let second = a.apply(&new).unwrap();
    b.apply(&set(second, "height", 2.0)).unwrap();
    assert_eq!(value(&team.agreed(&[&a, &b, &c]), second, "height"), 2.0);
    let granted = std::thread::scope(|scope| {
        let asking =
            [(&a, [first, second]), (&b, [second, first])].map(|(guest, ids)| scope.spawn(move || guest.hold(&ids)));
        asking.map(|own| own.join().unwrap().is_ok())
    });
    assert_eq!(granted.iter().filter(|&&own| own).count(), 1);
}

/// Figures 4.3 to 4.7: the face that a boss is put on is trimmed, split or merged with another in the meantime.
#[test]
fn a_face_is_found_again_after_another_designer_has_changed_it() {
    for (place, change, gain) in [
        ([18.0, 0.0, 0.0], [4.0, 40.0, -2.0], -320.0),
        ([0.0, 0.0, 0.0], [4.0, 40.0, -2.0], -320.0),
        ([-10.0, 0.0, -2.0], [20.0, 40.0, 2.0], 1600.0),
    ] {
        let mut model = block();
        let lowered = if gain > 0.0 { 1600.0 } else { 0.0 };
        (gain > 0.0).then(|| extrude(&mut model, [-10.0, 0.0, 0.0], [20.0, 40.0, -2.0]));
        let boss = solid(&model, "boss", &[("diameter", 4.0), ("height", 3.0)], [8.0, 5.0, 0.0]);
        let (other, team) = (extrusion(&model, place, change), Team::new(model));
        let [a, b] = team.guests();
        a.apply(&other).unwrap();
        // Figure 4.4: it is placed from two edges.
        let id = b.apply(&boss).unwrap();
        b.apply_all(&[Command::Dimension(id, [8.0, 20.0, -5.0]), Command::Dimension(id, [20.0, 5.0, -5.0])]).unwrap();
        let model = team.agreed(&[&a, &b]);
        assert_solid(&model, BLOCK - lowered + gain + 12.0 * DISC, 0.01, 0);
        assert_eq!([1, 2].map(|k| value(&model, id, &format!("distance_{k}")).abs().round()), [15.0, 12.0]);
    }
}

/// Figures 4.8 and 4.9: the edge that a chamfer is put on is trimmed, split or cut away in the meantime.
#[test]
fn an_edge_is_found_again_after_another_designer_has_changed_it() {
    for (place, [length, width], left) in
        [([18.0, 0.0], [4.0, 40.0], 36.0), ([-8.0, 0.0], [4.0, 40.0], 36.0), ([0.0, 18.0], [40.0, 4.0], 0.0)]
    {
        let model = block();
        let chamfer = solid(&model, "edge chamfer", &[("setback", 1.0)], [0.0, 19.5, 0.0]);
        let (cut, team) = (extrusion(&model, [place[0], place[1], 0.0], [length, width, -2.0]), Team::new(model));
        let [a, b] = team.guests();
        a.apply(&cut).unwrap();
        match b.apply(&chamfer) {
            // The thesis rebuilds the edge, where a chamfer then removes nothing. Here both are told.
            outcome if left == 0.0 => assert!(conflict(outcome).contains("would lose its edge to feature 1")),
            outcome => _ = outcome.unwrap(),
        }
        let volume = crate::solids::volume(&mesh_of(&team.agreed(&[&a, &b])));
        assert!((volume - (BLOCK - 320.0 - 0.5 * left)).abs() < 0.01, "{volume} with a cut at {place:?}");
    }
}

/// Figure 4.10.
#[test]
fn a_rib_that_would_cover_a_new_slot_is_withheld_and_both_are_told() {
    let model = block();
    let [slot, rib] = [[4.0, 20.0, -2.0], [30.0, 2.0, 3.0]].map(|size| extrusion(&model, [0.0; 3], size));
    let team = Team::new(model);
    let [a, b, c] = team.guests();
    let id = a.apply(&slot).unwrap();
    let cause = "the edit by B was withheld: its new feature would overlap feature 1, which A is working on";
    assert_eq!(conflict(b.apply(&rib)), cause);
    assert!([&a, &b].iter().all(|own| told(own, "withheld") == News::Clash(vec![id], cause.into())));
    assert_eq!(team.agreed(&[&a, &b, &c]).features().count(), 1);
    assert!(!c.news().iter().any(|news| matches!(news, News::Clash(..))));
    // They have conferred, and want it all the same.
    b.apply(&rib).unwrap();
}

#[test]
fn two_dents_that_would_meet_within_a_wall_clash_and_so_does_an_edit_of_what_has_just_gone() {
    let mut model = Model::new(cuboid(3.0));
    let [upper, lower] = [0.0, -3.0].map(|z| place(&mut model, "bump", &size(12.0, 12.0, -1.0), [0.0, 0.0, z]));
    let team = Team::new(model);
    let [a, b] = team.guests();
    a.apply(&set(upper, "height", -1.8)).unwrap();
    assert!(conflict(b.apply(&set(lower, "height", -1.8))).contains("breaks through another wall, which A"));
    told(&a, "breaks through");
    a.apply(&Command::Delete(upper)).unwrap();
    assert!(
        conflict(b.apply(&set(upper, "height", -0.5))).contains("no longer fits, since A has just changed feature 1")
    );
    told(&a, "no longer fits");
}

/// Figure 4.11 and table 4.1.
#[test]
fn four_changes_and_one_new_feature_go_on_at_once() {
    let mut model = block();
    let slot = extrude(&mut model, [-13.0, -10.0, 0.0], [8.0, 14.0, -2.0]);
    let holes = put(&mut model, "screw hole", &BLIND, [-13.0, -10.0, -2.0]);
    let second_block = extrude(&mut model, [0.0, -10.0, 0.0], [8.0, 8.0, 3.0]);
    let blind_hole = put(&mut model, "screw hole", &BLIND, [0.0, -10.0, 3.0]);
    let first_block = extrude(&mut model, [13.0, -10.0, 0.0], [8.0, 8.0, 3.0]);
    let rib = extrude(&mut model, [13.0, -10.0, 3.0], [6.0, 1.0, 1.0]);
    let pocket = extrude(&mut model, [-10.0, 10.0, 0.0], [12.0, 12.0, -2.0]);
    let inner = extrude(&mut model, [-10.0, 10.0, -2.0], [4.0, 4.0, -2.0]);
    let changes = [(holes, -2.0), (blind_hole, -2.0), (first_block, 4.0), (inner, -3.0)]
        .map(|(id, height)| set(id, "height", height));
    let new = extrusion(&model, [10.0, 10.0, 0.0], [6.0, 6.0, -1.0]);
    let (commands, mut alone) = ([&changes[..], &[new]].concat(), model.clone());
    let team = Team::new(model);
    let guests: [Guest; 5] = team.guests();
    std::thread::scope(|scope| {
        guests.iter().zip(&commands).for_each(|(own, command)| _ = scope.spawn(|| own.amend(command).unwrap()))
    });
    let scopes = [
        vec![slot, holes],
        vec![second_block, blind_hole],
        vec![first_block, rib],
        vec![pocket, inner],
        vec![FeatureId(9)],
    ];
    assert_eq!(["A", "B", "C", "D", "E"].map(|name| holds(&team, name)), scopes);
    alone.apply_all(&commands).unwrap();
    assert!(mesh_of(&team.agreed(&guests.each_ref())) == mesh_of(&alone));
}

/// Figure 4.12, where the thesis has one lock for all. These share the two triangles of one face.
#[test]
fn features_on_one_face_of_the_base_are_edited_at_once() {
    let (model, ids) = bumps([[-12.0, 0.0], [0.0, 0.0], [12.0, 0.0]]);
    let team = Team::new(model);
    let guests: [Guest; 3] = team.guests();
    let drag =
        |guest: &Guest, id| (1..=10).for_each(|step| guest.amend(&set(id, "height", 0.25 * f64::from(step))).unwrap());
    std::thread::scope(|scope| guests.iter().zip(ids).for_each(|(own, id)| _ = scope.spawn(move || drag(own, id))));
    assert_eq!(["A", "B", "C"].map(|name| holds(&team, name)), ids.map(|id| vec![id]));
    let model = team.agreed(&guests.each_ref());
    assert_eq!(ids.map(|id| value(&model, id, "height")), [2.5; 3]);
}

/// Figures 6.8 and 6.9.
#[test]
fn two_who_ask_for_the_tenth_feature_get_ten_and_eleven_and_can_talk_about_it() {
    let (model, _) =
        bumps(std::array::from_fn::<_, 9, _>(|k| [8.0 * (k % 5) as f64 - 16.0, 8.0 * (k / 5) as f64 - 16.0]));
    let pin = solid(&model, "boss", &[("diameter", 4.0), ("height", 6.0)], [-10.0, 10.0, 0.0]);
    let (dent, team) = (bump(&model, [10.0, 10.0]), Team::new(model));
    let [a, b] = team.guests();
    assert_eq!([a.apply(&pin).unwrap(), b.apply(&dent).unwrap()], [FeatureId(10), FeatureId(11)]);
    a.amend(&set(FeatureId(10), "height", 7.0)).and(b.amend(&set(FeatureId(11), "height", -1.0))).unwrap();
    b.say("Is the pin long enough?");
    assert_eq!(told(&a, "pin"), News::Chat("B".into(), "Is the pin long enough?".into()));
    assert_eq!(team.agreed(&[&a, &b]).features().count(), 11);
}

/// Figure 5.26: the first overlaps the third, the second is nested on the third, and the fourth is apart.
#[test]
fn outlines_that_overlap_or_nest_are_one_lock_and_a_drag_cannot_run_into_it() {
    let mut model = block();
    let first = place(&mut model, "bump", &size(8.0, 8.0, 1.0), [-14.0, 0.0, 0.0]);
    let third = place(&mut model, "plateau", &size(16.0, 16.0, 1.0), [-4.0, 0.0, 0.0]);
    let second =
        model.apply(&placing(&model, stamp("bump", &size(3.0, 3.0, 0.5)), [-2.0, 0.0, 1.0], Some(third))).unwrap();
    let outline = Curve::through(&[[12.0, -3.0, 0.0], [17.0, 0.0, 0.0], [12.0, 3.0, 0.0], [10.0, 0.0, 0.0]], true);
    let fourth = model.apply(&model.sketch(&kind("outline"), &[outline], &[("height", 1.0)]).unwrap()).unwrap();
    let team = Team::new(model);
    let [a, b] = team.guests();
    for member in [first, second, third] {
        a.hold(&[member]).unwrap();
        assert_eq!(holds(&team, "A"), [first, third, second]);
    }
    b.amend(&set(fourth, "x", 1.0)).unwrap();
    assert_eq!(holds(&team, "B"), [fourth]);
    assert!(conflict(b.amend(&set(fourth, "x", -11.0))).contains("would overlap feature 2"));
    // §5.4: the others get the finished curve, and not a mesh.
    assert_eq!(
        team.agreed(&[&a, &b]).feature(fourth).unwrap().points(),
        a.model().unwrap().feature(fourth).unwrap().points()
    );
}

#[test]
fn a_point_is_not_moved_by_a_number_that_may_have_changed() {
    let mut model = block();
    let id = extrude(&mut model, [0.0; 3], [10.0, 10.0, 2.0]);
    let team = Team::new(model);
    let [a, b] = team.guests();
    a.apply(&Command::Reshape(id, relievo::Reshape::RemovePoint(0))).unwrap();
    // However many edits have come since.
    (0..300).for_each(|_| _ = a.apply(&Command::SetUnits(relievo::Units::Millimetres)).unwrap());
    let moving = Command::Reshape(id, relievo::Reshape::MovePoint(1, [6.0, 6.0, 0.0]));
    assert_eq!(conflict(b.apply(&moving)), "A has just changed feature 1");
}

#[test]
fn of_two_details_found_at_once_on_one_feature_the_second_does_not_replace_the_first() {
    let lumps = |s: f64, y: f64| 0.5 * bell((s.abs() - 7.0).hypot(y) / 2.5);
    let mut model = Model::new(cylinder(|s, y| -2.0 * (2.0 * bell(s.hypot(y) / 18.0)).min(1.0) + lumps(s, y)));
    let found = |model: &Model, at: [f64; 3], radius: f64| {
        let selection = relievo::Selection::ball(at, radius);
        model.recognize(&selection, &relievo::Library::built_in(), &Default::default()).unwrap().command()
    };
    model.apply(&found(&model, [0.0, 0.0, -2.0], 20.0)).unwrap();
    let [one, other] = [-7.0, 7.0].map(|x| found(&model, [x, 0.0, -2.0], 3.6));
    let team = Team::new(model);
    let [a, b] = team.guests();
    a.apply(&one).unwrap();
    assert_eq!(conflict(b.apply(&other)), "A has just changed feature 1");
}
