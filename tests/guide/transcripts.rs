//! Each `owlfull` command of a `console` block prints what the block shows below it: standard
//! output first, then standard error. Times may differ, and commands that need a server are left
//! out.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::{ROOT, pages};

/// Each command of the page's `console` blocks, with what is shown below it.
fn transcripts(page: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    let blocks = page.split("```");
    for block in blocks.filter_map(|block| block.strip_prefix("console")) {
        let block = block.replace("\\\n", "");
        for entry in block.split("\n$ ").skip(1) {
            let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
            found.push((command.to_owned(), shown.to_owned()));
        }
    }
    found
}

/// Runs a shell command in a new folder that has `examples`.
fn run(command: &str) -> String {
    let folder = TempDir::new().unwrap();
    let examples = Path::new(ROOT).join("examples");
    symlink(examples, folder.path().join("examples")).unwrap();
    let script = format!("owlfull() {{ \"$0\" \"$@\"; }}; {command}");
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_owlfull")])
        .current_dir(folder.path())
        .output()
        .unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn without_times(text: &str) -> String {
    let is_time = |word: &str| word.contains('.') && word.parse::<f64>().is_ok();
    let words = text.trim_end().split(' ');
    words
        .map(|word| if is_time(word) { "TIME" } else { word })
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_command_prints_what_is_shown() {
    let mut count = 0;
    for (path, page) in pages() {
        for (command, shown) in transcripts(&page) {
            if command.contains("owlfull ") && !command.contains("--endpoint") {
                let printed = without_times(&run(&command));
                assert_eq!(printed, without_times(&shown), "{path:?}: {command}");
                count += 1;
            }
        }
    }
    assert!(count > 0);
}
