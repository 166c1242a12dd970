//! The host's file.

use super::*;

#[test]
fn a_file_cut_anywhere_within_its_last_edit_has_all_the_others_and_damage_is_named() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let [a] = team.guests();
    let lengths = [2.0, 3.0].map(|height| {
        a.apply(&set(id, "height", height)).unwrap();
        team.file.metadata().unwrap().len() as usize
    });
    let (whole, copy) = (std::fs::read(&team.file).unwrap(), team.file.with_file_name("copy.relievo"));
    let height = |bytes: &[u8]| {
        std::fs::write(&copy, bytes).map(|()| Model::open(&copy).map(|own| value(&own, id, "height"))).unwrap()
    };
    assert!((lengths[0]..lengths[1]).all(|end| height(&whole[..end]).unwrap() == 2.0));
    assert_eq!(height(&[&whole[..], &[0; 100]].concat()).unwrap(), 3.0);
    for place in lengths[0]..lengths[1] {
        let mut damaged = whole.clone();
        damaged[place] ^= 4;
        assert!(height(&damaged).unwrap_err().to_string().contains("copy.relievo: edit 2 in it is damaged"));
    }
}

#[test]
fn no_save_replaces_a_shared_file_and_it_ends_as_an_ordinary_model() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model.clone());
    let [a] = team.guests();
    a.apply(&set(id, "height", 2.0)).unwrap();
    assert!(model.save(&team.file).unwrap_err().to_string().contains("it is being shared"));
    assert!(Host::start(model.clone(), "127.0.0.1:0".parse().unwrap(), &team.file).is_err());
    team.host.stop().unwrap();
    assert!(std::fs::read(&team.file).unwrap().starts_with(b"RELIEVO MODEL 5\n"));
    assert_eq!(value(&Model::open(&team.file).unwrap(), id, "height"), 2.0);

    assert_eq!(told(&a, "stopped"), News::Ended("the host has stopped sharing".into()));
    assert!(matches!(a.apply(&set(id, "height", 3.0)), Err(Error::Sharing(_))));
    let heir = Team::new(a.model().unwrap());
    assert_eq!(value(&heir.guests::<1>()[0].model().unwrap(), id, "height"), 2.0);
}

#[test]
fn an_edit_that_cannot_be_kept_is_not_made_and_names_no_path() {
    let (model, [id]) = bumps([[0.0, 0.0]]);
    let team = Team::new(model);
    let [a] = team.guests();
    std::fs::remove_dir_all(team.file.parent().unwrap()).unwrap();
    let refusal = a.apply(&set(id, "height", 2.0)).unwrap_err().to_string();
    assert_eq!(refusal, "the host cannot write to its disk, so the edit was not made");
    assert_eq!(value(&team.host.model(), id, "height"), 1.0);
    std::fs::create_dir(team.file.parent().unwrap()).unwrap();
    a.apply(&set(id, "width", 5.0)).unwrap();
    assert_eq!(value(&team.agreed(&[&a]), id, "height"), 1.0);
    // Another program puts an older copy in its place.
    let older = team.file.with_file_name("older");
    std::fs::copy(&team.file, &older).and_then(|_| std::fs::rename(&older, &team.file)).unwrap();
    a.apply(&set(id, "width", 4.0)).unwrap();
    assert_eq!(value(&team.agreed(&[&a]), id, "width"), 4.0);
}
