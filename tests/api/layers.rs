//! Data flows one way through `src/`: a folder uses only those before it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 11] =
    ["quantity", "model", "check", "network", "solve", "study", "diagram", "formats", "report", "cli", "editor"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| !path.ends_with("tests") && !path.ends_with("tests.rs"));
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn a_folder_uses_only_those_before_it() {
    for (place, layer) in LAYERS.into_iter().enumerate() {
        let mut banned: Vec<String> = LAYERS[place + 1..].iter().map(|later| format!("crate::{later}")).collect();
        banned.push("crate::{".into());
        match layer {
            "editor" => banned.push("crate::cli".into()),
            "solve" => banned.extend(["crate::model", "crate::check", "std::fs", "egui"].map(String::from)),
            _ => banned.push("egui".into()),
        }
        for path in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            banned.iter().for_each(|word| assert!(!code.contains(word), "{} uses {word}", path.display()));
        }
    }
}
