//! Who gets in, and connections that break or misbehave.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use relievo::{Invitation, Library, Mesh, Selection, Settings};

use super::*;
use crate::support::relay::{Fault, Relay};

const TO_HOST: usize = 0;
const FROM_HOST: usize = 1;

#[test]
fn a_guest_recognises_on_its_own_machine_and_the_scan_crosses_once_and_unreadably() {
    let team = Team::new(Model::new(Mesh::sample()));
    let relay = Relay::to(&team.host.invitation(Access::Edit));
    let (a, [b]) = (Guest::join(&relay.invitation, "Confidential").unwrap(), team.guests());
    let selection = Selection::ball([0.0, -21.0, 106.0], 14.0);
    let found = a.model().unwrap().recognize(&selection, &Library::built_in(), &Settings::default()).unwrap();
    let id = a.apply(&found.command()).unwrap();
    let before = relay.traffic();
    (1..=20).for_each(|step| a.amend(&set(id, "height", -2.0 - f64::from(step) / 7.0)).unwrap());
    assert!(relay.traffic() - before < 20 * 1000, "{} bytes", relay.traffic() - before);

    let before = relay.traffic();
    relay.fail(FROM_HOST, Fault::Drop);
    b.apply(&Command::SetUnits(relievo::Units::Inches)).unwrap();
    told(&a, "the host is back");
    assert!(team.agreed(&[&a, &b]).units() == relievo::Units::Inches && relay.traffic() - before < 3000);
    for way in &relay.ways {
        let text = String::from_utf8_lossy(&way.lock().unwrap().bytes).into_owned();
        assert!(["Confidential", "height", "RELIEVO MODEL"].iter().all(|word| !text.contains(word)));
    }
}

#[test]
fn a_guest_who_drops_out_learns_whether_its_edit_arrived_and_keeps_its_undo() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let relay = Relay::to(&team.host.invitation(Access::Edit));
    let a = Guest::join(&relay.invitation, "A").unwrap();
    relay.fail(TO_HOST, Fault::Drop);
    let lost = a.apply(&set(id, "height", 2.0)).unwrap_err().to_string();
    assert_eq!(lost, "your change of the height of feature 1 to 2 did not reach the host; make it again");
    relay.fail(FROM_HOST, Fault::Drop);
    a.apply(&set(id, "x", 3.0)).unwrap();
    assert_eq!(["height", "x"].map(|name| value(&team.agreed(&[&a]), id, name)), [1.0, 3.0]);
    assert!(a.undo().unwrap() && !a.undo().unwrap());
    // What has been altered on the way counts for nothing.
    relay.fail(TO_HOST, Fault::Flip);
    assert!(a.apply(&set(id, "x", 5.0)).unwrap_err().to_string().contains("did not reach the host"));
    assert_eq!(value(&team.agreed(&[&a]), id, "x"), 0.0);
}

#[test]
fn a_guest_who_falls_silent_holds_nobody_up_and_hears_later_what_became_of_its_edit() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let relay = Relay::to(&team.host.invitation(Access::Edit));
    let (silent, [other]) = (Guest::join(&relay.invitation, "Silent").unwrap(), team.guests());
    silent.hold(&[id]).unwrap();
    relay.fail(TO_HOST, Fault::Stall);
    assert!(silent.apply(&set(id, "height", 2.0)).unwrap_err().to_string().contains("may or may not have arrived"));
    told(&other, "Silent has left");
    other.apply(&set(id, "x", 1.0)).unwrap();
    relay.fail(TO_HOST, Fault::None);
    assert_eq!(told(&silent, "your"), News::Lost("change of the height of feature 1 to 2".into()));
    assert_eq!(value(&team.agreed(&[&silent, &other]), id, "height"), 1.0);
}

#[test]
fn a_guest_who_reads_nothing_slows_nobody() {
    let team = Team::new(Model::new(cuboid(10.0)));
    let relay = Relay::to(&team.host.invitation(Access::Edit));
    let (slow, [other]) = (Guest::join(&relay.invitation, "Slow").unwrap(), team.guests());
    relay.fail(FROM_HOST, Fault::Stall);
    let id = other.apply(&bump(&other.model().unwrap(), [0.0, 0.0])).unwrap();
    (1..=50).for_each(|step| other.amend(&set(id, "x", 0.1 * f64::from(step))).unwrap());
    assert_eq!(slow.edits(), 0);
    relay.fail(FROM_HOST, Fault::None);
    assert_eq!(value(&team.agreed(&[&slow, &other]), id, "x"), 5.0);
}

