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

/// Runs `source` beside the table, and gives one line for each message.
fn run_with(source: &str, table: &str) -> Ran {
    let folder = Folder::with(source);
    folder.write("t.csv", table);
    folder.run("simc run m.scenario --engine reference --format csv --message-format short")
}

/// The first and last elements of the array `x`, and its length.
fn ends(ty: &str, table: &str) -> Ran {
    let watched = format!("watched {ty} first = x[0], last = x[length(x) - 1]; watched int n = length(x);");
    run_with(&format!("const {ty} x[] from \"t.csv\"; {watched}{NO_OBJECTS}"), table)
}

/// Checks the end of the output, and the place of the one warning, if there is to be one.
#[track_caller]
fn gives(ran: Ran, values: &str, warning: Option<&str>) {
    let warnings: Vec<_> = ran.stderr.lines().filter_map(|line| Some(line.split_once(":1: warning")?.0)).collect();
    assert!(ran.stdout.ends_with(&format!(",{values}\n")) && warnings == Vec::from_iter(warning), "{ran:?}");
}

#[test]
fn unread_columns_settle_the_mark_only_by_the_separators_habit() {
    ends("float", "code;x\n250.0;1,250\n401.9;2,375\n").fails(1, "t.csv:2");
    ends("float", "x,answers\n\"1,250\",\"1,2\"\n").fails(1, "t.csv:2");
    ends("float", "x;fare\n1.250;12,50 €\n12.500;10,25 €\n").fails(1, "t.csv:2");
    gives(ends("float", "x,answers\n1.125,\"1,2\"\n2.375,\"3,4\"\n"), "1.125,2.375,2", None);
    gives(ends("float", "x;rate\n1,250;0,5\n"), "1.25,1.25,1", None);
    gives(ends("float", "x,rate\n\"1,250\",0.5\n"), "1250.0,1250.0,1", None);
    gives(ends("float", "x\trate\n1,250\t0,5\n2,250\t1\n"), "1.25,2.25,2", Some("t.csv:2"));
    gives(ends("float", "x\trate\n1.125\t0.5\n"), "1.125,1.125,1", None);
    gives(ends("float", "x;a\n1.250;a\n2.000,5;b\n"), "1250.0,2000.5,2", None);
    gives(ends("int", "x;rate\n1.200;0,5\n"), "1200,1200,1", None);
    ends("int", "x\n1.000\n").fails(1, "two ways");
}

#[test]
fn a_column_that_is_read_later_settles_the_mark() {
    let source =
        format!("const float x[] from \"t.csv\"; watched float v = x[0]; float y[] from \"t.csv\";{NO_OBJECTS}");
    gives(run_with(&source, "x;y\n1,250;0.5\n"), "1250.0", None);
    gives(run_with(&source, "x,y\n\"1,250\",\"0,5\"\n"), "1.25", None);
}

#[test]
fn empty_cells_at_a_columns_ends() {
    for table in ["x\n\"\"\n0.2\n0.3\n", "age,x\n0,\n1,0.2\n"] {
        ends("float", table).fails(1, "t.csv:2");
    }
    gives(ends("float", "x\n\n0.2\n0.3\n"), "0.2,0.3,2", Some("t.csv:2"));
    gives(ends("float", "age,x\n\n0,0.2\n"), "0.2,0.2,1", None);
    gives(ends("float", "age,x\n0,0.5\n1,\n2,\n"), "0.5,0.5,1", Some("t.csv:3"));
    gives(ends("float", "x\n0.5\n\"\"\n"), "0.5,0.5,1", Some("t.csv:3"));
    gives(ends("float", "age,x\n0,0.5\n,\n\n"), "0.5,0.5,1", None);
}

#[test]
fn labels_put_an_enums_rows_in_order() {
    let source = format!(
        "enum State {{ Well, VerySick, Total }} const int cost[State] from \"t.csv\";
        watched int a = cost[Well], b = cost[VerySick], c = cost[Total];{NO_OBJECTS}"
    );
    for table in [
        "state,cost\nVerySick,2\nTotal,3\nWell,1\n",
        "cost,name\n3,total\n2,very sick\n1,well\n",
        "next,State,cost\nWell,Total,3\nVerySick,Well,1\nTotal,VerySick,2\n",
        "from,to,cost\nWell,Total,1\nVerySick,Well,2\nTotal,VerySick,3\n",
        "state,cost\nWell,1\nill,2\nall,3\n",
        "cost\n1\n2\n3\n",
    ] {
        gives(run_with(&source, table), "1,2,3", None);
    }
    gives(run_with(&source, "a,to,cost\nx,Total,1\ny,Well,2\nz,VerySick,3\n"), "1,2,3", Some("t.csv:1"));
    run_with(&source, "state,cost\nVerySick,2\nWel,1\nTotal,3\n").fails(1, "t.csv:3");
    run_with(&source, "state,cost\nWell,1\nTotal,3\nWell,2\n").fails(1, "t.csv:4");
    run_with(&source, "state,cost\nWell,1\n").fails(1, "expected 3 elements, found 1");
}

