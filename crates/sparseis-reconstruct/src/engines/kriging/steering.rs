//! The path that a window follows.
//!
//! Following one of several crossing events bends and steepens the others. So a path keeps its slopes
//! and bends only as far as they raise the coherence. Every second tile asks more of them, and the
//! more certain result prevails.

use sparseis_operators::{Aperture, EventPath};

use super::Kriging;
use super::tuning::{ALIASING, TIMID};

pub(super) struct Steering<'a> {
    pub(super) aperture: Aperture<'a>,
    /// Per axis, the periods that an event moves between live traces for each unit of slope.
    moveouts: Vec<f32>,
    /// The gains in coherence, as shares of what is left of it, at which bends and slopes are halved.
    least_gains: [f32; 2],
}

impl<'a> Steering<'a> {
    /// For the tile with this `number`, among live traces that are `spacings` cells apart.
    pub(super) fn new(
        aperture: Aperture<'a>,
        sizes: &Kriging,
        spacings: &[f64],
        number: usize,
    ) -> Self {
        let moveouts = spacings.iter().map(|spacing| (spacing / sizes.period) as f32).collect();
        let least_gains = if number % 2 == 1 { TIMID } else { sizes.profile.bold };
        Self { aperture, moveouts, least_gains }
    }

    /// The path at a time, and the coherence along the best one.
    pub(super) fn path(&mut self, time: f32) -> (EventPath, f32) {
        let mut path = self.aperture.path(time);
        let coherence = self.aperture.coherence(time, &path);
        let kept = |simpler: &EventPath, least: f32| {
            let gain = (coherence - self.aperture.coherence(time, simpler)).max(1e-6);
            1.0 / (1.0 + (least * (1.0 - coherence).max(0.01) / gain).powi(2))
        };
        let mut straight = EventPath::default();
        straight.slopes = path.slopes;
        let of_bends = kept(&straight, self.least_gains[0]);
        // An event that aliases is lost unless it is followed.
        let moveouts =
            path.slopes.iter().zip(&self.moveouts).map(|(slope, own)| (slope * own).abs());
        let aliased = (moveouts.fold(0.0, f32::max) / ALIASING).powi(4);
        let of_slopes =
            (kept(&EventPath::default(), self.least_gains[1]) + aliased) / (1.0 + aliased);
        path.slopes = path.slopes.map(|slope| of_slopes * slope);
        path.curvatures = path.curvatures.map(|row| row.map(|bend| of_bends * bend));
        (path, coherence)
    }
}
