//! From the stations of two marches to one section and one curve.

use super::fitting::Fit;
use super::march::{Arm, Ending, Station};
use super::section::CrossSection;
use crate::geometry::{Frame, FramedCurve, Node, Spline, Vec3};
use crate::recognition::numeric::statistics::median;

/// In widths of the feature: the reaches that its curve may be smoothed over.
const SMOOTHINGS: [f64; 4] = [0.5, 0.9, 1.6, 2.8];
/// The smoothed course is followed to within this fraction of the width.
const MISS_BY_WIDTH: f64 = 0.006;
/// Or this fraction of the mesh's edges.
const MISS_BY_EDGE: f64 = 0.08;

/// All the stations, facing one way.
#[derive(Debug)]
pub struct Trajectory {
    pub stations: Vec<Station>,
    /// At the first station and at the last.
    pub endings: [Ending; 2],
}

impl Station {
    fn reversed(mut self) -> Self {
        self.frame.x = -self.frame.x;
        self.section.heights.reverse();
        self
    }
}

impl Trajectory {
    pub fn of([forth, back]: &[Arm; 2]) -> Self {
        let before = back.stations.iter().skip(1).rev().cloned().map(Station::reversed);
        let endings = [back, forth].map(|arm| arm.ending.unwrap_or(Ending::Cut));
        Self { stations: before.chain(forth.stations.iter().cloned()).collect(), endings }
    }

    pub fn is_closed(&self) -> bool {
        self.endings[0] == Ending::Closed
    }

    pub fn reverse(&mut self) {
        self.stations = self.stations.drain(..).rev().map(Station::reversed).collect();
        self.endings.reverse();
    }

    fn median(&self, value: fn(&Station) -> f64) -> f64 {
        median(self.stations.iter().map(value))
    }

    pub fn coarseness(&self) -> f64 {
        self.median(|station| station.section.coarseness)
    }

    /// The mean of its typical sections, and their mean gain.
    pub fn section(&self) -> (CrossSection, f64) {
        let (matched_filter, gain) =
            (self.median(|station| station.found.matched_filter), self.median(|station| station.found.gain));
        let is_typical = |station: &&Station| {
            station.found.matched_filter >= matched_filter - 0.03 && station.found.gain > 0.7 * gain
        };
        let typical: Vec<&Station> = self.stations.iter().filter(is_typical).collect();
        let first = &self.stations[0].section;
        // Where some sections leave the surface, the mean of the others would jump.
        let known = |k: usize| typical.iter().filter(|station| station.section.heights[k].is_finite()).count();
        let is_kept: Vec<bool> = (0..first.heights.len()).map(|k| 10 * known(k) >= 7 * typical.len()).collect();
        let is_whole = |station: &&&Station| {
            station.section.heights.iter().zip(&is_kept).all(|(height, is_kept)| !is_kept || height.is_finite())
        };
        let mean = |value: &dyn Fn(&Station) -> f64| {
            let whole = typical.iter().filter(is_whole);
            whole.clone().map(|station| value(station)).sum::<f64>() / whole.count() as f64
        };
        let heights =
            (0..is_kept.len()).map(|k| if is_kept[k] { mean(&|station| station.section.heights[k]) } else { f64::NAN });
        let coarseness = self.coarseness();
        (
            CrossSection { reach: first.reach, heights: heights.collect(), coarseness, is_crowded: false },
            mean(&|station| station.found.gain),
        )
    }

    /// Each station's point on the base, under the middle of the profile.
    fn feet(&self, fit: &Fit, usual_gain: f64) -> Vec<Node> {
        let (across, base) = (-fit.centre / fit.half_width, fit.base());
        let foot = |station: &Station| {
            let rise = (fit.relief(across, 0.0) + base(across) - base(0.0)) * fit.height;
            let gain = if fit.fillet.is_some() { 1.0 } else { station.found.gain / usual_gain };
            Node { at: station.frame.world(Vec3::new(0.0, fit.centre, -rise * gain)), is_corner: station.is_corner }
        };
        self.stations.iter().map(foot).collect()
    }

    /// Where it runs out, it ends as far before its half height as its rounded end takes.
    fn trimmed(&self, mut feet: Vec<Node>, fit: &Fit) -> Vec<Node> {
        let mut gains: Vec<f64> = self.stations.iter().map(|station| station.found.gain).collect();
        for ending in self.endings {
            let mut distances = vec![0.0];
            feet.windows(2)
                .for_each(|pair| distances.push(distances[distances.len() - 1] + (pair[1].at - pair[0].at).norm()));
            let near = distances.partition_point(|distance| *distance < 3.0 * fit.half_width);
            let half = 0.5 * gains[..near].iter().copied().fold(0.0, f64::max);
            let risen = gains.iter().position(|gain| *gain >= half).unwrap_or(0);
            let before = risen.saturating_sub(1);
            let fraction = if risen > 0 { (half - gains[before]) / (gains[risen] - gains[before]) } else { 0.0 };
            let start = distances[before]
                + fraction * (distances[risen] - distances[before])
                + fit.profile.girth() * fit.half_width;
            let kept = distances.partition_point(|distance| *distance < start + 0.1 * fit.half_width);
            if ending == Ending::RunsOut && fit.fillet.is_none() && kept + 1 < feet.len() {
                let after = distances.partition_point(|distance| *distance < start).max(1);
                let fraction = (start - distances[after - 1]) / (distances[after] - distances[after - 1]);
                feet.splice(
                    ..kept,
                    [Node { at: feet[after - 1].at.lerp(&feet[after].at, fraction), is_corner: false }],
                );
                gains.drain(..kept - 1);
            }
            feet.reverse();
            gains.reverse();
        }
        feet
    }

    /// The curve along the middle of the feature, on its base.
    pub fn curve(&self, fit: &Fit, usual_gain: f64) -> Option<Spline> {
        let width = 2.0 * fit.half_width;
        let mut nodes = self.trimmed(self.feet(fit, usual_gain), fit);
        nodes.dedup_by(|next, kept| (next.at - kept.at).norm() < 0.02 * width);
        let rough = Some(Spline { nodes, is_closed: self.is_closed() }).filter(Spline::is_valid)?;
        let smooth = rough.smoothed(&SMOOTHINGS.map(|widths| widths * width));
        let jitter =
            rough.points().zip(smooth.points()).map(|(a, b)| (a - b).norm()).sum::<f64>() / rough.nodes.len() as f64;
        Some(smooth.simplified(jitter.max(MISS_BY_WIDTH * width).max(MISS_BY_EDGE * self.coarseness())))
            .filter(Spline::is_valid)
    }

    /// Coordinates along `curve`, for points within `reach`.
    pub fn track(&self, curve: &Spline, half_width: f64, reach: f64) -> FramedCurve {
        let polyline = curve.flattened(0.002 * half_width, half_width);
        let points: Vec<Vec3> = polyline.points().collect();
        let frame = |k: usize| {
            let weighted = |station: &Station| {
                station.frame.z / ((station.frame.origin - points[k]).norm() / half_width).max(1.0).powi(6)
            };
            let way = |from: usize, to: usize| (points[to % points.len()] - points[from % points.len()]).normalize();
            let (is_first, is_last) = (!curve.is_closed && k == 0, !curve.is_closed && k + 1 == points.len());
            let heading = [(!is_first).then(|| way(k + points.len() - 1, k)), (!is_last).then(|| way(k, k + 1))];
            Frame::new(points[k], self.stations.iter().map(weighted).sum(), heading.into_iter().flatten().sum())
        };
        FramedCurve::new((0..points.len()).map(frame).collect(), curve.is_closed, reach)
    }
}
