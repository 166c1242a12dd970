//! A net lofted through sections (Nyirenda, Mulbagal and Bronsvoort, §5.2).

use std::sync::Arc;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::is_default;
use crate::geometry::{Basis, Net, Vec2, Vec3};

/// A closed curve at one height. The first section is the peak and has no points; the last is the rim.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Section", deny_unknown_fields)]
pub struct LoftSection {
    pub height: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub anchor: (f64, f64),
    /// The definition points, anticlockwise: each a distance from the anchor and an angle in degrees.
    #[serde(default, skip_serializing_if = "is_default")]
    pub points: Vec<(f64, f64)>,
}

#[cfg(feature = "app")]
impl LoftSection {
    /// Halfway between the rim and the section above it.
    pub fn add_above_rim(sections: &mut Vec<Self>) {
        let [.., above, rim] = &sections[..] else { return };
        let mut between = Self { height: 0.5 * above.height, ..rim.clone() };
        for (k, (distance, _)) in between.points.iter_mut().enumerate() {
            *distance = 0.5 * (*distance + above.points.get(k).map_or(0.0, |inner| inner.0));
        }
        sections.insert(sections.len() - 1, between);
    }

    /// Gives it `count` points at even angles, unless it is the peak.
    pub fn resample(&mut self, count: usize) {
        let spread =
            |k: usize| Some((self.points.get(k * self.points.len() / count)?.0, (360 * k) as f64 / count as f64));
        self.points = (0..count).filter_map(spread).collect();
    }
}

impl LoftSection {
    /// Its definition point `k`, or the anchor if it has none.
    pub fn point(&self, k: usize) -> Vec3 {
        let (distance, (sin, cos)) =
            self.points.get(k).map_or((0.0, (0.0, 0.0)), |&(distance, angle)| (distance, angle.to_radians().sin_cos()));
        (Vec2::new(self.anchor.0, self.anchor.1) + Vec2::new(cos, sin) * distance).push(self.height)
    }
}

/// The cubic net that passes through every definition point, level at the peak and at the rim.
pub fn loft(sections: &[LoftSection]) -> Result<Net, String> {
    let [peak, .., rim] = sections else { return Err("needs at least a peak and a rim among its sections".into()) };
    let (count, width) = (sections.len(), rim.points.len());
    if !peak.points.is_empty() || rim.height != 0.0 {
        return Err("must begin with a section that has no points, and end with one of height 0".into());
    } else if !(4..=64).contains(&width)
        || count > 32
        || sections[1..].iter().any(|section| section.points.len() != width)
    {
        return Err("needs at most 32 sections, all but the first with the same number of points, from 4 to 64".into());
    }
    let (rows, columns) = (Basis::uniform(count + 2, false), Basis::uniform(width, true));
    let equations = |basis: &Basis, conditions: &[(f64, bool)]| {
        let mut matrix = DMatrix::<f64>::zeros(conditions.len(), conditions.len());
        for (row, &(t, is_slope)) in conditions.iter().enumerate() {
            let at = basis.at(t);
            (0..4).for_each(|k| matrix[(row, at.points[k])] += if is_slope { at.slopes[k] } else { at.weights[k] });
        }
        matrix.try_inverse().ok_or("cannot be lofted")
    };
    let steps = (count - 1) as f64;
    let down: Vec<(f64, bool)> =
        (0..count).map(|k| (k as f64 / steps, false)).chain([(0.0, true), (1.0, true)]).collect();
    let round: Vec<(f64, bool)> = (0..width).map(|k| (k as f64 / width as f64, false)).collect();
    let (down, round) = (equations(&rows, &down)?, equations(&columns, &round)?);
    let given = |row: usize, k: usize| {
        let level_slope =
            |from: usize| ((sections[from + 1].point(k) - sections[from].point(k)).xy() * steps).push(0.0);
        if row < count { sections[row].point(k) } else { level_slope(if row == count { 0 } else { count - 2 }) }
    };
    let solved: [DMatrix<f64>; 3] = [0, 1, 2]
        .map(|axis| &down * DMatrix::from_fn(count + 2, width, |row, k| given(row, k)[axis]) * round.transpose());
    // Rounding must not lift the rim off the base.
    let point =
        |k: usize| Vec3::from_fn(|axis, _| (solved[axis][(k / width, k % width)] * 1e12).round() / 1e12).push(1.0);
    Ok(Net { points: (0..(count + 2) * width).map(point).collect(), rows: Arc::new(rows), columns: Arc::new(columns) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loft_passes_through_every_definition_point() {
        let ring = |height: f64, radius: f64, x: f64| LoftSection {
            height,
            anchor: (x, 0.0),
            points: (0..6).map(|k| (radius + 0.1 * f64::from(k % 2), 60.0 * f64::from(k) + 5.0)).collect(),
        };
        let sections = [
            LoftSection { height: 2.0, anchor: (0.3, 0.1), points: Vec::new() },
            ring(1.5, 0.5, 0.2),
            ring(0.4, 1.0, 0.1),
            ring(0.0, 1.6, 0.0),
        ];
        let net = loft(&sections).unwrap();
        for (row, k) in (0..4).flat_map(|row| (0..6).map(move |k| (row, k))) {
            let (point, [down, _]) = net.point_and_tangents(Vec2::new(row as f64 / 3.0, k as f64 / 6.0));
            assert!((point - sections[row].point(k)).norm() < 1e-10 && (row % 3 != 0 || down.z.abs() < 1e-9));
        }
    }
}
