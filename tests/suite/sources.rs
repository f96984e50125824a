//! Source files as editors save them.

use crate::support::{ENGINES, Folder, agreed};

const MODEL: &str = "// Blåbær\ntype Bær {\n    watched int vægt = 1;\n    void iterate(int t) { vægt /= 2 - t; }\n}\ncreate 1 of Bær();\n";

#[test]
fn every_encoding_and_line_ending_gives_the_same_result() {
    let run = |bytes: &[u8]| {
        let folder = Folder::new();
        folder.write("m.scenario", bytes);
        folder.run("simc run m.scenario 2")
    };
    let clean = run(MODEL.as_bytes()).fails(3, "m.scenario:4:32, in Bær 0");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{feff}{MODEL}");
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(MODEL, u16::to_le_bytes),
        marked.clone().into(),
        MODEL.chars().map(|c| c as u8).collect(),
        MODEL.replace('\n', "\r\n").into(),
        MODEL.replace('\n', "\r").into(),
        MODEL.replace(' ', "\t").into(),
        MODEL.replace(' ', "\u{a0}").into(),
        MODEL.replace('å', "a\u{30a}").into(),
        MODEL.trim_end().into(),
    ] {
        assert_eq!(run(&bytes), clean);
    }
}

#[test]
fn paths_may_hold_spaces_other_scripts_and_backslashes() {
    let folder = Folder::new();
    folder.write("мои модели/part one/b.model", MODEL);
    let main = folder.write("мои модели/main file.txt", "import \"part one\\b.model\";");
    assert_eq!(agreed(&ENGINES, &main, "").ok(), "Siml/Bær/vægt (1): 1\n");
}
