//! `sparseis regularize`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use indicatif::DecimalBytes;
use sparseis_jobs::{Observer, Regularize, RegularizeRun, Regularized, Views};
use sparseis_plot::{Figure, Image};

use crate::console::counted;
use crate::job::{Call, JobArgs};
use crate::messages::answer;
use crate::picture::{Look, PictureArgs, TimeAxis};
use crate::values::WrongCall;

#[derive(clap::Args)]
#[command(mut_arg("gather", |arg| arg.hide(true)), mut_arg("axes", |arg| arg.hide(true)))]
#[command(mut_arg("plot", |arg| arg.help("Draw the fold and a gather, before and after")))]
pub(crate) struct Args {
    /// The sides of a midpoint bin, along the receiver lines and across them, in the coordinates' unit
    #[arg(long, value_name = "DX[,DY]", value_parser = sides, required_unless_present = "like", allow_hyphen_values = true)]
    bin: Option<Sides>,
    /// The sides of an offset tile, or with --sectors the width of a ring [default: twice the spacing of the lines, which keeps the fold]
    #[arg(long, value_name = "DX[,DY]", value_parser = sides, allow_hyphen_values = true)]
    offset_bin: Option<Sides>,
    /// Bin offsets by distance and in N sectors of azimuth around the whole circle
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=360))]
    sectors: Option<u16>,
    /// The direction of rising xline, in degrees clockwise from north [default: the receiver lines']
    #[arg(long, value_name = "DEGREES", value_parser = number, allow_negative_numbers = true)]
    azimuth: Option<f64>,
    /// The centre of the bin at iline 1 and xline 1 [default: on the survey's own midpoints]
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    origin: Option<[f64; 2]>,
    /// Instead of a grid, make the traces of this file: at its positions, and with its headers
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bin", "offset_bin", "sectors", "azimuth", "origin"])]
    like: Option<PathBuf>,
    /// A table of time and RMS velocity. Moveout is removed before, and restored after
    #[arg(long, value_name = "FILE")]
    velocity: Option<PathBuf>,
    /// Also write the recorded traces; nhs (byte 33) is 1 in them and 0 in modelled ones
    #[arg(long)]
    keep_input: bool,
    /// Also hide recorded traces and whole shots, and print how well they come back
    #[arg(long)]
    validate: bool,
    /// Print the grid, the number of traces, the file size and the memory, and write nothing. Do this first on a large survey
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    job: JobArgs,
}

/// Under its own name, clap would take a `Vec` for a repeated flag.
type Sides = Vec<f64>;

fn number(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or("give a number")
}

fn sides(text: &str) -> Result<Sides, &'static str> {
    let sides = text.split(',').map(number).collect::<Result<Sides, _>>().ok();
    let sides = sides.filter(|sides| sides.len() <= 2 && sides.iter().all(|&side| side > 0.0));
    sides.ok_or("give one or two positive lengths, such as 25 or 12.5,25")
}

fn point(text: &str) -> Result<[f64; 2], &'static str> {
    let point = text.split_once(',').and_then(|(x, y)| Some([number(x).ok()?, number(y).ok()?]));
    point.ok_or("give two map coordinates, such as 512000,6100000")
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let reason = "regularize goes by the coordinates, and takes neither --gather nor --axes";
    ensure!(!args.job.geometry.is_given(), WrongCall(reason.into()));
    let mut job =
        Regularize::default().with_keep_input(args.keep_input).with_validate(args.validate);
    job.bin = args.bin.clone().unwrap_or_default();
    job.offset_bin = args.offset_bin.clone().unwrap_or_default();
    (job.sectors, job.azimuth, job.origin) =
        (args.sectors.map(usize::from), args.azimuth, args.origin);
    (job.like, job.velocity) = (args.like.clone(), args.velocity.clone());

    let (mut call, reader, output) = Call::begin("regularize", &args.job)?;
    for input in job.like.iter().chain(&job.velocity) {
        call.names.protect(input).check()?;
    }
    let documents = call.documents()?;
    let run = RegularizeRun::new(&job, reader, &call.console)?.with_views(args.job.plot.is_some());
    let lines = outline(&run.outline());
    if args.dry_run {
        return lines.iter().try_for_each(answer);
    }
    lines.iter().for_each(|line| call.console.note(line));
    let report = run.complete(&output, &call.console)?;
    let views = report.regularized.as_ref().and_then(|found| found.views.as_ref());
    call.end(documents, &report, || views.map(|views| draw(views, args.job.look)))
}

fn outline(plan: &Regularized) -> Vec<String> {
    let mut lines = plan.grid.as_ref().map(|grid| grid.lines()).unwrap_or_default();
    let (modelled, recorded) = (plan.modelled_traces, plan.recorded_traces);
    lines.push(format!(
        "{} from {} live ones: {modelled} modelled and {recorded} as recorded",
        counted(modelled + recorded + plan.unsupported_traces, "trace"),
        plan.input_traces
    ));
    lines.push(format!(
        "file size {} as SEG-Y, and as much again on disk meanwhile; memory about {}",
        DecimalBytes(plan.file_bytes),
        DecimalBytes(plan.memory_bytes)
    ));
    lines
}

fn draw(views: &Views, asked: PictureArgs) -> Figure {
    let look = Look::new(asked, &views.gathers[1], TimeAxis { dt: views.dt, delay: views.delay });
    let mut figure = Figure::new(&format!("Regularized ({look})"), 2);
    let sides = ["before", "after"];
    for (side, fold) in sides.iter().zip(&views.folds) {
        let map = Image::heat_map(&format!("Fold {side}"), fold);
        figure.image(map.x_axis("Along the lines", 0.0, views.bin[0]).y_axis(
            "Across them",
            0.0,
            views.bin[1],
        ));
    }
    let sections = [0, 1].map(|side| {
        look.section(
            &format!("A {} {}", views.gather, sides[side]),
            &look.gain.apply(&views.gathers[side]),
        )
    });
    figure.image(sections[0].clone().scaled_like(&sections[1])).image(sections[1].clone());
    figure
}
