//! What surrounds every method of filling: scaling, balancing and neighbouring gathers, and their undoing.

pub(crate) mod balance;
mod first_breaks;
pub(crate) mod neighbours;
mod stretches;
mod weak_channels;

use sparseis_core::progress::Progress;

use self::neighbours::Neighbour;
use crate::Error;
use crate::engines::choices::Choices;
use crate::engines::plan::Plan;
use crate::engines::{Task, group_radon, sparse};
use crate::volume::input::{at_unit_scale, unit_scaled};
use crate::volume::period::dominant_period;
use crate::volume::{Volume, positions};

/// Neighbouring gathers count as a help if they explain this share of what the live traces miss.
const HELPFUL: f32 = 0.05;

#[derive(Clone, Copy)]
pub(crate) enum Method {
    Planned,
    Sparse(sparse::Solver, sparse::Domain),
    GroupRadon,
}

pub(crate) struct Filling<'a> {
    pub(crate) method: Method,
    pub(crate) positions: &'a [Vec<f64>],
    /// Similar gathers to go by.
    pub(crate) neighbours: &'a [Neighbour],
    pub(crate) full_amplitude: bool,
    /// Whether the fills only start an estimate of the signal under random noise.
    pub(crate) noisy: bool,
}

impl<'a> Filling<'a> {
    pub(crate) fn by_default(positions: &'a [Vec<f64>]) -> Self {
        let method = Method::Planned;
        Self { method, positions, neighbours: &[], full_amplitude: false, noisy: false }
    }

    /// Fills the unknown samples, and keeps the known ones exactly.
    pub(crate) fn fill(
        &self,
        observed: &Volume,
        progress: Progress,
    ) -> Result<(Volume, Choices), Error> {
        if !observed.wanted().contains(&true) {
            return Ok((observed.clone(), Choices::default()));
        }
        let is_local = matches!(self.method, Method::Planned);
        let Some(stretches) = stretches::around_gaps(observed).filter(|_| is_local) else {
            return self.fill_whole(observed, progress);
        };
        let (mut filled, mut all) = (observed.clone(), Vec::new());
        for (index, stretch) in stretches.iter().enumerate() {
            let cut = |line: &Volume| stretches::cut(line, stretch);
            let within = |all: &Vec<f64>| all.get(stretch.clone()).unwrap_or_default().to_vec();
            let positions: Vec<_> = self.positions.iter().map(within).collect();
            let mut neighbours: Vec<_> =
                self.neighbours.iter().map(|other| other.map(cut)).collect();
            neighbours.retain(|other| other.volume.live().contains(&true));
            let (part, choices) =
                Filling { positions: &positions, neighbours: &neighbours, ..*self }
                    .fill_whole(&cut(observed), progress.step(index, stretches.len()))?;
            filled.values[stretch.start * part.samples..][..part.values.len()]
                .copy_from_slice(&part.values);
            all.push(choices);
        }
        Ok((filled, Choices::of_parts(all)))
    }

    fn fill_whole(
        &self,
        observed: &Volume,
        progress: Progress,
    ) -> Result<(Volume, Choices), Error> {
        let peak = observed.peak();
        let (model, choices) = at_unit_scale(observed, |scaled| {
            let period = dominant_period(scaled);
            let envelope = balance::envelope(scaled, period);
            let balanced =
                |volume: &Volume| volume.zip(&envelope, |value, envelope| value / envelope);
            let like_ours = |volume: &Volume| balanced(&unit_scaled(volume, peak));
            let neighbours: Vec<_> =
                self.neighbours.iter().map(|other| other.map(like_ours)).collect();
            let even = balanced(scaled);
            let (mut model, choices) = self.model(&even, &neighbours, progress)?;
            if self.full_amplitude {
                model = balance::at_full_amplitude(&even, &model, period);
            }
            model = model.zip(&envelope, |value, envelope| value * envelope);
            first_breaks::quieten(scaled, &mut model, period);
            Ok((model, choices))
        })?;
        Ok((observed.filled_from(&model), choices))
    }

    fn model(
        &self,
        balanced: &Volume,
        neighbours: &[Neighbour],
        progress: Progress,
    ) -> Result<(Volume, Choices), Error> {
        let places = &positions::in_steps(self.positions, &balanced.grid);
        match self.method {
            Method::Planned => self.planned(balanced, neighbours, places, progress),
            Method::Sparse(solver, domain) => {
                sparse::fill(balanced, places, solver, domain, progress)
            }
            Method::GroupRadon => group_radon::interpolate(balanced, self.positions, progress),
        }
    }

    fn planned(
        &self,
        balanced: &Volume,
        neighbours: &[Neighbour],
        places: &[Vec<f64>],
        progress: Progress,
    ) -> Result<(Volume, Choices), Error> {
        let plan = Plan::new(places, &balanced.live(), balanced.samples, dominant_period(balanced));
        let start = if neighbours.is_empty() { 0.0 } else { 0.5 };
        let first = progress.part(0.0, start);
        let guide = neighbours::guide(balanced, neighbours, &plan.draft(), places, first)?;
        let cautious = !self.full_amplitude && !self.noisy;
        let task = Task { places, guide: guide.as_ref(), cautious, noisy: self.noisy };
        let mut estimate = plan.run(balanced, task, progress.part(start, 1.0))?;
        if cautious {
            let factor = weak_channels::factor(balanced, estimate.misfit);
            estimate.model = estimate.model.map(|value| factor * value);
        }
        let choices = Choices {
            engine: Some(plan.engine()),
            window: Some(estimate.window),
            guided: estimate.guided >= HELPFUL,
            misfit: Some(estimate.misfit),
        };
        Ok((estimate.model, choices))
    }
}
