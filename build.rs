//! Finds out two things for the library: which GMP it links, and which commit it is built from.

use std::process::Command;

/// All that the library and the program are built from.
const SOURCES: [&str; 4] = ["src", "build.rs", "Cargo.toml", "Cargo.lock"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    detect_fat_gmp();
    // Other builds are for the tests, which should not be compiled again after each commit.
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        name_commit();
    }
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("--no-optional-locks").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

/// Gives jobs a commit to record, but only one whose sources are exactly those of this build.
fn name_commit() -> Option<()> {
    // A copy of this crate may lie within another project's checkout, whose commits are not ours.
    git(&["rev-parse", "--show-prefix"]).filter(String::is_empty)?;
    SOURCES.iter().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    if git(&[&["status", "--porcelain", "--"], &SOURCES[..]].concat())?.is_empty() {
        println!("cargo::rustc-env=WEIRDNUM_COMMIT={}", git(&["rev-parse", "HEAD"])?);
    } else {
        // The next commit may hold these changes.
        println!("cargo::rerun-if-changed={}", git(&["rev-parse", "--git-path", "logs/HEAD"])?);
    }
    Some(())
}

/// Whether GMP is the bundled one with kernels for many CPUs, which `src/base/kernels.rs` can then choose among.
fn detect_fat_gmp() {
    println!("cargo::rustc-check-cfg=cfg(fat_gmp)");
    let read =
        |folder: &str, file: &str| std::fs::read(std::path::Path::new(&std::env::var_os(folder)?).join(file)).ok();
    let has = |bytes: Option<Vec<u8>>, text: &[u8]| {
        bytes.is_some_and(|bytes| bytes.windows(text.len()).any(|part| part == text))
    };
    if std::env::var("TARGET").is_ok_and(|target| target.starts_with("x86_64-unknown-linux"))
        && has(read("DEP_GMP_INCLUDE_DIR", "gmp.h"), b"__GNU_MP_VERSION_MINOR      3")
        && has(read("DEP_GMP_LIB_DIR", "libgmp.a"), b"__gmpn_mul_basecase_zen")
    {
        println!("cargo::rustc-cfg=fat_gmp");
    }
}
