//! Keeps the VS Code extension in step with the language.

use serde_json::Value;

#[test]
fn the_highlighted_keywords_are_those_that_cannot_name_a_variable() {
    let grammar: Value =
        serde_json::from_str(include_str!("../../editors/vscode/syntaxes/jmf.tmLanguage.json")).unwrap();
    let patterns = grammar["repository"]["keywords"]["patterns"].as_array().unwrap();
    let words = patterns.iter().flat_map(|it| it["match"].as_str().unwrap().split(|c: char| !c.is_alphabetic()));
    // Single letters are the patterns' escapes, and `op` is a keyword only in front of `(`.
    let words: Vec<_> = words.filter(|word| word.len() > 1 && *word != "op").collect();
    let is_reserved = |word: &str| !jmf_grammar::parse(Default::default(), &format!("var {word} = 1;")).1.is_empty();
    assert!(words.len() == 32 && words.iter().all(|word| is_reserved(word)), "{words:?}");
}
