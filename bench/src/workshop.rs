//! Builds programs in a temporary folder.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::Outcome;
use crate::process::Invocation;

pub struct Workshop {
    pub jmf: PathBuf,
    folder: TempDir,
    pub runs: u32,
}

/// A file or folder under `bench/`.
pub fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub fn is_installed(tool: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders).any(|folder| folder.join(tool).is_file())
}

impl Workshop {
    pub fn new(jmf: &Path, runs: u32) -> Outcome<Self> {
        let missing = |_| format!("there is no {}; run `cargo build --release`, or pass --jmf", jmf.display());
        Ok(Self { jmf: jmf.canonicalize().map_err(missing)?, folder: tempfile::tempdir()?, runs })
    }

    pub fn write(&self, name: &str, text: &str) -> Outcome<PathBuf> {
        let path = self.folder.path().join(name);
        fs::write(&path, text)?;
        Ok(path)
    }

    /// Where the result of building a source file goes.
    pub fn product(&self, source: &Path) -> PathBuf {
        self.folder.path().join(source.file_name().unwrap_or_default()).with_added_extension("out")
    }

    pub fn jmf_check(&self, source: &Path) -> Invocation {
        Invocation::new(&self.jmf).arg("check").arg(source)
    }

    pub fn jmf_build(&self, source: &Path) -> Invocation {
        Invocation::new(&self.jmf).arg("build").arg(source).arg("-o").arg(self.product(source))
    }

    /// With a cache of the workshop's own.
    pub fn jmf_run_cached(&self, source: &Path) -> Invocation {
        let mut cache = OsString::from("JMF_CACHE_DIR=");
        cache.push(self.folder.path().join("cache"));
        Invocation::new("env").arg("-u").arg("JMF_NO_CACHE").arg(cache).arg(&self.jmf).arg("run").arg(source)
    }

    pub fn javac(&self, source: &Path) -> Invocation {
        Invocation::new("javac").arg("-d").arg(self.product(source)).arg(source)
    }

    /// Builds a program if its language needs that, and says how to run it.
    pub fn prepare(&self, source: &Path) -> Outcome<Invocation> {
        let product = self.product(source);
        let (build, run) = match source.extension().and_then(|extension| extension.to_str()) {
            Some("js") => return Ok(Invocation::new("node").arg(source)),
            Some("py") => return Ok(Invocation::new("python3").arg(source)),
            Some("java") => (self.javac(source), Invocation::new("java").arg("-cp").arg(product).arg("Main")),
            Some("c") => {
                (Invocation::new("cc").arg("-O2").arg(source).arg("-o").arg(&product), Invocation::new(product))
            }
            Some("cpp") => {
                let compiler = Invocation::new("g++").arg("-O3").arg("-std=c++20");
                (compiler.arg(source).arg("-o").arg(&product), Invocation::new(product))
            }
            _ => (self.jmf_build(source), Invocation::new(product)),
        };
        build.run()?;
        Ok(run)
    }

    /// Builds a Rust program of `bench/twins`, optimised as the compiler's own release is.
    pub fn prepare_twin(&self, name: &str) -> Outcome<Invocation> {
        let target = std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| source("../target"), PathBuf::from);
        let build = Invocation::new("cargo").arg("build").arg("--release").arg("--bin").arg(name);
        build.arg("--manifest-path").arg(source("twins/Cargo.toml")).arg("--target-dir").arg(&target).run()?;
        Ok(Invocation::new(target.join("release").join(name)))
    }

    pub fn prepare_unspecialised(&self, source: &Path) -> Outcome<Invocation> {
        let product = self.product(source).with_extension("generic");
        Invocation::new(&self.jmf).arg("build").arg("--no-specialize").arg(source).arg("-o").arg(&product).run()?;
        Ok(Invocation::new(product))
    }
}
