//! Radon operators: a gather as a sum of events with simple moveout.

mod axes;
mod chirp;
mod frequency;
mod hyperbolic;
mod plane_waves;
mod shifts;
mod spectra;
mod tau_p;

pub use axes::RadonTime;
pub use frequency::FrequencyRadon;
pub use hyperbolic::HyperbolicRadon;
pub use plane_waves::PlaneWaves;
pub use tau_p::TauPRadon;
