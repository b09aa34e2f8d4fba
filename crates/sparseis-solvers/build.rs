//! Links the system's OpenBLAS for the feature `lapack`. The back ends of ndarray-linalg would do the
//! same, but bring a downloader and a TLS stack into the build.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_LAPACK").is_some() {
        println!("cargo::rustc-link-lib=openblas");
    }
}
