//! The Java runtime has the contract's numbers from here. `INSTA_UPDATE=always` writes them anew.

use simc_abi::{BLOCK_ROWS, MOST_OBJECTS, Service, frame, slot, stream};
use std::path::Path;

fn layout() -> String {
    let mut text = String::from("package simc.runtime;\n\n");
    text +=
        "/** Written by `runtime/abi/tests/java.rs` from the definitions in `runtime/abi`, which explain each. */\n";
    text += "interface Layout {\n";
    text += &format!("    int BLOCK_ROWS = {BLOCK_ROWS};\n");
    for (name, value) in
        [("MOST_OBJECTS", MOST_OBJECTS), ("DRAW_STEP", stream::DRAW_STEP), ("ITERATION_STEP", stream::ITERATION_STEP)]
    {
        text += &format!("    long {name} = {value:#x}L;\n");
    }
    for (name, service) in [("FIRST_WRITE", Service::WriteInt), ("FIRST_READ", Service::ReadInt)] {
        text += &format!("    int {name} = {};\n", service as u32);
    }
    for (names, suffix) in [(slot::NAMES, "_SLOT"), (frame::NAMES, "")] {
        text += "\n";
        for (number, name) in names.iter().enumerate() {
            text += &format!("    int {name}{suffix} = {number};\n");
        }
    }
    text + "}\n"
}

#[test]
fn the_java_runtime_has_the_same_numbers() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../java/simc/runtime/Layout.java");
    if std::env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always") {
        std::fs::write(&path, layout()).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), layout());
}
