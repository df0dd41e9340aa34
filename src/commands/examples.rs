//! The examples at the end of each command's help.

pub const NEW: &str = "\
Examples:
  jmf new shop             Make the folder shop
  jmf new . --name shop    Use the current folder, which is empty";

pub const ADD: &str = "\
Examples:
  jmf add https://example.org/shapes.git --tag v1.0    Then: import 'shapes';
  jmf add geo --git https://example.org/shapes.git     Under another name
  jmf add ../shapes                                    From a folder";

pub const CHECK: &str = "\
Examples:
  jmf check .                                 Check every file under this folder
  jmf check src --format github               Annotate a pull request
  jmf check . --format sarif > jmf.sarif      Write a log for code scanning
  jmf check hot.jmf --deny-dynamic            Insist that every access is resolved by the compiler";

pub const BUILD: &str = "\
Examples:
  jmf build sort.jmf                Write ./sort
  jmf build sort.jmf -o bin/sort    Choose the place
  jmf build sort.jmf --debug        Prepare it for gdb
  jmf build sort.jmf --emit asm     Read the machine code";

pub const RUN: &str = "\
Examples:
  jmf run sort.jmf -- -r in.txt    Pass arguments to the program
  jmf run sort.jmf --interpret     Run without a linker";

pub const EXPLAIN: &str = "\
Examples:
  jmf explain sort.jmf                                 Show the source with its accesses
  jmf explain sort.jmf --format json | grep dynamic    List the slow ones";

pub const TEST: &str = "\
Each test runs in a process of its own, after the top-level statements of its file.

Examples:
  jmf test .                       Run every test under this folder
  jmf test . --filter parse        Only those with `parse` in their file's name or their own
  jmf test . --junit report.xml    Also write a report for CI
  jmf test . --coverage lcov.info  Also write how often each line ran";

pub const FMT: &str = "\
Examples:
  jmf fmt .            Format every file under this folder
  jmf fmt --check .    List the files that are not formatted
  jmf fmt - < a.jmf    Format standard input";

pub const DOC: &str = "\
Examples:
  jmf doc --open              Read about this project in a browser
  jmf doc shop.jmf -o site    Document one file and what it imports
  jmf doc --library --open    Read the library's reference";

pub const ERRORS: &str = "\
Examples:
  jmf errors                 List the diagnostics
  jmf errors unknown-slot    Explain one";

pub const COMPLETIONS: &str = "\
Examples:
  jmf completions bash > ~/.local/share/bash-completion/completions/jmf
  jmf completions zsh > ~/.zfunc/_jmf
  jmf completions fish > ~/.config/fish/completions/jmf.fish";

pub const LAYOUT: &str = "\
Examples:
  jmf layout game.jmf                                  Map every class
  jmf layout game.jmf Particle --format svg > p.svg    Draw one";

pub const PROFILE: &str = "\
It exits as the program does. Where JSON or a picture goes to standard output, the program's own goes to standard error.

Examples:
  jmf profile sim.jmf -- 1000               A table for each class
  jmf profile sim.jmf -o heat.svg           A heat map over the layouts
  jmf profile sim.jmf -o sim.json           A profile for `jmf build --profile`";

pub const EXPAND: &str = "\
A + marks what compile-time code added, and a - what it removed.

Examples:
  jmf expand shop.jmf          Show every class
  jmf expand shop.jmf Order    Show one";

pub const COMPARE: &str = "\
Examples:
  jmf compare game.jmf --class Particle --metaclass Class,Struct,Columns
  jmf compare game.jmf --class Particle --mapping 'ByRow,ByColumn,ByBlock(8)' --format svg -o chart.svg";

pub const TUNE: &str = "\
It changes no file. A candidate counts only if its standard output and exit status are the program's own.

Examples:
  jmf tune game.jmf -- 200000                Find the best layouts for this input
  jmf tune game.jmf --any-input | patch -p1  Apply the best that assume nothing about the input";

pub const DIAGRAM: &str = "\
Examples:
  jmf diagram shop.jmf -o shop.svg    Draw the file's classes
  jmf diagram --kernel                Write the kernel's as Graphviz text";
