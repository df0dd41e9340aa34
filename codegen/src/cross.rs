//! The tools that building for another processor needs: a linker, and a Rust compiler for the runtime.

use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use jmf_runtime::recipe;
use jmf_runtime::system::describe;

use crate::Target;

const LINKER_VARIABLE: &str = "JMF_CROSS_LINKER";

/// What is wrong with a tool, and how to mend it.
#[derive(Debug)]
pub struct ToolError(String);

impl Display for ToolError {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for ToolError {}

/// A C compiler for the target, which has its C library.
pub fn find_linker(target: &Target) -> Result<OsString, ToolError> {
    let (name, debian) = (target.name(), target.aliases[0]);
    let usual = ["linux-gnu", "unknown-linux-gnu", "conda-linux-gnu"].map(|system| format!("{name}-{system}-gcc"));
    let chosen = program_in(LINKER_VARIABLE);
    for linker in chosen.clone().map_or(usual.iter().map(OsString::from).collect(), |linker| vec![linker]) {
        // It gives a bare name for a file that it does not have.
        let Some(start_file) = printed_path(&linker, &["-print-file-name=crt1.o"]) else { continue };
        if start_file.is_absolute() {
            return Ok(linker);
        }
        let remedy = format!("on Debian or Ubuntu: apt install libc6-dev-{debian}-cross");
        return Err(ToolError(format!("`{}` has no C library for {name}\n  {remedy}", linker.display())));
    }
    Err(ToolError(match chosen {
        Some(linker) => format!("the linker `{}`, which {LINKER_VARIABLE} names, does not run", linker.display()),
        None => format!(
            "the linker `{}` was not found\n  \
             on Debian or Ubuntu: apt install gcc-{}-linux-gnu libc6-dev-{debian}-cross\n  \
             or set {LINKER_VARIABLE} to a C compiler for {name} Linux",
            usual[0],
            name.replace('_', "-"),
        ),
    }))
}

/// A `rustc` that can compile the runtime for one target.
pub struct RuntimeCompiler {
    rustc: OsString,
    triple: &'static str,
    /// The source of Rust's library, where there is no compiled one for the target.
    library_source: Option<PathBuf>,
}

impl RuntimeCompiler {
    pub fn find(target: &Target) -> Result<Self, ToolError> {
        let (rustc, triple) = (program_in("RUSTC").unwrap_or_else(|| "rustc".into()), target.triple);
        let missing = |problem: String, remedy: &str| {
            Err(ToolError(format!("{problem}\n  with rustup: rustup target add {triple}\n  {remedy}")))
        };
        let Some(libraries) = printed_path(&rustc, &["--print=target-libdir", "--target", triple]) else {
            let problem = format!("`{}`, which compiles the runtime, does not run", rustc.display());
            return missing(
                problem,
                &format!("but first install Rust {}, or set RUSTC", env!("CARGO_PKG_RUST_VERSION")),
            );
        };
        let is_core = |file: fs::DirEntry| file.file_name().as_encoded_bytes().starts_with(b"libcore-");
        if fs::read_dir(libraries).is_ok_and(|files| files.flatten().any(is_core)) {
            return Ok(Self { rustc, triple, library_source: None });
        }
        let chosen = env::var_os("RUST_SRC_PATH").and_then(|path| std::path::absolute(path).ok());
        let installed = printed_path(&rustc, &["--print=sysroot"]).map(|it| it.join("lib/rustlib/src/rust/library"));
        match installed.into_iter().chain(chosen).find(|folder| folder.join("core/src/lib.rs").is_file()) {
            None => missing(
                format!("Rust's standard library for {triple} was not found"),
                "or install the rust-src of this rustc; if it lies elsewhere, set RUST_SRC_PATH to its `library` folder",
            ),
            library_source => Ok(Self { rustc, triple, library_source }),
        }
    }

