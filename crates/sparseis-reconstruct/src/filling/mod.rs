//! What surrounds every method of filling: scaling, balancing and an even grid, and their undoing.

pub(crate) mod balance;
pub(crate) mod first_breaks;
pub(crate) mod gaps;
pub(crate) mod holdout;
pub(crate) mod linear;
pub(crate) mod neighbours;
pub(crate) mod regrid;
pub(crate) mod stretches;

use sparseis_core::progress::Progress;

use crate::Error;
use crate::engines::choices::Choices;
use crate::engines::{adaptive, group_radon, sparse};
use crate::filling::neighbours::Neighbour;
use crate::volume::Volume;
use crate::volume::input::{at_unit_scale, unit_scaled};
use crate::volume::period::dominant_period;

#[derive(Clone, Copy)]
pub(crate) enum Method {
    Adaptive,
    Sparse(sparse::Solver, sparse::Domain),
    GroupRadon,
}

pub(crate) struct Filling<'a> {
    pub(crate) method: Method,
    pub(crate) positions: &'a [Vec<f64>],
    /// Similar gathers to go by.
    pub(crate) neighbours: &'a [Neighbour],
    pub(crate) full_amplitude: bool,
}

impl<'a> Filling<'a> {
    pub(crate) fn by_default(positions: &'a [Vec<f64>]) -> Self {
        Self { method: Method::Adaptive, positions, neighbours: &[], full_amplitude: false }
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
        let is_local = matches!(self.method, Method::Adaptive);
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
        let on_even_grid = |method: &regrid::Method| {
            regrid::fill(balanced, neighbours, self.positions, method, progress)
        };
        match self.method {
            Method::Adaptive => on_even_grid(&|volume, neighbours, progress| {
                adaptive::fill(volume, neighbours, !self.full_amplitude, progress)
            }),
            Method::Sparse(solver, domain) => {
                on_even_grid(&|volume, _, progress| sparse::fill(volume, solver, domain, progress))
            }
            Method::GroupRadon => group_radon::interpolate(balanced, self.positions, progress),
        }
    }
}
