//! The examples in the README and the manual. A block whose fence names a file (`siml town.scenario`) is saved under
//! that name; in a `console` block, each line after `$ ` is run, and must print what follows it.

use crate::support::{Folder, files_in, project};

#[test]
fn every_example_runs_as_shown() {
    let fence = regex::Regex::new(r"(?ms)^```(\w+) ?([^\n]*)\n(.*?)^```").unwrap();
    let link = regex::Regex::new(r"\]\(([^)#]+)").unwrap();
    let mut commands = 0;
    for page in files_in("docs", &["md"]).into_iter().chain([project("README.md")]) {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::new());
        folder.run(r#"cp -r "$PROJECT/examples" ."#).ok();
        for (_, [kind, file, body]) in fence.captures_iter(&text).map(|block| block.extract()) {
            assert!(kind != "siml" || !file.is_empty(), "{page:?} has a program that nothing checks");
            if !file.is_empty() {
                folder.write(file, body);
            }
            if kind == "siml" {
                let ran = folder.run(&format!("simc check {file}"));
                assert!(ran.stderr.is_empty() || file.starts_with("wrong"), "{page:?}: {}", ran.stderr);
            }
            for step in format!("\n{body}").split("\n$ ").skip(1).filter(|_| kind == "console") {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                let printed = folder.run(&format!("exec 2>&1; {command}")).stdout;
                assert_eq!(printed.trim_end(), shown.trim_end(), "{page:?}: {command}");
                commands += 1;
            }
        }
        for target in link.captures_iter(&text) {
            assert!(page.with_file_name(&target[1]).exists(), "{page:?} links to {}", &target[1]);
        }
    }
    assert!(commands > 20);
}
