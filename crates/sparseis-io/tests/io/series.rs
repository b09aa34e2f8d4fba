//! Wavelets and logs as people save them.

use sparseis_io::ndarray::array;
use sparseis_io::{Output, Series, write_array};

const AMPLITUDES: [f32; 4] = [-0.25, 1.0, 0.5, 0.001];

fn read(content: impl AsRef<[u8]>) -> Result<Series, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Series::read(&file).map_err(|error| error.to_string())
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn times_and_amplitudes_in_many_spellings() {
    let german = "Zeit [ms];Amplitude\r\n-2;-0,25\r\n0;1\r\n2;0,5\r\n4;1E-03\r\n;\r\n";
    let texts = [
        "-0.002 -0.25\n0 1\n0.002 0.5\n0.004 1e-3",
        "30 Hz wavelet at 2 ms\n\ntime,amplitude\n-0.002,-0.25\n0,1\n0.002,0.5\n0.004,0.001\n\x1a",
        "\u{feff}# t (s)\ta\r-0,002\t\u{2212}0,25\r0\t1\r0,002\t0,5\r0,004\t1D-3 # the tail\r",
        "t_ms,a\n-2,\"-0,25\"\n0,\"1\"\n2,\"0,5\"\n4,\"0,001\"\n",
        ",time,amplitude\n0,-0.002,-0.25\n1,0,1\n2,0.002,0.5\n3,0.004,0.001\n",
        "amplitude, time (us)\n-0.25, -2000\n1, 0\n0.5, 2000\n0.001, 4000\n",
        german,
    ];
    let marked = format!("\u{feff}{german}");
    let wide = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(german, u16::to_le_bytes),
    ];
    for content in texts.map(Vec::from).into_iter().chain(wide) {
        assert_eq!(read(content), Ok(Series::new(AMPLITUDES.into(), Some(0.002), Some(-0.002))));
    }
}

#[test]
fn amplitudes_alone() {
    for content in [
        &b"-0.25\n1\n0.5\n0.001\n"[..],
        b"Amplitude \xe0 2 ms\n-0,25\n1,0\n0,5\n0,001\n",
        b"-0.25, 1, 0.5, 0.001\n",
        b"sample,amplitude\n1,-0.25\n2,1\n3,0.5\n4,0.001\n",
    ] {
        assert_eq!(read(content), Ok(Series::new(AMPLITUDES.into(), None, None)));
    }
}

#[test]
fn a_guessed_unit_is_announced() {
    let series = read("0 1\n2 3\n4 2\n").unwrap();
    assert_eq!(series.dt, Some(0.002));
    assert!(series.warnings[0].contains("milliseconds"));
}

#[test]
fn a_doubtful_table_opens_with_a_warning() {
    for (content, samples, warning) in [
        ("amplitude\nn/a\n0.5\n1\n", &[0.5, 1.0][..], "line 2: \"n/a\""),
        ("amplitude\nabout 0.1\n0.5\n1\n", &[0.5, 1.0], "line 2: \"about\""),
        ("2024\n0.5\n1\n", &[2024.0, 0.5, 1.0], "if it is a title"),
        ("0;-125\n0.002;2.500\n0.004;850\n", &[-125.0, 2.5, 850.0], "may mean 2500"),
    ] {
        let series = read(content).unwrap();
        assert_eq!(series.samples, samples);
        assert!(series.warnings[0].contains(warning), "{series:?}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (content, message) in [
        ("", "no numbers"),
        ("only words\n", "no numbers"),
        ("0.5\n0.x\n1\n", "line 2: \"0.x\""),
        ("0.0 n/a\n0.002 1\n0.004 2\n", "line 1: \"n/a\""),
        ("t,a\nn/a,1\n0.002,3\n0.004,2\n", "line 2: \"n/a\""),
        ("t,a\n,1.5\n0.002,3\n0.004,2\n", "line 3 has 2"),
        ("0 1 top\n0.002 3 base\n", "line 2: \"base\""),
        ("0\n0.002\n0.004\n0.006\n", "no amplitudes"),
        ("0.5\nNaN\n", "line 2: NaN"),
        ("0 1\n0.002\n0.004 2\n", "line 2 has 1"),
        ("0 1\n0.002 3\n0.004 2\n0.008 5\n0.010 1\n", "line 4: times must rise evenly"),
        ("0.5\n1\n0.25\n\0\0\0\0", "line 4 has the control character 0x00"),
        ("1 2 3 4\n5 6 7 8\n", "4 columns"),
    ] {
        let error = read(content).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_table_past_a_limit_is_refused() {
    assert!(read("\n".repeat(2_000_001)).unwrap_err().contains("2000000 lines"));
    assert!(read("#".repeat(1 << 21) + "\n1\n").unwrap_err().contains("first MiB"));
}

#[test]
fn each_format_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let wavelet = Series::new(AMPLITUDES.into(), Some(0.0005), Some(-0.0005));
    for name in ["w.txt", "w.csv", "w.su", "w.sgy", "w.npy"] {
        let path = folder.path().join(name);
        wavelet.write(&path, false).unwrap();
        let bare = Series::new(AMPLITUDES.into(), None, None);
        assert_eq!(&Series::read(&path).unwrap(), if name == "w.npy" { &bare } else { &wavelet });
        assert!(Series::check_name(&path, false).is_err());
    }
    assert!(Series::check_name(folder.path().join("w.doc"), false).is_err());
}

#[test]
fn an_npy_may_be_a_table_but_not_a_gather() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("w.npy");
    let output = Output::file(&path).unwrap().with_overwrite(true);
    write_array(&output, &array![[0.0, 3.0], [0.03125, 1.0], [0.0625, 2.0]], None).unwrap();
    assert_eq!(
        Series::read(&path).unwrap(),
        Series::new(vec![3.0, 1.0, 2.0], Some(0.03125), Some(0.0))
    );
    write_array(&output, &array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], None).unwrap();
    assert!(Series::read(&path).unwrap_err().to_string().contains("2 traces"));
}

#[test]
fn a_wavelet_of_petrel_starts_at_its_stated_time() {
    let content = "WAVELET-NAME w\nWAVELET-TFS -2.0\nSAMPLE-RATE 2.0\nWAVELET-DESC\n100 400\nEOH\n\
                   0 -0.25\n2 1\n4 0.5\n6 0.001\nEOD\n";
    assert_eq!(read(content), Ok(Series::new(AMPLITUDES.into(), Some(0.002), Some(-0.002))));
    assert!(read(content.replace("0.5", "x")).unwrap_err().contains("line 9"));
    assert!(read(content.replace("E 2.0", "E 4.0")).unwrap_err().contains("SAMPLE-RATE"));
}
