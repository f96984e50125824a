//! The Java runtime has the contract's numbers from here. `INSTA_UPDATE=always` writes them anew.

use simc_abi::Service::{IsInputOver, PrintLine, PrintValue, Raise, ReadInt, Resize, Share, WriteInt};
use simc_abi::{BLOCK_ROWS, FIRST_LENGTH, MOST_OBJECTS, MOST_WATCHED_ELEMENTS, RESIZED_SLOT_BITS, frame, slot, stream};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../java/simc/runtime")
}

fn words_in_java() -> BTreeSet<String> {
    let paths = std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let others = paths.filter(|path| !path.ends_with("Layout.java"));
    let text: String = others.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from).collect()
}

fn layout() -> String {
    let mut text = String::from("package simc.runtime;\n\n");
    text +=
        "/** Written by `runtime/abi/tests/java.rs` from the definitions in `runtime/abi`, which explain each. */\n";
    text += "interface Layout {\n";
    for (name, value) in [
        ("BLOCK_ROWS", BLOCK_ROWS),
        ("FIRST_LENGTH", FIRST_LENGTH),
        ("RESIZED_SLOT_BITS", RESIZED_SLOT_BITS as usize),
        ("MOST_WATCHED_ELEMENTS", MOST_WATCHED_ELEMENTS as usize),
    ] {
        text += &format!("    int {name} = {value};\n");
    }
    for (name, value) in
        [("MOST_OBJECTS", MOST_OBJECTS), ("DRAW_STEP", stream::DRAW_STEP), ("ITERATION_STEP", stream::ITERATION_STEP)]
    {
        text += &format!("    long {name} = {value:#x}L;\n");
    }
    let services = [
        ("FIRST_WRITE", WriteInt),
        ("FIRST_READ", ReadInt),
        ("RESIZE", Resize),
        ("SHARE", Share),
        ("RAISE", Raise),
        ("PRINT_VALUE", PrintValue),
        ("PRINT_LINE", PrintLine),
        ("IS_INPUT_OVER", IsInputOver),
    ];
    for (name, service) in services {
        text += &format!("    int {name} = {};\n", service as u32);
    }
    let used = words_in_java();
    for (names, suffix) in [(slot::NAMES, "_SLOT"), (frame::NAMES, "")] {
        text += "\n";
        for (number, name) in names.iter().enumerate().filter(|(_, name)| used.contains(&format!("{name}{suffix}"))) {
            text += &format!("    int {name}{suffix} = {number};\n");
        }
    }
    text + "}\n"
}

#[test]
fn the_java_runtime_has_the_same_numbers() {
    let path = folder().join("Layout.java");
    if std::env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always") {
        std::fs::write(&path, layout()).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), layout());
}
