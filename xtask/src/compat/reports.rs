//! The fields of the command's JSON reports with their types, from runs on a small section and on
//! the files of the demo.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use serde_json::Value;
use sparseis_io::{Output, write_array};
use sparseis_synth::{Wavelet, folded_reflectivity};

use super::Names;
use crate::shell;

const DT: f64 = 0.004;
/// Every job, with the flags that add fields to its report.
const JOBS: [&str; 13] = [
    "interpolate gaps.sgy out.sgy --validate",
    "interpolate gaps.sgy out.sgy --method fista",
    "denoise spiky.sgy out.sgy",
    "denoise spiky.sgy out.sgy --method group-radon",
    "deconvolve stack.sgy out.sgy --well well.txt --well-trace 1",
    "deconvolve stack.sgy out.sgy --lateral 1",
    "deconvolve stack.sgy out.sgy --q 80",
    "interpolate gaps.sgy out.sgy --kill 1..8",
    "denoise demo/raw.sgy out.sgy --noise ground-roll,random",
    "regularize demo/gaps.sgy out.sgy --bin 10 --validate",
    "deblend demo/blended.sgy out.sgy --times demo/times.txt",
    "demultiple demo/midpoint.sgy out.sgy",
    "impedance demo/stack.sgy out.sgy --well demo/well.las --checkshots demo/checkshots.txt \
     --well-trace 60",
];

pub(super) fn names(command: &Path) -> Result<Names> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let run = |line: &str| {
        shell::output(Command::new(command).args(line.split(' ')).current_dir(folder.path()))
    };
    let reflectivity = folded_reflectivity(64, 128, 8, 1)?;
    let mut stack = Wavelet::ricker(25.0, DT)?.convolve(&reflectivity);
    write_array(&Output::file(path("stack.sgy"))?, &stack, Some(DT))?;
    stack[[20, 60]] = 100.0;
    write_array(&Output::file(path("spiky.sgy"))?, &stack, Some(DT))?;
    let log = reflectivity.row(0).into_iter().enumerate();
    let log = log.map(|(index, value)| format!("{:.3} {value}\n", index as f64 * DT));
    fs::write(path("well.txt"), log.collect::<String>())?;
    run("decimate stack.sgy gaps.sgy --keep 0.7")?;
    run("demo demo")?;

    let mut names = Names::new();
    read_fields(&serde_json::from_str(&run("info gaps.sgy --json")?)?, "info ", &mut names);
    for job in JOBS {
        run(&format!("{job} --force --report report.json"))?;
        let report = serde_json::from_slice(&fs::read(path("report.json"))?)?;
        read_fields(&report, job.split_inclusive(' ').next().unwrap_or(job), &mut names);
    }
    Ok(names)
}

/// Paths are written as `jq` takes them. A field that is null has no type to keep.
fn read_fields(value: &Value, path: &str, names: &mut Names) {
    let kind = match value {
        Value::Null => return,
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| read_fields(item, &format!("{path}[]"), names));
            "array"
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                let path = format!("{path}.{name}");
                read_fields(field, &path, names);
                names.insert(path);
            }
            return;
        }
    };
    names.insert(format!("{path}: {kind}"));
}
