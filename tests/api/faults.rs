//! The commands when something outside them goes wrong, and the commands that the manual shows.

use std::path::Path;
use std::process::{Command, Stdio};

const PROGRAM: &str = env!("CARGO_BIN_EXE_plimsoll");
const ENDLESS: [&str; 4] = ["sweep", "shop.ron", "--vary", "load=1..50/s:100000000"];

/// A folder with a copy of the examples in it, and another in `examples`.
fn workplace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("examples")).unwrap();
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").read_dir().unwrap().map(Result::unwrap) {
        ["", "examples"].iter().for_each(|inner| {
            _ = std::fs::copy(file.path(), folder.path().join(inner).join(file.file_name())).unwrap()
        });
    }
    folder
}

#[cfg(unix)]
fn files(folder: &Path) -> usize {
    folder.read_dir().unwrap().count()
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = workplace();
    let mut command = Command::new(PROGRAM);
    let mut child =
        command.args(ENDLESS).current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(0), ""));
}

#[cfg(unix)]
#[test]
fn an_interrupt_keeps_the_old_file_and_leaves_no_other() {
    let folder = workplace();
    std::fs::write(folder.path().join("out.csv"), "old").unwrap();
    let before = files(folder.path());
    let mut child = Command::new(PROGRAM).args(ENDLESS).args(["-o", "out.csv"]).current_dir(&folder).spawn().unwrap();
    while files(folder.path()) == before && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(
        (files(folder.path()), std::fs::read_to_string(folder.path().join("out.csv")).unwrap()),
        (before, "old".into())
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_keeps_the_old_file_and_says_so() {
    let folder = workplace();
    let (before, target) = (files(folder.path()), folder.path().join("web-site.ron"));
    let old = std::fs::read(&target).unwrap();
    let script = r#"trap '' XFSZ; ulimit -f 1; exec "$0" convert shop.ron -o web-site.ron"#;
    let output = Command::new("sh").args(["-c", script, PROGRAM]).current_dir(&folder).output().unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("web-site.ron cannot be written")
    );
    assert_eq!((files(folder.path()), std::fs::read(&target).unwrap()), (before, old));
}

#[test]
fn every_command_in_the_help_and_the_manual_runs() {
    let (folder, root) = (workplace(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let run = |words: &[&str]| Command::new(PROGRAM).args(words).current_dir(&folder).output().unwrap();
    let commands = ["check", "solve", "compare", "sweep", "advise", "formulas", "report", "convert", "completions"];
    let mut texts = commands.map(|command| String::from_utf8(run(&[command, "--help"]).stdout).unwrap()).to_vec();
    assert!(texts.iter().all(|help| help.contains("Examples:\n  plimsoll ")));
    let pages = ["docs", "docs/methods"]
        .into_iter()
        .flat_map(|docs| root.join(docs).read_dir().unwrap())
        .map(|page| page.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|own| own == "md")).chain([root.join("README.md")]);
    texts.extend(pages.map(|page| std::fs::read_to_string(page).unwrap()));

    let lines = texts.iter().flat_map(|text| text.lines()).filter_map(|line| line.trim().strip_prefix("plimsoll "));
    for line in lines {
        let words: Vec<&str> = line.split(['#', '>']).next().unwrap().split_whitespace().collect();
        let output = run(&words);
        assert!(matches!(output.status.code(), Some(0 | 1)), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[cfg(unix)]
#[test]
fn a_read_only_folder_keeps_its_file_and_says_so() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    let folder = workplace();
    let allow = |path: &Path, mode| std::fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();
    let (locked, mut command) = (folder.path().join("examples"), Command::new(PROGRAM));
    // Nothing is read-only to root, and another user may be unable to reach the program where it was built.
    if locked.metadata().unwrap().uid() == 0 {
        assert!(Command::new("cp").arg(PROGRAM).arg(folder.path()).status().unwrap().success());
        command = Command::new(folder.path().join("plimsoll"));
        command.uid(65_534);
        allow(folder.path(), 0o755);
    }
    let (before, target) = (files(&locked), locked.join("web-site.ron"));
    let old = std::fs::read(&target).unwrap();
    allow(&target, 0o666);
    allow(&locked, 0o555);
    let output = command.args(["convert", "shop.ron", "-o", "web-site.ron"]).current_dir(&locked).output().unwrap();
    allow(&locked, 0o755);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        message.contains("web-site.ron cannot be written: the folder") && message.contains("read-only"),
        "{message}"
    );
    assert_eq!((output.status.code(), files(&locked), std::fs::read(&target).unwrap()), (Some(2), before, old));
}

#[test]
fn no_command_replaces_a_file_of_a_newer_format() {
    let (folder, newer) = (workplace(), r#"Project(format: 2, regions: ["north"])"#);
    std::fs::write(folder.path().join("newer.ron"), newer).unwrap();
    for words in [&["convert", "shop.ron"][..], &["advise", "shop.ron", "--only", "causes"]] {
        let output = Command::new(PROGRAM).args(words).args(["-o", "newer.ron"]).current_dir(&folder).output().unwrap();
        assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("newer Plimsoll"));
        assert_eq!(std::fs::read_to_string(folder.path().join("newer.ron")).unwrap(), newer);
    }
}

#[test]
fn no_command_loses_its_own_input_or_writes_under_another_formats_name() {
    let folder = workplace();
    let notes = "Our design.\n\n```mermaid\nsequenceDiagram\nUser->>Web: get [5/s] [20 ms]\n```\n";
    std::fs::write(folder.path().join("design.md"), notes).unwrap();
    for (line, cause) in [
        ("report design.md -o ./design.md", "it is the input too"),
        ("convert shop.ron --scenario Peak -o shop.ron", "it is the input too"),
        ("convert pipeline-compiler.aem -o pipeline-compiler.aem", "it is the input too"),
        ("advise shop.ron -o pipeline-compiler.aem", "only a .ron file"),
        ("sweep shop.ron --vary load=1..2/s:2 -o design.md", "named like a report"),
    ] {
        let target = folder.path().join(line.rsplit(' ').next().unwrap());
        let old = std::fs::read(&target).unwrap();
        let output = Command::new(PROGRAM).args(line.split(' ')).current_dir(&folder).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{line}: {message}");
        assert_eq!(std::fs::read(&target).unwrap(), old);
    }
}