#[test]
fn a_viewer_sees_and_talks_but_changes_nothing() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let (viewer, [a]) = (Guest::join(&team.host.invitation(Access::View), "Viewer").unwrap(), team.guests());
    assert_eq!(viewer.apply(&Command::Delete(id)).unwrap_err().to_string(), "your invitation is to view only");
    assert!(viewer.hold(&[id]).is_err() && a.apply(&set(id, "height", 2.0)).is_ok());
    viewer.say("Higher");
    told(&a, "Viewer: Higher");
    assert_eq!(value(&team.agreed(&[&viewer, &a]), id, "height"), 2.0);
}

#[test]
fn removing_a_guest_voids_every_invitation_and_the_others_can_still_rejoin() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let old = [Access::Edit, Access::View].map(|access| team.host.invitation(access));
    let relay = Relay::to(&old[0]);
    let ([unwanted], kept) = (team.guests(), Guest::join(&relay.invitation, "Kept").unwrap());
    unwanted.hold(&[id]).unwrap();
    team.host.remove(team.host.designers()[0].id).unwrap();
    told(&unwanted, "the host has removed you");
    assert!(unwanted.apply(&Command::Delete(id)).is_err());
    assert!(
        old.iter()
            .all(|own| Guest::join(own, "A").unwrap_err().to_string().contains("the key is wrong or has been renewed"))
    );
    kept.apply(&set(id, "height", 2.0)).unwrap();
    relay.fail(FROM_HOST, Fault::Drop);
    kept.apply(&set(id, "height", 3.0)).unwrap();
    assert_eq!(value(&team.guests::<1>()[0].model().unwrap(), id, "height"), 3.0);
}

#[test]
fn idle_garbled_and_replayed_connections_keep_nobody_out_and_change_nothing() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let invitation = team.host.invitation(Access::Edit);
    let relay = Relay::to(&invitation);
    Guest::join(&relay.invitation, "A").unwrap().apply(&Command::Mirror(id)).unwrap();
    let recorded = relay.ways[TO_HOST].lock().unwrap().bytes.clone();
    let connect = || TcpStream::connect(invitation.address()).unwrap();
    let _idle = Vec::from_iter((0..100).map(|_| connect()));
    for bytes in
        [&recorded[..], b"GET / HTTP/1.1\r\n\r\n", &[255; 4000], b"RELIEVO SHARING 1\n\0\x01a", b"RELIEVO SHARING 2\n"]
    {
        let (mut stream, mut answer) = (connect(), Vec::new());
        stream.write_all(bytes).unwrap();
        _ = stream.read_to_end(&mut answer);
        assert!(answer.len() <= "RELIEVO SHARING 1\n".len() + 50 + 18, "{answer:?}");
    }
    let [b] = team.guests();
    assert!(b.edits() == 1 && b.model().unwrap().feature(id).unwrap().is_mirrored());
}

#[test]
fn another_version_or_another_program_is_refused_by_name() {
    for (greeting, cause) in [
        (
            "RELIEVO SHARING 7\n",
            "it speaks version 7 of the sharing protocol, and this Relievo version 1; update this one",
        ),
        ("220 ready\n", "what answers there is not Relievo"),
    ] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let invitation: Invitation =
            format!("relievo://{}/{}", listener.local_addr().unwrap(), "0".repeat(64)).parse().unwrap();
        std::thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            stream.write_all(greeting.as_bytes()).and_then(|()| stream.read_to_end(&mut Vec::new()))
        });
        assert!(Guest::join(&invitation, "A").unwrap_err().to_string().ends_with(cause));
    }
}

#[test]
fn an_edit_beyond_the_limits_is_refused_and_the_guest_stays() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let [a] = team.guests();
    assert!(a.apply_all(&vec![Command::Mirror(id); 4097]).unwrap_err().to_string().contains("at most 4096 commands"));
    assert!(a.apply(&Command::Rename(id, "a".repeat(65 << 20))).unwrap_err().to_string().contains("64 MB"));
    assert!(a.apply(&Command::Mirror(id)).is_ok() && a.edits() == 1);
}
