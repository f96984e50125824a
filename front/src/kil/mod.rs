//! KIL, the code of KAL's stack machine: `emit` writes it, and `read` and `lower` make a program of it.

mod emit;
mod lower;
mod read;

pub use emit::emit;

use crate::Workspace;
use crate::source::FileId;
use crate::tree::{Form, Program};

/// The objects that the data store holds.
const STORE_SIZE: u64 = 1 << 22;

/// From PB + 1 on. `machine.siml` has a function for each.
const PRIMITIVES: [&str; 28] = [
    "ADD",
    "SUB",
    "MULT",
    "DIV",
    "MOD",
    "NOT",
    "NEG",
    "AND",
    "OR",
    "LT",
    "LE",
    "GT",
    "GE",
    "EQ",
    "NEQ",
    "WRITECHAR",
    "WRITEINT",
    "WRITEFLOAT",
    "WRITEBOOL",
    "READCHAR",
    "READINT",
    "READFLOAT",
    "READBOOL",
    "TOINT",
    "TOFLOAT",
    "TOCHAR",
    "CHECKINDEXBOUNDS",
    "SIZEOF",
];

pub(crate) fn check(workspace: &mut Workspace, root: FileId) -> Program {
    let Some(code) = read::code(workspace, root) else { return Program::new(Form::Console) };
    let size = format!("const int STORE_SIZE = {STORE_SIZE};");
    let files = [crate::library::FILES[0], ("size.siml", &size), ("machine.siml", include_str!("machine.siml"))];
    lower::program(crate::siml::with_library(workspace, Form::Console, &files), &code)
}
