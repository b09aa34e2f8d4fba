//! Twin tasks, and runs that are cut short. Each job's own tests compare its bytes.

use std::{fs, thread};

use sparseis_jobs::cluster::{Client, Request, Worker};
use sparseis_jobs::io::Series;
use sparseis_jobs::ndarray::{ArrayD, s};
use sparseis_jobs::{Background, Deconvolve, Impedance, Interpolate, Silent};

use crate::support::{CHANNELS, Line, SAMPLES, on_cluster, shots, worker};

fn with_gaps() -> Line {
    let mut data = shots();
    data.slice_mut(s![.., 5..;9, ..]).fill(0.0);
    Line::new(&data)
}

/// A run whose client is gone after the first batch.
fn cut_short(request: &Request) -> Worker {
    let client = Client::begin(request.clone()).unwrap();
    let worker = worker(request, &client);
    worker.plan(1, &Silent).unwrap();
    worker.compute(0, &Silent).unwrap();
    worker
}

fn refusal(request: &Request) -> String {
    Client::begin(request.clone()).unwrap_err().to_string()
}

#[test]
fn every_task_may_run_twice_at_once_and_after_the_end() {
    let line = with_gaps();
    let request = line.request(Interpolate::default());
    let mut client = Client::begin(request.clone()).unwrap();
    let twins = [0, 1].map(|_| worker(&request, &client));
    let both = |task: &(dyn Fn(&Worker) + Sync)| {
        thread::scope(|scope| twins.iter().for_each(|twin| drop(scope.spawn(|| task(twin)))))
    };
    both(&|twin| twin.plan(1, &Silent).unwrap());
    both(&|twin| (0..3).for_each(|batch| twin.compute(batch, &Silent).unwrap()));
    let tickets = client.stretches(30_000).unwrap();
    both(&|twin| tickets[1..].iter().for_each(|ticket| twin.write(ticket.clone()).unwrap()));
    assert!(client.finish(&Silent).is_err() && !line.path("out.sgy").exists());
    both(&|twin| twin.write(tickets[0].clone()).unwrap());
    client.finish(&Silent).unwrap();

    both(&|twin| {
        assert!(twin.compute(0, &Silent).is_err() && twin.write(tickets[0].clone()).is_err())
    });
    let bytes = fs::read(line.path("out.sgy")).unwrap();
    assert_eq!(line.files(), 2);
    line.complete(Interpolate::default());
    assert!(bytes == fs::read(line.path("out.sgy")).unwrap());
}

#[test]
fn a_stray_task_cannot_reach_a_run_with_other_options() {
    let line = with_gaps();
    let stray = cut_short(&line.request(Interpolate::default()));
    let other = line.request(Interpolate::default().with_neighbours(0));
    assert!(refusal(&other).contains("its options"));

    fs::remove_dir_all(line.path("out.sgy.sparseis-parts")).unwrap();
    cut_short(&other);
    assert!(stray.compute(1, &Silent).is_err());
    assert_eq!(Client::begin(other).unwrap().batches().unwrap(), [true, false, false]);
}

#[test]
fn a_side_input_must_keep_its_content() {
    let line = with_gaps();
    let (known, out) = (line.path("known.txt"), line.path("wavelet.npy"));
    let write = |lobe| Series::new(vec![lobe, 1.0, lobe], None, None).write(&known, true).unwrap();
    let job = Deconvolve::default().with_wavelet(known.clone()).with_wavelet_out(out.clone());
    let request = line.request(job.clone());
    write(-0.5);
    cut_short(&request);
    write(-0.4);
    assert!(refusal(&request).contains("known.txt has changed"));

    write(-0.5);
    let written = || [&out, &line.path("out.sgy")].map(|path| fs::read(path).unwrap());
    let there = (serde_json::json!(on_cluster(&request)), written());
    assert!(there == (serde_json::json!(line.complete(job)), written()));
}

#[test]
fn every_value_of_a_background_counts() {
    let line = Line::new(&shots());
    let request = |middle: f32| {
        let mut values = ArrayD::from_elem(vec![3 * CHANNELS, SAMPLES], 5000.0);
        values[[CHANNELS, SAMPLES / 2]] = middle;
        line.request(Impedance::default().with_background(Background::Array(values.into())))
    };
    Client::begin(request(5000.0)).unwrap();
    Client::begin(request(5000.0)).unwrap();
    assert!(refusal(&request(5001.0)).contains("its options"));
}

#[test]
fn a_folder_that_is_not_ours_is_left_alone() {
    let line = with_gaps();
    let request = line.request(Interpolate::default());
    let client = Client::begin(request.clone()).unwrap();
    let folder = client.shelf().parent().unwrap();
    fs::rename(folder.join("stamp"), folder.join("notes.txt")).unwrap();
    assert!(refusal(&request).contains("it holds notes.txt"));
    fs::remove_file(folder.join("notes.txt")).unwrap();
    Client::begin(request).unwrap();
}

#[test]
fn a_large_input_is_known_by_its_times_also_during_the_run() {
    let line = with_gaps();
    let request = line.request(Interpolate::default());
    Client::begin(request.clone()).unwrap();
    let mut client = Client::begin(request.clone()).unwrap();
    worker(&request, &client).plan(1, &Silent).unwrap();
    client.stretches(Client::STRETCH).unwrap();
    let input = fs::File::options().write(true).open(&request.input).unwrap();
    input.set_len(5 << 20).unwrap();
    assert!(client.finish(&Silent).unwrap_err().to_string().contains("has changed during the run"));
    client.abandon(true);
    assert_eq!(line.files(), 1);

    Client::begin(request.clone()).unwrap();
    Client::begin(request.clone()).unwrap();
    input.set_modified(std::time::UNIX_EPOCH).unwrap();
    assert!(refusal(&request).contains("in.sgy has changed"));
}
