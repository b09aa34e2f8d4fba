//! The rules that shrink in a frame, made by name.

use sparseis_core::{Cutoff, Frame, Identity, Real, Scalar, Shrinkage};
use sparseis_prox::{Fan, PooledGarrote, PooledWiener, Prox, Threshold};

use crate::failure::{Failure, Result};
use crate::options::{Keywords, Named, unknown};

type Rule<R> = Box<dyn Shrinkage<R>>;

pub(crate) fn threshold(name: &str) -> Option<Threshold> {
    match name {
        "soft" => Some(Threshold::Soft),
        "hard" => Some(Threshold::Hard),
        "half" => Some(Threshold::Half),
        _ => None,
    }
}

pub(crate) fn shrinkage<R: Real>(name: &str, settings: &Keywords) -> Result<Rule<R>> {
    if name != "fan" {
        return within(None, name, settings);
    }
    let inside: Named = settings.require("inside")?;
    let (name, inner) = inside.opened()?;
    within(Some(settings.require("slope")?), name, &inner)
}

fn within<R: Real>(fan: Option<f64>, name: &str, settings: &Keywords) -> Result<Rule<R>> {
    if settings.take::<f64>("count")?.or(settings.take("percent")?).is_some() {
        return Err(Failure::Value("a shrinkage goes by a cut-off, not by a count".into()));
    }
    match (name, threshold(name)) {
        (_, Some(rule)) => boxed(rule, fan),
        ("pooled_wiener", _) => boxed(PooledWiener::new(settings.require("reach")?), fan),
        ("pooled_garrote", _) => {
            boxed(PooledGarrote::new(settings.require("reach")?, settings.require("share")?)?, fan)
        }
        _ => {
            let known = ["soft", "hard", "half", "pooled_wiener", "pooled_garrote"];
            Err(unknown("shrinkage", name, &known))
        }
    }
}

fn boxed<R: Real>(rule: impl Shrinkage<R> + 'static, fan: Option<f64>) -> Result<Rule<R>> {
    Ok(match fan {
        Some(slope) => Box::new(Fan::new(rule, slope)?),
        None => Box::new(rule),
    })
}

/// A shrinkage as the map of an array, whose weight is the cut-off.
pub(crate) struct Shrunk<T: Scalar>(Identity<T>, Rule<T::Real>);

impl<T: Scalar> Shrunk<T> {
    pub(crate) fn new(shape: &[usize], rule: Rule<T::Real>) -> Result<Self> {
        Ok(Self(Identity::new(shape)?, rule))
    }
}

impl<T: Scalar> Prox<T> for Shrunk<T> {
    fn apply_with(&self, x: &mut [T], weight: f64, scratch: &mut [T::Real]) {
        self.0.shrink(x, &*self.1, Cutoff::Absolute(weight), scratch);
    }

    fn scratch_len(&self, _: usize) -> usize {
        self.0.work_len()
    }
}
