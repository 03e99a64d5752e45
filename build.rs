//! Finds out whether GMP is the bundled one with kernels for many CPUs, which `src/base/kernels.rs` can then choose among.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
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
