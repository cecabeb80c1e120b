//! Writes the C header into `OUT_DIR` and gives the shared library its soname.

use std::{env, error::Error, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");

    let header = PathBuf::from(env::var("OUT_DIR")?).join("yieldcut.h");
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file("cbindgen.toml")?)
        .with_src("src/ffi/mod.rs")
        .generate()?
        .write_to_file(header);

    let major = env::var("CARGO_PKG_VERSION_MAJOR")?;
    if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libyieldcut.{major}.dylib");
    } else if env::var("CARGO_CFG_TARGET_FAMILY")? == "unix" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libyieldcut.so.{major}");
    }
    Ok(())
}
