//! CSV files as people save them: read in exactly one way, or refused at their line.

use crate::support::{COMPILED, ENGINES, Folder, NO_OBJECTS, Ran, Rows, check_folder};

const MODEL: &str = "enum Mode { Bus, Car }
    type T {
        watched int n; watched float x; watched bool b; watched Mode m;
        void T(int age, float pay, bool card, Mode mode) { n = age; x = pay; b = card; m = mode; }
        void iterate(int t) {}
    }
    create T from \"t.csv\";";

/// Tables are read before any engine is chosen.
fn read(table: &[u8]) -> Ran {
    let folder = Folder::with(MODEL);
    folder.write("t.csv", table);
    folder.run("simc run m.scenario --format csv")
}

#[test]
fn programs() {
    check_folder("tests/programs/tables");
}

#[test]
fn ordinary_files_give_the_same_objects() {
    let clean = "age,pay,card,mode\n30,1.125,true,Bus\n41,2500.5,false,Car\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{}", clean.replace(',', "\t")).encode_utf16().flat_map(u16::to_be_bytes).collect();
    for table in [
        clean.as_bytes(),
        &utf16,
        b"\xef\xbb\xbfage,pay,card,mode\r\n30,1.125,TRUE,Bus\r\n\r\n41,2500.5,FALSE,Car",
        b"age;pay;card;mode\r30;1,125;1;Bus\r41;2500,5;0;Car\r;;;\r",
        b"Survey of K\xf8ge\n\n Mode ,AGE,note,Pay,card\nBus,30,\"a, \"\"b\"\"\nc\",1.125,yes\nCar,41,,2.5005e3,no\n",
        b"age,pay,card,mode,count\n30,\"1,125\",true,Bus,1\n9,9,true,Bus,0\n41,\"2500,5\",false,Car,1\n",
    ] {
        assert_eq!(read(table).ok(), "iteration,type,id,n,x,b,m\n1,T,0,30,1.125,true,Bus\n1,T,1,41,2500.5,false,Car\n");
    }
}

#[test]
fn doubtful_files_are_refused_at_their_line() {
    let rows = [
        "30,,true,Bus",
        "30.5,1,true,Bus",
        "99999999999999999999,1,true,Bus",
        "30,n/a,true,Bus",
        "30,1,maybe,Bus",
        "30,1,true,Tram",
        "30,\"1,250\",true,Bus",
        "30,1,5,true,Bus",
        "30,1,true",
        "30,\"1,true,Bus",
    ];
    let mut said = String::new();
    for row in rows {
        said += &read(format!("age,pay,card,mode\n1,5,true,Car\n{row}\n").as_bytes()).fails(1, "t.csv:3").stderr;
    }
    said += &read(b"age;pay;card;mode\n1;0,5;true;Car\n30;1.125;true;Bus\n").fails(1, "t.csv:3").stderr;
    said += &read(b"age,wage,card,mode\n").fails(1, "t.csv:1").stderr;
    said += &read(b"age,pay,card,mode,pay\n1,1,1,Bus,2\n").fails(1, "t.csv:1").stderr;
    said += &read(b"age,pay,card,mode,count\n1,1,1,Bus,-2\n").fails(1, "t.csv:2").stderr;
    said += &read(b"town,age,pay,card,mode\nA,1,1,1,Bus\nTotal,1,1,1,Bus\n\n").fails(1, "t.csv:3").stderr;
    insta::assert_snapshot!(said);
}

#[test]
fn a_column_fills_an_array_unless_it_has_a_gap() {
    let folder = Folder::with(&format!(
        "const float own_risk[] from \"t.csv\"; watched float last = own_risk[length(own_risk) - 1];{NO_OBJECTS}"
    ));
    folder.write("t.csv", "age,Own risk\n0,0.5\n1,0.25\n\n");
    assert_eq!(folder.agreed(&ENGINES, "").ok(), "Siml/Scenario/last (1): 0.25\n");
    folder.write("t.csv", "age,own_risk\n0,0.5\n\n1,0.25\n");
    folder.run("simc check m.scenario").fails(1, "t.csv:3");
}

#[test]
fn a_million_rows() {
    let folder = Folder::with(MODEL);
    let rows: String = (0..1_000_000).map(|n| format!("{n},{}.5,{},Car\n", n % 7, n % 2)).collect();
    folder.write("t.csv", format!("age,pay,card,mode\n{rows}"));
    let summary = Rows::parse(&folder.agreed(&COMPILED, "--summary").ok());
    assert_eq!(summary.texts("sum"), ["499999500000", "3499997.0", "500000", "0", "1000000"]);
}
