//! Keeps the documentation true: runs the examples, and the JMF blocks of the README and of `docs/`.

mod support;

use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use support::{files, repository, trials};

struct Block {
    /// The line of the opening fence.
    line: usize,
    /// What follows `jmf` on that line.
    kind: String,
    source: String,
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let mut all = Vec::new();
    for example in files("examples", "jmf") {
        all.extend(trials(&example.to_string_lossy(), &repository().join(&example)));
    }
    let readme = Some("README.md".into()).filter(|readme| repository().join(readme).exists());
    for page in files("docs", "md").into_iter().chain(readme) {
        for block in blocks(&std::fs::read_to_string(repository().join(&page)).unwrap()) {
            all.extend(block_trials(format!("{}:{}", page.display(), block.line), block, folder.path()));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), all).exit_code()
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), (1..).zip(page.lines()));
    while let Some((line, text)) = lines.next() {
        let Some(info) = text.trim_start().strip_prefix("```") else { continue };
        let inside = lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim() != "```");
        // Blank lines in front make the block's line numbers the page's.
        let source = "\n".repeat(line) + &inside.collect::<Vec<_>>().join("\n");
        if let ("jmf", kind) = info.split_once(' ').unwrap_or((info, "")) {
            blocks.push(Block { line, kind: kind.trim().to_owned(), source });
        }
    }
    blocks
}

fn block_trials(name: String, block: Block, folder: &Path) -> Vec<Trial> {
    match block.kind.as_str() {
        "" => {
            let path = folder.join(name.replace(['/', ':'], "-") + ".jmf");
            std::fs::write(&path, block.source).unwrap();
            trials(&name, &path)
        }
        "fragment" => vec![Trial::test(name + "::parse", move || {
            let (_, errors) = jmf_grammar::parse(Default::default(), &block.source);
            errors.first().map_or(Ok(()), |error| Err(error.message.as_str().into()))
        })],
        _ => vec![Trial::test(name, move || Err(format!("no kind of block is called {:?}", block.kind).into()))],
    }
}
