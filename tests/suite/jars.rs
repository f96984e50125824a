//! What is particular to the JVM target.

use crate::support::{Engine, Folder, NO_OBJECTS, Ran, run_on};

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

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

/// Gives what the jar prints, which must be what the reference engine does, from methods that HotSpot would compile.
#[track_caller]
fn assert_split(source: &str, args: &str) -> Ran {
    let folder = Folder::with(source);
    let expected = run_on(Engine::Reference, &folder.path("m.scenario"), args, "");
    for level in ["-O0", "-O2"] {
        folder.run(&format!("rm -rf classes && simc {level} --target jvm -o classes m.scenario")).ok();
        assert_eq!(folder.run(&format!("java -cp classes Siml/Scenario {args}")), expected, "{level}");
        let listing = folder.run("javap -c -p classes/simc/model/*.class").ok();
        let offsets: Vec<usize> =
            listing.lines().filter_map(|line| line.split_once(':')?.0.trim().parse().ok()).collect();
        assert!(offsets.len() > 8_000, "it would have fitted in one method");
        assert!(offsets.iter().all(|&offset| offset < 8_000), "{level}");
    }
    expected
}

#[test]
fn a_function_beyond_64_kib_is_split() {
    let body = "x = (x + 1) * (1 ... 3) % 1000;\n".repeat(3000);
    let source = format!("watched int x; void before_iteration(int t) {{ {body} }}{NO_OBJECTS}");
    assert_split(&source, "3").ok();
}

#[test]
fn jumps_arrays_and_recursion_cross_the_pieces_of_a_function() {
    let body = lines(120, |n| {
        format!(
            "sum += own[(i + {n}) % 4] + given[{n} % 3]; own[{n} % 4] = sum % 7; odd = odd != (sum % 2 == 0);
            if (bernoulli(0.003)) continue; if (bernoulli(0.002)) break; if (odd) level += 0.5;
            if (bernoulli(0.001)) return level; if (depth > 0 && bernoulli(0.002)) level += walk(depth - 1, own);"
        )
    });
    let source = format!(
        "int start[3] = {{1, 2, 3}};
        float walk(int depth, int given[]) {{
            int own[4]; int sum = depth; bool odd; float level;
            for (int i = 0; i < 4; i++) {{ {body} }}
            return odd ? level : floatify(sum);
        }}
        type T {{ watched float x; void iterate(int t) {{ x = walk(3, start); }} }} create 40 of T();"
    );
    assert_split(&source, "3").ok();
}

#[test]
fn a_split_step_keeps_more_members_than_a_method_has_parameters() {
    let members = lines(300, |n| format!("watched int m{n} = {n}; bool b{n};"));
    let body = lines(300, |n| format!("if (b{n}) m{n} += m{} % 5; b{n} = bernoulli(0.5);", (n + 7) % 300));
    let source = format!(
        "type T {{ {members} void iterate(int t) {{ for (int i = 0; i < 3; i++) {{ {body} }} m0 /= 3 - t; }} }}
        create 3 of T();"
    );
    assert_split(&source, "4 --format csv").fails(3, "division by zero");
}

#[test]
fn a_split_function_may_nest_calls_to_the_limit() {
    let body = lines(600, |n| format!("if (n == {n}) x += n * (1 ... 3); else"));
    let source = format!(
        "watched int x; void down(int n) {{ {body} if (n < 0) return; down(n + 1); }}
        void before_iteration(int t) {{ down(0); }}{NO_OBJECTS}"
    );
    assert_split(&source, "").fails(3, "10,000");
}

#[test]
fn a_recursive_function_may_have_more_constants_than_a_class() {
    let body = lines(25_000, |n| format!("x = (x + {}) % {};", 200_000 + n, 70_001 + 3 * n));
    let folder = Folder::with(&format!(
        "watched int x; void down(int n) {{ if (n > 0) down(n - 1); {body} }}
        void before_iteration(int t) {{ down(t); }}{NO_OBJECTS}"
    ));
    folder.agreed(&[Engine::Reference, Engine::Jvm], "").ok();
}

#[test]
fn a_function_with_too_many_parameters_is_named() {
    let parameters = lines(130, |n| format!("int p{n},"));
    let folder = Folder::with(&format!(
        "int x;\nvoid sprawling({parameters} int last) {{ x = last; }}
        void before_iteration(int t) {{ sprawling({} 1); }}{NO_OBJECTS}",
        "t, ".repeat(130)
    ));
    folder.run("simc -O0 --target jvm -o m.jar m.scenario").fails(1, "`sprawling`").fails(1, "m.scenario:2:");
}
