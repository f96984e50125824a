//! Plain programs: their input and output, and what is made of their ending.

use crate::output::{DATA, Destination, Outcome, Output, text_of};
use crate::{Engine, Failure, Setting};
use simc_abi::{Form, Service, ValueType};
use std::io::{self, BufRead, BufReader, IsTerminal, Stdin};

/// No number is longer, and endless input must not fill the memory.
const LONGEST_WORD: usize = 1024;

pub struct Console {
    input: BufReader<Stdin>,
    output: Destination,
    has_looked_for_end: bool,
}

pub(crate) fn run(engine: &dyn Engine, settings: &[Setting], print_result: bool) -> Result<u8, Failure> {
    let mut console = Console {
        input: BufReader::new(io::stdin()),
        output: Destination::open(None, DATA, false)?,
        has_looked_for_end: false,
    };
    let interface = engine.interface();
    let status = engine.execute(settings, &mut console).and_then(|ending| {
        let state = interface.scenario.watched.iter().zip(ending.watched_globals);
        let mut text: String =
            state.map(|(it, bits)| format!("{} = {}\n", it.name, text_of(bits, it.ty, &[]))).collect();
        if print_result {
            text += &format!("{}\n", ending.result as i64);
        }
        console.print(&text)?;
        Ok(if interface.form == Form::Status { ending.result as u8 } else { 0 })
    });
    let closed = console.output.close(Outcome::Whole);
    Failure::first_of(status, closed)
}

impl Console {
    pub fn print(&mut self, lines: &str) -> Result<(), Failure> {
        self.output.write(lines.as_bytes())?;
        self.output.mark_whole()
    }

    /// Gives what was read, or nothing if the input does not hold it. A write gives zero.
    pub fn serve(&mut self, service: Service, argument: u64) -> Result<Option<u64>, Failure> {
        let mut write = |ty| self.output.write(text_of(argument, ty, &[]).as_bytes()).map(|()| Some(0));
        match service {
            Service::WriteInt => write(ValueType::Int),
            Service::WriteFloat => write(ValueType::Float),
            Service::WriteBool => write(ValueType::Bool),
            Service::WriteChar => {
                self.output.write(&[argument as u8])?;
                if argument == u64::from(b'\n') { self.output.mark_whole().map(|()| Some(0)) } else { Ok(Some(0)) }
            }
            Service::ReadChar => Ok(self.byte()?.map(u64::from)),
            Service::ReadInt => self.word(ValueType::Int),
            Service::ReadFloat => self.word(ValueType::Float),
            Service::ReadBool => self.word(ValueType::Bool),
            Service::IsInputOver => self.is_over().map(|is_over| Some(is_over.into())),
            _ => Ok(None),
        }
    }

    fn peek(&mut self) -> Result<Option<u8>, Failure> {
        if self.input.buffer().is_empty() {
            // A prompt must show before the wait for its answer.
            self.output.flush()?;
        }
        Ok(self.input.fill_buf().map_err(|error| Failure::io("read standard input", error))?.first().copied())
    }

    fn byte(&mut self) -> Result<Option<u8>, Failure> {
        self.peek().inspect(|byte| self.input.consume(usize::from(byte.is_some())))
    }

    fn is_over(&mut self) -> Result<bool, Failure> {
        if !std::mem::replace(&mut self.has_looked_for_end, true) && io::stdin().is_terminal() {
            crate::notices::note("Type the input; Ctrl-D ends it.");
        }
        loop {
            match self.peek()? {
                Some(b' ' | b'\t' | b'\n' | b'\r') => self.input.consume(1),
                next => return Ok(next.is_none()),
            }
        }
    }

    /// Skips blanks, then reads a word and the blank or line end after it.
    fn word(&mut self, ty: ValueType) -> Result<Option<u64>, Failure> {
        let mut word = String::new();
        while let Some(byte) = self.byte()? {
            match byte {
                b'\r' => {}
                b' ' | b'\t' | b'\n' if word.is_empty() => {}
                b' ' | b'\t' | b'\n' => break,
                _ if word.len() == LONGEST_WORD => return Ok(None),
                _ => word.push(byte.into()),
            }
        }
        Ok(crate::options::parse_value(&word, ty, &[]))
    }
}