#[test]
fn what_r_python_and_statistics_offices_write() {
    for table in [
        "a,x\n1,Y\n2,N\n",
        "x\nT\nF\n",
        "\"x\"\t\"a\"\n\"1\"\tTRUE\t3\n\"2\"\tFALSE\t4\n",
        "\"a\" \"x\"\n\"Ann Lee\" 3 TRUE\n\"Bo\" 4 FALSE\n",
        "\"x\"\n\"1\" TRUE\n\"2\" FALSE\n",
        "\"a\",\"x\"\n\"1\",3,TRUE\n\"2\",4,FALSE\n",
        "x\ta\nyes\t1\t\nno\t2\t\n",
        "a, x\n \"b, c\", yes\n \", no\n",
        "a,x\n1,yes\n2,no\n\nSource: made up\n",
        "a,x\n1,yes\n2,no\nSource: made up, 2020\n",
        "x;a\nyes;1\nno;2\n;\nAll figures are provisional;\n1) rounded;\n",
        "x\nyes\nno\n\nNote: made up\n",
        "```csv\na,x\n1,yes\n2,no\n```\n",
    ] {
        gives(ends("bool", table), "true,false,2", None);
    }
    gives(ends("bool", "x\ta\n1\tT\t3\n2\tF\t4\n"), "true,false,2", Some("t.csv:1"));
    gives(ends("float", "x\nInf\n-infinity\n"), "inf,-inf,2", None);
    gives(ends("float", "x\nNaN\n1e+05\n"), "NaN,100000.0,2", None);
}

#[test]
fn damaged_rows_are_not_taken_for_notes_or_row_names() {
    ends("int", "id,x\n1,1,5\n2,2,5\n").fails(1, "t.csv:2");
    ends("int", "\"name\",\"x\"\n\"Ann\",1,5\n").fails(1, "t.csv:2");
    ends("int", "town,x\nRibe,1\n\nNew York\n").fails(1, "t.csv:4");
    ends("int", "town,x\nRibe,1\nNote: the rest are new\nKiel,2\n").fails(1, "t.csv:3");
    read(b"\"age\" \"pay\" \"card\" \"mode\"\n\"1\" 1 1 T Bus\n\"2\"    \n").fails(1, "t.csv:3");
    ends("int", "town,x\nRibe, 1\n\nIsle of Man, 2\n").fails(1, "a blank row");
    ends("int", "x\n1\n#N/A\n").fails(1, "t.csv:3");
}

#[test]
fn a_table_that_runs_sideways_is_refused() {
    ends("int", "year,2020,2021\nx,65,66\n").fails(1, "no values stand below `x`");
    ends("bool", "name,value\nx,yes\n").fails(1, "no values stand below `x`");
    read(b"age,30,41\npay,1,2\n").fails(1, "transpose");
}

#[test]
fn rows_of_totals() {
    let people = |rows: &str| {
        let source = "watched int n; type P { void iterate(int t) { n++; } } create P from \"t.csv\";";
        run_with(source, &format!("id,region,count\n{rows}"))
    };
    people("0,Total,30\n1,North,10\n2,South,20\n").fails(1, "t.csv:2");
    people("1,N,10\n2,S,20\n,Subtotal,30\n3,E,1\n4,W,2\n,Subtotal,3\n").fails(1, "t.csv:4");
    people("1,N,10\n2,S,20\n3,E,7\n,Gesamt,37\n").fails(1, "t.csv:5");
    gives(people("1,N,10\n2,S,20\n3,E,7\n4,Denmark,37\n"), "74", Some("t.csv:5"));
    gives(people("0,All ages,30\n1,N,10\n2,S,20\n"), "60", Some("t.csv:2"));
    gives(people("1,N,1\n2,S,2\n3,E,4\n4,Jutland,7\n5,W,9\n"), "23", Some("t.csv:5"));
    gives(people("1,Total,5\n2,Shell,3\n3,BP,4\n"), "12", Some("t.csv:2"));
    gives(people("1,N,10\n2,S,20\n3,E,30\n"), "60", None);
    gives(people("1,Total,10\n2,Total,20\n"), "30", None);
    ends("float", "age,x\nTotal,3.01\n0,1.0\n1,2.0\n").fails(1, "t.csv:2");
}

#[test]
fn members_that_a_table_only_seems_to_fill() {
    let mut said = String::new();
    for constructor in [
        "",
        "void P(int age) { age = age; }",
        "void P(int age) { age = age + 1; }",
        "void P(int age) {}",
        "void P(int pay) { own = pay; }",
    ] {
        let source =
            format!("type P {{ int age, own;\n{constructor}\nvoid iterate(int t) {{}} }}\ncreate P from \"t.csv\";");
        let folder = Folder::with(&source);
        folder.write("t.csv", "age,pay\n30,100\n");
        let ran = folder.run("simc check -Werror m.scenario");
        assert!(ran.status == 0 && ran.stderr.matches("warning").count() == 1, "{ran:?}");
        said += &ran.stderr;
    }
    insta::assert_snapshot!(said);
}

#[test]
fn a_wide_table_is_read_once() {
    let columns = 600;
    let line = |cell: &dyn Fn(usize) -> String| (0..columns).map(cell).collect::<Vec<_>>().join(";") + "\n";
    let arrays = line(&|n| format!("const int c{n}[] from \"t.csv\""));
    let folder = Folder::with(&format!("{arrays}; watched int v = c599[999];{NO_OBJECTS}"));
    folder.write("t.csv", line(&|n| format!("c{n}")) + &line(&|n| n.to_string()).repeat(1_000));
    // A copy of the text for each array would take over a gigabyte, and minutes.
    assert_eq!(folder.run("ulimit -t 10; simc run m.scenario --engine reference").ok(), "Siml/Scenario/v (1): 599\n");
}
