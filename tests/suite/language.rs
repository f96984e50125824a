//! Siml's rules for values, names and a run, on every engine.

use crate::support::{ENGINES, Folder, NO_OBJECTS, Rows, check_folder, everywhere};

#[test]
fn core_programs() {
    check_folder("tests/programs/core");
}

#[test]
fn modelling_programs() {
    check_folder("tests/programs/modelling");
}

#[test]
fn programs_for_studies() {
    check_folder("tests/programs/studies");
}

/// `#n` is the int n, and `@x` the float x, in a form that the compiler cannot always see through.
fn spell(expression: &str, hidden: bool) -> String {
    let marked = regex::Regex::new(r"([#@])(-?[0-9][0-9.e]*)").unwrap();
    let replace = |found: &regex::Captures| match (hidden, &found[1]) {
        (false, _) => found[2].to_string(),
        (true, "#") => format!("({} + zero)", &found[2]),
        (true, _) => format!("({} * one)", &found[2]),
    };
    marked.replace_all(expression, replace).into()
}

const HIDERS: &str = "int zero = 0 ... spread; float one = floatify(zero + 1);";

const VALUES: &[(&str, &str, &str)] = &[
    ("int", "#10 - #4 - #3", "3"),
    ("int", "#100 / #10 / #5", "2"),
    ("int", "#2 + #3 * #4", "14"),
    ("int", "#2 ^ #3 ^ #2", "512"),
    ("int", "-#2 ^ #2", "4"),
    ("int", "- - #5", "5"),
    ("int", "1_000_000 + #1", "1000001"),
    ("int", "#-9223372036854775808", "-9223372036854775808"),
    ("int", "#-7 / #2", "-3"),
    ("int", "#-7 % #2", "-1"),
    ("int", "#7 % #-2", "1"),
    ("int", "#7 % #7", "0"),
    ("int", "#13 % #7", "6"),
    ("int", "#14 % #7", "0"),
    ("int", "#-9223372036854775808 % #-1", "0"),
    ("int", "#-9223372036854775808 % #9223372036854775807", "-1"),
    ("int", "#0 ^ #0", "1"),
    ("int", "#3 ^ #39", "4052555153018976267"),
    ("int", "(#-2) ^ #63", "-9223372036854775808"),
    ("int", "#2 ^ #-1", "0"),
    ("int", "(#-1) ^ #-3", "-1"),
    ("int", "intify(@-2.9)", "-2"),
    ("int", "@2.9", "2"),
    ("int", "#4 ... #4 * #2", "8"),
    ("int", "#0 : #1 / #0 | #2 : #7", "7"),
    ("int", "#1 < #2 ? #3 : #1 / #0", "3"),
    ("int", "false ? #1 : true ? #2 : #3", "2"),
    ("int", "abs(#-4) + min(#1, #2) + max(#1, #2)", "7"),
    ("float", "floatify(#9007199254740993)", "9007199254740992.0"),
    ("float", "#1 / #2 + @0.5", "0.5"),
    ("float", "@0.1 + @0.2 + @0.3", "0.6000000000000001"),
    ("float", "@0.1 * @10.0 - @1.0", "0.0"),
    ("float", "@-7.5 % @2.0", "-1.5"),
    ("float", "@1e300 % @7.0", "1.0"),
    ("float", "@2.0 ^ @-2.0", "0.25"),
    ("float", "@1.0 / @0.0", "inf"),
    ("float", "@0.0 / @0.0", "NaN"),
    ("float", "2.5E6 + @0.0", "2500000.0"),
    ("float", "@3.0 ... @3.0", "3.0"),
    ("float", "min(@0.0, @-0.0)", "-0.0"),
    ("float", "max(@-0.0, @0.0)", "0.0"),
    ("float", "max(@0.0 / @0.0, @1.0)", "NaN"),
    ("float", "round(@-2.5)", "-3.0"),
    ("float", "round(@0.49999999999999994)", "0.0"),
    ("float", "floor(@-0.5) + ceil(@0.5) + sqrt(@9.0)", "3.0"),
    ("bool", "true || false && #1 / #0 == #0", "true"),
    ("bool", "#1 < #2 == #2 < #3", "true"),
    ("bool", "!!(#1 >= #1)", "true"),
    ("bool", "@0.0 / @0.0 != @0.0 / @0.0", "true"),
    ("bool", "@0.0 / @0.0 <= @1.0", "false"),
];

