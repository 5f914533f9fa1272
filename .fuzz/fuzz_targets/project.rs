//! takt.toml, and the declarations that are made from the names of its slaves.

#![no_main]

use takt_compiler::Goal;
use takt_runtime::{Files, Project};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = Files::from([("takt.toml".to_owned(), bytes.to_vec()), ("main.st".to_owned(), Vec::new())]);
    match Project::from_files(&files) {
        Ok(project) => drop(project.problems(&project.compile(Goal::Syntax), false)),
        Err(error) => assert!(error.to_string().contains("takt.toml"), "{error}"),
    }
});
