//! The flags of `sparseis deconvolve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use sparseis_deconv::{DeconvolveMethod, Polarity, Quality, Wavelet, WaveletPhase};
use sparseis_jobs::Deconvolve;

use crate::job::JobArgs;
use crate::values::{named, times};
use crate::well::WellArgs;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A known wavelet: NPY, SU, SEG-Y, or text with one column or with time and amplitude
    #[arg(long, value_name = "FILE", conflicts_with = "BlindArgs")]
    wavelet: Option<PathBuf>,
    /// Which of its samples is at time zero, counting from 1 [default: from its times or its shape]
    #[arg(long, value_name = "N", requires = "wavelet")]
    wavelet_origin: Option<NonZeroUsize>,
    /// Write the wavelet: .npy, .su, .sgy, or text
    #[arg(long, value_name = "FILE")]
    wavelet_out: Option<PathBuf>,
    /// Estimate the wavelet and Q between these times in seconds [default: without the water
    /// column, mutes and dead ends]
    #[arg(long, value_name = "T0,T1", value_parser = times, allow_hyphen_values = true)]
    window: Option<[f64; 2]>,
    /// Model attenuation with this quality factor; auto measures it in the data
    #[arg(long, value_name = "Q|auto")]
    q: Option<Quality>,
    /// The frequency that dispersion does not delay [default: the top of the wavelet's band]
    #[arg(long, value_name = "HZ", requires = "q", value_parser = positive)]
    q_reference: Option<f64>,
    /// Spikes also fit N neighbours to either side, along the dip; 0 solves each trace alone
    /// [default: from the noise]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=16))]
    continuity: Option<u8>,
    /// How the spikes are found
    #[arg(long, default_value_t, value_parser = named::<DeconvolveMethod>())]
    method: DeconvolveMethod,
    /// The sparsity weight λ, usually 0.05 to 2; more gives fewer spikes [default: from the noise]
    #[arg(long, value_name = "LAMBDA", value_parser = positive)]
    weight: Option<f64>,
    /// The number of reflectors in a trace [default: from the peaks of the envelope]
    #[arg(long, value_name = "K")]
    spikes: Option<NonZeroUsize>,
    /// Do only what Wang et al. (2016) do: one zero-phase start, blocks, no refit of the amplitudes
    #[arg(long)]
    as_published: bool,
    #[command(flatten)]
    pub(super) job: JobArgs,
    #[command(flatten)]
    blind: BlindArgs,
    #[command(flatten)]
    well: WellArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Estimating the wavelet (from the data unless given)")]
struct BlindArgs {
    /// Whether its largest lobe is a peak or a trough, which data cannot tell [default: normal]
    #[arg(long, value_parser = named::<Polarity>())]
    polarity: Option<Polarity>,
    /// Its phase; auto stays near zero unless the data fixes it firmly [default: auto]
    #[arg(long, value_name = "DEGREES|auto|free", allow_negative_numbers = true)]
    phase: Option<WaveletPhase>,
    /// Its length in samples
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(3..=Wavelet::MAX_LEN as i64))]
    wavelet_length: Option<u16>,
    /// Its compactness, from 0 to below 1; 0.05 is strong
    #[arg(long, value_name = "B", value_parser = below_one)]
    beta: Option<f64>,
    /// Its smoothness, from 0 to below 1
    #[arg(long, value_name = "B", value_parser = below_one)]
    beta1: Option<f64>,
    /// Let it vary laterally: each block takes the average wavelet of the blocks up to N away
    #[arg(long, value_name = "N")]
    lateral: Option<usize>,
    /// Estimate it in blocks of about N traces [default: 30 with --lateral or --as-published]
    #[arg(long, value_name = "N")]
    block_traces: Option<NonZeroUsize>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value.is_finite() && value > 0.0)
        .ok_or("give a positive number")
}

fn below_one(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..1.0).contains(value))
        .ok_or("give a share from 0 to below 1")
}

impl Args {
    pub(super) fn deconvolve(&self) -> Deconvolve {
        let mut job = Deconvolve::default();
        (job.wavelet, job.wavelet_origin) = (self.wavelet.clone(), self.wavelet_origin);
        (job.wavelet_out, job.well) = (self.wavelet_out.clone(), self.well.well());
        (job.window, job.q_reference) = (self.window, self.q_reference);
        let options = &mut job.options;
        options.q = self.q;
        options.continuity = self.continuity.map(Into::into);
        options.phase = self.blind.phase.unwrap_or_default();
        options.method = self.method;
        options.weight = self.weight;
        options.spikes = self.spikes.map(Into::into);
        options.as_published = self.as_published;
        options.polarity = self.blind.polarity.unwrap_or_default();
        options.wavelet_len = self.blind.wavelet_length.map(Into::into);
        options.beta = self.blind.beta;
        options.beta1 = self.blind.beta1;
        options.lateral_radius = self.blind.lateral;
        options.block_traces = self.blind.block_traces.map(Into::into);
        job
    }
}
