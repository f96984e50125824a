//! What is particular to the JVM target.

use crate::support::{Folder, NO_OBJECTS};

const RAILROAD: &str = r#""$PROJECT/examples/railroad/railroad.scenario""#;

#[test]
fn jars_and_folders_run_on_every_installed_java() {
    let folder = Folder::new();
    folder.run(&format!("simc --target jvm -o r.jar {RAILROAD} && simc --target jvm -o classes {RAILROAD}")).ok();
    let args = "9 --summary --set thousands=1";
    let expected = folder.run(&format!("simc run {RAILROAD} {args}")).ok();
    let javas = folder.run("realpath -e $(which java) /usr/lib/jvm/*/bin/java | sort -u").ok();
    for java in javas.lines() {
        assert_eq!(folder.run(&format!("LC_ALL=C {java} -Duser.language=de -jar r.jar {args}")).ok(), expected);
        assert_eq!(folder.run(&format!("{java} -cp classes Siml/Scenario {args}")).ok(), expected);
    }
    let listings = folder.run("javap -v -p $(find classes -name '*.class')").ok();
    let versions = listings.lines().filter_map(|line| line.strip_prefix("  major version: "));
    assert!(versions.max().is_some_and(|newest| newest <= "55"), "Java 11 reads versions up to 55");
    assert!(
        folder
            .run("javap -l -p $(find classes -name '*.class' -not -path '*/runtime/*' -not -name Scenario.class)")
            .ok()
            .contains("LineNumberTable")
    );
}

#[test]
fn a_jar_is_reproducible() {
    let line = r#"cp -r "$PROJECT/examples/railroad" a && cp -r a b && (cd a && simc --target jvm -o r.jar railroad.scenario) &&
        sleep 2 && (cd b && TZ=Asia/Tokyo simc --target jvm -o r.jar railroad.scenario) && cmp a/r.jar b/r.jar"#;
    Folder::new().run(line).ok();
}

#[test]
fn a_function_too_large_for_a_method_is_named() {
    let body = "x = x * (1 ... 3) % 1000;\n".repeat(3000);
    let folder = Folder::with(&format!(
        "int x;\nvoid sprawling() {{ {body} }} void before_iteration(int t) {{ sprawling(); }}{NO_OBJECTS}"
    ));
    folder.run("simc --target jvm -o m.jar m.scenario").fails(1, "`sprawling`").fails(1, "m.scenario:2:");
}
