//! Wavelets and logs.

use std::fs;

use sparseis_io::{ReadOptions, Signal};
use tempfile::tempdir;

#[test]
fn a_wavelet_reads_back_with_its_interval_and_origin() {
    let folder = tempdir().unwrap();
    for start in [-0.0005, 0.0] {
        let wavelet = Signal::new(vec![0.5, 1.0, -0.25, 0.125], Some(0.0005), Some(start));
        for path in ["w.txt", "w.su", "w.sgy"].map(|name| folder.path().join(name)) {
            wavelet.write(&path, true).unwrap();
            assert_eq!(Signal::read(&path, &ReadOptions::default()).unwrap(), wavelet);
        }
    }
}

#[test]
fn tables_are_read_as_people_save_them() {
    let folder = tempdir().unwrap();
    let read = |bytes: &[u8]| {
        fs::write(folder.path().join("w"), bytes).unwrap();
        Signal::read(folder.path().join("w"), &ReadOptions::default())
    };
    let german = "\u{feff}Ricker 30 Hz\r\nZeit (ms);Amplitude\r\n-2;-0,5\r\n0;1\r\n2;0,25\r\n";
    let wide: Vec<u8> = german.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [german.as_bytes(), &wide, b"-0.002,-0.5\n0,1\n\n0.002,.25", b"-2 -.5\n0 1\n2 .25"]
    {
        assert_eq!(
            read(bytes).unwrap(),
            Signal::new(vec![-0.5, 1.0, 0.25], Some(0.002), Some(-0.002))
        );
    }
    assert_eq!(read(b"-0,5\n1\n0,25\n").unwrap().samples, [-0.5, 1.0, 0.25]);
    assert!(read(b"1\nx\n2\n").unwrap_err().to_string().contains("line 2"));
}
