//! Cubic B-spline basis functions over [0, 1].

/// The basis along one direction of a net: clamped at both ends, or closed into a loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    /// Clamped: the interior knots. Closed: one period, starting with 0.
    knots: Vec<f64>,
    closed: bool,
    spans: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq)]
struct Span {
    start: f64,
    length: f64,
    points: [usize; 4],
    /// For each of `points`, its basis function as a cubic in the span's own 0..1.
    cubics: [[f64; 4]; 4],
}

/// The four basis functions that are not zero at some parameter.
#[derive(Clone, Copy, Debug)]
pub struct Influence {
    pub points: [usize; 4],
    pub weights: [f64; 4],
    pub slopes: [f64; 4],
}

impl Basis {
    /// Evenly spaced knots for `count` points, at least four.
    pub fn uniform(count: usize, closed: bool) -> Self {
        let (first, spans) = if closed { (0, count) } else { (1, count - 3) };
        Self::new((first..spans).map(|k| k as f64 / spans as f64).collect(), closed)
    }

    /// Knots must ascend within (0, 1), at most three alike; a closed basis has a 0 before them.
    pub fn new(knots: Vec<f64>, closed: bool) -> Self {
        let mut basis = Self { knots, closed, spans: Vec::new() };
        let count = basis.count() as isize;
        let intervals = if closed { 2..count + 2 } else { 3..count };
        basis.spans = intervals.filter(|&m| basis.knot(m + 1) > basis.knot(m)).map(|m| basis.span(m)).collect();
        basis
    }

