//! The base beneath a swept feature, continued from the surface on either side of it.

use nalgebra::{SMatrix, SVector};
use rayon::prelude::*;

use super::fitting::Fit;
use super::march::Station;
use crate::geometry::{CurveCoordinates, Frame, FramedCurve, Vec3};
use crate::recognition::numeric::polynomial::{POWERS, terms};
use crate::recognition::numeric::robust_fit::{self, Estimator, Sample, robust_fits};
use crate::recognition::numeric::statistics::{median, trust};

/// A cubic, and how the base of a step, a crease or a fillet departs from one.
type Terms = SVector<f64, 11>;

/// The flanks begin this many half-widths out.
pub const FLANK_START: f64 = 1.06;
/// In half-widths too.
pub const NARROWEST_FLANK: f64 = 0.14;
/// Narrower flanks than this are only the valleys between the feature and its neighbours, whose bend says nothing.
const NARROW: f64 = 0.25;
/// For each degree, the usual size of a term in half-widths; and the number of samples that a fit's errors count as.
const USUAL: [f64; 4] = [1e3, 1e3, 0.1, 0.004];
const INDEPENDENT_SAMPLES: f64 = 20.0;

/// A panel of the base for each station.
pub struct Flanks {
    /// In their order along the track.
    panels: Vec<Panel>,
    pub track: FramedCurve,
    pub half_width: f64,
    /// Where they end, in half-widths.
    pub outer: f64,
    /// Faces that meet at an angle have no one plane, so there a panel bends with the track.
    is_bent: bool,
    departure: Box<dyn Fn(f64) -> f64 + Send + Sync>,
}

struct Panel {
    frame: Frame,
    along: f64,
    coefficients: Terms,
    roughness: f64,
}

struct PanelEstimator {
    /// The usual size of each term.
    usual: Terms,
    /// A miss beyond this is likely more of the same feature, which is what mostly lies on the flanks.
    suspect: Option<f64>,
}

impl Estimator<11> for PanelEstimator {
    const FIRST_SCALE: f64 = 0.01;

    fn regularisation(&self, scale: f64, total: f64) -> SMatrix<f64, 11, 11> {
        SMatrix::from_diagonal(&self.usual.map(|usual| total * ((scale / usual).powi(2) / INDEPENDENT_SAMPLES + 1e-12)))
    }

    fn trust(&self, miss: f64, scale: f64) -> f64 {
        let is_suspect = self.suspect.is_some_and(|suspect| miss * suspect > suspect * suspect);
        trust(if is_suspect { 4.0 * miss } else { miss }, scale.max(1e-3))
    }
}

impl Flanks {
    pub fn new(stations: &[Station], track: FramedCurve, fit: &Fit, outer: f64) -> Option<Self> {
        let (base, height) = (fit.base(), fit.height / fit.half_width);
        let departure = Box::new(move |across: f64| height * base(across));
        let mut flanks =
            Self { panels: Vec::new(), track, half_width: fit.half_width, outer, is_bent: !fit.is_flush(), departure };
        let mut panels: Vec<Panel> = stations.par_iter().filter_map(|station| flanks.panel(station, fit)).collect();
        panels.sort_by(|a, b| a.along.total_cmp(&b.along));
        flanks.panels = panels;
        (!flanks.panels.is_empty()).then_some(flanks)
    }

    /// How many half-widths out a point lies. Round an end that is square, to take in one that was cut square.
    pub fn remoteness(&self, at: &CurveCoordinates) -> f64 {
        at.across.abs().max(at.beyond.abs()) / self.half_width
    }

    /// A point in half-widths from the `frame` that lies so far `along`.
    fn local(&self, (frame, along): (Frame, f64), point: Vec3, at: &CurveCoordinates) -> Vec3 {
        let (ahead, length) = (at.along + at.beyond - along, self.track.length());
        let ahead = if self.track.is_closed { ahead - (ahead / length).round() * length } else { ahead };
        (if self.is_bent { Vec3::new(ahead, at.across, (point - at.foot).dot(&at.up)) } else { frame.local(point) })
            / self.half_width
    }

    fn terms(&self, local: Vec3, at: &CurveCoordinates) -> Terms {
        terms::<10>(local.xy()).push((self.departure)(at.across / self.half_width))
    }

    fn panel(&self, station: &Station, fit: &Fit) -> Option<Panel> {
        let is_flush = fit.is_flush();
        let own = self.track.coordinates_of(station.frame.origin)?;
        let frame = Frame::new(own.foot, own.up, station.frame.x);
        let sample = |&point: &Vec3| {
            let at = self.track.coordinates_of(point)?;
            let local = self.local((frame, own.along + own.beyond), point, &at);
            let (terms, weight) = (self.terms(local, &at), (-0.15 * local.x * local.x).exp());
            let remoteness = if is_flush { at.across.hypot(at.beyond) } else { at.across.abs() } / self.half_width;
            (FLANK_START..self.outer).contains(&remoteness).then(|| Sample::new(terms, local.z - terms[10], weight))
        };
        let samples: Vec<Sample<11>> = station.around.iter().filter_map(sample).collect();
        let is_straight_across = !is_flush || self.outer < FLANK_START + NARROW;
        let usual = |term: usize| match POWERS[term] {
            _ if term == 10 => 0.3,
            (along, across) if across > 1 && is_straight_across => 0.03 * USUAL[along + across],
            (along, across) => USUAL[along + across],
        };
        let suspect = is_flush.then_some(0.1 * fit.height / self.half_width);
        let estimator = PanelEstimator { usual: Terms::from_fn(|term, _| usual(term)), suspect };
        let robust_fit::Fit { mut coefficients, scale: roughness } = robust_fits(&samples, estimator).nth(5)?;
        coefficients[10] += 1.0;
        let has_side = |sign: f64| samples.iter().filter(|sample| sample.terms[0][2] * sign > 0.0).count() >= 8;
        (has_side(1.0) && has_side(-1.0)).then_some(Panel {
            frame,
            along: own.along + own.beyond,
            coefficients,
            roughness,
        })
    }

    /// How far the flanks usually stray from the base.
    pub fn roughness(&self) -> f64 {
        median(self.panels.iter().map(|panel| panel.roughness)).max(1e-6) * self.half_width
    }

    /// How high a point lies above the base.
    pub fn height(&self, point: Vec3, at: &CurveCoordinates) -> f64 {
        let (along, count, length) = (at.along + at.beyond, self.panels.len(), self.track.length());
        let next = self.panels.partition_point(|panel| panel.along < along);
        let (mut sum, mut total) = (0.0, f64::MIN_POSITIVE);
        for panel in (0..count.min(12)).map(|k| &self.panels[(next + count + k - count.min(12) / 2) % count]) {
            let apart = (panel.along - along).abs();
            let apart = if self.track.is_closed { apart.min(length - apart) } else { apart } / self.half_width;
            let (local, weight) = (self.local((panel.frame, panel.along), point, at), (1.0 + apart * apart).powi(-4));
            sum += weight * (local.z - self.terms(local, at).dot(&panel.coefficients));
            total += weight;
        }
        sum / total * self.half_width
    }
}
