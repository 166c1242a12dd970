//! Any pocket or pad in any pose, against the same one made with other values.

use nalgebra::{Rotation3, Vector3};
use proptest::prelude::*;

use super::*;

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn an_edit_gives_what_making_it_anew_would(
        sizes in prop::array::uniform2((9.0..16.0, 5.0..8.0, 2.0..6.0)),
        is_sunk: bool,
        (corner, chamfer) in (0.0..2.0_f64, 0.0..0.8_f64),
        turn in prop::array::uniform3(-2.0..2.0),
    ) {
        let [corner, chamfer] = [corner, chamfer].map(|own| if own < 0.3 { 0.0 } else { own });
        let made = |(length, width, height): (f64, f64, f64)| {
            let values = [("corner_radius", corner), (if is_sunk { "mouth_chamfer" } else { "top_chamfer" }, chamfer * f64::from(corner == 0.0 || corner > 1.0))];
            let size = size(length, width, if is_sunk { -height } else { height });
            (exported(&[(if is_sunk { "pocket" } else { "block" }, &[&size[..], &values].concat(), [3.0, -2.0, 0.0])]), size)
        };
        let ((before, drawn), (after, wanted)) = (made(sizes[0]), made(sizes[1]));
        let posed = |point: Point| (Rotation3::from_scaled_axis(Vector3::from(turn)) * point).map(|own| f64::from(own as f32)).into();
        let positions = Vec::from_iter(points(before.scan()).into_iter().map(posed));
        let mut model = Model::new(Mesh::from_triangles(&positions, &before.scan().triangles()).unwrap());
        let id = click(&mut model, posed(Point::new(3.0, -2.0, drawn[2].1)));
        for (name, value) in drawn {
            prop_assert!((model.feature(id).unwrap().value(name).unwrap() - value).abs() < 1e-3, "{name}");
        }
        model.apply_all(&wanted.map(|(name, value)| set(id, name, value))).unwrap();
        prop_assert!((gain(&model) - (volume(after.scan()) - volume(before.scan()))).abs() < 0.15);
        model.apply(&Command::Delete(id)).unwrap();
        prop_assert!((gain(&model) + volume(before.scan()) - 16_000.0).abs() < 0.02);
    }
}