#[test]
fn values_at_compile_time_and_in_lanes() {
    for hidden in [false, true] {
        let members = VALUES.iter().enumerate().map(|(n, (ty, ..))| format!("watched {ty} v{n};\n"));
        let steps = VALUES.iter().enumerate().map(|(n, (_, text, _))| format!("v{n} = {};\n", spell(text, hidden)));
        let (members, steps) = (members.collect::<String>(), steps.collect::<String>());
        let source =
            format!("int spread; type T {{ {HIDERS} {members} void iterate(int t) {{ {steps} }} }} create 17 of T;");
        let rows = Rows::parse(&everywhere("m.scenario", &source, "-w --format csv").ok());
        for (n, (_, text, expected)) in VALUES.iter().enumerate() {
            assert_eq!(rows.texts(&format!("v{n}")), [*expected; 17], "{text}");
        }
    }
}

const FAULTS: &[(&str, &str)] = &[
    ("int x = #9223372036854775807 + #1;", "integer overflow"),
    ("int x = #-9223372036854775808 - #1;", "integer overflow"),
    ("int x = #4294967296 * #2147483648;", "integer overflow"),
    ("int x = #-9223372036854775808 / #-1;", "integer overflow"),
    ("int x = -(#-9223372036854775808);", "integer overflow"),
    ("int x = abs(#-9223372036854775808);", "integer overflow"),
    ("int x = #2 ^ #63;", "integer overflow"),
    ("int x = #9223372036854775807; ++x;", "integer overflow"),
    ("int x = #-9223372036854775808; x--;", "integer overflow"),
    ("int x = #1 / #0;", "division by zero"),
    ("int x = #1 % #0;", "division by zero"),
    ("int x = #0 ^ #-1;", "division by zero"),
    ("int x = intify(@0.0 / @0.0);", "cannot convert NaN to an int"),
    ("int x = intify(@9223372036854775808.0);", "to an int"),
    ("int x = #2 ... #1;", "the range 2 ... 1 is empty"),
    ("float x = @-1e308 ... @1e308;", "empty or not finite"),
    ("int x = @-1.0 : 1 | @2.0 : 2;", "this one is -1.0"),
    ("int x = @0.0 : 1 | @0.0 : 2;", "total of the weights"),
    ("int x = @1e308 : 1 | @1e308 : 2;", "total of the weights"),
    ("int a[3]; a[#3] = 1;", "index 3 is out of range for an array of length 3"),
    ("int a[2][3]; int x = a[1][#-1];", "index -1 is out of range for an array of length 3"),
    ("assert(#1 > #2);", "assertion failed"),
];

#[test]
fn a_fault_names_its_place_object_and_iteration() {
    for (statement, message) in FAULTS {
        let body = format!("if (id() >= 11 && t == 2) {{\n{}\n}}", spell(statement, true));
        let source = format!("int spread; type T {{ {HIDERS} watched int n; void iterate(int t) {{ {body} }} }}");
        let ran = everywhere("m.scenario", &(source + "create 40 of T();"), "-w 3").fails(3, message);
        assert!(ran.stderr.contains("\n  at m.scenario:2:") && ran.stderr.ends_with(", in T 11, iteration 2\n"));
        assert_eq!(ran.stdout, "Siml/T/n (1): 0\n".repeat(40), "{statement}");
    }
}

#[test]
fn faults_outside_objects_belong_to_the_scenario() {
    let none = "type T { int x; void iterate(int t) {} }";
    for (source, message, iteration) in [
        (format!("{none} create -1 of T();"), "negative number of objects", 0),
        (format!("int n = -2; int a[n]; {none} create 1 of T();"), "negative length", 0),
        (format!("{none} void after_iteration(int t) {{ int m = min(T.x); }} create 0 of T();"), "no objects", 1),
        (format!("{none} void before_iteration(int t) {{ int m = sum(1 / T.x); }} create 9 of T();"), "by zero", 1),
    ] {
        let ran = everywhere("m.scenario", &source, "").fails(3, message);
        assert!(ran.stderr.ends_with(&format!("in Scenario 0, iteration {iteration}\n")), "{ran:?}");
    }
}