    /// The number of control points.
    pub fn count(&self) -> usize {
        self.knots.len() + if self.closed { 0 } else { 4 }
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// For each control point, the parameter at which it has most say. Points placed at these give a straight line.
    pub fn greville_abscissae(&self) -> Vec<f64> {
        (0..self.count() as isize).map(|point| (1..4).map(|k| self.knot(point + k)).sum::<f64>() / 3.0).collect()
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }

    /// The endless knot sequence in which point `j` has the support `knot(j)..knot(j + 4)`.
    fn knot(&self, index: isize) -> f64 {
        let count = self.knots.len() as isize;
        match index {
            _ if self.closed => {
                self.knots[(index - 2).rem_euclid(count) as usize] + (index - 2).div_euclid(count) as f64
            }
            ..4 => 0.0,
            _ => self.knots.get(index as usize - 4).copied().unwrap_or(1.0),
        }
    }

    /// Cox and de Boor's recursion, on polynomials.
    fn span(&self, interval: isize) -> Span {
        let start = self.knot(interval);
        let length = self.knot(interval + 1) - start;
        let mut cubics = [[0.0; 4]; 4];
        cubics[0][0] = 1.0;
        for degree in 1..4 {
            let mut raised = [[0.0; 4]; 4];
            for (k, lower) in cubics.iter().enumerate().take(degree) {
                let first = interval + 1 - (degree - k) as isize;
                let (from, to) = (self.knot(first), self.knot(first + degree as isize));
                let (offset, rate) = ((start - from) / (to - from), length / (to - from));
                for power in 0..4 {
                    let rising = offset * lower[power] + if power > 0 { rate * lower[power - 1] } else { 0.0 };
                    raised[k + 1][power] += rising;
                    raised[k][power] += lower[power] - rising;
                }
            }
            cubics = raised;
        }
        let points = [-3, -2, -1, 0].map(|k| (interval + k).rem_euclid(self.count() as isize) as usize);
        Span { start, length, points, cubics }
    }

    /// Brings any parameter into [0, 1].
    pub fn confine(&self, t: f64) -> f64 {
        if self.closed && !(0.0..1.0).contains(&t) { t - t.floor() } else { t.clamp(0.0, 1.0) }
    }

    fn span_at(&self, t: f64) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.start <= t).saturating_sub(1)]
    }

    #[inline(always)]
    pub fn at(&self, t: f64) -> Influence {
        let t = self.confine(t);
        let span = self.span_at(t);
        let rate = 1.0 / span.length;
        let s = (t - span.start) * rate;
        let mut influence = Influence { points: span.points, weights: [0.0; 4], slopes: [0.0; 4] };
        for (k, c) in span.cubics.iter().enumerate() {
            influence.weights[k] = c[0] + s * (c[1] + s * (c[2] + s * c[3]));
            influence.slopes[k] = (c[1] + s * (2.0 * c[2] + s * 3.0 * c[3])) * rate;
        }
        influence
    }

    /// Parameters from 0 to 1 that cut every span into `pieces`.
    pub fn steps(&self, pieces: usize) -> Vec<f64> {
        let cuts =
            self.spans.iter().flat_map(|s| (0..pieces).map(move |k| s.start + s.length * k as f64 / pieces as f64));
        cuts.chain([1.0]).collect()
    }

    /// The basis with every span cut into `pieces`, and for each of its points the blend of old
    /// points that keeps the curve: the old curve's blossom at the point's three knots.
    pub fn refined(&self, pieces: usize) -> (Self, Vec<Influence>) {
        let cuts = self.steps(pieces).into_iter().enumerate().filter(|(k, _)| k % pieces != 0).map(|(_, t)| t);
        self.with_knots(cuts)
    }

    /// The same with one more control point, next to `point`.
    #[cfg(feature = "app")]
    pub fn refined_near(&self, point: usize) -> (Self, Vec<Influence>) {
        let middle = (1..=3).map(|k| self.knot(point as isize + k)).sum::<f64>() / 3.0;
        let span = self.span_at(self.confine(middle + 1e-9));
        self.with_knots([span.start + 0.5 * span.length])
    }

    fn with_knots(&self, cuts: impl IntoIterator<Item = f64>) -> (Self, Vec<Influence>) {
        let mut knots: Vec<f64> = self.knots.iter().copied().chain(cuts).collect();
        knots.sort_by(f64::total_cmp);
        let fine = Self::new(knots, self.closed);
        let blossom = |point: isize| {
            let width = |m: &isize| fine.knot(m + 1) - fine.knot(*m);
            let widest = (point..point + 4).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(point);
            let inside = fine.knot(widest) + 0.5 * width(&widest);
            let span = self.span_at(self.confine(inside));
            let [a, b, c] = [1, 2, 3].map(|k| (fine.knot(point + k) - inside.floor() - span.start) / span.length);
            let powers = [1.0, (a + b + c) / 3.0, (a * b + b * c + c * a) / 3.0, a * b * c];
            let weights = span.cubics.map(|cubic| cubic.iter().zip(powers).map(|(c, p)| c * p).sum());
            Influence { points: span.points, weights, slopes: [0.0; 4] }
        };
        let blends = (0..fine.count() as isize).map(blossom).collect();
        (fine, blends)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_clamped_span_is_bernstein() {
        let t = 0.3_f64;
        let expected = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        for (got, want) in Basis::uniform(4, false).at(t).weights.iter().zip(expected) {
            assert!((got - want).abs() < 1e-14);
        }
    }

    #[test]
    fn a_closed_basis_peaks_at_its_own_knot() {
        let at = Basis::uniform(8, true).at(0.0);
        assert_eq!(at.points, [7, 0, 1, 2]);
        for (got, want) in at.weights.iter().zip([1.0, 4.0, 1.0, 0.0]) {
            assert!((6.0 * got - want).abs() < 1e-13);
        }
    }

    #[test]
    fn weights_sum_to_one_across_repeated_knots() {
        let basis = Basis::new(vec![0.2, 0.2, 0.5, 0.9, 0.9, 0.9], false);
        for t in basis.steps(7) {
            assert!((basis.at(t).weights.iter().sum::<f64>() - 1.0).abs() < 1e-13);
        }
    }
}
