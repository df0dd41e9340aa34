//! A real client: Neovim without a screen, set up as the manual says, runs `neovim.lua`.

use std::process::Command;

const SHAPES: &str = "class Shape { größe():Int = 0; }\r\nclass Square extends Shape { größe():Int = 4; }\r\n\
    measure(shape:Shape, by:Int):Int { var text = '😀'; shape.größe() * by }\r\n";
const MAIN: &str =
    "import 'shapes';\nprintln('😀' + Square().größe());\nfor (s in [Shape(), Square()]) { measure(s, 2); }\n";

#[test]
fn neovim_finds_renames_and_fixes() {
    let (folder, jmf) = (tempfile::tempdir().unwrap(), std::path::Path::new(env!("CARGO_BIN_EXE_jmf")));
    let manual = include_str!("../../docs/editors.md");
    let setup = manual.split("```lua\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    for (name, text) in
        [("init.lua", setup), ("test.lua", include_str!("neovim.lua")), ("shapes.jmf", SHAPES), ("main.jmf", MAIN)]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let path = format!("{}:{}", jmf.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "shapes.jmf", "-c", "luafile test.lua"]);
    neovim.current_dir(folder.path()).env("PATH", path).stdin(std::process::Stdio::null());
    neovim.envs(["CACHE", "CONFIG", "DATA", "STATE"].map(|it| (format!("XDG_{it}_HOME"), folder.path().join(".home"))));
    let output = neovim.output().expect("this test needs Neovim, as nvim");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let saved = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(saved("shapes.jmf"), SHAPES.replace("größe", "area"));
    assert_eq!(saved("main.jmf"), MAIN.replace("größe", "area") + "println(measure(Shape(), 1));\n");
}
