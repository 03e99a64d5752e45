//! Binds the extension's calls to its own functions when it is linked.
//!
//! The crate `machine-prime` exports `is_prime` and its tables as C symbols. On Linux and the BSDs, a shared library looks such a
//! name up when it is loaded, and takes the first one in the process. Another library with an `is_prime` would then answer
//! our primality tests. macOS and Windows bind each name to its library anyway.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_unix = std::env::var_os("CARGO_CFG_UNIX").is_some();
    let is_apple = std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    if is_unix && !is_apple {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-Bsymbolic");
    }
}