#[test]
fn calls_may_nest_ten_thousand_deep() {
    let source = "int depth; int down(int n) { return n == 1 ? 1 : 1 + down(n - 1); }
        type T { watched int x; void iterate(int t) { x = down(depth); } } create 1 of T();";
    assert_eq!(everywhere("m.scenario", source, "--set depth=9999").ok(), "Siml/T/x (1): 9999\n");
    everywhere("m.scenario", source, "--set depth=10000").fails(3, "10,000");
}

#[test]
fn accepted_spellings_names_and_scopes() {
    let source = "/* a comment */ int const øre_2 = 1; enum Pair { Low, High, }; // another
        int Pair = 3; int Pair() { return 4; }
        float exp(float x) { return 5.0; }
        int x = 6;
        type Pair {
            watched int early = later(), late = 7;
            watched int hidden, fresh, spaces = Pair + Pair() + øre_2;
            watched float own = exp(0.0);
            watched Pair first;
            int later() { return late; }
            void iterate(int t) {
                int x = x + 1;
                { int x = 100; }
                hidden = x;
                for (int i = 0; i < 3; i++) { int zero; zero += 1; fresh += zero; }
                return;
            }
        };
        create 1 of Pair;";
    let expected = "iteration,type,id,early,late,hidden,fresh,spaces,own,first\n1,Pair,0,0,7,7,3,8,5.0,Low\n";
    assert_eq!(everywhere("m.scenario", source, "--format csv").ok(), expected);
}

#[test]
fn imports_are_found_beside_the_file_then_on_the_path_and_read_once() {
    let folder = Folder::with(&format!(
        "watched int reads; import \"lib/a.model\"; import \"lib/../lib/a.model\"; import \"far.model\";
         int twice(int n) {{ return 2 * n; }} watched int all = near + far + use();{NO_OBJECTS}"
    ));
    folder.write("lib/a.model", "import \"b.model\"; extern int twice(int); int use() { return twice(50); }");
    folder.write("lib/b.model", "import \"a.model\"; int near = 1;");
    folder.write("extra/b.model", "int near = 2;");
    folder.write("extra/far.model", "int far = 10;");
    assert!(folder.agreed(&ENGINES, "-I extra").ok().ends_with("all (1): 111\n"));
    folder.run("simc check lib/a.model").ok();
    folder.run("simc check m.scenario").fails(1, "far.model");
}

#[test]
fn a_parameter_is_replaced_after_its_initialiser_has_drawn() {
    let source = "int n = 1 ... 3; watched int twice = 2 * n; watched float next = 0.0 ... 1.0;
        type T { watched bool b; void iterate(int t) {} } create n of T();";
    let [usual, set] = ["", "--set n=5"].map(|args| everywhere("m.scenario", source, args).ok());
    assert_eq!(usual.lines().last(), set.lines().last());
    assert!(set.starts_with(&("Siml/T/b (1): false\n".repeat(5) + "Siml/Scenario/twice (1): 10\n")));
}

#[test]
fn an_int_sum_faults_only_if_its_total_overflows() {
    let source = "int negatives; watched int total;
        type T { int x = id() < 3 ? 9223372036854775807 : -9223372036854775807; void iterate(int t) {} }
        void after_iteration(int t) { total = sum(T.x); } create 3 + negatives of T();";
    assert!(everywhere("m.scenario", source, "--set negatives=2").ok().ends_with(" 9223372036854775807\n"));
    everywhere("m.scenario", source, "--set negatives=1").fails(3, "integer overflow");
}

#[test]
fn a_function_that_calls_itself_twice_keeps_its_order_and_its_depth() {
    let source = "int depth;
        int paths(int n) { return n < 2 ? n + (0 ... 3) : 2 * paths(n - 1) - paths(n - 2); }
        int spine(int n) { return n < 2 ? n : spine(n - 1) + spine(1); }
        type T { watched int x, y; void iterate(int t) { x = paths(id()); y = spine(depth); } } create 15 of T();";
    assert!(everywhere("m.scenario", source, "--set depth=9999").ok().ends_with("y (1): 9999\n"));
    everywhere("m.scenario", source, "--set depth=10000").fails(3, "10,000");
}
