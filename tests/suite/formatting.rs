//! `simc fmt`.

use crate::generator::generate;
use crate::support::Folder;
use fastrand::Rng;
use regex::Regex;
use simc_front::{Language, Purpose, Workspace};
use std::path::Path;

fn formatted(source: impl AsRef<[u8]>) -> Vec<u8> {
    let folder = Folder::new();
    let file = folder.write("m.scenario", source);
    folder.run("simc fmt m.scenario && simc fmt --check m.scenario").ok();
    std::fs::read(file).unwrap()
}

#[test]
fn the_style() {
    let source = r#"

// Heading

import"a.model";enum  E{A,B,};extern int f(int,float[]);
const float q[][E]from"life.csv"by age where year==-1&&region=="North"with q="The rate of death in the year",age="Age in years"else 0.0;
const float m[2][9]={{1.00000,2.00000,3.00000,4.00000,5.00000,6.00000,7.00000,8.00000,9.00000},{1.00000,2.00000,3.00000,4.00000,5.00000,6.00000,7.00000,8.00000,9.00000}};
grid town(3,3)wraps;shuffled type T in town{watched int n=- -1;set of T friends;


void T(){n=1...3;}   // Trailing
int within(int in){if(in>0)--n;else if(!(in<0)){n++;return-n;}else{}
/* Before */for(;;)for(E e)if(e==A)break;else continue;
for(T o within(2)of(x,-y))n+=count(T.n>-1 within 2 where(T.n<2));
n=0.123456789*floatify(n):1000000+n*n*n|0.123456789*floatify(n):2000000+n*n*n|0.123456789*floatify(n):3000000+n*n*n|1.0:4;
print("A line that is long enough",n>1000000000?within(n*1000000000):n<-1000000000?within(n*2000000000):0,// Why
n);

// Last

}}
setup{create 2 of T;}"#;
    insta::assert_snapshot!(String::from_utf8(formatted(source)).unwrap());
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        for end in ["\n", "\r\n", "\r"] {
            let [before, after] = ["int år=1;/* æ\nø */int b;", "int år = 1; /* æ\nø */\nint b;\n"]
                .map(|it| encode(&it.replace('\n', end)));
            assert_eq!(formatted(before), after);
        }
    }
    assert_eq!([formatted(" \n"), formatted("// a ")], [&b""[..], b"// a\n"]);
}

#[test]
fn a_file_that_fails_is_left_and_the_others_are_done() {
    let folder = Folder::new();
    for (name, text) in [("bad.model", "int a=;"), ("ugly.model", "int a=unknown;"), ("p.kal", "x")] {
        folder.write(name, text);
    }
    folder.run("simc fmt --check ugly.model").fails(1, "ugly.model");
    assert_eq!(folder.read("ugly.model"), "int a=unknown;");
    folder.run("chmod 700 ugly.model; ln -s ugly.model link; simc fmt bad.model link").fails(1, "bad.model:1:7");
    assert_eq!([folder.read("bad.model"), folder.read("ugly.model")], ["int a=;", "int a = unknown;\n"]);
    assert_eq!(folder.run("stat -c %a ugly.model; readlink link").ok(), "700\nugly.model\n");
    folder.run("simc fmt p.kal").fails(2, "only Siml");
    folder.run("simc fmt absent.model").fails(4, "absent.model");
}

/// Without its places.
fn tree(file: &Path, spans: &Regex) -> String {
    let program = Workspace::default().check(file, Language::Siml, Purpose::Run).unwrap().unwrap();
    let functions: Vec<_> = program.functions.values().filter(|function| !function.built_in).collect();
    let parts = (&program.variables, functions, &program.types, &program.globals, &program.creates, &program.setups);
    spans.replace_all(&format!("{parts:?} {:?}", (&program.enums, &program.prints, &program.streams)), "").into()
}

/// Puts numbered comments and odd white space between some of the tokens.
fn strew(source: &str, tokens: &Regex, rng: &mut Rng) -> String {
    let (share, mut number) = ([0.0, 0.01, 0.05, 0.5][rng.usize(..4)], 0);
    let gaps = [" /*#*/", " //#\n", "\n//#\n", "\n\n/*#*/ ", "\n/*#\n */\n\n", " /*#\n*/ ", "\n\n\n", "\t "];
    let strewn = tokens.replace_all(source, |token: &regex::Captures| {
        let mut text = token[0].to_string();
        while rng.f64() < share {
            number += 1;
            text += &gaps[rng.usize(..gaps.len())].replace('#', &format!(" @{number} {{\""));
        }
        text
    });
    strewn.into()
}

#[test]
fn generated_programs_keep_their_tree_and_their_comments() {
    let [spans, tokens, comments] =
        [r"Span \{[^}]*\}", r#""[^"]*"|[ ,;()\[\]{}]"#, r"@\d+"].map(|it| Regex::new(it).unwrap());
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(1));
    let mut try_seed = |seed| {
        let program = generate(seed);
        folder.write("table.csv", &program.table);
        let expected = tree(&folder.write("m.scenario", &program.source), &spans);
        let source = strew(&program.source, &tokens, &mut rng);
        let format = |text: &str| {
            let [_, new] = Workspace::default().format_file(&folder.write("m.scenario", text)).unwrap().unwrap();
            String::from_utf8(new).unwrap()
        };
        let once = format(&source);
        let twice = format(&once);
        assert!(twice == once, "seed {seed}: {:?}", once.lines().zip(twice.lines()).find(|(a, b)| a != b));
        assert!(tree(&folder.path("m.scenario"), &spans) == expected, "seed {seed}");
        let numbers = |text| comments.find_iter(text).map(|found| found.as_str());
        assert!(numbers(&source).eq(numbers(&once)), "seed {seed}");
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(simc_front::limits::COMPILER_STACK_BYTES);
        thread.spawn_scoped(scope, || (0..1_000).for_each(&mut try_seed)).unwrap();
    });
}