    /// The object file. It takes some seconds, and so is worth keeping.
    pub fn compile(&self) -> Result<Vec<u8>, ToolError> {
        let trouble = |error: io::Error| ToolError(format!("cannot compile the runtime: {}", describe(&error)));
        let scratch = tempfile::Builder::new().prefix("jmf-runtime-").tempdir().map_err(trouble)?;
        let folder = &std::path::absolute(scratch.path()).map_err(trouble)?;
        for (path, text) in jmf_runtime::SOURCES {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| fs::write(path, text))
                .map_err(trouble)?;
        }
        let mut compilation = recipe::compilation(&self.rustc, self.triple, folder, folder);
        if let Some(source) = &self.library_source {
            self.compile_library(source, folder)?;
            compilation.arg("--sysroot").arg(folder);
        }
        self.run(without_path(&mut compilation, folder))?;
        recipe::strip(self.triple, folder);
        fs::read(folder.join(recipe::OBJECT_NAME)).map_err(trouble)
    }

    /// The runtime needs only `core` and `alloc`. Their `compiler_builtins` is empty, since libgcc has the same functions.
    fn compile_library(&self, source: &Path, sysroot: &Path) -> Result<(), ToolError> {
        const BUILTINS: &str = "#![feature(compiler_builtins)] #![compiler_builtins] #![no_builtins] #![no_std]";
        let builtins = sysroot.join("builtins.rs");
        fs::write(&builtins, BUILTINS).map_err(|error| ToolError(describe(&error)))?;
        let root = |name| source.join(name).join("src/lib.rs");
        for (name, root) in [("core", root("core")), ("compiler_builtins", builtins), ("alloc", root("alloc"))] {
            let mut rustc = Command::new(&self.rustc);
            // Rust's own library is written with unstable features, which this lets the same version compile.
            rustc.env("RUSTC_BOOTSTRAP", "1").arg(root).args(["--crate-name", name, "--target", self.triple]);
            rustc.args(["--crate-type=rlib", "--edition=2024", "--cap-lints=allow", "-Zforce-unstable-if-unmarked"]);
            rustc.args(["-Copt-level=3", "-Cpanic=abort", "-Clinker-plugin-lto", "--sysroot"]).arg(sysroot);
            rustc.arg("--out-dir").arg(sysroot.join("lib/rustlib").join(self.triple).join("lib"));
            self.run(without_path(without_path(&mut rustc, source), sysroot))?;
        }
        Ok(())
    }

    fn run(&self, rustc: &mut Command) -> Result<(), ToolError> {
        const MOST_LINES: usize = 20;
        let said = match isolated(rustc).output() {
            Ok(ended) if ended.status.success() => return Ok(()),
            Ok(ended) => String::from_utf8_lossy(&ended.stderr).lines().take(MOST_LINES).collect::<Vec<_>>().join("\n"),
            Err(error) => describe(&error),
        };
        let (rustc, triple, version) = (self.rustc.display(), self.triple, env!("CARGO_PKG_RUST_VERSION"));
        let needs = format!("it should be Rust {version} or later, with the library of the same version");
        Err(ToolError(format!("`{rustc}` could not compile the runtime for {triple}; {needs}:\n{said}")))
    }
}

/// Keeps this folder's name out of the code, so that it is the same each time.
fn without_path<'a>(rustc: &'a mut Command, folder: &Path) -> &'a mut Command {
    rustc.arg("--remap-path-prefix").arg(OsString::from_iter([folder.as_os_str(), "=".as_ref()]))
}

/// Tools run in other folders, so a relative path is settled here.
fn program_in(variable: &str) -> Option<OsString> {
    let program = PathBuf::from(env::var_os(variable).filter(|value| !value.is_empty())?);
    Some(if program.components().count() > 1 { std::path::absolute(program).ok()? } else { program }.into())
}

/// Away from the user's folder, where a `rust-toolchain.toml` could choose what runs.
fn isolated(tool: &mut Command) -> &mut Command {
    tool.current_dir("/").stdin(Stdio::null())
}

fn printed_path(tool: &OsStr, arguments: &[&str]) -> Option<PathBuf> {
    let ended = isolated(Command::new(tool).args(arguments)).output().ok().filter(|ended| ended.status.success())?;
    Some(String::from_utf8_lossy(&ended.stdout).trim_end().into())
}
