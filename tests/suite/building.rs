//! The build of simc itself.

use crate::support::{project, run};
use std::process::Command;

/// The lines of simc's tree of dependencies, each with its features.
fn tree(options: &str) -> Vec<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(project("")).args(["tree", "--frozen", "--format", "{p} {f}"]).args(options.split(' '));
    run(&mut cargo).ok().lines().map(String::from).collect()
}

/// A crate whose features differ is built again, with all that rests on it.
#[test]
fn the_tests_turn_on_no_feature_that_the_build_lacks() {
    let built = tree("--edges normal,build");
    let tested = tree("--edges normal,build,dev --workspace");
    assert!(built.iter().any(|line| line.contains("cranelift-codegen")) && tested.len() > built.len());
    for (built, tested) in built.iter().zip(&tested) {
        assert_eq!(built, tested, "ask for these features under [dependencies] in Cargo.toml");
    }
}
