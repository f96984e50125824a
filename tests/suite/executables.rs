//! What is particular to native executables: where they run, and the tools that read them.

use crate::support::Folder;

const MODEL: &str = "type Walker {
    watched float position = 2.5;
    int stride(int pace) {
        int length = pace * 3;
        return length;
    }
    void iterate(int t) { position += floatify(stride(t + 6)); }
}
create 100 of Walker();";

#[test]
fn an_executable_needs_only_the_c_library() {
    let folder = Folder::with(MODEL);
    let needed = folder.run("simc m.scenario && readelf -d m | grep -oP 'NEEDED.*\\[\\K[^.]*' | sort").ok();
    assert!(
        needed.contains("libc\n") && needed.lines().all(|name| ["libc", "libm", "ld-linux-x86-64"].contains(&name))
    );
    let moved = folder.run("mkdir far && mv m far/sim && rm m.scenario && cd far && env -i ./sim").ok();
    assert_eq!(moved, "Siml/Walker/position (1): 23.5\n".repeat(100));
}

#[test]
fn a_static_executable_needs_no_library() {
    let folder = Folder::with(MODEL);
    let headers = folder.run("simc --static -o alone m.scenario && readelf -ld alone").ok();
    assert!(headers.contains("PIE") && !headers.contains("NEEDED") && !headers.contains("INTERP"), "{headers}");
    let args = "9 --summary --replications 3 --threads 2";
    folder.run(&format!("./alone {args} -o out.csv && simc run m.scenario {args} | cmp - out.csv")).ok();
    folder.run("simc --static --target jvm m.scenario").fails(2, "--static");
    folder.run("simc --static --emit obj m.scenario").fails(2, "--static");
}

#[test]
fn an_executable_for_another_processor_says_so() {
    let folder = Folder::with(MODEL);
    let expected = folder.run("simc run m.scenario").ok();
    for (cpu, older, lacking, enough) in [
        ("core2", "qemu64", "ssse3", Some("core2duo")),
        ("penryn", "core2duo", "sse4.1", Some("Penryn")),
        ("x86-64-v2", "Penryn", "sse4.2", Some("Nehalem")),
        ("sandybridge", "Nehalem", "avx", Some("SandyBridge")),
        ("znver3", "SandyBridge", "avx2", Some("Haswell")),
        ("haswell", "Haswell,-abm", "lzcnt", Some("Haswell")),
        ("skylake-avx512", "Haswell", "avx512f", None),
        ("znver4", "qemu64", "avx512vbmi2", None),
        ("native", "qemu64", "sse4.2", None),
    ] {
        let refused = folder.run(&format!("simc --cpu {cpu} m.scenario && qemu-x86_64 -cpu {older} ./m"));
        assert_eq!(refused.fails(4, "without `--cpu`").fails(4, lacking).stdout, "");
        if let Some(enough) = enough {
            assert_eq!(folder.run(&format!("qemu-x86_64 -cpu {enough} ./m")).ok(), expected);
        }
    }
}

