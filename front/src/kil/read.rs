//! Lines to instructions, with every code address worked out.

use super::PRIMITIVES;
use crate::Workspace;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::abridge;

const COMMENT: &str = r"\\";
/// Each with the fields that it uses.
const OPERATIONS: [(&str, &str); 13] = [
    ("LOAD", "ndr"),
    ("LOADA", "dr"),
    ("LOADI", "n"),
    ("LOADL", "d"),
    ("STORE", "ndr"),
    ("STOREI", "n"),
    ("CALL", "dr"),
    ("RETURN", "nd"),
    ("PUSH", "d"),
    ("POP", "nd"),
    ("JUMP", "dr"),
    ("JUMPIF", "ndr"),
    ("HALT", ""),
];
/// In the order of their numbers.
const REGISTERS: [&str; 8] = ["CB", "CT", "PB", "PT", "SB", "ST", "LB", "CP"];

/// A displacement, from SB, ST or LB.
pub struct DataAddress(pub i64, pub &'static str);

pub enum Instruction {
    Load(i64, DataAddress),
    LoadAddress(DataAddress),
    LoadIndirect(i64),
    LoadInt(i64),
    LoadFloat(f64),
    Store(i64, DataAddress),
    StoreIndirect(i64),
    Call(usize),
    Primitive(&'static str),
    Return(i64, i64),
    Push(i64),
    Pop(i64, i64),
    Jump(usize),
    JumpIf(i64, usize),
    Halt,
}

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    span: Span,
}

type Read<T> = Result<T, Diagnostic>;

/// Nothing if there are errors.
pub fn code(workspace: &mut Workspace, file: FileId) -> Option<Vec<(Instruction, Span)>> {
    let text = workspace.sources[file].text.clone();
    let word = |word: &'_ str| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Word { text: &text[start..start + word.len()], span: Span::new(file, start..start + word.len()) }
    };
    let lines = text.lines().map(|line| line.split(COMMENT).next().unwrap_or_default().split_whitespace().map(word));
    let lines: Vec<Vec<_>> = lines.map(Iterator::collect).filter(|words: &Vec<_>| !words.is_empty()).collect();
    if lines.is_empty() {
        workspace.nothing_to_run(file, "instruction", "the shortest program is `HALT`".into());
        return None;
    }
    crate::all(lines.iter().enumerate().map(|(address, words)| {
        let span = words[0].span.to(words[words.len() - 1].span);
        let instruction = Line::new(words, span, address, lines.len()).and_then(|line| line.instruction());
        instruction.map(|it| (it, span)).map_err(|error| workspace.diagnostics.push(error)).ok()
    }))
}

impl Word<'_> {
    fn expected(self, what: &str) -> Diagnostic {
        Diagnostic::error(self.span, format!("expected {what}, found `{}`", abridge(self.text)))
    }

    fn int(self) -> Read<i64> {
        self.text.parse().ok().filter(|_| !self.text.starts_with('+')).ok_or_else(|| self.expected("an int of 64 bits"))
    }

    fn count(self) -> Read<i64> {
        Some(self.int()?).filter(|&count| count >= 0).ok_or_else(|| self.expected("a count that is not negative"))
    }

    fn literal(self) -> Read<Instruction> {
        if self.text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'+') {
            return self.int().map(Instruction::LoadInt);
        }
        self.text.parse().map(Instruction::LoadFloat).map_err(|_| self.expected("an int or a float"))
    }

    fn register(self) -> Read<&'static str> {
        let named = REGISTERS.iter().position(|name| name.eq_ignore_ascii_case(self.text));
        let register = named.or(self.text.parse().ok()).and_then(|number| REGISTERS.get(number));
        register.copied().ok_or_else(|| self.expected("a register").note(format!("they are {}", REGISTERS.join(", "))))
    }
}

struct Line<'a> {
    operation: &'static str,
    /// One that the line lacks is the operation's word.
    fields: [Word<'a>; 3],
    address: usize,
    code_top: usize,
}

