//! Lists the library's files, so that a new one needs no change to any Rust source.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = env::current_dir()?;
    let mut names = Vec::new();
    for folder in ["kernel", "prelude", "std"] {
        println!("cargo::rerun-if-changed={folder}");
        collect(&root, folder, &mut names)?;
    }
    names.sort();
    let entry = |name: &String| format!("Module {{ name: {name:?}, text: include_str!({:?}) }},\n", root.join(name));
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("modules.rs"), format!("&[{}]", names.iter().map(entry).collect::<String>()))
}

fn collect(root: &Path, folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let entry = entry?;
        let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(root, &name, names)?;
        } else if name.ends_with(".jmf") {
            names.push(name);
        }
    }
    Ok(())
}
