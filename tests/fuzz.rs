//! A quick batch of each fuzzer, with fixed seeds. `docs/reliability.md` says how to run more.

use std::path::Path;

use jmf_fuzz::{
    Comparer, Corpus, Match, Mode, Reached, compile, generate, json_program, loop_program, strict_program,
    untidy_program, verdict,
};

fn comparer() -> Comparer {
    Comparer::new(Path::new(env!("CARGO_BIN_EXE_jmf")))
}

#[test]
fn random_programs_behave_alike_in_every_mode() {
    for seed in 0..12 {
        // Without specialising, a program with hooks takes seconds to compile.
        let modes = if seed < 3 { &Mode::ALL[..] } else { &[Mode::Native, Mode::GcStress] };
        if let Err((_, fault)) = comparer().compare(&generate(seed), modes) {
            panic!("{fault}\nShrink it with: jmf-fuzz programs --seed {seed} --count 1");
        }
    }
}

#[test]
fn random_loops_behave_alike_interpreted_and_native() {
    for seed in 0..20 {
        if let Err((_, fault)) = comparer().compare(&loop_program(seed), &[Mode::Native]) {
            panic!("{fault}\nShrink it with: jmf-fuzz loops --seed {seed} --count 1");
        }
    }
}

#[test]
fn accepted_strict_programs_meet_no_null_and_miss_no_case() {
    for seed in 0..20 {
        let program = strict_program(seed);
        assert!(program.contains("exercise(case"), "the checker refuses every operation of seed {seed}");
        if let Err((_, fault)) = comparer().compare(&program, if seed < 2 { &[Mode::Native] } else { &[] }) {
            panic!("{fault}\nShrink it with: jmf-fuzz strict --seed {seed} --count 1");
        }
    }
}

/// `MATCH_SEEDS` asks for more.
fn match_seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("MATCH_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn the_checker_judges_a_case_as_trying_every_value_does() {
    let mut kinds = std::collections::HashSet::new();
    for case in match_seeds(80).map(Match::new) {
        let (misses, useless) = verdict(&case);
        assert_eq!((misses, &useless), (case.misses_a_value(), &case.useless_arms()), "{case}");
        kinds.insert((misses, useless.is_empty()));
    }
    assert!(kinds.len() >= 3, "{kinds:?}");
}

#[test]
fn each_value_takes_the_first_arm_that_fits() {
    for program in match_seeds(8).map(|seed| Match::new(seed).into_statements()) {
        comparer().compare(&program, &[Mode::Native]).unwrap_or_else(|(_, fault)| panic!("{fault}, in:\n{program}"));
    }
}

#[test]
fn fixes_leave_what_a_program_does() {
    for seed in 0..10 {
        let program = untidy_program(seed);
        let fixed = comparer().compare_after_fixing(&program).unwrap_or_else(|fault| panic!("{fault}, in:\n{program}"));
        assert!(fixed.matches("var ").count() < program.matches("var ").count(), "{fixed}");
    }
}

/// The programs in the other folders use more reflection, and take longer to compile.
fn corpus() -> Corpus {
    Corpus::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs/language"))
}

#[test]
fn mutated_programs_are_compiled_or_refused() {
    let corpus = corpus();
    let reach = |seed| {
        let (path, text) = corpus.mutant(seed);
        compile(path, &text).unwrap_or_else(|fault| panic!("{fault}, in this mutant of {}:\n{text}", path.display()))
    };
    let reached: Vec<_> = (0..100).map(reach).collect();
    assert!([Reached::Parser, Reached::Checker, Reached::Codegen].iter().all(|phase| reached.contains(phase)));
}

#[test]
fn mutated_programs_behave_alike_interpreted_and_native() {
    let (corpus, comparer) = (corpus(), comparer());
    let is_compared = |text: &String| {
        comparer.compare_if_it_ends(text, &[Mode::Native]).unwrap_or_else(|(_, fault)| panic!("{fault}, in:\n{text}"))
    };
    assert!((100..140).filter_map(|seed| corpus.runnable_mutant(seed)).filter(is_compared).count() > 0);
}

#[test]
fn mutated_json_is_judged_as_serde_json_judges_it() {
    if let Err((_, fault)) = comparer().compare(&json_program(0, 1_000), &[Mode::Native]) {
        panic!("{fault}");
    }
}