impl<'a> Line<'a> {
    fn new(words: &[Word<'a>], span: Span, address: usize, code_top: usize) -> Read<Self> {
        let (first, given) = (words[0], &words[1..]);
        let Some(&(operation, used)) = OPERATIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(first.text)) else {
            return Err(first.expected("an instruction").suggest(first.text, OPERATIONS.map(|(name, _)| name)));
        };
        let written = if given.len() == 3 { "ndr" } else { used };
        if given.len() != written.len() {
            let short: String = used.chars().flat_map(|field| [' ', field]).collect();
            let error = Diagnostic::error(span, format!("wrong number of fields for `{operation}`"));
            return Err(error.help(format!("write `{operation}{short}`, with all three fields or just those")));
        }
        for (_, word) in written.chars().zip(given).filter(|&(field, _)| !used.contains(field)) {
            word.register().map(drop).or_else(|_| word.literal().map(drop))?;
        }
        let fields = ['n', 'd', 'r'].map(|field| written.find(field).map_or(first, |position| given[position]));
        Ok(Line { operation, fields, address, code_top })
    }

    fn instruction(&self) -> Read<Instruction> {
        let [n, d, _] = self.fields;
        Ok(match self.operation {
            "LOAD" => Instruction::Load(n.count()?, self.data_address()?),
            "LOADA" => Instruction::LoadAddress(self.data_address()?),
            "LOADI" => Instruction::LoadIndirect(n.count()?),
            "LOADL" => d.literal()?,
            "STORE" => Instruction::Store(n.count()?, self.data_address()?),
            "STOREI" => Instruction::StoreIndirect(n.count()?),
            "CALL" => match self.primitive()? {
                Some(name) => Instruction::Primitive(name),
                None => Instruction::Call(self.target()?),
            },
            "RETURN" => Instruction::Return(n.count()?, d.count()?),
            "PUSH" => Instruction::Push(d.count()?),
            "POP" => Instruction::Pop(n.count()?, d.count()?),
            "JUMP" => Instruction::Jump(self.target()?),
            "JUMPIF" => Instruction::JumpIf(n.int()?, self.target()?),
            _ => Instruction::Halt,
        })
    }

    fn data_address(&self) -> Read<DataAddress> {
        let [_, d, r] = self.fields;
        match (d.int()?, r.register()?) {
            (displacement, register @ ("SB" | "ST" | "LB")) => Ok(DataAddress(displacement, register)),
            _ => Err(Diagnostic::error(r.span, "a data address is from SB, ST or LB")),
        }
    }

    fn code_address(&self) -> Read<i128> {
        let ([_, d, r], code_top) = (self.fields, self.code_top);
        let (displacement, register) = (d.int()?, r.register()?);
        let base = match register {
            "CB" => 0,
            "CT" | "PB" => code_top,
            "PT" => code_top + PRIMITIVES.len() + 1,
            "CP" => self.address,
            _ => return Err(Diagnostic::error(r.span, "a code address is from CB, CT, PB, PT or CP")),
        };
        Ok(base as i128 + i128::from(displacement))
    }

    fn primitive(&self) -> Read<Option<&'static str>> {
        let number = usize::try_from(self.code_address()? - self.code_top as i128 - 1);
        Ok(number.ok().and_then(|number| PRIMITIVES.get(number).copied()))
    }

    fn target(&self) -> Read<usize> {
        let ([_, d, r], address) = (self.fields, self.code_address()?);
        usize::try_from(address).ok().filter(|&address| address < self.code_top).ok_or_else(|| {
            let (last, primitives) = (self.code_top - 1, PRIMITIVES.len());
            Diagnostic::error(d.span.to(r.span), format!("there is no instruction at the address {address}"))
                .note(format!("the code is at 0 to {last}, and `CALL` also reaches PB + 1 to PB + {primitives}"))
        })
    }
}
