//! Tables 1 and 2: what it costs each method to reach one SNR.

use anyhow::Result;
use ndarray::Array2;
use sparseis_plot::{Curves, Figure, Image};
use sparseis_prox::Smooth::{Gaussian, Hyperbolic, LogExp, Rational, Root};

use super::trial::{Method, Run, Trial};
use crate::reproduce::{Context, Spread, Table};

/// How far under the weaker baseline's best the common goal lies, in decibels.
const ALLOWANCE: f64 = 0.5;
/// The paper's ratios are "about" a third and a quarter; this factor above them still counts.
const ABOUT: f64 = 1.2;

type Entry = (&'static str, Method);

const BASELINES: [Entry; 3] =
    [("IST", Method::Ist), ("SPGL1", Method::Spgl1), ("tuned SPGL1", Method::TunedSpgl1)];
pub(super) const SMOOTHED: [Entry; 5] = [
    ("L0 Gaussian", Method::Cooled(Gaussian)),
    ("L0 rational", Method::Cooled(Rational)),
    ("L0 hyperbolic", Method::Cooled(Hyperbolic)),
    ("L1 root", Method::Narrow(Root)),
    ("L1 log-exp", Method::Narrow(LogExp)),
];

pub(super) struct Race {
    pub(super) name: &'static str,
    pub(super) dt: f64,
    pub(super) contenders: &'static [Entry],
    /// The paper gives smoothed L0 one part in so many of IST's time, and a third of SPGL1's.
    pub(super) ist_parts: u32,
    /// Whether the shot is still large enough in a quick run to assert the leads over IST.
    pub(super) asserted: bool,
}

/// The race on one mask.
struct Heat {
    goal: f64,
    /// The last run of each method.
    finishes: Vec<Run>,
    curves: Curves,
}

impl Race {
    pub(super) fn run(&self, ctx: &Context, trials: &[Trial]) -> Result<Table> {
        let budgets = ctx.pick(&[8, 11, 15, 20, 27, 36, 48, 64, 85, 113][..], &[6, 12, 24, 48]);
        let heats = trials.iter().map(|trial| self.heat(ctx, trial, budgets));
        let heats = heats.collect::<Result<Vec<_>>>()?;
        self.draw(ctx, &trials[0], &heats[0])?;

        let mut table = Table::new(format!("Half of the traces of the {} shot", self.name));
        table.note(format!(
            "{:?} samples and {} random masks. The goal is {} dB: {ALLOWANCE} dB under the weaker of \
             IST and tuned SPGL1 after {} iterations on curvelets. Each method gets the best of its \
             settings at a rising series of iteration counts, until it reaches the goal. Costs are \
             {}; a ratio holds up to {ABOUT} times the paper's.",
            trials[0].truth.shape(),
            trials.len(),
            Spread::of(&heats, |heat| heat.goal),
            budgets[budgets.len() - 1],
            ctx.pick("the least of three CPU times on one thread", "operator applications"),
        ));
        let misses = |index: usize| heats.iter().filter(|h| h.finishes[index].snr < h.goal).count();
        for (index, (name, _)) in self.entries().enumerate() {
            let snr = Spread::of(&heats, |heat| heat.finishes[index].snr);
            let applications = Spread::of(&heats, |heat| heat.finishes[index].applications as f64);
            let short = match misses(index) {
                0 => String::new(),
                misses => format!(", short of the goal on {misses}"),
            };
            table.figure(name, "", format!("{snr} dB in {applications:.0} applications{short}"));
        }

        // An assertion must not depend on the clock.
        let cost = |run: &Run| ctx.pick(run.cpu_seconds, run.applications as f64);
        for (index, &(name, method)) in self.entries().enumerate().skip(BASELINES.len()) {
            for (other, parts) in [self.ist_parts, 3, 3].into_iter().enumerate() {
                let ratio = Spread::of(&heats, |heat| {
                    cost(&heat.finishes[index]) / cost(&heat.finishes[other])
                });
                let (paper, most) = match method {
                    Method::Narrow(_) => ("under 1".into(), 1.0),
                    _ => (format!("1/{parts}"), ABOUT / f64::from(parts)),
                };
                let holds = misses(index) == 0 && ratio.mean() <= most;
                let what = format!("{name}: cost over {}'s", BASELINES[other].0);
                table
                    .claim(&what, paper, &ratio, holds)
                    .assert_if(self.asserted && (method, other) == (Method::Narrow(Root), 0));
                if (method, other) == (Method::Cooled(Gaussian), 0) {
                    let holds = misses(index) == 0 && ratio.most() < 1.0;
                    table.claim(what, "under 1", ratio, holds).assert_if(self.asserted);
                }
            }
        }
        Ok(table)
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        BASELINES.iter().chain(self.contenders)
    }

    fn heat(&self, ctx: &Context, trial: &Trial, budgets: &[usize]) -> Result<Heat> {
        let longest = |method| trial.best(method, budgets[budgets.len() - 1]).map(|run| run.snr);
        let goal = longest(Method::Ist)?.min(longest(Method::TunedSpgl1)?) - ALLOWANCE;
        let mut curves = Curves::new("Cost of an SNR", "operator applications", "SNR (dB)").log_x();
        let mut finishes = Vec::new();
        for &(name, method) in self.entries() {
            let mut runs: Vec<Run> = Vec::new();
            for &iterations in budgets {
                if runs.last().is_none_or(|run| run.snr < goal) {
                    runs.push(trial.best(method, iterations)?);
                }
            }
            // The two forms of L1 lie on each other, and the palette has seven colours.
            if method != Method::Narrow(LogExp) {
                curves = curves.line(name, runs.iter().map(|r| (r.applications as f64, r.snr)));
            }
            let mut finish = runs.pop().expect("a budget");
            if !ctx.quick {
                trial.retime(method, budgets[runs.len()], &mut finish)?;
            }
            finishes.push(finish);
        }
        Ok(Heat { goal, finishes, curves })
    }

    fn draw(&self, ctx: &Context, trial: &Trial, heat: &Heat) -> Result<()> {
        let complete = Image::section("", &trial.truth, self.dt);
        let mut figure = Figure::new(&format!("The {} shot", self.name), 4);
        let mut add = |title: &str, data: &Array2<f32>| {
            figure.image(Image::section(title, data, self.dt).scaled_like(&complete));
        };
        add("Complete", &trial.truth);
        add("Recorded", &trial.zero_filled()?);
        for ((name, _), run) in self.entries().zip(&heat.finishes) {
            add(&format!("{name}: {:.1} dB", run.snr), &run.restored);
            add(&format!("{name}: error"), &(&trial.truth - &run.restored));
        }
        ctx.save(&format!("smooth-l0-{}", self.name), figure.panel_size(400, 340))?;
        ctx.save(
            &format!("smooth-l0-{}-cost", self.name),
            Figure::new("", 1).panel_size(680, 380).curves(heat.curves.clone()),
        )
    }
}
