//! Rebuilds when a case or a study is added under `verification/`, which the binary embeds.

fn main() {
    println!("cargo::rerun-if-changed=verification");
}
