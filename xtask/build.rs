//! Tells `cargo xtask bench` whether it was built for speed.

fn main() {
    let profile = std::env::var("PROFILE").expect("cargo sets the profile");
    println!("cargo::rustc-env=XTASK_PROFILE={profile}");
    println!("cargo::rerun-if-changed=build.rs");
}
