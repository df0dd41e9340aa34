//! Runs the `@Test` operations under `tests/library`.

use std::path::Path;

use crate::process::{finish, jmf};

fn all_pass(flags: &[&str]) {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let finished = finish(jmf(repository).args(["test", "tests/library"]).args(flags), b"");
    assert_eq!(finished.status, Some(0), "{}{}", finished.out, finished.err);
    assert!(finished.out.contains(" passed, 0 failed"), "{}", finished.out);
}

#[test]
fn native() {
    all_pass(&[]);
}

#[test]
fn interpreted() {
    // On a busy machine, the comparison of prototypes with rewriting comes close to the default limit.
    all_pass(&["--interpret", "--timeout", "280"]);
}