#[test]
fn a_processor_without_avx2_or_avx512_gives_the_same_bytes() {
    let folder = Folder::new();
    for (model, args) in [
        ("bench/models/railroad", "14 --set scale=300"),
        ("bench/models/brownian", "20 --set paths=3000"),
        ("examples/sick-sicker", "30 --set people=3000"),
        ("examples/epidemic", "40 --set people=3000"),
        ("bench/models/annuity", "100 --set lives=3000"),
        ("bench/models/markov-filled", "120 --set patients=3000"),
        ("bench/models/claims", "24 --set policies=3000"),
        ("bench/models/credit", "60 --set loans=3000"),
    ] {
        let usual = folder.run(&format!(r#"simc -o sim "$PROJECT/{model}.scenario" && ./sim {args} --summary"#)).ok();
        for processor in ["Nehalem", "Haswell"] {
            assert_eq!(folder.run(&format!("qemu-x86_64 -cpu {processor} ./sim {args} --summary")).ok(), usual);
        }
        for flags in ["-O1", "-O3 --cpu native", "--cpu x86-64"] {
            let line = format!(r#"simc {flags} -o sim "$PROJECT/{model}.scenario" && ./sim {args} --summary"#);
            assert_eq!(folder.run(&line).ok(), usual);
        }
    }
}

#[test]
fn the_environment_can_hold_an_executable_back_from_vectors() {
    let folder = Folder::with(MODEL);
    let profile = "valgrind -q --tool=callgrind --callgrind-out-file=profile ./m --threads 1";
    for (setting, uses_lanes) in [("avx2", true), ("none", false)] {
        folder.run(&format!("simc m.scenario && SIMC_VECTORS={setting} {profile}")).ok();
        assert_eq!(folder.read("profile").contains("advance.Walker.in.lanes"), uses_lanes);
    }
    folder.run("SIMC_VECTORS=sse ./m").fails(2, "use `none`, `avx2` or `avx512`");
}

#[test]
fn gdb_breaks_on_a_line_and_prints_a_local_and_a_member() {
    let commands = "-ex 'break m.scenario:5' -ex run -ex 'print length' -ex 'print position' -ex 'print pace'";
    let said = debugged(MODEL, commands);
    for expected in ["return length;", "$1 = 21", "$2 = 2.5", "$3 = 7"] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
}

fn debugged(source: &str, commands: &str) -> String {
    let line = format!("simc -g m.scenario && gdb -nx -batch {commands} --args ./m --threads 1 2>&1");
    Folder::with(source).run(&line).ok()
}

#[test]
fn a_backtrace_has_the_sources_functions_with_their_arguments() {
    let said = debugged(MODEL, "-ex 'break Walker.stride' -ex run -ex backtrace -ex 'info locals'");
    let frames: Vec<_> = said.lines().filter(|line| line.starts_with('#')).collect();
    let expected =
        ["Walker.stride (pace=7) at m.scenario:4", "Walker.iterate (t=1) at m.scenario:7", "step[Walker] ()"];
    assert!(frames.len() == 3 && frames.iter().zip(expected).all(|(frame, end)| frame.ends_with(end)), "{said}");
    assert!(said.contains("length = ") && !said.contains("pace = ") && !said.contains("stopped"), "{said}");
}

#[test]
fn gdb_stops_once_on_each_line_that_only_jumps() {
    let source = "type T { void iterate(int t) {
        for (int i = 0; i < 9; i++) {
            if (i == 2)
                continue;
            if (i == 5)
                break;
        }
    } }
    void after_iteration(int t) { int unread = t; }
    create 1 of T();";
    let breaks = "-ex 'break m.scenario:4' -ex 'break m.scenario:6' -ex 'break m.scenario:9'";
    let said = debugged(source, &format!("{breaks} -ex run -ex 'print i' -ex c -ex 'print i' -ex c -ex c"));
    for expected in ["continue;\n$1 = 2", "break;\n$2 = 5", "after_iteration (t=1)", "exited normally"] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
}

#[test]
fn gdb_shows_places_members_and_references_as_ids() {
    let source = "grid land(1, 1);
    shuffled type T in land { T buddy, nobody; int age = 40 + id();
        void iterate(int t) {
            for (T other within 1) {
                buddy = other;
                age++;
            }
        }
    }
    setup { create 9 of T(); for (T one) if (id(one) < 7) kill(one); }";
    let commands =
        "-ex 'break m.scenario:6 if age == 47' -ex run -ex 'print other' -ex 'print buddy' -ex 'print nobody'";
    let said = debugged(source, &format!("{commands} -ex 'print x' -ex backtrace"));
    for expected in ["$1 = 8", "$2 = 8", "$3 = -1", "$4 = 0", "T.iterate (t=1) at m.scenario:6"] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
    assert!(!said.contains("simc_runtime"), "{said}");
}

#[test]
fn a_profiler_names_siml_functions() {
    let line = "simc -g m.scenario && valgrind -q --tool=callgrind --callgrind-out-file=profile ./m --threads 1";
    let folder = Folder::with(MODEL);
    folder.run(line).ok();
    assert!(folder.read("profile").contains("Walker.stride"));
}

#[test]
fn aarch64_gets_vector_code() {
    let folder = Folder::with(MODEL);
    let simc = "simc --target aarch64-unknown-linux-gnu m.scenario --emit";
    assert!(regex::Regex::new(r"fadd\s+v\d+\.2d").unwrap().is_match(&folder.run(&format!("{simc} asm")).ok()));
    assert!(folder.run(&format!("{simc} obj && readelf -h m.o")).ok().contains("AArch64"));
}
