//! Compiles this crate a second time, into the object file that executables link. It also lists the sources, from
//! which `jmf` makes that file for other processors.

#[path = "src/recipe.rs"]
mod recipe;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(native,embedded)");
    let variable = |name| env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"));
    let (target, out) = (variable("TARGET"), PathBuf::from(variable("OUT_DIR")));

    let root = env::current_dir()?;
    let entry = |path: &PathBuf| format!("({path:?}, include_str!({:?})),\n", root.join(path));
    let entries: String = sources_in(Path::new("src"))?.iter().map(entry).collect();
    fs::write(out.join("sources.rs"), format!("&[{entries}]"))?;

    if ["x86_64-", "aarch64-"].iter().any(|it| target.starts_with(it)) && target.ends_with("-linux-gnu") {
        println!("cargo::rustc-cfg=native");
        let status = recipe::compilation(variable("RUSTC").as_ref(), &target, Path::new(""), &out).status()?;
        assert!(status.success(), "the runtime did not compile");
        recipe::strip(&target, &out);
    }
    Ok(())
}

fn sources_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            sources.extend(sources_in(&path)?);
        } else if path.is_file() && path.extension().is_some_and(|it| it == "rs") {
            sources.push(path);
        }
    }
    sources.sort();
    Ok(sources)
}
