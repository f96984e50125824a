//! KAL's stack code: writing it, and running it.

use crate::kal::{FAULTS, faulty};
use crate::support::{Folder, Ran, check_folder, files_in, messages, with_and_without_kil};

#[test]
fn programs() {
    check_folder("tests/programs/kvm");
}

#[test]
fn kal_gives_the_same_through_kil() {
    let folder = Folder::new();
    let faults = (0..).zip(FAULTS).map(|(n, (commands, _))| folder.write(&format!("{n}.kal"), faulty(commands)));
    let stored = ["examples/kal", "tests/programs/kal", "tests/programs/kvm"].map(|folder| files_in(folder, &["kal"]));
    // A fault's place is on the line after its message.
    let outcome = |ran: Ran| (ran.status, ran.stdout, ran.stderr.lines().next().map(String::from));
    for program in stored.into_iter().flatten().chain(faults) {
        let [direct, through] = with_and_without_kil(&program).map(outcome);
        assert_eq!(direct, through, "{program:?}");
    }
}

#[test]
fn endless_recursion_fills_the_data_store() {
    let folder = Folder::new();
    folder.write("m.kal", faulty("Run();"));
    let ran = folder.run("simc --emit kil m.kal >m.txt && simc run --language kil m.txt");
    assert_eq!(ran.fails(3, "the data store is full").stdout, "7");
}

#[test]
fn globals_must_fit_in_the_data_store() {
    let folder = Folder::new();
    folder.write("m.kal", "array int a[5000000]; procedure Run() { a[0] = 1; }");
    folder.run("simc --emit kil m.kal").fails(1, "data store");
}

#[test]
fn ill_formed_code() {
    let programs =
        ["", "LOADL\nHALT", "LOADL 1 2 3 4", "LOADL 99999999999999999999", "POP 1.5 0", "CALL 29 PB", "JUMP 1 CB"];
    insta::assert_snapshot!(messages("m.kil", 1, &programs));
}
